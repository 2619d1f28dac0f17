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

/// What one control group has left. Its cache of unused files counts as free.
double freeInGroup(const std::string& folder, bool isUnified) {
  const auto read = [&](const char* unified, const char* older, double fallback) {
    return numberIn(folder + "/memory." + (isUnified ? unified : older), "", fallback);
  };
  const double cache =
      numberIn(folder + "/memory.stat", isUnified ? "inactive_file" : "total_inactive_file", 0);
  return read("max", "limit_in_bytes", unlimited) -
         std::max(0.0, read("current", "usage_in_bytes", 0) - cache);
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

double freeInControlGroups(const std::string& root) {
  double least = unlimited;
  std::ifstream groups(root + "/proc/self/cgroup");
  // A line is ID:CONTROLLERS:PATH, and the path may hold colons.
  for (std::string id, controllers, group; std::getline(groups, id, ':') &&
                                           std::getline(groups, controllers, ':') &&
                                           std::getline(groups, group);) {
    const bool isUnified = controllers.empty();
    if (!isUnified && (',' + controllers + ',').find(",memory,") == std::string::npos) continue;
    const std::string mount = root + "/sys/fs/cgroup" + (isUnified ? "" : '/' + controllers);
    for (group += '/'; group.find('/') != std::string::npos;) {
      group.resize(group.rfind('/'));
      least = std::min(least, freeInGroup(mount + group, isUnified));
    }
  }
  return std::max(least, 0.0);
}

void requireMemory(const Forecast& forecast, const Comm& comm) {
  const int sharing = ranksOnThisNode(comm);
  collectively(comm, [&] {
    const double extra = comm->getRank() == 0 ? forecast.bytesOnRoot : 0;
    const auto require = [&](double needed, double available, const std::string& where) {
      if (needed <= available) return;
      throw InputError(
          "Mesh",
          fmt::format("the run would be out of memory: {} unknowns with the {} preconditioner need "
                      "about {} {}, but {} "
                      "is available. Use more nodes, fewer unknowns or a lighter preconditioner.",
                      forecast.unknowns, forecast.preconditioner, describeBytes(needed), where,
                      describeBytes(available)));
    };
    require(sharing * forecast.bytesPerRank + extra,
            std::min(1024 * numberIn("/proc/meminfo", "MemAvailable:", unlimited),
                     freeInControlGroups("")),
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
