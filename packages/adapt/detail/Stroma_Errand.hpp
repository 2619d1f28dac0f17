#pragma once

#include <functional>
#include <optional>

#include "detail/Stroma_Estimator.hpp"

namespace Stroma::detail {

/// A solution that has met its tolerance, while its factors last.
struct Solved {
  const MeshSolver& solver;
  const Guess& coarse;  ///< what that has found
  Estimator& estimator;
  const Estimate& estimate;
  Result& result;
};

/// Newton's method leaves a scalar equation only in a stable state.
inline std::optional<bool> stabilityOf(const MeshSolver& solver, const Result& result) {
  return solver.equations().isScalar() ? std::optional(true) : result.isStable;
}

/// What more is asked of a solution may need a finer mesh.
struct Shortfall {
  double excess = 0;    ///< the error over the tolerance
  Estimate estimate{};  ///< which says where
  std::string warning{};
  bool isIncomplete =
      false;  ///< whether some of what was asked is missing, however large its error
};

/// What a steady solve is given, and is asked for, beyond its problem.
struct Errand {
  Guess guess{};
  /// With a mesh, the guess is known to be near. If it fails, nothing else is tried.
  std::optional<Mesh> mesh{};
  std::vector<double> sizes{};
  std::function<Shortfall(const Solved&)> sequel{};
  /// If the guess is known to be a solution, with this error, the first mesh is made to hold it.
  std::optional<double> errorOfGuess{};
  bool variesAlongBothAxes = false;  ///< as the sequel may, though the solution does not
};

}  // namespace Stroma::detail
