#pragma once

#include <functional>
#include <string>
#include <vector>

#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_Krylov.hpp"

namespace Stroma::detail {

/// A cusp that is rounded by this share of the largest |u| needs no good guess.
inline constexpr double widestRadius = 0.1;

/// As shares of the largest |u|.
struct NewtonGoal {
  double tolerance;
  double radius;       ///< to which cusps are rounded; see Easing
  double firstRadius;  ///< one for which the start is a good guess
  int iterations;      ///< of each linear solve
};

struct NewtonReport {
  int steps = 0;
  int iterations = 0;     ///< of all linear solves
  double doubt = 0;       ///< the error that the method may have left, over the largest |u|
  std::string failure{};  ///< what went wrong and where, if the tolerance was not met
  Linearisation state{};  ///< the last, without its field and its loads
};

/// Damped Newton on the functional of one mesh, from x to the solution. `linearise` sets up the
/// solver about a state. Collective.
///
/// A step is shortened until the next one, by the same matrix, is shorter. That test needs no
/// weights, which change with u; and while it passes by far, the matrix is kept. Only a step by the
/// true slopes, after which the next is far shorter, ends the iteration.
NewtonReport runNewton(const std::function<const Krylov&(const Linearisation&)>& linearise,
                       const Equations& equations, const Layout& layout,
                       const std::vector<Loads>& loads, const std::vector<double>& sizes,
                       const NewtonGoal& goal, std::vector<double>& x);

}  // namespace Stroma::detail
