#pragma once

#include <string>
#include <vector>

#include "detail/Stroma_Inputs.hpp"

namespace Stroma::detail {

/// A peak, box or strip in the data, so narrow that a mesh may have no node on it.
struct Feature {
  /// Roughly how far u moves if it is overlooked, given the largest |u|.
  double effect(double scale) const { return isCoefficient ? strength * scale : strength; }

  std::string parameter;
  Rectangle extent;  ///< at half its height
  double strength;
  bool isCoefficient;
};

/// Those of the formulas among the coefficients and loads. Callables keep theirs hidden.
std::vector<Feature> narrowFeatures(const Coefficients& coefficients, const Loads& loads);

}  // namespace Stroma::detail
