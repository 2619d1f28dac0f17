#pragma once

#include "detail/Stroma_Layers.hpp"
#include "detail/Stroma_Sketch.hpp"
#include "detail/Stroma_Tangent.hpp"

namespace Stroma::detail {

/// The velocity that a computed flow is likely to have at a spot: that of a wall, or else its full
/// speed out of an open end. `normal` points outwards.
Planar velocityAt(const Equations& equations, const std::vector<Sketch>& fields, const Spot& spot,
                  Planar normal);

/// Prandtl's layer at a wall, and Lévêque's thinner ones of what the flow carries along it.
Layer layerOfFlow(const Equations& equations, const std::vector<Sketch>& fields, const Spot& spot,
                  Planar normal);

}  // namespace Stroma::detail
