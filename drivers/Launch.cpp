#include "Launch.hpp"

#include <dlfcn.h>
#include <fmt/format.h>
#include <mpi.h>
#include <sys/mman.h>

#ifdef __GLIBC__
#include <malloc.h>

#include <sys/resource.h>
#include <unistd.h>
#endif

#include <array>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <memory>
#include <utility>

#include "Stroma_Error.hpp"

namespace Stroma::drivers {

namespace {

/// What Open MPI maps as it starts, with a margin. With less it fails without naming the cause.
constexpr std::size_t bytesForMpi = 96 << 20;

bool isSet(const char* name) { return std::getenv(name) != nullptr; }

long numberIn(const char* name) {
  const char* const text = std::getenv(name);
  return text == nullptr ? 0 : std::strtol(text, nullptr, 10);
}

void setBlasThreads(int count) {
  if (void* const setter = dlsym(RTLD_DEFAULT, "openblas_set_num_threads"))
    reinterpret_cast<void (*)(int)>(setter)(count);
}

bool isIndependent() { return numberIn("STROMA_INDEPENDENT") != 0; }

/// How many processes the innermost launcher says that it has started.
long launchedTasks() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (isSet(name)) return numberIn(name);
  }
  // A batch script sees SLURM_NTASKS too, but is task 0 of no step.
  return isSet("SLURM_STEP_ID") || numberIn("SLURM_PROCID") > 0 ? numberIn("SLURM_NTASKS") : 1;
}

void refuseCopies() {
  if (launchedTasks() <= 1 || isIndependent()) return;
  const bool isSrun =
      isSet("SLURM_PROCID") && !isSet("OMPI_COMM_WORLD_SIZE") && !isSet("HYDI_CONTROL_FD");
  throw InputError(fmt::format(
      "{} started {} tasks, but MPI sees only this one, so each would solve alone and write the "
      "same files. Use {}. If separate runs are meant, set STROMA_INDEPENDENT=1.",
      isSrun ? "srun" : "the launcher of another MPI", launchedTasks(),
      isSrun ? "srun --mpi=pmix" : "the mpiexec of the MPI that Stroma was built with"));
}

/// Whether this is a step of Slurm in which MPI_Init would abort: Open MPI 4 does without PMIx,
/// unless it was built with Slurm's own libraries.
bool isStrandedInSlurm() {
#if defined(OMPI_MAJOR_VERSION) && OMPI_MAJOR_VERSION < 5
  if (!isSet("SLURM_NODELIST") || !isSet("SLURM_STEP_ID") || isSet("PMIX_RANK") ||
      isSet("OMPI_COMM_WORLD_SIZE"))
    return false;
  int unused = 0;
  MPI_T_init_thread(MPI_THREAD_SINGLE, &unused);
  bool hasClient = false;
  for (const char* name :
       {"pmix_s1_major_version", "pmix_s2_major_version", "pmix_cray_major_version"})
    hasClient = hasClient || MPI_T_cvar_get_index(name, &unused) == MPI_SUCCESS;
  MPI_T_finalize();
  return !hasClient;
#else
  return false;
#endif
}

void startAlone() {
  const char* const home = std::getenv("HOME");
  std::error_code unreadable;
  if (isSet("OMPI_MCA_mca_base_param_files") ||
      (home != nullptr &&
       std::filesystem::exists(std::filesystem::path(home) / ".openmpi/mca-params.conf",
                               unreadable)))
    return;
  // All isolated processes would share one session folder, which each removes as it ends.
  for (const auto& [name, value] : {std::pair{"OMPI_MCA_ess_singleton_isolated", "1"},
                                    {"OMPI_MCA_orte_create_session_dirs", "0"},
                                    {"OMPI_MCA_pml", "ob1"},
                                    {"OMPI_MCA_btl", "self"},
                                    {"HWLOC_COMPONENTS", "-pci,-opencl,-gl,-linuxio"}})
    setenv(name, value, 0);
}

#ifdef __GLIBC__
bool hasLimitedSpace() {
  const auto isLimited = [](auto resource) {
    rlimit limit{};
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
  };
  return isLimited(RLIMIT_AS) || isLimited(RLIMIT_DATA);
}

#endif

}  // namespace

#ifdef __GLIBC__
void restartWithOneBlasThread(int /*argc*/, char** argv, char** environment) {
  static char setting[] = "OPENBLAS_NUM_THREADS=1";  // NOLINT(modernize-avoid-c-arrays)
  static std::array<char*, 4096> extended{setting};
  std::size_t count = 1;
  for (; *environment != nullptr; ++environment) {
    if (count + 1 == extended.size() ||
        std::strncmp(*environment, setting, sizeof setting - 2) == 0)
      return;
    extended[count++] = *environment;
  }
  if (hasLimitedSpace()) execve("/proc/self/exe", argv, extended.data());
}
#endif

std::optional<long> launchedRank() {
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"}) {
    if (const char* text = std::getenv(name)) return std::strtol(text, nullptr, 10);
  }
  return std::nullopt;
}

void prepareMpi() {
#ifdef __GLIBC__
  // Each of MPI's threads would reserve 64 MiB for a heap of its own.
  if (hasLimitedSpace()) mallopt(M_ARENA_MAX, 1);
#endif
  void* const room =
      mmap(nullptr, bytesForMpi, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (room == MAP_FAILED) throw std::bad_alloc();
  munmap(room, bytesForMpi);
  const bool isStranded = isStrandedInSlurm();
  if (isStranded) {
    refuseCopies();
    unsetenv("SLURM_STEP_ID");
  }
  if (isStranded || !launchedRank() || (isIndependent() && isSet("HYDI_CONTROL_FD"))) startAlone();
}

void startHeapInHugePages() {
#ifdef __GLIBC__
  constexpr int hugePage = 2 << 20;
  constexpr int reserve = 32 * hugePage;
  if (hasLimitedSpace() || std::getenv("GLIBC_TUNABLES") != nullptr) return;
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

OneBlasThread::OneBlasThread() {
  void* const getter = dlsym(RTLD_DEFAULT, "openblas_get_num_threads");
  if (getter == nullptr || isSet("OPENBLAS_NUM_THREADS")) return;
  before_ = reinterpret_cast<int (*)()>(getter)();
  setBlasThreads(1);
}

OneBlasThread::~OneBlasThread() {
  if (before_ > 1) setBlasThreads(before_);
}

void requireOneJob(const Comm& comm) {
  if (comm->getSize() == 1) refuseCopies();
}

}  // namespace Stroma::drivers
