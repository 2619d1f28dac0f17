#pragma once

#include <memory>
#include <vector>

#include "Stroma_Types.hpp"

namespace Stroma::detail {

/// This rank's share of a symmetric matrix: entries of one triangle. Equal places are summed.
struct SparseEntries {
  std::vector<int> rows;
  std::vector<int> columns;
  std::vector<double> values;
  int negativePivots = 0;  ///< that the whole matrix should have
};

/// Factors the system of the unknowns that ranks share: with MUMPS on all ranks, or in a build
/// without it, with Eigen on rank 0. Everything is collective.
class SharedSolver {
 public:
  /// `unknowns` are those that this rank has a share in; ranks may have some in common. The
  /// unknowns from one of `blockStarts` to the next couple to the same others.
  SharedSolver(const Comm& comm, SparseEntries entries, const std::vector<int>& unknowns,
               const std::vector<int>& blockStarts);
  ~SharedSolver();

  /// Replaces this rank's share of the right-hand side by the solution, for its unknowns.
  void solve(double* x) const;

  /// What does the work: it solves for a whole vector on rank 0.
  struct Factor {
    virtual ~Factor() = default;
    virtual void solve(std::vector<double>& whole) = 0;
  };

 private:
  Comm comm_;
  int count_;
  std::vector<int> counts_;    ///< of each rank, on rank 0
  std::vector<int> gathered_;  ///< their unknowns
  std::unique_ptr<Factor> factor_;
  mutable std::vector<double> whole_;
};

/// Null in a build without MUMPS.
std::unique_ptr<SharedSolver::Factor> factorWithMumps(const Comm& comm, int size,
                                                      SparseEntries& entries,
                                                      const std::vector<int>& blockStarts);

}  // namespace Stroma::detail
