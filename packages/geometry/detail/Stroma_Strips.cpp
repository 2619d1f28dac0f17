#include "detail/Stroma_Strips.hpp"

#include <algorithm>
#include <cmath>

namespace Stroma::detail {

void Framework::join(HalfEdge edge, const Strip& strip) {
  strips_[edge] = strip;
  strips_[strip.opposite] = {edge, strip.rings > 1 ? 0 : 1};
}

std::vector<HalfEdge> Framework::addRing(const std::vector<Planar>& corners, int region) {
  const auto first = static_cast<int>(points.size());
  const auto count = static_cast<int>(corners.size());
  points.insert(points.end(), corners.begin(), corners.end());
  std::vector<HalfEdge> ring;
  for (int i = 0; i < count; ++i) {
    ring.push_back(halfEdges());
    segments.push_back({{first + i, first + (i + 1) % count},
                        {corners[i], corners[(i + 1) % count]},
                        none,
                        {region, region}});
  }
  strips_.resize(halfEdges());
  return ring;
}

bool Framework::split(int segment, double share) {
  // The share of each segment in the stack.
  std::map<int, double> shares{{segment, share}};
  for (const int side : {0, 1}) {
    double along = side == 0 ? share : 1 - share;
    for (HalfEdge edge = 2 * segment + side; hasStrip(edge); edge = oppositeOf(edge) ^ 1) {
      const HalfEdge next = oppositeOf(edge) ^ 1;
      if (!shares.try_emplace(next / 2, next % 2 == 0 ? along : 1 - along).second) break;
    }
  }
  if (std::any_of(shares.begin(), shares.end(),
                  [&](const auto& entry) { return isRung(entry.first); }))
    return false;
  std::map<int, int> rests;
  for (const auto& [number, at] : shares) {
    rests[number] = static_cast<int>(segments.size());
    cut(number, at);
    strips_.insert(strips_.end(), {strips_[2L * number], strips_[2L * number + 1]});
  }
  // A half-edge's first part faces the last of its opposite.
  const auto partOf = [&](HalfEdge edge, bool isFirst) {
    return isFirst == (edge % 2 == 0) ? edge : 2 * rests.at(edge / 2) + edge % 2;
  };
  for (const auto& [number, rest] : rests) {
    for (const HalfEdge edge : {2 * number, 2 * number + 1}) {
      const HalfEdge opposite = oppositeOf(edge);
      if (opposite == none) continue;
      for (const bool isFirst : {true, false})
        strips_[partOf(edge, isFirst)].opposite = partOf(opposite, !isFirst);
    }
  }
  return true;
}

void Framework::addStrips(Tiling& tiling) const {
  std::map<std::pair<int, int>, int> onRungs;  // by a point of the narrow side, and the ring
  for (HalfEdge edge = 0; edge < halfEdges(); ++edge) {
    const Strip& strip = strips_[edge];
    if (!hasStrip(edge) || regionOf(edge) == none || strip.rings == 0 ||
        (strip.rings == 1 && strip.opposite < edge))
      continue;
    const Arc near = arcOf(edge);
    const Arc far = arcOf(strip.opposite ^ 1);
    std::array last{startOf(edge), endOf(edge)};
    for (int ring = 1; ring <= strip.rings; ++ring) {
      std::array next{endOf(strip.opposite), startOf(strip.opposite)};
      if (ring < strip.rings) {
        const double growth = std::pow(strip.ratio, 1.0 * ring / strip.rings);
        const double share = (growth - 1) / (strip.ratio - 1);
        for (const int end : {0, 1}) {
          const int inner = end == 0 ? startOf(edge) : endOf(edge);
          const auto [known, isNew] = onRungs.try_emplace({inner, ring}, tiling.points.size());
          if (isNew)
            tiling.points.push_back(
                strip.centre ? *strip.centre + growth * (points[inner] - *strip.centre)
                             : points[inner] + share * (points[next[end]] - points[inner]));
          next[end] = known->second;
        }
        tiling.setEdge(
            next[0], next[1],
            Arc::blend(tiling.points[next[0]], tiling.points[next[1]],
                       strip.centre ? growth : 1 - share, near, strip.centre ? 0 : share, far));
      }
      Tile tile{{last[0], last[1], next[1], next[0]}, regionOf(edge)};
      // The tip of a wedge is the side from the last corner to the first.
      if (last[1] == next[1])
        std::rotate(tile.corners.begin(), tile.corners.begin() + 2, tile.corners.end());
      tiling.tiles.push_back(tile);
      last = next;
    }
  }
}

}  // namespace Stroma::detail
