#pragma once

#include "detail/Stroma_Sizing.hpp"

namespace Stroma::detail {

/// The user's cells of a rectangle, cut where a formula changes branch.
Mesh startingMesh(const std::vector<Sketch>& fields, const MeshOptions& options);

/// The same with needles at the walls, graded towards the singular corners.
Mesh firstProductMesh(const Analysis& analysis, const MeshOptions& options, double accuracy);

}  // namespace Stroma::detail
