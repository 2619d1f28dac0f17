#pragma once

#include <vector>

#include "detail/Stroma_Cholesky.hpp"
#include "detail/Stroma_FrontTree.hpp"

namespace Stroma::detail {

/// The Cholesky elimination of the unknowns that no other rank has a share in.
///
/// The pieces are dense and small, and here they stay so. Passing them to MUMPS entry by entry, and
/// through the BLAS, takes several times as long.
class Multifrontal {
 public:
  /// What is left on some shared blocks: an upper triangle, row after row.
  struct Rest {
    std::vector<int> blocks;
    std::vector<double> values;
  };

  /// Throws Indefinite if a pivot has the wrong sign.
  Multifrontal(const BlockMatrix& matrix, std::vector<Rest>& rests);

  /// Leaves in the shared blocks of x the right-hand side for the rests.
  void forward(double* x) const;
  /// Given the solution in those, finds it in the others.
  void backward(double* x) const;

 private:
  template <class Step>
  void visit(std::size_t front, double* x, Step step) const;

  std::vector<int> starts_;
  std::vector<Front> fronts_;
  Arena arena_;
  /// Of a front: its positive pivots, and then its multipliers with their sign turned.
  struct Factor {
    Trapezoid positive;
    Trapezoid negative;
  };
  std::vector<Factor> factors_;
  mutable std::vector<double> work_;
};

}  // namespace Stroma::detail
