#pragma once

#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "Stroma_Geometry.hpp"

namespace Stroma::detail {

/// What a formula may depend on besides x and y: a field, one of its derivatives, the time, or
/// the normal of a wall. That counts as a function of the place, and so as no unknown.
struct Variable {
  enum class Kind {
    Value,
    SlopeX,
    SlopeY,
    SecondXX,
    SecondXY,
    SecondYY,
    Laplacian,
    Rate,
    Time,
    NormalX,
    NormalY
  };

  bool isSlope() const { return kind == Kind::SlopeX || kind == Kind::SlopeY; }
  bool isNormal() const { return kind == Kind::NormalX || kind == Kind::NormalY; }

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

inline Variable slopeOf(const std::string& field, Axis axis) {
  return {field, axis == Axis::X ? Variable::Kind::SlopeX : Variable::Kind::SlopeY};
}

/// The values of some variables at each of some points.
using State = std::map<Variable, std::vector<double>>;

}  // namespace Stroma::detail
