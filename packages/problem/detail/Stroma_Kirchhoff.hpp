#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "detail/Stroma_Equations.hpp"

namespace Stroma::detail {

/// Kirchhoff's potential K(u) = u₀ + ∫ν(u)/ν(u₀) du of a field whose diffusion depends on its own
/// value alone. As ν∇u = ν(u₀)∇K, it is smooth where ν has a kink or a peak, and its diffusion is
/// constant. In time, what is left of the nonlinearity is in the storage.
class Kirchhoff {
 public:
  /// Nothing, unless this is one equation whose ν has such a feature or is steep, and whose other
  /// terms can be restated. `statement` is the equation's, at all times. The transform is exact to
  /// well within the tolerance.
  static std::optional<Kirchhoff> of(const Equations& equations, const Statement& statement,
                                     double tolerance);

  /// That of K.
  Statement restated(Statement statement) const;
  /// u for a value of K, and the reverse.
  double valueOf(double potential) const { return inverse_->value(potential); }
  double potentialOf(double value) const { return potential_->value(value); }
  /// The largest du/dK between two values of K; infinite if ν ends before one of them.
  double steepestBetween(double low, double high) const;

  /// False if ν is only steep, so that a solve for u itself may do better.
  bool isNeeded = true;

 private:
  Kirchhoff(const Equations& equations, double tolerance);

  Expression diffusion_;
  double typicalDiffusion_;
  bool isInTime_;
  std::shared_ptr<const Lookup> potential_;
  std::shared_ptr<const Lookup> inverse_;
};

}  // namespace Stroma::detail
