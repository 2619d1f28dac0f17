#pragma once

#include <string>
#include <vector>

#include "detail/Stroma_Names.hpp"

namespace Stroma::detail {

/// What a user calls a boundary or a region.
struct Group {
  /// Of the values of its parts.
  double sum(const std::vector<double>& values) const {
    double total = 0;
    for (const int part : parts) total += values[part];
    return total;
  }

  std::string name;

  std::vector<int> parts;
};

/// The walls or the area of a domain, as numbered parts that do not overlap, and as named groups of
/// those, which may.
struct Grouping {
  /// Each part that has a name is a group.
  explicit Grouping(Names names = {});

  /// Throws an InputError that blames `parameter` and lists the names, if there is no such group.
  /// `kind` is "boundary" or "region".
  const Group& find(const std::string& kind, const std::string& parameter,
                    const std::string& name) const;

  /// Of the groups.
  Names names() const;

  Names parts;
  std::vector<Group> groups;
  /// The groups of a mesh file by their numbers, with the name that each has.
  std::vector<std::pair<Group, std::string>> numbered;
  /// Why a name may be missing, if the domain's source tells.
  std::string hint;
};

}  // namespace Stroma::detail
