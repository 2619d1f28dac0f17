#include "detail/Stroma_Mesher.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Relaxation.hpp"
#include "detail/Stroma_Triangulation.hpp"

namespace Stroma::detail {
namespace {

/// The most by which an angle of a quadrilateral differs from a right one.
double skewOf(const Tiling& tiling, const Tile& tile) {
  double skew = 0;
  for (int i = 0; i < 4; ++i) skew = std::max(skew, std::abs(tiling.angleAt(tile, i) - M_PI_2));
  return skew;
}

/// An outline is one patch if its corners are within this of a right angle: a little over 45°.
constexpr double largestSkew = 0.8;
/// Two triangles are joined up to this skew, in radians.
constexpr double largestSkewOfPair = 0.95;
/// An outline whose corners are all wider than this is round, and its middle patch has this share
/// of its size.
constexpr double roundCorner = 2.5;
constexpr double middleShare = 0.45;
/// With more arcs than this, the patches of a ring would be slivers.
constexpr std::size_t mostInRing = 12;
constexpr double largestSkewInRing = 1.1;
/// A patch whose Jacobian varies by more than the inverse of this gets a shorter arc.
constexpr double leastEvenness = 0.1;
/// The sides of patches are about half of those of the triangles.
constexpr double triangleOverPatch = 1.8;

/// Joins pairs of triangles into quadrilaterals, the best first.
void pairUp(Tiling& tiling, const Triangulation& triangulation) {
  struct Candidate {
    double skew;
    Tile tile;
    std::array<int, 2> halves;
  };
  std::vector<Candidate> candidates;
  std::map<std::pair<int, int>, std::pair<int, int>> leftOf;  // a triangle and its third corner
  for (int t = 0; t < static_cast<int>(tiling.tiles.size()); ++t) {
    const Tile& tile = tiling.tiles[t];
    for (int i = 0; i < 3; ++i) {
      const int a = tile.corner(i);
      const int b = tile.corner(i + 1);
      leftOf[{a, b}] = {t, tile.corner(i + 2)};
      const auto across = leftOf.find({b, a});
      if (across == leftOf.end() || triangulation.isFixed(a, b)) continue;
      const Tile both{{a, across->second.second, b, tile.corner(i + 2)}, tile.region};
      candidates.push_back({skewOf(tiling, both), both, {t, across->second.first}});
    }
  }
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const Candidate& a, const Candidate& b) { return a.skew < b.skew; });
  std::vector<Tile>& tiles = tiling.tiles;
  for (const auto& [skew, tile, halves] : candidates) {
    if (skew > largestSkewOfPair || tiles[halves[0]].size() != 3 || tiles[halves[1]].size() != 3)
      continue;
    tiles[halves[0]] = tile;
    tiles[halves[1]] = {};
  }
  tiles.erase(
      std::remove_if(tiles.begin(), tiles.end(), [](const Tile& tile) { return tile.size() == 0; }),
      tiles.end());
}

/// The outline as one tile, if it is one convex loop of a few walls. It gets an even number of
/// corners.
std::optional<Tiling> wholeOf(const Outline& outline) {
  std::map<int, HalfEdge> leaving;
  for (HalfEdge edge = 0; edge < outline.halfEdges(); ++edge) {
    if (outline.regionOf(edge) != none && outline.segments[edge / 2].boundary != none)
      leaving[outline.startOf(edge)] = edge;
  }
  const std::size_t count = outline.segments.size();
  if (count < 4 || count > mostInRing || leaving.size() != count || outline.points.size() != count)
    return std::nullopt;
  Tiling tiling;
  tiling.points = outline.points;
  Tile whole{{}, outline.regionOf(leaving[0])};
  const auto longest = std::max_element(
      outline.segments.begin(), outline.segments.end(),
      [](const Segment& a, const Segment& b) { return a.arc.chord() < b.arc.chord(); });
  for (int point = 0; whole.corners.empty() || point != 0;) {
    const HalfEdge edge = leaving[point];
    if (outline.regionOf(edge ^ 1) != none) return std::nullopt;
    whole.corners.push_back(point);
    tiling.setEdge(point, outline.endOf(edge), outline.arcOf(edge),
                   outline.segments[edge / 2].boundary);
    if (count % 2 == 1 && edge / 2 == longest - outline.segments.begin())
      whole.corners.push_back(tiling.middleOf(point, outline.endOf(edge)));
    point = outline.endOf(edge);
  }
  for (int i = 0; i < whole.size(); ++i) {
    const auto point = [&](int k) { return tiling.points[whole.corner(i + k)]; };
    if (cross(point(1) - point(0), point(2) - point(1)) <= 0) return std::nullopt;
  }
  tiling.tiles = {whole};
  return whole.corners.size() == tiling.points.size() ? std::optional(tiling) : std::nullopt;
}

