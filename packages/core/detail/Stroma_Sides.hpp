#pragma once

#include <array>
#include <string>

#include "Stroma_Coordinate.hpp"
#include "Stroma_Geometry.hpp"

namespace Stroma::detail {

constexpr Axis other(Axis axis) { return axis == Axis::X ? Axis::Y : Axis::X; }

/// The axis that crosses a side.
constexpr Axis normalOf(Side side) {
  return side == Side::Left || side == Side::Right ? Axis::X : Axis::Y;
}

/// The axis that runs along a side.
constexpr Axis tangentOf(Side side) { return other(normalOf(side)); }

constexpr bool isUpper(Side side) { return side == Side::Right || side == Side::Top; }

/// The component of the outward normal along normalOf(side).
constexpr int outwardSign(Side side) { return isUpper(side) ? 1 : -1; }

constexpr Side lowerSide(Axis axis) { return axis == Axis::X ? Side::Left : Side::Bottom; }
constexpr Side upperSide(Axis axis) { return axis == Axis::X ? Side::Right : Side::Top; }
constexpr std::array<Side, 2> sidesAcross(Axis axis) { return {lowerSide(axis), upperSide(axis)}; }

constexpr Side opposite(Side side) {
  return isUpper(side) ? lowerSide(normalOf(side)) : upperSide(normalOf(side));
}

inline std::string nameOf(Side side) {
  return PerSide<const char*>{{"Left", "Right", "Bottom", "Top"}}[side];
}

inline std::string nameOf(Axis axis) { return axis == Axis::X ? "X" : "Y"; }

inline double positionOf(Side side, const Rectangle& domain) {
  return PerSide<double>{{domain.x0, domain.x1, domain.y0, domain.y1}}[side];
}

inline double lengthOf(Axis axis, const Rectangle& domain) {
  return positionOf(upperSide(axis), domain) - positionOf(lowerSide(axis), domain);
}

/// The ends of so many equal steps along an axis of a box.
inline Coordinates evenlyAlong(Axis axis, const Rectangle& box, int steps) {
  Coordinates points;
  for (int i = 0; i < steps; ++i)
    points.emplace_back(positionOf(lowerSide(axis), box), lengthOf(axis, box) * i / steps);
  points.emplace_back(positionOf(upperSide(axis), box));
  return points;
}

/// A tensor grid of points.
using Grid = PerAxis<Coordinates>;

inline Grid gridAt(const PerAxis<Coordinate>& point) {
  return {{Coordinates{point[Axis::X]}, Coordinates{point[Axis::Y]}}};
}

/// The grid with `across` on the axis `normal` and `along` on the other.
inline Grid gridAcross(Axis normal, const Coordinates& across, const Coordinates& along) {
  return normal == Axis::X ? Grid{{across, along}} : Grid{{along, across}};
}

}  // namespace Stroma::detail
