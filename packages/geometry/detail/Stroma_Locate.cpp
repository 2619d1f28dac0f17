// Finds the patch and the parameters of a point.

#define BOOST_ALLOW_DEPRECATED_HEADERS  // Boost.Geometry 1.74 includes one itself

#include <fmt/format.h>

#include <algorithm>
#include <boost/geometry/algorithms/intersects.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Patchwork.hpp"

namespace Stroma::detail {
namespace {

namespace geometry = boost::geometry;
using Spot = geometry::model::point<double, 2, geometry::cs::cartesian>;
using Box = geometry::model::box<Spot>;

void include(Rectangle& box, Planar point, double margin = 0) {
  box = {std::min(box.x0, point.real() - margin), std::max(box.x1, point.real() + margin),
         std::min(box.y0, point.imag() - margin), std::max(box.y1, point.imag() + margin)};
}

/// A parameter within [0, 1], anchored at the nearer end.
Coordinate stepped(Coordinate s, double step) {
  const double fromStart = (s - 0.0) + step;
  return fromStart <= 0.5 ? Coordinate(0, std::max(fromStart, 0.0))
                          : Coordinate(1, std::min((s - 1.0) + step, 0.0));
}

/// Newton's method within one patch. Returns the distance that remains.
double approach(const Patchwork& patchwork, const Point& point, Place& place) {
  double distance = HUGE_VAL;
  double lastStep = HUGE_VAL;
  for (int step = 0; step < 40; ++step) {
    const Image image = patchwork.image(place.patch, gridAt(place.at));
    const Planar miss = between(image.sites[0], point);
    distance = lengthOf(miss);
    double moved = 0;
    Place next = place;
    for (const Axis axis : allAxes) {
      // Damped at first, as the map may fold outside the patch.
      const double change = dot(image[0].gradient(axis), miss);
      next.at[axis] =
          stepped(place.at[axis], std::isfinite(change) ? std::clamp(change, -0.3, 0.3) : 0);
      moved += std::abs(next.at[axis] - place.at[axis]);
    }
    if (moved == 0 || (moved < 1e-9 && moved > lastStep / 2)) break;
    lastStep = moved;
    place = next;
  }
  return distance;
}

}  // namespace

struct Patchwork::Index {
  geometry::index::rtree<std::pair<Box, int>, geometry::index::linear<16>> tree;
  double slack;
};

void Patchwork::buildIndex() {
  const Rectangle empty{HUGE_VAL, -HUGE_VAL, HUGE_VAL, -HUGE_VAL};
  bounds_ = empty;
  for (const Patch& patch : patches_) {
    for (const int vertex : patch.vertices) include(bounds_, vertices_[vertex]);
  }
  for (const Arc& arc : arcs_) {
    for (int i = 1; i < 16; ++i) include(bounds_, arc.at(i / 16.0));
  }
  const double slack =
      1e-11 * diameter() + 1e-15 * std::max({-bounds_.x0, bounds_.x1, -bounds_.y0, bounds_.y1});

  std::vector<std::pair<Box, int>> boxes;
  for (const Patch& patch : patches_) {
    double margin = slack;
    for (const Seam& seam : patch.seams.values)
      margin += seam.arc == none ? 0 : arcs_[seam.arc].sag();
    Rectangle box = empty;
    for (const int vertex : patch.vertices) include(box, vertices_[vertex], margin);
    boxes.emplace_back(Box({box.x0, box.y0}, {box.x1, box.y1}), boxes.size());
  }
  index_ = std::make_shared<const Index>(Index{{boxes.begin(), boxes.end()}, slack});
}

std::optional<Place> Patchwork::locate(const Point& point, int exceptPatch) const {
  const auto [x, y] = point;
  if (isRectangle_) {
    const bool isInside =
        x - frame_.x0 >= 0 && frame_.x1 - x >= 0 && y - frame_.y0 >= 0 && frame_.y1 - y >= 0;
    return isInside ? std::optional(inFan({0, {{x, y}}})) : std::nullopt;
  }
  std::vector<std::pair<Box, int>> candidates;
  index_->tree.query(geometry::index::intersects(Spot(x.value(), y.value())),
                     std::back_inserter(candidates));
  std::optional<Place> best;
  double least = index_->slack;
  for (const auto& candidate : candidates) {
    if (candidate.second == exceptPatch) continue;
    Place place{candidate.second, {{0.5, 0.5}}};
    const double distance = approach(*this, point, place);
    if (distance < least) {
      least = distance;
      best = inFan(place);
    }
  }
  return best;
}

Place Patchwork::require(const Point& point) const {
  if (const std::optional<Place> place = locate(point)) return *place;
  const std::string box =
      fmt::format(" [{}, {}] x [{}, {}]", frame_.x0, frame_.x1, frame_.y0, frame_.y1);
  throw InputError(fmt::format("the point ({}, {}) is outside the domain{}.", point.x.value(),
                               point.y.value(), isRectangle_ ? box : ""));
}

}  // namespace Stroma::detail
