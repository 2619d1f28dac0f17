#pragma once

#include <vector>

#include "Stroma_Mesh.hpp"
#include "detail/Stroma_Matrix.hpp"

namespace Stroma::detail {

/// The orthogonal change from the modes of a symmetric partition to its even functions, then its
/// odd ones. Each kind has the modes of the lower half, then those of its parity on a middle
/// interval.
class Mirror {
 public:
  explicit Mirror(const Partition& partition);

  int size() const { return static_cast<int>(2 * images_.size()) + middle_; }
  int evens() const { return static_cast<int>(images_.size()) + (middle_ + 1) / 2; }

  /// Of the rows of a matrix for X, and of its columns for Y. `to` is another matrix.
  void fold(Axis axis, const Matrix& from, Matrix& to) const { change<true>(axis, from, to); }
  void unfold(Axis axis, const Matrix& from, Matrix& to) const { change<false>(axis, from, to); }

 private:
  template <bool Folds>
  void change(Axis axis, const Matrix& from, Matrix& to) const;

  std::vector<int> images_;    ///< of the modes of the lower half
  std::vector<double> signs_;  ///< that they take on
  int middle_ = 0;             ///< modes
};

}  // namespace Stroma::detail
