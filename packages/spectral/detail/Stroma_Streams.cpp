#include "detail/Stroma_Streams.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>
#include <numeric>

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define STROMA_VECTORIZED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define STROMA_VECTORIZED
#endif

namespace Stroma::detail {

namespace {

/// In doubles: a cache line, and about what memory delivers within its latency.
constexpr int doublesInLine = 8;
constexpr int prefetchDistance = 1024;

}  // namespace

STROMA_VECTORIZED double dot(const double* x, const double* y, std::size_t size) {
  // Independent sums, as the compiler may not reorder one.
  std::array<double, 32> sums{};
  std::size_t i = 0;
  for (; i + sums.size() <= size; i += sums.size()) {
    for (std::size_t lane = 0; lane < sums.size(); ++lane) sums[lane] += x[i + lane] * y[i + lane];
  }
  for (; i < size; ++i) sums[i % sums.size()] += x[i] * y[i];
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

STROMA_VECTORIZED void combine(double alpha, const double* x, double beta, const double* y,
                               double* out, std::size_t size) {
  for (std::size_t i = 0; i < size; ++i) out[i] = alpha * x[i] + beta * y[i];
}

STROMA_VECTORIZED void multiplyEntries(const double* x, const double* y, double* out,
                                       std::size_t size) {
  for (std::size_t i = 0; i < size; ++i) out[i] = x[i] * y[i];
}

STROMA_VECTORIZED void sumOfSixProducts(const double* x, const double* y, double* __restrict out,
                                        std::size_t size) {
  for (std::size_t i = 0; i < size; ++i) {
    double sum = 0;
    for (std::size_t k = 0; k < 6; ++k) sum += x[k * size + i] * y[k * size + i];
    out[i] = sum;
  }
}

STROMA_VECTORIZED void addEntries(const double* __restrict from, double* __restrict to, int size) {
  for (int i = 0; i < size; ++i) to[i] += from[i];
}

STROMA_VECTORIZED void substituteForward(const double* __restrict rows, int count, int size,
                                         double* __restrict x, int vectors) {
  int i = 0;
  // Four rows at a time, so that x passes through the registers a quarter as often.
  for (; i + 4 <= count; rows += 4L * (size - i) - 6, i += 4) {
    const int width = size - i;
    const double* const a = rows;
    const double* const b = a + width - 1;  // each is indexed by the column, from i on
    const double* const c = b + width - 2;
    const double* const d = c + width - 3;
    for (double* own = x + i; own < x + 1L * vectors * size; own += size) {
      const double p = own[0] = own[0] * a[0];
      const double q = own[1] = (own[1] - p * a[1]) * b[1];
      const double r = own[2] = (own[2] - p * a[2] - q * b[2]) * c[2];
      const double s = own[3] = (own[3] - p * a[3] - q * b[3] - r * c[3]) * d[3];

#pragma omp simd
      for (int j = 4; j < width; ++j) own[j] = own[j] - p * a[j] - q * b[j] - r * c[j] - s * d[j];
    }
  }
  for (; i < count; rows += size - i, ++i) {
    for (double* own = x + i; own < x + 1L * vectors * size; own += size) {
      const double value = own[0] *= rows[0];
      for (int j = 1; j < size - i; ++j) own[j] -= value * rows[j];
    }
  }
}

STROMA_VECTORIZED void substituteBackward(const double* __restrict end, int count, int size,
                                          double* __restrict x) {
  for (int i = count - 1; i >= 0; --i) {
    end -= size - i;
    // The processor does not foresee rows that come in falling order.
    for (int j = 0; j < size - i; j += doublesInLine)
      __builtin_prefetch(end + j - prefetchDistance);
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int j = 1; j < size - i; ++j) sum += end[j] * x[i + j];
    x[i] = (x[i] - sum) * end[0];
  }
}

STROMA_VECTORIZED double largestMagnitude(const double* values, std::size_t size) {
  // Without their signs, doubles are ordered as their bits are, with NaN above infinity.
  std::int64_t most = 0;
  for (std::size_t i = 0; i < size; ++i) {
    std::int64_t bits = 0;
    std::memcpy(&bits, values + i, sizeof bits);
    most = std::max(most, bits & std::numeric_limits<std::int64_t>::max());
  }
  const std::int64_t bits = most;
  double largest = 0;
  std::memcpy(&largest, &bits, sizeof largest);
  return std::isnan(largest) ? std::numeric_limits<double>::infinity() : largest;
}

}  // namespace Stroma::detail
