#pragma once

#include "detail/Stroma_Estimate.hpp"

namespace Stroma::detail {

/// A product mesh on which the error should be nearer to `goal`, a fraction of the largest |u|.
Mesh refinedAlongAxes(const Mesh& mesh, const Estimate& estimate,
                      const std::vector<Indicator>& indicators, const Coefficients& coefficients,
                      double goal);

/// Whether a product mesh has grown many narrow intervals along both axes, away from the lines that
/// it started with. It is then chasing a curved front, at the square of the cost.
bool chasesFront(const Mesh& mesh, const Mesh& start);

}  // namespace Stroma::detail
