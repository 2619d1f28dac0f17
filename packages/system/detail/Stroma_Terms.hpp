#pragma once

#include <vector>

#include "Stroma_Mesh.hpp"
#include "detail/Stroma_Matrix.hpp"
#include "detail/Stroma_Quadrature.hpp"
#include "detail/Stroma_Sides.hpp"

/// The terms of the functional. Each is a weighted square ‖Bu − d‖²_G, defined here and only here:
/// the operator, the right-hand side, the assembled matrix and the residuals are built from them.
namespace Stroma::detail {

/// −ε²·d²/dx² + shift on an interval.
Matrix lineOperator(const Interval& interval, double epsilon, double shift);

/// ‖Lu − f‖² on an element, with a·u and f projected on the element's polynomials.
struct InteriorTerm {
  /// The factor of one axis. It holds half of a constant a, and none of a variable one.
  struct Line {
    Matrix matrix;
    Matrix transposed;
  };

  /// r = Lu
  void apply(const ConstView& u, const View& r, double* scratch) const;

  /// out = α·jacobian·Lᵀr + β·out
  void applyAdjoint(double alpha, const ConstView& r, double beta, const View& out,
                    double* scratch) const;

  PerAxis<const Line*> lines;
  PerAxis<const Quadrature*> rules;
  double jacobian = 0;
  double pin = 0;                ///< added to the diagonal of A at the constant mode
  std::vector<double> reaction;  ///< a at the nodes of the rules; empty if it is constant

 private:
  void addReaction(double alpha, const ConstView& u, const View& out, double* scratch) const;
};

/// The mismatch on one edge, as one of its elements sees it. All arrays are traces (see Traces).
struct EdgeTerm {
  enum class Kind {
    Inner,      ///< [u] and [∂u/∂n]
    Dirichlet,  ///< u − g
    Flux        ///< ∂u/∂n + αu − g, kept in the second half of the mismatch
  };

  /// `across` is the neighbour's trace, or starts with the coefficients of g.
  void mismatch(const double* own, const double* across, double* result) const;

  /// G·mismatch. The term's value is the product of the two.
  void weigh(const double* mismatch, double* result) const;

  /// Turns a weighted mismatch into the gradient with respect to the element's own trace.
  void pullBack(double* weighted) const;

  Kind kind = Kind::Inner;
  Side side = Side::Left;
  int modes = 0;
  double reaction = 0;  ///< the mean of a
  double robin = 0;     ///< the mean of α
  const Matrix* valueGram = nullptr;
  const Matrix* fluxGram = nullptr;
  const Matrix* robinProduct = nullptr;  ///< v ↦ αv, projected; null if α = 0
};

}  // namespace Stroma::detail
