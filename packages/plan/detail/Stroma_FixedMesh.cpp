#include "detail/Stroma_FixedMesh.hpp"

#include "detail/Stroma_CoupledLayer.hpp"
#include "detail/Stroma_PatchMesh.hpp"
#include "detail/product/Stroma_LayerMesh.hpp"

#include <algorithm>

namespace Stroma::detail {

Mesh fixedMesh(const Problem& problem, const Equations& equations, const MeshOptions& options) {
  validate(options, equations.domain());
  const auto patchwork =
      problem.shape ? patchworkOf(problem, options.size, true) : equations[0].domain;
  const std::vector<Sketch> fields = sketchesOf(equations);
  // Of several fields, the thinnest layer.
  const auto widthAt = [&](const PatchLine& line) {
    double width = isCoupledIn(equations, *patchwork, line.patch)
                       ? thinnestOf(coupledLayer(equations, fields, *patchwork, line))
                       : HUGE_VAL;
    if (std::isfinite(width)) return width;
    for (const Coefficients& field : equations)
      width = std::min(width, layerWidth(field, *patchwork, line));
    return width;
  };
  if (problem.shape) return patchMesh(options, patchwork, kindsOfRegions(fields), widthAt);
  PerSide<double> layerWidths;
  for (const Side side : allSides)
    layerWidths[side] = widthAt({0, side, positionOf(side, problem.domain)});
  MeshOptions walled = options;
  auto& sides = walled.layerSides;
  sides.erase(std::remove_if(sides.begin(), sides.end(),
                             [&](Side side) {
                               return problem.periodic[normalOf(side)] ||
                                      patchwork->isAxial(static_cast<int>(side));
                             }),
              sides.end());
  return fitted(layerMesh(walled, problem.domain, layerWidths), *patchwork);
}

}  // namespace Stroma::detail
