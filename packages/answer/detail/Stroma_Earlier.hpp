#pragma once

#include "Stroma_Problem.hpp"
#include "detail/Stroma_MeshSolver.hpp"

/// An earlier result as a start. Fields and unknowns are matched by their names. Both throw an
/// InputError if no field matches.
namespace Stroma::detail {

Guess guessFrom(const Result& earlier, const Problem& problem);

/// The problem with those for its initial values. Collective.
Problem startedFrom(const Result& earlier, Problem problem);

}  // namespace Stroma::detail
