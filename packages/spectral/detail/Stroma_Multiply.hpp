#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace Stroma::detail {

/// A matrix in someone else's memory, with contiguous rows.
struct View {
  double* data;
  int rows;
  int cols;
  std::ptrdiff_t rowStride = cols;
};

/// A read-only matrix in someone else's memory, with any strides.
struct ConstView {
  ConstView(const double* values, int rowCount, int colCount)
      : data(values), rows(rowCount), cols(colCount), rowStride(colCount) {}
  ConstView(const double* values, int rowCount, int colCount, std::ptrdiff_t betweenRows,
            std::ptrdiff_t betweenCols = 1)
      : data(values),
        rows(rowCount),
        cols(colCount),
        rowStride(betweenRows),
        colStride(betweenCols) {}
  ConstView(const View& view) : ConstView(view.data, view.rows, view.cols, view.rowStride) {}

  ConstView transposed() const { return {data, cols, rows, colStride, rowStride}; }

  const double* data;
  int rows;
  int cols;
  std::ptrdiff_t rowStride;
  std::ptrdiff_t colStride = 1;
};

using MultiplyFunction = void (*)(double alpha, const ConstView& a, const ConstView& b, double beta,
                                  const View& c);

/// C = αAB + βC, the one contraction that all of Stroma's kernels are written in.
/// B needs contiguous rows and C may overlap neither factor. If β = 0, C is not read.
void multiply(double alpha, const ConstView& a, const ConstView& b, double beta, const View& c);

/// C = AB.
inline void multiply(const ConstView& a, const ConstView& b, const View& c) {
  multiply(1, a, b, 0, c);
}

/// out = α·leftᵀ·u·right + β·out: a tensor-product map by sum factorisation.
/// `scratch` holds left.cols × u.cols values. `out` may be `u`.
inline void transform(const ConstView& left, const ConstView& u, const ConstView& right,
                      double* scratch, const View& out, double alpha = 1, double beta = 0) {
  const View half{scratch, left.cols, u.cols};
  multiply(left.transposed(), u, half);
  multiply(alpha, half, right, beta, out);
}

struct MultiplyKernel {
  std::string instructionSet;
  MultiplyFunction function;
};

/// The kernels that this processor can run. `multiply` is the first.
std::vector<MultiplyKernel> supportedKernels();

}  // namespace Stroma::detail
