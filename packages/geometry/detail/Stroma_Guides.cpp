#include "detail/Stroma_Guides.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace Stroma::detail {
namespace {

/// An arc passes its waypoints within this share of their widths.
constexpr double strayShare = 0.3;
/// An arc turns by at most this angle, in radians.
constexpr double turnOfGuide = 0.8;
/// A guide is joined to a segment if the sine of their angle is above this. A sharper wedge would
/// cost more than a loose end does.
constexpr double steepSine = 0.6;

/// Hermite's cubic.
Arc cubicBetween(const Waypoint& a, const Waypoint& b) {
  const Planar chord = b.point - a.point;
  const Planar first = lengthOf(chord) * a.direction - chord;
  const Planar last = lengthOf(chord) * b.direction - chord;
  const auto at = [&](double s) {
    return a.point + s * chord + s * (1 - s) * ((1 - s) * first - s * last);
  };
  return Arc::through({a.point, at(1.0 / 3), at(2.0 / 3), b.point});
}

/// The last waypoint that one arc from the first can reach.
std::size_t reachFrom(const std::vector<Waypoint>& way, std::size_t first) {
  for (std::size_t last = way.size() - 1;; last = (first + last + 1) / 2) {
    const Arc arc = cubicBetween(way[first], way[last]);
    bool isClose = arc.turn() < turnOfGuide;
    for (std::size_t i = first + 1; isClose && i < last; ++i)
      isClose = arc.distanceTo(way[i].point) < strayShare * way[i].width;
    if (isClose || last == first + 1) return last;
  }
}

/// The vertex at which the line from a waypoint meets the outline, which is cut there if need be;
/// or none.
int landingOf(Outline& outline, const Waypoint& end, double reach) {
  const Foot foot = footOn(outline, end.point);
  const Segment segment = outline.segments[foot.segment];
  const double sine = dot(end.direction, segment.arc.at(foot.share) - end.point) / foot.distance;
  if (foot.distance > reach || sine < steepSine) return none;
  const double share = segment.arc.footOf(end.point + foot.distance / sine * end.direction);
  // It may only be passing the end of the segment.
  if (std::abs(cross(end.direction, segment.arc.at(share) - end.point)) > end.width) return none;
  for (const int vertex : segment.ends) {
    // A cut beside a vertex would leave a tiny patch.
    const double gap = lengthOf(outline.points[vertex] - segment.arc.at(share));
    if (gap < foot.distance / 2) return gap < end.width ? vertex : none;
  }
  outline.cut(foot.segment, share);
  return outline.segments[foot.segment].ends[1];
}

}  // namespace

Foot footOn(const Outline& outline, Planar point) {
  Foot best;
  for (int segment = 0; segment < static_cast<int>(outline.segments.size()); ++segment) {
    const Arc& arc = outline.segments[segment].arc;
    if (lengthOf(point - arc.from) - arc.chord() - arc.sag() > best.distance) continue;
    const double share = arc.footOf(point);
    if (const double distance = lengthOf(point - arc.at(share)); distance < best.distance)
      best = {segment, share, distance};
  }
  return best;
}

std::vector<Arc> addGuide(Outline& outline, std::vector<Waypoint> way, int region, int from,
                          double reach) {
  const int to = landingOf(outline, way.back(), reach);
  if (from != none) way.front().point = outline.points[from];
  if (to != none) way.back().point = outline.points[to];
  const auto vertexAt = [&](std::size_t i) {
    if (const int given = i == 0 ? from : i + 1 == way.size() ? to : none; given != none)
      return given;
    outline.points.push_back(way[i].point);
    return static_cast<int>(outline.points.size()) - 1;
  };
  std::vector<Arc> arcs;
  int start = vertexAt(0);
  for (std::size_t first = 0; first + 1 < way.size();) {
    const std::size_t last = reachFrom(way, first);
    const int end = vertexAt(last);
    arcs.push_back(cubicBetween(way[first], way[last]));
    outline.segments.push_back({{start, end}, arcs.back(), none, {region, region}});
    start = end;
    first = last;
  }
  return arcs;
}

}  // namespace Stroma::detail
