#pragma once

#include <cmath>

#include "detail/Stroma_EdgeTerm.hpp"
#include "detail/Stroma_Sides.hpp"

namespace Stroma::detail {

/// The one-dimensional counterpart of an edge term, as rows B whose square BᵀB is the term.
/// `ends` comes from endsOf. An inner face has two rows; a wall has one, and a second of zeros.
inline Matrix pointTerm(const EdgeTerm& edge, Side side, const Matrix& ends) {
  Matrix rows = ends.middleRows(isUpper(side) ? 2 : 0, 2);
  if (edge.kind == EdgeTerm::Kind::Flux) {
    rows.row(0) = std::sqrt(edge.fluxWeight) / std::hypot(1, edge.robin / edge.k) *
                  (rows.row(1) + edge.robin * rows.row(0));
  } else {
    rows.row(0) *= std::sqrt(edge.valueWeight);
  }
  rows.row(1) *=
      edge.kind == EdgeTerm::Kind::Inner ? outwardSign(side) * std::sqrt(edge.fluxWeight) : 0;
  return rows;
}

}  // namespace Stroma::detail
