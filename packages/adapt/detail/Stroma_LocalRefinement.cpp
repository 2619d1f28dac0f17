#include "detail/Stroma_LocalRefinement.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "detail/Stroma_Bands.hpp"
#include "detail/Stroma_CellMap.hpp"
#include "detail/Stroma_IntervalRule.hpp"
#include "detail/Stroma_Partitions.hpp"

namespace Stroma::detail {
namespace {

/// A step aims this much further, in the logarithm of the error.
constexpr double spareGain = 0.5;
/// A degree falls only as far as leaves its error this much below the target.
constexpr double roomAfterDrop = 2;
/// A tail this far below a neighbour's may show only that one's pollution.
constexpr double pollutionRatio = 300;

/// A defect is a layer that the polynomials cannot see, if it is this far above the tail across its
/// side.
constexpr double defectOverTailAcross = 30;
/// It must also be this far above the tail along that side.
constexpr double defectOverTailAlong = 10;
/// Needles must leave an interval that is this much wider than they are.
constexpr double roomForNeedles = 4;
/// Just inside a side.
constexpr double nearSide = 0.999;

/// An unresolved front pollutes all around it, by about the square of its error. So a cell is
/// believed only if its error exceeds that, or this share of the largest.
constexpr double believedShare = 0.03;
/// A step costs a whole solve, however little it adds, so it aims this much beyond the goal.
constexpr double boldness = 1.4;
/// Missed features come first, if they outweigh this share of all other errors.
constexpr double featuresFirst = 0.1;
/// The boxes round a missed feature may miss the goal by this factor.
constexpr double featureMargin = 5;

/// Low degrees cannot follow the lines of a tensor, and so lock: two solutions then differ by so
/// many times their upper modes. No cut helps, but so many more degrees do.
constexpr double lockedOverTail = 30;
constexpr int degreesToUnlock = 4;

bool isLocked(const Estimate& estimate, const std::vector<Indicator>& indicators,
              const Equations& equations) {
  return equations.size() == 1 && equations[0].materials[0].whole &&
         estimate.amplification > lockedOverTail &&
         std::all_of(indicators.begin(), indicators.end(), [&](const Indicator& one) {
           return lockedOverTail * one.tail() < estimate.difference;
         });
}

/// Decides for each cell: a needle, a cut, other degrees, or nothing.
class LocalRefiner {
 public:
  LocalRefiner(const Cells& cells, const std::vector<Indicator>& indicators,
               const Analysis& analysis, const Aim& aim, bool mayLower)
      : cells_(cells),
        indicators_(indicators),
        analysis_(analysis),
        aim_(aim),
        mayLower_(mayLower) {}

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
    if (aim_.ofDefect * indicator.defect() > aim_.threshold &&
        cells_.patchwork().fanOf(cell.patch) == nullptr) {
      const PerAxis<double> halves = halfWidthsOf(cells_.patchwork(), cell);
      for (const Axis axis : allAxes) {
        pieces[axis] = withNeedles(cell, indicator, axis, cell[axis].halfWidth() / halves[axis]);
      }
    }
    double pollution = 0;
    for (const Contact& contact : cells_.contactsOf(number))
      pollution = std::max(
          pollution, contact.isWall() ? 0 : indicators_[contact.other].tail() / pollutionRatio);
    const bool getsNeedle = pieces[Axis::X].size() + pieces[Axis::Y].size() > 2;
    const double amplification =
        std::fmax(aim_.amplification, indicator.tipError / indicator.tail());
    for (const Axis axis : allAxes) {
      const Smoothness& smoothness = indicator.along[axis];
      const double error = amplification * smoothness.tail;
      if (pieces[axis].size() > 1) continue;
      if (mayLower_ && error < aim_.target)
        pieces[axis] = {
            leaner(cell[axis], smoothness, std::log(aim_.target / (roomAfterDrop * error)))};
      if (error <= aim_.threshold || smoothness.tail <= pollution) continue;
      // A missed layer spoils the modes along it too, but no more than those across it.
      const bool isSpoilt = getsNeedle && smoothness.tail <= indicator.along[other(axis)].tail;
      if (const Partition better =
              (analysis_.equations.flow() ? ruleOfFlow : ruleOfCell)
                  .finer(cell[axis], smoothness, aim_.excess(error) + spareGain);
          better.size() == 1 || !isSpoilt)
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

  const Cells& cells_;
  const std::vector<Indicator>& indicators_;
  const Analysis& analysis_;
  const Aim& aim_;
  bool mayLower_;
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
  if (isLocked(estimate, indicators, analysis.equations)) {
    std::vector<Cell> cells = mesh.cells().all();
    for (Cell& cell : cells) {
      for (Interval& interval : cell.box.values)
        interval.degree = std::max(
            interval.degree, std::min(interval.degree + degreesToUnlock, ruleOfCell.highestDegree));
    }
    if (Mesh higher(Cells(mesh.cells().sharedPatchwork(), cells));
        higher.unknowns() > mesh.unknowns())
      return higher;
  }
  Aim aim(estimate, indicators, goal / boldness,
          std::min(believedShare, estimate.measured() / estimate.scale));
  const auto refine = [&] {
    return Mesh(
        Cells(mesh.cells().sharedPatchwork(),
              LocalRefiner(mesh.cells(), indicators, analysis, aim, estimate.isPreview).refined()));
  };
  return estimate.isPreview ? refine() : aim.pursue(mesh, refine);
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
