#include "Launch.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#ifdef __GLIBC__
#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>
#endif

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <memory>
#include <utility>

#include "Stroma_Error.hpp"

namespace Stroma::drivers {

std::optional<long> launchedRank() {
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"}) {
    if (const char* text = std::getenv(name)) return std::strtol(text, nullptr, 10);
  }
  return std::nullopt;
}

void startQuicklyIfAlone() {
  const char* const home = std::getenv("HOME");
  std::error_code unreadable;
  const bool hasOwnFile =
      home != nullptr &&
      std::filesystem::exists(std::filesystem::path(home) / ".openmpi/mca-params.conf", unreadable);
  if (launchedRank() || hasOwnFile || std::getenv("OMPI_MCA_mca_base_param_files") != nullptr)
    return;
  for (const auto& [name, value] : {std::pair{"OMPI_MCA_ess_singleton_isolated", "1"},
                                    {"OMPI_MCA_pml", "ob1"},
                                    {"OMPI_MCA_btl", "self"},

                                    {"HWLOC_COMPONENTS", "-pci,-opencl,-gl,-linuxio"}})
    setenv(name, value, 0);
}

void startHeapInHugePages() {
#ifdef __GLIBC__
  constexpr int hugePage = 2 << 20;
  constexpr int reserve = 32 * hugePage;
  rlimit space{};
  getrlimit(RLIMIT_AS, &space);
  if (space.rlim_cur != RLIM_INFINITY || std::getenv("GLIBC_TUNABLES") != nullptr) return;
  mallopt(M_TOP_PAD, reserve);
  mallopt(M_MMAP_THRESHOLD, reserve / 2);
  mallopt(M_TRIM_THRESHOLD, 2 * reserve);
  void* start = sbrk(0);
  void* volatile block = std::malloc(hugePage);  // the heap grows by the whole reserve
  std::free(block);
  std::size_t room = static_cast<char*>(sbrk(0)) - static_cast<char*>(start);
  if (room <= 2UL * reserve && std::align(hugePage, hugePage, start, room) != nullptr)
    madvise(start, room / hugePage * hugePage, MADV_HUGEPAGE);
#endif
}

void useOneBlasThread() {
  void* const setter = dlsym(RTLD_DEFAULT, "openblas_set_num_threads");
  if (setter != nullptr && std::getenv("OPENBLAS_NUM_THREADS") == nullptr)
    reinterpret_cast<void (*)(int)>(setter)(1);
}

void requireOneJob(const Comm& comm) {
  const auto number = [](const char* name) {
    const char* const text = std::getenv(name);
    return text == nullptr ? 0 : std::strtol(text, nullptr, 10);
  };
  // A batch script sees SLURM_NTASKS too, but is task 0 of no step.
  const long tasks = std::max(number("SLURM_STEP_NUM_TASKS"),
                              number("SLURM_PROCID") > 0 ? number("SLURM_NTASKS") : 0);
  if (comm->getSize() > 1 || tasks <= 1 || number("OMPI_COMM_WORLD_SIZE") > 0 ||
      number("STROMA_INDEPENDENT") != 0)
    return;
  throw InputError(fmt::format(
      "srun started {} tasks, but MPI sees only this one, so each would solve alone and write the "
      "same files. Use srun --mpi=pmix. If separate runs are meant, set STROMA_INDEPENDENT=1.",
      tasks));
}

}  // namespace Stroma::drivers
