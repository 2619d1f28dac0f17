#pragma once

#include <vector>

#include <utility>
#include "detail/Stroma_Form.hpp"

/// The solution balances its sources, its reaction and its fluxes: ∫f + ∮ν∂u/∂n = ∫(a·u + b·∇u).
namespace Stroma::detail {

/// The mean error that would explain a field's leaks, in the whole domain and in parts of it. The
/// minimiser of an unresolved problem leaks at every degree, so comparing two does not show it.
/// Collective.
double imbalance(const Form& form, const std::vector<Form::Audit>& audits);

/// Sets the level of a field from the balance, if the form floats; or to zero mean, if it is
/// singular. Data that then do not balance throw an InputError. All is collective.
class Level {
 public:
  Level(const Form& form, const Loads& loads);

  /// Adds the constant that balances x.
  void settle(std::vector<double>& x) const;

  /// The error that round-off in the data leaves in the level.
  double roundOff() const {
    return turnover_ == 0 || form_.terms().isSingular() ? 0 : 2e-16 * turnover_ / sinkOfOne_;
  }

 private:
  std::pair<double, double> supplyOf(const Element& element, const Loads& loads, int extra) const;
  void addElement(const Element& element, const Loads& loads);

  const Form& form_;
  std::vector<double> sink_;  ///< takes x to ∫a·u + ∮να·u, or if that is 0 to ∫u
  double sinkOfOne_ = 0;
  double supply_ = 0;    ///< ∫f + ∮νg
  double turnover_ = 0;  ///< the same of |f| and |g|
  double doubt_ = 0;     ///< by how much other rules differ on the supply
};

}  // namespace Stroma::detail
