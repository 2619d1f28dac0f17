#include "detail/Stroma_Memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>

#include <Teuchos_DefaultMpiComm.hpp>
#include <algorithm>
#include <fstream>
#include <limits>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"

namespace Stroma::detail {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

/// The number after `key` in a file, or its first if the key is empty.
double numberIn(const std::string& file, const std::string& key, double fallback) {
  std::ifstream in(file);
  for (std::string word; !key.empty() && in >> word && word != key;) {
  }
  double number = 0;
  return in >> number ? number : fallback;
}

/// The tightest limit of this process's control group and those above it.
double controlGroupLimit() {
  double limit = unlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool isUnified = line.rfind("0::", 0) == 0;
    if (!isUnified && line.find(":memory:") == std::string::npos) continue;
    for (std::string group = line.substr(line.rfind(':') + 1) + '/';
         group.find('/') != std::string::npos;) {
      group.resize(group.rfind('/'));
      limit = std::min(
          limit, numberIn(isUnified ? "/sys/fs/cgroup" + group + "/memory.max"
                                    : "/sys/fs/cgroup/memory" + group + "/memory.limit_in_bytes",
                          "", unlimited));
    }
  }
  return limit;
}

double freeAddressSpace() {
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return unlimited;
  return static_cast<double>(limit.rlim_cur) - 1024 * numberIn("/proc/self/status", "VmSize:", 0);
}

int ranksOnThisNode(const Comm& comm) {
  if (comm->getSize() == 1) return 1;
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(Teuchos::getRawMpiComm(*comm), MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  int size = 1;
  MPI_Comm_size(node, &size);
  MPI_Comm_free(&node);
  return size;
}

}  // namespace

void requireMemory(const Forecast& forecast, const Comm& comm) {
  const int sharing = ranksOnThisNode(comm);
  collectively(comm, [&] {
    const double extra = comm->getRank() == 0 ? forecast.bytesOnRoot : 0;
    const auto require = [&](double needed, double available, const std::string& where) {
      if (needed <= available) return;
      throw InputError(
          "Mesh",
          fmt::format("{} unknowns with the {} preconditioner need about {} of memory {}, but {} "
                      "is available. Use more nodes, fewer unknowns or a lighter preconditioner.",
                      forecast.unknowns, forecast.preconditioner, describeBytes(needed), where,
                      describeBytes(available)));
    };
    require(
        sharing * forecast.bytesPerRank + extra,
        std::min(1024 * numberIn("/proc/meminfo", "MemAvailable:", unlimited), controlGroupLimit()),
        "on a node");
    require(forecast.bytesPerRank + extra, freeAddressSpace(), "in a process");
  });
}

double heapInUse() {
#if defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 33)
  const struct mallinfo2 heap = mallinfo2();
  return static_cast<double>(heap.uordblks + heap.hblkhd);
#else
  return 0;
#endif
}

std::string describeBytes(double bytes) {
  for (const char* unit : {"B", "kB", "MB", "GB"}) {
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= 1000;
  }
  return fmt::format("{:.3g} TB", bytes);
}

}  // namespace Stroma::detail
