#include "detail/Stroma_MultiplyTiles.hpp"

namespace Stroma::detail {
namespace {

/// Pairs of doubles, which the compiler maps to SSE2, NEON or scalar code.
struct Pairs {
  using Vector [[gnu::vector_size(2 * sizeof(double))]] = double;
  static constexpr int width = 2;
  static constexpr int maxRows = 3;
  static constexpr bool hasCheapMasks = false;

  static bool mask(int lanes) { return lanes == width; }
  static Vector broadcast(double value) { return Vector{value, value}; }
  static Vector fma(Vector a, Vector b, Vector c) { return a * b + c; }
  static Vector load(const double* from, bool both = true) {
    return Vector{from[0], both ? from[1] : 0};
  }
  static void store(double* to, Vector value, bool both = true) {
    to[0] = value[0];
    if (both) to[1] = value[1];
  }
};

}  // namespace

void multiplyPortable(double alpha, const ConstView& a, const ConstView& b, double beta,
                      const View& c) {
  TiledProduct<Pairs>::multiply(alpha, a, b, beta, c);
}

}  // namespace Stroma::detail
