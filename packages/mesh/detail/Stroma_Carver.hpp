#pragma once

#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "detail/Stroma_Cells.hpp"

namespace Stroma::detail {

/// What lies within a true distance of a line or a point, and its degree. With 0, cells keep
/// theirs.
struct Band {
  double reach;
  int degree;
};

/// From the widest to the narrowest.
using Bands = std::vector<Band>;

/// Cuts the cells of a local mesh: into needles along lines, and into boxes about points. A cut
/// never spreads to a neighbour, and none is made where it would leave a sliver.
class Carver {
 public:
  Carver(std::shared_ptr<const Patchwork> patchwork, const std::vector<Cell>& cells);

  /// Each needle is at least as deep as its band. `degreeAlong` is a least degree.
  void addNeedles(const PatchLine& line, const Bands& bands, int degreeAlong = 0);

  /// Nested boxes, square in true lengths, about a core that may be a point. They cut every needle
  /// that reaches them.
  void addBoxes(const Cell& core, const Bands& bands);
  void addBoxes(const Place& point, const Bands& bands);

  /// Cuts the cells near a box along its edges.
  void addEdges(const Cell& core);

  /// The cells of a patch, whose degrees may be changed.
  std::vector<Cell>& cellsOf(int patch) { return cells_[patch]; }

  /// Takes out the cells that have a point as a corner, and returns the fans that would fill their
  /// place, two for each. They are first cut to be nearly square, to meet edge to edge, and to keep
  /// clear of the `others`, by their patches.
  std::vector<Fan> takeOutTips(const std::vector<Place>& point,
                               const std::multimap<int, Place>& others);
  /// The patch of the cells is not read.
  void addFan(const Fan& fan, std::vector<Cell> cells);

  Mesh mesh() const;

 private:
  using Edge = std::pair<int, int>;  ///< from the vertex that cuts are measured from

  double snapped(const std::vector<Edge>& edges, double distance, double ratio);
  void addBox(const Cell& core, const PerAxis<double>& reach, int degree);

  std::shared_ptr<const Patchwork> patchwork_;
  std::vector<std::vector<Cell>> cells_;  ///< of each patch
  std::map<Edge, std::vector<double>> cuts_;
  std::vector<Fan> fans_;
};

/// The least and the largest change of a line's parameter for a unit of depth.
std::pair<double, double> slopesAcross(const Patchwork& patchwork, const PatchLine& line);

/// Each patch as one cell.
std::vector<Cell> wholePatches(const Patchwork& patchwork, int degree);

}  // namespace Stroma::detail
