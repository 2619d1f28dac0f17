#include "detail/Stroma_Mesher.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Triangulation.hpp"

namespace Stroma::detail {
namespace {

/// The most by which an angle of a quadrilateral differs from a right one.
double skewOf(const Tiling& tiling, const Tile& tile) {
  double skew = 0;
  for (int i = 0; i < 4; ++i) skew = std::max(skew, std::abs(tiling.angleAt(tile, i) - M_PI_2));
  return skew;
}

constexpr double largestSkew = 0.8;  // a little over 45°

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
      if (across == leftOf.end() || triangulation.isSegment(a, b)) continue;
      const Tile both{{a, across->second.second, b, tile.corner(i + 2)}, tile.region};
      candidates.push_back({skewOf(tiling, both), both, {t, across->second.first}});
    }
  }
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const Candidate& a, const Candidate& b) { return a.skew < b.skew; });
  std::vector<Tile>& tiles = tiling.tiles;
  for (const auto& [skew, tile, halves] : candidates) {
    if (skew > largestSkew || tiles[halves[0]].size() != 3 || tiles[halves[1]].size() != 3)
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
  if (outline.segments.size() != 4 || outline.points.size() != 4 || outline.regions.size() > 1)
    return std::nullopt;
  Tiling tiling;
  tiling.points = outline.points;
  for (const Segment& segment : outline.segments)
    tiling.setEdge(segment.ends[0], segment.ends[1], segment.arc, segment.boundary);
  Tile whole{{0, 1, 2, 3}};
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
    if (tiling.angleAt(whole, i) < 2.5) return std::nullopt;
    tiling.points.push_back(centre + 0.45 * (tiling.points[whole.corner(i)] - centre));
    tiling.tiles.push_back({{whole.corner(i), whole.corner(i + 1), 4 + (i + 1) % 4, 4 + i}});
  }
  tiling.tiles.push_back({{4, 5, 6, 7}});
  return tiling;
}

/// The patchwork of a tiling that needs no splitting.
std::shared_ptr<const Patchwork> asItIs(const Tiling& tiling, const Outline& outline, double size) {
  for (const Tile& tile : tiling.tiles) {
    for (int i = 0; i < 4; ++i) {
      if (tile.size() != 4 ||
          lengthOf(tiling.points[tile.corner(i + 1)] - tiling.points[tile.corner(i)]) > size)
        return nullptr;
    }
  }
  auto patchwork = tiling.patchwork(Grouping(outline.boundaries), Grouping(outline.regions));
  for (int patch = 0; patch < static_cast<int>(tiling.tiles.size()); ++patch) {
    if (!(evenness(*patchwork, patch) > 0.15)) return nullptr;
  }
  return patchwork;
}

}  // namespace

std::shared_ptr<const Patchwork> patchesWithin(const Outline& outline, double size) {
  if (const std::optional<Tiling> simple = fourSided(outline)) {
    if (auto patchwork = asItIs(*simple, outline, size)) return patchwork;
  }
  Triangulation triangulation(outline, 1.8 * size);
  for (;;) {
    Tiling tiling = triangulation.refine();
    pairUp(tiling, triangulation);
    if (auto patchwork = asItIs(tiling, outline, size)) return patchwork;

    auto patchwork =
        tiling.split().patchwork(Grouping(outline.boundaries), Grouping(outline.regions));
    bool isSound = true;
    int patch = 0;
    for (const Tile& tile : tiling.tiles) {
      double least = 1;
      for (int i = 0; i < tile.size(); ++i) least = std::min(least, evenness(*patchwork, patch++));
      if (least > 0.1) continue;
      bool isSplit = false;
      for (int i = 0; i < tile.size(); ++i)
        isSplit = triangulation.splitIfCurved(tile.corner(i), tile.corner(i + 1)) || isSplit;
      isSound = isSound && !isSplit;
      if (!isSplit && !(least > 0))
        throw InputError("Problem/Curves", fmt::format("the domain cannot be meshed near {}.",
                                                       describe(tiling.points[tile.corner(0)])));
    }
    if (isSound) return patchwork;
  }
}

}  // namespace Stroma::detail
