#include "detail/Stroma_Cycles.hpp"

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <cmath>

namespace Stroma::detail {
namespace {

/// Edges that leave a point together, as at a cusp, are told apart at this share of the shortest.
constexpr double partingShare = 0.2;
constexpr int areaSteps = 16;
constexpr int mostHalvings = 30;

/// The direction in which an arc is seen from its start, at a distance.
double bearingOf(const Arc& arc, double distance) {
  double s = distance / arc.chord();
  const auto offsetAt = [&] { return s * (arc.to - arc.from) + arc.bulge(s, 1 - s).value; };
  for (int step = 0; step < areaSteps && !arc.isStraight(); ++step)
    s *= distance / lengthOf(offsetAt());
  return std::arg(offsetAt());
}

/// The angle through which an arc turns as seen from a point.
double sweepOf(const Arc& arc, Planar point, int depth = 0) {
  const Arc chord(arc.from, arc.to);
  if (depth == mostHalvings || lengthOf(chord.at(chord.footOf(point)) - point) >= 2 * arc.sag())
    return angleBetween(arc.from - point, arc.to - point);
  return sweepOf(arc.part(0, 0.5), point, depth + 1) + sweepOf(arc.part(0.5, 1), point, depth + 1);
}

}  // namespace

Cycles::Cycles(const Outline& outline, const std::vector<bool>& isChosen)
    : walkOf(outline.halfEdges(), none) {
  std::vector<HalfEdge> next(outline.halfEdges(), none);
  boost::disjoint_sets_with_storage<> parts(outline.points.size());
  for (const std::vector<HalfEdge>& star : outline.stars()) {
    double shortest = HUGE_VAL;
    for (const HalfEdge edge : star)
      shortest = std::min(shortest, outline.segments[edge / 2].arc.chord());
    std::vector<std::pair<double, HalfEdge>> sorted;
    for (const HalfEdge edge : star) {
      if (!isChosen.empty() && !isChosen[edge / 2]) continue;
      sorted.emplace_back(
          star.size() > 2 ? bearingOf(outline.arcOf(edge), partingShare * shortest) : 0, edge);
      parts.union_set(outline.startOf(edge), outline.endOf(edge));
    }
    std::sort(sorted.begin(), sorted.end());
    // Whoever arrives leaves by the next edge clockwise.
    for (std::size_t i = 0; i < sorted.size(); ++i)
      next[sorted[(i + 1) % sorted.size()].second ^ 1] = sorted[i].second;
  }
  std::map<std::size_t, int> numbers;
  std::vector<double> leastAreas;
  for (HalfEdge first = 0; first < outline.halfEdges(); ++first) {
    if (next[first] == none || walkOf[first] != none) continue;
    const auto number = static_cast<int>(walks.size());
    std::vector<HalfEdge>& walk = walks.emplace_back();
    for (HalfEdge edge = first; walkOf[edge] == none; edge = next[edge]) {
      walkOf[edge] = number;
      walk.push_back(edge);
    }
    const int part =
        numbers.try_emplace(parts.find_set(outline.startOf(first)), numbers.size()).first->second;
    partOf.push_back(part);
    leastAreas.resize(numbers.size(), HUGE_VAL);
    outsideOf.resize(numbers.size());
    if (const double area = areaWithin(outline, walk); area < leastAreas[part]) {
      leastAreas[part] = area;
      outsideOf[part] = number;
    }
  }
}

double areaWithin(const Outline& outline, const std::vector<HalfEdge>& walk) {
  const Planar origin = outline.points[outline.startOf(walk[0])];
  double area = 0;
  for (const HalfEdge edge : walk) {
    const Arc& arc = outline.segments[edge / 2].arc;
    const int steps = arc.isStraight() ? 1 : areaSteps;
    for (int k = 0; k < steps; ++k)
      area += (edge % 2 == 0 ? 0.5 : -0.5) *
              cross(arc.at(1.0 * k / steps) - origin, arc.at((k + 1.0) / steps) - origin);
  }
  return area;
}

bool winds(const Outline& outline, const std::vector<HalfEdge>& walk, Planar point) {
  double sweep = 0;
  for (const HalfEdge edge : walk)
    sweep += (edge % 2 == 0 ? 1 : -1) * sweepOf(outline.segments[edge / 2].arc, point);
  return std::abs(sweep) > M_PI;
}

}  // namespace Stroma::detail
