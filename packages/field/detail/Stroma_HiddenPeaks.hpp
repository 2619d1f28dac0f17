#pragma once

#include <vector>

#include "detail/Stroma_Form.hpp"

/// A term that depends on the fields is sampled only at nodes, and only at the ends of steps. A
/// peak or a pole in a field's value may lie between those, and then leaves the solution smooth.
namespace Stroma::detail {

/// For each element, how much of a field's sources lies between its nodes, walls included.
/// Collective.
std::vector<double> hiddenBetweenNodes(const Form& form, int field, const std::vector<double>& x);

/// Whether a step from one state to another has passed over a peak that would have moved some field
/// by more than it is allowed. The form is that of the step. Collective.
bool stepsOverPeak(const Form& form, const std::vector<double>& before,
                   const std::vector<double>& after, const std::vector<double>& allowed);

/// The width of the narrowest tall peak that the values in and around an element span, as at a
/// melting front, as a share of the size of its field. It is infinite if there is none. Collective.
double narrowestPeak(const Form& form, const std::vector<double>& x,
                     const std::vector<double>& sizes);

}  // namespace Stroma::detail
