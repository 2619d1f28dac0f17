#pragma once

#include "detail/Stroma_Matrix.hpp"

namespace Stroma::detail {

/// The squared norm  l2·‖v‖₀² + half·|v|²½ + slope·‖v′‖₀² + slopeHalf·|v′|²½  on (−1, 1), where
/// |v|²½ = ∫∫ (v(s) − v(t))² / (s − t)² ds dt does not change when the interval is stretched.
struct SobolevNorm {
  double l2 = 0;
  double half = 0;
  double slope = 0;
  double slopeHalf = 0;
};

/// Gram matrices of such norms in the Legendre basis.
class SobolevGrams {
 public:
  explicit SobolevGrams(int mostModes);

  Matrix operator()(const SobolevNorm& norm, int modes) const;

 private:
  // The basis is hierarchical, so those of a lower degree are leading blocks of these.
  Matrix half_;
  Matrix slope_;
  Matrix slopeHalf_;
};

}  // namespace Stroma::detail
