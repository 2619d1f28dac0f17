#pragma once

#include "Stroma_Mesh.hpp"
#include "Stroma_MeshOptions.hpp"

namespace Stroma::detail {

/// Throw an InputError for breakpoints or degrees that do not fit, and for an element too thin.
void validateIntervals(const MeshOptions& options, const Rectangle& domain);
void requireThickness(double width);

/// The p, rp or hp mesh, given the width ε/√a of the layer at each side.
Mesh layerMesh(const MeshOptions& options, const Rectangle& domain,
               const PerSide<double>& layerWidths);

}  // namespace Stroma::detail
