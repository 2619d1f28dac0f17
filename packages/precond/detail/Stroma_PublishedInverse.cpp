#include <cmath>
#include <map>
#include <utility>

#include "detail/Stroma_FastDiagonalization.hpp"
#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_Legendre.hpp"

namespace Stroma::detail {

// ∫ ε⁴(u_ξξ² + u_ηη²) + slopeWeight·(u_ξ² + u_η²) + u² is S ⊗ I + I ⊗ S, on every element alike.
std::unique_ptr<Inverse> makePublishedInverse(const Form& form, double slopeWeight) {
  auto inverse = std::make_unique<FastDiagonalization>(form.layout());
  std::map<int, const Eigenbasis*> bases;
  const auto basisOf = [&](int modes) {
    const Eigenbasis*& basis = bases[modes];
    if (basis == nullptr) {
      const Matrix first = firstDerivative(modes);
      const Matrix second = secondDerivative(modes);
      basis = inverse->addBasis(Eigenbasis(
          std::pow(form.coefficients(0).epsilon, 4) * innerProducts(second, second) +
          slopeWeight * innerProducts(first, first) + Matrix::Identity(modes, modes) / 2));
    }
    return basis;
  };

  std::map<std::pair<int, int>, const FastDiagonalization::Shape*> shapes;
  for (const Element& element : form.layout().elements()) {
    auto& shape = shapes[{element.rows, element.cols}];
    if (shape == nullptr) {
      const Eigenbasis* x = basisOf(element.rows);
      const Eigenbasis* y = basisOf(element.cols);
      // No eigenvalue is below ½, whatever round-off makes of it.
      shape = inverse->addShape({{x, y}},
                                x->values.cwiseMax(0.5).transpose().replicate(1, element.cols) +
                                    y->values.cwiseMax(0.5).replicate(element.rows, 1));
    }
    inverse->assign(element, shape);
  }
  return inverse;
}

}  // namespace Stroma::detail
