#include "detail/product/Stroma_AxisRefinement.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Layers.hpp"
#include "detail/Stroma_Partitions.hpp"

namespace Stroma::detail {
namespace {

constexpr double grading = 0.25;
constexpr int lowestOnAxis = 6;
constexpr int highestOnAxis = 24;  // round-off grows like W⁴
constexpr int largestRaiseOnAxis = 6;
constexpr double slowDecayOnAxis = 0.6;  // above it, a split gains more than degrees do

constexpr double leastShare = 0.01;  ///< see Aim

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
          std::max({tail(i - 1) / 10, tail(i + 1) / 10, isSplit(i - 1) ? defect(i) / 3 : 0,
                    isSplit(i + 1) ? defect(i + 1) / 3 : 0});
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
      if (size <= std::max({aim_.threshold, aim_.largestTail[other(axis_)], 30 * tail(point - 1),
                            30 * tail(point), defect(point - 1) / 3, defect(point + 1) / 3})) {
        continue;
      }
      const double decayLengths = aim_.excess(size) + 3;
      const Coordinate end = upperEnd ? interval.upper : interval.lower;
      // Just inside the interval, as a may jump at its end.
      const double inset = std::min(1e-14 * std::abs(end.anchor), interval.width / 2);
      const double layer = layerWidth(coefficients_, *coefficients_.domain,
                                      {0, upperEnd ? upperSide(axis_) : lowerSide(axis_),
                                       shifted(end, upperEnd ? -inset : inset)});
      const double width = decayLengths * layer;
      Partition cut{pieces.back()};
      if (interval.width > std::max(4 * width, layer * interval.degree * interval.degree)) {
        cut = splitFromEnd(pieces.back(), upperEnd, {width});
        (upperEnd ? cut.back() : cut.front()).degree =
            std::clamp(static_cast<int>(3 + 0.6 * decayLengths), lowestOnAxis, 14);
      } else if (size > 10 * std::max(aim_.largestTail[Axis::X], aim_.largestTail[Axis::Y])) {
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
    if (error <= aim_.threshold) return {interval};
    if (smoothness.decay(interval.degree) < slowDecayOnAxis && interval.degree < highestOnAxis) {
      const double needed = std::ceil(aim_.excess(error) /
                                      -std::log(std::max(smoothness.decay(interval.degree), 0.05)));
      interval.degree =
          std::min(interval.degree + std::clamp(static_cast<int>(needed), 2, largestRaiseOnAxis),
                   highestOnAxis);
      return {interval};
    }
    const auto [less, more] = std::minmax(smoothness.lower, smoothness.upper);
    return more > 2 * less ? graded(interval, smoothness.upper > smoothness.lower, levelsFor(error))
                           : splitEvenly(interval, 2);
  }

  /// Each level gains about a decade at a corner.
  int levelsFor(double error) const { return aim_.excess(error) > std::log(100.0) ? 2 : 1; }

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
      const double room = gap > 0 ? gap / 2 : 1e-3 * (high - low);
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
             0.4 * std::min(interval.lower - around.lower, around.upper - interval.upper);
    };
    return std::count_if(mesh[axis].begin(), mesh[axis].end(), isAdrift) >= 8;
  });
}

}  // namespace Stroma::detail
