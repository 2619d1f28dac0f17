#pragma once

#include "detail/Stroma_Layout.hpp"
#include "detail/product/Stroma_LineSpectrum.hpp"

namespace Stroma::detail {

/// A change of basis along one axis, for a matrix of all coefficients that is spread over the grid
/// of ranks. The ranks of a line broadcast their blocks in turn, so that a rank holds its own
/// block, one other, and only its own rows and columns of the eigenvectors.
class LineTransform {
 public:
  /// Collective. Only `root` needs the spectrum: eigenvectors computed on different processors
  /// need not agree.
  LineTransform(const Layout& layout, Axis axis, const LineSpectrum& spectrum, int root);

  /// √λ for this rank's eigenvectors.
  const Row& roots() const { return roots_; }

  /// Apply Vᵀ and V along the axis.
  void analyse(Matrix& block, Matrix& result) const { contract(columns_, block, result); }
  void synthesise(Matrix& block, Matrix& result) const { contract(rows_, block, result); }

 private:
  void contract(const Matrix& slab, Matrix& block, Matrix& result) const;

  const Layout& layout_;
  Axis axis_;
  Comm line_;
  Matrix columns_;  ///< V[:, own]
  Matrix rows_;     ///< V[own, :]ᵀ
  Row roots_;
  mutable std::vector<double> visitor_;
};

}  // namespace Stroma::detail
