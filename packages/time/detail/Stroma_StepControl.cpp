#include "detail/Stroma_StepControl.hpp"

#include <algorithm>
#include <cmath>

namespace Stroma::detail {

namespace {

/// A step is taken back if its error is so many times what is allowed.
constexpr double rejectedError = 4;
/// From so many times what is allowed, the next step is shortened.
constexpr double toleratedError = 1.5;

/// New steps aim at this share of the length that would be just allowed.
constexpr double stepSafety = 0.95;

/// Less growth does not repay a factorisation. More would extrapolate too far, and so amplify the
/// noise in the earlier solutions, the more so at a high order.
constexpr double leastGrowth = 1.9;
constexpr std::array<double, 6> mostGrowth{0, 4, 4, 3, 2.4, 2};  // by the order
/// Each order takes so many steps to forget the noise of one change, which the next would amplify.
constexpr std::array shortestStretch{0, 3, 4, 5, 8, 13};
constexpr double leastGrowthWithOrder = 1.3;
constexpr double leastShrinking = 0.65;
constexpr double mostShrinking = 0.1;
constexpr double shrinkingAtFailure = 0.25;

/// Periodic data would let the step grow and shrink in every period. Each such mistake doubles the
/// wait.
constexpr int firstPatience = 8;
constexpr int mostPatience = 256;

/// From this order on, the richer march lets a mode grow that turns by more than this angle in a
/// step. A step may exceed that by the factor before it is shortened.
constexpr int leastUnstableOrder = 3;
constexpr double stableAngle = 0.7;
constexpr double toleratedExcess = 1.4;

/// A step is fitted to a time within so many steps, unless it misses that by round-off.
constexpr double fittedSteps = 3;
constexpr double roundOffInSteps = 1e-7;
/// It may grow by this factor for that, or times at uneven gaps would shorten it again and again.
constexpr double mostStretching = 1.15;

}  // namespace

double StepControl::longestStable(int order) const {
  return order < leastUnstableOrder ? HUGE_VAL : stableAngle / frequency_;
}

double StepControl::lengthTowards(double distance, double longest, double frequency) {
  frequency_ = frequency;
  if (length_ > toleratedExcess * longestStable(order_))
    longest = std::min(longest, longestStable(order_));
  if (length_ > longest * (1 + roundOffInSteps)) change(order_, longest / length_);
  const auto stepsOf = [&](double length) {
    return std::max(1.0, std::ceil(distance / length - roundOffInSteps));
  };
  if (std::exchange(isNew_, false)) {
    length_ = distance / stepsOf(length_);
  } else if (stepsOf(length_) <= fittedSteps) {
    length_ = distance / stepsOf(std::clamp(longest, length_, mostStretching * length_));
  }
  return length_;
}

bool StepControl::accepts(const Errors& errors) { return errors[1] <= rejectedError; }

std::pair<int, double> StepControl::bestFor(const Errors& errors) const {
  std::pair best(order_, 0.0);
  for (int order = std::max(1, order_ - 1); order <= std::min(mostOrder_, order_ + 1); ++order) {
    const double factor = stepSafety * std::pow(errors[order - order_ + 1], -1.0 / (order + 1));
    // Where any order allows the most growth, the higher is what later steps will need.
    const double growth = std::min({factor, mostGrowth[order], longestStable(order) / length_});
    if (growth >= best.second) best = {order, growth};
  }
  return best;
}

void StepControl::afterSuccess(const Errors& errors, bool isAtFront) {
  if (isAtFront) patience_ = 0;
  if (isAtFront && order_ != orderAtFront && std::isfinite(errors[order_ < orderAtFront ? 2 : 0]))
    return change(orderAtFront, 1);
  failures_ = 0;
  for (std::size_t i = 0; i < errors.size(); ++i)
    worst_[i] = held_ == 0 || std::isinf(worst_[i]) ? errors[i] : std::max(worst_[i], errors[i]);
  // A change disturbs the errors until the formula has forgotten it.
  if (++held_ > order_ && errors[1] > toleratedError) return afterError(errors);
  if (held_ < shortestStretch[order_] + patience_) return;
  const auto [order, factor] = bestFor(worst_);
  held_ = 0;
  // One order more pays by itself at the start, where the next steps will be far longer.
  if (factor <
      (isAtFront || (order > order_ && patience_ == 0) ? leastGrowthWithOrder : leastGrowth))
    return;
  if (std::exchange(hasGrown_, true)) patience_ /= 2;
  change(order, factor);
}

void StepControl::afterError(const Errors& errors) {
  noteSetback();
  const auto [order, factor] = bestFor(errors);
  // Errors that come again are those of data that are not smooth.
  change(++failures_ > 2 ? 1 : order, std::clamp(factor, mostShrinking, leastShrinking));
}

void StepControl::afterFailure() {
  noteSetback();
  change(++failures_ > 2 ? 1 : order_, shrinkingAtFailure);
}

void StepControl::afterPeak() {
  noteSetback();
  change(order_, 0.5);
}

void StepControl::noteSetback() {
  if (std::exchange(hasGrown_, false))
    patience_ = std::clamp(2 * patience_, firstPatience, mostPatience);
}

void StepControl::change(int order, double factor) {
  order_ = order;
  length_ *= factor;
  held_ = 0;
  isNew_ = true;
}

}  // namespace Stroma::detail
