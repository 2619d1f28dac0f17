#include "detail/Stroma_CellMap.hpp"

#include <cmath>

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
                         pointsOf(cell[tangentOf(side)], along))) {
  image_.sites.normals.reserve(size());
  for (std::size_t i = 0; i < size(); ++i) {
    const Planar gradient = image_[i].gradient(normalOf(side));
    image_.sites.normals.push_back(gradient * (outwardSign(side) / lengthOf(gradient)));
  }
}

Planar CellMap::normal(std::size_t point, Side side) const {
  const Planar gradient = image_[point].gradient(normalOf(side));
  return gradient * (outwardSign(side) / lengthOf(gradient));
}

PerAxis<double> halfWidthsOf(const Patchwork& patchwork, const Cell& cell) {
  const Fan* fan = patchwork.fanOf(cell.patch);
  Place place = cell.centre();
  if (fan != nullptr) place.at[Axis::X] = cell[Axis::X].upper;
  const Derivatives d = patchwork.derivativesAt(place);
  PerAxis<double> widths;
  for (const Axis axis : allAxes)
    widths[axis] = cell[axis].halfWidth() / lengthOf(d.gradient(axis));
  if (fan != nullptr)
    widths[Axis::X] *= (1 - shrinkingAt(patchwork, cell, {-1})[0]) * cell[Axis::X].upper.value() /
                       (fan->power * cell[Axis::X].width);
  return widths;
}

std::vector<double> shrinkingAt(const Patchwork& patchwork, const Cell& cell,
                                const std::vector<double>& xi) {
  std::vector<double> shares(xi.size(), 1);
  const Fan* fan = patchwork.fanOf(cell.patch);
  for (std::size_t i = 0; fan != nullptr && i < xi.size(); ++i)
    shares[i] = std::pow(cell[Axis::X].at(xi[i]).value() / cell[Axis::X].upper.value(), fan->power);
  return shares;
}

}  // namespace Stroma::detail
