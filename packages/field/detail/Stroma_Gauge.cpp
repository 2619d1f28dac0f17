#include "detail/Stroma_Gauge.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Jumps.hpp"
#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Quadrature.hpp"

namespace Stroma::detail {

Gauge::Gauge(const Layout& layout, const Coefficients& coefficients, const Loads& loads)
    : layout_(layout) {
  collectively(layout.comm(), [&] {
    jumps_ = dataJumps(coefficients, loads);
    double length =
        std::min(lengthOf(Axis::X, coefficients.domain), lengthOf(Axis::Y, coefficients.domain));
    for (const Point& jump : jumps_) {
      const double reaction =
          coefficients.reaction.sample({{Coordinates{jump.x}, Coordinates{jump.y}}})[0];
      length = std::min(length, coefficients.epsilon / std::sqrt(reaction));
    }
    radius_ = length / 100;
  });

  for (const Axis axis : allAxes) {
    for (const Interval& interval : layout.mesh()[axis]) {
      Line& line = lines_[interval.modes()];
      if (!line.reference.empty()) continue;
      line.reference = chebyshevPoints(2 * interval.modes());
      entries(line.reference) *= 1 - 1e-10;  // data need not be defined at a corner
      line.table = legendreTable(interval.modes(), line.reference);
    }
  }
}

Coordinates Gauge::points(const Element& element, Axis axis) const {
  return pointsOf(layout_.interval(element, axis), lines_.at(element.modes(axis)).reference);
}

double Gauge::operator()(const Element& element, const ConstView& coefficients) const {
  const Matrix values = transformed(table(element.rows), coefficients, table(element.cols));
  if (jumps_.empty()) return largestMagnitude(values.data(), values.size());
  return (*this)({{points(element, Axis::X), points(element, Axis::Y)}}, values);
}

double Gauge::operator()(const Grid& grid, const Matrix& values) const {
  Matrix weighted = values;
  for (const Point& jump : jumps_) {
    double* value = weighted.data();
    for (const Coordinate& x : grid[Axis::X]) {
      for (const Coordinate& y : grid[Axis::Y]) {
        const double distance = std::max(std::abs(x - jump.x), std::abs(y - jump.y)) / radius_;
        *value++ *= std::min(1.0, distance * distance);
      }
    }
  }
  return largestMagnitude(weighted.data(), weighted.size());
}

}  // namespace Stroma::detail
