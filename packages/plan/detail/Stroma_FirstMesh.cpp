#include "detail/Stroma_FirstMesh.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_PatchMesh.hpp"
#include "detail/product/Stroma_FirstProductMesh.hpp"

namespace Stroma::detail {
namespace {

class Planner {
 public:
  Planner(const Analysis& analysis, const MeshOptions& options, double accuracy)
      : analysis_(analysis),
        coefficients_(analysis.coefficients),
        patchwork_(*analysis.patchwork),
        accuracy_(accuracy),
        sizing_(analysis, accuracy),
        carver_(analysis.patchwork, bareCells(options)) {}

  Mesh mesh() {
    for (const PatchLine& line : lines()) addNeedles(line);
    for (const Singularity& singularity : analysis_.irregularities->singularities)
      addBoxes(singularity);
    return carver_.mesh();
  }

 private:
  std::vector<Cell> bareCells(const MeshOptions& options) const {
    std::vector<Cell> cells =
        patchwork_.isRectangle()
            ? startingMesh(coefficients_, analysis_.loads, options).cells().all()
            : wholePatches(patchwork_, 0);
    for (Cell& cell : cells) cell[Axis::X].degree = cell[Axis::Y].degree = sizing_.bulkDegree(cell);
    return cells;
  }

  /// Those of a rectangle include the lines on which a formula changes branch, and end where a
  /// coefficient does.
  std::vector<PatchLine> lines() const {
    std::vector<PatchLine> whole =
        layerLinesOf(patchwork_, kindsOfRegions(coefficients_, analysis_.loads));
    if (!patchwork_.isRectangle()) return whole;
    PerAxis<std::vector<double>> ends;
    for (const Axis axis : allAxes) {
      const std::vector<double> positions = branchPoints(coefficients_, analysis_.loads, axis);
      for (const double position : positions) {
        for (const Side side : sidesAcross(axis)) whole.push_back({0, side, position});
      }
      ends[axis] = coefficients_.isClassic ? std::vector<double>() : positions;
      ends[axis].push_back(HUGE_VAL);
    }
    std::vector<PatchLine> stretches;
    for (PatchLine line : whole) {
      for (const double end : ends[tangentOf(line.side)]) {
        line.to = end;
        stretches.push_back(line);
        line.from = end;
      }
    }
    return stretches;
  }

  void addNeedles(const PatchLine& line) {
    const Layer layer = sizing_.layerOf(line);
    Bands bands = needlesFor(layer, accuracy_);
    if (bands.empty()) return;
    const double accuracy = accuracy_ / layer[0].height;
    const auto [least, most] = slopesAcross(patchwork_, line);
    // Where the patch is thicker, so is the needle; and the layer then varies along it.
    for (Band& band : bands)
      band.degree = std::min(
          18,
          band.degree + static_cast<int>(std::lround(0.5 * band.degree * std::log(most / least))));
    const double centre = (most + least) / std::max(most - least, 1e-12 * most);
    int along = most > (1 + accuracy) * least
                    ? degreeForRate(centre + std::sqrt(centre * centre - 1), 5 * accuracy)
                    : 2;
    const Seam& seam = patchwork_.patches()[line.patch].seams[line.side];
    if (seam.arc != none)
      along = std::max(
          along, degreeForRate(6 / std::max(patchwork_.arc(seam.arc).turn(), 1e-6), accuracy));
    if (seam.isWall() && !analysis_.loads.walls[seam.boundary].constant())
      along = std::max(along, degreeForRate(10, accuracy));
    carver_.addNeedles(line, bands, along);
  }

  void addBoxes(const Singularity& singularity) {
    const Corner& corner = singularity.corner;
    if (singularity.strength == 0 && corner.isFlat()) return;
    const Bands bands = sizing_.boxesFor(singularity);
    const bool isStraight =
        std::abs(corner.angle - M_PI) < 1e-3 || (corner.walls.empty() && corner.bend < 1e-9);
    const double turn = corner.walls.empty() || !isStraight ? 0 : std::abs(corner.angle - M_PI);
    for (const Place& place : corner.places) {
      // Needles will do, in a patch that has those of every layer here.
      const auto isOwn = [&](const Ray& ray) { return ray.patch == place.patch; };
      const auto needles = std::count_if(corner.walls.begin(), corner.walls.end(), isOwn) +
                           std::count_if(corner.borders.begin(), corner.borders.end(), isOwn);
      if (std::max(singularity.strength, turn) > 3 * accuracy_ || needles < (isStraight ? 1 : 2))
        carver_.addBoxes(place, bands);
    }
  }

  const Analysis& analysis_;
  const Coefficients& coefficients_;
  const Patchwork& patchwork_;
  double accuracy_;
  Sizing sizing_;
  Carver carver_;
};

}  // namespace

long long mostUnknowns(const Mesh& first, const MeshOptions& options) {
  const bool followsShape = options.maximumUnknowns == MeshOptions().maximumUnknowns &&
                            !first.cells().patchwork().isRectangle();
  return std::max<long long>(options.maximumUnknowns, followsShape ? 2 * first.unknowns() : 0);
}

Mesh firstMesh(const Analysis& analysis, const MeshOptions& options, bool isProduct) {
  for (double accuracy = std::clamp(options.tolerance / 4, 1e-12, 0.01);; accuracy *= 10) {
    Mesh mesh = isProduct ? firstProductMesh(analysis, options, accuracy)
                          : Planner(analysis, options, accuracy).mesh();
    if (mesh.unknowns() <= mostUnknowns(mesh, options)) return mesh;
    if (accuracy > 0.005)
      return isProduct ? fitted(startingMesh(analysis.coefficients, analysis.loads, options),
                                *analysis.patchwork)
                       : mesh;
  }
}

}  // namespace Stroma::detail
