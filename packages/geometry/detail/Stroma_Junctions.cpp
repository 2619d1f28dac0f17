#include "detail/Stroma_Junctions.hpp"

#include <fmt/format.h>
#include <boost/math/tools/minima.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Limits.hpp"

namespace Stroma::detail {
namespace {

/// Points that are nearer than this share of the domain's size are one.
constexpr double joinDistance = 1e-8;
/// No edge may be shorter than this share, or its ends could be joined.
constexpr double shortestEdge = 3e-8;
/// Curves that stay this far apart do not touch.
constexpr double touchDistance = 1e-10;
/// A point that has moved this far to reach a curve was not on it.
constexpr double roundOffDistance = 1e-14;

/// The gap between two tame arcs is smooth, and so many steps show where it closes.
constexpr int gapSteps = 16;
/// Within this share of a common end, arcs may run together to round-off, as at a cusp.
constexpr double nearCommonEnd = 1e-3;
/// Messages round a point to this share of the size.
constexpr double shownPrecision = 1e-12;

struct Meeting {
  Planar point;
  bool crosses;
};

/// Where the inside of a meets that of b. `skips` tells which of a's ends b has too.
std::optional<Meeting> meetingOf(const Arc& a, const Arc& b, const std::array<bool, 2>& skips,
                                 double size) {
  const auto gapAt = [&](double s) {
    const Planar point = a.at(s);
    return b.heightOf(point, b.footOf(point));
  };
  const auto liesOnB = [&](double s) {
    return lengthOf(b.at(b.footOf(a.at(s))) - a.at(s)) < joinDistance * size;
  };
  const int steps = a.isStraight() && b.isStraight() ? 1 : gapSteps;
  if (steps == 1 && (skips[0] || skips[1])) return std::nullopt;
  std::vector<double> shares;
  std::vector<double> gaps;
  for (int i = 0; i <= steps; ++i) {
    shares.push_back(std::clamp(1.0 * i / steps, skips[0] ? nearCommonEnd : 0,
                                skips[1] ? 1 - nearCommonEnd : 1));
    gaps.push_back(gapAt(shares.back()));
  }
  const double touch = touchDistance * size;
  for (int i = 0, last = none; i <= steps; ++i) {
    if (std::abs(gaps[i]) <= touch) continue;
    if (last != none && gaps[last] * gaps[i] < 0) {
      std::array ends{shares[last], shares[i]};
      for (int step = 0; step < std::numeric_limits<double>::digits; ++step)
        ends[gapAt((ends[0] + ends[1]) / 2) * gaps[i] > 0 ? 1 : 0] = (ends[0] + ends[1]) / 2;
      if (liesOnB(ends[0])) return Meeting{a.at(ends[0]), true};
    }
    last = i;
  }
  for (int i = 0; i <= steps && steps > 1; ++i) {
    const int middle = std::clamp(i, 1, steps - 1);
    const auto [low, high] = std::pair(std::max(i - 1, 0), std::min(i + 1, steps));
    const bool mayClose =
        std::abs(gaps[i]) <=
        std::min({std::abs(gaps[low]), std::abs(gaps[high]),
                  std::abs(gaps[middle - 1] - 2 * gaps[middle] + gaps[middle + 1])});
    if (!mayClose || (i == 0 && skips[0]) || (i == steps && skips[1])) continue;
    const double sign = std::copysign(1, gaps[low] + gaps[high]);
    const auto [s, least] = boost::math::tools::brent_find_minima(
        [&](double t) { return sign * gapAt(t); }, shares[low], shares[high],
        std::numeric_limits<double>::digits);
    const double foot = b.footOf(a.at(s));
    if (least > joinDistance * size || foot == 0 || foot == 1) continue;
    return Meeting{a.at(s), least < -joinDistance * size};
  }
  return std::nullopt;
}

std::vector<Rectangle> boxesOf(const Outline& outline) {
  std::vector<Rectangle> boxes;
  for (const Segment& segment : outline.segments)
    boxes.push_back(boxAbout(segment.arc, joinDistance * outline.size));
  return boxes;
}

}  // namespace

Network::Network(const std::vector<Curve>& curves) {
  for (const Curve& curve : curves) parts.push_back(&curve.parts());
  number();
  cutAtPoints();
  mergeTwins();
  if (findTouches()) cutAtPoints();
}

void Network::refuse(int curve, const std::string& reason) const {
  throw InputError(curveParameter(parts[curve]->name), reason);
}

/// Gives ends that coincide one point. Those of straight lines come first, as they are exact.
void Network::number() {
  std::vector<Segment>& segments = outline.segments;
  std::vector<std::array<std::size_t, 2>> ranges;
  for (const CurveParts* curve : parts) {
    if (curve->name.empty()) throw InputError("Problem/Curves", "every curve needs a name.");
    for (const Arc& arc : curve->arcs) {
      segments.push_back({{}, arc});
      curvesAlong.push_back({static_cast<int>(ranges.size())});
      outline.size = std::max({outline.size, lengthOf(arc.from - segments[0].arc.from),
                               lengthOf(arc.to - segments[0].arc.from)});
    }
    ranges.push_back({segments.size() - curve->arcs.size(), segments.size() - 1});
  }
  if (segments.size() > limits::arcs)
    throw InputError("Problem/Curves", fmt::format("the limit is {} edges.", limits::arcs));
  if (!(outline.size >= limits::smallestScale && outline.size <= limits::largestScale))
    throw InputError("Problem/Curves", fmt::format("the size must be from {} to {}.",
                                                   limits::smallestScale, limits::largestScale));

  std::vector<Planar>& points = outline.points;
  std::multimap<double, int> byX;
  const double reach = joinDistance * outline.size;
  const auto pointAt = [&](Planar end) {
    for (auto near = byX.lower_bound(end.real() - reach);
         near != byX.upper_bound(end.real() + reach); ++near) {
      if (lengthOf(points[near->second] - end) <= reach) return near->second;
    }
    points.push_back(end);
    return byX.emplace(end.real(), points.size() - 1)->second;
  };
  std::vector<double> leastShift(parts.size(), HUGE_VAL);
  for (const bool straight : {true, false}) {
    for (std::size_t i = 0; i < segments.size(); ++i) {
      Arc& arc = segments[i].arc;
      if (arc.isStraight() != straight) continue;
      const auto [from, to] = segments[i].ends = {pointAt(arc.from), pointAt(arc.to)};
      double& shift = leastShift[curvesAlong[i][0]];
      shift = std::min(shift, lengthOf(arc.from - points[from]));
      arc.from = points[from];
      arc.to = points[to];
      if (arc.chord() < shortestEdge * outline.size)
        refuse(curvesAlong[i][0],
               fmt::format("its edge at {} has no length: the least is {:g} of the domain's size.",
                           describe(arc.from), shortestEdge));
    }
  }
  for (const auto& [first, last] : ranges) {
    const auto curve = static_cast<int>(endsOf.size());
    endsOf.push_back({segments[first].ends[0], segments[last].ends[1]});
    const double roundOff = roundOffDistance * (outline.size + lengthOf(segments[first].arc.from));
    if (isClosed(curve) && leastShift[curve] > roundOff)
      refuse(curve, fmt::format("at {} it runs within {:g} of the domain's size of another curve, "
                                "and the gap is too narrow.",
                                describe(segments[first].arc.from), joinDistance));
  }
}

void Network::cut(int segment, double share, int point) {
  outline.cut(segment, share, point);
  curvesAlong.push_back(curvesAlong[segment]);
}

void Network::cutAtPoints() {
  const double reach = joinDistance * outline.size;
  std::vector<Rectangle> spots;
  for (const Planar point : outline.points) spots.push_back(boxAbout(point, 0));
  const BoxIndex index(spots);
  for (int i = 0; i < static_cast<int>(outline.segments.size()); ++i) {
    // The cut that is furthest along comes first, so that the rest needs none.
    std::vector<std::pair<double, int>> cuts;
    for (const int point : index.meeting(boxAbout(outline.segments[i].arc, reach))) {
      const auto& [ends, arc, boundary, regions] = outline.segments[i];
      if (point == ends[0] || point == ends[1]) continue;
      const double foot = arc.footOf(outline.points[point]);
      if (foot > 0 && foot < 1 && lengthOf(arc.at(foot) - outline.points[point]) <= reach)
        cuts.emplace_back(foot, point);
    }
    std::sort(cuts.rbegin(), cuts.rend());
    double length = 1;
    for (const auto& [foot, point] : cuts) cut(i, foot / std::exchange(length, foot), point);
  }
}

void Network::mergeTwins() {
  std::vector<Segment> kept;
  std::vector<std::vector<int>> along;
  std::multimap<std::pair<int, int>, std::size_t> between;
  for (std::size_t i = 0; i < outline.segments.size(); ++i) {
    const Segment& segment = outline.segments[i];
    const std::pair key = std::minmax({segment.ends[0], segment.ends[1]});
    const auto [first, last] = between.equal_range(key);
    const auto twin = std::find_if(first, last, [&](const auto& entry) {
      const Arc& arc = kept[entry.second].arc;
      const auto isOn = [&](double s) {
        return lengthOf(arc.at(arc.footOf(segment.arc.at(s))) - segment.arc.at(s)) <
               2 * joinDistance * outline.size;
      };
      return isOn(1.0 / 3) && isOn(2.0 / 3);
    });
    const int curve = curvesAlong[i][0];
    if (twin == last) {
      between.emplace(key, kept.size());
      kept.push_back(segment);
      along.push_back({curve});
      continue;
    }
    std::vector<int>& curves = along[twin->second];
    const bool isWall = parts[curve]->role == CurveParts::Role::Wall;
    if (std::count(curves.begin(), curves.end(), curve) > 0 ||
        (isWall && parts[curves[0]]->role == CurveParts::Role::Wall))
      refuse(curve,
             fmt::format(R"(at {} it runs along "{}". Only the border of a region may do that.)",
                         describe(segment.arc.at(0.5)), parts[curves[0]]->name));
    curves.insert(isWall ? curves.begin() : curves.end(), curve);
    if (segment.arc.isStraight() || (isWall && !kept[twin->second].arc.isStraight()))
      kept[twin->second] = segment;
  }
  outline.segments = std::move(kept);
  curvesAlong = std::move(along);
}

bool Network::findTouches() {
  const std::vector<Segment>& segments = outline.segments;
  const std::vector<Rectangle> boxes = boxesOf(outline);
  const BoxIndex index(boxes);
  const std::size_t known = outline.points.size();
  for (int i = 0; i < static_cast<int>(segments.size()); ++i) {
    for (const int j : index.meeting(boxes[i])) {
      if (std::pair(segments[j].arc.chord(), j) <= std::pair(segments[i].arc.chord(), i)) continue;
      const auto isShared = [&](int end) {
        return end == segments[j].ends[0] || end == segments[j].ends[1];
      };
      const auto meeting =
          meetingOf(segments[i].arc, segments[j].arc,
                    {isShared(segments[i].ends[0]), isShared(segments[i].ends[1])}, outline.size);
      if (!meeting) continue;
      const auto isThere = [&](Planar point) {
        return lengthOf(point - meeting->point) < std::sqrt(joinDistance) * segments[i].arc.chord();
      };
      if (!meeting->crosses && std::none_of(outline.points.begin() + static_cast<long>(known),
                                            outline.points.end(), isThere))
        outline.points.push_back(meeting->point);
      if (!meeting->crosses) continue;
      const auto [earlier, later] = std::minmax(curvesAlong[i][0], curvesAlong[j][0]);
      const Planar steps = meeting->point / (shownPrecision * outline.size);
      refuse(later,
             fmt::format("it crosses {} at {}.",
                         earlier == later ? "itself" : '"' + parts[earlier]->name + '"',
                         describe(shownPrecision * outline.size *
                                  Planar(std::round(steps.real()), std::round(steps.imag())))));
    }
  }
  return outline.points.size() > known;
}

}  // namespace Stroma::detail
