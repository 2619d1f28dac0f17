#include "detail/Stroma_Schedule.hpp"

#include "detail/Stroma_FirstMesh.hpp"
#include "detail/Stroma_FixedMesh.hpp"
#include "detail/Stroma_LocalRefinement.hpp"
#include "detail/Stroma_Tangent.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

namespace Stroma::detail {

namespace {

/// A survey ends after so many steps, which take some milliseconds. What comes later is met all the
/// same, but the first mesh does not know of it.
constexpr int mostSurveySteps = 5000;

/// Data that depend on the time are seen by at least so many steps.
constexpr double fewestSteps = 50;
/// A callable cannot be searched for pulses, so it gets more.
constexpr double fewestBlindSteps = 200;

/// Steps that pass over the pairs of a table may miss this share of its ripple. If that matters, so
/// many must see each.
constexpr double shareOfRipple = 0.5;
constexpr double stepsInRipple = 2.5;

/// The stages of a mesh differ by this factor in time, and so by its root in width.
constexpr double stageRatio = 4;
/// A layer that has spread for some time falls off as that of a step of this share of it.
constexpr double shareOfAge = 0.4;

/// An error fades with the width of its needle, which is about so many times that of the layer.
constexpr double depthOfNeedle = 3;

/// An epoch ends at most this many times as late as it starts. More epochs would each cost a
/// factorisation.
constexpr double epochRatio = 40;
/// The first lasts for at least so many of the first steps, by when the start is smoothed.
constexpr double stepsOfFirstEpoch = 30;

/// The data are looked at so many times for a mesh, or more if their pattern changes.
constexpr std::size_t probesOfMesh = 4;
/// The same for the sizes, which cost less.
constexpr std::size_t probesOfSizes = 8;
/// Each costs a search of the formulas, so there are no more patterns than this at first.
constexpr std::size_t mostPatterns = 24;

}  // namespace

Schedule::Schedule(const Evolution& evolution, double from, std::vector<double> outputs,
                   double tolerance)
    : evolution_(evolution),
      events_(evolution, from, outputs.back()),
      from_(from),
      outputs_(std::upper_bound(outputs.begin(), outputs.end(), from), outputs.end()),
      tolerance_(tolerance) {
  if (evolution.usesTime())
    longestStep_ = (end() - from) / (evolution.hidesEvents() ? fewestBlindSteps : fewestSteps);
  for (const auto& [height, period] : events_.ripples()) {
    if (shareOfRipple * height > tolerance / 2) {
      longestStep_ = std::min(longestStep_, period / stepsInRipple);
    } else {
      skippedRipple_ = std::max(skippedRipple_, shareOfRipple * height);
    }
  }
  if (evolution.usesTime()) survey();
}

void Schedule::survey() {
  const double longest = (end() - from_) / fewestSteps;
  double length = longest;
  double time = from_;
  double lastSwitch = from_;
  std::optional<Pulse> pulse;  // as the shortest step has seen it
  for (int count = 0; time < end() && count < mostSurveySteps; ++count) {
    const Stop stop = after(time, 2 * length);
    const double next = std::min(time + length, stop.time);
    const double margin = resolutionAt(next);
    // The views overlap, or a crest at the end of one would lie inside neither.
    const double seen = std::min(next + genericValue * length, stop.time);
    if (const std::optional<Pulse> hidden =
            events_.hiddenPulse(time + margin, seen - margin, tolerance_)) {
      pulse = hidden;
      length = (next - time) / 2;
      continue;
    }
    time = next;
    length = std::min(2 * length, longest);
    if (pulse && pulse->middle <= time) {
      probes_.push_back({pulse->middle, pulse->width});
      pulse.reset();
    }
    const bool switches = stop.at && time == stop.time;
    if (switches) switches_.push_back(time);
    if (switches || (time == end() && !switches_.empty()))
      probes_.push_back({(lastSwitch + time) / 2, time - lastSwitch});
    if (switches) lastSwitch = time;
  }
  for (Probe& probe : probes_) probe.pattern = events_.patternAt(probe.time);
}

bool Schedule::addProbe(double time) {
  const std::vector<int> pattern = events_.patternAt(time);
  const std::vector<Probe> known = probesOf(from_, end(), probesOfMesh);
  if (std::any_of(known.begin(), known.end(),
                  [&](const Probe& probe) { return events_.patternAt(probe.time) == pattern; }))
    return false;
  added_.push_back({time, longestStep_});
  return true;
}

double Schedule::outputAfter(double time) const {
  return *std::upper_bound(outputs_.begin(), outputs_.end() - 1, time);
}

Schedule::Stop Schedule::after(double time, double reach) {
  const double output = outputAfter(time);
  const double margin = resolutionAt(output);
  // At the start no time is too near, but data that leave a level there do not switch.
  const double from =
      time + std::max(resolutionAt(time), std::numeric_limits<double>::epsilon() * reach);
  const double to = std::min(time + reach, output) + margin;
  const std::optional<Switch> next = events_.firstSwitch(from, to);
  if (!next) return {output, {}, output};
  const double end = next->time > output - margin ? output : next->time;
  return {end, next, next->mayJump ? std::min(end, next->time) - resolutionAt(end) : end};
}

bool Schedule::hidesPulse(double from, double to, double share) {
  from += resolutionAt(from);
  return from < to && events_.hiddenPulse(from, to, share);
}

std::vector<Schedule::Probe> Schedule::probesOf(double from, double to, std::size_t least) const {
  if (!evolution_.usesTime()) return {{to, to - from}};
  std::vector<Probe> probes;
  std::copy_if(added_.begin(), added_.end(), std::back_inserter(probes),
               [=](const Probe& probe) { return from < probe.time && probe.time <= to; });
  std::set<std::vector<int>> seen;
  for (const auto& [time, length, pattern] : probes_) {
    const double first = std::max(from, time - length / 2);
    const double last = std::min(to, time + length / 2);
    if (first >= last) continue;
    if ((seen.size() < mostPatterns && seen.insert(pattern).second) || probes.size() + 2 < least)
      probes.push_back({(first + last) / 2, last - first});
  }
  const double length = std::min(to - from, longestStep_);
  const auto next = std::upper_bound(switches_.begin(), switches_.end(), from);
  probes.push_back(
      {(from + std::min({to, outputAfter(from), next == switches_.end() ? to : *next})) / 2,
       length});
  for (double share = genericValue; probes.size() < least;
       share = std::fmod(share + genericValue, 1))
    probes.push_back({from + share * (to - from), length});
  return probes;
}

std::vector<double> Schedule::expectedSizes(double from, double to) const {
  std::vector<double> sizes(evolution_.fields());
  for (const Probe& probe : probesOf(from, to, probesOfSizes)) {
    entries(sizes) = entries(sizes).max(
        entries(likelySizes(evolution_.stepped(std::min(probe.length, longestStep_), probe.time),
                            std::vector<double>(sizes.size()))));
  }
  return sizes;
}

std::vector<Schedule::Epoch> Schedule::epochs() const {
  if (!probes_.empty()) return {{}};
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

void Schedule::extend(std::vector<Epoch>& epochs) const {
  while (probes_.empty() && end() - from_ > epochRatio * epochs.back().first) {
    epochs.back().last = std::min(epochRatio * epochs.back().first, (end() - from_) / stageRatio);
    epochs.push_back({epochs.back().last});
  }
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
  for (const Probe& probe : probesOf(from_, std::min(end(), from_ + epoch.last), probesOfMesh))
    stages.emplace_back(evolution_.stepped(shareOfAge * oldest, probe.time));
  const double early = probesOf(from_, outputs_[0], 1).back().time;
  if (const double age = *std::lower_bound(ages.begin(), ages.end(), epoch.first); age <= oldest)
    stages.emplace_back(evolution_.stepped(shareOfAge * age, early));
  const std::size_t searched = stages.size();
  const double youngest =
      std::max(firstStepShare * std::sqrt(options.tolerance) * ages[0], epoch.first / stageRatio);
  for (double age = oldest / stageRatio; age > youngest; age /= stageRatio)
    stages.emplace_back(evolution_.stepped(shareOfAge * age, early),
                        std::min(1.0, depthOfNeedle * weightAt(age)));
  for (Stage& stage : stages) {
    stage.isRestless = isSteered || !probes_.empty();
    stage.isSteered = isSteered;
  }
  return {problem, std::move(stages), options, searched};
}

Mesh firstMeshInTime(const Problem& problem, const Analysis& analysis, const MeshOptions& options) {
  if (options.type != MeshType::Automatic) return fixedMesh(problem, analysis.equations, options);
  Mesh mesh = firstMesh(analysis, options, MeshKind::Local);
  if (analysis.irregularities->features.empty()) return mesh;
  std::vector<double> sizes(analysis.equations.size());
  for (std::size_t stage = 0; stage < analysis.fields.size() / sizes.size(); ++stage)
    entries(sizes) = entries(sizes).max(
        entries(likelySizes(analysis.stages[stage].equations, std::vector<double>(sizes.size()))));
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
