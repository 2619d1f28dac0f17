#pragma once

#include <array>
#include <vector>

#include "detail/Stroma_Quadrature.hpp"
#include "detail/Stroma_Sobolev.hpp"

/// Tables on the reference interval. Each is computed when first asked for, and then kept.
namespace Stroma::detail {

const Quadrature& gaussRule(int points, int modes);

const SobolevGrams& sobolevGrams(int mostModes);

/// The modes and their first two derivatives at some points.
struct ModeTables {
  ModeTables(int modes, std::vector<double> reference);

  /// modes × points
  const Matrix& operator[](int derivative) const { return tables[derivative]; }

  std::vector<double> points;
  std::array<Matrix, 3> tables;
  std::array<Matrix, 3> transposed;
  Matrix stacked;  ///< the three transposed ones, one above the other
};

/// At as many Gauss nodes as there are modes.
const ModeTables& atGaussNodes(int modes);

/// A rule with as many nodes as modes, and the modes there.
struct NodalRule {
  Quadrature rule;
  ModeTables tables;
};
/// Gauss's rule. If it `isThinned`, it is that of two nodes fewer, between two idle nodes without a
/// weight. It then projects on as many modes as it has weights.
const NodalRule& nodalRule(int modes, bool isThinned);

/// At twice as many Chebyshev points, just inside the ends, as data need not be defined at a
/// corner: where a polynomial is measured.
const ModeTables& atChebyshevPoints(int modes, double extent = 1 - 1e-10);

}  // namespace Stroma::detail
