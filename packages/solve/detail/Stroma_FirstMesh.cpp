#include "detail/Stroma_FirstMesh.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Bessel.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_PatchMesh.hpp"
#include "detail/product/Stroma_AxisRefinement.hpp"

namespace Stroma::detail {
namespace {

constexpr int lowestDegree = 3;
constexpr int highestDegree = 16;

// The factors below that turn an accuracy into a degree are fitted, so that one solve mostly does.

/// The least degree that follows exp(−x) on (0, length) to this accuracy.
int degreeForDecay(double length, double accuracy) {
  int degree = lowestDegree;
  while (degree < highestDegree && 30 * scaledBesselI(degree + 1, length / 2) > accuracy) ++degree;
  return degree;
}

/// The same for a function whose coefficients fall by this factor from one to the next.
int degreeForRate(double rate, double accuracy) {
  return std::clamp(static_cast<int>(std::ceil(-std::log(accuracy) / std::log(rate))), lowestDegree,
                    highestDegree);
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
    for (const Shore& shore : shoresOf(patchwork_)) addNeedles(shore, heightAt(shore));
    for (const Axis axis : allAxes) {
      // Where a formula changes branch across a rectangle.
      for (const double line : patchwork_.isRectangle()
                                   ? branchPoints(coefficients_, setting_.loads, axis)
                                   : std::vector<double>{}) {
        for (const Side side : sidesAcross(axis)) addNeedles({0, side, line}, 1);
      }
    }
    for (const Singularity& singularity : setting_.landmarks->singularities) addBoxes(singularity);
    return carver_.mesh();
  }

 private:
  std::vector<Cell> bareCells(const MeshOptions& options) const {
    std::vector<Cell> cells = wholePatches(patchwork_, 0);
    if (patchwork_.isRectangle()) {
      const Mesh product = startingMesh(coefficients_, setting_.loads, options);
      cells.clear();
      for (long long cell = 0; cell < product.elements(); ++cell)
        cells.push_back(product.cells()[cell]);
    }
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

  /// Infinite if there is no layer.
  double layerAt(const Shore& shore) const {
    if (coefficients_.materialOf(patchwork_, shore.patch).reaction.constant() == 0.0)
      return HUGE_VAL;
    return coefficients_.layerWidth(patchwork_, shore.patch, normalOf(shore.side), shore.position);
  }

  /// Of the layer, as a share of |u|. At a Neumann wall it only mends a slope.
  double heightAt(const Shore& shore) const {
    const int boundary = patchwork_.patches()[shore.patch].seams[shore.side].boundary;
    if (boundary == none || coefficients_.walls[boundary].isDirichlet() ||
        setting_.loads.walls[boundary].constant() != 0.0)
      return 1;
    const std::optional<double> alpha = coefficients_.walls[boundary].robin.constant();
    return alpha ? std::min(1.0, layerAt(shore) *
                                     (*alpha +
                                      (hasPlainData(shore.patch) ? 0 : 4 / patchwork_.diameter())))
                 : 1;
  }

  void addNeedles(const Shore& shore, double height) {
    if (!(height > accuracy_) || std::isinf(layerAt(shore))) return;
    const double accuracy = accuracy_ / height;
    const auto [least, most] = slopesAcross(patchwork_, shore);
    Bands bands = needlesFor(layerAt(shore), accuracy);
    // Where the patch is thicker, so is the needle; and the layer then varies along it.
    for (Band& band : bands)
      band.degree = std::min(
          highestDegree,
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

  void addBoxes(const Singularity& singularity) {
    const Corner& corner = singularity.corner;
    if (singularity.strength == 0 && corner.isFlat()) return;
    double layer = 0;
    double height = 0;
    for (const auto* rays : {&corner.walls, &corner.borders}) {
      for (const Ray& ray : *rays) {
        const Shore shore{ray.patch, ray.side, positionOf(ray.side, patchwork_.frame())};
        layer = std::max(layer, layerAt(shore));
        height = std::max(height, heightAt(shore));
      }
    }
    if (!(height > accuracy_) && std::isfinite(layer)) return;
    Bands bands = std::isinf(layer) ? Bands{} : needlesFor(layer, accuracy_ / height);
    for (Band& band : bands) {
      band.reach *= boxWidening(corner.sharpest);
      band.degree += corner.sharpest < 1.2 ? 2 : 0;
    }
    bands.erase(bands.begin(), std::find_if(bands.begin(), bands.end(), [&](const Band& band) {
                  return band.reach < corner.size;
                }));
    if (bands.empty() && singularity.strength > 0) bands.push_back({corner.size, lowestDegree});
    if (bands.size() > 1 && singularity.strength > 0 && singularity.exponent < 1)
      bands[0].degree += 3;
    if (singularity.strength > 0) gradeTowards(singularity, std::min(layer, corner.size), bands);
    for (const Place& place : corner.places) carver_.addBoxes(place, bands);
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
}

Bands needlesFor(double width, double accuracy) {
  const double depth = 2 - std::log(accuracy);
  if (depth < 7) return {{depth * width, degreeForDecay(depth, accuracy)}};
  const double first = 0.3 * depth;
  return {{depth * width, degreeForDecay(depth - first, accuracy * std::exp(first))},
          {first * width, degreeForDecay(first, accuracy)}};
}

int ringDegree(double accuracy) {
  const double root = std::sqrt(boxGrading);
  return std::max(4, degreeForRate((1 + root) / (1 - root), 20 * accuracy));
}

Mesh firstLocalMesh(const Setting& setting, const MeshOptions& options) {
  for (double accuracy = std::clamp(options.tolerance / 4, 1e-12, 0.01);; accuracy *= 10) {
    Mesh mesh = Planner(setting, options, accuracy).mesh();
    if (mesh.unknowns() <= options.maximumUnknowns || accuracy > 0.005) return mesh;
  }
}

}  // namespace Stroma::detail
