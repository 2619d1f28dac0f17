#include "detail/Stroma_Gauge.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Quadrature.hpp"

namespace Stroma::detail {
namespace {

/// g on a side, at positions along it.
std::vector<double> valuesAlong(const Coefficients& c, const Loads& loads, Side side,
                                const Coordinates& along) {
  return loads.boundary[side].sample(
      gridAcross(normalOf(side), {positionOf(side, c.domain)}, along));
}

/// g on a side, in the limit towards its corner with another.
double cornerLimit(const Coefficients& c, const Loads& loads, Side side, Side towards) {
  const double step = 1e-40 * lengthOf(tangentOf(side), c.domain);
  return valuesAlong(c, loads, side,
                     {{positionOf(towards, c.domain), -outwardSign(towards) * step}})[0];
}

/// The size of the Dirichlet data, against which a jump is judged.
double sizeOfData(const Coefficients& c, const Loads& loads) {
  double size = 0;
  for (const Side side : allSides) {
    if (!c.isDirichlet(side)) continue;
    const auto [lower, upper] = sidesAcross(tangentOf(side));
    const Interval whole =
        between({positionOf(lower, c.domain), positionOf(upper, c.domain)}, 0)[0];
    size = std::max(
        {size, std::abs(cornerLimit(c, loads, side, lower)),
         std::abs(cornerLimit(c, loads, side, upper)),
         largestMagnitude(valuesAlong(c, loads, side, pointsOf(whole, {-0.7, -0.3, 0.1, 0.6})))});
  }
  return size;
}

}  // namespace

std::vector<Point> dataJumps(const Coefficients& c, const Loads& loads) {
  const double least = 1e-11 * sizeOfData(c, loads);  // above round-off
  std::vector<Point> jumps;
  for (const Side x : sidesAcross(Axis::X)) {
    for (const Side y : sidesAcross(Axis::Y)) {
      if (c.isDirichlet(x) && c.isDirichlet(y) &&
          std::abs(cornerLimit(c, loads, x, y) - cornerLimit(c, loads, y, x)) > least) {
        jumps.push_back({positionOf(x, c.domain), positionOf(y, c.domain)});
      }
    }
  }
  for (const Side side : allSides) {
    if (!c.isDirichlet(side)) continue;
    for (const double at : loads.boundary[side].branchPoints(tangentOf(side), c.domain)) {
      // Across a jump the difference stays as the step shrinks; across a kink it shrinks too.
      const double step = 1e-15 * std::max(std::abs(at), lengthOf(tangentOf(side), c.domain));
      const std::vector<double> g =
          valuesAlong(c, loads, side, {{at, -step}, {at, step}, {at, -8 * step}, {at, 8 * step}});
      if (std::abs(g[1] - g[0]) <= std::max(least, std::abs(g[3] - g[2]) / 2)) continue;
      const Grid point = gridAcross(normalOf(side), {positionOf(side, c.domain)}, {at});
      jumps.push_back({point[Axis::X][0], point[Axis::Y][0]});
    }
  }
  return jumps;
}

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
