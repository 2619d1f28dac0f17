#pragma once

#include <cstddef>
#include <utility>

#include "detail/Stroma_Arena.hpp"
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
  Arena arena_;
  double* storage_ = nullptr;
  std::size_t room_ = 0;
};

/// C += α·BᵀB.
void addSquare(double alpha, const ConstView& b, const View& c);

/// Eliminates the leading unknowns of [K C; Cᵀ D]. With K = UᵀU and Y = U⁻ᵀC, the matrix becomes
/// [U Y; · D − YᵀY]. Tells whether K was positive definite.
bool eliminate(const View& matrix, int leading);

/// The rows [U Y] that `eliminate` leaves, without their zeros.
class Trapezoid {
 public:
  Trapezoid() = default;
  /// It lives in the arena.
  Trapezoid(const ConstView& matrix, int leading, Arena& arena);

  int leading() const { return leading_; }
  int size() const { return size_; }

  /// (r, g) becomes (U⁻ᵀr, g − YᵀU⁻ᵀr), for each of some vectors in a row.
  void forward(double* x, int vectors = 1) const;
  /// (y, λ) becomes (U⁻¹(y − Yλ), λ).
  void backward(double* x) const;

 private:
  std::size_t entries() const { return leading_ * (2UL * size_ + 1 - leading_) / 2; }

  int leading_ = 0;
  int size_ = 0;
  double* values_ = nullptr;
};

}  // namespace Stroma::detail
