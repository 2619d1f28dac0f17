#include "detail/time/Stroma_Schedule.hpp"

#include "detail/Stroma_FirstMesh.hpp"
#include "detail/Stroma_FixedMesh.hpp"
#include "detail/Stroma_LocalRefinement.hpp"
#include "detail/Stroma_Tangent.hpp"

#include <algorithm>
#include <cmath>

namespace Stroma::detail {

namespace {

/// From so many widths before a pulse to as many after it, steps are at most the second share of
/// one.
constexpr double reachOfPulse = 3;
constexpr double stepInPulse = 0.5;

/// Data that depend on the time are seen by at least so many steps, so that only a narrow pulse
/// could fall between two; or by the second number, if a callable may hide one.
constexpr double fewestSteps = 50;
constexpr double fewestBlindSteps = 200;

/// Steps that pass over the pairs of a table may miss this share of its ripple. If that matters, so
/// many must see each.
constexpr double shareOfRipple = 0.5;
constexpr double stepsInRipple = 2.5;

/// A switch within this share of its time from an output falls on it.
constexpr double onOutput = 1e-13;

/// The stages of a mesh differ by this factor in time, and so by its root in width. A layer that
/// has spread for some time falls off as that of a step of the second share of it.
constexpr double stageRatio = 4;
constexpr double shareOfAge = 0.4;

/// An error fades with the width of its needle, which is about so many times that of the layer.
constexpr double depthOfNeedle = 3;

/// An epoch ends at most this many times as late as it starts. More epochs would each cost a
/// factorisation.
constexpr double epochRatio = 40;
/// The first lasts for at least so many of the first steps, by when the start is smoothed.
constexpr double stepsOfFirstEpoch = 30;

/// The data are looked at so many times for a mesh, and for the sizes.
constexpr std::size_t probesOfMesh = 4;
constexpr std::size_t probesOfSizes = 8;

}  // namespace

Schedule::Schedule(const Evolution& evolution, double from, std::vector<double> outputs,
                   double tolerance)
    : evolution_(evolution),
      from_(from),
      outputs_(std::move(outputs)),
      tolerance_(tolerance),
      switches_(evolution.switches(from, end())) {
  if (evolution.usesTime())
    longestStep_ = (end() - from) / (evolution.hidesEvents() ? fewestBlindSteps : fewestSteps);
  for (const auto& [height, period] : evolution.ripples(from, end())) {
    if (shareOfRipple * height > tolerance / 2) {
      longestStep_ = std::min(longestStep_, period / stepsInRipple);
    } else {
      skippedRipple_ = std::max(skippedRipple_, shareOfRipple * height);
    }
  }
  // The edges of a narrow pulse fall between the samples of that search.
  const std::vector<Pulse> pulses = evolution.pulses(from, end());
  for (const auto& [middle, width] : pulses) {
    const std::vector<double> edges =
        evolution.switches(std::max(from, middle - reachOfPulse * width),
                           std::min(end(), middle + reachOfPulse * width));
    switches_.insert(switches_.end(), edges.begin(), edges.end());
  }
  std::sort(switches_.begin(), switches_.end());
  switches_.erase(std::unique(switches_.begin(), switches_.end(),
                              [](double a, double b) { return b - a <= onOutput * std::abs(b); }),
                  switches_.end());
  // The search ends short of the end, and a switch that falls there belongs to what follows.
  for (const double time :
       evolution.switches(end() - (end() - from) / 2, end() + (end() - from) / 2)) {
    if (std::abs(time - end()) <= onOutput * std::abs(time) &&
        (switches_.empty() || switches_.back() < time - onOutput * std::abs(time)))
      switches_.push_back(time);
  }
  for (double& time : switches_) {
    const auto output =
        std::lower_bound(outputs_.begin(), outputs_.end(), time - onOutput * std::abs(time));
    if (output != outputs_.end() && *output <= time + onOutput * std::abs(time)) time = *output;
  }
  for (const Pulse& pulse : pulses) {
    const auto next =
        std::lower_bound(switches_.begin(), switches_.end(), pulse.middle - pulse.width);
    if (next == switches_.end() || *next > pulse.middle + pulse.width) pulses_.push_back(pulse);
  }
}

double Schedule::outputAfter(double time) const {
  return *std::upper_bound(outputs_.begin(), outputs_.end() - 1, time);
}

Schedule::Stop Schedule::after(double time) const {
  Stop stop{outputAfter(time), false, longestStep_};
  for (const auto& [middle, width] : pulses_) {
    const double first = middle - reachOfPulse * width;
    if (first > time + stepInPulse * width) {
      stop.time = std::min(stop.time, first);
    } else if (time < middle + reachOfPulse * width) {
      stop.longestStep = std::min(stop.longestStep, stepInPulse * width);
    }
  }
  if (const auto next = std::upper_bound(switches_.begin(), switches_.end(), time);
      next != switches_.end() && *next <= stop.time)
    stop = {*next, true, stop.longestStep};
  return stop;
}

std::vector<double> Schedule::probesOf(double from, double to, std::size_t most) const {
  std::vector<double> times;
  if (!evolution_.usesTime()) return {to};
  for (const Pulse& pulse : pulses_) times.push_back(pulse.middle);
  for (const double time : switches_) times.push_back((time + after(time).time) / 2);
  times.erase(std::remove_if(times.begin(), times.end(),
                             [&](double time) { return time <= from || time > to; }),
              times.end());
  times.resize(std::min(times.size(), most - 2));
  times.push_back((from + std::min(to, after(from).time)) / 2);
  for (double share = genericValue; times.size() < most; share = std::fmod(share + genericValue, 1))
    times.push_back(from + share * (to - from));
  return times;
}

std::vector<double> Schedule::expectedSizes(double from, double to) const {
  std::vector<double> sizes(evolution_.fields());
  for (const double time : probesOf(from, to, probesOfSizes)) {
    const Stop stop = after(time);
    const double length =
        std::min({to - from, stop.longestStep, stop.isSwitch ? stop.time - time : HUGE_VAL});
    entries(sizes) = entries(sizes).max(
        entries(likelySizes(evolution_.stepped(length, time), std::vector<double>(sizes.size()))));
  }
  return sizes;
}

std::vector<Schedule::Epoch> Schedule::epochs() const {
  if (!switches_.empty() || !pulses_.empty()) return {{}};
  const double first =
      stepsOfFirstEpoch * firstStepShare * std::sqrt(tolerance_) * (outputs_[0] - from_);
  const double range = (end() - from_) / first;
  const int count = static_cast<int>(std::ceil(std::log(range) / std::log(epochRatio)));
  std::vector<Epoch> all(1);
  for (int k = 0; k < count; ++k) {
    all.back().last = first * std::pow(range, 1.0 * k / count);
    all.push_back({all.back().last});
  }
  return all;
}

Analysis Schedule::analysis(const Problem& problem, const MeshOptions& options, const Epoch& epoch,
                            bool isSteered, bool isFollowed) const {
  // The ages of the layers at the outputs, since the start and since the last switch.
  std::vector<double> ages;
  for (const double output : outputs_) {
    const auto next = std::lower_bound(switches_.begin(), switches_.end(), output);
    ages.insert(ages.end(),
                {output - from_, output - (next == switches_.begin() ? from_ : *std::prev(next))});
  }
  std::sort(ages.begin(), ages.end());

  const auto weightAt = [&](double age) {
    return std::sqrt(age / (isFollowed ? std::max(age, ages[0])
                                       : *std::lower_bound(ages.begin(), ages.end(), age)));
  };
  const double oldest = std::min(ages.back(), epoch.last);
  std::vector<Stage> stages;
  for (const double time : probesOf(from_, std::min(end(), from_ + epoch.last), probesOfMesh))
    stages.emplace_back(evolution_.stepped(shareOfAge * oldest, time));
  const double early = probesOf(from_, outputs_[0], 2)[0];
  if (const double age = *std::lower_bound(ages.begin(), ages.end(), epoch.first); age <= oldest)
    stages.emplace_back(evolution_.stepped(shareOfAge * age, early));
  const std::size_t searched = stages.size();
  const double youngest =
      std::max(firstStepShare * std::sqrt(options.tolerance) * ages[0], epoch.first / stageRatio);
  for (double age = oldest / stageRatio; age > youngest; age /= stageRatio)
    stages.emplace_back(evolution_.stepped(shareOfAge * age, early),
                        std::min(1.0, depthOfNeedle * weightAt(age)));
  for (Stage& stage : stages) {
    stage.isRestless = isSteered || !switches_.empty() || !pulses_.empty();
    stage.isSteered = isSteered;
  }
  return {problem, std::move(stages), options, searched};
}

Mesh firstMeshInTime(const Problem& problem, const Analysis& analysis, const MeshOptions& options) {
  if (options.type != MeshType::Automatic) return fixedMesh(problem, analysis.equations, options);
  const std::vector<double> sizes =
      likelySizes(analysis.equations, std::vector<double>(analysis.equations.size()));
  Mesh mesh = firstMesh(analysis, options, MeshKind::Local);
  // Narrow initial values are gone before an estimate could miss them.
  for (int field = 0; field < analysis.equations.size(); ++field) {
    std::vector<Feature> features = analysis.irregularities->features;
    features.erase(std::remove_if(features.begin(), features.end(),
                                  [=](const Feature& feature) { return feature.field != field; }),
                   features.end());
    if (!features.empty()) mesh = withFeatures(mesh, features, sizes[field], options.tolerance);
  }
  return mesh;
}

}  // namespace Stroma::detail
