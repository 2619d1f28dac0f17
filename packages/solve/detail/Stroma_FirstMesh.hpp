#pragma once

#include <memory>
#include <vector>

#include "Stroma_MeshOptions.hpp"
#include "detail/Stroma_Carver.hpp"
#include "detail/Stroma_Landmarks.hpp"

namespace Stroma::detail {

/// All that is known of a problem before it is solved.
struct Setting {
  Setting(const Problem& problem, const MeshOptions& options);

  Coefficients coefficients;
  Loads loads;
  std::shared_ptr<const Patchwork> patchwork;
  std::shared_ptr<const Landmarks> landmarks;
};

/// The ratio of successive boxes about a singular point.
inline constexpr double boxGrading = 0.3;

/// The local mesh that the walls, the corners and the tolerance call for, within the options' limit
/// on unknowns if any is.
Mesh firstLocalMesh(const Setting& setting, const MeshOptions& options);

/// Needles for a layer of this width, whose height must be resolved to this share of itself.
Bands needlesFor(double width, double accuracy);

/// The degree for a ring of boxes, whose singular part must be resolved to this share of itself.
int ringDegree(double accuracy);

}  // namespace Stroma::detail
