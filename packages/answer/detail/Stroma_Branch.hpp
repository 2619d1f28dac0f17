#pragma once

#include "Stroma_Options.hpp"
#include "Stroma_Problem.hpp"
#include "detail/Stroma_Errand.hpp"

namespace Stroma::detail {

/// Follows the steady solutions as a constant changes, and returns the last with all of them. If a
/// Watch stops it, it ends with those that it has. Collective.
///
/// The constant becomes an unknown, whose equation fixes the length of a step along the tangent.
/// That length is measured in the constant and in one value of a field, where that changes most.
Result followBranch(const Problem& problem, const Comm& comm, const Options& options,
                    const Errand& start);

}  // namespace Stroma::detail
