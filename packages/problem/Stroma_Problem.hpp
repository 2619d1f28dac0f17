#pragma once

#include <limits>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include "Stroma_Function.hpp"
#include "Stroma_Geometry.hpp"
#include "Stroma_NonlinearReaction.hpp"
#include "Stroma_Shape.hpp"

namespace Stroma {

/// u = g, ∂u/∂n = g or ∂u/∂n + αu = g on one side, with n the outward normal.
/// If g is not given it comes from the exact solution, or else is zero.
struct BoundaryCondition {
  enum class Kind { Dirichlet, Neumann, Robin };

  static BoundaryCondition dirichlet(Function g = {}) { return {Kind::Dirichlet, std::move(g)}; }
  static BoundaryCondition neumann(Function g = {}) { return {Kind::Neumann, std::move(g)}; }
  static BoundaryCondition robin(Function alpha, Function g = {}) {
    return {Kind::Robin, std::move(g), std::move(alpha)};
  }

  Kind kind = Kind::Dirichlet;
  Function value{};            ///< g
  Function coefficient = 1.0;  ///< α ≥ 0
};

/// A known solution with its derivatives: from a Formula, or as six callables.
struct ExactSolution {
  ExactSolution() = default;
  ExactSolution(const Formula& formula);

  Function u, ux, uy, uxx, uxy, uyy;
};

/// What takes the place of the Problem's terms in one region of a Shape.
struct Region {
  Function diffusion{};
  PerAxis<Function> velocity{};
  Function reaction{};
  std::optional<NonlinearReaction> nonlinearReaction{};
  Function source{};
};

/// −∇·(ν∇u) + b·∇u + a·u + g(u) = f on a rectangle or a Shape, with ν = ε² unless it is given.
struct Problem {
  /// Without ε, for a problem that gives its diffusion.
  explicit Problem() : epsilon(std::numeric_limits<double>::quiet_NaN()) {}
  explicit Problem(double eps) : epsilon(eps) {}

  double epsilon;
  Rectangle domain{};
  Function reaction = 1.0;  ///< a ≥ 0
  Function source{};        ///< f; if not given it comes from `exact`, or else is zero
  PerSide<BoundaryCondition> boundary{};
  std::optional<ExactSolution> exact{};

  std::optional<Shape> shape{};                      ///< in place of `domain`
  std::map<std::string, BoundaryCondition> walls{};  ///< by the names of the boundaries
  BoundaryCondition otherWalls{};                    ///< of a Shape

  Function diffusion{};                     ///< ν > 0
  PerAxis<Function> velocity{};             ///< b
  NonlinearReaction nonlinearReaction{};    ///< g
  Function initialGuess{};                  ///< for u, if there is a g
  std::map<std::string, Region> regions{};  ///< by their names
  PerAxis<bool> periodic{};  ///< whether the sides across an axis of a rectangle are joined
};

/// Another right-hand side for the same operator. What is not given stays as in the Problem.
struct Data {
  Function source{};                        ///< f, in all regions
  PerSide<Function> boundary{};             ///< g
  std::map<std::string, Function> walls{};  ///< g, by name
};

}  // namespace Stroma
