#include "Stroma_Solver.hpp"

#include <algorithm>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Adaptive.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Estimator.hpp"
#include "detail/Stroma_FixedMesh.hpp"
#include "detail/Stroma_MeshSolver.hpp"
#include "detail/Stroma_Stopwatch.hpp"
#include "detail/Stroma_Transient.hpp"
#include "detail/Stroma_Warnings.hpp"

namespace Stroma {

Result solve(const Problem& problem, const Comm& comm, const Options& options) {
  detail::requireCommunicator(comm);
  if (options.time.end) return detail::Transient(problem, comm, options).run([](const Result&) {});
  if (options.mesh.type == MeshType::Automatic)
    return detail::solveAdaptively(problem, comm, options);
  const detail::Stopwatch stopwatch;
  std::optional<Mesh> mesh;
  detail::collectively(comm, [&] { mesh = makeMesh(problem, options.mesh); });
  const double meshSeconds = stopwatch.seconds();
  Result result = Solver(problem, *mesh, comm, options.solver).solve();
  result.seconds.setup += meshSeconds;
  return result;
}

Mesh makeMesh(const Problem& problem, const MeshOptions& options) {
  if (options.type == MeshType::Automatic) {
    throw InputError("Mesh/Type",
                     "makeMesh builds p, rp and hp meshes. Stroma::solve finds an Automatic one.");
  }
  return detail::fixedMesh(problem, detail::Equations(problem), options);
}

Solver::Solver(const Problem& problem, const Mesh& mesh, const Comm& comm,
               const SolverOptions& options)
    : solver_(
          std::make_shared<detail::MeshSolver>(detail::Equations(problem), mesh, comm, options)),
      estimator_(std::make_shared<detail::Estimator>(*solver_)) {}

Result Solver::solve(const Data& data) { return solve(data, std::vector<Field>()); }

Result Solver::solve(const Data& data, const Field& guess) {
  return solve(data, std::vector{guess});
}

std::vector<Result> Solver::solveAll(const std::vector<Data>& data) {
  std::vector<Result> results;
  results.reserve(data.size());
  for (const Data& one : data) results.push_back(solve(one));
  return results;
}

Result Solver::solve(const Data& data, const std::vector<Field>& guess) {
  Result result = solver_->solve(data, guess);
  if (solver_->options().estimateError) {
    const detail::Stopwatch stopwatch;
    const detail::Estimate estimate = (*estimator_)(data, result);

    detail::warnOfMesh(estimate, result);
    detail::warnOfEstimate(estimate, result);
    if (estimate.isUnstable) detail::warnOfInstability(estimate.amplification, result);
    result.seconds.estimate = stopwatch.seconds();
  }
  return result;
}

}  // namespace Stroma
