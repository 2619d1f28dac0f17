#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "detail/Stroma_Corners.hpp"
#include "detail/Stroma_Equations.hpp"

namespace Stroma::detail {

/// Data that differ by less than this share of their size do so by round-off.
inline constexpr double roundOffShare = 1e-11;
/// A share of a side that is next to its end, but off the point itself. Anchored coordinates can
/// tell it on a rectangle; a curve passes its vertex only to round-off.
inline constexpr double besideCorner = 1e-40;
inline constexpr double besideCurvedCorner = 1e-13;
/// A share of a patch that is clear of a border on which a formula may change branch.
inline constexpr double withinPatch = 1e-9;

/// Across a jump the difference stays as the step shrinks; across a kink it shrinks too.
/// `difference(n)` is that between the points n tiny steps to either side.
template <class Difference>
bool jumps(Difference difference, double least) {
  constexpr int longerStep = 8;
  return std::abs(difference(1)) > std::max(least, std::abs(difference(longerStep)) / 2);
}

/// The walls of all patches, and their data at any place.
class WallSurvey {
 public:
  WallSurvey(const Coefficients& coefficients, const Loads& loads, const Patchwork& patchwork);

 protected:
  int boundaryOf(const Ray& ray) const {
    return patchwork_.patches()[ray.patch].seams[ray.side].part();
  }
  const Wall& wallOf(const Ray& ray) const { return coefficients_.walls[boundaryOf(ray)]; }
  const Input& dataOf(const Ray& ray) const { return loads_.walls[boundaryOf(ray)].value; }
  double valueAt(const Input& input, const Place& place) const {
    return input.constant() ? *input.constant() : input.sample(siteOf(place))[0];
  }
  /// With the normal, if it lies on a side of its patch.
  Sites siteOf(const Place& place) const;

  const Coefficients& coefficients_;
  const Loads& loads_;
  const Patchwork& patchwork_;
  const Rectangle& frame_;
  std::vector<Ray> walls_;
  double sizeOfData_ = 0;  ///< of the Dirichlet walls
};

}  // namespace Stroma::detail
