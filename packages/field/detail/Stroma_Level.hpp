#pragma once

#include <functional>
#include <vector>

#include "detail/Stroma_Form.hpp"

namespace Stroma::detail {

/// Sets the level of a field in each Pool from its balance, ∫f + ∮ν∂u/∂n = ∫a·u; or to zero mean,
/// if the pool is singular. All is collective.
class Level {
 public:
  /// Turns a residual into its correction.
  using Correct = std::function<void(std::vector<double>&)>;

  /// Throws an InputError if the data of a singular pool do not balance. Without `correct` it does
  /// no more.
  Level(const Form& form, const Loads& loads, const Correct& correct = {});

  /// Raises each pool until it balances.
  void settle(std::vector<double>& x) const;

  /// The error that round-off in the data leaves in the levels.
  double roundOff() const { return roundOff_; }

 private:
  const Form& form_;
  Matrix sinks_;     ///< a row takes x to what leaves a pool, or to ∫u in a singular one
  Matrix rises_;     ///< a row is the field that is 1 in a pool and needs no other data
  Matrix response_;  ///< the inverse of the product of the two
  std::vector<double> supplies_;
  double roundOff_ = 0;
};

}  // namespace Stroma::detail