/// Such an outline as one patch, or if it is round, as a ring about a core.
std::optional<Tiling> simpleTiling(const Outline& outline) {
  std::optional<Tiling> tiling = wholeOf(outline);
  if (!tiling) return std::nullopt;
  const Tile whole = tiling->tiles[0];
  const int count = whole.size();
  if (count == 4 && skewOf(*tiling, whole) <= largestSkew) return tiling;

  std::vector<Planar>& points = tiling->points;
  const Planar centre = std::accumulate(points.begin(), points.end(), Planar()) / (1.0 * count);
  const auto inner = [&](int i) { return count + i % count; };
  tiling->tiles.clear();
  for (int i = 0; i < count; ++i) {
    if (tiling->angleAt(whole, i) < roundCorner) return std::nullopt;
    points.push_back(centre + middleShare * (points[whole.corner(i)] - centre));
    tiling->tiles.push_back(
        {{whole.corner(i), whole.corner(i + 1), inner(i + 1), inner(i)}, whole.region});
  }
  if (count == 4) {
    tiling->tiles.push_back({{inner(0), inner(1), inner(2), inner(3)}, whole.region});
    return tiling;
  }
  points.push_back(centre);
  for (int i = 0; i < count; i += 2)
    tiling->tiles.push_back({{2 * count, inner(i), inner(i + 1), inner(i + 2)}, whole.region});
  relax(*tiling, std::vector<bool>(points.size()));
  const bool isSkew =
      std::any_of(tiling->tiles.begin(), tiling->tiles.end(),
                  [&](const Tile& tile) { return skewOf(*tiling, tile) > largestSkewInRing; });
  return isSkew ? std::nullopt : tiling;
}

/// Which points lie on a curve that has one region on both sides, and so does not show in the
/// tiles.
std::vector<bool> onInnerCurves(const std::vector<Planar>& points, const Outline& outline) {
  std::vector<bool> isOn(points.size());
  for (const Segment& segment : outline.segments) {
    if (segment.boundary != none || segment.regions[0] != segment.regions[1]) continue;
    for (std::size_t i = 0; i < points.size(); ++i)
      isOn[i] = isOn[i] || segment.arc.distanceTo(points[i]) < onCurveWithin * outline.size;
  }
  return isOn;
}

/// Good angles at its corners may hide a fold inside a curved patch, which then keeps its vertices.
std::shared_ptr<const Patchwork> relaxed(const Tiling& tiling, const Patchwork& before,
                                         const Outline& outline) {
  for (std::vector<bool> isPinned = onInnerCurves(tiling.points, outline);;) {
    Tiling trial = tiling;
    relax(trial, isPinned);
    auto patchwork = trial.patchwork(outline.boundaries, outline.regions);
    bool isSound = true;
    for (int patch = 0; patch < static_cast<int>(tiling.tiles.size()); ++patch) {
      if (const double now = evenness(*patchwork, patch);
          now > leastEvenness || !(now < evenness(before, patch)))
        continue;
      isSound = false;
      for (const int vertex : tiling.tiles[patch].corners) isPinned[vertex] = true;
    }
    if (isSound) return patchwork;
  }
}

bool exceeds(const Tiling& tiling, double size) {
  return std::any_of(tiling.tiles.begin(), tiling.tiles.end(), [&](const Tile& tile) {
    for (int i = 0; i < tile.size(); ++i) {
      if (lengthOf(tiling.points[tile.corner(i + 1)] - tiling.points[tile.corner(i)]) > size)
        return true;
    }
    return false;
  });
}

}  // namespace

std::shared_ptr<const Patchwork> patchesWithin(const Outline& outline, double size) {
  if (const std::optional<Tiling> simple = simpleTiling(outline);
      simple && !exceeds(*simple, size)) {
    auto patchwork = simple->patchwork(outline.boundaries, outline.regions);
    bool isSound = true;
    for (int patch = 0; patch < static_cast<int>(simple->tiles.size()); ++patch)
      isSound = isSound && evenness(*patchwork, patch) > leastEvenness;
    if (isSound) return patchwork;
  }
  Framework framework(outline);
  addCollars(framework, triangleOverPatch * size);
  addThinStrips(framework);
  Triangulation triangulation(std::move(framework), triangleOverPatch * size);
  for (;;) {
    Tiling tiling = triangulation.refine();
    pairUp(tiling, triangulation);
    const auto firstStrip = static_cast<int>(tiling.tiles.size());
    triangulation.framework().addStrips(tiling);
    const Tiling finer = tiling.split(exceeds(tiling, size));
    auto patchwork = finer.patchwork(outline.boundaries, outline.regions);

    bool isSound = true;
    std::optional<Planar> fold;
    for (int patch = 0; patch < static_cast<int>(finer.tiles.size()); ++patch) {
      const int parent = finer.tiles[patch].parent;
      const double least = evenness(*patchwork, patch);
      if (least > (parent < firstStrip ? leastEvenness : 0)) continue;
      const Tile& tile = tiling.tiles[parent];
      for (int i = 0; i < tile.size(); ++i)
        isSound = !triangulation.splitIfCurved(tile.corner(i), tile.corner(i + 1)) && isSound;
      if (!(least > 0)) fold = tiling.points[tile.corner(0)];
    }
    if (isSound && fold)
      throw InputError("Problem/Curves",
                       fmt::format("the domain cannot be meshed near {}.", describe(*fold)));
    if (isSound) return relaxed(finer, *patchwork, outline);
  }
}

}  // namespace Stroma::detail
