#pragma once

#include <optional>
#include <vector>

#include "Stroma_Mesh.hpp"

namespace Stroma::detail {

/// A position in the grid of elements or in the grid of ranks.
using Index = PerAxis<int>;

/// The intervals begin, …, end − 1 of a partition, and their modes.
struct Span {
  int begin = 0;
  int end = 0;
  int firstMode = 0;
  int modes = 0;
};

/// Ranks as a grid, in which each owns a rectangular block of a product mesh, as Tensor needs.
/// Ranks that do not fit the grid own nothing.
class RankGrid {
 public:
  /// The grid of at most `ranks` blocks whose largest has the least work and perimeter.
  RankGrid(const Mesh& mesh, int ranks, int rank);

  int ranksAlong(Axis axis) const { return static_cast<int>(cuts_[axis].size()) - 1; }
  int ownerOf(const Index& element) const;
  /// The unknowns of the largest block.
  long long largestBlock() const;

  /// This rank's position, if it has one.
  const std::optional<Index>& place() const { return place_; }
  /// The intervals of this rank, or of the ranks at some place along an axis.
  Span span(Axis axis) const { return place_ ? span(axis, (*place_)[axis]) : Span{}; }
  Span span(Axis axis, int place) const;
  /// The number of modes in the intervals before this one.
  int firstMode(Axis axis, int interval) const { return firstMode_[axis][interval]; }

  /// The same blocks of a mesh with other degrees.
  RankGrid on(const Mesh& mesh) const;

 private:
  PerAxis<std::vector<int>> firstMode_;
  PerAxis<std::vector<int>> cuts_;  ///< the first interval of each block, and one past the last
  std::optional<Index> place_;
};

}  // namespace Stroma::detail
