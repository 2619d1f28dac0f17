#pragma once

#include <vector>

#include "detail/Stroma_Layers.hpp"
#include "detail/Stroma_Sketch.hpp"
#include "detail/Stroma_Tangent.hpp"

namespace Stroma::detail {

/// From the wall's value down to the outer one, each part of the height with its own width.
Layer nonlinearLayer(const Coefficients& coefficients, const Loads& loads,
                     const Patchwork& patchwork, const PatchLine& line);

/// The u of a nonlinear problem away from its layers, where diffusion hardly counts. See
/// Kinetics::root for the direction.
std::vector<double> outerSolution(const Material& material, const Input& source, const Sites& sites,
                                  double diameter, int direction = 1, double rest = 0);

/// That of each field at a spot, while the others have their typical values.
std::vector<double> outerState(const Equations& equations, const std::vector<Sketch>& fields,
                               const Spot& spot);

}  // namespace Stroma::detail
