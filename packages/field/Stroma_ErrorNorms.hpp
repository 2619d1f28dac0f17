#pragma once

#include "Stroma_Field.hpp"
#include "Stroma_Problem.hpp"

namespace Stroma {

/// Norms of e = field − exact solution, summed element by element.
struct ErrorNorms {
  double h2EpsRelative =
      0;  ///< ‖e‖ / ‖u‖ with ‖v‖² = Σ ε^2|α| ‖∂^α v‖₀² over |α| ≤ 2: the paper's measure
  double balanced = 0;  ///< (ε|e|₁² + ‖e‖₀²)^½
  double l2 = 0;
  double max = 0;
};

/// Collective; the problem needs an exact solution. The rule is graded towards the sides of the
/// domain, so it sees a layer that the mesh misses.
ErrorNorms errorNorms(const Field& field, const Problem& problem);
/// The same for the field of this name; without one, it is the first.
ErrorNorms errorNorms(const Field& field, const Problem& problem, const std::string& name);

}  // namespace Stroma
