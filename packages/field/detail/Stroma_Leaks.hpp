#pragma once

#include <array>
#include <vector>

#include "detail/Stroma_Form.hpp"

/// The solution balances its sources, its reaction and its fluxes: ∫f + ∮ν∂u/∂n = ∫(a·u + b·∇u).
namespace Stroma::detail {

/// The mean error that would explain a field's leaks, in the whole domain and in parts of it. The
/// minimiser of an unresolved problem leaks at every degree, so comparing two does not show it.
/// Collective.
double imbalance(const Form& form, const std::vector<Form::Audit>& audits);

/// The same leaks as sources, each spread evenly over its part. What they drive is the imbalance of
/// several fields. Collective.
ProjectedLoads spreadLeaks(const Form& form, const std::vector<Form::Audit>& audits);

/// ∫f + ∮νg on an element, and the same of their sizes, by rules of `extra` more points than its
/// own.
std::array<double, 2> supplyOf(const TermTable& terms, const Element& element, const Loads& loads,
                               int extra);

/// By how much other rules differ on that supply.
double quadratureErrorOf(const TermTable& terms, const Element& element, const Loads& loads);

/// The error in u that the Gauss rules leave on an element, as those of two degrees may miss alike.
/// Other rules disagree with them on a source that jumps inside it, and on a coefficient that
/// changes between the few nodes of a mapped element. `hidden` is a source that no rule sees.
double samplingError(const TermTable& terms, const Element& element, const Loads& loads,
                     const ConstView& u, double hidden);

}  // namespace Stroma::detail
