#pragma once

#include <vector>

#include "detail/Stroma_Equations.hpp"

namespace Stroma::detail {

/// A flow along a line thins a layer as a reaction of so many times |b|/diameter would.
inline constexpr double sinkOfFlow = 4;

/// Beside a flow or among fields, one wider than this share of the domain is no layer.
inline constexpr double widestShare = 0.25;

/// Widths within this factor of each other are one.
inline constexpr double sameWidth = 1.3;

/// height·exp(−(1 + i·turn)·depth/width). Only layers among several fields turn.
struct Decay {
  double width;
  double height = 1;
  double turn = 0;
};

/// What u may hold beside a line, with heights as shares of the whole; nothing if it has no layer.
/// There are several widths where the flow turns, or where a nonlinear reaction slows down.
using Layer = std::vector<Decay>;

/// Where ν nearly vanishes at a line, u is like a logarithm: a sum of layers of all widths.
Layer logarithmicLayer(double thinnest, double height, double diameter);

/// Infinite if there is none.
double thinnestOf(const Layer& layer);

Layer layerAt(const Coefficients& coefficients, const Loads& loads, const Patchwork& patchwork,
              const PatchLine& line);

/// The height of the layer at a Dirichlet wall or a border: the largest gap between f/a and the
/// wall's value, or the other side's f/a, over the larger of the two. It is 1 where there is a
/// flow, unless the equation is that of a step in time.
double misfitAt(const Coefficients& coefficients, const Loads& loads, const Patchwork& patchwork,
                const PatchLine& line, bool isStep);

/// The one width that rp and hp meshes go by: ε/√a for the least a along the line, where 0 counts
/// as 1; or that of the flow, or of a nonlinear reaction about u = 0.
double layerWidth(const Coefficients& coefficients, const Patchwork& patchwork,
                  const PatchLine& line);

/// The width of a layer at a point, across a line with this outward unit normal. `reaction` is a +
/// ∂g/∂u.
double layerWidthAt(const Material& material, double reaction, const Point& point, Planar normal,
                    double diameter);

}  // namespace Stroma::detail
