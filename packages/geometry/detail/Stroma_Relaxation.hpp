#pragma once

#include <vector>

#include "detail/Stroma_Tiling.hpp"

namespace Stroma::detail {

/// Moves the vertices of quadrilaterals so that these come nearer to squares, as a skew patch needs
/// higher degrees and wider boxes. A vertex stays if it is pinned, if it is a corner of a rectangle
/// or a sliver, or if a wall, a border or a curved edge ends there.
void relax(Tiling& tiling, std::vector<bool> isPinned);

}  // namespace Stroma::detail
