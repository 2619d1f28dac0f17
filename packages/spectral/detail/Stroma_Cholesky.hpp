#pragma once

#include <cstddef>
#include <utility>

#include "detail/Stroma_Matrix.hpp"

/// Dense symmetric elimination, written in `multiply`. Only upper triangles are read and written;
/// what lies below the diagonal is left undefined.
namespace Stroma::detail {

/// Room for one square matrix at a time, with rows that suit the kernels and the cache.
class Workspace {
 public:
  /// Its entries are undefined.
  View square(int size);

 private:
  Eigen::VectorXd storage_;
};

/// C += α·BᵀB.
void addSquare(double alpha, const ConstView& b, const View& c);

/// Eliminates the leading unknowns of [K C; Cᵀ D]. With K = UᵀU and Y = U⁻ᵀC, the matrix becomes
/// [U Y; · D − YᵀY]. Tells whether K was positive definite.
bool eliminate(const View& matrix, int leading);

/// Room for many factors in one piece, for which the system is asked to use huge pages. The faults
/// of ordinary pages can cost as much as the elimination.
class Arena {
 public:
  explicit Arena(std::size_t size = 0);

  double* take(std::size_t size) { return storage_.data() + std::exchange(used_, used_ + size); }

 private:
  Eigen::VectorXd storage_;
  std::size_t used_ = 0;
};

/// The rows [U Y] that `eliminate` leaves, without their zeros.
class Trapezoid {
 public:
  /// It lives in the arena, of which it takes `roomFor(leading, matrix.cols)`.
  Trapezoid(const ConstView& matrix, int leading, Arena& arena);
  static std::size_t roomFor(std::size_t leading, std::size_t size) {
    return leading * (2 * size + 1 - leading) / 2;
  }

  int leading() const { return leading_; }
  int size() const { return size_; }

  /// (r, g) becomes (U⁻ᵀr, g − YᵀU⁻ᵀr).
  void forward(double* x) const;
  /// (y, λ) becomes (U⁻¹(y − Yλ), λ).
  void backward(double* x) const;

 private:
  int leading_;
  int size_;
  double* values_;
};

}  // namespace Stroma::detail
