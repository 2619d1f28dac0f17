#pragma once

#include <string>
#include <vector>

#include "Stroma_Problem.hpp"
#include "detail/Stroma_Errand.hpp"

namespace Stroma::detail {

/// How a solution answers a change of its problem's constants. That is a difference, and each
/// changed problem takes a step or two with the factors of the solution. All is collective.
class Sensitivity {
 public:
  /// It changes the terms of the solution's corrector.
  Sensitivity(const Problem& problem, const Solved& solved);

  struct State {
    std::vector<double> x;  ///< the fields on the richer mesh, and the unknowns
    std::vector<double> quantities;
  };
  /// The derivative of both, to about six digits, or if need be to eight.
  State by(const std::string& constant, double tolerance);
  /// That of x alone and more roughly, for a constant of this size.
  std::vector<double> along(const std::string& constant, double size);

 private:
  State slopeOver(const std::string& constant, double change, int steps);
  std::vector<double> quantitiesAt(const Equations& equations, const std::vector<double>& x) const;

  const Problem& problem_;
  Corrector& corrector_;
  Equations equations_;
  State base_;
  bool hasOtherOperator_ = false;
};

/// Gives a result the derivatives of its quantities.
Shortfall addDerivatives(const Problem& problem, const Solved& solved, const Names& constants,
                         double tolerance);

}  // namespace Stroma::detail
