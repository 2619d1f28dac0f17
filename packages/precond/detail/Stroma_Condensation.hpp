#pragma once

#include <vector>

#include "detail/Stroma_Cholesky.hpp"
#include "detail/Stroma_FaceUnknowns.hpp"

namespace Stroma::detail {

/// One set of fields on one element, eliminated in favour of unknowns on some of its faces.
///
/// ‖p − q‖²_G is the least 2‖p − λ‖²_G + 2‖q − λ‖²_G. With G = RᵀR and λ scaled by R, let T take
/// the element's coefficients to Rp on those faces. The element then adds
///
///     [ K + 2TᵀT   −2Tᵀ ]
///     [  −2T        2I  ]
///
/// to the system, where K is the rest of its block of A.
class Condenser {
 public:
  explicit Condenser(const FaceUnknowns& faces) : form_(faces.form()), faces_(faces) {}

  /// The upper triangle of that matrix, valid until the next call.
  View matrixOf(const Element& element, int set);

 private:
  /// Pairs of matrices, for ξ and for η, whose Kronecker products add up to a part of a block.
  using Products = std::vector<PerAxis<Matrix>>;

  PerSide<Matrix> addFaces(const Element& element, int set, const View& matrix);
  Products productsOf(const Element& element, const PerSide<Matrix>& grams, int row,
                      int column) const;
  void addInterior(const Element& element, const View& block);

  const Form& form_;
  const FaceUnknowns& faces_;
  Workspace whole_;
  Workspace rows_;
  PerAxis<Matrix> ends_;
};

}  // namespace Stroma::detail
