#include "detail/Stroma_CellMap.hpp"

#include "detail/Stroma_Partitions.hpp"

namespace Stroma::detail {

CellMap::CellMap(const Patchwork& patchwork, const Cell& cell, const Grid& grid)
    : image_(patchwork.image(cell.patch, grid)) {
  for (Derivatives& d : image_.derivatives) {
    for (const Axis axis : allAxes) {
      const double h = cell[axis].halfWidth();
      d.first[axis] *= h;
      d.second[axis] *= h * h;
      d.mixed *= h;
    }
  }
}

CellMap::CellMap(const Patchwork& patchwork, const Cell& cell, const std::vector<double>& xi,
                 const std::vector<double>& eta)
    : CellMap(patchwork, cell, {{pointsOf(cell[Axis::X], xi), pointsOf(cell[Axis::Y], eta)}}) {}

CellMap::CellMap(const Patchwork& patchwork, const Cell& cell, Side side,
                 const std::vector<double>& along)
    : CellMap(patchwork, cell,
              gridAcross(normalOf(side), {cell.positionOf(side)},
                         pointsOf(cell[tangentOf(side)], along))) {}

Planar CellMap::normal(std::size_t point, Side side) const {
  const Planar gradient = image_[point].gradient(normalOf(side));
  return gradient * (outwardSign(side) / lengthOf(gradient));
}

PerAxis<double> halfWidthsOf(const Patchwork& patchwork, const Cell& cell) {
  const Derivatives d = patchwork.derivativesAt(cell.centre());
  PerAxis<double> widths;
  for (const Axis axis : allAxes)
    widths[axis] = cell[axis].halfWidth() / lengthOf(d.gradient(axis));
  return widths;
}

}  // namespace Stroma::detail
