#include "detail/product/Stroma_AxisRefinement.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Bands.hpp"
#include "detail/Stroma_IntervalRule.hpp"
#include "detail/Stroma_Layers.hpp"
#include "detail/Stroma_Partitions.hpp"

namespace Stroma::detail {
namespace {

/// The ratio of successive intervals towards a singular point.
constexpr double grading = 0.25;
/// Each of those gains about a decade, so an error that must fall by more than this gets two.
constexpr double gainOfTwoLevels = 100;
/// No piece gets a lower degree.
constexpr int lowestOnAxis = 6;
/// See Aim.
constexpr double leastShare = 0.01;
/// A tail this far below a neighbour's may show only that one's pollution.
constexpr double pollutionByTail = 10;
/// So may a tail this far below a defect nearby.
constexpr double pollutionByDefect = 3;
/// A defect this far above the tails beside it is something that the polynomials cannot see.
constexpr double defectOverNearTail = 30;
/// In a narrow interval, such a defect must also exceed all tails by this factor.
constexpr double defectOverAnyTail = 10;
/// A needle is this many widths deeper than the defect needs to decay.
constexpr double spareWidthsOnAxis = 3;
/// A needle must leave an interval that is this much wider than itself.
constexpr double roomForNeedle = 4;
/// A needle's degree rises with its depth, at this rate.
constexpr double degreesPerWidth = 0.6;
/// A deeper needle gains less from a higher degree than from a later cut.
constexpr int highestInNeedle = 14;
/// An end is seen from this share of its position inside, as a may jump there.
constexpr double insideEnd = 1e-14;
/// No cut is made within this share of a strip's width from its edge.
constexpr double sameEdge = 1e-3;
/// An interval follows a front if it is narrower than this share of its distance from all planned
/// lines. So many along each axis show a curved one.
constexpr double adriftShare = 0.4;
constexpr int intervalsOfFront = 8;

/// Decides for each interval of one axis: a needle, levels, halves, a higher degree, or nothing.
/// An indicator far below its neighbour's is left for later, as it may show only that one's
/// pollution.
class AxisRefiner {
 public:
  AxisRefiner(const Mesh& mesh, const Estimate& estimate, const std::vector<Indicator>& indicators,
              const Coefficients& coefficients, Axis axis, const Aim& aim)
      : estimate_(estimate),
        defects_(mesh[axis].size() + 1),
        smoothness_(mesh[axis].size()),
        coefficients_(coefficients),
        axis_(axis),
        aim_(aim) {
    for (long long cell = 0; cell < mesh.elements(); ++cell) {
      const int i = mesh.cells().indexOf(cell)[axis];
      smoothness_[i].include(indicators[cell].along[axis]);
      defects_[i] = std::max(defects_[i], indicators[cell].defects[lowerSide(axis)]);
      defects_[i + 1] = std::max(defects_[i + 1], indicators[cell].defects[upperSide(axis)]);
    }
  }

  Partition operator()(const Partition& partition) const {
    const auto count = static_cast<int>(partition.size());
    std::vector<Partition> pieces(count);
    for (int i = 0; i < count; ++i) pieces[i] = splitAtDefects(partition[i], i);
    const auto isSplit = [&](int i) { return i >= 0 && i < count && pieces[i].size() > 1; };

    Partition result;
    for (int i = 0; i < count; ++i) {
      const double pollution =
          std::max({tail(i - 1) / pollutionByTail, tail(i + 1) / pollutionByTail,
                    isSplit(i - 1) ? defect(i) / pollutionByDefect : 0,
                    isSplit(i + 1) ? defect(i + 1) / pollutionByDefect : 0});
      append(result, isSplit(i) || tail(i) < pollution ? pieces[i]
                                                       : resolved(partition[i], smoothness_[i]));
    }
    return result;
  }

 private:
  double defect(int point) const {
    return defects_[std::clamp(point, 0, static_cast<int>(defects_.size()) - 1)];
  }
  double tail(int i) const {
    return smoothness_[std::clamp(i, 0, static_cast<int>(smoothness_.size()) - 1)].tail;
  }

  /// A defect far above the tails is something that the polynomials cannot see: a layer if the
  /// interval is wide, and otherwise a singular point.
  Partition splitAtDefects(const Interval& interval, int i) const {
    Partition pieces{interval};
    for (const bool upperEnd : {false, true}) {
      const int point = upperEnd ? i + 1 : i;
      const double size = defect(point);
      if (size <= std::max({aim_.threshold, aim_.largestTail[other(axis_)],
                            defectOverNearTail * std::max(tail(point - 1), tail(point)),
                            std::max(defect(point - 1), defect(point + 1)) / pollutionByDefect})) {
        continue;
      }
      const double decayLengths = aim_.excess(size) + spareWidthsOnAxis;
      const Coordinate end = upperEnd ? interval.upper : interval.lower;

      const double inset = std::min(insideEnd * std::abs(end.anchor), interval.width / 2);
      const double layer = layerWidth(coefficients_, *coefficients_.domain,
                                      {0, upperEnd ? upperSide(axis_) : lowerSide(axis_),
                                       shifted(end, upperEnd ? -inset : inset)});
      const double width = decayLengths * layer;
      Partition cut{pieces.back()};
      if (interval.width >
          std::max(roomForNeedle * width, layer * interval.degree * interval.degree)) {
        cut = splitFromEnd(pieces.back(), upperEnd, {width});
        (upperEnd ? cut.back() : cut.front()).degree =
            std::clamp(static_cast<int>(lowestPlanned + degreesPerWidth * decayLengths),
                       lowestOnAxis, highestInNeedle);
      } else if (size > defectOverAnyTail *
                            std::max(aim_.largestTail[Axis::X], aim_.largestTail[Axis::Y])) {
        cut = graded(pieces.back(), upperEnd,
                     isAtJump(end) ? levelsAtJump(pieces.back()) : levelsFor(size));
      }
      pieces.pop_back();
      append(pieces, cut);
    }
    return pieces;
  }

