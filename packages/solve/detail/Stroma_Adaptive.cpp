#include "detail/Stroma_Adaptive.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <optional>
#include <utility>

#include <cmath>
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_MeshSolver.hpp"
#include "detail/Stroma_Refinement.hpp"
#include "detail/Stroma_Stopwatch.hpp"
#include "detail/Stroma_Warnings.hpp"

namespace Stroma::detail {
namespace {

/// Refinement aims this far below the tolerance, since an estimate is not a bound.
constexpr double margin = 0.5;

struct OutOfTime {};

/// Refinement gives up after so many meshes without halving the error. A large error stays large
/// while the mesh closes in on a front; a tiny one is round-off. No mesh mends a jump of α.
int patience(const Estimate& estimate) {
  const double error = estimate.relative();
  if (!estimate.robinJumps.empty()) return 2;
  if (error > 1e-2) return 40;
  return error < 1e-10 ? 2 : 8;
}

}  // namespace

Result solveAdaptively(const Problem& problem, const Comm& comm, const Options& options) {
  const Stopwatch stopwatch;
  const double tolerance = options.mesh.tolerance;
  std::optional<Mesh> mesh;
  collectively(comm, [&] { mesh = startingMesh(problem, options.mesh); });
  SolverOptions solverOptions = options.solver;
  solverOptions.tolerance = std::min(solverOptions.tolerance, std::max(tolerance / 100, 1e-14));

  std::optional<Result> best;
  std::optional<Field> last;
  std::string obstacle;
  double setupSeconds = 0;
  double milestone = 0;
  int solves = 0;
  const auto isLate = [&] {
    return std::isfinite(options.mesh.maximumSeconds) &&
           maxOverRanks(comm, stopwatch.seconds()) > options.mesh.maximumSeconds;
  };
  const auto interrupt = [&] {
    if (best && isLate()) throw OutOfTime();
  };

  for (int sinceMilestone = 0; obstacle.empty();) {
    std::optional<std::pair<Result, Estimate>> attempt;
    try {
      interrupt();
      MeshSolver solver(problem, *mesh, comm, solverOptions, interrupt);
      Result solved = solver.solve({}, last ? &*last : nullptr);
      attempt.emplace(solved, solver.estimate({}, solved.field));
    } catch (const OutOfTime&) {
      obstacle =
          fmt::format("Mesh/Maximum Seconds = {:g} have passed", options.mesh.maximumSeconds);
      break;
    }
    Result& result = attempt->first;
    const Estimate& estimate = attempt->second;
    const double error = estimate.relative();
    result.errorEstimate = error;
    result.converged = result.converged && estimate.isReliable;
    warnOfEstimate(estimate, result);
    setupSeconds += result.seconds.setup;
    last = result.field;
    const bool isSolved = result.converged;
    const std::vector<std::string> complaints = result.warnings;
    if (!best || (isSolved && error <= *best->errorEstimate)) best = std::move(result);
    if (++solves == 1 || error < milestone / 2) {
      milestone = error;
      sinceMilestone = 0;
    }
    if (isSolved && error <= margin * tolerance) break;

    collectively(
        comm, [&] { mesh = refined(*mesh, estimate, Coefficients(problem), margin * tolerance); });
    if (!isSolved) {
      obstacle = fmt::format("the solver failed on a mesh of {} unknowns ({})",
                             last->mesh().unknowns(), fmt::join(complaints, " "));
    } else if (++sinceMilestone > patience(estimate) ||
               mesh->unknowns() <= last->mesh().unknowns()) {
      obstacle = "refinement no longer lowers the error";
    } else if (mesh->unknowns() > options.mesh.maximumUnknowns) {
      obstacle = fmt::format("the next mesh would exceed Mesh/Maximum Unknowns = {}",
                             options.mesh.maximumUnknowns);
    }
  }

  if (!(*best->errorEstimate <= tolerance)) {
    best->converged = false;
    best->warnings.push_back(
        fmt::format("Mesh/Tolerance = {:g} was not reached: the estimated error is {:.1e}, and {}.",
                    tolerance, *best->errorEstimate, obstacle));
  }
  best->solves = solves;
  best->seconds = {setupSeconds, stopwatch.seconds() - setupSeconds};
  return std::move(*best);
}

}  // namespace Stroma::detail
