#include "detail/Stroma_FirstMesh.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "detail/Stroma_CellMap.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_PatchMesh.hpp"
#include "detail/Stroma_Sizing.hpp"
#include "detail/product/Stroma_FirstProductMesh.hpp"

namespace Stroma::detail {
namespace {

/// The accuracy that a mesh is planned for, over the tolerance. A local mesh needs less room, as it
/// returns its richer solution.
constexpr double productAccuracy = 0.25;
constexpr double localAccuracy = 0.5;
/// No mesh is planned for more than this accuracy, as round-off lies just below.
constexpr double finestAccuracy = 1e-12;
/// The fitted rules do not hold for less accuracy than this.
constexpr double coarsestAccuracy = 0.01;

/// A layer that varies along a needle has modes this much smaller than its own height suggests.
constexpr double alongMargin = 5;
/// Along a wall that turns by one radian, modes fall by this factor.
constexpr double rateOnCurve = 6;
/// Along a wall with varying data, modes fall by this factor.
constexpr double rateOfData = 10;

/// The width of a patch may vary by this factor along a needle.
constexpr double largestTaper = 3;
/// For each factor e of that, a needle needs this share more degree.
constexpr double degreeOfTaper = 0.5;

/// A wall that turns by less at a vertex is straight there.
constexpr double slightTurn = 1e-3;
/// A singularity that a plain element holds with this degree, or the one that it has, needs no fan.
constexpr int highestWithoutFan = 7;
/// Beside a fan, each box is at most this much larger than the last.
constexpr double boxRatio = 4.5;
/// No degree is raised above this for a singular point nearby.
constexpr int highestNearPoint = 14;
/// A fan samples its source only at its nodes. A callable may hide a peak, so the fan stays within
/// this share of the domain.
constexpr double fanBesideCallable = 0.02;
/// The ratio of the rings at a jump of a velocity, in the root of the distance. Their modes then
/// fall by about one more than this.
constexpr double ratioAtLid = 2.5;

class Planner {
 public:
  Planner(const Analysis& analysis, const MeshOptions& options, double accuracy, bool usesFans)
      : analysis_(analysis),

        patchwork_(*analysis.patchwork),
        accuracy_(accuracy),
        usesFans_(usesFans),
        sizing_(analysis, accuracy),
        carver_(analysis.patchwork, bareCells(options)) {}

  Mesh mesh() {
    if (analysis_.uniformAxis) return meshAcross(other(*analysis_.uniformAxis));
    for (const PatchLine& line : lines()) addNeedles(line);
    holdWakes();
    std::vector<std::pair<const Singularity*, CornerProfile>> points;
    std::multimap<int, Place> taken;
    for (const Singularity& singularity : analysis_.irregularities->singularities) {
      const Corner& corner = singularity.corner;
      if (singularity.strength == 0 && singularity.curvatureStep * corner.size < accuracy_ &&
          corner.isFlat())
        continue;
      const Layer layer = sizing_.layersAt(corner);
      const CornerProfile profile = sizing_.profileAt(singularity, layer);
      addBoxes(corner, layer, profile);
      points.emplace_back(&singularity, profile);
      for (const Place& place : corner.places) taken.emplace(place.patch, place);
    }
    for (const Feature& feature : analysis_.irregularities->features)
      taken.emplace(feature.place.patch, feature.place);
    for (const auto& [singularity, profile] : points) resolveTips(*singularity, profile, taken);
    for (const auto& [singularity, profile] : points)
      raiseDegreesNear(singularity->corner, profile);
    return carver_.mesh();
  }

 private:
  /// For fields that vary along this axis alone, and so have no corners.
  Mesh meshAcross(Axis axis) {
    for (const PatchLine& line : lines()) {
      if (normalOf(line.side) == axis) addNeedles(line);
    }
    for (Cell& cell : carver_.cellsOf(0)) cell[other(axis)].degree = limits::smallestDegree;
    return carver_.mesh();
  }

  std::vector<Cell> bareCells(const MeshOptions& options) const {
    std::vector<Cell> cells = patchwork_.isRectangle()
                                  ? startingMesh(analysis_.fields, options).cells().all()
                                  : wholePatches(patchwork_, 0);
    for (Cell& cell : cells) {
      for (const Axis axis : allAxes) cell[axis].degree = sizing_.bulkDegree(cell, axis);
    }
    sizing_.fitToSources(cells);
    return cells;
  }

