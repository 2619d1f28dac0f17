#pragma once

#include <vector>

namespace Stroma {

/// A position on an axis, kept as the unevaluated sum anchor + offset.
/// Near x = 1 a double holds a distance of 1e-10 to six digits; {1, -1e-10} holds it to sixteen.
struct Coordinate {
  Coordinate(double anchorPart = 0, double offsetPart = 0)
      : anchor(anchorPart), offset(offsetPart) {}

  /// The nearest double.
  double value() const { return anchor + offset; }

  double anchor;
  double offset;
};

/// The signed distance from `b` to `a`, accurate however small it is: write `1.0 - x` with it.
inline double operator-(const Coordinate& a, const Coordinate& b) {
  return (a.anchor - b.anchor) + (a.offset - b.offset);
}

struct Point {
  Coordinate x;
  Coordinate y;
};

/// One line of a tensor grid. Values on the grid xs × ys are stored with y running fastest.
using Coordinates = std::vector<Coordinate>;

}  // namespace Stroma
