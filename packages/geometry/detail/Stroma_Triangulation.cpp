#include "detail/Stroma_Triangulation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Limits.hpp"

namespace Stroma::detail {
namespace {

constexpr double degree = M_PI / 180;
/// Skinnier triangles cost more in degrees than better ones do in patches.
constexpr double smallestAngle = 20 * degree;
constexpr double largestAngle = 140 * degree;
/// Beside a bulge the angle may be smaller, as cutting the arc would make skinnier triangles still.
constexpr double smallestTrueAngle = 10 * degree;
/// No patch serves a corner that is wider than this.
constexpr double flatAngle = 165 * degree;
/// A segment is crowded by a point that sees it under more than this: Chew's lens, which makes
/// fewer triangles than a circle does.
constexpr double crowdingAngle = 115 * degree;
/// An arc that turns by more than this is to blame for a small angle beside it.
constexpr double notableTurn = 10 * degree;
/// A point is too near the bulge of an arc within this many times its height.
constexpr double bulgeMargin = 1.25;
/// The legs of a corner that is sharper than this are cut at the same length, if that is between
/// these shares of one.
constexpr double sharpCorner = 50 * degree;
constexpr std::array legShares{0.3, 0.85};
/// Round-off in coordinates stays below this share of a side.
constexpr double squareWithin = 1e-9;
constexpr int mostRounds = 300;

bool crowds(Planar point, const Arc& arc) {
  return std::abs(angleBetween(arc.from - point, arc.to - point)) > crowdingAngle;
}

/// Whether a point makes two squares with the halves of a straight segment, as in an L. Rectangles
/// are the cheapest patches.
bool makesSquares(Planar point, const Arc& arc) {
  const Planar half = (arc.to - arc.from) / 2.0;
  return arc.isStraight() &&
         lengthOf(arc.from + half * Planar(1, 1) - point) < squareWithin * lengthOf(half);
}

struct Circle {
  Planar centre;
  double radius;
  int triangle;
};

Circle circumcircle(Planar a, Planar b, Planar c, int triangle) {
  const Planar u = b - a;
  const Planar v = c - a;
  const Planar offset = Planar(0, 1) * (std::norm(v) * u - std::norm(u) * v) / (2 * cross(u, v));
  return {a + offset, lengthOf(offset), triangle};
}

}  // namespace

Triangulation::Triangulation(Framework framework, double longestEdge)
    : framework_(std::move(framework)),
      longestEdge_(longestEdge),
      givenPoints_(framework_.points.size()) {}

Tiling Triangulation::refine() {
  const std::size_t mostSegments = 10 * framework_.segments.size() + limits::addedSegments;
  for (int round = 0; round < mostRounds && framework_.points.size() < limits::meshPoints &&
                      framework_.segments.size() < mostSegments;
       ++round) {
    if (constrain() || splitCoveringArcs()) continue;
    label();
    if (splitEncroached() || improve()) continue;
    Tiling tiling;
    tiling.points = framework_.points;
    for (const Segment& segment : framework_.segments)
      tiling.setEdge(segment.ends[0], segment.ends[1], segment.arc, segment.boundary);
    for (int side = 0; side < mesh_->sides(); side += 3) {
      if (regions_[side / 3] != none)
        tiling.tiles.push_back(
            {{mesh_->startOf(side), mesh_->startOf(side + 1), mesh_->startOf(side + 2)},
             regions_[side / 3]});
    }
    return tiling;
  }
  throw InputError("Problem/Curves",
                   fmt::format("the domain cannot be meshed near {}: a gap or a corner is too "
                               "narrow there, or Mesh/Size too small.",
                               describe(framework_.points.back())));
}

bool Triangulation::splitIfCurved(int a, int b) {
  for (int segment = 0; segment < static_cast<int>(framework_.segments.size()); ++segment) {
    const auto& [ends, arc, boundary, regions] = framework_.segments[segment];
    if (std::minmax(ends[0], ends[1]) == std::minmax(a, b))
      return arc.turn() >= degree && splitAll({segment});
  }
  return false;
}

Arc Triangulation::arcOf(int side) const {
  return edgeAt_[side] != none ? framework_.arcOf(edgeAt_[side])
                               : Arc(corner(side), corner(Delaunay::next(side)));
}

/// Makes the chords of all segments, and the rungs that triangles meet, sides. It splits those that
/// are in each other's way.
bool Triangulation::constrain() {
  std::map<std::pair<int, int>, int> segmentAt;
  std::set<int> faulty;
  for (int segment = 0; segment < static_cast<int>(framework_.segments.size()); ++segment) {
    const auto& [ends, arc, boundary, regions] = framework_.segments[segment];
    const auto [known, isNew] = segmentAt.try_emplace(std::minmax(ends[0], ends[1]), segment);
    if (!isNew) faulty.insert({segment, known->second});
    if (arc.chord() > longestEdge_) faulty.insert(segment);
  }
  if (splitAll(faulty)) return true;
  std::map<std::pair<int, int>, int> rungs;  // with their strip on the left
  for (HalfEdge edge = 0; edge < framework_.halfEdges(); ++edge) {
    if (framework_.hasStrip(edge))
      rungs[{framework_.endOf(edge), framework_.startOf(framework_.oppositeOf(edge))}] =
          framework_.regionOf(edge);
  }
  openRungs_.clear();
  for (const auto& [ends, region] : rungs) {
    if (rungs.count({ends.second, ends.first}) == 0)
      openRungs_.push_back({ends.second, ends.first, region});
  }

  mesh_.emplace(framework_.points);
  std::optional<Planar> fault;
  const auto fix = [&](int from, int to, int segment) {
    const std::optional<std::array<int, 2>> obstacle = mesh_->fix(from, to);
    if (!obstacle) return;
    fault = framework_.points[(*obstacle)[0]];
    const auto other = segmentAt.find(std::minmax((*obstacle)[0], (*obstacle)[1]));
    for (const int culprit : {segment, other != segmentAt.end() ? other->second : none}) {
      if (culprit != none && !framework_.segments[culprit].arc.isStraight()) faulty.insert(culprit);
    }
  };
  for (const auto& [ends, segment] : segmentAt) fix(ends.first, ends.second, segment);
  for (const auto& [from, to, region] : openRungs_) fix(from, to, none);
  if (fault && !splitAll(faulty))
    throw InputError(
        "Problem/Curves",
        fmt::format("the domain cannot be meshed near {}: two curves cross or nearly touch there.",
                    describe(*fault)));
  if (fault) return true;
  edgeAt_.assign(mesh_->sides(), none);
  for (HalfEdge edge = 0; edge < framework_.halfEdges(); ++edge)
    edgeAt_[mesh_->sideBetween(framework_.startOf(edge), framework_.endOf(edge))] = edge;
  return false;
}

/// A point between an arc and its chord would be taken for one on the wrong side.
bool Triangulation::splitCoveringArcs() {
  std::set<int> covering;
  for (int side = 0; side < mesh_->sides(); ++side) {
    const HalfEdge edge = edgeAt_[side];
    const auto apex = static_cast<std::size_t>(mesh_->endOf(Delaunay::next(side)));
    if (edge == none || framework_.segments[edge / 2].arc.isStraight() ||
        apex >= framework_.points.size())
      continue;
    if (framework_.hasStrip(edge) &&
        (static_cast<int>(apex) == framework_.startOf(framework_.oppositeOf(edge)) ||
         static_cast<int>(apex) == framework_.endOf(framework_.oppositeOf(edge))))
      continue;
    const Arc arc = arcOf(side);
    const Arc chord(arc.from, arc.to);
    const double foot = arc.footOf(framework_.points[apex]);
    if (foot > 0 && foot < 1 &&
        chord.heightOf(framework_.points[apex], 0) < bulgeMargin * chord.heightOf(arc.at(foot), 0))
      covering.insert(edge / 2);
  }
  return splitAll(covering);
}

/// Triangles that no fixed side parts are in the same region.
void Triangulation::label() {
  regions_.assign(mesh_->sides() / 3, none);
  const auto flood = [&](int first, int region) {
    for (std::vector<int> pending{first / 3}; !pending.empty() && region != none;) {
      const int triangle = pending.back();
      pending.pop_back();
      if (std::exchange(regions_[triangle], region) != none) continue;
      for (int side = 3 * triangle; side < 3 * triangle + 3; ++side) {
        if (!mesh_->isFixed(side) && mesh_->twinOf(side) != none)
          pending.push_back(mesh_->twinOf(side) / 3);
      }
    }
  };

  for (const auto& [from, to, region] : openRungs_) {
    const int side = mesh_->sideBetween(from, to);

    if (edgeAt_[side] == none) flood(side, region);
  }
  // A segment may be the rung of a strip on both of its sides.
  std::set<std::pair<int, int>> rungs;
  for (HalfEdge edge = 0; edge < framework_.halfEdges(); ++edge) {
    if (framework_.hasStrip(edge))
      rungs.emplace(framework_.endOf(edge), framework_.startOf(framework_.oppositeOf(edge)));
  }
  for (int side = 0; side < mesh_->sides(); ++side) {
    const HalfEdge edge = edgeAt_[side];
    if (edge != none && !framework_.hasStrip(edge) &&
        rungs.count({mesh_->startOf(side), mesh_->endOf(side)}) == 0)
      flood(side, framework_.regionOf(edge));
  }
  for (int side = 0; side < mesh_->sides(); ++side) {
    if (regions_[side / 3] != none &&
        static_cast<std::size_t>(mesh_->startOf(side)) >= framework_.points.size())
      throw InputError("Problem/Curves",
                       "the domain cannot be meshed: its walls cross, or do not close.");
  }
}

bool Triangulation::splitEncroached() {
  std::set<int> encroached;
  for (int side = 0; side < mesh_->sides(); ++side) {
    if (edgeAt_[side] == none || regions_[side / 3] == none) continue;
    const int after = Delaunay::next(side);
    const bool isInCorner = mesh_->isFixed(after) && mesh_->isFixed(Delaunay::next(after));
    const Planar apex = corner(Delaunay::next(after));
    const bool isGiven = static_cast<std::size_t>(mesh_->endOf(after)) < givenPoints_;
    if (!isInCorner && (crowds(apex, arcOf(side)) || (isGiven && makesSquares(apex, arcOf(side)))))
      encroached.insert(edgeAt_[side] / 2);
  }
  return splitAll(encroached);
}

std::optional<std::set<int>> Triangulation::crowdedBy(Planar point, int triangle) const {
  std::set<int> crowded;
  std::set<int> cavity{triangle};
  for (std::vector<int> pending{triangle}; !pending.empty();) {
    const int first = 3 * pending.back();
    pending.pop_back();
    for (int side = first; side < first + 3; ++side) {
      if (!mesh_->isFixed(side)) {
        const int next = mesh_->twinOf(side) / 3;
        const Circle circle =
            circumcircle(corner(3 * next), corner(3 * next + 1), corner(3 * next + 2), next);
        if (lengthOf(point - circle.centre) < circle.radius && cavity.insert(next).second)
          pending.push_back(next);
        continue;
      }
      // A bulge takes room, or leaves more than its chord suggests.
      const Arc arc = arcOf(side);
      const Planar shifted = point - arc.bulge(0.5, 0.5).value;
      if (cross(arc.to - arc.from, point - arc.from) > 0 && !crowds(point, arc) &&
          (cross(arc.to - arc.from, shifted - arc.from) > 0 ||
           dot(arc.from - point, arc.to - point) > 0) &&
          !crowds(shifted, arc))
        continue;
      if (edgeAt_[side] == none || framework_.isRung(edgeAt_[side] / 2)) return std::nullopt;
      crowded.insert(edgeAt_[side] / 2);
    }
  }
  return crowded;
}

/// Adds the centres of bad triangles, or splits the segments that those would crowd.
bool Triangulation::improve() {
  std::set<int> crowded;
  std::vector<Circle> circles;
  std::set<int> flat;
  for (int first = 0; first < mesh_->sides(); first += 3) {
    if (regions_[first / 3] == none) continue;
    bool isBad = false;
    bool isBent = false;
    bool isFlat = false;
    for (int side = first; side < first + 3; ++side) {
      const int before = Delaunay::next(Delaunay::next(side));
      const Arc out = arcOf(side);
      const Arc in = arcOf(before);
      const double ofChords = angleBetween(out.to - out.from, in.from - in.to);
      const double angle = ofChords + angleBetween(out.tangent(0), out.to - out.from) +
                           angleBetween(in.to - in.from, in.tangent(1));
      const bool isSmall = (ofChords < smallestAngle || angle < smallestTrueAngle) &&
                           !(mesh_->isFixed(side) && mesh_->isFixed(before));
      isBad = isBad || isSmall || angle > largestAngle || out.chord() > longestEdge_;
      isFlat = isFlat || angle > flatAngle;
      if (!isSmall || ofChords < smallestAngle) continue;
      for (const HalfEdge edge : {edgeAt_[side], edgeAt_[before]}) {
        if (edge == none || framework_.segments[edge / 2].arc.turn() < notableTurn) continue;
        crowded.insert(edge / 2);
        isBent = true;
      }
    }
    if (isFlat) flat.insert(first / 3);
    if (isBad && !isBent)
      circles.push_back(
          circumcircle(corner(first), corner(first + 1), corner(first + 2), first / 3));
  }

  std::stable_sort(circles.begin(), circles.end(),
                   [](const Circle& a, const Circle& b) { return a.radius > b.radius; });
  std::multimap<double, double> added;
  std::vector<Planar> centres;
  for (const Circle& circle : circles) {
    const Planar centre = circle.centre;
    const auto isNear = [&](const auto& near) {
      return lengthOf(Planar(near.first, near.second) - centre) < circle.radius;
    };
    if (std::any_of(added.lower_bound(centre.real() - circle.radius),
                    added.upper_bound(centre.real() + circle.radius), isNear))
      continue;
    const std::optional<std::set<int>> segments = crowdedBy(centre, circle.triangle);
    if (!segments && flat.count(circle.triangle) != 0)
      centres.push_back((corner(3 * circle.triangle) + corner(3 * circle.triangle + 1) +
                         corner(3 * circle.triangle + 2)) /
                        3.0);
    if (!segments) continue;
    crowded.insert(segments->begin(), segments->end());
    if (!segments->empty()) continue;
    added.emplace(centre.real(), centre.imag());
    centres.push_back(centre);
  }
  framework_.points.insert(framework_.points.end(), centres.begin(), centres.end());
  return splitAll(crowded) || !centres.empty();
}

/// The middle; but in a sharp corner the length of the other leg, or the two would take turns for
/// ever.
double Triangulation::shareFor(int segment, const std::vector<std::vector<HalfEdge>>& stars) const {
  double share = 0.5;
  for (const HalfEdge edge : {2 * segment, 2 * segment + 1}) {
    const auto start = static_cast<std::size_t>(framework_.startOf(edge));
    if (start >= givenPoints_) continue;
    const Planar leg = framework_.points[framework_.endOf(edge)] - framework_.points[start];
    for (const HalfEdge other : stars[start]) {
      const Planar otherLeg = framework_.points[framework_.endOf(other)] - framework_.points[start];
      const double ratio = lengthOf(otherLeg) / lengthOf(leg);
      if (std::abs(angleBetween(leg, otherLeg)) < sharpCorner && ratio > legShares[0] &&
          ratio < legShares[1])
        share = edge % 2 == 0 ? ratio : 1 - ratio;
    }
  }
  return share;
}

bool Triangulation::splitAll(const std::set<int>& segments) {
  if (segments.empty()) return false;
  const std::vector<std::vector<HalfEdge>> stars = framework_.stars();
  std::vector<std::pair<std::array<int, 2>, double>> plans;
  plans.reserve(segments.size());
  for (const int segment : segments)
    plans.emplace_back(framework_.segments[segment].ends, shareFor(segment, stars));
  bool isSplit = false;
  auto plan = plans.begin();
  for (const int segment : segments) {
    // A strip may have passed on a cut already.
    const auto [ends, share] = *plan++;
    isSplit =
        (framework_.segments[segment].ends == ends && framework_.split(segment, share)) || isSplit;
  }
  return isSplit;
}

}  // namespace Stroma::detail
