#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "Stroma_Mesh.hpp"
#include "detail/Stroma_ElementLaws.hpp"
#include "detail/Stroma_Equations.hpp"
#include "detail/Stroma_Kinetics.hpp"
#include "detail/Stroma_Matrix.hpp"
#include "detail/Stroma_Tables.hpp"
#include "detail/Stroma_Weights.hpp"

// The terms of the functional are weighted squares ‖Bu − d‖²_G, defined here and in EdgeTerm and
// only there: the operator, the right-hand side, the matrices and the residuals come from them.
namespace Stroma::detail {

/// −ν·d²/dx² + shift on an interval of this half-width.
Matrix lineOperator(int modes, double halfWidth, double diffusion, double shift);

/// How one field's equation depends on each field, in the mean on an element. Each has the mean
/// size of its term, with the sign of the mean.
struct Dependence {
  Row reaction;
  PerAxis<Row> transport;
  PerAxis<Row> velocity;  ///< along x and y; only that of the nonlinear terms
};

/// ‖Lu − f‖²/μ on an element, as weight·‖Bu − d‖².
///
/// In general B gives Lu at the Gauss nodes, times the roots of their weights. On a rectangle with
/// a constant ν and no flow the term is separable, and B gives the coefficients of Lu instead.
struct InteriorTerm {
  /// The factor of one axis. It holds half of a constant a, and none of a variable one.
  using Line = TwoWayMatrix;

  bool isSeparable() const { return lines[Axis::X] != nullptr; }

  /// r = Bu
  void apply(const ConstView& u, const View& r, double* scratch) const;
  /// out = α·weight·Bᵀr + β·out
  void applyAdjoint(double alpha, const ConstView& r, double beta, const View& out,
                    double* scratch) const;
  /// Turns f into d.
  void weighData(const View& f, double* scratch) const;
  /// The same two for other factors of a mapped element, and without the weight. r is added to.
  void addApplied(const Matrix& others, const ConstView& u, double* r, double* scratch) const;
  void applyAdjoint(const Matrix& others, double alpha, const ConstView& r, double beta,
                    const View& out, double* scratch) const;
  /// r += α·cu, as B would give it. With a storage, u holds that, and c is left out.
  void addStorage(double alpha, const ConstView& u, double* r, double* scratch) const;
  /// ∫(Lu − f), given Bu − d.
  double integral(const double* mismatch) const;

  ElementScales scales;
  double weight = 1;
  double steepestFall = 0;             ///< the largest −(a + ∂g/∂u) of a single field, or 0
  double pin = 0;                      ///< added to the diagonal of A at the constant mode
  PerAxis<const Quadrature*> rules{};  ///< at which data are sampled

  PerAxis<const Line*> lines{};
  std::vector<double> reaction;  ///< a at the nodes of the rules, if it varies in a separable term

  PerAxis<const ModeTables*> tables{};
  /// The rows of Equation::factors and a row of ones, all times the roots; then the weights of an
  /// integral, over the roots.
  Matrix factors;
  Matrix sink;                ///< a with the shift of a step, b·∇ξ and b·∇η, at the nodes
  bool isCollocated = false;  ///< whether `rules` are the Gauss nodes, and f is given there and not
                              ///< by its coefficients
  /// In time: c, or on a mapped element its values at the nodes. With a storage, the least ∂s/∂u.
  std::vector<double> capacity;
  std::unique_ptr<const ElementLaws> laws;
  /// What each other field adds to B, as six rows of factors; empty if it adds nothing.
  std::vector<Matrix> couplings;
  std::unique_ptr<const Dependence> dependence;  ///< if there are nonlinear terms or other fields

 private:
  /// Returns ∂ₖu at the nodes, for each of derivativeOrders.
  const double* differentiate(const ConstView& u, double* scratch) const;
  void addReaction(double alpha, const ConstView& u, const View& out, double* scratch) const;
};

}  // namespace Stroma::detail
