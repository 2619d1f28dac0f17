#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "Stroma_Mesh.hpp"
#include "Stroma_Types.hpp"
#include "detail/Stroma_Multiply.hpp"
#include "detail/Stroma_Sides.hpp"

namespace Stroma::detail {

/// A position in the grid of elements or in the grid of ranks.
using Index = PerAxis<int>;

/// An element of this rank. Its coefficients form a matrix with the x modes as rows.
struct Element {
  int modes(Axis axis) const { return axis == Axis::X ? rows : cols; }
  int size() const { return rows * cols; }
  View in(double* vector) const { return {vector + offset, rows, cols}; }
  ConstView in(const double* vector) const { return {vector + offset, rows, cols}; }

  Index index;
  int rows;
  int cols;
  std::size_t offset;  ///< in this rank's part of a vector
  std::size_t number;  ///< among this rank's elements
};

/// The intervals begin, …, end − 1 of a partition, and their modes.
struct Span {
  bool contains(int interval) const { return begin <= interval && interval < end; }
  int size() const { return end - begin; }

  int begin = 0;
  int end = 0;
  int firstMode = 0;
  int modes = 0;
};

/// Where elements live: the ranks form a grid, and each owns a rectangular block of the mesh.
/// Ranks that do not fit the grid own nothing. A rank stores its own block and the two partitions.
class Layout {
 public:
  Layout(Mesh mesh, Comm comm);

  /// The same elements on the same ranks, with other degrees.
  Layout(Mesh mesh, const Layout& like);

  const Mesh& mesh() const { return mesh_; }
  const Comm& comm() const { return comm_; }
  const std::vector<Element>& elements() const { return elements_; }
  std::size_t localSize() const;
  int mostModes() const;

  const Interval& interval(const Element& element, Axis axis) const {
    return mesh_[axis][element.index[axis]];
  }

  /// Where a side of an element lies on the axis that crosses it.
  Coordinate positionOf(const Element& element, Side side) const;

  /// The element across a side; none at the boundary of the domain.
  std::optional<Index> neighbour(const Element& element, Side side) const;

  /// Null if another rank owns it.
  const Element* find(const Index& index) const;

  /// The position of an element's first coefficient in the whole vector.
  long long globalOffset(const Index& index) const;

  /// The number of modes in the intervals before this one.
  int firstMode(Axis axis, int interval) const { return firstMode_[axis][interval]; }

  /// The same, counted from the start of this rank's block.
  int firstLocalMode(const Element& element, Axis axis) const {
    return firstMode(axis, element.index[axis]) - span(axis).firstMode;
  }

  int ranksAlong(Axis axis) const { return static_cast<int>(cuts_[axis].size()) - 1; }

  /// This rank's position in the grid of ranks, if it has one.
  const std::optional<Index>& place() const { return place_; }

  /// The intervals of this rank, or of the ranks at some place along an axis.
  Span span(Axis axis) const { return place_ ? span(axis, (*place_)[axis]) : Span{}; }
  Span span(Axis axis, int place) const;

 private:
  void listElements();

  Mesh mesh_;
  Comm comm_;
  PerAxis<std::vector<int>> cuts_;
  PerAxis<std::vector<int>> firstMode_;
  std::optional<Index> place_;
  std::vector<Element> elements_;
};

/// The first interval of each block along each axis, and one past the last, for the grid of at most
/// `ranks` blocks whose largest has the least work and perimeter.
PerAxis<std::vector<int>> chooseCuts(const Mesh& mesh, int ranks);

/// The unknowns of the largest block.
long long largestBlock(const Mesh& mesh, const PerAxis<std::vector<int>>& cuts);

}  // namespace Stroma::detail
