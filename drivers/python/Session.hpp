#pragma once

#include <optional>

#include "Stroma_Types.hpp"

namespace Stroma::drivers {

/// A copy of the communicator with this Fortran handle, or else of that of all processes. The first
/// call starts MPI, unless mpi4py has, and Kokkos. Both end with Python.
Comm communicatorOf(std::optional<int> handle);

}  // namespace Stroma::drivers
