#include "detail/Stroma_Stages.hpp"
#include "detail/Stroma_NonlinearLayer.hpp"

#include <algorithm>
#include <map>

namespace Stroma::detail {
namespace {

/// A stage whose mesh is far too coarse for it costs as much as many others, so none is longer.
constexpr double longestStrideAtWalls = 1.0 / 16;
constexpr double longestStrideOfFlow = 1.0 / 4;
/// A creeping stage keeps this share of the velocity, and with it the structure of the others.
constexpr double slowestFlow = 1e-6;
/// Strides shrink to nothing at a fold, beyond which there is no solution to follow. That is taken
/// to be so below this share of the longest.
constexpr double shortestStride = 1.0 / 16;

}  // namespace

Equations withShareOfWalls(const Equations& equations, double share) {
  const std::vector<Sketch> sketches = sketchesOf(equations);
  std::map<int, std::vector<double>> behindWalls;
  for (const Spot& spot : spotsOf(equations.domain())) {
    if (spot.boundary != none && behindWalls.count(spot.boundary) == 0)
      behindWalls[spot.boundary] = outerState(equations, sketches, spot);
  }
  std::vector<Statement> statements;
  for (const Coefficients& field : equations) {
    Statement& statement = statements.emplace_back(*field.given);
    const std::optional<ExactSolution>& exact = statement.exact[statement.field];
    for (const auto& [boundary, outer] : behindWalls) {
      GivenWall& wall = statement.walls[boundary];
      Function& value = wall.value.function;
      if (wall.kind != BoundaryCondition::Kind::Dirichlet || value.usesFields()) continue;
      value = Function(share) * (value   ? value
                                 : exact ? exact->u
                                         : 0.0) +
              (1 - share) * outer[statement.field];
    }
  }
  Equations regularised = equations.restated(statements);
  regularised.startsAtRoots = true;
  return regularised;
}

Equations withShareOfInertia(const Equations& equations, double share) {
  std::vector<Statement> statements;
  for (const Coefficients& field : equations) {
    for (GivenRegion& region : statements.emplace_back(*field.given).regions) {
      for (Given& velocity : region.velocity.values) {
        if (velocity.function.usesFields())
          velocity.function = velocity.function * std::max(std::pow(share, 3), slowestFlow);
      }
    }
  }
  return equations.restated(statements);
}

std::optional<Foothold> inStages(
    const Equations& equations,
    const std::function<std::optional<Foothold>(double share, const std::optional<Foothold>&)>&
        solve) {
  std::optional<Foothold> foothold = solve(0, std::nullopt);
  const double longestStride = equations.flow() ? longestStrideOfFlow : longestStrideAtWalls;
  double stride = longestStride;
  for (double share = 0; foothold && share < 1;) {
    if (stride < shortestStride * longestStride) return std::nullopt;
    const double trial = std::min(share + stride, 1.0);
    std::optional<Foothold> next = solve(trial, foothold);
    stride = next ? std::min(2 * stride, longestStride) : stride / (equations.flow() ? 2 : 4);
    if (!next) continue;
    foothold = std::move(next);
    share = trial;
  }
  return foothold;
}

}  // namespace Stroma::detail
