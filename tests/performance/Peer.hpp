#pragma once

#include <complex>
#include <functional>
#include <vector>

/// Continuous Galerkin with deal.II's FE_Q on conforming quadrilaterals, for
/// −ε²Δu + u = f with u = 0 on the boundary.
namespace peer {

enum class Form {
  MatrixFree,       ///< Jacobi CG, with the diagonal from one-dimensional ones
  StockMatrixFree,  ///< the same with MatrixFreeTools::compute_diagonal
  Umfpack
};

/// The image of the unit square, cut along both parameters. Neighbours must run the same way.
struct Patch {
  std::function<std::complex<double>(double s, double t)> map;
  std::vector<double> alongS;
  std::vector<double> alongT;
  bool isCurved = false;
};

inline Patch square(double x, double y, const std::vector<double>& alongX,
                    const std::vector<double>& alongY) {
  return {[=](double s, double t) { return std::complex(x + s, y + t); }, alongX, alongY};
}

/// A square within a ring of four patches, which are cut at these shares of their depth.
std::vector<Patch> disk(const std::vector<double>& outwards, int around = 1);

struct Setup {
  Form form;
  double epsilon;
  int degree;
  std::vector<Patch> patches;
  std::function<double(double, double)> source;
};

struct Solution {
  double seconds;  ///< from the set-up to the coefficients
  long unknowns;
  int iterations;
  std::function<double(double, double)> value;
  std::function<double(double, double)> earlyValue{};  ///< at the first output
};

/// The degrees that the matrix-free form is compiled for.
inline constexpr int degrees[] = {6, 7, 8, 9, 10, 11, 12, 14, 16, 18, 19, 20, 32};  // NOLINT

/// The tolerance is CG's, in the same pointwise measure as Stroma's.
Solution solve(const Setup& setup, double tolerance);

/// Steps of BDF5, whose length doubles after every so many, and the two times that are wanted.
struct Steps {
  double first;
  int held;
  double early;
  double end;
};

/// ∂u/∂t = Δu from u = 1. UMFPACK's factors are kept while the step holds.
Solution quench(const Setup& setup, const Steps& steps);

/// Two species at a microdisk, with steps of BDF2 of one length. The cells grow from its edge.
struct Sweep {
  int degree;
  double finest;
  double ratio;
  int steps;
};

/// Its value, anywhere, is the peak of the current over the steady one.
Solution voltammogram(const Sweep& sweep);

/// Elements for a flow, on deal.II's own mesh of the channel with so many shells round the
/// cylinder.
struct TaylorHood {
  unsigned degree;  ///< of the velocity
  unsigned shells;
  unsigned refinements;
};

/// Its value, anywhere, is the drag.
Solution cylinder(const TaylorHood& choice);

/// Unknowns a second in the matrix-free product.
double productRate(const Setup& setup);

}  // namespace peer
