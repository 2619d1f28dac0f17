#pragma once

#include <functional>
#include <string>
#include <vector>

#include "detail/Stroma_Corrector.hpp"
#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_Krylov.hpp"

namespace Stroma::detail {

/// A cusp that is rounded by this share of the largest |u| needs no good guess.
inline constexpr double widestRadius = 0.1;

/// As shares of the largest |u|; from a near start, of the sizes of the fields.
struct NewtonGoal {
  /// A first guess at which a term is not finite is the user's to mend, unlike the solution on
  /// another mesh. A step in time starts near its solution, and is better shortened than searched
  /// for. So from there the method takes only whole steps, and has factors made for it at most
  /// once, unless a front moves on from node to node.
  enum class Start { FirstGuess, Far, Near, NearWithOldFactors };

  double tolerance;
  double radius;       ///< to which cusps are rounded; see Regularisation
  double firstRadius;  ///< one for which the start is a good guess
  int iterations;      ///< of each linear solve
  Start start = Start::FirstGuess;
  bool hasFallback =
      false;  ///< whether stages can take over, so that a long search is not worth it
  /// From a near start, how much an error counts on each element, for one field after another.
  std::vector<double> weights{};
  /// The share by which the shift of a step in time exceeds that in the form. The past makes up
  /// for that, so it must follow each state that is tried.
  double drift = 0;
  std::function<void(const std::vector<double>& x)> follow{};
};

struct NewtonReport {
  int steps = 0;
  int factorisations = 0;
  int iterations = 0;        ///< of all linear solves
  double errorEstimate = 0;  ///< the error that the method may have left, over the largest |u|
  bool isOutOfIterations = false;  ///< whether a linear solve was
  std::string failure{};           ///< what went wrong and where, if the tolerance was not met
  Linearisation state{};           ///< the last, without its field and its loads
  std::vector<double> stored{};    ///< if a field has a storage; see StoringStep
};

/// Damped Newton on the functional of one mesh, from x to the solution. The state has the sizes of
/// the fields, and the step in time if this is one. From a near start, the corrector must have its
/// terms and data already. Collective.
///
/// A step is shortened until the next one, by the same matrix, is shorter. That test needs no
/// weights, which change with u; and while it passes by far, the matrix is kept. Only a step by the
/// true slopes, after which the next is far shorter, ends the iteration.
NewtonReport runNewton(Corrector& corrector, const Equations& equations,
                       const std::vector<Loads>& loads, Linearisation state, const NewtonGoal& goal,
                       std::vector<double>& x);

}  // namespace Stroma::detail
