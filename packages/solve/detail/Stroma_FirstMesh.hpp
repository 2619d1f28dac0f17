#pragma once

#include "detail/Stroma_Outlook.hpp"

namespace Stroma::detail {

/// The mesh that the walls, the corners and the tolerance call for, within the limit on unknowns if
/// any is.
Mesh firstMesh(const Setting& setting, const MeshOptions& options, bool isProduct);

}  // namespace Stroma::detail
