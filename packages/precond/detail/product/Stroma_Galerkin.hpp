#pragma once

#include <memory>
#include <vector>

#include "detail/Stroma_Form.hpp"
#include "detail/product/Stroma_ProductTransform.hpp"

namespace Stroma::detail {

/// The interior penalty Galerkin method on the same elements. With constant coefficients on a
/// product mesh its matrix is a Kronecker sum, so that one transform solves it exactly. That
/// solution is within the error of the mesh from the minimiser, and spares CG most of its steps.
/// Collective.
class Galerkin {
 public:
  /// Null unless the form is of that kind.
  static std::unique_ptr<Galerkin> of(const Form& form);
  explicit Galerkin(const Form& form);

  std::vector<double> solve(const ProjectedLoads& loads) const;

 private:
  const Form& form_;
  std::unique_ptr<ProductTransform> transform_;
  Matrix inverseDiagonal_;
};

}  // namespace Stroma::detail
