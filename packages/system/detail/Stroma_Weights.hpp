#pragma once

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Equations.hpp"
#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Sobolev.hpp"

/// What the terms of the functional are weighed with: μ on an element, and k on a face. For several
/// fields, these belong to the directions of JointTerms.

namespace Stroma::detail {

/// The sizes on an element that its weights depend on, mostly means.
struct ElementScales {
  /// A half-width in the metric of the diffusion.
  double reach(Axis axis) const { return halfWidth[axis] * stretch[axis]; }
  double size() const { return std::max(reach(Axis::X), reach(Axis::Y)); }

  double rate() const { return reaction + transport[Axis::X] + transport[Axis::Y]; }
  /// With all lengths times a share.
  ElementScales shrunk(double share) const {
    ElementScales scales = *this;
    for (const Axis axis : allAxes) {
      scales.halfWidth[axis] *= share;
      scales.transport[axis] /= share;
    }
    return scales;
  }
  /// The size of L.
  double stiffness() const { return rate() + diffusion / (size() * size()); }
  /// Below 1 if the element is thinner than its own layer. It is then weighed as the line that it
  /// nearly is, or its derivatives across would drown those along it in round-off.
  double thinness() const {
    return std::min(1.0,
                    std::min(reach(Axis::X), reach(Axis::Y)) * std::sqrt(stiffness() / diffusion));
  }
  double speed() const {
    return std::hypot(transport[Axis::X] * halfWidth[Axis::X],
                      transport[Axis::Y] * halfWidth[Axis::Y]);
  }

  PerAxis<double> halfWidth;  ///< of the distance between opposite sides
  double area = 0;            ///< about an axis, the volume
  double diffusion = 0;
  double reaction =
      0;  ///< |a + ∂g/∂u|, and the same for the other fields in proportion to their sizes
  double leastReaction = 0;
  double mostReaction = 0;
  PerAxis<double> transport{};  ///< |b·∇ξ| and |b·∇η|
  double mu = 1;                ///< what the term is divided by
  double girth = 1;             ///< the volume over the area
  /// For a tensor: the root of `diffusion`, which is its mean, over its part across each pair of
  /// sides.
  PerAxis<double> stretch{{1, 1}};
};

/// Least squares does not conserve: to lower the residual at a singular point, the minimiser lets a
/// little leak through every face, which can move u by a thousand times the local error. Firm faces
/// stop that, as their ‖·‖₀² terms weigh this much more. Beyond these factors nothing is gained,
/// and round-off grows.
inline constexpr double firmValues = 1000;
inline constexpr double firmFluxes = 100;

/// What the weights of a face depend on.
struct EdgeScales {
  /// ν²k³/μ and ν²k/μ, the weights of ‖·‖₀² for values and for normal derivatives.
  double valueWeight() const { return diffusion * k / mu * (diffusion * k) * k; }
  double fluxWeight() const { return diffusion * k / mu * diffusion; }

  double diffusion;
  double k;  ///< the inverse of the shortest length on which u varies across the face
  double mu = 1;
  /// From 0 to 1: how far the face is firm. A strong reaction takes up a leak where it arises. In
  /// time all are, or a mode may grow in a flow that turns.
  double firmness = 0;
  double stretch = 1;  ///< see Approach
};

/// N1(v) = ν²(k‖v‖₀² + |v|²½ / 2π)/μ on a face of half-length h, written on the reference interval.
inline SobolevNorm fluxNorm(const EdgeScales& s, double h) {
  return {(1 + firmFluxes * s.firmness) * s.fluxWeight() * h,
          s.fluxWeight() / (2 * M_PI * s.k * s.stretch)};
}

/// N0(v) = ν²k³‖v‖₀²/μ + N1(∂v/∂t). The derivative is taken on the shorter of the two element
/// sides, of half-length `side`, so that a sliver of a face counts for nothing.
inline SobolevNorm valueNorm(const EdgeScales& s, double h, double side) {
  const SobolevNorm n1 = fluxNorm({s.diffusion, s.k, s.mu, 0, s.stretch}, h);
  side *= s.stretch;
  return {(1 + firmValues * s.firmness) * s.valueWeight() * h, 0, n1.l2 / (side * side),
          n1.half / (side * side)};
}

/// What one element knows of a face, for both to weigh it alike.
struct Approach {
  double halfLength;
  double normLength;  ///< that, with every piece of a fan's ray stretched to the scale of its outer
                      ///< end
  double halfWidthAcross;
  double size;
  double diffusion;
  double reaction;
  double rate;
  double outflow = 0;    ///< the mean of |b·n|
  double girth = 1;      ///< what the face's term is multiplied by
  double shrinking = 1;  ///< of a fan's lengths at the face
  Planar normal{};       ///< in the middle, on a mapped element
  /// For a tensor, `diffusion` is its part across the face, and lengths are those in the plane that
  /// is stretched along the face by this factor, where it is isotropic.
  double stretch = 1;
};

/// The weights of a face, from what its two elements know.
struct FaceScales {
  /// See TermTable::isWeighted.
  FaceScales(const Link& link, const Approach& own, const Approach& across, bool isWeighted,
             const Equations& equations);

  SobolevNorm valueNorm() const { return detail::valueNorm(ofValue, halfLength, halfSide); }
  SobolevNorm fluxNorm() const { return detail::fluxNorm(ofFlux, halfLength); }
  /// The norm that the side which sets the scale of values would give a flux, in the unit of the
  /// other.
  SobolevNorm poorerFluxNorm() const {
    EdgeScales scales = ofValue;
    scales.diffusion = ofFlux.diffusion;
    return detail::fluxNorm(scales, halfLength);
  }

  double halfLength;
  double halfSide;
  double layerRate;  ///< on the first element's side
  EdgeScales ofValue{};
  EdgeScales ofFlux{};
};

/// What ‖∇·v‖² of a flow is weighed with, where its momentum has the stiffness M: M·H², but no more
/// than round-off allows across a needle. With exact balances a heavier weight gains nothing.
inline double massWeight(double stiffness, double larger, double smaller) {
  constexpr double stiffestMass = 1e9;
  return stiffness * std::min(larger * larger, stiffestMass * smaller * smaller);
}

/// Section 4 of the paper: physical derivatives on inner faces, the reference one on the boundary.
inline SobolevNorm publishedValueNorm(bool isWall, double h) {
  const double slope = isWall ? 1 : 1 / (h * h);
  return {1, 0, slope, slope};
}
inline constexpr SobolevNorm publishedFluxNorm{1, 1};

}  // namespace Stroma::detail