  /// Those of a rectangle include the lines on which a formula changes branch, and end where a
  /// coefficient does.
  std::vector<PatchLine> lines() const {
    std::vector<PatchLine> whole = layerLinesOf(patchwork_, kindsOfRegions(analysis_.fields));

    PerAxis<std::vector<double>> ends;
    for (const Axis axis : allAxes) {
      const std::vector<double> positions = branchPoints(analysis_.fields, axis);
      for (const double position : positions) {
        for (const Side side : sidesAcross(axis)) whole.push_back({0, side, position});
      }
      ends[axis] = analysis_.layersEndAtBranches ? positions : std::vector<double>();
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

  /// With needles in the patches that lie along them, and boxes in those that only touch them.
  void holdWakes() {
    std::set<std::pair<int, int>> held;  // patches, with a vertex
    for (const PatchLine& line : analysis_.wakes.linesIn(patchwork_)) {
      addNeedles(line);
      for (const bool upper : {false, true})
        held.emplace(line.patch, patchwork_.patches()[line.patch].end(line.side, upper));
    }
    for (int patch = 0; !held.empty() && patch < patchwork_.parents(); ++patch) {
      for (const bool x : {false, true}) {
        for (const bool y : {false, true}) {
          const int vertex = patchwork_.patches()[patch].corner(x, y);
          if (held.count({patch, vertex}) != 0 || patchwork_.hasApex(patch)) continue;
          const Place place{patch, {{x ? 1.0 : 0.0, y ? 1.0 : 0.0}}};
          const Layer layer = analysis_.wakes.layerAt(patchwork_.vertices()[vertex]);
          if (layer.empty()) continue;
          const PerAxis<Planar> legs = patchwork_.derivativesAt(place).first;
          const double angle = std::abs(angleBetween(legs[Axis::X], legs[Axis::Y]));
          Corner corner;
          corner.sharpest = std::min(angle, M_PI - angle);
          corner.size = HUGE_VAL;
          carver_.addBoxes(place, sizing_.boxesFor(corner, layer));
        }
      }
    }
  }

  void addNeedles(const PatchLine& line) {
    const Layer layer = sizing_.layerOf(line);
    Bands bands = needlesFor(layer, accuracy_);
    if (bands.empty()) return;
    const double accuracy = accuracy_ / layer[0].height;
    const auto [least, most] = slopesAcross(patchwork_, line);
    // A patch that is thinner than the needles holds a part of the layer as it is.
    if (bands.back().reach * least > 1 && !patchwork_.isCartesian(line.patch)) {
      int degree = lowestPlanned;
      for (const auto& [width, height, turn] : layer)
        degree = std::max(
            degree,
            height > accuracy_ ? degreeForDecay(1 / (least * width), accuracy_ / height, turn) : 0);
      bands = {{bands.back().reach, degree}};
      return carver_.addNeedles(line, bands);
    }
    if (most > largestTaper * least) return addNeedlesInHalves(line);
    // Where the patch is thicker, so is the needle; and the layer then varies along it.
    for (Band& band : bands)
      band.degree = std::min(
          highestPlanned, band.degree + static_cast<int>(std::lround(degreeOfTaper * band.degree *
                                                                     std::log(most / least))));
    int along = 2;
    if (most > (1 + accuracy) * least) {
      const double centre = (most + least) / (most - least);
      along = degreeForRate(centre + std::sqrt(centre * centre - 1), alongMargin * accuracy);
    }
    const Seam& seam = patchwork_.patches()[line.patch].seams[line.side];
    if (seam.arc != none)
      along =
          std::max(along, degreeForRate(rateOnCurve / patchwork_.arc(seam.arc).turn(), accuracy));
    for (const Sketch& field : analysis_.fields) {
      if (seam.isWall() && !field.loads.walls[seam.boundary].constant())
        along = std::max(along, degreeForRate(rateOfData, accuracy));
    }
    carver_.addNeedles(line, bands, along);
  }

  /// Needles have one depth in the parameter, so along a patch that tapers each stretch gets its
  /// own.
  void addNeedlesInHalves(const PatchLine& line) {
    const double middle = (std::max(line.from, 0.0) + std::min(line.to, 1.0)) / 2;
    Cell cut{line.patch, {}};
    cut[normalOf(line.side)] = {0, 1, 1};
    cut[tangentOf(line.side)] = {middle, middle, 0};
    carver_.addEdges(cut);
    addNeedles({line.patch, line.side, line.position, line.from, middle});
    addNeedles({line.patch, line.side, line.position, middle, line.to});
  }

  /// For the layers that end at a corner, and then outwards for as long as its singularity shows.
  void addBoxes(const Corner& corner, const Layer& layer, const CornerProfile& profile) {
    Bands bands = sizing_.boxesFor(corner, layer);
    const bool isSingular =
        profile.sizeAt(std::min(thinnestOf(layer), corner.shortest)) > accuracy_;
    if (bands.empty() && isSingular) bands.push_back({largestFan(corner), 0});
    while (!bands.empty() && boxRatio * bands[0].reach < corner.size &&
           profile.sizeAt(bands[0].reach) > accuracy_ / boxGrading)
      bands.insert(bands.begin(), {bands[0].reach / boxGrading, 0});

    const bool isStraight = std::abs(corner.angle - M_PI) < slightTurn ||
                            (corner.walls.empty() && corner.bend < slightTurn);
    for (const Place& place : corner.places) {
      // Needles will do, in a patch that has those of every layer here.
      const auto isOwn = [&](const Ray& ray) { return ray.patch == place.patch; };
      const auto needles = std::count_if(corner.walls.begin(), corner.walls.end(), isOwn) +
                           std::count_if(corner.borders.begin(), corner.borders.end(), isOwn);
      if (isSingular || needles < (isStraight ? 1 : 2)) carver_.addBoxes(place, bands);
    }
  }

  double largestFan(const Corner& corner) const {
    double reach = corner.size;
    for (const Place& place : corner.places) {
      const Derivatives derivatives = patchwork_.derivativesAt(place);
      for (const Axis axis : allAxes)
        reach =
            std::min(reach, lengthOf(derivatives.first[axis]) * lengthOf(axis, patchwork_.frame()));
      for (const Sketch& field : analysis_.fields) {
        if (!field.loads.sources[patchwork_.patches()[place.patch].region].isKnown())
          reach = std::min(reach, fanBesideCallable * patchwork_.diameter());
      }
    }
    return reach;
  }

  /// Gives the cells at a singular point a higher degree, or else puts fans in their place.
  void resolveTips(const Singularity& singularity, const CornerProfile& profile,
                   const std::multimap<int, Place>& taken) {
    const Corner& corner = singularity.corner;
    bool needsFans = false;
    std::vector<std::pair<Cell*, int>> tips;
    for (const Place& place : corner.places) {
      for (Cell& cell : carver_.cellsOf(place.patch)) {
        if (!cell.holds(place)) continue;
        const PerAxis<double> halves = halfWidthsOf(patchwork_, cell);
        const int degree =
            profile.degreeOfTip(2 * std::max(halves[Axis::X], halves[Axis::Y]), accuracy_);
        needsFans =
            needsFans || degree > std::max(highestWithoutFan,
                                           std::min(cell[Axis::X].degree, cell[Axis::Y].degree));
        tips.emplace_back(&cell, std::min(degree, highestNearPoint));
      }
    }
    if (needsFans && usesFans_ && !corner.hasCusp) return addFans(singularity, profile, taken);
    for (const auto& [cell, degree] : tips) {
      for (Interval& interval : cell->box.values)
        interval.degree = std::max(interval.degree, degree);
    }
  }

  /// Where a velocity jumps, the pressure goes as 1/r, which no tip holds. Its errors count by the
  /// square of their distance, so the rings go on until that hides the tip.
  CornerProfile::Rings ringsAtLid(double radius) const {
    CornerProfile::Rings rings{2, {}};
    for (double outer = 1; outer > 0;) {
      const double weight =
          std::min(1.0, std::pow(radius * outer * outer / analysis_.irregularities->jumpRadius, 2));
      const double inner = weight > accuracy_ ? outer / ratioAtLid : 0;
      rings.intervals.push_back(
          {inner, outer, outer - inner,
           std::clamp(degreeForRate(ratioAtLid + 1, std::min(accuracy_ / weight, 1.0)),
                      lowestPlanned, highestNearPoint)});
      outer = inner;
    }
    return rings;
  }

  void addFans(const Singularity& singularity, const CornerProfile& profile,
               const std::multimap<int, Place>& taken) {
    std::vector<Fan> fans = carver_.takeOutTips(singularity.corner.places, taken);
    const auto offsetsOf = [&](const Fan& fan) {
      const Derivatives d = patchwork_.derivativesAt(fan.apex);
      std::array<Planar, 2> ends = fan.outerEdge();
      for (Planar& end : ends) end = end.real() * d.first[Axis::X] + end.imag() * d.first[Axis::Y];
      return ends;
    };
    double radius = 0;
    for (const Fan& fan : fans)
      radius = std::max(radius, lengthOf(offsetsOf(fan)[0] + offsetsOf(fan)[1]) / 2);
    const CornerProfile::Rings rings =
        analysis_.equations.flow() && singularity.cause == Singularity::Cause::DataJump
            ? ringsAtLid(radius)
            : profile.ringsWithin(radius, accuracy_);
    for (Fan& fan : fans) {
      fan.power = rings.power;
      std::vector<Cell> cells;
      const auto [from, to] = offsetsOf(fan);
      for (const Interval& ring : rings.intervals) {
        const double share = std::pow(ring.upper.value(), fan.power);
        cells.push_back(
            {none,
             {{ring,
               Interval{0, 1, 1, profile.degreeAround(share * from, share * to, accuracy_)}}}});
      }
      carver_.addFan(fan, cells);
    }
  }

  /// In the patches at the point, and in their neighbours.
  void raiseDegreesNear(const Corner& corner, const CornerProfile& profile) {
    std::set<int> patches;
    for (const Place& place : corner.places) {
      patches.insert(place.patch);
      for (const Seam& seam : patchwork_.patches()[place.patch].seams.values) {
        if (seam.isInner()) patches.insert(seam.patch);
      }
    }
    const Point point = patchwork_.pointAt(corner.places[0]);
    for (const int patch : patches) {
      for (Cell& cell : carver_.cellsOf(patch)) {
        if (std::any_of(corner.places.begin(), corner.places.end(),
                        [&](const Place& place) { return cell.holds(place); }))
          continue;
        const Sites ends =
            patchwork_
                .image(patch, {{Coordinates{cell[Axis::X].lower, cell[Axis::X].upper},
                                Coordinates{cell[Axis::Y].lower, cell[Axis::Y].upper}}})
                .sites;
        const auto raise = [&](Axis axis, int from, int to) {
          const int degree =
              profile.degreeAlong(between(point, ends[from]), between(point, ends[to]), accuracy_);
          cell[axis].degree = std::max(cell[axis].degree, std::min(degree, highestNearPoint));
        };
        for (const int k : {0, 1}) {
          raise(Axis::X, k, k + 2);
          raise(Axis::Y, 2 * k, 2 * k + 1);
        }
      }
    }
  }

  const Analysis& analysis_;

  const Patchwork& patchwork_;
  double accuracy_;
  bool usesFans_;
  Sizing sizing_;
  Carver carver_;
};

}  // namespace

MeshKind suitableKind(const Analysis& analysis, bool needsProduct) {
  if (!analysis.patchwork->isRectangle())
    return needsProduct ? MeshKind::LocalWithoutFans : MeshKind::Local;
  return needsProduct || analysis.suitsProduct ? MeshKind::Product : MeshKind::Local;
}

long long mostUnknowns(const Mesh& first, int fields, const MeshOptions& options) {
  const bool followsShape = options.maximumUnknowns == MeshOptions().maximumUnknowns &&
                            !first.cells().patchwork().isRectangle();
  // The richer solution may have twice as many.
  return std::max<long long>(options.maximumUnknowns,
                             followsShape ? 4 * first.unknowns() * fields : 0);
}

Mesh firstMesh(const Analysis& analysis, const MeshOptions& options, MeshKind kind) {
  const bool isProduct = kind == MeshKind::Product;
  constexpr double decade = 10;
  for (double accuracy =
           std::clamp(options.tolerance * (isProduct ? productAccuracy : localAccuracy),
                      finestAccuracy, coarsestAccuracy);
       ; accuracy *= decade) {
    Mesh mesh = isProduct ? firstProductMesh(analysis, options, accuracy)
                          : Planner(analysis, options, accuracy, kind == MeshKind::Local).mesh();
    const int fields = analysis.equations.size();
    if (fields * mesh.unknowns() <= mostUnknowns(mesh, fields, options)) return mesh;
    if (2 * accuracy > coarsestAccuracy)
      return isProduct ? fitted(startingMesh(analysis.fields, options), *analysis.patchwork) : mesh;
  }
}

}  // namespace Stroma::detail
