#pragma once

#include <vector>

#include "Stroma_Coordinate.hpp"
#include "Stroma_Geometry.hpp"

namespace Stroma {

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

/// The tensor product of two partitions. Neighbours always agree on the degree along their edge.
class Mesh {
 public:
  /// Throws an InputError unless the intervals join up.
  Mesh(Partition x, Partition y);

  const Partition& operator[](Axis axis) const { return partitions_[axis]; }

  Rectangle domain() const;
  long long elements() const;
  long long unknowns() const;

 private:
  PerAxis<Partition> partitions_;
};

}  // namespace Stroma
