#pragma once

#include <memory>

namespace Stroma::detail {

class Form;
class Layout;

/// z = M⁻¹r on plain arrays of this rank's coefficients. z may be r.
/// Making and applying one are collective, and the Form must outlive it.
class Inverse {
 public:
  virtual ~Inverse() = default;
  virtual void apply(const double* r, double* z) const = 0;
  virtual bool isSymmetric() const { return true; }
};

/// Each element's block of A, by fast diagonalisation.
std::unique_ptr<Inverse> makeElementInverse(const Form& form);

/// Each element's block of A, by Cholesky.
std::unique_ptr<Inverse> makeExactElementInverse(const Form& form);

/// The element inverse, balanced with a direct solve on degree 3.
std::unique_ptr<Inverse> makeTwoLevelInverse(const Form& form);

/// The whole mesh, by fast diagonalisation.
std::unique_ptr<Inverse> makeTensorInverse(const Form& form);

/// The paper's form on the reference square, with this weight on the first derivatives.
std::unique_ptr<Inverse> makePublishedInverse(const Form& form, double slopeWeight);

/// A restricted to the modes of `space`, by Amesos2. It acts on vectors of that layout.
std::unique_ptr<Inverse> makeDirectInverse(const Form& form, const Layout& space);

}  // namespace Stroma::detail
