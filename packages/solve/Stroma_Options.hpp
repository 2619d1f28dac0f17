#pragma once

#include <Teuchos_ParameterList.hpp>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "Stroma_MeshOptions.hpp"
#include "Stroma_TimeOptions.hpp"
#include "Stroma_Types.hpp"

namespace Stroma {

enum class Method {
  CG,     ///< Belos CG, or GMRES if the preconditioner is not symmetric
  Direct  ///< Skeleton's factorisation, polished by CG
};

/// A step of a solve, for a progress display.
struct Progress {
  enum class Stage {
    SetUp,      ///< the operator and the preconditioner are ready
    Iteration,  ///< `value` is the measure that must fall below the solver's tolerance
    Estimate,   ///< `value` is the error estimate on this mesh
    Step        ///< `iteration` counts the steps in time, and `value` is the time reached
  };

  Stage stage;
  long long unknowns;
  int iteration = 0;
  double value = 0;
};

/// The Discretization and Solver lists of a deck; doc/decks.md describes each member.
struct SolverOptions {
  Functional functional = Functional::Scaled;
  bool conforming = false;
  Method method = Method::CG;
  std::string preconditioner = "Automatic";
  double tolerance = 1e-12;
  int maximumIterations = 5000;
  bool diagonalScaling = true;
  Teuchos::ParameterList belos{};
  Teuchos::ParameterList ifpack2{};

  /// The estimate costs about as much as the solve. An Automatic mesh always makes it.
  bool estimateError = true;

  /// Called on every rank. To cancel a solve, it must throw on all of them at the same step.
  std::function<void(const Progress&)> monitor{};
};

/// So many λ nearest to `near`, for which a small disturbance of the steady solution goes as
/// exp(−λt).
struct ModeOptions {
  int count = 0;
  double near = 0;
};

/// Follows the steady solutions from the own value of one of Problem::constants, until that reaches
/// `to`, or to just past so many folds.
struct BranchOptions {
  std::string constant{};  ///< empty for no branch
  std::optional<double> to{};
  std::optional<int> maximumFolds{};
};

struct Options {
  MeshOptions mesh{};
  SolverOptions solver{};
  TimeOptions time{};
  ModeOptions modes{};
  BranchOptions branch{};
  /// Those of Problem::constants by which each quantity of a steady problem is differentiated.
  std::vector<std::string> derivatives{};
};

}  // namespace Stroma
