#include "detail/product/Stroma_FirstProductMesh.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_LeastEigenvalue.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Tables.hpp"
#include "detail/product/Stroma_LayerMesh.hpp"

namespace Stroma::detail {
namespace {

/// Of a mesh that knows nothing but its lines.
constexpr int startingDegree = 8;

/// Where layers are thinner than this share of a corner, but too low for needles, so is its
/// singularity.
constexpr double thinLayer = 1e-2;
/// r² ln r is so mild that its boxes may shrink by this ratio.
constexpr double mildGrading = 0.2;
/// Its modes fall this much faster than ringDegree has it.
constexpr double mildMargin = 3.5;
/// Its last box has this degree.
constexpr int degreeOfMildTip = 9;
/// That box then errs by this share of the singular part.
constexpr double errorOfMildTip = 3.5e-5;
/// For any other power, the last box has this degree.
constexpr int degreeOfTip = 4;
/// That box is as good as leaving out one that is so many times smaller.
constexpr double tipGain = 25;
/// That rule holds within this factor.
constexpr double tipMargin = 3;
/// At a jump, the last box errs by this share of the weight there.
constexpr double errorAtJump = 0.04;
/// Beyond so many widths a layer has gone, and grading ends at this share of one.
constexpr double spentLayer = 30;
constexpr double finestBox = 1e-40;

/// The needles at the two ends of an axis take at most this share of it.
constexpr double roomForBoth = 0.35;
/// The needles at one end take at most this share of its cell.
constexpr double roomForOne = 0.6;

/// The source is expanded in so many modes, from so many points, on so many lines.
constexpr int sourceModes = 32;
constexpr int sourcePoints = 40;
constexpr int sourceLines = 13;
/// An interval is halved for its source at most so many times.
constexpr int mostHalvings = 3;
/// It is halved if the source needs more than this degree.
constexpr int highestForSource = 22;
/// Its halves start from this degree.
constexpr int degreeOfHalf = 6;
/// The modes of the source that are left out add up, so each must be this far below the accuracy.
constexpr double sourceMargin = 10;

/// Adds boxes until the innermost holds less of the singular part than the accuracy.
void gradeTowards(const Singularity& singularity, double length, double jumpRadius, double accuracy,
                  Bands& bands) {
  const bool isJump = singularity.cause == Singularity::Cause::DataJump;
  const auto sizeWithin = [&](double reach) {
    if (isJump) return std::min(1.0, std::pow(reach / jumpRadius, 2));
    return singularity.strength * std::pow(std::min(1.0, reach / length), singularity.exponent);
  };
  const bool isMild = singularity.exponent >= 2;
  const double ratio = isMild ? mildGrading : boxGrading;
  const auto errorOfTip = [&](double reach) {
    return isJump   ? errorAtJump * sizeWithin(reach)
           : isMild ? errorOfMildTip * singularity.strength * std::pow(reach / length, 2)
                    : tipMargin * sizeWithin(reach / tipGain);
  };
  while (errorOfTip(bands.back().reach) > accuracy && bands.back().reach > finestBox * length) {
    Band& ring = bands.back();
    const double inner = ratio * ring.reach;
    const double left = std::exp(-std::min(inner / length, spentLayer));
    const int forLayer = isMild ? degreeForDecay((ring.reach - inner) / length, accuracy / left)
                                : ring.degree + (isJump ? 2 : 0);
    ring.degree = std::max(
        ring.reach > length ? forLayer : 0,
        ringDegree((isMild ? mildMargin : 1) * accuracy / (left * sizeWithin(ring.reach)), ratio));
    // At a jump the errors of the rings add up, and a higher degree is cheap where it is low.
    if (isJump && ring.degree < 2 * degreeOfTip) ++ring.degree;
    const int forTip =
        length < singularity.corner.size ? degreeForDecay(inner / length, accuracy) : 0;
    bands.push_back({inner, std::max(isMild ? degreeOfMildTip : degreeOfTip, forTip)});
  }
}

/// Boxes that hold the layers at a singular corner, and the singular part of u.
Bands gradedBoxes(const Singularity& singularity, const Analysis& analysis, const Sizing& sizing) {
  const Corner& corner = singularity.corner;
  const Layer layer = sizing.layersAt(corner);
  Bands bands = sizing.boxesFor(corner, layer);
  if (bands.empty() && singularity.cause == Singularity::Cause::Shape &&
      thinnestOf(layer) < thinLayer * corner.size)
    return {};
  if (bands.empty()) bands.push_back({corner.size, lowestPlanned});
  if (bands.size() > 1 && singularity.exponent < 1) bands[0].degree += 1;
  gradeTowards(singularity, std::min(thinnestOf(layer), corner.size),
               analysis.irregularities->jumpRadius, sizing.accuracy(), bands);
  return bands;
}

/// Those of the side's own layer, or of the corner at its ends that needs more.
Bands bandsAt(Side side, const Analysis& analysis, const Sizing& sizing, double accuracy) {
  const double position = positionOf(side, analysis.patchwork->frame());
  Bands bands = needlesFor(sizing.layerOf({0, side, position}), accuracy);
  for (const Singularity& singularity : analysis.irregularities->singularities) {
    const Corner& corner = singularity.corner;
    if (singularity.strength == 0 || corner.angle > 2 ||
        corner.places[0].at[normalOf(side)] - position != 0)
      continue;
    if (Bands boxes = gradedBoxes(singularity, analysis, sizing); boxes.size() > bands.size())
      bands = std::move(boxes);
  }
  return bands;
}

/// Cuts the interval at one end, by the bands that fit into `room`.
void addBands(const Bands& bands, bool upperEnd, double room, Partition& partition) {
  Interval whole = upperEnd ? partition.back() : partition.front();
  std::vector<double> distances;
  for (auto band = bands.rbegin(); band != bands.rend(); ++band) {
    if (band->reach < room) {
      distances.push_back(band->reach);
    } else {
      whole.degree = std::max(whole.degree, band->degree);
    }
  }
  Partition pieces = splitFromEnd(whole, upperEnd, distances);
  for (std::size_t i = 0; i < distances.size(); ++i)
    pieces[upperEnd ? distances.size() - i : i].degree = bands[bands.size() - 1 - i].degree;
  const auto place = partition.erase(upperEnd ? partition.end() - 1 : partition.begin());
  partition.insert(place, pieces.begin(), pieces.end());
}

/// The part of u that each mode of the source drives on an interval: the largest on some lines
/// across it.
Row responses(const Analysis& analysis, Axis axis, const Interval& interval) {
  const Quadrature& rule = gaussRule(sourcePoints, sourceModes);
  const Rectangle& frame = analysis.patchwork->frame();
  const Interval whole = between(
      {positionOf(lowerSide(other(axis)), frame), positionOf(upperSide(other(axis)), frame)}, 0)[0];
  const Grid grid = gridAcross(other(axis), pointsOf(whole, gaussRule(sourceLines, 0).nodes),
                               pointsOf(interval, rule.nodes));
  const Sites sites{grid[Axis::X], grid[Axis::Y]};
  const Material& material = analysis.equations[0].materials[0];
  std::vector<double> f = analysis.fields[0].loads.sources[0].sample(sites);
  const std::vector<double> a = material.reaction.sample(sites);
  const double nu = *material.diffusion.constant();
  const double slowest = leastEigenvalue * nu / std::pow(analysis.patchwork->diameter(), 2);
  entries(f) /= entries(a) + slowest;
  const auto values = matrixAt(
      ConstView(f.data(), static_cast<int>(sites.x.size()), static_cast<int>(sites.y.size())));
  Row sizes =
      product(axis == Axis::X ? Matrix(values.transpose()) : Matrix(values), rule.projection)
          .cwiseAbs()
          .colwise()
          .maxCoeff();
  const double sink = entries(a).mean() + slowest;
  for (int k = 0; k < sizes.size(); ++k)
    sizes[k] *= std::sqrt(k + 0.5) * sink / (sink + nu * std::pow(k / interval.halfWidth(), 2));
  return sizes;
}

/// The interval with a degree that resolves the source, in halves if need be. Empty if a few
/// halvings do not do.
Partition fittedToSource(const Analysis& analysis, Axis axis, Interval interval, double least,
                         int halvings) {
  const Row sizes = responses(analysis, axis, interval);
  auto degree = static_cast<int>(sizes.size()) - 1;
  while (degree > 0 && sizes[degree] < least) --degree;
  interval.degree = std::max(interval.degree, degree);
  if (degree <= highestForSource) return {interval};
  Partition pieces;
  for (Interval half : halvings > 0 ? splitEvenly(interval, 2) : Partition()) {
    half.degree = degreeOfHalf;
    const Partition more = fittedToSource(analysis, axis, half, least, halvings - 1);
    if (more.empty()) return {};
    append(pieces, more);
  }
  return pieces;
}

/// Fits the widest interval, which is clear of the layers.
void fitToSource(const Analysis& analysis, Axis axis, double accuracy, Partition& partition) {
  if (!analysis.equations[0].isClassic || analysis.fields[0].loads.sources[0].constant()) return;
  const auto widest =
      std::max_element(partition.begin(), partition.end(),
                       [](const Interval& a, const Interval& b) { return a.width < b.width; });
  const double scale = responses(analysis, axis, *widest).maxCoeff();
  const Partition pieces = scale > 0 ? fittedToSource(analysis, axis, *widest,
                                                      accuracy * scale / sourceMargin, mostHalvings)
                                     : Partition();
  if (!pieces.empty()) partition.insert(partition.erase(widest), pieces.begin(), pieces.end());
}

}  // namespace

Mesh startingMesh(const std::vector<Sketch>& fields, const MeshOptions& options) {
  const Rectangle& domain = fields[0].coefficients.domain->frame();
  MeshOptions start;
  start.type = MeshType::P;
  start.degree = startingDegree;
  for (const Axis axis : allAxes) {
    std::vector<double> known = options.breakpoints[axis];
    for (const Side side : sidesAcross(axis)) known.push_back(positionOf(side, domain));
    start.breakpoints[axis] = branchPoints(fields, axis, known);
    start.breakpoints[axis].back() = known.back();
  }
  return layerMesh(start, domain, {});
}

Mesh firstProductMesh(const Analysis& analysis, const MeshOptions& options, double accuracy) {
  const Sizing sizing(analysis, accuracy);
  const Mesh start = startingMesh(analysis.fields, options);
  PerAxis<Partition> partitions;
  for (const Axis axis : allAxes) {
    Partition& partition = partitions[axis] = start[axis];
    for (Interval& interval : partition)
      interval.degree = sizing.bulkDegree({0,
                                           {{axis == Axis::X ? interval : start[Axis::X][0],
                                             axis == Axis::Y ? interval : start[Axis::Y][0]}}});
    for (const Side side : sidesAcross(axis)) {
      const double width = (isUpper(side) ? start[axis].back() : start[axis].front()).width;
      if (!analysis.patchwork->periodic()[axis])
        addBands(bandsAt(side, analysis, sizing, accuracy), isUpper(side),
                 (start[axis].size() == 1 ? roomForBoth : roomForOne) * width, partition);
    }
    fitToSource(analysis, axis, accuracy, partition);
  }
  return fitted(Mesh(partitions[Axis::X], partitions[Axis::Y]), *analysis.patchwork);
}

}  // namespace Stroma::detail
