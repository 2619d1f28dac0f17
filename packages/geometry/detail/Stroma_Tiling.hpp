#pragma once

#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "detail/Stroma_Patchwork.hpp"

namespace Stroma::detail {

/// A triangle or a quadrilateral, counter-clockwise.
struct Tile {
  int corner(int i) const { return corners[i % corners.size()]; }
  int size() const { return static_cast<int>(corners.size()); }

  std::vector<int> corners;
  int region = 0;
};

/// Triangles and quadrilaterals that meet edge to edge: what a mesher or a mesh file gives.
class Tiling {
 public:
  /// An edge is straight and nameless unless this says otherwise. The arc runs from a to b.
  void setEdge(int a, int b, const Arc& arc, int boundary = none);
  Arc edge(int a, int b) const;
  int boundaryOf(int a, int b) const;

  /// The inner angle at a corner, between the true tangents, in [0, 2π).
  double angleAt(const Tile& tile, int corner) const;

  /// Negative if it runs clockwise. Curved edges count to a few digits.
  double areaOf(const Tile& tile) const;

  /// Each tile as a quadrilateral for each of its corners, in the order of the tiles.
  Tiling split() const;

  /// All tiles must be quadrilaterals, and every wall must have its boundary.
  std::shared_ptr<const Patchwork> patchwork(const Grouping& boundaries,
                                             const Grouping& regions) const;

  std::vector<Planar> points;
  std::vector<Tile> tiles;

 private:
  /// The curve from the middle of an edge to the centre, under the map that blends the edges.
  Arc spoke(const Tile& tile, int side) const;

  struct Edge {
    Arc arc;
    int boundary;
  };
  std::map<std::pair<int, int>, Edge> edges_;  ///< from the lower number to the higher
};

/// The least Jacobian of a patch on a grid of samples, over the largest.
double evenness(const Patchwork& patchwork, int patch);

}  // namespace Stroma::detail
