#pragma once

#include <algorithm>
#include <cmath>

#include "Stroma_Types.hpp"
#include "detail/Stroma_Sobolev.hpp"
#include "detail/Stroma_Terms.hpp"

namespace Stroma::detail {

/// What the weights of an edge depend on.
struct EdgeScales {
  /// The inverse of the shortest length on which the solution varies across the edge.
  double k() const { return std::max(std::sqrt(reaction) / epsilon, 1 / halfWidthAcross); }

  /// ε⁴k³ and ε⁴k, the Scaled weights of ‖·‖₀² for values and for fluxes.
  double valueWeight() const { return std::pow(epsilon * k(), 3) * epsilon; }
  double fluxWeight() const { return std::pow(epsilon, 4) * k(); }

  double epsilon;
  double reaction;
  double halfWidthAcross;  ///< the smaller, where two elements meet
  double halfWidthAlong = 1;
};

/// The norms of the value and the flux mismatch, written on the reference interval.
struct EdgeNorms {
  SobolevNorm value;
  SobolevNorm flux;
};

/// N1(v) = ε⁴(k‖v‖₀² + |v|²½ / 2π) and N0(v) = ε⁴k³‖v‖₀² + N1(∂v/∂t), in physical norms.
inline EdgeNorms scaledNorms(const EdgeScales& s) {
  const double h = s.halfWidthAlong;
  const SobolevNorm n1{s.fluxWeight() * h, s.fluxWeight() / (2 * M_PI * s.k())};
  return {{s.valueWeight() * h, 0, n1.l2 / (h * h), n1.half / (h * h)}, n1};
}

/// Section 4 of the paper: physical derivatives on inner edges, the reference one on the boundary.
inline EdgeNorms publishedNorms(EdgeTerm::Kind kind, const EdgeScales& s) {
  const double slope = kind == EdgeTerm::Kind::Inner ? std::pow(s.halfWidthAlong, -2) : 1;
  return {{1, 0, slope, slope}, {1, 1}};
}

inline EdgeNorms edgeNorms(Functional functional, EdgeTerm::Kind kind, const EdgeScales& scales) {
  return functional == Functional::Scaled ? scaledNorms(scales) : publishedNorms(kind, scales);
}

/// The scales across one end of an interval.
inline EdgeScales scalesAt(const Partition& partition, int interval, Side side, double epsilon,
                           double reaction) {
  const int last = static_cast<int>(partition.size()) - 1;
  const int next = std::clamp(interval + outwardSign(side), 0, last);
  return {epsilon, reaction,
          std::min(partition[interval].halfWidth(), partition[next].halfWidth())};
}

}  // namespace Stroma::detail
