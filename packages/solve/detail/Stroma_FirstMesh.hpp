#pragma once

#include <memory>
#include <vector>

#include "Stroma_MeshOptions.hpp"
#include "detail/Stroma_Bands.hpp"
#include "detail/Stroma_Landmarks.hpp"

namespace Stroma::detail {

/// All that is known of a problem before it is solved.
struct Setting {
  Setting(const Problem& problem, const MeshOptions& options);

  Coefficients coefficients;
  Loads loads;
  std::shared_ptr<const Patchwork> patchwork;
  std::shared_ptr<const Landmarks> landmarks;
  long long mostUnknowns;
};

/// The local mesh that the walls, the corners and the tolerance call for, within the options' limit
/// on unknowns if any is.
Mesh firstLocalMesh(const Setting& setting, const MeshOptions& options);

}  // namespace Stroma::detail
