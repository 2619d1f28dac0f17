#pragma once

#include <vector>

#include "detail/Stroma_BlockMatrix.hpp"

namespace Stroma::detail {

/// One step of an elimination: a dense matrix that is summed from pieces and from what earlier
/// fronts left, and whose first blocks are eliminated.
struct Front {
  std::vector<int> blocks;  ///< in the order of their elimination
  int pivots = 0;           ///< how many of those go here
  std::vector<int> pieces{};
  int multipliers = 0;          ///< the last so many of the pivots
  std::vector<int> children{};  ///< the earlier fronts whose rests it takes up
};

/// Fronts that eliminate all unshared blocks, by least degree. Each piece is in one front.
std::vector<Front> planFronts(const BlockMatrix& matrix);

}  // namespace Stroma::detail
