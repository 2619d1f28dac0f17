#pragma once

#include "detail/Stroma_Layers.hpp"
#include "detail/Stroma_Sketch.hpp"
#include "detail/Stroma_Tangent.hpp"

namespace Stroma::detail {

/// Whether an equation in a patch depends on more than the value of its own field.
bool isCoupledIn(const Equations& equations, const Patchwork& patchwork, int patch);

/// The layers that the fields then share. u falls like exp(−κ·depth), where det(a + κ·b·n − κ²ν) =
/// 0, linearised about the typical values and about those on the wall.
Layer coupledLayer(const Equations& equations, const std::vector<Sketch>& fields,
                   const Patchwork& patchwork, const PatchLine& line);

/// The width of the widest of them at a point, for linear equations without a flow. It is infinite
/// if some combination of the fields only diffuses.
double widestCoupledLayer(const Equations& equations, const Spot& spot);

}  // namespace Stroma::detail
