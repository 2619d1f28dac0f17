#include "detail/Stroma_Resolution.hpp"

#include <algorithm>
#include <cmath>

namespace Stroma::detail {

namespace {

/// A feature as wide as this share of a cell over its modes changes the highest mode visibly.
constexpr double seenShare = 0.4;
constexpr double atSide = 1e-12;

}  // namespace

bool isResolved(const Feature& feature, const Cells& cells) {
  const Place place = cells.patchwork().inFan(feature.place);
  const Cell cell = cells[cells.locate(place)];
  const Derivatives derivatives = cells.patchwork().derivativesAt(place);
  // Its width along each axis of the cell, over the least that the nodes there would see.
  PerAxis<double> shares;
  for (const Axis axis : allAxes) {
    const Planar gradient = derivatives.gradient(axis);
    const double width = std::hypot(gradient.real() * lengthOf(Axis::X, feature.extent),
                                    gradient.imag() * lengthOf(Axis::Y, feature.extent));
    const double t = cell[axis].reference(place.at[axis]);
    const double modes = cell[axis].modes();
    const bool isAcrossWall = feature.isOnWall && std::abs(t) > 1 - atSide;
    shares[axis] = isAcrossWall ? 1
                                : width / (seenShare * cell[axis].width / modes *
                                           (std::sqrt(std::abs(1 - t * t)) + 1 / modes));
  }
  const auto [least, most] = std::minmax(shares[Axis::X], shares[Axis::Y]);
  return (feature.isSection ? most : least) >= 1;
}

}  // namespace Stroma::detail
