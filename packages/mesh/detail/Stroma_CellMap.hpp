#pragma once

#include <vector>

#include "detail/Stroma_Cells.hpp"

namespace Stroma::detail {

/// The map from a cell's reference square (−1, 1)², with coordinates ξ and η, on a grid of points.
/// Its derivatives are the patch's times the cell's widths, so a needle loses nothing.
class CellMap {
 public:
  /// On a grid of the patch's parameters,
  CellMap(const Patchwork& patchwork, const Cell& cell, const Grid& grid);
  /// of reference coordinates,
  CellMap(const Patchwork& patchwork, const Cell& cell, const std::vector<double>& xi,
          const std::vector<double>& eta);
  /// or at reference coordinates along a side.
  CellMap(const Patchwork& patchwork, const Cell& cell, Side side,
          const std::vector<double>& along);

  const Sites& sites() const { return image_.sites; }
  std::size_t size() const { return image_.sites.size(); }
  const Derivatives& operator[](std::size_t point) const { return image_[point]; }

  /// On a side: the outward unit normal, and the length for a unit of the reference coordinate.
  Planar normal(std::size_t point, Side side) const;
  double speed(std::size_t point, Side side) const {
    return lengthOf(image_[point].first[tangentOf(side)]);
  }

 private:
  Image image_;
};

/// Half of the distance between opposite sides, at the centre; in a fan, at the outer edge.
PerAxis<double> halfWidthsOf(const Patchwork& patchwork, const Cell& cell);

/// All lengths in a fan shrink towards its apex. This gives, at some ξ, the distance from there
/// over that of the cell's outer edge; in other cells, 1.
std::vector<double> shrinkingAt(const Patchwork& patchwork, const Cell& cell,
                                const std::vector<double>& xi);

}  // namespace Stroma::detail
