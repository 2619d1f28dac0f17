#ifdef __x86_64__
#include <immintrin.h>

#include "detail/Stroma_MultiplyTiles.hpp"

namespace Stroma::detail {
namespace {

struct Avx2 {
  using Vector = __m256d;
  static constexpr int width = 4;
  static constexpr int maxRows = 4;  // 12 sums, 3 factors and a weight in 16 registers
  static constexpr bool hasCheapMasks = false;

  static __m256i mask(int lanes) {
    return _mm256_cmpgt_epi64(_mm256_set1_epi64x(lanes), _mm256_setr_epi64x(0, 1, 2, 3));
  }
  static Vector broadcast(double value) { return _mm256_set1_pd(value); }
  static Vector fma(Vector a, Vector b, Vector c) { return _mm256_fmadd_pd(a, b, c); }
  static Vector load(const double* from) { return _mm256_loadu_pd(from); }
  static Vector load(const double* from, __m256i m) { return _mm256_maskload_pd(from, m); }
  static void store(double* to, Vector value) { _mm256_storeu_pd(to, value); }
  static void store(double* to, Vector value, __m256i m) { _mm256_maskstore_pd(to, m, value); }
};

}  // namespace

void multiplyAvx2(double alpha, const ConstView& a, const ConstView& b, double beta,
                  const View& c) {
  TiledProduct<Avx2>::multiply(alpha, a, b, beta, c);
}

}  // namespace Stroma::detail
#endif
