#pragma once

#include "detail/Stroma_PatchMesh.hpp"
#include "detail/Stroma_Patchwork.hpp"

namespace Stroma::detail {

/// A share of a patch that is clear of round-off in the position of a line, and no more.
inline constexpr double justBehind = 1e-14;

/// How many points show the coefficients along a line.
int samplesAlong(const Patchwork& patchwork);
/// Points along a line, this share of the patch behind it, as a coefficient may jump on it.
Image pointsBehind(const Patchwork& patchwork, const PatchLine& line, int count,
                   double depth = justBehind);
/// The outward unit normal of a line at one of those.
Planar normalAt(const Derivatives& point, const PatchLine& line);

}  // namespace Stroma::detail
