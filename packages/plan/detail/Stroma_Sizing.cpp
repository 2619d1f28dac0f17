#include "detail/Stroma_Sizing.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_CellMap.hpp"
#include "detail/Stroma_PatchMesh.hpp"

namespace Stroma::detail {
namespace {

double thinnestOf(const Layer& layer) {
  double thinnest = HUGE_VAL;
  for (const Decay& decay : layer) thinnest = std::min(thinnest, decay.width);
  return thinnest;
}

}  // namespace

Analysis::Analysis(const Problem& problem, const MeshOptions& options)
    : coefficients(problem), loads(problem, coefficients) {
  validate(options, *coefficients.domain);
  patchwork = problem.shape ? problem.shape->patchwork(options.size) : coefficients.domain;
  irregularities = std::make_shared<const Irregularities>(coefficients, loads, *patchwork);
}

int Sizing::bulkDegree(const Cell& cell) const {
  const PerAxis<double> halves = halfWidthsOf(patchwork_, cell);
  const double size = 2 * std::max(halves[Axis::X], halves[Axis::Y]);
  const Material& material = coefficients_.materialOf(patchwork_, cell.patch);
  const Point centre = patchwork_.pointAt(cell.centre());
  const double layer = std::sqrt(material.diffusion.at(centre) / material.reaction.at(centre));
  int degree = 2;
  if (!hasPlainData(cell.patch))
    degree = degreeForDecay(2 * size / patchwork_.diameter(), accuracy_) +
             (patchwork_.patches()[cell.patch].isCurved() ? 2 : 0);
  // A layer that needles cannot hold reaches into every cell.
  if (-layer * std::log(accuracy_) > 0.5 * std::min(halves[Axis::X], halves[Axis::Y]))
    degree = std::max(
        degree, degreeForRate(6 * std::max(1.0, 0.15 * patchwork_.diameter() / size), accuracy_));
  return degree;
}

bool Sizing::hasPlainData(int patch) const {
  const int region = patchwork_.patches()[patch].region;
  return coefficients_.materials[region].isPlain() && analysis_.loads.sources[region].constant();
}

const Seam* Sizing::wallAt(const PatchLine& line) const {
  const Seam& seam = patchwork_.patches()[line.patch].seams[line.side];
  return seam.isWall() && line.position - positionOf(line.side, patchwork_.frame()) == 0 ? &seam
                                                                                         : nullptr;
}

Layer Sizing::layerOf(const PatchLine& line) const {
  Layer layer = layerAt(coefficients_, analysis_.loads, patchwork_, line);
  const Seam* wall = wallAt(line);
  if (wall != nullptr && coefficients_.walls[wall->boundary].isDirichlet() && !layer.empty()) {
    const double share =
        std::min(1.0, 30 * misfitAt(coefficients_, analysis_.loads, patchwork_, line));
    for (Decay& decay : layer) decay.height *= share;
    return layer;
  }
  if (wall == nullptr || analysis_.loads.walls[wall->boundary].constant() != 0.0) return layer;
  // At any other wall the layer only mends a slope, or the loss through it.
  const std::optional<double> alpha = coefficients_.walls[wall->boundary].robin.constant();
  const bool isLevel = hasPlainData(line.patch) || coefficients_.isNonlinear();
  for (auto& [width, height] : layer)
    height *=
        alpha ? std::min(1.0, width * (*alpha + (isLevel ? 0 : 4 / patchwork_.diameter()))) : 1;
  return layer;
}

Layer Sizing::layersAt(const Corner& corner) const {
  std::vector<PatchLine> lines;
  for (const auto* rays : {&corner.walls, &corner.borders}) {
    for (const Ray& ray : *rays)
      lines.push_back({ray.patch, ray.side, positionOf(ray.side, patchwork_.frame())});
  }
  // Where the lines of a rectangle cross.
  for (const Side side : allSides) {
    const Coordinate position = corner.places[0].at[normalOf(side)];
    const bool hasRoom = position - positionOf(opposite(side), patchwork_.frame()) != 0;
    if (corner.walls.empty() && patchwork_.isRectangle() && hasRoom)
      lines.push_back({0, side, position});
  }
  Layer all;

  for (PatchLine line : lines) {
    if (patchwork_.isRectangle() && !coefficients_.isClassic) {
      const double along = corner.places[0].at[tangentOf(line.side)].value();
      line.from = along - 1e-3 * corner.size;
      line.to = along + 1e-3 * corner.size;
    }
    const Layer layer = layerOf(line);

    // A layer along the flow runs smoothly into one across it, so only the thinner has a corner.
    if (coefficients_.flows() && corner.places.size() == 1 && !all.empty()) {
      if (thinnestOf(layer) < thinnestOf(all)) all = layer;
      continue;
    }
    all.insert(all.end(), layer.begin(), layer.end());
  }
  return all;
}

Bands Sizing::boxesFor(const Singularity& singularity) const {
  const Corner& corner = singularity.corner;
  const Layer layer = layersAt(corner);
  Bands bands = needlesFor(layer, accuracy_);
  const bool isBetweenThinLayers = !layer.empty() &&
                                   singularity.cause == Singularity::Cause::Shape &&
                                   thinnestOf(layer) < 1e-2 * corner.size;
  if (bands.empty() && isBetweenThinLayers) return {};
  for (Band& band : bands) {
    band.reach *= boxWidening(corner.sharpest);
    band.degree += corner.sharpest < 0.9 ? 3 : corner.sharpest < 1.2 ? 2 : 0;
  }
  bands.erase(bands.begin(), std::find_if(bands.begin(), bands.end(), [&](const Band& band) {
                return band.reach < corner.size;
              }));
  if (singularity.strength == 0) return bands;
  if (bands.empty()) bands.push_back({corner.size, 3});
  if (bands.size() > 1 && singularity.exponent < 1 && singularity.strength > 0.3)
    bands[0].degree += 1;
  gradeTowards(singularity, std::min(thinnestOf(layer), corner.size), bands);
  return bands;
}

/// Adds boxes until the innermost holds less of the singular part than the accuracy.
void Sizing::gradeTowards(const Singularity& singularity, double length, Bands& bands) const {
  const bool isJump = singularity.cause == Singularity::Cause::DataJump;
  const auto sizeWithin = [&](double reach) {
    if (isJump) return std::min(1.0, std::pow(reach / analysis_.irregularities->jumpRadius, 2));
    return singularity.strength * std::pow(std::min(1.0, reach / length), singularity.exponent);
  };
  // A logarithm times r² is so mild that its rings may be few, and its modes fall faster.
  const bool isMild = !isJump && singularity.exponent >= 2 && singularity.corner.sharpest > 1.5;
  const double ratio = isMild ? 0.2 : boxGrading;
  const auto errorOfTip = [&](double reach) {
    return isJump   ? 0.04 * sizeWithin(reach)
           : isMild ? 3.5e-5 * singularity.strength * std::pow(reach / length, 2)
                    : 3 * sizeWithin(reach / 25);
  };
  while (errorOfTip(bands.back().reach) > accuracy_ &&
         bands.back().reach > std::max(singularity.smallest, 1e-40 * length)) {
    Band& ring = bands.back();
    const double inner = ratio * ring.reach;
    const double size = sizeWithin(ring.reach) * std::exp(-std::min(inner / length, 30.0));
    const int forLayer =
        isMild ? degreeForDecay((ring.reach - inner) / length,
                                accuracy_ * std::exp(std::min(inner / length, 30.0)))
               : ring.degree + (singularity.exponent < 1 && singularity.strength > 0.3 ? 2 : 0);
    ring.degree = std::max(ring.reach > length ? forLayer : 0,
                           ringDegree((isMild ? 3.5 : 1) * accuracy_ / size, ratio));
    // Below r¹ the errors of the rings add up, and a higher degree is cheap where it is low.
    if (singularity.exponent < 1 && ring.degree < 8) ++ring.degree;
    const int ofTip =
        length < singularity.corner.size ? degreeForDecay(inner / length, accuracy_) : 0;
    bands.push_back(
        {inner, singularity.smallest > 0 ? ring.degree : std::max(isMild ? 9 : 4, ofTip)});
  }
}

}  // namespace Stroma::detail
