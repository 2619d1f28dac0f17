#pragma once

#include <vector>

#include "detail/Stroma_Inputs.hpp"

namespace Stroma::detail {

/// height·exp(−depth/width)
struct Decay {
  double width;
  double height = 1;
};

/// What u may hold beside a line, with heights as shares of the whole; nothing if it has no layer.
/// There are several widths where the flow turns, or where a nonlinear reaction slows down.
using Layer = std::vector<Decay>;

Layer layerAt(const Coefficients& coefficients, const Loads& loads, const Patchwork& patchwork,
              const PatchLine& line);

/// The largest |g − f/a| on a Dirichlet wall, over the larger of the two: the height of its layer.
/// It is 1 where the equation has other terms.
double misfitAt(const Coefficients& coefficients, const Loads& loads, const Patchwork& patchwork,
                const PatchLine& line);

/// The one width that rp and hp meshes go by: ε/√a for the least a along the line, where 0 counts
/// as 1; or that of the flow, or of a nonlinear reaction about u = 0.
double layerWidth(const Coefficients& coefficients, const Patchwork& patchwork,
                  const PatchLine& line);

/// The width of a layer at a point, across a line with this outward unit normal. `reaction` is a +
/// ∂g/∂u.
double layerWidthAt(const Material& material, double reaction, const Point& point, Planar normal,
                    double diameter);

/// The u of a nonlinear problem away from its layers, where diffusion hardly counts. See
/// Kinetics::root for the direction.
std::vector<double> outerSolution(const Material& material, const Input& source, const Sites& sites,
                                  double diameter, int direction = 1);

}  // namespace Stroma::detail
