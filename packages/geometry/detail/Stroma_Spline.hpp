#pragma once

#include <vector>

#include "detail/Stroma_Arc.hpp"

namespace Stroma::detail {

/// How far points may be from where they were meant, by the decimals that they were rounded to; 0
/// if they seem exact.
double roundingOf(const std::vector<Planar>& points);

/// A smooth curve through points, to within `rounding`, as few arcs of a high degree. It is closed
/// if the last point is the first.
std::vector<Arc> splineThrough(const std::vector<Planar>& points, double rounding);

}  // namespace Stroma::detail
