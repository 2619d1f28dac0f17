#include "detail/Stroma_Delaunay.hpp"

#include <boost/polygon/voronoi.hpp>

#include <algorithm>
#include <cmath>
#include <deque>

#include "Stroma_Error.hpp"

namespace Stroma::detail {
namespace {

/// The points fill half of the range of a 32-bit integer, and four more lie at its corners, so that
/// none of them is on the hull.
constexpr int bitsOfExtent = 29;
constexpr std::int64_t frame =
    (std::int64_t{1} << (bitsOfExtent + 1)) + (std::int64_t{1} << bitsOfExtent);
/// Four points that are on a circle within this share are left as they are.
constexpr long double onCircle = 1e-12L;

}  // namespace

Delaunay::Delaunay(const std::vector<Planar>& points) {
  double extent = 0;
  for (const Planar point : points) extent = std::max(extent, lengthOf(point - points[0]));
  const double scale = std::ldexp(1, bitsOfExtent - std::ilogb(extent));
  for (const Planar point : points) {
    const Planar scaled = scale * (point - points[0]);
    grid_.push_back({std::llround(scaled.real()), std::llround(scaled.imag())});
  }
  grid_.insert(grid_.end(), {{-frame, -frame}, {frame, -frame}, {frame, frame}, {-frame, frame}});
  boost::polygon::default_voronoi_builder builder;
  for (const auto& [x, y] : grid_) builder.insert_point(static_cast<int>(x), static_cast<int>(y));
  boost::polygon::voronoi_diagram<double> diagram;
  builder.construct(&diagram);
  if (diagram.num_cells() != grid_.size())
    throw InputError("Problem/Curves",
                     "some gap or edge is too small beside the domain to be meshed.");

  // The cells around a vertex of the diagram are the corners of a triangle, or of a fan of them.
  std::vector<int> around;
  for (const auto& vertex : diagram.vertices()) {
    around.clear();
    const auto* edge = vertex.incident_edge();
    do {
      around.push_back(static_cast<int>(edge->cell()->source_index()));
      edge = edge->rot_next();
    } while (edge != vertex.incident_edge());
    for (std::size_t i = 2; i < around.size(); ++i)
      starts_.insert(starts_.end(), {around[0], around[i - 1], around[i]});
  }
  twins_.resize(starts_.size(), none);
  isFixed_.resize(starts_.size());
  leaving_.resize(grid_.size());
  std::vector<std::pair<std::pair<int, int>, int>> sorted;
  for (int side = 0; side < sides(); ++side) {
    leaving_[startOf(side)] = side;
    sorted.emplace_back(std::minmax({startOf(side), endOf(side)}), side);
  }
  std::sort(sorted.begin(), sorted.end());
  for (std::size_t i = 1; i < sorted.size(); ++i) {
    if (sorted[i - 1].first != sorted[i].first) continue;
    twins_[sorted[i].second] = sorted[i - 1].second;
    twins_[sorted[i - 1].second] = sorted[i].second;
  }
}

int Delaunay::sideBetween(int from, int to) const {
  // The frame's corners come last, and the triangles around them do not close.
  const int centre = std::min(from, to);
  int side = leaving_[centre];
  do {
    if (endOf(side) == std::max(from, to)) return centre == from ? side : twins_[side];
    side = twins_[next(next(side))];
  } while (side != leaving_[centre] && side != none);
  return none;
}

int Delaunay::turn(int a, int b, int c) const {
  __extension__ using Wide = __int128;
  const Wide area = Wide{grid_[b][0] - grid_[a][0]} * (grid_[c][1] - grid_[a][1]) -
                    Wide{grid_[b][1] - grid_[a][1]} * (grid_[c][0] - grid_[a][0]);
  return area > 0 ? 1 : area < 0 ? -1 : 0;
}

bool Delaunay::isConvexAt(int side) const {
  const int left = endOf(next(side));
  const int right = endOf(next(twins_[side]));
  return turn(right, left, startOf(side)) > 0 && turn(right, left, endOf(side)) < 0;
}

/// The side from a to b, between c on its left and d on its right, then runs from d to c.
void Delaunay::flip(int side) {
  const int twin = twins_[side];
  const std::array outer{next(side), next(next(side)), next(twin), next(next(twin))};
  const std::array corners{startOf(outer[0]), startOf(outer[1]), startOf(outer[2]),
                           startOf(outer[3])};
  const std::array twins{twins_[outer[0]], twins_[outer[1]], twins_[outer[2]], twins_[outer[3]]};
  const std::array<bool, 4> fixed{isFixed_[outer[0]], isFixed_[outer[1]], isFixed_[outer[2]],
                                  isFixed_[outer[3]]};
  starts_[side] = corners[3];
  starts_[twin] = corners[1];
  for (int i = 0; i < 4; ++i) {
    const int old = (i + 1) % 4;
    starts_[outer[i]] = corners[old];
    twins_[outer[i]] = twins[old];
    isFixed_[outer[i]] = fixed[old];
    leaving_[corners[old]] = outer[i];
    if (twins[old] != none) twins_[twins[old]] = outer[i];
  }
}

// Sloan's method: the sides that cross the line are flipped until none does.
std::optional<std::array<int, 2>> Delaunay::fix(int from, int to) {
  std::deque<std::array<int, 2>> crossing;
  if (sideBetween(from, to) == none) {
    int side = leaving_[from];
    while (!(turn(from, to, endOf(side)) <= 0 && turn(from, to, endOf(next(side))) > 0))
      side = twins_[next(next(side))];
    for (side = next(side);; side = next(side)) {
      if (turn(from, to, startOf(side)) == 0) return {{startOf(side), startOf(side)}};
      if (isFixed_[side]) return {{startOf(side), endOf(side)}};
      crossing.push_back({startOf(side), endOf(side)});
      side = twins_[side];
      const int apex = endOf(next(side));
      if (apex == to) break;
      if (turn(from, to, apex) <= 0) side = next(side);
    }
  }
  std::vector<std::array<int, 2>> made;
  for (; !crossing.empty(); crossing.pop_front()) {
    const int side = sideBetween(crossing[0][0], crossing[0][1]);
    if (isConvexAt(side)) flip(side);
    const std::array ends{startOf(side), endOf(side)};
    turn(from, to, ends[0]) * turn(from, to, ends[1]) < 0 ? crossing.push_back(ends)
                                                          : made.push_back(ends);
  }
  const int side = sideBetween(from, to);
  isFixed_[side] = isFixed_[twins_[side]] = true;
  restore(std::move(made));
  return std::nullopt;
}

/// Lawson's flips, until each circle is empty again.
void Delaunay::restore(std::vector<std::array<int, 2>> suspects) {
  while (!suspects.empty()) {
    const int side = sideBetween(suspects.back()[0], suspects.back()[1]);
    suspects.pop_back();
    if (side == none || isFixed_[side] || twins_[side] == none || !isConvexAt(side)) continue;
    const std::array corners{startOf(side), endOf(next(twins_[side])), endOf(side),
                             endOf(next(side))};
    // The two angles that face the side add up to more than π, if their cotangents add up to less
    // than 0.
    long double sum = 0;
    for (const int k : {1, 3}) {
      const auto legTo = [&](int i) {
        return std::array<long double, 2>{1.0L * (grid_[corners[i]][0] - grid_[corners[k]][0]),
                                          1.0L * (grid_[corners[i]][1] - grid_[corners[k]][1])};
      };
      const auto [u, v] = std::pair(legTo(0), legTo(2));
      sum += (u[0] * v[0] + u[1] * v[1]) / std::abs(u[0] * v[1] - u[1] * v[0]);
    }
    if (sum > -onCircle) continue;
    flip(side);
    for (int k = 0; k < 4; ++k) suspects.push_back({corners[k], corners[(k + 1) % 4]});
  }
}

}  // namespace Stroma::detail
