#include "detail/Stroma_Resolution.hpp"

#include <algorithm>
#include <cmath>

namespace Stroma::detail {

bool isResolved(const Feature& feature, const Cells& cells) {
  const Cell cell = cells[cells.locate(feature.place)];
  const Derivatives derivatives = cells.patchwork().derivativesAt(feature.place);
  return std::all_of(allAxes.begin(), allAxes.end(), [&](Axis axis) {
    const Planar gradient = derivatives.gradient(axis);
    const double width = std::hypot(gradient.real() * lengthOf(Axis::X, feature.extent),
                                    gradient.imag() * lengthOf(Axis::Y, feature.extent));
    const double t = cell[axis].reference(feature.place.at[axis]);
    const double modes = cell[axis].modes();
    const bool isAcrossWall = feature.isOnWall && std::abs(t) > 1 - 1e-12;
    return isAcrossWall ||
           width >= 0.4 * cell[axis].width / modes * (std::sqrt(std::abs(1 - t * t)) + 1 / modes);
  });
}

}  // namespace Stroma::detail
