#pragma once

#include <pybind11/pybind11.h>

#include <mutex>
#include <optional>
#include <string>

#include "Launch.hpp"
#include "Stroma_Types.hpp"

namespace Stroma::drivers {

/// Held by whatever enters the library. Other Python threads run meanwhile, but those that call
/// Stroma too wait their turn, as Trilinos serves one at a time.
class Turn {
 public:
  Turn();

 private:
  pybind11::gil_scoped_release release_;
  std::unique_lock<std::recursive_mutex> lock_;
  std::optional<OneBlasThread> blas_;
};

/// Throws an InputError if the script has ended MPI.
void requireMpi();

/// A copy of the communicator with this Fortran handle, or else of that of all processes. The first
/// call starts MPI, unless mpi4py has, and Kokkos. Both end with Python.
Comm communicatorOf(std::optional<int> handle);

/// The same for this process alone.
Comm loneCommunicator();

/// As MPI_Get_library_version gives it.
std::string mpiLibrary();

/// Ends all processes of the job, if others may be waiting for this one.
void abortJob();

}  // namespace Stroma::drivers
