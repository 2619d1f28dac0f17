#pragma once

#include "detail/Stroma_Carver.hpp"
#include "detail/Stroma_Layers.hpp"

namespace Stroma::detail {

/// Raises the degrees in the patches around that of a line, as far as its layer reaches into them.
/// Needles end with their patch, which may be thinner than the layer.
void holdOverhang(const Patchwork& patchwork, const PatchLine& line, const Layer& layer,
                  double accuracy, Carver& carver);

}  // namespace Stroma::detail
