#include "detail/Stroma_Refinement.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_LayerMesh.hpp"
#include "detail/Stroma_Partitions.hpp"

namespace Stroma::detail {
namespace {

constexpr double grading = 0.25;
constexpr int lowestDegree = 6;
constexpr int highestDegree = 24;  // round-off grows like W⁴
constexpr int largestRaise = 6;
constexpr double slowDecay = 0.6;  // above it, a split gains more than degrees do

/// Decides for each interval of one axis: a needle, levels, halves, a higher degree, or nothing.
/// An indicator far below its neighbour's is left for later, as it may show only that one's
/// pollution.
class AxisRefiner {
 public:
  struct Sizes {
    double threshold;  ///< errors above this are dealt with,
    double target;     ///< with the aim of reaching this
    PerAxis<double> largestTail;
    double amplification;  ///< the error that a tail of 1 stands for
  };

  AxisRefiner(const Estimate& estimate, const Coefficients& coefficients, Axis axis, Sizes sizes)
      : estimate_(estimate),
        defects_(estimate.defects[axis]),
        smoothness_(estimate.smoothness[axis]),
        coefficients_(coefficients),
        axis_(axis),
        sizes_(sizes) {}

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

  /// The logarithm of the factor by which an error must fall.
  double excess(double error) const { return std::log(std::max(error / sizes_.target, 2.0)); }

  /// A defect far above the tails is something that the polynomials cannot see: a layer if the
  /// interval is wide, and otherwise a singular point.
  Partition splitAtDefects(const Interval& interval, int i) const {
    Partition pieces{interval};
    for (const bool upperEnd : {false, true}) {
      const int point = upperEnd ? i + 1 : i;
      const double size = defect(point);
      if (size <=
          std::max({sizes_.threshold, sizes_.largestTail[other(axis_)], 30 * tail(point - 1),
                    30 * tail(point), defect(point - 1) / 3, defect(point + 1) / 3})) {
        continue;
      }
      const double decayLengths = excess(size) + 3;
      const Coordinate end = upperEnd ? interval.upper : interval.lower;
      // Just inside the interval, as a may jump at its end.
      const double inset = std::min(1e-14 * std::abs(end.anchor), interval.width / 2);
      const double layer = coefficients_.layerWidth(axis_, shifted(end, upperEnd ? -inset : inset));
      const double width = decayLengths * layer;
      Partition cut{pieces.back()};
      if (interval.width > std::max(4 * width, layer * interval.degree * interval.degree)) {
        cut = splitFromEnd(pieces.back(), upperEnd, {width});
        (upperEnd ? cut.back() : cut.front()).degree =
            std::clamp(static_cast<int>(3 + 0.6 * decayLengths), lowestDegree, 14);
      } else if (size > 10 * std::max(sizes_.largestTail[Axis::X], sizes_.largestTail[Axis::Y])) {
        cut = graded(pieces.back(), upperEnd,
                     isAtJump(end) ? levelsAtJump(pieces.back()) : levelsFor(size));
      }
      pieces.pop_back();
      append(pieces, cut);
    }
    return pieces;
  }

  Partition resolved(Interval interval, const Smoothness& smoothness) const {
    const double error = sizes_.amplification * smoothness.tail;
    if (error <= sizes_.threshold) return {interval};
    if (smoothness.decay < slowDecay && interval.degree < highestDegree) {
      const double needed = std::ceil(excess(error) / -std::log(std::max(smoothness.decay, 0.05)));
      interval.degree = std::min(
          interval.degree + std::clamp(static_cast<int>(needed), 2, largestRaise), highestDegree);
      return {interval};
    }
    const auto [less, more] = std::minmax(smoothness.lower, smoothness.upper);
    return more > 2 * less ? graded(interval, smoothness.upper > smoothness.lower, levelsFor(error))
                           : splitEvenly(interval, 2);
  }

  /// Each level gains about a decade at a corner.
  int levelsFor(double error) const { return excess(error) > std::log(100.0) ? 2 : 1; }

  bool isAtJump(Coordinate end) const {
    return std::any_of(estimate_.jumps.begin(), estimate_.jumps.end(), [&](const Point& jump) {
      return (axis_ == Axis::X ? jump.x : jump.y) - end == 0;
    });
  }

  /// The error at a jump stays of order 1, so the levels needed follow from the Gauge's weight.
  int levelsAtJump(const Interval& interval) const {
    const double finest = 2 * estimate_.jumpRadius * std::sqrt(sizes_.target / estimate_.scale);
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
          std::max(lowestDegree, interval.degree - drop);
    }
    return pieces;
  }

  const Estimate& estimate_;
  const std::vector<double>& defects_;
  const std::vector<Smoothness>& smoothness_;
  const Coefficients& coefficients_;
  Axis axis_;
  Sizes sizes_;
};

}  // namespace

Mesh startingMesh(const Problem& problem, const MeshOptions& options) {
  const Coefficients coefficients(problem);
  validate(options, problem.domain);
  MeshOptions start;
  start.type = MeshType::P;
  start.degree = 8;
  for (const Axis axis : allAxes) {
    std::vector<double> known = options.breakpoints[axis];
    for (const Side side : sidesAcross(axis)) known.push_back(positionOf(side, problem.domain));
    start.breakpoints[axis] = branchPoints(coefficients, Loads(problem), axis, known);
    start.breakpoints[axis].back() = known.back();
  }
  return layerMesh(start, problem.domain, {});
}

Mesh refined(const Mesh& mesh, const Estimate& estimate, const Coefficients& coefficients,
             double goal) {
  PerAxis<double> tails;
  for (const Axis axis : allAxes) {
    for (const Smoothness& s : estimate.smoothness[axis])
      tails[axis] = std::max(tails[axis], s.tail);
  }
  const double largestTail = std::max(tails[Axis::X], tails[Axis::Y]);
  const double error = estimate.relative() * estimate.scale;
  const double target = goal * estimate.scale / 2;
  AxisRefiner::Sizes sizes{
      std::clamp(target, 0.01 * error, 0.2 * error), target, tails,
      largestTail > 0 ? std::max(1.0, 1.5 * estimate.difference / largestTail) : 1};
  const auto refine = [&] {
    return Mesh(AxisRefiner(estimate, coefficients, Axis::X, sizes)(mesh[Axis::X]),
                AxisRefiner(estimate, coefficients, Axis::Y, sizes)(mesh[Axis::Y]));
  };
  Mesh result = refine();
  if (result.unknowns() > mesh.unknowns() || largestTail == 0) return result;
  // The error is a defect that no needle explains, so the roughest intervals answer for it.
  sizes.amplification = error / largestTail;

  return refine();
}

}  // namespace Stroma::detail
