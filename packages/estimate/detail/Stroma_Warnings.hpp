#pragma once

#include <optional>
#include <string>

#include "Stroma_Options.hpp"
#include "Stroma_Result.hpp"
#include "detail/Stroma_Estimate.hpp"

/// What a run tells its user about the trust that its answer deserves.
namespace Stroma::detail {

/// Where refinement that has given up should have gone on.
std::string describeRoughest(const Cells& cells, const std::vector<Indicator>& indicators);

/// A fixed mesh that misses a layer or leaves a large error.
void warnOfMesh(const Estimate& estimate, Result& result);

/// What the estimate does not cover.
void warnOfEstimate(const Estimate& estimate, Result& result);

/// A reaction that falls with its field, so that the solution may be one of several.
void warnOfFall(const Estimate& estimate, std::optional<bool> isStable, Result& result);

/// Withdraws the claim to any digit.
void warnOfInstability(double amplification, Result& result);

}  // namespace Stroma::detail
