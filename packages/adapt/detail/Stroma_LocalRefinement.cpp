#include "detail/Stroma_LocalRefinement.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "detail/Stroma_Bands.hpp"
#include "detail/Stroma_CellMap.hpp"
#include "detail/Stroma_Partitions.hpp"

namespace Stroma::detail {
namespace {

/// An element costs the sixth power of its degree, so beyond the first a cut is cheaper. Below the
/// second, the modes are too few to tell how smooth u is.
constexpr int highestDegree = 14;
constexpr int fewestToJudge = 6;
/// Modes that fall more slowly than this belong to a kink or a front, which a cut resolves sooner
/// than a degree does.
constexpr double slowestSmoothDecay = 0.55;
/// Modes that fall more slowly than this show nothing of u but that it is not resolved.
constexpr double flatDecay = 0.8;
/// No decay is trusted to be faster than the first. A degree rises by the second at most, or twice
/// that where they fall faster than the third.
constexpr double fastestDecay = 0.05;
constexpr int largestRaise = 6;
constexpr double fastDecay = 0.35;
/// A raise aims this much further, in the logarithm of the error.
constexpr double spareGain = 0.5;
/// The parts of an interval lose a degree if it is above this.
constexpr int highDegree = 11;
/// Upper modes that are this much larger at one end pile up there.
constexpr double pileUp = 3;
/// A tail this far below a neighbour's may show only that one's pollution.
constexpr double pollutionRatio = 300;

/// A defect is a layer that the polynomials cannot see, if it is this far above the tail across its
/// side, and the second above that along it.
constexpr double defectOverTailAcross = 30;
constexpr double defectOverTailAlong = 10;
/// Needles must leave an interval that is this much wider than they are.
constexpr double roomForNeedles = 4;
/// A neighbour this much thinner, along this share of a side, is a needle. If the layer outlasts
/// it, the next is the third times as thick, and is taken to hold the fourth number of widths.
constexpr double needleAspect = 12;
constexpr double largeShare = 0.3;
constexpr double widerNeedle = 3;
constexpr double widthsInWiderNeedle = 20;
/// A tail below this share of the cell's largest does not tell whether the layer goes on.
constexpr double minorTail = 0.1;
/// Just inside a side.
constexpr double nearSide = 0.999;

/// An unresolved front pollutes all around it. So while the error exceeds the first share of |u|,
/// only cells with the second share of it are believed.
constexpr std::array<std::pair<double, double>, 3> believedShares{
    {{0.02, 0.03}, {0.002, 0.003}, {0, 1e-4}}};
/// A step costs a whole solve, however little it adds, so it aims this much beyond the goal.
constexpr double boldness = 2;
/// Missed features come first, if they outweigh this share of all other errors. Their boxes may
/// miss the goal by the second factor.
constexpr double featuresFirst = 0.1;
constexpr double featureMargin = 5;

/// Decides for each cell: a needle, a cut, higher degrees, or nothing.
class LocalRefiner {
 public:
  LocalRefiner(const Cells& cells, const std::vector<Indicator>& indicators,
               const Analysis& analysis, const Aim& aim)
      : cells_(cells), indicators_(indicators), analysis_(analysis), aim_(aim) {}

  std::vector<Cell> refined() const {
    std::vector<Cell> result;
    for (long long number = 0; number < cells_.count(); ++number) {
      const PerAxis<Partition> pieces = piecesOf(number);
      for (const Interval& x : pieces[Axis::X]) {
        for (const Interval& y : pieces[Axis::Y])
          result.push_back({cells_[number].patch, {{x, y}}});
      }
    }
    return result;
  }

