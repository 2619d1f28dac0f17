#pragma once

#include <functional>
#include <vector>

#include "detail/Stroma_Form.hpp"

namespace Stroma::detail {

/// Sets the level of a field in each Pool from its balance, ∫f + ∮ν∂u/∂n = ∫(b·∇u + a·u + g); or to
/// zero mean, if the pool is singular. All is collective.
class Level {
 public:
  /// Turns a residual into its correction.
  using Correct = std::function<void(std::vector<double>&)>;

  /// Throws an InputError if the data of a singular pool do not balance. Without `correct` it does
  /// no more.
  Level(const Form& form, const Loads& loads, const Correct& correct = {});

  /// Raises each pool until it balances.
  /// A nonlinear reaction is taken at `state`, and from there by the form's slopes.
  void settle(std::vector<double>& x, const std::vector<double>* state = nullptr) const;
  /// Adds a constant in each pool that is a whole part, until its true reaction balances, if any
  /// constant does that. This needs no slope. Tells whether there was such a pool.
  bool lift(std::vector<double>& x) const;

  /// The error that round-off leaves in the levels of x.
  double roundOff(const std::vector<double>& x) const;

 private:
  /// What each pool gains over what it loses.
  Eigen::VectorXd surpluses(const std::vector<double>& x, const std::vector<double>* state) const;

  const Form& form_;
  Matrix sinks_;     ///< a row takes x to what leaves a pool, or to ∫u in a singular one
  Matrix rises_;     ///< a row is the field that is 1 in a pool and needs no other data
  Matrix response_;  ///< the inverse of the product of the two
  std::vector<double> supplies_;
  std::vector<double> turnovers_;  ///< the supplies, without their signs
};

}  // namespace Stroma::detail
