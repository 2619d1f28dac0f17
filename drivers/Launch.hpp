#pragma once

#include <optional>

#include "Stroma_Types.hpp"

/// How the process was started, and what follows from that.
namespace Stroma::drivers {

/// Known before MPI starts; nothing if no launcher started the process.
std::optional<long> launchedRank();

/// Spares a lone process Open MPI's daemon and its search for networks, unless the user has set
/// those parameters.
void startQuicklyIfAlone();

/// Page faults can take half of a small run, so this asks for the first 64 MB of the heap in huge
/// pages, unless the user has tuned malloc or limited the address space.
void startHeapInHugePages();

/// OpenBLAS starts a thread a core in every rank, and those fight the ranks.
void useOneBlasThread();

/// Without PMIx, srun starts copies that each take themselves for the whole job.
void requireOneJob(const Comm& comm);

}  // namespace Stroma::drivers
