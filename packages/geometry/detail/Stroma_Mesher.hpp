#pragma once

#include <memory>

#include "detail/Stroma_Outline.hpp"

namespace Stroma::detail {

/// Few and large patches that fill an outline, none with a side longer than `size`.
std::shared_ptr<const Patchwork> patchesWithin(const Outline& outline, double size);

}  // namespace Stroma::detail
