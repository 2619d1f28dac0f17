#include "detail/Stroma_Steady.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Adaptive.hpp"
#include "detail/Stroma_Branch.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Derivatives.hpp"
#include "detail/Stroma_Earlier.hpp"
#include "detail/Stroma_FixedMesh.hpp"
#include "detail/Stroma_Modes.hpp"
#include "detail/Stroma_Require.hpp"
#include "detail/Stroma_Stages.hpp"
#include "detail/Stroma_Warnings.hpp"

namespace Stroma::detail {
namespace {

constexpr int mostModes = 200;
/// A guess at a flow needs no more than this.
constexpr double toleranceOfRoughFlow = 0.1;

/// Where a reaction falls with its field, the modes tell whether the solution is stable.
void settleStability(const Solved& solved) {
  if (!solved.estimate.fall.empty() && !solved.solver.equations().isScalar() &&
      !solved.result.isStable)
    solved.result.isStable = isStable(solved, solved.solver.equations());
}

Shortfall onlyStability(const Solved& solved) {
  settleStability(solved);
  return {};
}

/// A flow takes many of Newton's steps from rest, so it takes those on a coarse mesh; and alone, if
/// nothing that it carries acts back on it.
std::optional<Result> roughFlow(const Problem& problem, const Equations& equations,
                                const Comm& comm, Options options, const Stopwatch& stopwatch) {
  if (!equations.flow() || equations.unknowns() > 0) return {};
  const int vx = *equations.flow();
  bool isAlone = vx > 0;
  for (int field = 0; field < vx; ++field)
    isAlone = isAlone && equations.coupling().turnOf(field) > equations.coupling().turnOf(vx);
  if (!equations[vx].isNonlinear() || (!isAlone && options.mesh.tolerance > toleranceOfStage))
    return {};
  Problem rough = problem;
  if (isAlone) rough.fields.clear();
  if (isAlone) rough.regions.clear();
  rough.quantities.clear();
  std::optional<Equations> ofRough;
  collectively(comm, [&] { ofRough.emplace(rough); });
  options.mesh.tolerance = toleranceOfRoughFlow;
  Result flow = refineUntilMet(rough, *ofRough, comm, options, stopwatch);
  return flow.converged || !isAlone ? std::optional(std::move(flow)) : std::nullopt;
}

/// What a rough solve that has failed leaves of the answer.
Result withoutSolution(Result rough, const Equations& equations) {
  rough.quantities =
      unsolved(equations, rough.field.mesh(), rough.field.layout().comm()).quantities;
  for (QuantityResult& quantity : rough.quantities) quantity.value = std::nan("");
  return rough;
}

}  // namespace

void checkRequests(const Problem& problem, const Options& options) {
  const BranchOptions& branch = options.branch;
  const auto requireConstant = [&](const std::string& parameter, const std::string& name) {
    if (problem.constants.count(name) == 0)
      throw InputError(parameter, fmt::format(R"(the problem has no constant "{}".)", name));
  };
  requireRange("Modes/Count", options.modes.count, 0, mostModes);
  if (!std::isfinite(options.modes.near)) throw InputError("Modes/Near", "give a finite number.");
  for (const std::string& name : options.derivatives) requireConstant("Output/Derivatives", name);
  if (!options.derivatives.empty() && problem.quantities.empty() && problem.unknowns.empty())
    throw InputError("Output/Derivatives", "the problem has no Quantities to differentiate.");
  const std::string asked = options.modes.count > 0        ? "Modes/Count"
                            : !options.derivatives.empty() ? "Output/Derivatives"
                                                           : "";
  if (options.time.end && !(asked.empty() && branch.constant.empty()))
    throw InputError(asked.empty() ? "Branch/Constant" : asked,
                     "this is for steady problems, but Time/End is given.");
  if (branch.constant.empty()) {
    if (branch.to || branch.maximumFolds)
      throw InputError("Branch/Constant", "name the constant that varies.");
    return;
  }
  requireConstant("Branch/Constant", branch.constant);
  if (!asked.empty()) throw InputError(asked, "this is for one solution, and not for a Branch.");
  if (!branch.to && !branch.maximumFolds)
    throw InputError("Branch/To", "give this or Maximum Folds, so that the branch ends.");
  if (branch.to && !std::isfinite(*branch.to))
    throw InputError("Branch/To", "give a finite number.");
  if (branch.maximumFolds && *branch.maximumFolds < 1)
    throw InputError("Branch/Maximum Folds", "give 1 or more.");
}

Result solveSteady(const Problem& problem, const Comm& comm, const Options& options,
                   const Errand& start) {
  if (!options.branch.constant.empty()) return followBranch(problem, comm, options, start);
  Errand errand = start;
  const double tolerance = options.mesh.tolerance;
  errand.variesAlongBothAxes = options.modes.count > 0;
  if (options.modes.count > 0 || !options.derivatives.empty())
    errand.sequel = [&](const Solved& solved) {
      Shortfall shortfall =
          options.modes.count > 0 ? addModes(solved, options.modes, tolerance) : Shortfall();
      settleStability(solved);
      if (options.derivatives.empty()) return shortfall;
      const Shortfall other = addDerivatives(problem, solved, options.derivatives, tolerance);
      return other.excess > shortfall.excess ? other : shortfall;
    };
  return solveOnce(problem, comm, options, Stopwatch(), errand);
}

Result solveOnce(const Problem& problem, const Comm& comm, const Options& options,
                 const Stopwatch& stopwatch, Errand errand) {
  std::optional<Equations> equations;
  collectively(comm, [&] { equations.emplace(problem); });
  const bool isAskedMore = static_cast<bool>(errand.sequel);
  if (!isAskedMore) errand.sequel = onlyStability;
  if (options.mesh.type == MeshType::Automatic) {
    if (std::optional<Result> result =
            isAskedMore ? std::nullopt
                        : solveInPotential(problem, *equations, comm, options, stopwatch, errand))
      return std::move(*result);
    if (std::optional<Result> rough = errand.guess.isEmpty()
                                          ? roughFlow(problem, *equations, comm, options, stopwatch)
                                          : std::nullopt) {
      if (!rough->converged) return withoutSolution(std::move(*rough), *equations);
      errand.guess = guessFrom(*rough, problem);
      errand.errorOfGuess = rough->errorEstimate;
    }
    return refineUntilMet(problem, *equations, comm, options, stopwatch, errand);
  }
  std::optional<Mesh> mesh = errand.mesh;
  collectively(comm, [&] { mesh = mesh ? *mesh : fixedMesh(problem, *equations, options.mesh); });
  const double planning = stopwatch.seconds();
  SolverOptions wished = options.solver;
  wished.estimateError = wished.estimateError || isAskedMore;
  MeshSolver solver(*equations, *mesh, comm, wished, errand.sizes);
  Estimator estimator(solver);
  Result result = solveAndEstimate(solver, estimator, {}, errand);
  result.seconds.setup += planning;
  return result;
}

Result solveAndEstimate(MeshSolver& solver, Estimator& estimator, const Data& data,
                        const Errand& errand) {
  Result result = solver.solve(data, errand.guess);
  if (!solver.options().estimateError) return result;
  const Stopwatch stopwatch;
  const Guess coarse{fieldsOf(result), solver.unknowns()};
  const Estimate estimate = estimator(data, result);
  warnOfMesh(estimate, result);
  warnOfEstimate(estimate, result);
  if (estimate.isUnstable) warnOfInstability(estimate.amplification, result);
  if (result.converged) {
    const Solved solved{solver, coarse, estimator, estimate, result};
    const Shortfall shortfall = errand.sequel ? errand.sequel(solved) : onlyStability(solved);
    if (shortfall.isIncomplete) {
      result.converged = false;
      result.warnings.push_back(shortfall.warning);
    }
  }
  warnOfFall(estimate, stabilityOf(solver, result), result);
  estimator.quantityErrors().report(std::nullopt, result);
  result.seconds.estimate = stopwatch.seconds();
  return result;
}

}  // namespace Stroma::detail
