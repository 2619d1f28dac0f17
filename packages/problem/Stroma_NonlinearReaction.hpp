#pragma once

#include <functional>
#include <string>
#include <vector>

#include "Stroma_Function.hpp"

namespace Stroma {

/// The term g(u, x, y) of the equation. Unless ∂g/∂u ≥ −a, there may be several solutions.
class NonlinearReaction {
 public:
  using Callable = std::function<double(double u, double x, double y)>;

  /// None.
  NonlinearReaction() = default;
  /// A formula in u, x and y, whose derivative is exact. A mistake throws an InputError.
  explicit NonlinearReaction(const std::string& formula, const Formula::Constants& constants = {});
  NonlinearReaction(const Callable& g, const Callable& dgdu);

  explicit operator bool() const { return static_cast<bool>(evaluate_); }

  /// For Stroma's own packages: g and ∂g/∂u for a value at each site, and g of a function.
  void evaluate(const detail::Sites& sites, const double* u, double* g, double* slope) const {
    evaluate_(sites, u, g, slope);
  }
  Function of(const Function& u) const;
  /// Also for those: formulas in x and y that vary where g does, and whether g may kink in u.
  const std::vector<Formula>& patterns() const { return patterns_; }
  bool mayKink() const { return mayKink_; }

 private:
  std::function<void(const detail::Sites&, const double*, double*, double*)> evaluate_;
  std::vector<Formula> patterns_;
  bool mayKink_ = false;
};

}  // namespace Stroma
