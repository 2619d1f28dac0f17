#pragma once

#include <array>
#include <cstddef>

namespace Stroma {

enum class Axis { X, Y };
enum class Side { Left, Right, Bottom, Top };

inline constexpr std::array<Axis, 2> allAxes{Axis::X, Axis::Y};
inline constexpr std::array<Side, 4> allSides{Side::Left, Side::Right, Side::Bottom, Side::Top};

/// An array with one value for each member of an enumeration.
template <class Key, class Value, std::size_t Size>
struct EnumArray {
  Value& operator[](Key key) { return values[static_cast<std::size_t>(key)]; }
  const Value& operator[](Key key) const { return values[static_cast<std::size_t>(key)]; }

  std::array<Value, Size> values{};
};

template <class Value>
using PerAxis = EnumArray<Axis, Value, 2>;
template <class Value>
using PerSide = EnumArray<Side, Value, 4>;

/// The domain (x0, x1) × (y0, y1).
struct Rectangle {
  double x0 = 0;
  double x1 = 1;
  double y0 = 0;
  double y1 = 1;
};

}  // namespace Stroma
