#pragma once

#include "Stroma_Options.hpp"
#include "Stroma_Problem.hpp"
#include "detail/Stroma_Errand.hpp"

/// A steady problem, with all that is asked of it. All is collective.
namespace Stroma::detail {

/// Throws an InputError unless the problem can be asked for these modes, derivatives or branch.
void checkRequests(const Problem& problem, const Options& options);

Result solveSteady(const Problem& problem, const Comm& comm, const Options& options,
                   const Errand& start);

/// One solution, on any type of mesh.
Result solveOnce(const Problem& problem, const Comm& comm, const Options& options,
                 const Stopwatch& stopwatch, Errand errand);

/// The same on the solver's own mesh, with an estimate if its options ask for one.
Result solveAndEstimate(MeshSolver& solver, Estimator& estimator, const Data& data,
                        const Errand& errand);

}  // namespace Stroma::detail
