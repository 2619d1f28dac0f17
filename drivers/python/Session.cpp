#include "Session.hpp"

#include <mpi.h>
#include <unistd.h>

#include <Teuchos_DefaultMpiComm.hpp>
#include <Tpetra_Core.hpp>
#include <array>
#include <cstdlib>
#include <cstring>
#include <set>
#include <string>

#include "Stroma_Error.hpp"

namespace Stroma::drivers {
namespace {

std::set<std::string> namesInEnvironment() {
  std::set<std::string> names;
  for (char** entry = environ; *entry != nullptr; ++entry)
    names.emplace(*entry, std::strcspn(*entry, "="));
  return names;
}

std::recursive_mutex library;
bool ownsMpi = false;
/// Whether some solve had several ranks; nothing before the first.
std::optional<bool> hasPartners;

bool hasMpiStarted() {
  int flag = 0;
  MPI_Initialized(&flag);
  return flag != 0;
}

bool hasMpiEnded() {
  int flag = 0;
  MPI_Finalized(&flag);
  return flag != 0;
}

/// This runs after the last result is gone, and before mpi4py ends an MPI of its own.
void endLibraries() {
  // A daemon thread may still be solving.
  if (!library.try_lock()) return;
  Tpetra::finalize();
  if (ownsMpi && !hasMpiEnded()) MPI_Finalize();
}

void startLibraries() {
  const std::set<std::string> before = namesInEnvironment();
  if (!hasMpiStarted()) {
    prepareMpi();
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    ownsMpi = true;
  }
  std::string name = "stroma";
  std::array<char*, 2> arguments{name.data(), nullptr};
  int count = 1;
  char** first = arguments.data();
  Tpetra::initialize(&count, &first);
  // What a lone process has told MPI would mislead the programs that the script starts.
  for (const std::string& added : namesInEnvironment()) {
    if (before.count(added) == 0) unsetenv(added.c_str());
  }
  const pybind11::gil_scoped_acquire python;
  Py_AtExit(&endLibraries);
}

}  // namespace

Turn::Turn() : lock_(library) {
  if (launchedRank()) blas_.emplace();
}

void requireMpi() {
  if (hasMpiEnded()) throw InputError("MPI has been finalized, so Stroma can do no more.");
}

Comm communicatorOf(std::optional<int> handle) {
  requireMpi();
  // mpi4py starts its MPI as it is imported.
  const bool isForeign = handle && !hasMpiStarted();
  if (!isForeign && !Tpetra::isInitialized()) startLibraries();
  MPI_Comm given = isForeign ? MPI_Comm() : handle ? MPI_Comm_f2c(*handle) : MPI_COMM_WORLD;
  if (given == MPI_Comm())
    throw InputError("the communicator belongs to another MPI than Stroma's, which is " +
                     mpiLibrary() + ". Use an mpi4py that was built on that.");
  if (given == MPI_COMM_NULL) throw InputError("the communicator is null on this rank.");
  // A result may outlive MPI, so its copy must know not to free itself then.
  MPI_Comm copy = MPI_COMM_NULL;
  MPI_Comm_dup(given, &copy);
  Comm comm = Teuchos::rcp(
      new Teuchos::MpiComm<int>(Teuchos::opaqueWrapper(copy, Teuchos::details::safeCommFree)));
  if (!handle) requireOneJob(comm);
  hasPartners = hasPartners.value_or(false) || comm->getSize() > 1;
  return comm;
}

Comm loneCommunicator() {
  requireMpi();
  if (!Tpetra::isInitialized()) startLibraries();
  return communicatorOf(MPI_Comm_c2f(MPI_COMM_SELF));
}

std::string mpiLibrary() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  return {text.data(), std::strcspn(text.data(), ",\n")};
}

void abortJob() {
  if (!hasMpiStarted() || hasMpiEnded() || !hasPartners.value_or(true)) return;
  int ranks = 1;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (ranks > 1) MPI_Abort(MPI_COMM_WORLD, 1);
}

}  // namespace Stroma::drivers
