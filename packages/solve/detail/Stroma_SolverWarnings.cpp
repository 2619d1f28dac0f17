#include "detail/Stroma_SolverWarnings.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace Stroma::detail {

std::string stoppedShort(double measure, const std::string& breakdown, const SolverOptions& options,
                         const Result& result) {
  const std::string reached =
      fmt::format("a pointwise residual of {:.1e}, above Solver/{} = {:g}", measure,
                  options.belos.isParameter("Convergence Tolerance") ? "Belos/Convergence Tolerance"
                                                                     : "Tolerance",
                  options.tolerance);
  if (result.converged) return fmt::format("round-off holds the solver at {}.", reached);
  const bool isPublished = options.functional == Functional::Published ||
                           result.preconditioner.rfind("Published", 0) == 0;
  return fmt::format(
      "{} with the {} preconditioner did not converge: {} iterations left {}.{}{}", result.method,
      result.preconditioner, result.iterations, reached,
      breakdown.empty() ? "" : " It broke down, as " + breakdown + '.',
      isPublished ? " The paper's functional and preconditioners are not robust; the defaults are."
                  : "");
}

void warnOfMethod(const Equations& equations, const SolverOptions& options, Result& result) {
  if (result.method == "GMRES") {
    result.warnings.push_back(
        fmt::format("{} is not symmetric positive definite here, so GMRES replaces CG.",
                    result.preconditioner));
  }
  const auto isThin = [](const Coefficients& field) { return field.epsilon < 0.01; };
  if (options.functional == Functional::Published &&
      std::any_of(equations.begin(), equations.end(), isThin)) {
    result.warnings.emplace_back(
        "the Published functional is not robust below eps = 0.01 and its answer may be wrong. Use "
        "the Scaled one.");
  }
}

}  // namespace Stroma::detail
