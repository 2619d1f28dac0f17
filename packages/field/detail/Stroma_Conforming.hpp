#pragma once

#include <vector>

#include "detail/Stroma_Cells.hpp"

namespace Stroma::detail {

class Layout;

/// Makes a field continuous, on elements that meet edge to edge: first at the vertices, by bilinear
/// blends, then along the faces, where each element takes half of the jump. Collective.
void makeConforming(const Layout& layout, double* x);

/// Throws an InputError for cells that the correction does not suit.
void requireConformable(const Cells& cells);

}  // namespace Stroma::detail
