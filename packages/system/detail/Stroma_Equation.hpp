#pragma once

#include <array>
#include <vector>

#include "detail/Stroma_CellMap.hpp"
#include "detail/Stroma_Equations.hpp"
#include "detail/Stroma_Matrix.hpp"

namespace Stroma::detail {

/// The orders in ξ and η of the derivatives that L is made of.
inline constexpr std::array<std::array<int, 2>, 6> derivativeOrders{
    {{0, 0}, {1, 0}, {2, 0}, {0, 1}, {1, 1}, {0, 2}}};

/// The cₖ of an operator Σ cₖ·∂ₖ at one point, in the order of derivativeOrders.
using Factors = Eigen::Matrix<double, 6, 1>;

/// Those of Δ, which about an axis includes (1/r)·∂/∂r.
Factors laplacianAt(const Patchwork& patchwork, const CellMap& map, int point);

/// L = −∇·ν∇ + b·∇ + a at the points of a cell's map, as Σ cₖ·∂ₖ in its reference coordinates. It
/// leaves out all that depends on the fields.
struct Equation {
  /// The map is on the grid xi × eta.
  Equation(const Material& material, const Patchwork& patchwork, const Cell& cell,
           const CellMap& map, const std::vector<double>& xi, const std::vector<double>& eta);

  std::vector<double> diffusion;
  std::vector<double> reaction;
  PerAxis<std::vector<double>> transport;  ///< b·∇ξ and b·∇η; empty without a flow
  Matrix factors;                          ///< cₖ, with a row for each of derivativeOrders
};

/// Points along a side, moved inwards by round-off: a coefficient may jump on the side itself.
Sites justInside(const Patchwork& patchwork, const Cell& cell, Side side,
                 const std::vector<double>& along);

}  // namespace Stroma::detail
