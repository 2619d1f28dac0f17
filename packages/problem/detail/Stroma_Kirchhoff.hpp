#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "detail/Stroma_Equations.hpp"

namespace Stroma::detail {

/// Kirchhoff's potential K(u) = u₀ + ∫ν(u)/ν(u₀) du of a field whose diffusion depends on its own
/// value alone. As ν∇u = ν(u₀)∇K, it is smooth where ν has a kink or a peak, and its diffusion is
/// constant.
class Kirchhoff {
 public:
  /// Nothing, unless this is one steady equation whose ν has such a feature or is steep, and whose
  /// other terms can be restated. The transform is exact to this share of u.
  static std::optional<Kirchhoff> of(const Equations& equations, double accuracy);

  /// Those of K.
  const Equations& equations() const { return equations_.value(); }
  /// u for a value of K.
  double valueOf(double potential) const { return inverse_->value(potential); }
  /// The largest du/dK between two values of K; infinite if ν ends before one of them.
  double steepestBetween(double low, double high) const;

  /// False if ν is only steep, so that a solve for u itself may do better.
  bool isNeeded = true;

 private:
  Kirchhoff(const Equations& equations, double accuracy);
  Statement restated(Statement statement) const;

  Expression diffusion_;
  double typicalDiffusion_;
  std::shared_ptr<const Lookup> potential_;
  std::shared_ptr<const Lookup> inverse_;
  std::optional<Equations> equations_;
};

}  // namespace Stroma::detail
