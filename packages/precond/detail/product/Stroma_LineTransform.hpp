#pragma once

#include <optional>

#include "detail/Stroma_Layout.hpp"
#include "detail/product/Stroma_LineSpectrum.hpp"
#include "detail/product/Stroma_Mirror.hpp"

namespace Stroma::detail {

/// A change of basis along one axis, for a matrix of all coefficients that is spread over the grid
/// of ranks. The ranks of a line broadcast their blocks in turn, so that a rank holds its own
/// block, one other, and only its own rows and columns of the eigenvectors.
class LineTransform {
 public:
  /// Collective. Only `root` needs the spectrum: eigenvectors computed on different processors
  /// need not agree.
  LineTransform(const Layout& layout, Axis axis, const LineSpectrum& spectrum, int root,
                bool isMirrored);

  /// √λ for this rank's eigenvectors.
  const Row& roots() const { return roots_; }

  /// Apply Vᵀ and V along the axis.
  void analyse(Matrix& block, Matrix& result) const;
  void synthesise(Matrix& block, Matrix& result) const;

 private:
  void contract(const Matrix& slab, Matrix& block, Matrix& result) const;

  void contractHalves(const Matrix& slab, const Matrix& block, Matrix& result) const;

  const Layout& layout_;
  Axis axis_;
  Comm line_;
  Matrix columns_;  ///< V[:, own]
  Matrix rows_;     ///< V[own, :]ᵀ
  Row roots_;
  /// If this rank has the whole of a mirrored axis. The matrices are then folded, and half zero.
  std::optional<Mirror> mirror_;
  mutable Matrix folded_;
  mutable std::vector<double> visitor_;
};

}  // namespace Stroma::detail
