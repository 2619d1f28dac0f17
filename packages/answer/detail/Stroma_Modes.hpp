#pragma once

#include <optional>

#include "Stroma_Options.hpp"
#include "detail/Stroma_Errand.hpp"

namespace Stroma::detail {

/// Gives a result its modes, with the errors that two degrees show. Collective.
Shortfall addModes(const Solved& solved, const ModeOptions& options, double tolerance);

/// Whether every small disturbance dies out; nothing if that could not be told. The equations are
/// those that were solved, but may lack the last unknowns. Collective.
std::optional<bool> isStable(const Solved& solved, const Equations& equations);

}  // namespace Stroma::detail
