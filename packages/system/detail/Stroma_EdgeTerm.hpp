#pragma once

#include <cmath>

#include "detail/Stroma_Matrix.hpp"
#include "detail/Stroma_Quadrature.hpp"

// A trace is the Legendre coefficients of u along a line, then those of an outward derivative. On
// an element's side that is across its own axis; on a face it is along the normal.
namespace Stroma::detail {

/// Takes an element's trace on a side to its trace on a face, where the two differ: on a curved or
/// skew element, at a hanging node, or where the degrees, the directions or the ν differ.
struct TraceMap {
  void take(const double* side, double* face) const;
  /// side += the transpose of `take`.
  void addLifted(const double* face, double* side) const;

  const Quadrature* rule;  ///< of the face
  const TwoWayMatrix*
      tables;  ///< the side's modes at the face's nodes, and beside them their slopes
  Matrix
      factors;  ///< at the nodes: the flux for a unit of derivative across the side, and along it
};

/// A contact resistance R on a face. With the mean influx F of the two sides, [u] + R·F = 0 is a
/// Robin wall between them, and has that wall's term. It is scaled at each node, so that no R is
/// too large.
struct Resistance {
  /// `resistances` are at the nodes, in the unit of a trace. The norms are those of [u] and of F.
  Resistance(const Row& resistances, const Matrix& valueGram, const Matrix& fluxGram);

  Matrix ofJump;  ///< what [u] is multiplied by in the mismatch,
  Matrix ofFlux;  ///< and F
  Matrix gram;
  Matrix blame;  ///< takes the mismatch to the part of F that is blamed for it
  Matrix kept;   ///< the share of F that is left, without the round-off of that difference
};

/// The mismatch on one face, as one of its elements sees it.
struct EdgeTerm {
  enum class Kind {
    Inner,      ///< [u] and [ν∂u/∂n]
    Dirichlet,  ///< u − g
    Flux,       ///< ∂u/∂n + αu − g, kept in the second half of the mismatch
    None        ///< The field moves on neither side.
  };

  /// Whether the field has a condition here, on this side or on the other. That of a border is all
  /// in the traces, by a FaceLaw.
  bool isWalled() const { return kind == Kind::Dirichlet || kind == Kind::Flux; }
  bool isOwnWall() const { return isWalled() && !isIdle; }

  /// Of traces on the face. `across` is the neighbour's, or starts with the coefficients of g.
  void mismatch(const double* own, const double* across, double* result) const;
  /// G·mismatch. The term's value is the product of the two.
  void weigh(const double* mismatch, double* result) const;
  /// Turns a weighted mismatch into the gradient with respect to the element's trace on the face.
  void pullBack(double* weighted) const;
  /// side += what a function of the trace on the face is, as one of the trace on the side.
  void addLifted(const double* face, double* side) const;
  /// ∫v ds, with the girth about an axis, given the coefficients of v.
  double integral(const double* v) const;
  /// The row that takes v to ∫v·factor ds, for a factor at the nodes.
  Row integralWith(const Row& factor) const;
  /// The row that takes the second half of a trace to ∫ν∂u/∂n ds.
  Row conductance() const;

  /// For each entry of the trace on a side of so many modes, a row with the trace that it makes on
  /// the face.
  Matrix traces(int sideModes) const;
  /// Turns rows of traces into what they add to the mismatch.
  void makeMismatches(const View& rows) const;
  /// R with G = RᵀR, of an inner face. It has NaNs if round-off leaves G indefinite.
  Matrix root() const;
  /// Each row times G.
  Matrix weighed(const Matrix& rows) const;

  Kind kind = Kind::Inner;
  bool isIdle = false;   ///< whether the field does not move on this side, and so has no trace
  bool hasData = false;  ///< whether `across` is g
  int modes = 0;
  const Resistance* resistance = nullptr;
  const TraceMap* traceMap = nullptr;  ///< null if the side's trace is the face's
  const Matrix* valueGram = nullptr;
  const Matrix* fluxGram = nullptr;
  const Matrix* robinProduct = nullptr;  ///< v ↦ αv, projected; null if α = 0
  const Matrix* robinBlame = nullptr;    ///< see JointTerms::blameAt; null if α = 0
  const Matrix* outflow = nullptr;  ///< b·n at the nodes, times their weights; null without a flow
  const Matrix* measure = nullptr;  ///< the coefficients of ds/dt; null if that is constant

  /// ν at the nodes, if it varies. It is a factor of the flux, unless a wall prescribes ∂u/∂n or u.
  const Matrix* nodalDiffusion = nullptr;
  bool conducts = true;  ///< whether it is
  double dataScale = 1;  ///< what α and g are multiplied by, at a wall with an Influx
  /// The share of this side's flux in that of the face. Of two sides, the poorer conductor tells
  /// the flux better.
  double trust = 0;
  double halfLength = 0;
  double area = 0;               ///< the length, times the girth about an axis
  double diffusion = 0;          ///< the ν that fluxes are measured in
  double robin = 0;              ///< the mean of α, with the slopes of a wall's nonlinear term
  double admittance = HUGE_VAL;  ///< the mean of 1/R
  double layerRate = 0;          ///< the inverse width of a layer at the face
  double k = 0;                  ///< see EdgeScales
  double valueWeight = 0;        ///< of ‖·‖₀²
  double fluxWeight = 0;
};

}  // namespace Stroma::detail
