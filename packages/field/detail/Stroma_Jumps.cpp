#include "detail/Stroma_Jumps.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Streams.hpp"

namespace Stroma::detail {
namespace {

/// An input on a side, at positions along it.
std::vector<double> valuesAlong(const Input& input, Side side, const Rectangle& domain,
                                const Coordinates& along) {
  return input.sample(gridAcross(normalOf(side), {positionOf(side, domain)}, along));
}

/// g on a side, in the limit towards its corner with another.
double cornerLimit(const Coefficients& c, const Loads& loads, Side side, Side towards) {
  const double step = 1e-40 * lengthOf(tangentOf(side), c.domain);
  return valuesAlong(loads.boundary[side], side, c.domain,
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
    size = std::max({size, std::abs(cornerLimit(c, loads, side, lower)),
                     std::abs(cornerLimit(c, loads, side, upper)),
                     largestMagnitude(valuesAlong(loads.boundary[side], side, c.domain,
                                                  pointsOf(whole, {-0.7, -0.3, 0.1, 0.6})))});
  }
  return size;
}

/// The branch points of a formula along a side at which it jumps by more than `least`.
std::vector<Point> jumpsAlong(const Input& input, Side side, const Rectangle& domain,
                              double least) {
  std::vector<Point> jumps;
  for (const double at : input.branchPoints(tangentOf(side), domain)) {
    // Across a jump the difference stays as the step shrinks; across a kink it shrinks too.
    const double step = 1e-15 * std::max(std::abs(at), lengthOf(tangentOf(side), domain));
    const std::vector<double> g = valuesAlong(
        input, side, domain, {{at, -step}, {at, step}, {at, -8 * step}, {at, 8 * step}});
    if (std::abs(g[1] - g[0]) <= std::max(least, std::abs(g[3] - g[2]) / 2)) continue;
    const Grid point = gridAcross(normalOf(side), {positionOf(side, domain)}, {at});
    jumps.push_back({point[Axis::X][0], point[Axis::Y][0]});
  }
  return jumps;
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
    const std::vector<Point> more = jumpsAlong(loads.boundary[side], side, c.domain, least);
    jumps.insert(jumps.end(), more.begin(), more.end());
  }
  return jumps;
}

std::vector<Point> robinJumps(const Coefficients& c) {
  std::vector<Point> jumps;
  for (const Side side : allSides) {
    const std::vector<Point> more =
        jumpsAlong(c.robin[side], side, c.domain, 1e-11 / lengthOf(tangentOf(side), c.domain));
    jumps.insert(jumps.end(), more.begin(), more.end());
  }
  return jumps;
}

}  // namespace Stroma::detail
