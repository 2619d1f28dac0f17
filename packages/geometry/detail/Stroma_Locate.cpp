// Finds the patch and the parameters of a point.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Patchwork.hpp"

namespace Stroma::detail {
namespace {

/// A point counts as inside within this share of the diameter.
constexpr double slackOfDiameter = 1e-11;
/// It may lie further out by this share of its coordinates, for their round-off.
constexpr double slackOfCoordinates = 1e-15;
/// Newton's steps are at most this long, as the map may fold outside the patch.
constexpr double longestNewtonStep = 0.3;
/// Below this length they are round-off, once they stop halving.
constexpr double shortNewtonStep = 1e-9;
/// A point that so many steps have not found lies in another patch.
constexpr int mostNewtonSteps = 40;
/// A curved side is sampled at so many points.
constexpr int samplesOfArc = 16;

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
  for (int step = 0; step < mostNewtonSteps; ++step) {
    const Image image = patchwork.image(place.patch, gridAt(place.at));
    const Planar miss = between(image.sites[0], point);
    distance = lengthOf(miss);
    double moved = 0;
    Place next = place;
    for (const Axis axis : allAxes) {
      const double change = dot(image[0].gradient(axis), miss);
      next.at[axis] = stepped(
          place.at[axis],
          std::isfinite(change) ? std::clamp(change, -longestNewtonStep, longestNewtonStep) : 0);
      moved += std::abs(next.at[axis] - place.at[axis]);
    }
    if (moved == 0 || (moved < shortNewtonStep && moved > lastStep / 2)) break;
    lastStep = moved;
    place = next;
  }
  return distance;
}

}  // namespace

void Patchwork::buildIndex() {
  bounds_ = boxAbout(vertices_[patches_[0].vertices[0]], 0);
  for (const Patch& patch : patches_) {
    for (const int vertex : patch.vertices)
      bounds_ = joined(bounds_, boxAbout(vertices_[vertex], 0));
  }
  for (const Arc& arc : arcs_) {
    for (int i = 1; i < samplesOfArc; ++i)
      bounds_ = joined(bounds_, boxAbout(arc.at(1.0 * i / samplesOfArc), 0));
  }
  slack_ = slackOfDiameter * diameter() +
           slackOfCoordinates * std::max({-bounds_.x0, bounds_.x1, -bounds_.y0, bounds_.y1});
  std::vector<Rectangle> boxes;
  for (const Patch& patch : patches_) {
    double margin = slack_;
    for (const Seam& seam : patch.seams.values)
      margin += seam.arc == none ? 0 : arcs_[seam.arc].sag();
    Rectangle& box = boxes.emplace_back(boxAbout(vertices_[patch.vertices[0]], margin));
    for (const int vertex : patch.vertices) box = joined(box, boxAbout(vertices_[vertex], margin));
  }
  index_ = BoxIndex(boxes);
}

std::optional<Place> Patchwork::locate(const Point& point, int exceptPatch) const {
  return locateIn(point, [=](int patch) { return patch != exceptPatch; });
}

std::optional<Place> Patchwork::locateIn(const Point& point,
                                         const std::function<bool(int)>& counts) const {
  const auto [x, y] = point;
  if (isRectangle_) {
    const bool isInside =
        x - frame_.x0 >= 0 && frame_.x1 - x >= 0 && y - frame_.y0 >= 0 && frame_.y1 - y >= 0;
    return isInside ? std::optional(inFan({0, {{x, y}}})) : std::nullopt;
  }

  std::optional<Place> best;
  double least = slack_;
  for (const int patch : index_.meeting(boxAbout(planar(point), 0))) {
    if (!counts(patch)) continue;
    Place place{patch, {{0.5, 0.5}}};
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
