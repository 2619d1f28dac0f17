#include "detail/Stroma_Sizing.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_CellMap.hpp"
#include "detail/Stroma_CoupledLayer.hpp"
#include "detail/Stroma_LeastEigenvalue.hpp"
#include "detail/Stroma_PatchMesh.hpp"
#include "detail/Stroma_Streams.hpp"
#include "detail/Stroma_Tables.hpp"

namespace Stroma::detail {
namespace {

/// Smooth data are taken to change by a factor e over this share of the domain.
constexpr double dataLength = 0.5;
/// On a curved map they take this many more degrees.
constexpr int forCurvedMap = 2;
/// Where diffusion reaches across a cell, its modes fall by this factor.
constexpr double diffusionRate = 6.5;
/// A cell is taken as square up to this aspect.
constexpr double thinCell = 2;

/// A source is expanded in so many modes, each of which must drive less than the accuracy over the
/// margin.
constexpr int sampledModes = 14;
constexpr double modeMargin = 3;
/// Layers that are thinner than this share of the domain do not reach from one wall to another.
constexpr double farFromWalls = 2e-3;

/// A Dirichlet wall's layer is planned this many times as high as its samples show.
constexpr double misfitMargin = 30;

/// A layer that has spread over this share of the domain is left to the bulk.
constexpr double widestInTime = 0.03;

/// On a rectangle, the layers at a corner are those of this share of its size.
constexpr double shareAtCorner = 1e-3;

/// At a corner, a layer that oscillates needs the degrees of one that is this many times higher for
/// each radian that it turns in a width.
constexpr double heightOfTurn = 10;

}  // namespace

int Sizing::bulkDegree(const Cell& cell, std::optional<Axis> axis) const {
  const PerAxis<double> halves = halfWidthsOf(patchwork_, cell);
  const double size = 2 * std::min(std::max(halves[Axis::X], halves[Axis::Y]),
                                   axis ? thinCell * halves[*axis] : HUGE_VAL);
  const Point centre = patchwork_.pointAt(cell.centre());
  double layer = 0;
  for (const Sketch& field : analysis_.fields) {
    const Material& material = field.coefficients.materialOf(patchwork_, cell.patch);
    layer =
        std::max(layer, std::sqrt(material.diffusion.at(centre) / material.reaction.at(centre)));
  }
  const bool isPlain = hasPlainData(cell.patch);
  if (isPlain && isCoupledIn(analysis_.equations, patchwork_, cell.patch))
    layer =
        widestCoupledLayer(analysis_.equations, {centre, patchwork_.patches()[cell.patch].region});
  int degree = isPlain ? 2 : degreeForDecay(size / (dataLength * patchwork_.diameter()), accuracy_);
  if (!isPlain && patchwork_.isCurved(cell.patch)) degree += forCurvedMap;
  // A layer that needles cannot hold reaches into every cell.
  if (-layer * std::log(accuracy_) > std::min(halves[Axis::X], halves[Axis::Y]) / 2)
    degree = std::max(degree, degreeForRate(diffusionRate, accuracy_));
  return degree;
}

void Sizing::fitToSources(std::vector<Cell>& cells) const {
  for (const Sketch& field : analysis_.fields) fitToSource(field, cells);
}

void Sizing::fitToSource(const Sketch& field, std::vector<Cell>& cells) const {
  const Quadrature& rule = gaussRule(sampledModes, sampledModes);
  const double diameter = patchwork_.diameter();
  std::vector<std::pair<Cell*, PerAxis<Row>>> responses;
  double scale = 0;
  for (Cell& cell : cells) {
    const Input& source = field.loads.sources[patchwork_.patches()[cell.patch].region];
    if (source.constant() || !source.isKnown() || field.loads.exact) continue;
    const Material& material = field.coefficients.materialOf(patchwork_, cell.patch);
    const Point centre = patchwork_.pointAt(cell.centre());
    const double nu = material.diffusion.at(centre);
    const double sink = material.reaction.at(centre) + leastEigenvalue * nu / (diameter * diameter);
    const std::vector<double> f =
        source.unchecked(CellMap(patchwork_, cell, rule.nodes, rule.nodes).sites());
    if (!std::isfinite(largestMagnitude(f))) continue;
    const Matrix modes =
        transformed(rule.projection, {f.data(), sampledModes, sampledModes}, rule.projection)
            .cwiseAbs();
    PerAxis<Row> sizes{{modes.rowwise().sum().transpose(), modes.colwise().sum()}};
    const PerAxis<double> halves = halfWidthsOf(patchwork_, cell);
    for (const Axis axis : allAxes) {
      for (int k = 0; k < sampledModes; ++k)
        sizes[axis][k] *= std::sqrt(k + 0.5) / (sink + nu * std::pow(k / halves[axis], 2));
    }
    scale = std::max(scale, largestMagnitude(f) / sink);
    responses.emplace_back(&cell, sizes);
  }
  for (const auto& [cell, sizes] : responses) {
    for (const Axis axis : allAxes) {
      int degree = sampledModes - 1;
      while (degree > 0 && modeMargin * sizes[axis][degree] < accuracy_ * scale) --degree;
      (*cell)[axis].degree = std::max((*cell)[axis].degree, degree);
    }
  }
}

bool Sizing::hasUniformData(int patch) const {
  const int region = patchwork_.patches()[patch].region;
  return !anyField([&](const Sketch& field) {
    const std::vector<const Input*> inputs = field.coefficients.materials[region].inputs();
    return !field.loads.sources[region].constant() ||
           field.coefficients.materials[region].flows() ||
           std::any_of(inputs.begin(), inputs.end(),
                       [](const Input* input) { return !input->constant(); });
  });
}

bool Sizing::hasPlainData(int patch) const {
  const int region = patchwork_.patches()[patch].region;
  const Equations& equations = analysis_.equations;
  if (equations.size() > 1)
    return hasUniformData(patch) && !equations.isNonlinear() && !equations.isInTime() &&
           std::all_of(equations.begin(), equations.end(), [&](const Coefficients& field) {
             const std::vector<Variable>& variables =
                 field.materials[region].kinetics.law.variables();
             return std::all_of(variables.begin(), variables.end(),
                                [](const Variable& v) { return v.kind == Variable::Kind::Value; });
           });
  const Sketch& first = analysis_.fields[0];
  return first.coefficients.materials[region].isPlain() && first.loads.sources[region].constant();
}

const Seam* Sizing::seamAt(const PatchLine& line) const {
  return line.position - positionOf(line.side, patchwork_.frame()) == 0
             ? &patchwork_.patches()[line.patch].seams[line.side]
             : nullptr;
}

Layer Sizing::layerOf(const PatchLine& line) const {
  if (const Seam* seam = seamAt(line); seam != nullptr && patchwork_.isAxial(seam->boundary))
    return {};
  Layer all = analysis_.wakes.layerAt(patchwork_, line);
  if (!all.empty() && !seamAt(line)->isWall()) return all;
  for (const Stage& stage : analysis_.stages) {
    const bool isCoupled = isCoupledIn(stage.equations, patchwork_, line.patch);
    const Layer shared =
        isCoupled ? coupledLayer(stage.equations, stage.fields, patchwork_, line) : Layer();
    for (const Sketch& field : stage.fields) {
      if (!field.coefficients.materialOf(patchwork_, line.patch).moves()) continue;
      for (const auto& [width, height, turn] :
           lowered(isCoupled ? shared : layerAt(field.coefficients, field.loads, patchwork_, line),
                   stage, field, line, isCoupled)) {
        if (!stage.equations.isInTime() || width < widestInTime * patchwork_.diameter())
          all.push_back({width, height * stage.weight, turn});
      }
    }
  }
  return all;
}

Layer Sizing::lowered(Layer layer, const Stage& stage, const Sketch& field, const PatchLine& line,
                      bool isCoupled) const {
  const Seam* seam = seamAt(line);
  if (seam == nullptr || layer.empty()) return layer;
  const double slope = 1 / (slopeLength * patchwork_.diameter());
  const bool isLevel =
      hasUniformData(line.patch) && thinnestOf(layer) < farFromWalls * patchwork_.diameter();
  if (seam->part() != none) {
    const Wall& wall = field.coefficients.walls[seam->part()];
    if (wall.law || (!seam->isWall() && (wall.resistance || !wall.isContact()))) return layer;
  }
  if (!seam->isWall() || field.coefficients.walls[seam->boundary].isDirichlet()) {
    // The data of an exact solution never part from the field beside them.
    const bool mayPart = stage.isRestless && seam->isWall() &&
                         (stage.isSteered || !field.loads.walls[seam->boundary].value.isExact());
    if (isCoupled || mayPart ||
        (!seam->isWall() && isCoupledIn(analysis_.equations, patchwork_, seam->patch)))
      return layer;
    const double share = misfitMargin * misfitAt(field.coefficients, field.loads, patchwork_, line,
                                                 stage.equations.isInTime());
    for (auto& [width, height, turn] : layer)
      height *= std::min(1.0, share + (seam->isWall() ? 0 : width * slope));
    return layer;
  }
  const GivenWall& given = field.coefficients.given->walls[seam->boundary];
  if (stage.isSteered || (stage.isRestless && given.isInTime) ||
      field.loads.walls[seam->boundary].constant() != 0.0)
    return layer;
  // At any other wall the layer only mends a slope, or the loss through it.
  const std::optional<double> alpha = field.coefficients.walls[seam->boundary].robin.constant();
  for (auto& [width, height, turn] : layer)
    height *= alpha ? std::min(1.0, width * (*alpha + (isLevel ? 0 : slope))) : 1;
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
    if (corner.walls.empty() && patchwork_.isCartesian(0) && hasRoom)
      lines.push_back({0, side, position});
  }
  Layer all;

