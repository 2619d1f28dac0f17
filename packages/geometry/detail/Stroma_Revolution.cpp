#include "Stroma_Error.hpp"
#include "detail/Stroma_Patchwork.hpp"

#include <fmt/format.h>
#include <set>

namespace Stroma::detail {

namespace {

/// A point within this share of the domain from the axis misses it by round-off.
constexpr double onAxisWithin = 1e-12;

}  // namespace

Patchwork Patchwork::revolved(Axis axis) const {
  const std::string parameter = "Problem/Symmetry Axis";
  const Axis radial = other(axis);
  const double slack = isRectangle_ ? 0 : onAxisWithin * diameter();
  const double low = positionOf(lowerSide(radial), bounds_);
  const double high = positionOf(upperSide(radial), bounds_);
  if (low < -slack && high > slack)
    throw InputError(parameter, fmt::format("the domain crosses the axis, as {} runs from {:.6g} "
                                            "to {:.6g}. Give only the half on one side.",
                                            radial == Axis::X ? 'x' : 'y', low, high));
  if (periodic()[radial])
    throw InputError(parameter, "a body of revolution can be periodic only along its axis.");

  Patchwork body = *this;
  body.symmetryAxis_ = axis;
  const auto isOnAxis = [&](Planar point) {
    return std::abs(body.radiusAt({point.real(), point.imag()})) <= slack;
  };
  std::vector<Seam*> axial;
  std::set<int> offAxis;
  for (int number = 0; number < static_cast<int>(patches_.size()); ++number) {
    Patch& patch = body.patches_[number];
    for (const Side side : allSides) {
      Seam& seam = patch.seams[side];
      if (!seam.isWall()) continue;
      if (isOnAxis(vertices_[patch.end(side, false)]) &&
          isOnAxis(vertices_[patch.end(side, true)]) &&
          (seam.arc == none || isOnAxis(planar(pointAt(placeOn(number, side, frame_, 0.5)))))) {
        axial.push_back(&seam);
      } else {
        offAxis.insert(seam.boundary);
      }
    }
  }
  const auto unnamed = static_cast<int>(boundaries_.parts.size());
  for (Seam* seam : axial) {
    if (offAxis.count(seam->boundary) != 0) seam->boundary = unnamed;
    if (!body.isAxial(seam->boundary)) body.axialParts_.push_back(seam->boundary);
  }
  if (body.isAxial(unnamed)) body.boundaries_.parts.emplace_back();
  for (Planar& vertex : body.vertices_) {
    if (isOnAxis(vertex))
      vertex = radial == Axis::X ? Planar(0, vertex.imag()) : Planar(vertex.real(), 0);
  }
  return body;
}

}  // namespace Stroma::detail
