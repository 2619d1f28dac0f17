#pragma once

#include <array>
#include <map>
#include <utility>

#include "detail/Stroma_CellMap.hpp"
#include "detail/Stroma_Matrix.hpp"
#include "detail/Stroma_Variable.hpp"

namespace Stroma::detail {

/// The orders in ξ and η of the derivatives that an operator is made of.
inline constexpr std::array<std::array<int, 2>, 6> derivativeOrders{
    {{0, 0}, {1, 0}, {2, 0}, {0, 1}, {1, 1}, {0, 2}}};

/// The cₖ of an operator Σ cₖ·∂ₖ at one point, in that order.
using Factors = Eigen::Matrix<double, 6, 1>;

/// The derivatives by x and y at the points of a cell's map, each as Σ cₖ·∂ₖ in its reference
/// coordinates.
class ChainRule {
 public:
  ChainRule(const Patchwork& patchwork, CellMap map)
      : patchwork_(patchwork), map_(std::move(map)) {}

  const CellMap& map() const { return map_; }

  /// The cₖ, with a row for each of derivativeOrders. About an axis, the Laplacian includes
  /// (1/r)·∂/∂r. They are made when they are first asked for.
  const Matrix& operator[](Variable::Kind kind) const;

 private:
  const Patchwork& patchwork_;
  CellMap map_;
  mutable std::map<Variable::Kind, Matrix> factors_;
};

}  // namespace Stroma::detail
