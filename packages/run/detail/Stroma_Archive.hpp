#pragma once

#include <string>

#include "detail/Stroma_Run.hpp"

/// The solutions of a run as bytes, to pass them to another process. Those follow the layout of
/// memory, so only the same version of Stroma reads them, on the same kind of machine.
namespace Stroma::detail {

/// With the elements of all ranks. Collective.
std::string archived(const Kept& kept);

/// The communicator has one rank.
Kept restored(const std::string& bytes, const Comm& comm);

}  // namespace Stroma::detail
