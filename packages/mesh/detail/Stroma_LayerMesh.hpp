#pragma once

#include "Stroma_Mesh.hpp"
#include "Stroma_MeshOptions.hpp"

namespace Stroma::detail {

/// Throws an InputError for an option that is out of range or does not fit the domain.
void validate(const MeshOptions& options, const Rectangle& domain);

/// The p, rp or hp mesh, given the width ε/√a of the layer at each side.
Mesh layerMesh(const MeshOptions& options, const Rectangle& domain,
               const PerSide<double>& layerWidths);

}  // namespace Stroma::detail