  for (PatchLine line : lines) {
    if (analysis_.layersEndAtBranches) {
      const double along = corner.places[0].at[tangentOf(line.side)].value();
      line.from = along - shareAtCorner * corner.size;
      line.to = along + shareAtCorner * corner.size;
    }
    const Layer layer = layerOf(line);

    // A layer along the flow runs smoothly into one across it, so only the thinner has a corner.
    if (analysis_.equations.size() == 1 && analysis_.equations[0].flows() &&
        corner.places.size() == 1 && !all.empty()) {
      if (thinnestOf(layer) < thinnestOf(all)) all = layer;
      continue;
    }
    all.insert(all.end(), layer.begin(), layer.end());
  }
  return all;
}

Bands Sizing::boxesFor(const Corner& corner, const Layer& layer) const {
  Bands bands = needlesFor(layer, accuracy_);
  for (Band& band : bands) band.reach *= boxWidening(corner.sharpest);
  bands.erase(bands.begin(), std::find_if(bands.begin(), bands.end(), [&](const Band& band) {
                return band.reach < corner.size;
              }));
  return bands;
}

CornerProfile Sizing::profileAt(const Singularity& singularity, const Layer& layer) const {
  const std::vector<Ray>& walls = singularity.corner.walls;
  const bool isHeld = !singularity.corner.borders.empty() ||
                      std::any_of(walls.begin(), walls.end(), [&](const Ray& ray) {
                        const int boundary =
                            patchwork_.patches()[ray.patch].seams[ray.side].boundary;
                        return anyField([&](const Sketch& field) {
                          return !isInsulated(field.coefficients, field.loads, boundary);
                        });
                      });
  Layer higher = layer;
  for (Decay& decay : higher) {
    // The layer of the nearest other wall may reach the point, even if its own walls have none.
    decay.height = std::max(decay.height, std::exp(-singularity.corner.size / decay.width)) *
                   std::pow(heightOfTurn, decay.turn);
  }
  return {singularity, higher, isHeld, patchwork_.diameter()};
}

}  // namespace Stroma::detail
