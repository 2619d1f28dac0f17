#pragma once

#include <map>
#include <memory>
#include <set>
#include <utility>
#include <vector>

#include "detail/Stroma_Patchwork.hpp"

namespace Stroma::detail {

/// A triangle or a quadrilateral, counter-clockwise.
struct Tile {
  int corner(int i) const { return corners[i % corners.size()]; }
  int size() const { return static_cast<int>(corners.size()); }

  std::vector<int> corners;  ///< the last may be the first, at the tip of a wedge
  int region = 0;
  int parent = none;  ///< the tile that it was split from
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

  /// Halves an edge, if that has not been done.
  int middleOf(int a, int b);

  /// Quadrilaterals alone. A triangle becomes three, and a quadrilateral is halved each way in
  /// which it must be to meet its neighbours edge to edge; or both ways, if `all` are to be split.
  Tiling split(bool all) const;

  /// All tiles must be quadrilaterals, and every wall must have its boundary. No seam crosses a
  /// wall, so a point on one with two faces is a vertex for each.
  std::shared_ptr<const Patchwork> patchwork(const Grouping& boundaries,
                                             const Grouping& regions) const;

  std::vector<Planar> points;
  std::vector<Tile> tiles;

 private:
  using Pair = std::pair<int, int>;
  /// The curve from the middle of a triangle's edge to its centre, under the map that blends the
  /// edges.
  Arc spoke(const Tile& tile, int side) const;
  /// The edges that end up halved.
  std::set<Pair> halvedEdges(bool all) const;

  void addThirds(const Tile& tile);
  /// The two parts of a quadrilateral, cut from the middle of this side to that of the opposite
  /// one.
  std::array<Tile, 2> halves(const Tile& tile, int side);

  struct Edge {
    Arc arc;
    int boundary;
  };
  std::map<std::pair<int, int>, Edge> edges_;  ///< from the lower number to the higher
  std::map<Pair, int> middles_;
};

/// The least Jacobian of a patch on a grid of samples, over the largest.
double evenness(const Patchwork& patchwork, int patch);

}  // namespace Stroma::detail
