#pragma once

#include "Stroma_Options.hpp"
#include "Stroma_Problem.hpp"
#include "Stroma_Result.hpp"

namespace Stroma::detail {

/// Solves, estimates and refines until the mesh's tolerance is met. If it cannot be, the result is
/// the best one found, marked as not converged.
Result solveAdaptively(const Problem& problem, const Comm& comm, const Options& options);

}  // namespace Stroma::detail
