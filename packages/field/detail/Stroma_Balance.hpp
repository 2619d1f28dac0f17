#pragma once

#include <vector>

#include "detail/Stroma_Form.hpp"

/// The solution balances its sources, its reaction and its fluxes: ∫f + ∮ν∂u/∂n = ∫(a·u + b·∇u).
namespace Stroma::detail {

/// The mean error that would explain a field's leaks, in the whole domain and in parts of it. The
/// minimiser of an unresolved problem leaks at every degree, so comparing two does not show it.
/// Collective.
double imbalance(const Form& form, const std::vector<Form::Audit>& audits);

}  // namespace Stroma::detail
