#pragma once

#include <fmt/format.h>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Statement.hpp"

namespace Stroma::detail {

/// For each part, the entry of the name that covers it, or null.
template <class Value>
auto entriesOf(const Grouping& grouping, const std::string& kind, const std::string& list,
               const std::map<std::string, Value>& named) {
  std::vector<const std::pair<const std::string, Value>*> entries(grouping.parts.size());
  for (const auto& entry : named) {
    for (const int part : grouping.find(kind, list + entry.first, entry.first).parts) {
      if (entries[part] != nullptr)
        throw InputError(
            list + entry.first,
            fmt::format(R"(this {} overlaps "{}", which is given too. Give only one of them.)",
                        kind, entries[part]->first));
      entries[part] = &entry;
    }
  }
  return entries;
}

/// Whether any condition is given.
bool statesWalls(const FieldTerms& terms);

/// The condition on each boundary. The statement must have its regions.
std::vector<GivenWall> wallsOf(const FieldTerms& terms, const Statement& statement);

/// For each boundary, the function that replaces its data, or an empty one.
std::vector<Function> replacementsOf(const Data& data, const Patchwork& domain);

}  // namespace Stroma::detail
