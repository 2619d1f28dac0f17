#pragma once

#include "detail/Stroma_Krylov.hpp"

namespace Stroma::detail {

/// How large a function can be that nearly solves the equation without data.
///
/// If such a function costs the functional less than the mesh's own errors do, those decide how
/// much of it the solution holds. That happens where a flow has no inflow value to carry, and in a
/// conductor that next to nothing holds. Two degrees may then agree on a wrong answer.
struct Stability {
  /// Finds the z that has the largest ∫z for its functional J(z). Collective.
  explicit Stability(const Krylov& krylov);

  /// Whether the problem could lack it.
  static bool isInDoubt(const Form& form);

  double compliance = 0;  ///< (∫z)²/J(z)
  /// The root of what z would cost if it varied on the scale of the domain, over J(z). It is near 1
  /// for most problems.
  double amplification = 1;
};

/// Whether every disturbance of the linearised equation would die out in time. That is so if and
/// only if a positive source, with no other data, drives a positive u. It tells only
/// for one field. Collective.
bool isStable(const Krylov& krylov, std::vector<Loads> loads);

}  // namespace Stroma::detail
