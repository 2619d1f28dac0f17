#pragma once

#include <functional>
#include <vector>

#include "detail/Stroma_Form.hpp"

namespace Stroma::detail {

/// Sets the level of each ConstantMode from the balance of its elements,
/// ∫f + ∮ν∂u/∂n = ∫(b·∇u + a·u + g); or to zero mean, if the mode is singular. All is collective.
class Deflation {
 public:
  /// Turns a residual into its correction.
  using Correct = std::function<void(Residual&)>;

  /// Throws an InputError if the data of a singular constant mode do not balance. Without `correct`
  /// it does no more.
  Deflation(const Form& form, const std::vector<Loads>& loads, const Correct& correct = {});

  /// Adds to a step from x what makes each constant mode balance after it. The nonlinear terms are
  /// taken at x, and from there by the form's slopes.
  void settle(const std::vector<double>& x, std::vector<double>& step, Laws laws = Laws::Exact,
              const ProjectedLoads* otherLoads = nullptr) const;
  /// Adds a constant to each mode that is a whole part, until its true reaction balances, if any
  /// constant does that. This needs no slope. Tells whether there was such a constant mode.
  bool lift(std::vector<double>& x) const;

  /// The error that round-off leaves in the levels of each field.
  std::vector<double> roundOff(const std::vector<double>& x) const;

 private:
  struct Member {
    int field;
    const ConstantMode* mode;
  };

  bool holds(int k, const Element& element) const;
  std::vector<double> constantOn(int k) const;
  std::vector<double> riseOf(int k, const Correct& correct) const;
  /// What each constant mode loses more for a change of the fields, and what it gains over its
  /// losses at x.
  Eigen::VectorXd losses(const double* x) const;
  Eigen::VectorXd surpluses(const std::vector<double>& x, Laws laws,
                            const ProjectedLoads* otherLoads = nullptr) const;

  const Form& form_;
  std::vector<Member> members_;
  ProjectedLoads loads_;
  Matrix sinks_;  ///< a row takes x to what leaves a constant mode, or to ∫u in a singular one
  Matrix
      rises_;  ///< a row is the field that has its size in a constant mode and needs no other data
  Matrix response_;                ///< the inverse of the product of the two
  std::vector<double> turnovers_;  ///< the supplies to each constant mode, without their signs
};

}  // namespace Stroma::detail
