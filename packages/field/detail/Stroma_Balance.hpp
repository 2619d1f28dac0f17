#pragma once

#include <vector>

#include "detail/Stroma_Form.hpp"

namespace Stroma::detail {

/// The solution satisfies ∫f + ε²∮∂u/∂n = ∫a·u. This is how far a field is from that.
struct Balance {
  /// Collective.
  Balance(const Form& form, const ProjectedLoads& loads, const std::vector<double>& x);

  /// The part of the error that round-off in the data accounts for.
  double roundOff() const { return 2e-16 * turnover / conductance; }

  /// The mean error that would explain the surplus, in the whole domain and in parts of it. The
  /// minimiser of an unresolved problem leaks at every degree, so comparing two does not show it.
  double error = 0;
  double surplus = 0;
  double turnover = 0;     ///< the sum of the sizes of its terms
  double conductance = 0;  ///< the surplus that a mean error of 1 makes
};

/// If the form floats, adds the constant to x that balances it. Collective.
void settleLevel(const Form& form, const ProjectedLoads& loads, std::vector<double>& x);

}  // namespace Stroma::detail
