#pragma once

#include <string>
#include <vector>

#include "detail/Stroma_Form.hpp"

/// Where Newton's method starts, and what g does at a field. All is collective.
namespace Stroma::detail {

/// The user's guess if there is one, and otherwise u as it would be away from the layers.
std::vector<double> firstGuess(const Function& given, const Coefficients& coefficients,
                               const Loads& loads, const Layout& layout);

/// The scale of u and the cusps of g, for a start at x.
Linearisation survey(const Coefficients& coefficients, const Loads& loads, const Layout& layout,
                     const std::vector<double>& x);

/// Whether a·u + g runs against u on the way from x to y, as it does across a pole.
bool crossesPole(const Form& form, const std::vector<double>& x, const std::vector<double>& y);

/// The point near which x is largest.
std::string whereLargest(const Layout& layout, const std::vector<double>& x);

/// Says where a + ∂g/∂u is negative at x, if anywhere. Within `margin` of where it rises, it does
/// not count.
std::string whereReactionFalls(const Form& form, const std::vector<double>& x, double margin);

/// Says where x lies more than `margin` inside a range in which g was mirrored, if anywhere.
std::string whereItStrays(const Form& form, const std::vector<double>& x, double margin);

}  // namespace Stroma::detail
