#include "detail/Stroma_Lookup.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <mutex>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Limits.hpp"

namespace Stroma::detail {

namespace {

/// In a table of at most so many turns, all are kinks: to follow each costs less than to find it.
constexpr std::size_t fewTurns = 40;

/// Else a kink turns this many times as much as the median of its neighbours, so many on each side.
constexpr double sharpTurn = 8;
constexpr std::size_t neighboursOfTurn = 6;

/// A point is on the line through its neighbours if it misses that by this share of the values.
constexpr double roundOffInTurn = 1e-14;

}  // namespace

std::optional<BadPair> firstBadPair(const std::vector<double>& pairs) {
  double way = 0;  // of the first step between two arguments
  bool hasJumped = false;
  for (std::size_t i = 0; i + 1 < pairs.size(); i += 2) {
    if (i / 2 == limits::tablePairs)
      return BadPair{
          i / 2, fmt::format("the table has more than the limit of {} pairs.", limits::tablePairs)};
    if (!std::isfinite(pairs[i]) || !std::isfinite(pairs[i + 1]))
      return BadPair{i / 2, "its numbers must be finite."};
    if (i == 0) continue;
    const double step = pairs[i] - pairs[i - 2];
    const double rise = pairs[i + 1] - pairs[i - 1];
    if (step == 0) {
      if (rise != 0 && std::exchange(hasJumped, true))
        return BadPair{i / 2,
                       fmt::format("the argument {} has a third value. A jump has two.", pairs[i])};
      continue;
    }
    hasJumped = false;
    if (!std::isfinite(rise / step))
      return BadPair{i / 2, fmt::format("the slope up to the argument {} is infinite. For a jump, "
                                        "give one argument twice.",
                                        pairs[i])};
    if (way == 0) way = step;
    if ((step > 0) != (way > 0))
      return BadPair{
          i / 2,
          fmt::format("the argument {} follows {}, but the arguments must all rise or all fall.",
                      pairs[i], pairs[i - 2])};
  }
  if (way == 0 && !hasJumped && pairs.size() > 2)
    return BadPair{1, "a table needs more than this one pair."};
  return std::nullopt;
}

Lookup::Lookup(const std::vector<double>& pairs) {
  if (pairs.size() < 4 || pairs.size() % 2 != 0)
    throw InputError(
        fmt::format("a table needs two or more pairs of an argument and a value, not {} numbers.",
                    pairs.size()));
  if (const std::optional<BadPair> bad = firstBadPair(pairs))
    throw InputError(fmt::format("in pair {}, {}", bad->index + 1, bad->reason));
  for (std::size_t i = 0; i < pairs.size(); i += 2) {
    const std::size_t pair = pairs[pairs.size() - 2] >= pairs[0] ? i : pairs.size() - 2 - i;
    if (i > 0 && pairs[pair] == arguments_.back() && pairs[pair + 1] == values_.back()) continue;
    arguments_.push_back(pairs[pair]);
    values_.push_back(pairs[pair + 1]);
  }
  findSlopes();
  findKinks();
}

Lookup::Lookup(std::vector<double> arguments, std::vector<double> values,
               std::vector<double> tangents)
    : arguments_(std::move(arguments)), values_(std::move(values)), tangents_(std::move(tangents)) {
  findSlopes();
}

void Lookup::findSlopes() {
  slopes_.resize(values_.size() + 1);
  for (std::size_t i = 1; i < values_.size(); ++i) {
    if (arguments_[i] > arguments_[i - 1])
      slopes_[i] = (values_[i] - values_[i - 1]) / (arguments_[i] - arguments_[i - 1]);
    jumps_ = jumps_ || (arguments_[i] == arguments_[i - 1] && values_[i] != values_[i - 1]);
  }
}

void Lookup::findKinks() {
  const std::size_t count = values_.size();
  const auto [least, largest] = valuesBetween(arguments_.front(), arguments_.back());
  std::vector<double> turns;
  for (std::size_t i = 0; i < count; ++i) {
    const double gap = std::min(i > 0 ? arguments_[i] - arguments_[i - 1] : HUGE_VAL,
                                i + 1 < count ? arguments_[i + 1] - arguments_[i] : HUGE_VAL);
    const double turn = std::abs(slopes_[i + 1] - slopes_[i]);
    turns.push_back(turn * gap > roundOffInTurn * std::max(-least, largest) ? turn : 0);
  }
  const bool areFew = count - std::count(turns.begin(), turns.end(), 0.0) <= fewTurns;
  std::vector<double> sorted = turns;
  std::sort(sorted.begin(), sorted.end());
  for (std::size_t i = 0; i < count; ++i) {
    std::vector<double> near(turns.data() + i - std::min(i, neighboursOfTurn),
                             turns.data() + std::min(count, i + neighboursOfTurn + 1));
    std::sort(near.begin(), near.end());
    // Rounded numbers leave many turns at 0, between others that are no kinks for that.
    const double usual = near[near.size() / 2] > 0 ? near[near.size() / 2] : sorted[count * 3 / 4];
    const bool isJump = i > 0 && arguments_[i] == arguments_[i - 1];
    if (isJump || turns[i] > (areFew ? 0 : sharpTurn * usual)) {
      kinks_.push_back(arguments_[i]);
    } else if (turns[i] > 0) {
      const double width =
          arguments_[std::min(i + 1, count - 1)] - arguments_[std::max<std::size_t>(i, 1) - 1];
      ripple_ = std::max(ripple_, turns[i] * width / 16 / std::max(-least, largest));
    }
  }
}

std::size_t Lookup::pieceOf(double argument) const {
  return std::upper_bound(arguments_.begin(), arguments_.end(), argument) - arguments_.begin();
}

double Lookup::value(double argument) const {
  if (std::isnan(argument)) return argument;
  const std::size_t piece = pieceOf(argument);
  if (piece == 0 || piece == values_.size()) return piece == 0 ? values_.front() : values_.back();
  const double past = argument - arguments_[piece - 1];
  double slope = slopes_[piece];
  if (!tangents_.empty()) {
    const double t = past / (arguments_[piece] - arguments_[piece - 1]);
    slope += (1 - t) * ((1 - t) * (tangents_[piece - 1] - slope) - t * (tangents_[piece] - slope));
  }
  return values_[piece - 1] + slope * past;
}

double Lookup::gap() const {
  return (arguments_.back() - arguments_.front()) / static_cast<double>(arguments_.size() - 1);
}

std::pair<double, double> Lookup::valuesBetween(double low, double high) const {
  std::pair<double, double> range = std::minmax({value(low), value(high)});
  for (std::size_t i = pieceOf(low), end = pieceOf(high); i < end; ++i)
    range = {std::min(range.first, values_[i]), std::max(range.second, values_[i])};
  return range;
}

Lookup::Peak Lookup::peakBetween(double low, double high, int sign) const {
  const std::size_t first = pieceOf(low);
  const std::size_t end = pieceOf(high);
  if (first >= end) return {};
  const auto heightAt = [&](std::size_t i) { return sign * values_[i]; };
  std::vector<double> valleys(end - first + 1, sign * value(high));  // the lowest from each pair on
  for (std::size_t i = end; i-- > first;)
    valleys[i - first] = std::min(heightAt(i), valleys[i - first + 1]);
  std::size_t summit = first;
  double height = 0;
  double valley = sign * value(low);
  for (std::size_t i = first; i < end; ++i) {
    valley = std::min(valley, heightAt(i));
    if (const double own = heightAt(i) - std::max(valley, valleys[i - first]); own > height) {
      summit = i;
      height = own;
    }
  }
  std::size_t left = summit;
  std::size_t right = summit;
  while (left > 0 && heightAt(left) > heightAt(summit) - height / 2) --left;
  while (right + 1 < values_.size() && heightAt(right) > heightAt(summit) - height / 2) ++right;
  return {arguments_[summit], std::min(high, arguments_[right]) - std::max(low, arguments_[left]),
          height};
}

std::shared_ptr<const Lookup> Lookup::derivative() const {
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  if (derivative_) return derivative_;
  Lookup result;
  const auto add = [&](double argument, double slope) {
    result.arguments_.push_back(argument);
    result.values_.push_back(slope);
  };
  const auto isKink = [&](double argument) {
    return std::binary_search(kinks_.begin(), kinks_.end(), argument);
  };
  add(arguments_.front(), 0);
  for (std::size_t i = 1; i < tangents_.size(); ++i) {
    const double gap = arguments_[i] - arguments_[i - 1];
    const double before = tangents_[i - 1] - slopes_[i];
    const double after = tangents_[i] - slopes_[i];
    add(arguments_[i - 1], tangents_[i - 1]);
    add(arguments_[i], tangents_[i]);
    result.tangents_.resize(result.values_.size() - 2);
    result.tangents_.insert(result.tangents_.end(),
                            {-(4 * before + 2 * after) / gap, (2 * before + 4 * after) / gap});
  }
  for (std::size_t i = 1; i < arguments_.size() && tangents_.empty(); ++i) {
    const double from = arguments_[i - 1];
    const double to = arguments_[i];
    if (from == to) continue;
    if (isKink(from)) add(from, slopes_[i]);
    add((from + to) / 2, slopes_[i]);
    if (isKink(to)) add(to, slopes_[i]);
  }
  add(arguments_.back(), 0);
  if (!tangents_.empty()) result.tangents_.resize(result.values_.size());
  result.findSlopes();
  result.kinks_ = kinks_;
  return derivative_ = std::make_shared<const Lookup>(std::move(result));
}

}  // namespace Stroma::detail
