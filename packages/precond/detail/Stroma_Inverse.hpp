#pragma once

#include <memory>
#include <vector>

#include "detail/Stroma_Indefinite.hpp"

namespace Stroma::detail {

struct ElementScales;
class Form;
class Layout;

/// z = M⁻¹r on plain arrays of this rank's coefficients. z may be r.
/// Making and applying one are collective, and the Form must outlive it.
class Inverse {
 public:
  virtual ~Inverse() = default;
  virtual void apply(const double* r, double* z) const = 0;
  virtual bool isSymmetric() const { return true; }

  /// Whether it has the Balances as constraints. `apply` then gives a z that changes no leak.
  virtual bool holdsBalances() const { return false; }
  /// If so: solves Mz + Cᵀλ = r and Cz = −leaks, and replaces the leaks by λ.
  virtual void applyBalanced(const double* r, double* z, double* /*leaks*/) const { apply(r, z); }

  /// Whether it can follow Form::renewWalls, and keep all its other factors.
  virtual bool renewsWalls() const { return false; }
  /// If so. It may throw Indefinite, and is then of no more use.
  virtual void renewWalls() {}
};

/// Each element's block of A, by fast diagonalisation. If only some are chosen, z keeps the rest.
std::unique_ptr<Inverse> diagonalise(const Form& form, const std::vector<bool>& isChosen = {});

/// The same, but by Cholesky in a fan, which is like no rectangle, and where nonlinear terms join
/// fields or act on faces.
std::unique_ptr<Inverse> makeElementInverse(const Form& form);

/// Each element's block of A, by Cholesky.
std::unique_ptr<Inverse> makeExactElementInverse(const Form& form);

/// All of A: the elements by Cholesky, then a sparse system on the faces.
/// If `sharesAllFaces`, the solver for those that ranks share takes them all, as a comparison.
std::unique_ptr<Inverse> makeSkeletonInverse(const Form& form, bool sharesAllFaces = false);

/// Skeleton on the crowded elements, and Element on the rest.
std::unique_ptr<Inverse> makeClusterInverse(const Form& form);
/// Whether an element is so small beside a layer, or so exposed to a flow, that it cannot be solved
/// without its neighbours.
bool isCrowded(const ElementScales& scales);

/// The element inverse, balanced with a direct solve on degree 3.
std::unique_ptr<Inverse> makeTwoLevelInverse(const Form& form);

/// The whole of a product mesh, by fast diagonalisation.
std::unique_ptr<Inverse> makeTensorInverse(const Form& form);

/// The paper's form on the reference square, with this weight on the first derivatives.
std::unique_ptr<Inverse> makePublishedInverse(const Form& form, double slopeWeight);

/// A restricted to the modes of `space`, assembled and factored. It acts on vectors of that layout.
std::unique_ptr<Inverse> makeDirectInverse(const Form& form, const Layout& space);

}  // namespace Stroma::detail
