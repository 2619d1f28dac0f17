#pragma once

#include <memory>
#include <vector>

#include "Stroma_Types.hpp"

namespace Stroma::detail {

/// This rank's share of a symmetric matrix: entries of one triangle. Equal places are summed.
struct SparseEntries {
  void add(int row, int column, double value) {
    rows.push_back(row);
    columns.push_back(column);
    values.push_back(value);
  }

  std::vector<int> rows;
  std::vector<int> columns;
  std::vector<double> values;
};

/// Factors a sparse, symmetric, positive definite matrix: with MUMPS on all ranks, or in a build
/// without it, with Eigen on rank 0. Everything is collective.
class SparseSolver {
 public:
  /// `unknowns` are those that this rank has a share in; ranks may have some in common. The
  /// unknowns from one of `blockStarts` to the next couple to the same others; rank 0's count.
  SparseSolver(const Comm& comm, SparseEntries entries, const std::vector<int>& unknowns,
               const std::vector<int>& blockStarts);
  ~SparseSolver();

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
std::unique_ptr<SparseSolver::Factor> factorWithMumps(const Comm& comm, int size,
                                                      SparseEntries& entries,
                                                      const std::vector<int>& blockStarts);

/// The values of all ranks, one rank after another, on rank 0.
std::vector<int> gatherOnRoot(const Comm& comm, const std::vector<int>& own);

}  // namespace Stroma::detail
