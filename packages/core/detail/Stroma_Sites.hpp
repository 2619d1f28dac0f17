#pragma once

#include <complex>
#include <cstddef>

#include "Stroma_Coordinate.hpp"
#include "detail/Stroma_Variable.hpp"

namespace Stroma::detail {

/// Points at which to evaluate a function: the grid x × y with y running fastest, or else the
/// pairs (x[i], y[i]).
struct Sites {
  std::size_t size() const { return isGrid ? x.size() * y.size() : x.size(); }
  Point operator[](std::size_t i) const {
    return isGrid ? Point{x[i / y.size()], y[i % y.size()]} : Point{x[i], y[i]};
  }

  Coordinates x;
  Coordinates y;
  bool isGrid = true;
  const State* state = nullptr;                 ///< of the fields there, if it is known
  std::vector<std::complex<double>> normals{};  ///< outward, if the points lie on a wall
};

inline Sites siteAt(const Point& point) { return {{point.x}, {point.y}}; }

}  // namespace Stroma::detail
