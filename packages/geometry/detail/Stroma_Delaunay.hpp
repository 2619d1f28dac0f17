#pragma once

#include <vector>

#include "detail/Stroma_Tiling.hpp"

namespace Stroma::detail {

/// The Delaunay triangles of some points, after rounding them to 1e-9 of their extent. Throws an
/// InputError if two then coincide.
std::vector<Tile> delaunayTriangles(const std::vector<Planar>& points);

}  // namespace Stroma::detail
