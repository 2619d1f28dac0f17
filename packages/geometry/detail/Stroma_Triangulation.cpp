#include "detail/Stroma_Triangulation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Delaunay.hpp"
#include "detail/Stroma_Limits.hpp"

namespace Stroma::detail {
namespace {

constexpr double degree = M_PI / 180;
constexpr double smallestAngle = 24 * degree;
constexpr double largestAngle = 140 * degree;

/// Whether a point lies in the circle that has the chord as its diameter, or on it.
bool encroaches(Planar point, const Arc& arc) {
  return dot(arc.from - point, arc.to - point) < 1e-9 * std::norm(arc.to - arc.from);
}

struct Circle {
  Planar centre;
  double radius;
  Planar source;  ///< a point of its triangle
};

Circle circumcircle(Planar a, Planar b, Planar c) {
  const Planar u = b - a;
  const Planar v = c - a;
  const Planar offset = Planar(0, 1) * (std::norm(v) * u - std::norm(u) * v) / (2 * cross(u, v));
  return {a + offset, lengthOf(offset), (a + b + c) / 3.0};
}

}  // namespace

Triangulation::Triangulation(const Outline& outline, double longestEdge)
    : outline_(outline), longestEdge_(longestEdge), segments_(outline.segments) {
  tiling_.points = outline.points;
  std::set<int> twins;
  for (int i = 0; i < static_cast<int>(segments_.size()); ++i) {
    const auto [known, isNew] =
        segmentAt_.try_emplace(std::minmax(segments_[i].ends[0], segments_[i].ends[1]), i);
    if (!isNew) twins.insert({i, known->second});
  }
  splitAll(twins);
}

Tiling Triangulation::refine() {
  // Along a narrow gap the segments double in every round.
  const std::size_t mostSegments = 10 * segments_.size() + 20000;
  for (int round = 0;
       round < 300 && tiling_.points.size() < limits::meshPoints && segments_.size() < mostSegments;
       ++round) {
    if (triangulate() && !splitEncroached() && !improve()) return tiling_;
  }
  throw InputError("Problem/Curves",
                   fmt::format("the domain cannot be meshed near {}: a gap or a corner is too "
                               "narrow there, or Mesh/Size too small.",
                               describe(tiling_.points.back())));
}

bool Triangulation::splitIfCurved(int a, int b) {
  const auto found = segmentAt_.find(std::minmax(a, b));
  if (found == segmentAt_.end() || segments_[found->second].arc.turn() < degree) return false;
  split(found->second);
  return true;
}

/// Tells whether all segments are edges. If not, it splits those that are not.
bool Triangulation::triangulate() {
  Tiling fresh;
  fresh.points = tiling_.points;
  fresh.tiles = delaunayTriangles(fresh.points);
  tiling_ = fresh;
  std::map<Pair, int> leftOf;
  for (int t = 0; t < static_cast<int>(tiling_.tiles.size()); ++t) {
    for (int i = 0; i < 3; ++i)
      leftOf[{tiling_.tiles[t].corner(i), tiling_.tiles[t].corner(i + 1)}] = t;
  }
  std::set<int> missing;
  for (int i = 0; i < static_cast<int>(segments_.size()); ++i) {
    const Segment& segment = segments_[i];
    const auto [a, b] = segment.ends;
    tiling_.setEdge(a, b, segment.arc, segment.boundary);
    if (leftOf.count({a, b}) + leftOf.count({b, a}) == 0) missing.insert(i);
    // A point between an arc and its chord would be taken for one on the wrong side.
    for (const Pair& edge : {Pair{a, b}, Pair{b, a}}) {
      const auto left = leftOf.find(edge);
      if (left == leftOf.end() || segment.arc.isStraight()) continue;
      for (const int corner : tiling_.tiles[left->second].corners) {
        const Planar point = tiling_.points[corner];
        if (corner == a || corner == b) continue;
        const double seenUnder =
            std::abs(angleBetween(segment.arc.from - point, segment.arc.to - point));
        if (seenUnder > M_PI - segment.arc.turn()) missing.insert(i);
      }
    }
  }
  if (splitAll(missing)) return false;
  keepTheInside(leftOf);
  return true;
}

/// Triangles that no segment parts are in the same region, which a point beside a segment tells.
void Triangulation::keepTheInside(const std::map<Pair, int>& leftOf) {
  std::vector<Tile>& tiles = tiling_.tiles;
  std::vector<bool> isKnown(tiles.size());
  for (Tile& tile : tiles) tile.region = none;
  for (const auto& [edge, first] : leftOf) {
    if (isKnown[first] || !isSegment(edge.first, edge.second)) continue;
    const Arc arc = tiling_.edge(edge.first, edge.second);
    const int region = outline_.regionAt(arc.at(0.5) + Planar(0, 1e-6) * arc.tangent(0.5));
    isKnown[first] = true;
    for (std::vector<int> pending{first}; !pending.empty();) {
      Tile& tile = tiles[pending.back()];
      pending.pop_back();
      tile.region = region;
      for (int i = 0; i < 3; ++i) {
        const auto next = leftOf.find({tile.corner(i + 1), tile.corner(i)});
        if (next == leftOf.end() || isKnown[next->second] ||
            isSegment(tile.corner(i), tile.corner(i + 1)))
          continue;
        isKnown[next->second] = true;
        pending.push_back(next->second);
      }
    }
  }
  tiles.erase(std::remove_if(tiles.begin(), tiles.end(),
                             [](const Tile& tile) { return tile.region == none; }),
              tiles.end());
}

bool Triangulation::splitEncroached() {
  std::set<int> encroached;
  for (const Tile& tile : tiling_.tiles) {
    for (int i = 0; i < 3; ++i) {
      const auto found = segmentAt_.find(std::minmax(tile.corner(i), tile.corner(i + 1)));
      if (found == segmentAt_.end()) continue;
      const Arc& arc = segments_[found->second].arc;
      // A right angle at the centre of a quarter circle, or in half a square, is as it should be.
      const Planar apex = tiling_.points[tile.corner(i + 2)];
      const bool isRightAngle =
          std::abs(dot(arc.from - apex, arc.to - apex)) < 1e-6 * std::norm(arc.to - arc.from);
      const bool isAtReflex = tile.corner(i + 2) < static_cast<int>(outline_.points.size());
      if ((isRightAngle ? isAtReflex && arc.isStraight() : encroaches(apex, arc)) ||
          lengthOf(arc.to - arc.from) > longestEdge_)
        encroached.insert(found->second);
    }
  }
  return splitAll(encroached);
}

/// Adds the centres of bad triangles, or splits the segments that those would crowd.
bool Triangulation::improve() {
  std::set<int> crowded;
  std::vector<Circle> circles;
  std::vector<std::pair<int, Arc>> banks;  // segments with the domain on their left
  for (const Tile& tile : tiling_.tiles) {
    const auto point = [&](int i) { return tiling_.points[tile.corner(i)]; };
    const auto segmentOf = [&](int i) {
      const auto found = segmentAt_.find(std::minmax(tile.corner(i), tile.corner(i + 1)));
      return found == segmentAt_.end() ? none : found->second;
    };
    bool isBad = false;
    bool isBent = false;
    for (int i = 0; i < 3; ++i) {
      if (segmentOf(i) != none)
        banks.emplace_back(segmentOf(i), tiling_.edge(tile.corner(i), tile.corner(i + 1)));
      const double angle = tiling_.angleAt(tile, i);
      const bool isGiven = segmentOf(i) != none && segmentOf(i + 2) != none;
      const bool isSmall = angle < smallestAngle && !isGiven;
      isBad = isBad || isSmall || angle > largestAngle ||
              lengthOf(point(i + 1) - point(i)) > longestEdge_;
      if (!isSmall ||
          angleBetween(point(i + 1) - point(i), point(i + 2) - point(i)) < smallestAngle)
        continue;
      for (const int segment :
           {segmentOf(i), segmentOf(i + 2)}) {  // it is the bulge that is at fault
        if (segment == none || segments_[segment].arc.turn() < 10 * degree) continue;
        crowded.insert(segment);
        isBent = true;
      }
    }
    if (isBad && !isBent) circles.push_back(circumcircle(point(0), point(1), point(2)));
  }

  std::stable_sort(circles.begin(), circles.end(),
                   [](const Circle& a, const Circle& b) { return a.radius > b.radius; });
  std::multimap<double, double> added;
  for (const Circle& circle : circles) {
    const Planar centre = circle.centre;
    if (std::any_of(added.lower_bound(centre.real() - circle.radius),
                    added.upper_bound(centre.real() + circle.radius), [&](const auto& near) {
                      return lengthOf(Planar(near.first, near.second) - centre) < circle.radius;
                    }))
      continue;
    bool isFree = true;
    for (const auto& [i, arc] : banks) {
      // A wall that faces away lies across a gap, and does not count.
      if (cross(arc.to - arc.from, circle.source - arc.from) <= 0) continue;
      // Behind a bulge there is more room than the chord suggests.
      const Planar shifted = centre + (arc.from + arc.to) / 2.0 - arc.at(0.5);
      if (!encroaches(centre, arc) || (!arc.isStraight() && !encroaches(shifted, arc))) continue;
      crowded.insert(i);
      isFree = false;
    }
    if (!isFree) continue;
    added.emplace(centre.real(), centre.imag());
    tiling_.points.push_back(centre);
  }
  return splitAll(crowded) || !added.empty();
}

/// In the middle; but in a sharp corner at the length of the other leg, or the two would take turns
/// for ever.
void Triangulation::split(int segment) {
  const Segment whole = segments_[segment];
  double share = 0.5;
  for (const int end : {0, 1}) {
    const int corner = whole.ends[end];
    if (corner >= static_cast<int>(outline_.points.size())) continue;
    const Planar leg = tiling_.points[whole.ends[1 - end]] - tiling_.points[corner];
    for (const Segment& other : segments_) {
      if (other.ends[0] != corner && other.ends[1] != corner) continue;
      const Planar otherLeg =
          tiling_.points[other.ends[0] + other.ends[1] - corner] - tiling_.points[corner];
      const double ratio = lengthOf(otherLeg) / lengthOf(leg);
      if (std::abs(angleBetween(leg, otherLeg)) < 50 * degree && ratio > 0.3 && ratio < 0.85)
        share = end == 0 ? ratio : 1 - ratio;
    }
  }
  const auto middle = static_cast<int>(tiling_.points.size());
  tiling_.points.push_back(whole.arc.at(share));
  segments_[segment] = {
      {whole.ends[0], middle}, whole.arc.part(0, share), whole.boundary, whole.curve};
  segments_.push_back(
      {{middle, whole.ends[1]}, whole.arc.part(share, 1), whole.boundary, whole.curve});
  segmentAt_.erase(std::minmax(whole.ends[0], whole.ends[1]));
  segmentAt_[{whole.ends[0], middle}] = segment;
  segmentAt_[{whole.ends[1], middle}] = static_cast<int>(segments_.size()) - 1;
}

bool Triangulation::splitAll(const std::set<int>& segments) {
  for (const int segment : segments) split(segment);
  return !segments.empty();
}

}  // namespace Stroma::detail
