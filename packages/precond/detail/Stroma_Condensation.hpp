#pragma once

#include <vector>

#include "detail/Stroma_Cholesky.hpp"
#include "detail/Stroma_Form.hpp"

namespace Stroma::detail {

/// The mismatches times Rᵀ, with the sign of the flux turned for the second element of the face.
Matrix scaledTraces(const Form& form, const Link& link, Matrix mismatches);

/// One element, eliminated in favour of unknowns on some of its faces.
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
  /// `isCoupled` tells for each link whether its face has an unknown.
  Condenser(const Form& form, const std::vector<bool>& isCoupled)
      : form_(form), isCoupled_(isCoupled) {}

  /// The upper triangle of that matrix, valid until the next call.
  View matrixOf(const Element& element);

 private:
  /// Pairs of matrices, for ξ and for η, whose Kronecker products add up to a part of a block.
  using Products = std::vector<PerAxis<Matrix>>;

  PerSide<Matrix> addFaces(const Element& element, const View& matrix);
  Products productsOf(const Element& element, const PerSide<Matrix>& grams, int row,
                      int column) const;
  void addInterior(const Element& element, const View& block);

  const Form& form_;
  const std::vector<bool>& isCoupled_;
  Workspace whole_;
  Workspace rows_;
  PerAxis<Matrix> ends_;
};

}  // namespace Stroma::detail
