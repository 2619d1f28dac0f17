#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "detail/Stroma_Multifrontal.hpp"
#include "detail/Stroma_SharedSolver.hpp"

namespace Stroma::detail {

/// Factors a BlockMatrix without pivoting. Each rank eliminates the unknowns that
/// are its own, and a SharedSolver takes the rest. Everything is collective.
class SparseSolver {
 public:
  /// Throws Indefinite on all ranks if a pivot has the wrong sign, or if `matrixOf` throws that on
  /// any.
  SparseSolver(const Comm& comm, const BlockMatrix& matrix);

  /// Replaces this rank's share of the right-hand side by the solution, for its blocks.
  void solve(double* x) const;

 private:
  std::optional<Multifrontal> own_;
  std::unique_ptr<SharedSolver> shared_;
  std::vector<int> sharedUnknowns_;  ///< among this rank's
};

}  // namespace Stroma::detail
