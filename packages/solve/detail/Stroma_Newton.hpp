#pragma once

#include <functional>
#include <string>
#include <vector>

#include "detail/Stroma_Krylov.hpp"

namespace Stroma::detail {

struct NewtonReport {
  int steps = 0;
  int iterations = 0;     ///< of all linear solves
  double lastStep = 0;    ///< over the largest coefficient of u
  std::string failure{};  ///< what went wrong and where, if the tolerance was not met
};

/// Damped Newton on the functional of one mesh, from x to the solution. `linearise` sets up the
/// solver about a state, and each linear solve may take so many `iterations`. Collective.
///
/// A step is shortened until the next one, by the same matrix, is shorter. That test needs no
/// weights, which change with u; and while it passes by far, the matrix is kept.
NewtonReport runNewton(const std::function<const Krylov&(const Linearisation&)>& linearise,
                       const Layout& layout, const Loads& loads, double tolerance, int iterations,
                       std::vector<double>& x);

/// The user's guess if there is one, and otherwise u as it would be away from the layers.
std::vector<double> firstGuess(const Function& given, const Coefficients& coefficients,
                               const Loads& loads, const Layout& layout);

/// Says where a + ∂g/∂u is negative at x and within `margin` of it, if anywhere. Collective.
std::string whereReactionFalls(const Form& form, const std::vector<double>& x, double margin);

}  // namespace Stroma::detail
