#pragma once

#include "detail/Stroma_EdgeNorms.hpp"
#include "detail/Stroma_Matrix.hpp"

namespace Stroma::detail {

/// The one-dimensional counterpart of an edge term, as rows B whose square BᵀB is the term.
/// `ends` comes from endsOf. An inner edge has two rows; a wall has one, and a second of zeros.
inline Matrix pointTerm(EdgeTerm::Kind kind, Side side, const Matrix& ends,
                        const EdgeScales& scales, double robin) {
  Matrix rows = ends.middleRows(isUpper(side) ? 2 : 0, 2);
  if (kind == EdgeTerm::Kind::Flux) {
    rows.row(0) = std::sqrt(scales.fluxWeight()) / std::hypot(1, robin / scales.k()) *
                  (outwardSign(side) * rows.row(1) + robin * rows.row(0));
  } else {
    rows.row(0) *= std::sqrt(scales.valueWeight());
  }
  rows.row(1) *= kind == EdgeTerm::Kind::Inner ? std::sqrt(scales.fluxWeight()) : 0;
  return rows;
}

}  // namespace Stroma::detail
