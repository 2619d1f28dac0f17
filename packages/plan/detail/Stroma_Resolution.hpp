#pragma once

#include "detail/Stroma_Cells.hpp"
#include "detail/Stroma_Features.hpp"

namespace Stroma::detail {

/// Whether a feature is wide enough, beside the gaps between the zeros of the highest modes, for
/// two degrees to differ by about the error.
bool isResolved(const Feature& feature, const Cells& cells);

}  // namespace Stroma::detail
