#pragma once

#include <map>
#include <string>
#include <tuple>
#include <vector>

namespace Stroma::detail {

/// What a formula may depend on besides x and y: a field, one of its derivatives, or the time.
struct Variable {
  enum class Kind { Value, SlopeX, SlopeY, SecondXX, SecondXY, SecondYY, Laplacian, Rate, Time };

  bool operator==(const Variable& other) const {
    return kind == other.kind && field == other.field;
  }
  bool operator!=(const Variable& other) const { return !(*this == other); }
  bool operator<(const Variable& other) const {
    return std::tie(field, kind) < std::tie(other.field, other.kind);
  }

  std::string field;
  Kind kind = Kind::Value;
};

/// The values of some variables at each of some points.
using State = std::map<Variable, std::vector<double>>;

}  // namespace Stroma::detail
