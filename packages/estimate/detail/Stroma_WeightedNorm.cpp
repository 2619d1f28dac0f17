#include "detail/Stroma_WeightedNorm.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Streams.hpp"

namespace Stroma::detail {

WeightedNorm::WeightedNorm(const Patchwork& patchwork, const Irregularities& irregularities,
                           FlowPart part)
    : patchwork_(patchwork),
      radius_(irregularities.jumpRadius),
      power_(part == FlowPart::Pressure ? 4 : 2) {
  constexpr double slightBend = 1e-3;
  const bool isOfPressure = part == FlowPart::Pressure;
  for (const Singularity& singularity : irregularities.singularities) {
    const Place& place = singularity.corner.places[0];
    const bool isHeld = part == FlowPart::None && patchwork.inFan(place).patch != place.patch;
    if (isOfPressure
            ? singularity.strength == 0 && (singularity.corner.walls.empty() ||
                                            std::abs(singularity.corner.angle - M_PI) < slightBend)
            : singularity.cause != Singularity::Cause::DataJump || isHeld)
      continue;
    jumps_.push_back({singularity.corner.point.real(), singularity.corner.point.imag()});
    // A small body may lie in a wide domain.
    constexpr double shareOfCorner = 0.1;
    if (isOfPressure) radius_ = std::min(radius_, shareOfCorner * singularity.corner.size);
  }
}

Eigen::ArrayXd WeightedNorm::weightsAt(const Sites& sites) const {
  Eigen::ArrayXd weights;
  for (const Point& jump : jumps_) {
    const auto isNear = [&](const Coordinates& line, Coordinate at) {
      return std::any_of(line.begin(), line.end(),
                         [&](Coordinate c) { return std::abs(c - at) < radius_; });
    };
    if (!isNear(sites.x, jump.x) || !isNear(sites.y, jump.y)) continue;
    if (weights.size() == 0) weights.setOnes(static_cast<Eigen::Index>(sites.size()));
    for (int i = 0; i < weights.size(); ++i) {
      const Planar offset = between(jump, sites[i]);
      const double distance = std::max(std::abs(offset.real()), std::abs(offset.imag())) / radius_;
      weights[i] *= std::min(1.0, std::pow(distance, power_));
    }
  }
  return weights;
}

Eigen::ArrayXd WeightedNorm::weightsOn(const Cell& cell) const {
  if (jumps_.empty()) return {};
  return weightsAt(CellMap(patchwork_, cell, atChebyshevPoints(cell[Axis::X].modes()).points,
                           atChebyshevPoints(cell[Axis::Y].modes()).points)
                       .sites());
}

double WeightedNorm::of(const Eigen::ArrayXd& weights, const Matrix& values) {
  if (weights.size() == 0) return largestMagnitude(values.data(), values.size());
  const Eigen::ArrayXd weighted = weights * entries(values.data(), values.size());
  return largestMagnitude(weighted.data(), weighted.size());
}

}  // namespace Stroma::detail
