#pragma once

#include "Stroma_Options.hpp"
#include "Stroma_Result.hpp"
#include "detail/Stroma_Analysis.hpp"
#include "detail/Stroma_FirstMesh.hpp"
#include "detail/Stroma_Stopwatch.hpp"

namespace Stroma::detail {

/// Solves, estimates and refines until the mesh's tolerance is met. If it cannot be, the result is
/// the best one found, marked as not converged.
Result solveAdaptively(const Problem& problem, const Comm& comm, const Options& options);

/// For a Watch over Mesh/Maximum Seconds; empty if there is no such limit.
std::function<std::string()> timeLimit(const MeshOptions& options, const Stopwatch& stopwatch);

/// The mesh that this starts from.
Mesh firstMesh(const Analysis& analysis, const Options& options);

}  // namespace Stroma::detail
