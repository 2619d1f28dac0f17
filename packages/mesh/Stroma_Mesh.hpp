#pragma once

#include <memory>
#include <vector>

#include "Stroma_Coordinate.hpp"
#include "Stroma_Geometry.hpp"

namespace Stroma {

namespace detail {
class Cells;
}

/// One cell of a partition, with the polynomial degree across it.
struct Interval {
  int modes() const { return degree + 1; }
  double halfWidth() const { return width / 2; }

  /// The image of t in [−1, 1], anchored at the nearer end.
  Coordinate at(double t) const {
    return t <= 0 ? Coordinate{lower.anchor, lower.offset + halfWidth() * (1 + t)}
                  : Coordinate{upper.anchor, upper.offset - halfWidth() * (1 - t)};
  }

  /// The inverse of `at`.
  double reference(Coordinate x) const {
    return x - lower <= upper - x ? (x - lower) / halfWidth() - 1 : 1 - (upper - x) / halfWidth();
  }

  Coordinate lower;
  Coordinate upper;
  double width = 0;  ///< kept, not derived, so that equal cells are equal to the last bit
  int degree = 0;
};

/// Adjacent intervals in ascending order.
using Partition = std::vector<Interval>;

/// Elements that fill a domain. Copies share them.
///
/// A product mesh is the tensor product of two partitions of a rectangle. A local mesh, from
/// `makeMesh` or `solve`, has boxes in curved patches, and neighbours need not match.
class Mesh {
 public:
  /// A product mesh. Throws an InputError unless the intervals join up.
  Mesh(Partition x, Partition y);

  bool isProduct() const;
  /// For a local mesh of a rectangle, the intervals between all lines that bound an element, with
  /// their highest degrees. The mesh of a Shape throws an InputError.
  const Partition& operator[](Axis axis) const;
  /// The rectangle, or the bounds of a Shape.
  Rectangle domain() const;
  long long elements() const;
  long long unknowns() const;

  /// For Stroma's own packages.
  explicit Mesh(detail::Cells cells);
  const detail::Cells& cells() const { return *cells_; }

 private:
  std::shared_ptr<const detail::Cells> cells_;
};

}  // namespace Stroma
