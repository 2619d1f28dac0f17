#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "detail/Stroma_Matrix.hpp"
#include "detail/Stroma_Multifrontal.hpp"
#include "detail/Stroma_SharedSolver.hpp"

namespace Stroma::detail {

/// As `collectively`; and if one rank throws Indefinite, all do.
void definitely(const Comm& comm, const std::function<void()>& work);

/// Factors a BlockMatrix without pivoting. Each rank eliminates the unknowns that
/// are its own, and a SharedSolver takes the rest. Everything is collective.
class SparseSolver {
 public:
  /// Throws Indefinite on all ranks if a pivot has the wrong sign, or if `matrixOf` throws that on
  /// any.
  SparseSolver(const Comm& comm, const BlockMatrix& matrix);

  /// Factors the changing pieces again, as they are now. Their blocks are eliminated last, so all
  /// else is kept. After an exception the solver is of no more use.
  void renew(const std::function<ConstView(int piece)>& matrixOf);

  /// Replaces this rank's share of the right-hand side by the solution, for its blocks.
  void solve(double* x) const;

 private:
  /// Eliminates the blocks that no changing piece has, and keeps what is left as the matrix
  /// `rest_`.
  void eliminateLasting(const BlockMatrix& matrix);
  void factor(const BlockMatrix& matrix);

  Comm comm_;
  std::optional<Multifrontal> lasting_;
  BlockMatrix rest_;
  std::vector<Matrix> leftByLasting_;  ///< its first pieces
  int firstChanging_;
  std::optional<Multifrontal> own_;
  std::unique_ptr<SharedSolver> shared_;
  std::vector<int> sharedUnknowns_;  ///< among this rank's
};

}  // namespace Stroma::detail
