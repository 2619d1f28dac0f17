#pragma once

#include "detail/Stroma_Case.hpp"
#include "detail/Stroma_Forecast.hpp"
#include "detail/Stroma_Summary.hpp"

namespace Stroma::detail {

/// Everything that can be checked without solving: the limits, the memory, the output paths, and
/// the formulas on a coarse grid. `deck` is the file that must not be overwritten. Collective.
Forecast check(const Case& job, const std::string& deck, const Comm& comm);

/// Solves, writes the files and returns the summary. An unsteady run writes them at each output,
/// and asks after each step whether this rank was told to stop. Collective.
Json run(const Case& job, const Comm& comm, const std::function<bool()>& isInterrupted = {});

/// The bare patches of the domain as a .vtu file, with u = 0. Collective.
std::string patchesAsVtu(const Case& job, const Comm& comm);

}  // namespace Stroma::detail
