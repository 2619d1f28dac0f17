#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "detail/Stroma_Equations.hpp"

namespace Stroma::detail {

/// A peak, box or strip in the data, so narrow that a mesh may have no node on it.
struct Feature {
  /// Roughly how far u moves if it is overlooked, given the largest |u|.
  double effect(double scale) const {
    if (std::isinf(strength) && scale == 0) return 1;  // it may be all that drives u
    return isCoefficient ? std::min(strength, 1.0) * scale : strength;
  }
  /// Whether it runs across the whole of a rectangle, so that a product mesh suits it.
  bool isStrip(const Patchwork& patchwork) const;

  std::string parameter;
  Rectangle extent;  ///< at half its height
  Place place;       ///< of its summit
  double strength;
  bool isCoefficient;
  bool isOnWall;
  bool isBox;  ///< whether it fills its extent and jumps at the edges
  /// Whether it is a cut through a ridge, which may run on in any direction. A mesh is not refined
  /// towards it, so that it shows whether refinement has followed the ridge.
  bool isSection = false;
  int field = 0;
};

/// Those of the formulas among the coefficients and loads. Callables keep theirs hidden.
std::vector<Feature> narrowFeatures(const Coefficients& coefficients, const Loads& loads,
                                    const Patchwork& patchwork);

}  // namespace Stroma::detail
