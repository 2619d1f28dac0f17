#pragma once

#include <cstddef>
#include <utility>

#include "detail/Stroma_Multiply.hpp"

namespace Stroma::detail {

void multiplyPortable(double alpha, const ConstView& a, const ConstView& b, double beta,
                      const View& c);
void multiplyAvx2(double alpha, const ConstView& a, const ConstView& b, double beta, const View& c);
void multiplyAvx512(double alpha, const ConstView& a, const ConstView& b, double beta,
                    const View& c);

/// C = αAB + βC in tiles of C that stay in registers, for any vector type `Simd`.
///
/// Element matrices are too small to repay the packing that a BLAS does, and their order W + 1 is
/// rarely a multiple of the vector width, so the last vector of a tile's rows is masked or, where
/// masks are slow, overlaps the one before it.
/// Nothing here calls a function that is shared between instruction sets, as the linker could keep
/// a copy that the processor cannot run.
template <class Simd>
class TiledProduct {
 public:
  static void multiply(double alpha, const ConstView& a, const ConstView& b, double beta,
                       const View& c) {
    const Product product{alpha, a, b, beta, c};
    for (int col = 0; col < c.cols;) {
      const int remaining = (c.cols - col + Simd::width - 1) / Simd::width;
      const int vectors = nextPiece(remaining, maxVectors);
      const int cols = vectors == remaining ? c.cols - col : vectors * Simd::width;
      for (int row = 0; row < c.rows;) {
        const int rows = nextPiece(c.rows - row, Simd::maxRows);
        tileFunction(rows, vectors, AllTiles{})(product, row, col, cols);
        row += rows;
      }
      col += cols;
    }
  }

 private:
  static constexpr int maxVectors = 3;
  using Vector = typename Simd::Vector;
  using AllTiles = std::make_integer_sequence<int, Simd::maxRows * maxVectors>;

  struct Product {
    double alpha;
    const ConstView& a;
    const ConstView& b;
    double beta;
    const View& c;
  };
  using TileFunction = void (*)(const Product&, int, int, int);

  /// Pieces of nearly equal size, since a thin tile cannot hide the latency of its sums.
  static int nextPiece(int remaining, int largest) {
    if (remaining <= largest) return remaining;
    const int pieces = (remaining + largest - 1) / largest;
    return (remaining + pieces - 1) / pieces;
  }

  // NOLINTBEGIN(modernize-avoid-c-arrays): std::array drops the alignment of vector types
  template <int... Index>
  static TileFunction tileFunction(int rows, int vectors,
                                   std::integer_sequence<int, Index...> /*all*/) {
    static constexpr TileFunction table[] = {
        tile<Index / maxVectors + 1, Index % maxVectors + 1>...};
    return table[(rows - 1) * maxVectors + vectors - 1];
  }

  template <int Rows, int Vectors>
  static void tile(const Product& p, int row, int col, int cols) {
    constexpr int last = Vectors - 1;
    constexpr std::ptrdiff_t width = Simd::width;
    constexpr bool isMasked = Simd::hasCheapMasks || Vectors == 1;
    const auto mask = Simd::mask(cols - last * Simd::width);
    const std::ptrdiff_t tail = isMasked ? last * width : cols - width;
    const auto load = [=](const double* from, int v) {
      if (v < last) return Simd::load(from + v * width);
      return isMasked ? Simd::load(from + tail, mask) : Simd::load(from + tail);
    };

    Vector sum[Rows][Vectors];
#pragma GCC unroll 32
    for (int i = 0; i < Rows * Vectors; ++i) sum[i / Vectors][i % Vectors] = Simd::broadcast(0);

    const double* a = p.a.data + row * p.a.rowStride;
    const double* b = p.b.data + col;
    for (int k = 0; k < p.a.cols; ++k, a += p.a.colStride, b += p.b.rowStride) {
      Vector factor[Vectors];
#pragma GCC unroll 4
      for (int v = 0; v < Vectors; ++v) factor[v] = load(b, v);
#pragma GCC unroll 16
      for (int i = 0; i < Rows; ++i) {
        const Vector weight = Simd::broadcast(a[i * p.a.rowStride]);
#pragma GCC unroll 4
        for (int v = 0; v < Vectors; ++v) sum[i][v] = Simd::fma(weight, factor[v], sum[i][v]);
      }
    }

    const std::ptrdiff_t stride = p.c.rowStride;
    double* const c = p.c.data + row * stride + col;
    const Vector alpha = Simd::broadcast(p.alpha);
#pragma GCC unroll 32
    for (int i = 0; i < Rows * Vectors; ++i) sum[i / Vectors][i % Vectors] *= alpha;
    if (p.beta != 0) {
      // All loads come before all stores: a load waits for a masked store that it overlaps.
      const Vector beta = Simd::broadcast(p.beta);
#pragma GCC unroll 32
      for (int i = 0; i < Rows * Vectors; ++i) {
        Vector& entry = sum[i / Vectors][i % Vectors];
        entry = Simd::fma(beta, load(c + i / Vectors * stride, i % Vectors), entry);
      }
    }
#pragma GCC unroll 16
    for (int i = 0; i < Rows; ++i) {
#pragma GCC unroll 4
      for (int v = 0; v < last; ++v) Simd::store(c + i * stride + v * width, sum[i][v]);
      if (isMasked && (Simd::hasCheapMasks || cols < width)) {
        Simd::store(c + i * stride + tail, sum[i][last], mask);
      } else {
        Simd::store(c + i * stride + tail, sum[i][last]);
      }
    }
  }
  // NOLINTEND(modernize-avoid-c-arrays)
};

}  // namespace Stroma::detail
