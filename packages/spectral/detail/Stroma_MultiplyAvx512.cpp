#ifdef __x86_64__
#include <immintrin.h>

#include "detail/Stroma_MultiplyTiles.hpp"

namespace Stroma::detail {
namespace {

struct Avx512 {
  using Vector = __m512d;
  static constexpr int width = 8;
  static constexpr int maxRows = 9;  // 27 sums, 3 factors and a weight in 32 registers
  static constexpr bool hasCheapMasks = true;

  static __mmask8 mask(int lanes) { return static_cast<__mmask8>((1U << lanes) - 1); }
  static Vector broadcast(double value) { return _mm512_set1_pd(value); }
  static Vector fma(Vector a, Vector b, Vector c) { return _mm512_fmadd_pd(a, b, c); }
  static Vector load(const double* from) { return _mm512_loadu_pd(from); }
  static Vector load(const double* from, __mmask8 m) { return _mm512_maskz_loadu_pd(m, from); }
  static void store(double* to, Vector value) { _mm512_storeu_pd(to, value); }
  static void store(double* to, Vector value, __mmask8 m) { _mm512_mask_storeu_pd(to, m, value); }
};

}  // namespace

void multiplyAvx512(double alpha, const ConstView& a, const ConstView& b, double beta,
                    const View& c) {
  TiledProduct<Avx512>::multiply(alpha, a, b, beta, c);
}

}  // namespace Stroma::detail
#endif
