#pragma once

#include "Stroma_Mesh.hpp"
#include "Stroma_MeshOptions.hpp"
#include "detail/Stroma_Equations.hpp"

namespace Stroma::detail {

/// The p, rp or hp mesh for the layers of some equations, on a problem's domain.
Mesh fixedMesh(const Problem& problem, const Equations& equations, const MeshOptions& options);

}  // namespace Stroma::detail
