#pragma once

#include <array>
#include <vector>

#include "detail/Stroma_ChainRule.hpp"
#include "detail/Stroma_Equations.hpp"
#include "detail/Stroma_Matrix.hpp"

namespace Stroma::detail {

/// L = −∇·ν∇ + b·∇ + a at the points of a cell's map, as Σ cₖ·∂ₖ in its reference coordinates. It
/// leaves out all that depends on the fields.
struct Equation {
  /// The map is on the grid xi × eta.
  Equation(const Material& material, const Patchwork& patchwork, const Cell& cell,
           const ChainRule& chain, const std::vector<double>& xi, const std::vector<double>& eta);

  std::vector<double> diffusion;
  std::vector<double> reaction;
  PerAxis<std::vector<double>> transport;  ///< b·∇ξ and b·∇η; empty without a flow
  Matrix factors;                          ///< cₖ, with a row for each of derivativeOrders
};

}  // namespace Stroma::detail
