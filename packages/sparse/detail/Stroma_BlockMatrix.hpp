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

  /// A multiplier that waits is negative only once the other blocks have been eliminated.
  enum class Kind { Positive, Multiplier, WaitingMultiplier };

  int addBlock(int size, long long key, Kind kind = Kind::Positive) {
    starts.push_back(starts.back() + size);
    keys.push_back(key);
    kinds.push_back(kind);
    return count() - 1;
  }
  bool isMultiplier(int block) const { return kinds[block] != Kind::Positive; }
  int count() const { return static_cast<int>(keys.size()); }
  int sizeOf(int block) const { return starts[block + 1] - starts[block]; }
  int sizeOf(const std::vector<int>& blocks) const {
    int size = 0;
    for (const int block : blocks) size += sizeOf(block);
    return size;
  }

  std::vector<int> starts{0};
  std::vector<long long> keys{};  ///< by which other ranks know a block, if any has it too
  std::vector<Kind> kinds{};
  std::vector<std::vector<int>> pieces{};  ///< the blocks of each; one may come twice
  int changing = 0;                        ///< the last so many pieces may be renewed
  /// The upper triangle of a piece. Any thread may ask for it, once, and needs it until its next
  /// call.
  std::function<ConstView(int piece)> matrixOf{};
};

}  // namespace Stroma::detail
