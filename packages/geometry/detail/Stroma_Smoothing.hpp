#pragma once

#include <string>

#include "detail/Stroma_Outline.hpp"

namespace Stroma::detail {

/// Joins straight segments that lie in line, to the decimals of their points, and follows those
/// that turn by less than an angle with smooth curves. Points where a name or a region changes
/// stay.
Outline smoothed(const Outline& outline, double degrees);

/// A warning if many slight corners will make a run dear; empty if not.
std::string slightCorners(const Outline& outline);

}  // namespace Stroma::detail
