#pragma once

#include <memory>

#include "detail/product/Stroma_LineTransform.hpp"

namespace Stroma::detail {

/// Vx ⊗ Vy on the whole of a product mesh. Everything is collective.
class ProductTransform {
 public:
  /// Only the rank `roots[axis]` needs the spectrum of an axis.
  ProductTransform(const Layout& layout, const PerAxis<const LineSpectrum*>& spectra,
                   const PerAxis<int>& roots, const PerAxis<bool>& isMirrored);

  const Row& roots(Axis axis) const { return lines_[axis]->roots(); }

  /// This rank's part of (Vx ⊗ Vy)ᵀr, which the caller may change.
  Matrix& analyse(const double* r) const;
  /// z = (Vx ⊗ Vy) times that, or z plus that.
  void synthesise(double* z, bool adds) const;

 private:
  View partOf(const Element& element) const;

  const Layout& layout_;
  mutable Matrix block_;
  mutable Matrix half_;
  PerAxis<std::unique_ptr<LineTransform>> lines_;
};

/// x[i] + y[j]
inline Matrix outerSum(const Row& x, const Row& y) {
  return x.transpose().replicate(1, y.size()) + y.replicate(x.size(), 1);
}

}  // namespace Stroma::detail
