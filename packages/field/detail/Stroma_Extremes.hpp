#pragma once

#include <array>
#include <functional>
#include <vector>

#include "Stroma_Field.hpp"
#include "detail/Stroma_Layout.hpp"

namespace Stroma::detail {

/// A box of an element's reference square, which may be a line or a point.
struct Stretch {
  const Element* element;
  PerAxis<std::array<double, 2>> ends{{std::array{-1.0, 1.0}, std::array{-1.0, 1.0}}};
  std::optional<Side> side{};  ///< that it lies on
};

/// A function on a grid of reference coordinates, with η running fastest.
using StretchFunction =
    std::function<std::vector<double>(const Stretch&, const PerAxis<std::vector<double>>&)>;

/// The largest value of a function. Collective.
struct Peak {
  Peak(const Layout& layout, const std::vector<Stretch>& stretches,
       const StretchFunction& function);

  double value = -HUGE_VAL;
  Point at{};
  double magnitude = 0;       ///< the largest absolute value that was seen
  std::vector<double> parts;  ///< about the largest value on each of this rank's elements, or 0
};

/// The least and the largest value, where the field lives. Collective.
std::array<double, 2> rangeOf(const Field& field);

}  // namespace Stroma::detail
