#include "detail/Stroma_Mesher.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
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

/// In radians. An outline is one patch up to the first, a little over 45°. Two triangles are joined
/// up to the second.
constexpr double largestSkew = 0.8;
constexpr double largestSkewOfPair = 0.95;
/// An outline whose corners are all wider than this is round, and its middle patch has this share
/// of its size.
constexpr double roundCorner = 2.5;
constexpr double middleShare = 0.45;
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

/// An outline of four arcs as one patch, or if it is round, as a ring of four about a fifth.
std::optional<Tiling> fourSided(const Outline& outline) {
  if (outline.segments.size() != 4 || outline.points.size() != 4 ||
      std::any_of(outline.segments.begin(), outline.segments.end(), [](const Segment& s) {
        return s.boundary == none || (s.regions[0] == none) == (s.regions[1] == none);
      }))
    return std::nullopt;
  Tiling tiling;
  tiling.points = outline.points;
  for (const Segment& segment : outline.segments)
    tiling.setEdge(segment.ends[0], segment.ends[1], segment.arc, segment.boundary);
  Tile whole{{0, 1, 2, 3},
             std::max(outline.segments[0].regions[0], outline.segments[0].regions[1])};
  const auto fits = [&] {
    for (int i = 0; i < 4; ++i) {
      const auto point = [&](int k) { return tiling.points[whole.corner(i + k)]; };
      if (tiling.boundaryOf(whole.corner(i), whole.corner(i + 1)) == none ||
          cross(point(1) - point(0), point(2) - point(1)) <= 0)
        return false;
    }
    return true;
  };
  while (!fits()) {
    if (!std::next_permutation(whole.corners.begin() + 1, whole.corners.end())) return std::nullopt;
  }
  if (skewOf(tiling, whole) <= largestSkew) {
    tiling.tiles = {whole};
    return tiling;
  }
  const Planar centre =
      (tiling.points[0] + tiling.points[1] + tiling.points[2] + tiling.points[3]) / 4.0;
  for (int i = 0; i < 4; ++i) {
    if (tiling.angleAt(whole, i) < roundCorner) return std::nullopt;
    tiling.points.push_back(centre + middleShare * (tiling.points[whole.corner(i)] - centre));
    tiling.tiles.push_back(
        {{whole.corner(i), whole.corner(i + 1), 4 + (i + 1) % 4, 4 + i}, whole.region});
  }
  tiling.tiles.push_back({{4, 5, 6, 7}, whole.region});
  return tiling;
}

/// Good angles at its corners may hide a fold inside a curved patch, which then keeps its vertices.
std::shared_ptr<const Patchwork> relaxed(const Tiling& tiling, const Patchwork& before,
                                         const Outline& outline) {
  for (std::vector<bool> isPinned(tiling.points.size());;) {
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
  if (const std::optional<Tiling> simple = fourSided(outline); simple && !exceeds(*simple, size)) {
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
