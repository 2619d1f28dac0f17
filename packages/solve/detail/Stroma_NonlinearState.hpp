#pragma once

#include <functional>
#include <string>
#include <vector>

#include "detail/Stroma_Form.hpp"

/// Where Newton's method starts, and what g does at a field. All is collective.
namespace Stroma::detail {

/// The user's guess if there is one. Otherwise it is u as it would be away from the layers, or
/// unless the equation is scalar, the typical values.
std::vector<double> firstGuess(const Equations& equations, const std::vector<Loads>& loads,
                               const Layout& layout);

/// Sets x to the polynomial through some values at the Gauss nodes of an element.
void interpolate(const Layout& layout, const Element& element,
                 const std::function<std::vector<double>(const Sites&)>& valuesAt, double* x);

/// The sizes for a start at x: those that are given, unless there is only one field.
std::vector<double> sizesAtStart(const Equations& equations, const std::vector<Loads>& loads,
                                 const Layout& layout, const std::vector<double>& x,
                                 std::vector<double> sizes);

/// The cusps of g, for fields of these sizes.
std::vector<std::optional<Cusp>> cuspsOf(const Equations& equations, const Layout& layout,
                                         const std::vector<double>& sizes);

/// The sizes of the fields in x, given those that it was found with.
std::vector<double> sizesOf(const Equations& equations, const Layout& layout,
                            const std::vector<double>& x, std::vector<double> before);

/// Whether a·u + g runs against u on the way from x to y, as it does across a pole, or ν turns
/// negative.
bool crossesPole(const Form& form, const std::vector<double>& x, const std::vector<double>& y);

/// Whether a field's own reaction falls far more steeply at y than at x, as after a step that makes
/// a concentration negative. Newton's method would go on to an unstable solution from there, which
/// only a scalar equation can tell and leave.
bool plunges(const Form& form, const std::vector<double>& x, const std::vector<double>& y);

/// The point near which x is largest.
std::string whereLargest(const Form& form, const std::vector<double>& x);

/// Says where a + ∂g/∂u is negative at x, if anywhere. Within `margin` of where it rises, it does
/// not count.
std::string whereReactionFalls(const Form& form, int field, const std::vector<double>& x,
                               double margin);

/// Says where a field lies more than `margin` inside a range in which g was mirrored, or has no
/// positive ν, if anywhere.
std::string whereItStrays(const Form& form, int field, const std::vector<double>& x, double margin);

}  // namespace Stroma::detail
