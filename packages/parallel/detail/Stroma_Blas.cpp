#include "detail/Stroma_Blas.hpp"

#include <dlfcn.h>
#include <sys/mman.h>

#include <atomic>
#include <new>

namespace Stroma::detail {

void reserveBlasBuffer() {
  constexpr std::size_t bytes = 129 << 20;  // OpenBLAS's largest, with its guard pages
  static std::atomic<bool> isReserved = false;
  if (isReserved) return;
  void* const take = dlsym(RTLD_DEFAULT, "blas_memory_alloc");
  void* const giveBack = dlsym(RTLD_DEFAULT, "blas_memory_free");
  if (take != nullptr && giveBack != nullptr) {
    void* const trial =
        mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (trial == MAP_FAILED) throw std::bad_alloc();
    munmap(trial, bytes);
    // It keeps what it is given back.
    reinterpret_cast<void (*)(void*)>(giveBack)(reinterpret_cast<void* (*)(int)>(take)(0));
  }
  isReserved = true;
}

}  // namespace Stroma::detail