 private:
  PerAxis<Partition> piecesOf(long long number) const {
    const Cell cell = cells_[number];
    const Indicator& indicator = indicators_[number];
    PerAxis<Partition> pieces{{Partition{cell[Axis::X]}, Partition{cell[Axis::Y]}}};
    if (std::max({aim_.amplification * indicator.tail(), aim_.ofDefect * indicator.defect(),
                  indicator.tipError}) <= aim_.threshold)
      return pieces;
    if (cells_.patchwork().fanOf(cell.patch) == nullptr) {
      const PerAxis<double> halves = halfWidthsOf(cells_.patchwork(), cell);
      for (const Axis axis : allAxes) {
        pieces[axis] = withNeedles(cell, indicator, axis, cell[axis].halfWidth() / halves[axis]);
        if (pieces[axis].size() == 1) pieces[axis] = withWiderNeedle(number, axis, halves[axis]);
      }
    }
    double pollution = 0;
    for (const Contact& contact : cells_.contactsOf(number))
      pollution = std::max(
          pollution, contact.isWall() ? 0 : indicators_[contact.other].tail() / pollutionRatio);
    // A missed layer spoils the modes along it too.
    const bool getsNeedle = pieces[Axis::X].size() + pieces[Axis::Y].size() > 2;
    const double amplification =
        std::fmax(aim_.amplification, indicator.tipError / indicator.tail());
    for (const Axis axis : allAxes) {
      const Smoothness& smoothness = indicator.along[axis];
      if (pieces[axis].size() > 1 || smoothness.tail <= pollution) continue;
      if (const Partition better =
              resolved(cell[axis], smoothness, amplification * smoothness.tail);
          better.size() == 1 || !getsNeedle)
        pieces[axis] = better;
    }
    return pieces;
  }

  double layerWidthIn(const Cell& cell, Side side, const Indicator& indicator) const {
    const Patchwork& patchwork = cells_.patchwork();
    const CellMap map(patchwork, cell,
                      {normalOf(side) == Axis::X ? nearSide * outwardSign(side) : 0},
                      {normalOf(side) == Axis::Y ? nearSide * outwardSign(side) : 0});
    return layerWidthAt(
        analysis_.equations[static_cast<int>(indicator.field)].materialOf(patchwork, cell.patch),
        indicator.reaction, map.sites()[0], map.normal(0, side), patchwork.diameter());
  }

  /// `unit` is the change of the parameter for a unit of length.
  Partition withNeedles(const Cell& cell, const Indicator& indicator, Axis axis,
                        double unit) const {
    const Interval& interval = cell[axis];
    Partition pieces{interval};
    for (const Side side : sidesAcross(axis)) {
      const double size = indicator.defects[side];
      const double ofTails = std::max(defectOverTailAcross * indicator.along[axis].tail,
                                      defectOverTailAlong * indicator.along[other(axis)].tail);
      // Tails that are too small to be refined will never make way for the defect.
      const bool waits = size <= ofTails && aim_.amplification * indicator.tail() > aim_.threshold;
      if (size <= aim_.threshold / aim_.ofDefect || waits) continue;
      const double layer = unit * layerWidthIn(cell, side, indicator);
      const Bands bands = needlesFor({{layer}}, std::exp(-aim_.excess(aim_.ofDefect * size)));
      if (bands.empty() || interval.width < std::max(roomForNeedles * bands[0].reach,
                                                     layer * interval.degree * interval.degree))
        continue;
      std::vector<double> distances;
      for (auto band = bands.rbegin(); band != bands.rend(); ++band)
        distances.push_back(band->reach);
      Partition cut = splitFromEnd(pieces.back(), isUpper(side), distances);
      for (std::size_t i = 0; i < bands.size(); ++i)
        cut[isUpper(side) ? i + 1 : bands.size() - 1 - i].degree = bands[i].degree;
      pieces.pop_back();
      append(pieces, cut);
    }
    return pieces;
  }

  /// A layer may outlast its needles, if the data are wider than the equation would make it, or if
  /// it decays slowly.
  Partition withWiderNeedle(long long number, Axis axis, double halfWidth) const {
    const Cell cell = cells_[number];
    const Indicator& indicator = indicators_[number];
    const auto isFlat = [&](Axis a) {
      return indicator.along[a].decay(cell[a].degree) > flatDecay &&
             indicator.along[a].tail > minorTail * indicator.tail();
    };
    for (const Contact& contact : cells_.contactsOf(number)) {
      if (contact.isWall() || normalOf(contact.side) != axis || contact.share < largeShare)
        continue;
      const PerAxis<double> across = halfWidthsOf(cells_.patchwork(), cells_[contact.other]);
      const double needle = across[normalOf(contact.otherSide)];
      const double defect = indicator.defects[contact.side];
      const bool isNeedle = needleAspect * needle < halfWidth;
      if (!isNeedle || defect <= std::max(aim_.threshold / aim_.ofDefect, indicator.tail() / 2) ||
          defect < indicator.defects[opposite(contact.side)] ||
          !(isFlat(Axis::X) || isFlat(Axis::Y)))
        continue;
      Partition cut = splitFromEnd(cell[axis], isUpper(contact.side),
                                   {widerNeedle * needle / halfWidth * cell[axis].width});
      cut[isUpper(contact.side) ? 1 : 0].degree =
          degreeForDecay(widthsInWiderNeedle, std::exp(-aim_.excess(aim_.ofDefect * defect)));
      return cut;
    }
    return {cell[axis]};
  }

