#include "detail/Stroma_Cholesky.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>

#include "detail/Stroma_Streams.hpp"

namespace Stroma::detail {
namespace {

/// Rows at a time: what one tile of the widest kernel holds.
constexpr int panel = 8;
/// Rows and columns of B at a time, so that they stay in the cache.
constexpr int depth = 192;
constexpr int strip = 480;

/// Rows first, …, first + count − 1 of C −= BᵀB, from the diagonal on.
void updatePanel(const ConstView& b, int first, int count, const View& c) {
  const int width = c.cols - first;
  multiply(-1, {b.data + first, count, b.rows, 1, b.rowStride},
           {b.data + first, b.rows, width, b.rowStride}, 1,
           {c.data + first * (c.rowStride + 1), count, width, c.rowStride});
}

using Small = std::array<std::array<double, panel>, panel>;

/// U⁻ᵀ for the Cholesky factor of a diagonal block, by eliminating in [block I].
bool invertFactor(const double* block, std::ptrdiff_t stride, int count, Small& inverse) {
  Small rest{};
  inverse = {};
  for (int i = 0; i < count; ++i) {
    std::copy(block + i * stride + i, block + i * stride + count, &rest[i][i]);
    inverse[i][i] = 1;
  }
  for (int i = 0; i < count; ++i) {
    if (!(rest[i][i] > 0)) return false;
    const double reciprocal = 1 / rest[i][i];
    const auto pivotRest = rest[i];
    const auto pivotInverse = inverse[i];
    for (int k = i + 1; k < count; ++k) {
      const double factor = pivotRest[k] * reciprocal;
      for (int j = 0; j < panel; ++j) rest[k][j] -= factor * pivotRest[j];
      for (int j = 0; j < panel; ++j) inverse[k][j] -= factor * pivotInverse[j];
    }
    const double root = std::sqrt(reciprocal);
    for (double& entry : inverse[i]) entry *= root;
  }
  return true;
}

}  // namespace

View Workspace::square(int size) {
  int stride = (size + 7) / 8 * 8;
  if (stride % 64 == 0) stride += 8;  // so that columns do not share cache sets
  const std::size_t needed = 1UL * size * stride;
  if (room_ < needed) {
    arena_.clear();
    room_ = 0;
    storage_ = arena_.take(needed);
    room_ = needed;
  }
  return {storage_, size, size, stride};
}

void addSquare(double alpha, const ConstView& b, const View& c) {
  for (int done = 0; done < b.rows; done += depth) {
    const double* const part = b.data + done * b.rowStride;
    const int rows = std::min(depth, b.rows - done);
    for (int left = 0; left < c.cols; left += strip) {
      const int right = std::min(left + strip, c.cols);
      for (int first = 0; first < std::min(right, c.rows); first += panel) {
        const int count = std::min(panel, c.rows - first);
        const int start = std::max(left, first);
        multiply(alpha, {part + first, count, rows, 1, b.rowStride},
                 {part + start, rows, right - start, b.rowStride}, 1,
                 {c.data + first * c.rowStride + start, count, right - start, c.rowStride});
      }
    }
  }
}

bool eliminate(const View& matrix, int leading) {
  if (1L * leading * matrix.cols > 2L * depth * strip && leading > depth / 2) {
    constexpr int part = depth / 2;
    return eliminate(matrix, part) &&
           eliminate({matrix.data + part * (matrix.rowStride + 1), matrix.rows - part,
                      matrix.cols - part, matrix.rowStride},
                     leading - part);
  }
  Eigen::VectorXd updated(panel * matrix.cols);
  Small inverse;
  for (int first = 0; first < leading; first += panel) {
    const int count = std::min(panel, leading - first);
    const int width = matrix.cols - first;
    const View rows{matrix.data + first * (matrix.rowStride + 1), count, width, matrix.rowStride};
    for (int i = 1; i < count; ++i) {
      for (int j = 0; j < i; ++j)
        rows.data[i * rows.rowStride + j] = rows.data[j * rows.rowStride + i];
    }
    updatePanel({matrix.data, first, matrix.cols, matrix.rowStride}, first, count, matrix);
    if (!invertFactor(rows.data, rows.rowStride, count, inverse)) return false;
    for (int i = 0; i < count; ++i)
      std::copy_n(rows.data + i * rows.rowStride, width, &updated[i * width]);
    multiply({inverse[0].data(), count, count, panel}, {updated.data(), count, width}, rows);
  }
  const int rest = matrix.cols - leading;
  addSquare(-1, {matrix.data + leading, leading, rest, matrix.rowStride},
            {matrix.data + leading * (matrix.rowStride + 1), matrix.rows - leading, rest,
             matrix.rowStride});
  return true;
}

Trapezoid::Trapezoid(const ConstView& matrix, int leading, Arena& arena)
    : leading_(leading), size_(matrix.cols), values_(arena.take(entries())) {
  double* next = values_;
  for (int i = 0; i < leading; ++i) {
    double* const pivot = next;
    next = std::copy_n(matrix.data + i * (matrix.rowStride + 1), size_ - i, next);
    *pivot = 1 / *pivot;
  }
}

void Trapezoid::forward(double* x, int vectors) const {
  substituteForward(values_, leading_, size_, x, vectors);
}

void Trapezoid::backward(double* x) const {
  substituteBackward(values_ + entries(), leading_, size_, x);
}

}  // namespace Stroma::detail
