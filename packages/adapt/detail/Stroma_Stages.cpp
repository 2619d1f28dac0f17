#include "detail/Stroma_Stages.hpp"

#include <algorithm>

namespace Stroma::detail {
namespace {

/// A stage whose mesh is far too coarse for it costs as much as many others, so none is longer.
constexpr double longestStride = 1.0 / 16;
/// Strides shrink to nothing at a fold, beyond which there is no solution to follow.
constexpr double shortestStride = 1.0 / 256;

}  // namespace

Equations withShareOfWalls(const Equations& equations, double share) {
  std::vector<Statement> statements;
  for (const Coefficients& field : equations) {
    const double middle = equations.typical()[statements.size()];
    Statement& statement = statements.emplace_back(*field.given);
    const std::optional<ExactSolution>& exact = statement.exact[statement.field];
    for (GivenWall& wall : statement.walls) {
      Function& value = wall.value.function;
      if (wall.kind != BoundaryCondition::Kind::Dirichlet || value.usesFields()) continue;
      value = Function(share) * (value ? value : exact ? exact->u : 0.0) + (1 - share) * middle;
    }
  }
  return equations.restated(statements);
}

std::optional<Foothold> inStages(
    const std::function<std::optional<Foothold>(double share, const std::optional<Foothold>&)>&
        solve) {
  std::optional<Foothold> foothold = solve(0, std::nullopt);
  double stride = longestStride;
  for (double share = 0; foothold && share < 1;) {
    if (stride < shortestStride) return std::nullopt;
    const double trial = std::min(share + stride, 1.0);
    std::optional<Foothold> next = solve(trial, foothold);
    stride = next ? std::min(2 * stride, longestStride) : stride / 4;
    if (!next) continue;
    foothold = std::move(next);
    share = trial;
  }
  return foothold;
}

}  // namespace Stroma::detail
