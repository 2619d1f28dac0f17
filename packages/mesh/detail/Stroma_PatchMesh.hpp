#pragma once

#include <functional>
#include <memory>

#include "Stroma_MeshOptions.hpp"
#include "detail/Stroma_Carver.hpp"

namespace Stroma::detail {

/// Throws an InputError for an option that is out of range or does not fit the domain.
void validate(const MeshOptions& options, const Patchwork& patchwork);

/// The p, rp or hp mesh of a Shape, given the width of the layer at a wall or a region's border.
Mesh patchMesh(const MeshOptions& options, const std::shared_ptr<const Patchwork>& patchwork,
               const std::vector<int>& kinds,
               const std::function<double(const PatchLine&)>& layerWidth);

/// The walls, and the borders of regions from either side.
std::vector<PatchLine> layerLinesOf(const Patchwork& patchwork, const std::vector<int>& kinds);

/// How much wider than a needle the box at a corner must be, if a patch meets it at this angle.
inline double boxWidening(double sharpest) {
  constexpr double sineOfCusp = 0.02;  // or a box there would have no end
  return 1 / std::max(std::sin(sharpest), sineOfCusp);
}

}  // namespace Stroma::detail
