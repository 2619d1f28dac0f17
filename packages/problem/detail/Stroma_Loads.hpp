#pragma once

#include "detail/Stroma_Coefficients.hpp"

namespace Stroma::detail {

/// The right-hand side of the condition on one boundary: value + n·gradient.
struct WallData {
  /// The sites must have their normals.
  std::vector<double> sample(const Sites& sites) const;
  std::optional<double> constant() const { return gradient ? std::nullopt : value.constant(); }

  Input value;
  std::optional<PerAxis<Input>> gradient{};  ///< of an exact solution
};

/// The right-hand side of one field's equation, with the defaults filled in.
struct Loads {
  explicit Loads(const Coefficients& coefficients, const Data& data = {});

  std::vector<Input> sources;   ///< in each region
  std::vector<WallData> walls;  ///< on each boundary
  std::optional<Input> exact;   ///< u, if the source is derived from it
};

inline bool hasNoInflux(const Coefficients& coefficients, const Loads& loads, int boundary) {
  const Wall& wall = coefficients.walls[boundary];
  return !wall.isDirichlet() && !wall.law && wall.robin.constant() == 0.0 &&
         loads.walls[boundary].constant() == 0.0;
}

/// Whether ∂u/∂n = 0 there.
inline bool isInsulated(const Coefficients& coefficients, const Loads& loads, int boundary) {
  return hasNoInflux(coefficients, loads, boundary) && !coefficients.hasFlux();
}

/// A number for each region, the same for two between which nothing can jump.
std::vector<int> kindsOfRegions(const Coefficients& coefficients, const Loads& loads);

/// The points inside a rectangle, in ascending order, where a coefficient or load may jump or kink,
/// merged with those already known.
std::vector<double> branchPoints(const Coefficients& coefficients, const Loads& loads, Axis axis,
                                 std::vector<double> points = {});

/// Throws an InputError unless Data may put a function in the place of a term.
void requireReplaceable(const Given& given, const Function& replacement);

/// An exact solution or one of its derivatives as an Input, for the field of this list.
Input exactInput(const Function& function, const std::string& list);

}  // namespace Stroma::detail
