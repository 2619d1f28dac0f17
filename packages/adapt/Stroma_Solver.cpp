#include "Stroma_Solver.hpp"

#include <algorithm>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Adaptive.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_CoupledLayer.hpp"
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
  const detail::Equations equations(problem);
  detail::validate(options, equations.domain());
  const auto patchwork =
      problem.shape ? detail::patchworkOf(problem, options.size, true) : equations[0].domain;
  const std::vector<detail::Sketch> fields = detail::sketchesOf(equations);
  // Of several fields, the thinnest layer.
  const auto layerWidth = [&](const detail::PatchLine& line) {
    double width =
        detail::isCoupledIn(equations, *patchwork, line.patch)
            ? detail::thinnestOf(detail::coupledLayer(equations, fields, *patchwork, line))
            : HUGE_VAL;
    if (std::isfinite(width)) return width;
    for (const detail::Coefficients& field : equations)
      width = std::min(width, detail::layerWidth(field, *patchwork, line));
    return width;
  };
  if (problem.shape)
    return detail::patchMesh(options, patchwork, detail::kindsOfRegions(fields), layerWidth);
  PerSide<double> layerWidths;
  for (const Side side : allSides)
    layerWidths[side] = layerWidth({0, side, detail::positionOf(side, problem.domain)});
  MeshOptions walled = options;
  auto& sides = walled.layerSides;
  sides.erase(std::remove_if(sides.begin(), sides.end(),
                             [&](Side side) {
                               return problem.periodic[detail::normalOf(side)] ||
                                      patchwork->isAxial(static_cast<int>(side));
                             }),
              sides.end());
  return detail::fitted(detail::layerMesh(walled, problem.domain, layerWidths), *patchwork);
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
