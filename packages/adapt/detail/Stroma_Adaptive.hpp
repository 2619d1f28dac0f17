#pragma once

#include "Stroma_Options.hpp"
#include "Stroma_Result.hpp"
#include "detail/Stroma_Analysis.hpp"
#include "detail/Stroma_FirstMesh.hpp"

namespace Stroma::detail {

/// Solves, estimates and refines until the mesh's tolerance is met. If it cannot be, the result is
/// the best one found, marked as not converged.
Result solveAdaptively(const Problem& problem, const Comm& comm, const Options& options);

/// The mesh that this starts from.
Mesh firstMesh(const Analysis& analysis, const Options& options);

}  // namespace Stroma::detail
