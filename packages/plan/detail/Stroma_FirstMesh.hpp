#pragma once

#include "detail/Stroma_Sizing.hpp"

namespace Stroma::detail {

/// The mesh that the walls, the corners and the tolerance call for, within the limit on unknowns if
/// any is.
Mesh firstMesh(const Analysis& analysis, const MeshOptions& options, bool isProduct);

/// The user's limit. The default one makes room for a Shape with many cells or corners.
long long mostUnknowns(const Mesh& first, const MeshOptions& options);

}  // namespace Stroma::detail
