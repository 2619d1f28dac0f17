#include "detail/Stroma_FirstMesh.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "detail/Stroma_CellMap.hpp"
#include "detail/Stroma_PatchMesh.hpp"
#include "detail/product/Stroma_AxisRefinement.hpp"

namespace Stroma::detail {
namespace {

double thinnestOf(const Layer& layer) {
  double thinnest = HUGE_VAL;
  for (const Decay& decay : layer) thinnest = std::min(thinnest, decay.width);
  return thinnest;
}

class Planner {
 public:
  Planner(const Setting& setting, const MeshOptions& options, double accuracy)
      : setting_(setting),
        coefficients_(setting.coefficients),
        patchwork_(*setting.patchwork),
        accuracy_(accuracy),
        carver_(setting.patchwork, bareCells(options)) {}

  Mesh mesh() {
    for (const Shore& shore : shores()) addNeedles(shore);
    for (const Singularity& singularity : setting_.landmarks->singularities) addBoxes(singularity);
    return carver_.mesh();
  }

 private:
  std::vector<Cell> bareCells(const MeshOptions& options) const {
    std::vector<Cell> cells =
        patchwork_.isRectangle()
            ? startingMesh(coefficients_, setting_.loads, options).cells().all()
            : wholePatches(patchwork_, 0);
    for (Cell& cell : cells) cell[Axis::X].degree = cell[Axis::Y].degree = bulkDegree(cell);
    return cells;
  }

