#pragma once

#include <Eigen/Core>
#include <vector>

#include "detail/Stroma_Multiply.hpp"

namespace Stroma::detail {

/// Dense matrices for set-up work. Rows are contiguous, as `multiply` wants them.
using Matrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using Row = Eigen::RowVectorXd;

inline ConstView view(const Matrix& m) {
  return {m.data(), static_cast<int>(m.rows()), static_cast<int>(m.cols())};
}

inline View writable(Matrix& m) {
  return {m.data(), static_cast<int>(m.rows()), static_cast<int>(m.cols())};
}

/// Contiguous values as an Eigen array, for vectorised arithmetic entry by entry.
inline Eigen::Map<Eigen::ArrayXd> entries(double* data, Eigen::Index size) { return {data, size}; }
inline Eigen::Map<const Eigen::ArrayXd> entries(const double* data, Eigen::Index size) {
  return {data, size};
}
inline auto entries(std::vector<double>& v) {
  return entries(v.data(), static_cast<Eigen::Index>(v.size()));
}
inline auto entries(const std::vector<double>& v) {
  return entries(v.data(), static_cast<Eigen::Index>(v.size()));
}

/// A view with contiguous rows as an Eigen matrix.
inline Eigen::Map<Matrix, 0, Eigen::OuterStride<>> matrixAt(const View& v) {
  return {v.data, v.rows, v.cols, v.rowStride};
}
inline Eigen::Map<const Matrix, 0, Eigen::OuterStride<>> matrixAt(const ConstView& v) {
  return {v.data, v.rows, v.cols, v.rowStride};
}

/// AB.
inline Matrix product(const ConstView& a, const ConstView& b) {
  Matrix c(a.rows, b.cols);
  multiply(a, b, writable(c));
  return c;
}
inline Matrix product(const Matrix& a, const Matrix& b) { return product(view(a), view(b)); }

/// AᵀB.
inline Matrix innerProducts(const Matrix& a, const Matrix& b) {
  return product(view(a).transposed(), view(b));
}

/// The products of corresponding columns of A and B.
inline Row columnProducts(const Matrix& a, const Matrix& b) {
  Row sums = Row::Zero(a.cols());
  for (int i = 0; i < a.rows(); ++i) sums += a.row(i).cwiseProduct(b.row(i));
  return sums;
}

/// leftᵀ·u·right.
inline Matrix transformed(const Matrix& left, const ConstView& u, const Matrix& right) {
  return product(product(view(left).transposed(), u), right);
}

/// For the kernel, which wants the second factor of a product by rows.
struct TwoWayMatrix {
  Matrix matrix;
  Matrix transposed;
};

}  // namespace Stroma::detail
