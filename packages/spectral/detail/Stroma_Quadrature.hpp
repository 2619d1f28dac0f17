#pragma once

#include <vector>

#include "detail/Stroma_Matrix.hpp"

namespace Stroma::detail {

/// The Gauss–Legendre rule on (−1, 1), with the maps between its nodes and Legendre coefficients.
/// The functional amplifies round-off in projected data by about W⁴, so everything is computed in
/// extended precision and rounded once.
struct Quadrature {
  explicit Quadrature(int points, int modes = 0);

  int size() const { return static_cast<int>(nodes.size()); }

  std::vector<double> nodes;
  std::vector<double> weights;
  Matrix evaluation;  ///< modes × points: φₖ(tᵢ)
  Matrix projection;  ///< points × modes: wᵢ φₖ(tᵢ)
};

/// The extrema of a Chebyshev polynomial, ends included: where a polynomial shows its largest
/// values.
std::vector<double> chebyshevPoints(int count);

/// The mean of values on a product of rules.
double meanOf(const std::vector<double>& values, const Quadrature& x, const Quadrature& y);

}  // namespace Stroma::detail