  /// A guess, as only a solve tells how smooth the data are.
  int bulkDegree(const Cell& cell) const {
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

  bool hasPlainData(int patch) const {
    const int region = patchwork_.patches()[patch].region;
    return coefficients_.materials[region].isPlain() && setting_.loads.sources[region].constant();
  }

  /// Those of a rectangle include the lines on which a formula changes branch, and end where a
  /// coefficient does.
  std::vector<Shore> shores() const {
    std::vector<Shore> whole = shoresOf(patchwork_, kindsOfRegions(coefficients_, setting_.loads));
    if (!patchwork_.isRectangle()) return whole;
    PerAxis<std::vector<double>> ends;
    for (const Axis axis : allAxes) {
      const std::vector<double> lines = branchPoints(coefficients_, setting_.loads, axis);
      for (const double line : lines) {
        for (const Side side : sidesAcross(axis)) whole.push_back({0, side, line});
      }
      ends[axis] = coefficients_.isClassic ? std::vector<double>() : lines;
      ends[axis].push_back(HUGE_VAL);
    }
    std::vector<Shore> stretches;
    for (Shore shore : whole) {
      for (const double end : ends[tangentOf(shore.side)]) {
        shore.to = end;
        stretches.push_back(shore);
        shore.from = end;
      }
    }
    return stretches;
  }

  const Seam* wallAt(const Shore& shore) const {
    const Seam& seam = patchwork_.patches()[shore.patch].seams[shore.side];
    return seam.isWall() && shore.position - positionOf(shore.side, patchwork_.frame()) == 0
               ? &seam
               : nullptr;
  }

  /// With heights as shares of |u|. At a Neumann wall it only mends a slope.
  Layer layerOf(const Shore& shore) const {
    Layer layer = layerAt(coefficients_, setting_.loads, patchwork_, shore);
    const Seam* wall = wallAt(shore);
    if (wall == nullptr || coefficients_.walls[wall->boundary].isDirichlet() ||
        setting_.loads.walls[wall->boundary].constant() != 0.0)
      return layer;
    const std::optional<double> alpha = coefficients_.walls[wall->boundary].robin.constant();
    const bool isLevel = hasPlainData(shore.patch) || coefficients_.isNonlinear();
    for (auto& [width, height] : layer)
      height *=
          alpha ? std::min(1.0, width * (*alpha + (isLevel ? 0 : 4 / patchwork_.diameter()))) : 1;
    return layer;
  }

  void addNeedles(const Shore& shore) {
    const Layer layer = layerOf(shore);
    Bands bands = needlesFor(layer, accuracy_);
    if (bands.empty()) return;
    const double accuracy = accuracy_ / layer[0].height;
    const auto [least, most] = slopesAcross(patchwork_, shore);
    // Where the patch is thicker, so is the needle; and the layer then varies along it.
    for (Band& band : bands)
      band.degree = std::min(
          16,
          band.degree + static_cast<int>(std::lround(0.5 * band.degree * std::log(most / least))));
    const double centre = (most + least) / std::max(most - least, 1e-12 * most);
    int along = most > (1 + accuracy) * least
                    ? degreeForRate(centre + std::sqrt(centre * centre - 1), 5 * accuracy)
                    : 2;
    const Seam& seam = patchwork_.patches()[shore.patch].seams[shore.side];
    if (seam.arc != none)
      along = std::max(
          along, degreeForRate(6 / std::max(patchwork_.arc(seam.arc).turn(), 1e-6), accuracy));
    if (seam.isWall() && !setting_.loads.walls[seam.boundary].constant())
      along = std::max(along, degreeForRate(10, accuracy));
    carver_.addNeedles(shore, bands, along);
  }

  /// The layers that end at a corner, and how many of them each patch has.
  std::pair<Layer, std::map<int, int>> layersAt(const Corner& corner) const {
    std::vector<Shore> shores;
    for (const auto* rays : {&corner.walls, &corner.borders}) {
      for (const Ray& ray : *rays)
        shores.push_back({ray.patch, ray.side, positionOf(ray.side, patchwork_.frame())});
    }
    // Where the lines of a rectangle cross.
    for (const Side side : allSides) {
      const Coordinate position = corner.places[0].at[normalOf(side)];
      const bool hasRoom = position - positionOf(opposite(side), patchwork_.frame()) != 0;
      if (corner.walls.empty() && patchwork_.isRectangle() && hasRoom)
        shores.push_back({0, side, position});
    }
    Layer all;
    std::map<int, int> counts;
    for (Shore shore : shores) {
      if (patchwork_.isRectangle() && !coefficients_.isClassic) {
        const double along = corner.places[0].at[tangentOf(shore.side)].value();
        shore.from = along - 1e-3 * corner.size;
        shore.to = along + 1e-3 * corner.size;
      }
      const Layer layer = layerOf(shore);
      ++counts[shore.patch];
      // A layer along the flow runs smoothly into one across it, so only the thinner has a corner.
      if (coefficients_.flows() && corner.places.size() == 1 && !all.empty()) {
        if (thinnestOf(layer) < thinnestOf(all)) all = layer;
        continue;
      }
      all.insert(all.end(), layer.begin(), layer.end());
    }
    return {all, counts};
  }

  void addBoxes(const Singularity& singularity) {
    const Corner& corner = singularity.corner;
    if (singularity.strength == 0 && corner.isFlat()) return;
    const auto [layer, counts] = layersAt(corner);
    const auto bandsFor = [&, &layer = layer](double accuracy) {
      Bands bands = needlesFor(layer, accuracy);
      for (Band& band : bands) {
        band.reach *= boxWidening(corner.sharpest);
        band.degree += corner.sharpest < 1.2 ? 2 : 0;
      }
      bands.erase(bands.begin(), std::find_if(bands.begin(), bands.end(), [&](const Band& band) {
                    return band.reach < corner.size;
                  }));
      return bands;
    };
    const bool isTooLow = !layer.empty() && needlesFor(layer, accuracy_).empty();
    if (isTooLow && hasPlainData(corner.places[0].patch) &&
        singularity.cause == Singularity::Cause::Shape && thinnestOf(layer) < 1e-3 * corner.size)
      return;
    Bands bands = bandsFor(accuracy_);
    if (bands.empty() && singularity.strength > 0) bands.push_back({corner.size, 3});
    if (bands.size() > 1 && singularity.strength > 0 && singularity.exponent < 1)
      bands[0].degree += 3;
    if (singularity.strength > 0)
      gradeTowards(singularity, std::min(thinnestOf(layer), corner.size), bands);
    const bool isStraight =
        std::abs(corner.angle - M_PI) < 1e-9 || (corner.walls.empty() && corner.bend < 1e-9);
    for (const Place& place : corner.places) {
      // Needles will do, in a patch that has those of every layer here.
      const int needles = counts.count(place.patch) != 0 ? counts.at(place.patch) : 0;
      if (singularity.strength > 0 || needles < (isStraight ? 1 : 2))
        carver_.addBoxes(place, bands);
    }
  }

  /// Adds boxes until the innermost holds less of the singular part than the accuracy.
  void gradeTowards(const Singularity& singularity, double length, Bands& bands) const {
    const bool isJump = singularity.cause == Singularity::Cause::DataJump;
    const auto sizeWithin = [&](double reach) {
      if (isJump) return std::min(1.0, std::pow(reach / setting_.landmarks->jumpRadius, 2));
      return singularity.strength * std::pow(std::min(1.0, reach / length), singularity.exponent);
    };
    const auto errorOfTip = [&](double reach) {
      return isJump ? 0.01 * sizeWithin(reach) : 10 * sizeWithin(reach / 25);
    };
    while (errorOfTip(bands.back().reach) > accuracy_ &&
           bands.back().reach > std::max(singularity.smallest, 1e-40 * length)) {
      Band& ring = bands.back();
      const double inner = boxGrading * ring.reach;
      ring.degree =
          std::max(ring.reach > length ? ring.degree + (singularity.exponent < 1 ? 3 : 0) : 0,
                   ringDegree(accuracy_ / sizeWithin(ring.reach) /
                              std::exp(-std::min(inner / length, 30.0))));
      bands.push_back({inner, singularity.smallest > 0 ? ring.degree : 4});
    }
  }

  const Setting& setting_;
  const Coefficients& coefficients_;
  const Patchwork& patchwork_;
  double accuracy_;
  Carver carver_;
};

}  // namespace

Setting::Setting(const Problem& problem, const MeshOptions& options)
    : coefficients(problem), loads(problem, coefficients) {
  validate(options, *coefficients.domain);
  patchwork = problem.shape ? problem.shape->patchwork(options.size) : coefficients.domain;
  landmarks = std::make_shared<const Landmarks>(coefficients, loads, *patchwork);
  // What the cells of a mesh file take at the least is not the refinement's doing.
  constexpr long long leastOfCell = 9;
  const auto patches = static_cast<long long>(patchwork->patches().size());
  mostUnknowns =
      options.maximumUnknowns +
      (2 * leastOfCell * patches > MeshOptions().maximumUnknowns ? 2 * leastOfCell * patches : 0);
}

Mesh firstLocalMesh(const Setting& setting, const MeshOptions& options) {
  for (double accuracy = std::clamp(options.tolerance / 4, 1e-12, 0.01);; accuracy *= 10) {
    Mesh mesh = Planner(setting, options, accuracy).mesh();
    if (mesh.unknowns() <= setting.mostUnknowns || accuracy > 0.005) return mesh;
  }
}

}  // namespace Stroma::detail
