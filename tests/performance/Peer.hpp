#pragma once

#include <functional>
#include <vector>

/// Continuous Galerkin with deal.II's FE_Q on a tensor mesh of the unit square, for
/// −ε²Δu + u = f with u = 0 on the boundary.
namespace peer {

enum class Form {
  MatrixFree,       ///< Jacobi CG, with the diagonal from one-dimensional ones
  StockMatrixFree,  ///< the same with MatrixFreeTools::compute_diagonal
  Umfpack
};

struct Setup {
  Form form;
  double epsilon;
  int degree;
  std::vector<double> widths;  ///< of the cells along either axis
  double tolerance;            ///< of CG, in the same pointwise measure as Stroma's
  std::function<double(double, double)> source;
};

struct Solution {
  double seconds;  ///< from the set-up to the coefficients
  long unknowns;
  int iterations;
  std::function<double(double, double)> value;
};

/// The degrees that the matrix-free form is compiled for.
inline constexpr int degrees[] = {8, 9, 10, 11, 12, 14, 16, 18, 19, 20, 32};  // NOLINT

Solution solve(const Setup& setup);

/// Unknowns a second in the matrix-free product on cells × cells elements.
double productRate(int degree, int cells);

}  // namespace peer
