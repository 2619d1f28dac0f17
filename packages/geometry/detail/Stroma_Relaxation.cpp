#include "detail/Stroma_Relaxation.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <utility>

namespace Stroma::detail {
namespace {

/// A tile with sides in this ratio is a strip, and thin on purpose.
constexpr double sliverAspect = 12;
/// Rectangles are the cheapest patches. Their cosines are below this.
constexpr double rightWithin = 1e-9;
/// Layers and singular points lie at the walls, so an angle there counts this many times.
constexpr double weightAtWall = 4;

/// Each vertex is visited so often. It tries steps from this share of its shortest edge down, each
/// half of the last.
constexpr int sweeps = 6;
constexpr double longestMove = 0.3;
constexpr int movesPerVisit = 4;

/// A tile, with the turns from its chords to its true tangents.
struct Quadrilateral {
  std::array<int, 4> corners;
  std::array<Planar, 4> toNext;
  std::array<Planar, 4> toPrevious;
};

class Relaxation {
 public:
  Relaxation(Tiling& tiling, std::vector<bool> isPinned)
      : points_(tiling.points),
        isPinned_(std::move(isPinned)),
        isAtWall_(points_.size()),
        stars_(points_.size()) {
    std::vector<int> regions(points_.size(), none);
    for (const Tile& tile : tiling.tiles) {
      Quadrilateral quadrilateral{};
      for (int i = 0; i < 4; ++i) {
        const int vertex = quadrilateral.corners[i] = tile.corner(i);
        const Arc next = tiling.edge(vertex, tile.corner(i + 1));
        const Arc previous = tiling.edge(vertex, tile.corner(i + 3));
        quadrilateral.toNext[i] =
            std::polar(1.0, angleBetween(next.to - next.from, next.tangent(0)));
        quadrilateral.toPrevious[i] =
            std::polar(1.0, angleBetween(previous.to - previous.from, previous.tangent(0)));
        const int region = std::exchange(regions[vertex], tile.region);
        if (tiling.boundaryOf(vertex, tile.corner(i + 1)) != none ||
            (region != none && region != tile.region))
          isAtWall_[vertex] = true;
        if (isAtWall_[vertex] || !next.isStraight()) isPinned_[vertex] = true;
      }
      const bool stays = isFinal(quadrilateral);
      for (const int vertex : tile.corners) {
        if (stays) isPinned_[vertex] = true;
        stars_[vertex].push_back(quadrilateral);
      }
    }
  }

  void sweep() {
    for (std::size_t vertex = 0; vertex < points_.size(); ++vertex) {
      if (!isPinned_[vertex] && !stars_[vertex].empty()) move(static_cast<int>(vertex));
    }
  }

 private:
  Planar chord(const Quadrilateral& tile, int from, int to) const {
    return points_[tile.corners[to % 4]] - points_[tile.corners[from]];
  }

  bool isFinal(const Quadrilateral& tile) const {
    bool isRight = true;
    for (int i = 0; i < 4; ++i) {
      const Planar next = chord(tile, i, i + 1) * tile.toNext[i];
      const Planar previous = chord(tile, i, i + 3) * tile.toPrevious[i];
      if (!(lengthOf(next) < sliverAspect * lengthOf(previous) &&
            lengthOf(previous) < sliverAspect * lengthOf(next)))
        return true;
      isRight = isRight &&
                std::abs(dot(next, previous)) < rightWithin * lengthOf(next) * lengthOf(previous);
    }
    return isRight;
  }

  /// The squared condition numbers of the maps at the corners of all tiles at a vertex; infinite if
  /// one folds.
  double distortionAt(int vertex) const {
    double sum = 0;
    for (const Quadrilateral& tile : stars_[vertex]) {
      for (int i = 0; i < 4; ++i) {
        const Planar next = chord(tile, i, i + 1) * tile.toNext[i];
        const Planar previous = chord(tile, i, i + 3) * tile.toPrevious[i];
        const double area = cross(next, previous);
        if (!(area > 0)) return HUGE_VAL;
        sum += (isAtWall_[tile.corners[i]] ? weightAtWall : 1) *
               std::pow((std::norm(next) + std::norm(previous)) / area, 2);
      }
    }
    return sum;
  }

  /// A compass search.
  void move(int vertex) {
    double step = HUGE_VAL;
    for (const Quadrilateral& tile : stars_[vertex]) {
      for (const int other : tile.corners) {
        if (other != vertex)
          step = std::min(step, longestMove * lengthOf(points_[other] - points_[vertex]));
      }
    }
    double least = distortionAt(vertex);
    for (int k = 0; k < movesPerVisit && std::isfinite(least); ++k, step /= 2) {
      for (const Planar way : {Planar(1, 0), Planar(0, 1), Planar(-1, 0), Planar(0, -1)}) {
        const Planar start = std::exchange(points_[vertex], points_[vertex] + step * way);
        const double distortion = distortionAt(vertex);
        if (!(distortion < least)) points_[vertex] = start;
        least = std::min(least, distortion);
      }
    }
  }

  std::vector<Planar>& points_;
  std::vector<bool> isPinned_;
  std::vector<bool> isAtWall_;                     ///< or on a border
  std::vector<std::vector<Quadrilateral>> stars_;  ///< the tiles at each vertex
};

}  // namespace

void relax(Tiling& tiling, std::vector<bool> isPinned) {
  Relaxation relaxation(tiling, std::move(isPinned));
  for (int k = 0; k < sweeps; ++k) relaxation.sweep();
}

}  // namespace Stroma::detail
