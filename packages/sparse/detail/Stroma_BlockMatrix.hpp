#pragma once

#include <functional>
#include <vector>

#include "detail/Stroma_Multiply.hpp"

namespace Stroma::detail {

/// One rank's share of a sparse symmetric matrix: a sum of dense pieces, each on some blocks of
/// unknowns. It is positive definite but for the blocks of multipliers, on which it is negative
/// definite.
struct BlockMatrix {
  static constexpr long long unshared = -1;

  int addBlock(int size, long long key, bool isMultiplier = false) {
    starts.push_back(starts.back() + size);
    keys.push_back(key);
    areMultipliers.push_back(isMultiplier);
    return count() - 1;
  }
  int count() const { return static_cast<int>(keys.size()); }
  int sizeOf(int block) const { return starts[block + 1] - starts[block]; }
  int sizeOf(const std::vector<int>& blocks) const {
    int size = 0;
    for (const int block : blocks) size += sizeOf(block);
    return size;
  }

  std::vector<int> starts{0};
  std::vector<long long> keys;  ///< by which other ranks know a block, if any has it too
  std::vector<bool> areMultipliers;
  std::vector<std::vector<int>> pieces;  ///< the blocks of each; one may come twice
  /// The upper triangle of a piece. It is asked for once, and needed until the next call.
  std::function<ConstView(int piece)> matrixOf;
};

}  // namespace Stroma::detail
