#pragma once

#include <optional>

#include "Stroma_Types.hpp"

/// How the process was started, and what follows from that.
namespace Stroma::drivers {

/// Known before MPI starts; nothing if no launcher started the process.
std::optional<long> launchedRank();

/// Before MPI starts. It spares a lone process Open MPI's daemon, its search for networks and its
/// session folder, unless the user has set those parameters. It throws an InputError for tasks of
/// srun that Open MPI cannot join, and std::bad_alloc if MPI would have no room to start.
void prepareMpi();

/// Page faults can take half of a small run, so this asks for the first 64 MB of the heap in huge
/// pages, unless the user has tuned malloc or limited the address space.
void startHeapInHugePages();

/// OpenBLAS starts a thread a core in every rank, and those fight the ranks. It has only one while
/// this lives, unless the user has set their number.
class OneBlasThread {
 public:
  OneBlasThread();
  OneBlasThread(const OneBlasThread&) = delete;
  OneBlasThread& operator=(const OneBlasThread&) = delete;
  ~OneBlasThread();

 private:
  int before_ = 0;
};

/// It starts those as it is loaded, and each waits for ever if its buffer does not fit. So under a
/// limit on memory this starts the program again, told to have none. It is for glibc to call before
/// any library is set up, when only system calls are safe.
void restartWithOneBlasThread(int argc, char** argv, char** environment);

/// srun without PMIx, or the launcher of another MPI, starts copies that each take themselves for
/// the whole job.
void requireOneJob(const Comm& comm);

}  // namespace Stroma::drivers
