#include "detail/Stroma_Multiply.hpp"

#include "detail/Stroma_MultiplyTiles.hpp"

namespace Stroma::detail {

std::vector<MultiplyKernel> supportedKernels() {
  std::vector<MultiplyKernel> kernels;
#ifdef __x86_64__
  __builtin_cpu_init();
  if (__builtin_cpu_supports("avx512f")) kernels.push_back({"AVX-512", multiplyAvx512});
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    kernels.push_back({"AVX2", multiplyAvx2});
  }
#endif
  kernels.push_back({"portable", multiplyPortable});
  return kernels;
}

void multiply(double alpha, const ConstView& a, const ConstView& b, double beta, const View& c) {
  static const MultiplyFunction best = supportedKernels().front().function;
  best(alpha, a, b, beta, c);
}

}  // namespace Stroma::detail
