#include "Stroma_Solver.hpp"

#include <algorithm>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Earlier.hpp"
#include "detail/Stroma_FixedMesh.hpp"
#include "detail/Stroma_Steady.hpp"
#include "detail/Stroma_Transient.hpp"

namespace Stroma {

Result solve(const Problem& problem, const Comm& comm, const Options& options) {
  detail::requireCommunicator(comm);
  detail::checkRequests(problem, options);
  if (options.time.end) return detail::Transient(problem, comm, options).run([](const Result&) {});
  return detail::solveSteady(problem, comm, options, {});
}

Result solve(const Problem& problem, const Comm& comm, const Options& options,
             const Result& earlier) {
  if (options.time.end) return solve(detail::startedFrom(earlier, problem), comm, options);
  detail::requireCommunicator(comm);
  detail::checkRequests(problem, options);
  detail::Errand start{detail::guessFrom(earlier, problem)};
  if (earlier.converged) start.errorOfGuess = earlier.errorEstimate;
  return detail::solveSteady(problem, comm, options, start);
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
  return detail::solveAndEstimate(*solver_, *estimator_, data, {{guess}});
}

}  // namespace Stroma
