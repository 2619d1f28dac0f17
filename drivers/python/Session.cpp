#include "Session.hpp"

#include <Python.h>
#include <mpi.h>
#include <unistd.h>

#include <Teuchos_DefaultMpiComm.hpp>
#include <Tpetra_Core.hpp>
#include <array>
#include <cstdlib>
#include <cstring>
#include <set>
#include <string>

#include "Launch.hpp"
#include "Stroma_Error.hpp"

namespace Stroma::drivers {
namespace {

std::set<std::string> namesInEnvironment() {
  std::set<std::string> names;
  for (char** entry = environ; *entry != nullptr; ++entry)
    names.emplace(*entry, std::strcspn(*entry, "="));
  return names;
}

void startLibraries() {
  int hasMpi = 0;
  MPI_Initialized(&hasMpi);
  const std::set<std::string> before = namesInEnvironment();
  if (hasMpi == 0) prepareMpi();
  std::string name = "stroma";
  std::array<char*, 2> arguments{name.data(), nullptr};
  int count = 1;
  char** first = arguments.data();
  Tpetra::initialize(&count, &first);
  // What a lone process has told MPI would mislead the programs that the script starts.
  for (const std::string& added : namesInEnvironment()) {
    if (before.count(added) == 0) unsetenv(added.c_str());
  }
  // This runs after the last result is gone, and before mpi4py ends an MPI of its own.
  Py_AtExit(&Tpetra::finalize);
}

}  // namespace

Comm communicatorOf(std::optional<int> handle) {
  int hasEnded = 0;
  MPI_Finalized(&hasEnded);
  if (hasEnded != 0) throw InputError("MPI has been finalized.");
  if (!Tpetra::isInitialized()) startLibraries();
  MPI_Comm given = handle ? MPI_Comm_f2c(*handle) : MPI_COMM_WORLD;
  if (given == MPI_COMM_NULL) throw InputError("the communicator is null on this rank.");
  Comm comm = Teuchos::MpiComm<int>(given).duplicate();
  if (!handle) requireOneJob(comm);
  if (launchedRank()) useOneBlasThread();
  return comm;
}

}  // namespace Stroma::drivers
