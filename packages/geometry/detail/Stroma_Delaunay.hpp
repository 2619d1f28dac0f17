#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "detail/Stroma_Patchwork.hpp"

namespace Stroma::detail {

/// A constrained Delaunay triangulation of some points, after rounding them to 1e-9 of their
/// extent. The side k of a triangle runs from its corner k to the next, and is numbered 3·triangle
/// + k.
class Delaunay {
 public:
  /// Throws an InputError if two points coincide.
  explicit Delaunay(const std::vector<Planar>& points);

  /// Makes the line between two points a side that stays. If a fixed side or a point is in its way,
  /// it returns the ends of that side, or the point twice.
  std::optional<std::array<int, 2>> fix(int from, int to);

  int sides() const { return static_cast<int>(starts_.size()); }
  static int next(int side) { return side % 3 == 2 ? side - 2 : side + 1; }
  int startOf(int side) const { return starts_[side]; }
  int endOf(int side) const { return starts_[next(side)]; }
  int twinOf(int side) const { return twins_[side]; }
  bool isFixed(int side) const { return isFixed_[side]; }
  /// None if there is no such.
  int sideBetween(int from, int to) const;

 private:
  /// 1 if c lies left of the line from a to b, −1 if right, and 0 on it. It is exact.
  int turn(int a, int b, int c) const;
  bool isConvexAt(int side) const;
  void flip(int side);
  void restore(std::vector<std::array<int, 2>> suspects);

  std::vector<std::array<std::int64_t, 2>> grid_;
  std::vector<int> starts_;
  std::vector<int> twins_;
  std::vector<bool> isFixed_;
  std::vector<int> leaving_;  ///< a side that starts at each point
};

}  // namespace Stroma::detail
