#pragma once

#include <vector>

#include "detail/Stroma_Cells.hpp"

namespace Stroma::detail {

/// A rank for each cell of a local mesh, so that all have about as many unknowns and few faces lie
/// between them. Without Scotch, each takes a run of consecutive cells.
std::vector<int> partition(const Cells& cells, int ranks);

}  // namespace Stroma::detail
