#pragma once

#include "Stroma_Formula.hpp"
#include "detail/Stroma_Algebra.hpp"
#include "detail/Stroma_Sites.hpp"

#include <vector>

namespace Stroma::detail {

/// A nonlinear term, such as a constitutive law, with its partial derivatives. A term that is
/// linear in other fields counts as one too. It is evaluated at sites that have a State.
class Law {
 public:
  /// None.
  Law() = default;
  explicit Law(const Expression& expression);

  explicit operator bool() const { return !formulas_.empty(); }
  const Expression& expression() const { return formulas_.at(0).expression(); }
  const std::vector<Variable>& variables() const { return variables_; }
  bool isAffine() const { return isAffine_; }

  std::vector<double> at(const Sites& sites) const;
  /// Where that is not finite, it is 0: too low a slope only lengthens a step of Newton's, where
  /// too high a one would hide an error.
  std::vector<double> partial(const Variable& variable, const Sites& sites) const;
  /// Null if it does not depend on the variable.
  const Expression* partial(const Variable& variable) const;

 private:
  std::vector<Variable> variables_;
  std::vector<Formula> formulas_;  ///< the term, then its derivatives
  bool isAffine_ = true;
};

}  // namespace Stroma::detail
