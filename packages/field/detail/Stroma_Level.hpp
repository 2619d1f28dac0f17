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
  Level(const Form& form, const std::vector<Loads>& loads, const Correct& correct = {});

  /// Raises each pool until it balances.
  /// The laws are taken at `state`, and from there by the form's slopes; without it, by those
  /// alone.
  void settle(std::vector<double>& x, const std::vector<double>* state = nullptr) const;
  /// Adds a constant in each pool that is a whole part, until its true reaction balances, if any
  /// constant does that. This needs no slope. Tells whether there was such a pool.
  bool lift(std::vector<double>& x) const;

  /// The error that round-off leaves in the levels of each field.
  std::vector<double> roundOff(const std::vector<double>& x) const;

 private:
  struct Member {
    int field;
    const Pool* pool;
  };

  bool holds(int k, const Element& element) const;
  std::vector<double> constantOn(int k) const;
  std::vector<double> riseOf(int k, const Correct& correct) const;
  /// What each pool loses, and what it gains over that.
  Eigen::VectorXd losses(const double* x, const std::vector<double>* state) const;
  Eigen::VectorXd surpluses(const std::vector<double>& x, const std::vector<double>* state) const;

  const Form& form_;
  std::vector<Member> members_;
  Matrix
      sinks_;  ///< a row takes x to what leaves a pool but for the laws, or to ∫u in a singular one
  Matrix rises_;     ///< a row is the field that has its size in a pool and needs no other data
  Matrix response_;  ///< the inverse of the product of the two
  std::vector<double> supplies_;
  std::vector<double> turnovers_;  ///< the supplies, without their signs
};

}  // namespace Stroma::detail
