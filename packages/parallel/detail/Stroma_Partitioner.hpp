#pragma once

#include <vector>

#include "detail/Stroma_Cells.hpp"

namespace Stroma::detail {

/// A rank for each cell of a local mesh, so that all have about as much work and few faces lie
/// between them. Without Scotch, each takes a run of consecutive cells.
std::vector<int> partition(const Cells& cells, int ranks);

/// Relative to that of other cells.
double workOf(const Cell& cell);

}  // namespace Stroma::detail
