#include "detail/Stroma_PatchMesh.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Corners.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Require.hpp"
#include "detail/product/Stroma_LayerMesh.hpp"

namespace Stroma::detail {
namespace {

/// The depths of the two needles of a fixed mesh, over τ. Two follow a layer along a curve better
/// than one does.
constexpr double outerNeedle = 1.5;
constexpr double innerNeedle = 0.45;

std::vector<Cell> uniformCells(const Patchwork& patchwork, const MeshOptions& options) {
  const int count = options.elements[Axis::X];
  if (1.0 * count * count * static_cast<double>(patchwork.patches().size()) > limits::listedCells)
    throw InputError("Mesh/Elements",
                     fmt::format("the limit is {:g} elements in all.", limits::listedCells));
  std::vector<Cell> cells;
  for (const Cell& whole : wholePatches(patchwork, options.degree)) {
    for (const Interval& x : splitEvenly(whole[Axis::X], count)) {
      for (const Interval& y : splitEvenly(whole[Axis::Y], count))
        cells.push_back({whole.patch, {{x, y}}});
    }
  }
  return cells;
}

}  // namespace

void validate(const MeshOptions& options, const Patchwork& patchwork) {
  requireRange("Mesh/Degree", options.degree, limits::smallestDegree, limits::largestDegree);
  requireRange("Mesh/Kappa", options.kappa, 1e-6, 1e6);
  requireRange("Mesh/Levels", options.levels, 0, limits::levels);
  requireFraction("Mesh/Grading", options.grading);
  requireFraction("Mesh/Tolerance", options.tolerance);
  requireRange("Mesh/Maximum Unknowns", options.maximumUnknowns, 1, 2000000000);
  if (!(options.maximumSeconds > 0))
    throw InputError("Mesh/Maximum Seconds", "it must be positive.");
  if (!(options.size > 0)) throw InputError("Mesh/Size", "it must be positive.");
  for (const Axis axis : allAxes)
    requireRange("Mesh/Elements", options.elements[axis], 1, limits::intervals);
  for (const std::string& name : options.layerWalls.value_or(Names{}))
    patchwork.boundaries().find("boundary", "Mesh/Layer Sides", name);
  if (patchwork.isRectangle()) return validateIntervals(options, patchwork.frame());

  if (options.size < 2e-3 * patchwork.diameter())
    throw InputError("Mesh/Size", "the least is 1/500 of the domain's diameter.");
  if (options.type != MeshType::Automatic && options.elements[Axis::X] != options.elements[Axis::Y])
    throw InputError("Mesh/Elements", "patches have no common x and y. Give two equal numbers.");
  for (const Axis axis : allAxes) {
    if (options.breakpoints[axis].empty() && options.degrees[axis].empty()) continue;
    throw InputError(
        "Mesh/" + nameOf(axis) + (options.degrees[axis].empty() ? " Breakpoints" : " Degrees"),
        "only a rectangular Domain has intervals along x and y.");
  }
}

std::vector<PatchLine> layerLinesOf(const Patchwork& patchwork, const std::vector<int>& kinds) {
  std::vector<PatchLine> lines;
  const std::vector<Patch>& patches = patchwork.patches();
  for (int patch = 0; patch < static_cast<int>(patches.size()); ++patch) {
    for (const Side side : allSides) {
      const Seam& seam = patches[patch].seams[side];
      if ((seam.isWall() && !patchwork.isAxial(seam.boundary)) ||
          isBorder(patchwork, kinds, patches[patch], side))
        lines.push_back({patch, side, positionOf(side, patchwork.frame())});
    }
  }
  return lines;
}

Mesh patchMesh(const MeshOptions& options, const std::shared_ptr<const Patchwork>& patchwork,
               const std::vector<int>& kinds,
               const std::function<double(const PatchLine&)>& layerWidth) {
  Carver carver(patchwork, uniformCells(*patchwork, options));
  if (options.type == MeshType::P) return carver.mesh();

  std::vector<bool> hasLayer(patchwork->boundaries().parts.size(), !options.layerWalls);
  for (const std::string& name : options.layerWalls.value_or(Names{})) {
    for (const int part : patchwork->boundaries().find("boundary", "Mesh/Layer Sides", name).parts)
      hasLayer[part] = true;
  }
  const auto tauAt = [&](int patch, Side side) {
    const Seam& seam = patchwork->patches()[patch].seams[side];
    const bool isWanted = !seam.isWall() || hasLayer[seam.boundary];
    return isWanted ? options.kappa * options.degree *
                          layerWidth({patch, side, positionOf(side, patchwork->frame())})
                    : 0;
  };
  const auto needlesOf = [&](double tau) {
    return Bands{{outerNeedle * tau, options.degree}, {innerNeedle * tau, options.degree}};
  };
  for (const PatchLine& line : layerLinesOf(*patchwork, kinds)) {
    if (const double tau = tauAt(line.patch, line.side); tau > 0)
      carver.addNeedles(line, needlesOf(tau));
  }
  for (const Corner& corner : cornersOf(*patchwork, kinds)) {
    double tau = 0;
    for (const auto* rays : {&corner.walls, &corner.borders}) {
      for (const Ray& ray : *rays) tau = std::max(tau, tauAt(ray.patch, ray.side));
    }
    const auto boundaryOf = [&](const Ray& ray) {
      return patchwork->patches()[ray.patch].seams[ray.side].boundary;
    };
    const bool changesName = !corner.walls.empty() &&
                             boundaryOf(corner.walls.front()) != boundaryOf(corner.walls.back());
    if (tau == 0 || (corner.isFlat() && !changesName)) continue;
    Bands bands = needlesOf(tau * boxWidening(corner.sharpest));
    const bool isSmooth = corner.walls.empty() ? corner.bend < straightWithin
                                               : std::abs(corner.angle - M_PI) < straightWithin &&
                                                     corner.borders.empty() && !changesName;
    for (int level = 0; options.type == MeshType::HP && !isSmooth && level < options.levels;
         ++level)
      bands.push_back(
          {options.grading * std::min(bands.back().reach, corner.size / options.elements[Axis::X]),
           options.degree});
    requireThickness(bands.back().reach);
    for (const Place& place : corner.places) carver.addBoxes(place, bands);
  }
  return carver.mesh();
}

}  // namespace Stroma::detail
