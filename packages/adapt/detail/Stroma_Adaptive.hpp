#pragma once

#include "Stroma_Options.hpp"
#include "Stroma_Result.hpp"
#include "detail/Stroma_Analysis.hpp"
#include "detail/Stroma_Errand.hpp"
#include "detail/Stroma_FirstMesh.hpp"
#include "detail/Stroma_Stopwatch.hpp"

namespace Stroma::detail {

/// Solves, estimates and refines until the tolerances are met. If they cannot be, the result is the
/// best one found, marked as not converged. The equations may be any on the problem's domain. The
/// stopwatch runs from the start of the whole solve.
Result refineUntilMet(const Problem& problem, const Equations& equations, const Comm& comm,
                      const Options& options, const Stopwatch& stopwatch,
                      const Errand& errand = {});
/// The same by way of Kirchhoff's potential, if that suits the equations.
std::optional<Result> solveInPotential(const Problem& problem, const Equations& equations,
                                       const Comm& comm, const Options& options,
                                       const Stopwatch& stopwatch, Errand errand);

/// For a Watch over Mesh/Maximum Seconds; empty if there is no such limit.
std::function<std::string()> timeLimit(const MeshOptions& options, const Stopwatch& stopwatch);

/// The mesh that this starts from.
Mesh firstMesh(const Analysis& analysis, const Options& options);

/// Whether the options let an Automatic mesh be conservative; see Equations.
bool canConserve(const SolverOptions& options);

}  // namespace Stroma::detail
