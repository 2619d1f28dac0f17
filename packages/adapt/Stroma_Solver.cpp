#include "Stroma_Solver.hpp"

#include <algorithm>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Adaptive.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Estimator.hpp"
#include "detail/Stroma_Layers.hpp"
#include "detail/Stroma_MeshSolver.hpp"
#include "detail/Stroma_PatchMesh.hpp"
#include "detail/Stroma_Stopwatch.hpp"
#include "detail/Stroma_Warnings.hpp"
#include "detail/product/Stroma_LayerMesh.hpp"

namespace Stroma {

Result solve(const Problem& problem, const Comm& comm, const Options& options) {
  detail::requireCommunicator(comm);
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
  const detail::Coefficients coefficients(problem);
  detail::validate(options, *coefficients.domain);
  const auto patchwork =
      problem.shape ? problem.shape->patchwork(options.size, true) : coefficients.domain;
  const auto layerWidth = [&](const detail::PatchLine& line) {
    return detail::layerWidth(coefficients, *patchwork, line);
  };
  if (problem.shape)
    return detail::patchMesh(options, patchwork,
                             detail::kindsOfRegions(coefficients, {problem, coefficients}),
                             layerWidth);
  PerSide<double> layerWidths;
  for (const Side side : allSides)
    layerWidths[side] = layerWidth({0, side, detail::positionOf(side, problem.domain)});
  MeshOptions walled = options;
  auto& sides = walled.layerSides;
  sides.erase(std::remove_if(sides.begin(), sides.end(),
                             [&](Side side) { return problem.periodic[detail::normalOf(side)]; }),
              sides.end());
  return detail::fitted(detail::layerMesh(walled, problem.domain, layerWidths), *patchwork);
}

Solver::Solver(const Problem& problem, const Mesh& mesh, const Comm& comm,
               const SolverOptions& options)
    : solver_(std::make_shared<detail::MeshSolver>(problem, mesh, comm, options)),
      estimator_(std::make_shared<detail::Estimator>(*solver_)) {}

Result Solver::solve(const Data& data) { return solveFrom(data, nullptr); }

Result Solver::solve(const Data& data, const Field& guess) { return solveFrom(data, &guess); }

std::vector<Result> Solver::solveAll(const std::vector<Data>& data) {
  std::vector<Result> results;
  results.reserve(data.size());
  for (const Data& one : data) results.push_back(solve(one));
  return results;
}

Result Solver::solveFrom(const Data& data, const Field* guess) {
  Result result = solver_->solve(data, guess);
  if (solver_->options().estimateError) {
    const detail::Stopwatch stopwatch;
    const detail::Estimate estimate = (*estimator_)(data, result);
    result.errorEstimate = estimate.relative();
    detail::warnOfMesh(estimate, result);
    detail::warnOfEstimate(estimate, result);
    if (estimate.isUnstable) detail::warnOfInstability(estimate.amplification, result);
    result.seconds.estimate = stopwatch.seconds();
  }
  return result;
}

}  // namespace Stroma