  Partition resolved(Interval interval, const Smoothness& smoothness) const {
    const double error = aim_.amplification * smoothness.tail;
    return error <= aim_.threshold ? Partition{interval}
                                   : ruleOfRow.finer(interval, smoothness, aim_.excess(error));
  }

  int levelsFor(double error) const {
    return aim_.excess(error) > std::log(gainOfTwoLevels) ? 2 : 1;
  }

  bool isAtJump(Coordinate end) const {
    const std::vector<Point> jumps =
        estimate_.irregularities->pointsOf(Singularity::Cause::DataJump);
    return std::any_of(jumps.begin(), jumps.end(), [&](const Point& jump) {
      return (axis_ == Axis::X ? jump.x : jump.y) - end == 0;
    });
  }

  /// The error at a jump stays of order 1, so the levels needed follow from the WeightedNorm's
  /// weight.
  int levelsAtJump(const Interval& interval) const {
    const double finest =
        2 * estimate_.irregularities->jumpRadius * std::sqrt(aim_.target / estimate_.scale);
    return std::max(
        1, static_cast<int>(std::ceil(std::log(finest / interval.width) / std::log(grading))));
  }

  /// The degree falls towards the end, where errors weigh less.
  static Partition graded(const Interval& interval, bool upperEnd, int levels) {
    std::vector<double> cuts;
    for (int level = levels; level > 0; --level)
      cuts.push_back(std::pow(grading, level) * interval.width);
    Partition pieces = splitFromEnd(interval, upperEnd, cuts);
    for (int level = 0; level <= levels; ++level) {
      const int drop = level * std::max(2, levels * 2 / 3) / levels;
      pieces[upperEnd ? level : levels - level].degree =
          std::max(lowestOnAxis, interval.degree - drop);
    }
    return pieces;
  }

  const Estimate& estimate_;
  std::vector<double> defects_;
  std::vector<Smoothness> smoothness_;
  const Coefficients& coefficients_;
  Axis axis_;
  const Aim& aim_;
};

/// Cuts at the edges of a strip, and at growing distances from it.
void cutAround(double low, double high, Partition& partition) {
  const double length = partition.back().upper - partition.front().lower;
  for (double gap = 0; gap < length; gap = std::max(gap / grading, high - low)) {
    for (const double position : {low - gap, high + gap}) {
      const int i = locate(partition, position);
      const double room = gap > 0 ? gap / 2 : sameEdge * (high - low);
      if (position - partition[i].lower <= room || partition[i].upper - position <= room) continue;
      const Interval whole = partition[i];
      partition[i] = {position, whole.upper, whole.upper - position, whole.degree};
      partition.insert(partition.begin() + i,
                       {whole.lower, position, position - whole.lower, whole.degree});
    }
  }
}

}  // namespace

Mesh refinedAlongAxes(const Mesh& mesh, const Estimate& estimate,
                      const std::vector<Indicator>& indicators, const Coefficients& coefficients,
                      double goal) {
  Aim aim(estimate, indicators, goal, leastShare);
  return aim.pursue(mesh, [&] {
    PerAxis<Partition> partitions;
    for (const Axis axis : allAxes) {
      partitions[axis] =
          AxisRefiner(mesh, estimate, indicators, coefficients, axis, aim)(mesh[axis]);
      for (const Feature& feature : estimate.missed) {
        const bool crossesAxis =
            lengthOf(other(axis), feature.extent) == lengthOf(other(axis), mesh.domain());
        if (crossesAxis && feature.effect(estimate.scale) > aim.target)
          cutAround(positionOf(lowerSide(axis), feature.extent),
                    positionOf(upperSide(axis), feature.extent), partitions[axis]);
      }
    }
    return Mesh(partitions[Axis::X], partitions[Axis::Y]);
  });
}

bool chasesFront(const Mesh& mesh, const Mesh& start) {
  return std::all_of(allAxes.begin(), allAxes.end(), [&](Axis axis) {
    const auto isAdrift = [&](const Interval& interval) {
      const Interval& around = start[axis][locate(start[axis], interval.at(0))];
      return interval.width <
             adriftShare * std::min(interval.lower - around.lower, around.upper - interval.upper);
    };
    return std::count_if(mesh[axis].begin(), mesh[axis].end(), isAdrift) >= intervalsOfFront;
  });
}

}  // namespace Stroma::detail
