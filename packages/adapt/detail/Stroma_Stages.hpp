#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "Stroma_Field.hpp"
#include "detail/Stroma_Equations.hpp"
#include "detail/Stroma_MeshSolver.hpp"

/// Where Newton's method fails from its guess, it may reach the solution through easier problems.
namespace Stroma::detail {

/// A stage has only to be a good guess for the next.
inline constexpr double toleranceOfStage = 1e-3;

/// A solution, with the mesh that it needed.
struct Foothold {
  Mesh mesh;
  Guess guess;
  std::vector<double> sizes;
};

/// The equations whose Dirichlet data lie only a share of the way from the outerState behind them.
/// With a share of 0 the walls make no layers.
Equations withShareOfWalls(const Equations& equations, double share);

/// Those of a flow in which everything is carried at only the cube of this share of the velocity.
/// With a share of 0 it creeps.
Equations withShareOfInertia(const Equations& equations, double share);

/// Takes the share from 0 to 1, in strides that follow what `solve` can do. That is given the last
/// foothold, and returns nothing if it fails.
std::optional<Foothold> inStages(
    const Equations& equations,
    const std::function<std::optional<Foothold>(double share, const std::optional<Foothold>&)>&
        solve);

}  // namespace Stroma::detail
