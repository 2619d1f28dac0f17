#include "detail/Stroma_IntervalRule.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Bands.hpp"
#include "detail/Stroma_Partitions.hpp"

namespace Stroma::detail {
namespace {

/// Below this degree, the modes are too few to tell how smooth u is.
constexpr int fewestToJudge = 6;
/// Modes that fall more slowly than this belong to a kink or a front, which is no pole.
constexpr double slowestSmoothDecay = 0.55;
/// No decay is trusted to be faster than this,
constexpr double fastestDecay = 0.05;
/// nor to go on for a gain of more than this logarithm.
constexpr double largestGain = 9;
/// Upper modes that are this much larger at one end pile up there.
constexpr double pileUp = 3;
/// The faces and the terms of a piece cost as much as so many more modes would.
constexpr int modesOfOverhead = 20;

/// The top two modes are measured, so a degree may fall by as much.
constexpr int largestDrop = 2;
/// Below this degree a cell saves little, and least squares passes its error on to the neighbours.
constexpr int lowestAfterDrop = 5;

double trustedDecay(const Interval& interval, const Smoothness& smoothness) {
  return std::clamp(smoothness.decay(interval.degree), fastestDecay, slowestSmoothDecay);
}

/// In the plane of the reference interval.
Planar poleOf(const Smoothness& smoothness, double decay) {
  const double major = (1 / decay + decay) / 2;
  const double minor = (1 / decay - decay) / 2;
  // At each end, the upper modes are inversely as its distance from the pole.
  const double ends = smoothness.lower + smoothness.upper;
  const double cosine =
      ends > 0 ? std::clamp(major * (smoothness.upper - smoothness.lower) / ends, -1.0, 1.0) : 0;
  return {major * cosine, minor * std::sqrt(1 - cosine * cosine)};
}

Partition cutTowards(const Interval& interval, bool upperEnd) {
  return splitFromEnd(interval, upperEnd, {boxGrading * interval.width});
}

/// For modes that show only that u is not resolved, and on which side.
Partition cutBlindly(Interval interval, const Smoothness& smoothness) {
  if (smoothness.isFlat(interval.degree))
    interval.degree = std::max(fewestToJudge, interval.degree - 1);
  const auto [less, more] = std::minmax(smoothness.lower, smoothness.upper);
  return more > pileUp * less ? cutTowards(interval, smoothness.upper > smoothness.lower)
                              : splitEvenly(interval, 2);
}

}  // namespace

Partition IntervalRule::finer(Interval interval, const Smoothness& smoothness, double gain) const {
  const double decay = trustedDecay(interval, smoothness);
  gain = std::min(gain, largestGain);
  if (interval.degree < fewestToJudge) {
    interval.degree +=
        std::min(static_cast<int>(std::ceil(gain / -std::log(decay))), fewestToJudge);
    return {interval};
  }
  if (decay == slowestSmoothDecay) return cutBlindly(interval, smoothness);

  const Planar pole = poleOf(smoothness, decay);
  const double fall = gain - (interval.degree + 1) * std::log(decay);  // from the first mode on
  Partition best = cutBlindly(interval, smoothness);
  double leastCost = HUGE_VAL;
  for (Partition pieces : {Partition{interval}, splitEvenly(interval, 2),
                           cutTowards(interval, false), cutTowards(interval, true)}) {
    double cost = 0;
    double from = -1;
    for (Interval& piece : pieces) {
      const double to = from + 2 * piece.width / interval.width;
      const double logRate =
          std::acosh((lengthOf(pole - from) + lengthOf(pole - to)) / (to - from));
      piece.degree = std::max(lowestAfterDrop, static_cast<int>(std::ceil(fall / logRate)) - 1);
      cost += piece.degree > highestDegree ? HUGE_VAL
                                           : std::pow(piece.degree + modesOfOverhead, powerOfCost);
      from = to;
    }
    if (cost < leastCost) best = std::move(pieces);
    leastCost = std::min(leastCost, cost);
  }
  return best;
}

Interval leaner(Interval interval, const Smoothness& smoothness, double loss) {
  const double drop =
      std::min<double>(loss / -std::log(trustedDecay(interval, smoothness)), largestDrop);
  if (drop >= 1 && interval.degree > lowestAfterDrop)
    interval.degree = std::max(lowestAfterDrop, interval.degree - static_cast<int>(drop));
  return interval;
}

}  // namespace Stroma::detail