  Partition resolved(Interval interval, const Smoothness& smoothness, double error) const {
    if (error <= aim_.threshold) return {interval};
    const double decay = smoothness.decay(interval.degree);
    const double needed = std::ceil((aim_.excess(error) + spareGain) /
                                    -std::log(std::clamp(decay, fastestDecay, slowestSmoothDecay)));
    if ((decay < slowestSmoothDecay && interval.degree + needed <= highestDegree) ||
        interval.degree < fewestToJudge) {
      interval.degree += std::clamp(static_cast<int>(needed), 1,
                                    decay < fastDecay ? 2 * largestRaise : largestRaise);
      return {interval};
    }
    if (decay > flatDecay || interval.degree > highDegree)
      interval.degree = std::max(fewestToJudge, interval.degree - 1);

    const auto [less, more] = std::minmax(smoothness.lower, smoothness.upper);
    if (more <= pileUp * less) return splitEvenly(interval, 2);
    return splitFromEnd(interval, smoothness.upper > smoothness.lower,
                        {boxGrading * interval.width});
  }

  const Cells& cells_;
  const std::vector<Indicator>& indicators_;
  const Analysis& analysis_;
  const Aim& aim_;
};

}  // namespace

Mesh refinedLocally(const Mesh& mesh, const Estimate& estimate, std::vector<Indicator> indicators,
                    const Analysis& analysis, double goal) {
  // Modes and defects along an axis on which nothing varies are only the pollution of errors across
  // it.
  for (Indicator& indicator : indicators) {
    if (!analysis.uniformAxis) break;
    indicator.along[*analysis.uniformAxis] = {};
    for (const Side side : sidesAcross(*analysis.uniformAxis)) indicator.defects[side] = 0;
  }
  if (estimate.largestMiss() >
      std::max(goal * estimate.scale, featuresFirst * estimate.measured())) {
    Mesh finer = withFeatures(mesh, estimate.missed, estimate.scale, goal);
    if (finer.unknowns() != mesh.unknowns()) return finer;
  }
  const auto* const believed = std::find_if(
      believedShares.begin(), believedShares.end() - 1,
      [&](const auto& rule) { return estimate.measured() > rule.first * estimate.scale; });
  Aim aim(estimate, indicators, goal / boldness, believed->second);
  return aim.pursue(mesh, [&] {
    return Mesh(Cells(mesh.cells().sharedPatchwork(),
                      LocalRefiner(mesh.cells(), indicators, analysis, aim).refined()));
  });
}

Mesh withFeatures(const Mesh& mesh, const std::vector<Feature>& features, double scale,
                  double goal) {
  const Patchwork& patchwork = mesh.cells().patchwork();
  Carver carver(mesh.cells().sharedPatchwork(), mesh.cells().all());
  for (const Feature& feature : features) {
    const double effect = feature.effect(scale);
    if (effect <= goal * scale || feature.isSection) continue;
    const Rectangle& box = feature.extent;
    const double longer = std::max(box.x1 - box.x0, box.y1 - box.y0);
    const double width = feature.isOnWall ? longer : std::min(box.x1 - box.x0, box.y1 - box.y0);
    Bands bands;
    for (double reach = width; reach < patchwork.diameter(); reach /= boxGrading)
      bands.insert(bands.begin(), {reach, ringDegree(featureMargin * goal * scale / effect)});
    if (patchwork.isCartesian(patchwork.inFan(feature.place).patch)) {
      const Cell core{0, {{between({box.x0, box.x1}, 0)[0], between({box.y0, box.y1}, 0)[0]}}};
      carver.addBoxes(core, bands);
      carver.addEdges(core);
      continue;
    }
    // It may lie across the seams of patches.
    const Place summit = patchwork.inFan(feature.place);
    std::set<int> done{summit.patch};
    carver.addBoxes(summit, bands);
    for (int i = 0; i < 4; ++i) {
      const std::optional<Place> place = patchwork.locate(
          {i < 2 ? box.x0 - width : box.x1 + width, i % 2 == 0 ? box.y0 - width : box.y1 + width});
      if (place && done.insert(place->patch).second) carver.addBoxes(*place, bands);
    }
  }
  return carver.mesh();
}

}  // namespace Stroma::detail
