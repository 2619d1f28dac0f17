#pragma once

#include <cmath>
#include <memory>
#include <vector>

#include "Stroma_Mesh.hpp"
#include "detail/Stroma_Kinetics.hpp"
#include "detail/Stroma_Matrix.hpp"
#include "detail/Stroma_Tables.hpp"

// The terms of the functional are weighted squares ‖Bu − d‖²_G, defined here and in EdgeTerm and
// only there: the operator, the right-hand side, the matrices and the residuals come from them.
namespace Stroma::detail {

/// −ν·d²/dx² + shift on an interval of this half-width.
Matrix lineOperator(int modes, double halfWidth, double diffusion, double shift);

/// The sizes on an element that its weights depend on, mostly means.
struct ElementScales {
  double size() const { return std::max(halfWidth[Axis::X], halfWidth[Axis::Y]); }

  double speed() const {
    return std::hypot(transport[Axis::X] * halfWidth[Axis::X],
                      transport[Axis::Y] * halfWidth[Axis::Y]);
  }

  PerAxis<double> halfWidth;  ///< of the distance between opposite sides
  double area = 0;
  double diffusion = 0;
  double reaction = 0;
  double leastReaction = 0;
  double mostReaction = 0;
  PerAxis<double> transport{};  ///< |b·∇ξ| and |b·∇η|
  double mu = 1;                ///< what the term is divided by
};

/// The state about which a nonlinear reaction is linearised.
struct Linearisation {
  const double* u = nullptr;  ///< laid out as a field
  /// From 0 to 1. It adds to the slope wherever a needle is too thin for that, as a time step
  /// would, since the matrix would else be singular. The solution does not depend on it.
  double inertia = 0;
};

/// What a nonlinear element keeps at its Gauss nodes.
struct NonlinearPart {
  /// The share of the largest |u| that is the margin of Kinetics::rising.
  static constexpr double strayShare = 0.02;

  const Kinetics* kinetics;
  Sites sites;
  std::vector<double> reaction;  ///< a
  std::vector<double> slopes;    ///< what B has in the place of ∂g/∂u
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
  /// Turns the coefficients of f into d.
  void weighData(const View& f, double* scratch) const;
  /// Adds to d, so that Bu − d holds g(u) for this u.
  void addReactionAt(const ConstView& u, double margin, double* d) const;
  /// The values of a mapped element at its Gauss nodes.
  std::vector<double> atNodes(const ConstView& u) const;
  /// ∫(Lu − f), given Bu − d.
  double integral(const double* mismatch) const;

  ElementScales scales;
  double weight = 1;
  double pin = 0;                      ///< added to the diagonal of A at the constant mode
  PerAxis<const Quadrature*> rules{};  ///< at which data are sampled

  PerAxis<const Line*> lines{};
  std::vector<double> reaction;  ///< a at the nodes of the rules, if it varies in a separable term

  PerAxis<const ModeTables*> tables{};
  Matrix factors;  ///< the rows of Equation::factors, then a row of ones; all times the roots
  std::unique_ptr<const NonlinearPart> nonlinear;

 private:
  void addReaction(double alpha, const ConstView& u, const View& out, double* scratch) const;
};

}  // namespace Stroma::detail
