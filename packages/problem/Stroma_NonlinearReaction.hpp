#pragma once

#include "Stroma_Function.hpp"

#include <functional>
#include <optional>
#include <string>

namespace Stroma {

/// The term g(u, x, y) of the equation. Unless ∂g/∂u ≥ −a, there may be several solutions.
class NonlinearReaction {
 public:
  using Callable = std::function<double(double u, double x, double y)>;

  /// None.
  NonlinearReaction() = default;
  /// A formula in u, x and y, whose derivative is exact. A mistake throws an InputError.
  explicit NonlinearReaction(const std::string& formula, const Formula::Constants& constants = {});
  /// A formula in any fields.
  explicit NonlinearReaction(const Formula& formula);
  /// Functions of the equation's own field.
  NonlinearReaction(const Callable& g, const Callable& dgdu);

  explicit operator bool() const { return formula_ || g_; }

  /// For Stroma's own packages.
  const std::optional<Formula>& formula() const { return formula_; }
  const Callable& callable() const { return g_; }
  const Callable& slope() const { return dgdu_; }

 private:
  std::optional<Formula> formula_;
  Callable g_;
  Callable dgdu_;
};

}  // namespace Stroma
