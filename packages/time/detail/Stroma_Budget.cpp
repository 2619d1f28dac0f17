#include "detail/Stroma_Budget.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "detail/Stroma_Comparison.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Matrix.hpp"

namespace Stroma::detail {
namespace {

/// A run goes back at most so many times.
constexpr int mostTries = 5;
/// It goes back only while each try lowers the error by this factor.
constexpr double leastGain = 1.3;
/// Below this, an error that has not fallen is taken for round-off.
constexpr double nearRoundOff = 1e-9;

/// The rules then tighten by twice the excess, within these bounds.
constexpr std::array tightening{3.0, 300.0};
/// An error that piles up evenly is followed to the end of the run, up to this factor.
constexpr double longestProjection = 20;

/// The first time, it is rather the trust that a rough start is forgotten which is cut, within
/// these bounds.
constexpr std::array lessTrust{2.0, 100.0};

/// A field that stays this far below the size that its errors were measured against gets its own.
constexpr double overratedSize = 3;

/// A tolerance that must fall is made stricter still by this factor, so that it lasts.
constexpr double reserve = 2;

}  // namespace

Budget::Budget(double tolerance, std::vector<double> scales)
    : tolerance_(tolerance),
      scales_(std::move(scales)),
      largest_(scales_),
      glimpsed_(scales_),
      expected_(scales_),
      floors_(scales_.size()),
      fallbacks_(scales_.size(), limits::smallestScale),
      isShrunk_(scales_.size()) {
  sizeUp();
}

void Budget::sizeUp() {
  sizes_ = largest_;
  entries(sizes_) = entries(sizes_).max(shareOfExpected * entries(expected_)).max(entries(floors_));
  // One that nothing was expected of has no size of its own at the moment that it appears. The
  // steps that were taken back have seen further.
  entries(glimpsed_) = entries(glimpsed_).max(entries(largest_));
  for (std::size_t i = 0; i < sizes_.size(); ++i) {
    if (expected_[i] > 0) continue;
    sizes_[i] = std::max(glimpsed_[i], (glimpsed_[i] == 0 ? 1 : vanishingShare) * fallbacks_[i]);
  }
}

std::vector<double> Budget::leastScales() const {
  std::vector<double> scales = largest_;
  for (std::size_t i = 0; i < scales.size(); ++i)
    scales[i] = std::max({scales[i], floors_[i], isShrunk_[i] ? vanishingShare * sizes_[i] : 0});
  return scales;
}

double Budget::growth() const {
  return (entries(expected_) > 0).select(entries(largest_) / entries(expected_), 0).maxCoeff();
}

void Budget::setLargest(std::vector<double> largest) {
  largest_ = std::move(largest);
  sizeUp();
}

void Budget::expect(const std::vector<double>& sizes) {
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    if (!isShrunk_[i]) expected_[i] = std::max(sizes[i], scales_[i]);
  }
  sizeUp();
}

void Budget::expectAtEnd(const std::vector<double>& sizes) {
  entries(floors_) = vanishingShare * entries(sizes);
  sizeUp();
}

void Budget::setFallbacks(std::vector<double> sizes) {
  fallbacks_ = std::move(sizes);
  sizeUp();
}

bool Budget::tightensTo(double tolerance) {
  if (tolerance >= this->tolerance()) return false;
  strictness_ = reserve * tolerance_ / tolerance;
  return true;
}

bool Budget::shrinksSizes() {
  bool shrinks = false;
  for (std::size_t i = 0; i < sizes_.size(); ++i) {
    if (largest_[i] == 0 || overratedSize * std::max(largest_[i], floors_[i]) > sizes_[i] ||
        (isShrunk_[i] && largest_[i] < vanishingShare * sizes_[i]))
      continue;
    expected_[i] = std::max(largest_[i], std::pow(vanishingShare, 2) * sizes_[i]) / shareOfExpected;
    isShrunk_[i] = shrinks = true;
  }
  return shrinks;
}

bool Budget::tightens(const Excess& excess) {
  if (tries_ == mostTries) return false;
  hasResized_ = excess.isAtOutput && shrinksSizes();
  const double factor = excess.error / tolerance_;
  // Stricter rules need not have reached the mesh yet, so they get a second chance.
  const bool gains = hasResized_ || leastGain * factor < lastExcess_;
  if (!gains && (std::exchange(hasStalled_, true) || !(excess.error > nearRoundOff))) return false;
  ++tries_;
  if (hasResized_) return true;
  lastExcess_ = excess.isAtOutput ? factor : HUGE_VAL;
  const double projection = excess.isRough ? 1 : std::min(excess.projection, longestProjection);
  const bool blamesStart = excess.isRough && trust_ == 1;
  strictness_ *= blamesStart ? tightening[0]
                             : std::clamp(2 * factor * projection, tightening[0], tightening[1]);
  if (excess.isRough)
    trust_ /= std::clamp(blamesStart ? std::sqrt(factor) : 0, lessTrust[0], lessTrust[1]);
  return true;
}

void Budget::forgetExcess() {
  lastExcess_ = HUGE_VAL;
  hasStalled_ = false;
}

}  // namespace Stroma::detail
