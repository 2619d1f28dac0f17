#include "detail/Stroma_Outline.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Limits.hpp"

namespace Stroma::detail {
namespace {

// As shares of the size of the domain.
constexpr double joinDistance = 1e-8;
constexpr double touchDistance = 1e-10;
constexpr double shortestEdge = 1e-7;

/// The share of the chord at which it is nearest to a point.
double footOf(Planar point, const Arc& arc) {
  return std::clamp(dot(point - arc.from, arc.to - arc.from) / std::norm(arc.to - arc.from), 0.0,
                    1.0);
}

double distanceToChord(Planar point, const Arc& arc) {
  return lengthOf(point - arc.from - footOf(point, arc) * (arc.to - arc.from));
}

/// Whether a strip wider than `reach` shows between two arcs, across the line of their middles.
bool lieApart(const Arc& a, const Arc& b, double reach) {
  const Planar direction = (b.from - a.from) + (b.to - a.to);
  return -b.extentAlong(-direction, a.from) - a.extentAlong(direction, a.from) >
         reach * lengthOf(direction);
}

/// A point where two arcs come within `reach` of each other.
std::optional<Planar> contactOf(const Arc& a, const Arc& b, double reach) {
  if (lieApart(a, b, reach)) return std::nullopt;
  const double before = cross(b.to - b.from, a.from - b.from);
  const double after = cross(b.to - b.from, a.to - b.from);
  std::vector<std::pair<double, Planar>> gaps{{distanceToChord(a.from, b), a.from},
                                              {distanceToChord(a.to, b), a.to},
                                              {distanceToChord(b.from, a), b.from},
                                              {distanceToChord(b.to, a), b.to}};
  if (before * after < 0) {
    const Planar crossing = a.from + before / (before - after) * (a.to - a.from);
    gaps.emplace_back(distanceToChord(crossing, b), crossing);
  }
  const auto [gap, point] = *std::min_element(gaps.begin(), gaps.end(),
                                              [](auto& p, auto& q) { return p.first < q.first; });
  if (gap > reach + a.sag() + b.sag()) return std::nullopt;
  if (a.sag() + b.sag() <= reach) return point;
  if (a.sag() < b.sag()) return contactOf(b, a, reach);
  const std::optional<Planar> first = contactOf(a.part(0, 0.5), b, reach);
  return first ? first : contactOf(a.part(0.5, 1), b, reach);
}

/// The angle through which an arc turns as seen from a point.
double sweepOf(const Arc& arc, Planar point, int depth = 0) {
  if (depth == 30 || distanceToChord(point, arc) >= 2 * arc.sag())
    return angleBetween(arc.from - point, arc.to - point);
  return sweepOf(arc.part(0, 0.5), point, depth + 1) + sweepOf(arc.part(0.5, 1), point, depth + 1);
}

int numberOf(const std::string& name, Names& names) {
  const auto position = std::find(names.begin(), names.end(), name) - names.begin();
  if (position == static_cast<std::ptrdiff_t>(names.size())) names.push_back(name);
  return static_cast<int>(position);
}

}  // namespace

Outline::Outline(const std::vector<Curve>& curves) {
  if (std::all_of(curves.begin(), curves.end(),
                  [](const Curve& curve) { return curve.parts().isRegion; }))
    throw InputError("Problem/Curves",
                     "give at least one curve that is not a Region, as the outline.");
  number(curves);
  traceLoops(curves);
  mergeSharedEdges();
  requireNoCrossing();
  requireNesting();
}

int Outline::regionAt(Planar point) const {
  int region = none;
  for (const Loop& loop : loops_) {
    if (!loop.holds(point)) continue;
    if (loop.region == none) return none;
    region = loop.region;
  }
  return region;
}

bool Outline::Loop::holds(Planar point) const {
  double sweep = 0;
  for (const Arc& arc : arcs) sweep += sweepOf(arc, point);
  return std::abs(sweep) > M_PI;
}

/// Gives ends that coincide one point. Those of straight lines come first, as they are exact.
void Outline::number(const std::vector<Curve>& curves) {
  for (const Curve& curve : curves) {
    const CurveParts& parts = curve.parts();
    if (parts.name.empty()) throw InputError("Problem/Curves", "every curve needs a name.");
    const int boundary = parts.isRegion ? none : numberOf(parts.name, boundaries);
    for (const Arc& arc : parts.arcs) {
      segments.push_back({{}, arc, boundary, static_cast<int>(curveNames.size())});
      size = std::max({size, lengthOf(arc.from - segments[0].arc.from),
                       lengthOf(arc.to - segments[0].arc.from)});
    }
    curveNames.push_back(parts.name);
  }
  if (segments.size() > limits::arcs)
    throw InputError("Problem/Curves", fmt::format("the limit is {} edges.", limits::arcs));
  if (!(size >= limits::smallestScale && size <= limits::largestScale))
    throw InputError("Problem/Curves", fmt::format("the size must be from {} to {}.",
                                                   limits::smallestScale, limits::largestScale));

  std::multimap<double, int> byX;
  const double reach = joinDistance * size;
  const auto pointAt = [&](Planar end) {
    for (auto near = byX.lower_bound(end.real() - reach);
         near != byX.upper_bound(end.real() + reach); ++near) {
      if (lengthOf(points[near->second] - end) <= reach) return near->second;
    }
    points.push_back(end);
    return byX.emplace(end.real(), points.size() - 1)->second;
  };
  for (const bool straight : {true, false}) {
    for (Segment& segment : segments) {
      Arc& arc = segment.arc;
      if (arc.isStraight() != straight) continue;
      segment.ends = {pointAt(arc.from), pointAt(arc.to)};
      arc.from = points[segment.ends[0]];
      arc.to = points[segment.ends[1]];
      if (lengthOf(arc.to - arc.from) < shortestEdge * size) {
        refuse(segment.curve,
               fmt::format("its edge at {} has no length: the least is {:g} of the domain's size.",
                           describe(arc.from), shortestEdge));
      }
    }
  }
}

void Outline::traceLoops(const std::vector<Curve>& curves) {
  // The walls together, then each region by itself.
  std::map<int, std::vector<int>> groups;
  for (std::size_t i = 0; i < segments.size(); ++i)
    groups[segments[i].boundary == none ? segments[i].curve : none].push_back(static_cast<int>(i));
  std::vector<bool> isUsed(segments.size());
  for (const auto& [regionCurve, members] : groups) {
    std::vector<std::vector<int>> meeting(points.size());
    for (const int i : members) {
      for (const int end : segments[i].ends) meeting[end].push_back(i);
    }
    for (std::size_t point = 0; point < points.size(); ++point) {
      const std::vector<int>& here = meeting[point];
      if (here.empty() || here.size() == 2) continue;
      const int curve = segments[here[0]].curve;
      if (here.size() > 2) {
        refuse(curve,
               fmt::format(R"({} ends meet at {}, one of them of "{}". Curves must join in pairs.)",
                           here.size(), describe(points[point]),
                           curveNames[segments[here.back()].curve]));
      }
      std::size_t nearest = point;
      const auto gapTo = [&](std::size_t i) {
        return i == point ? HUGE_VAL : lengthOf(points[i] - points[point]);
      };
      for (std::size_t i = 0; i < points.size(); ++i) {
        if (meeting[i].size() % 2 == 1 && gapTo(i) < gapTo(nearest)) nearest = i;
      }
      refuse(
          curve,
          fmt::format(
              R"(it leaves a gap at its end {}. The nearest loose end is that of "{}" at {}, {:.2g} away.)",
              describe(points[point]), curveNames[segments[meeting[nearest][0]].curve],
              describe(points[nearest]), gapTo(nearest)));
    }
    for (const int i : members) {
      if (isUsed[i]) continue;
      followLoop(i, meeting, isUsed);
      if (regionCurve != none)
        loops_.back().region = numberOf(curves[regionCurve].parts().name, regions);
    }
  }
}

void Outline::followLoop(std::size_t first, const std::vector<std::vector<int>>& meeting,
                         std::vector<bool>& isUsed) {
  Loop& loop = loops_.emplace_back();
  loop.curve = segments[first].curve;
  const Planar origin = segments[first].arc.from;
  for (int i = static_cast<int>(first), point = segments[i].ends[0]; !isUsed[i];) {
    isUsed[i] = true;
    const bool isForward = segments[i].ends[0] == point;
    const Arc& arc =
        loop.arcs.emplace_back(isForward ? segments[i].arc : segments[i].arc.reversed());
    for (int k = 0; k < 16; ++k)
      loop.area += cross(arc.at(k / 16.0) - origin, arc.at((k + 1) / 16.0) - origin) / 2;
    point = segments[i].ends[isForward ? 1 : 0];
    i = meeting[point][meeting[point][0] == i ? 1 : 0];
  }
  loop.area = std::abs(loop.area);
}

/// Cuts straight edges where a region's corner lies on them, or they on a region's edge, and keeps
/// one of the edges that then coincide.
void Outline::mergeSharedEdges() {
  if (regions.size() == 1) return;
  std::vector<bool> isOfRegion(points.size());
  for (const Segment& segment : segments) {
    for (const int end : segment.ends)
      isOfRegion[end] = isOfRegion[end] || segment.boundary == none;
  }
  for (std::size_t i = 0; i < segments.size(); ++i) {
    for (int point = 0; point < static_cast<int>(points.size()) && segments[i].arc.isStraight();
         ++point) {
      Segment whole = segments[i];
      if ((whole.boundary != none && !isOfRegion[point]) || point == whole.ends[0] ||
          point == whole.ends[1] || distanceToChord(points[point], whole.arc) > joinDistance * size)
        continue;
      segments[i].ends[1] = whole.ends[0] = point;
      segments[i].arc.to = whole.arc.from = points[point];
      segments.push_back(whole);
    }
  }
  std::stable_partition(segments.begin(), segments.end(),
                        [](const Segment& s) { return s.boundary != none; });
  std::map<std::pair<int, int>, Planar> middles;
  const auto isRepeat = [&](const Segment& segment) {
    const auto [known, isNew] =
        middles.try_emplace(std::minmax(segment.ends[0], segment.ends[1]), segment.arc.at(0.5));
    return !isNew && segment.boundary == none &&
           lengthOf(known->second - segment.arc.at(0.5)) < joinDistance * size;
  };
  segments.erase(std::remove_if(segments.begin(), segments.end(), isRepeat), segments.end());
}

void Outline::requireNoCrossing() const {
  const auto leftOf = [](const Arc& arc) {
    return std::min(arc.from.real(), arc.to.real()) - arc.sag();
  };
  std::vector<Segment> sorted = segments;
  std::sort(sorted.begin(), sorted.end(),
            [&](const Segment& a, const Segment& b) { return leftOf(a.arc) < leftOf(b.arc); });
  // Without the very ends that it shares with the other.
  const auto trimmed = [&](const Segment& own, const Segment& with) {
    const auto cut = [&](int end) {
      return end == with.ends[0] || end == with.ends[1]
                 ? std::min(1e-6 * size / lengthOf(own.arc.to - own.arc.from), 0.25)
                 : 0;
    };
    return cut(own.ends[0]) + cut(own.ends[1]) == 0
               ? own.arc
               : own.arc.part(cut(own.ends[0]), 1 - cut(own.ends[1]));
  };
  for (auto a = sorted.begin(); a != sorted.end(); ++a) {
    const double right =
        std::max(a->arc.from.real(), a->arc.to.real()) + a->arc.sag() + touchDistance * size;
    for (auto b = a + 1; b != sorted.end() && leftOf(b->arc) <= right; ++b) {
      const std::optional<Planar> point =
          contactOf(trimmed(*a, *b), trimmed(*b, *a), touchDistance * size);
      if (!point) continue;
      const auto [earlier, later] = std::minmax(a->curve, b->curve);
      refuse(later, fmt::format("it crosses or touches {} at {}.",
                                earlier == later ? "itself" : '"' + curveNames[earlier] + '"',
                                describe({std::round(point->real() / size * 1e12) * size / 1e12,
                                          std::round(point->imag() / size * 1e12) * size / 1e12})));
    }
  }
}

void Outline::requireNesting() {
  // The walls were traced first, so the outline stays ahead of a region that fills it.
  std::stable_sort(loops_.begin(), loops_.end(),
                   [](const Loop& a, const Loop& b) { return a.area > b.area; });
  const auto outline = std::find_if(loops_.begin(), loops_.end(),
                                    [](const Loop& loop) { return loop.region == none; });
  std::rotate(loops_.begin(), outline, outline + 1);
  loops_[0].region = 0;
  for (auto loop = loops_.begin() + 1; loop != loops_.end(); ++loop) {
    // Just inside the loop, as a region's own edges may lie on a wall.
    const Arc& arc = loop->arcs[0];
    const Planar step = Planar(0, 1e-9 * size) * arc.tangent(0.5) / lengthOf(arc.tangent(0.5));
    const Planar inside = arc.at(0.5) + (loop->holds(arc.at(0.5) + step) ? step : -step);
    if (!loops_[0].holds(inside)) {
      refuse(
          loop->curve,
          fmt::format(
              R"(at {} it lies outside the outline, which "{}" is part of. The domain must be one piece.)",
              describe(arc.at(0.5)), curveNames[loops_[0].curve]));
    }
    for (auto hole = loops_.begin() + 1; hole != loop; ++hole) {
      if (hole->region == none && hole->holds(inside))
        refuse(loop->curve, fmt::format(R"(at {} it lies inside the hole "{}".)",
                                        describe(arc.at(0.5)), curveNames[hole->curve]));
    }
  }
}

void Outline::refuse(int curve, const std::string& reason) const {
  throw InputError(curveParameter(curveNames[curve]), reason);
}

}  // namespace Stroma::detail
