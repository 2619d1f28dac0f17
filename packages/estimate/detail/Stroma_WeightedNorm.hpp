#pragma once

#include <vector>

#include "detail/Stroma_CellMap.hpp"
#include "detail/Stroma_Irregularities.hpp"
#include "detail/Stroma_Tables.hpp"

namespace Stroma::detail {

/// The maximum norm in which errors are estimated.
///
/// Unless fans hold it, no polynomial is close to the solution at a jump of the Dirichlet data.
/// Within `radius` of one, an error at distance d is therefore weighted by (d / radius)². So is one
/// of a flow, at any jump; and one of its pressure, by the square of that, at any corner.
class WeightedNorm {
 public:
  WeightedNorm(const Patchwork& patchwork, const Irregularities& irregularities,
               FlowPart part = FlowPart::None);

  bool isUniform() const { return jumps_.empty(); }
  const std::vector<Point>& points() const { return jumps_; }
  double radius() const { return radius_; }

  /// The weights at some points; empty if all are 1.
  Eigen::ArrayXd weightsAt(const Sites& sites) const;
  /// The same at a cell's Chebyshev points.
  Eigen::ArrayXd weightsOn(const Cell& cell) const;

  static double of(const Eigen::ArrayXd& weights, const Matrix& values);

 private:
  const Patchwork& patchwork_;
  std::vector<Point> jumps_;
  double radius_;
  double power_;
};

}  // namespace Stroma::detail
