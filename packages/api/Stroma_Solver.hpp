#pragma once

#include <memory>
#include <vector>

#include "Stroma_Options.hpp"
#include "Stroma_Problem.hpp"
#include "Stroma_Result.hpp"

namespace Stroma {

namespace detail {
class Estimator;
class MeshSolver;
}  // namespace detail

/// Solves a problem. By default the mesh and the preconditioner are chosen for it. If the options
/// have an end in time, it returns the solution then. Collective.
Result solve(const Problem& problem, const Comm& comm, const Options& options = {});

/// The same from an earlier result on this domain and communicator: as the guess of a steady
/// problem, or as the initial values. Fields and unknowns are matched by their names.
Result solve(const Problem& problem, const Comm& comm, const Options& options,
             const Result& earlier);

/// The p, rp or hp mesh of a problem. An Automatic mesh comes from `solve`, as
/// `result.field.mesh()`.
Mesh makeMesh(const Problem& problem, const MeshOptions& options);

/// Sets up the operator and the preconditioner on one mesh, for any number of solves. Collective.
class Solver {
 public:
  Solver(const Problem& problem, const Mesh& mesh, const Comm& comm,
         const SolverOptions& options = {});

  /// With the problem's own source and boundary values, or with others.
  Result solve(const Data& data = {});

  /// From a starting guess on any mesh of the domain.
  Result solve(const Data& data, const Field& guess);
  /// With a guess for each field, or for the first few.
  Result solve(const Data& data, const std::vector<Field>& guess);

  /// For several right-hand sides.
  std::vector<Result> solveAll(const std::vector<Data>& data);

 private:
  std::shared_ptr<detail::MeshSolver> solver_;
  std::shared_ptr<detail::Estimator> estimator_;
};

}  // namespace Stroma
