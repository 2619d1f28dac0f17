#include "detail/Stroma_Transient.hpp"

#include "Stroma_Error.hpp"
#include "detail/Stroma_Adaptive.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_HiddenPeaks.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_MeshSolver.hpp"
#include "detail/Stroma_NonlinearState.hpp"
#include "detail/Stroma_Tangent.hpp"
#include "detail/Stroma_Transfer.hpp"
#include "detail/Stroma_Validation.hpp"
#include "detail/Stroma_Watch.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

namespace Stroma::detail {

namespace {

/// The local errors in time and in space may be these shares of the tolerance, and an iteration may
/// leave the third share of the first.
constexpr double shareOfStep = 0.05;
constexpr double shareOfMesh = 0.5;
constexpr double shareOfIteration = 0.05;

/// After a rough start the errors fade, and hardly pile up.
constexpr double shareOfFadingStep = 0.1;

/// A step cannot tell errors below this share of |u|, nor below the second share of the upper
/// modes.
constexpr double roundOffInStep = 1e-13;
constexpr double noiseOfTail = 0.02;

/// From this order on, a step leaves no second moment either, and its fading counts to this power.
constexpr int orderOfQuickFading = 3;
constexpr double quickFading = 1.25;

/// A start is rough if its second step departs from the first by this share of its own change.
constexpr double roughStart = 0.12;

/// A nonlinear term may not forget a larger error, so only the first few steps may make one.
constexpr double largestNonlinearError = 0.01;
constexpr int roughSteps = 4;

/// Between two switches there are at least so many steps, for the two marches to differ.
constexpr double fewestStepsToSwitch = 4;

/// Steps have shrunk to nothing at this share of the time since the last start; or at the second,
/// if a field has grown by the third factor.
constexpr double shortestStep = 1e-11;
constexpr double shortestGrowingStep = 1e-7;
constexpr double unboundedGrowth = 1e3;

/// A switch is looked for so many steps ahead, which is early enough to fit them to it.
constexpr double stepsAhead = 64;

/// An error that has piled up to so many tolerances is not waited out.
constexpr double hopelessPileUp = 3;
constexpr double furtherThanBefore = 1.1;

/// Upper modes this far above what is allowed belong to something that refinement had found, such
/// as a front, and that the mesh of a new epoch knows nothing of.
constexpr double lostWithEpoch = 300;

/// Both marches may lose the same part of a peak in a field's value, unless their errors are below
/// this share of its width. The rules are made stricter than that by the factor, so that they last.
constexpr double shareOfPeak = 0.02;
constexpr double reserveForPeak = 2;

/// The ledger tells the mean of an error, which is less than its largest value.
constexpr double ledgerSafety = 1.5;

/// An output is accepted at this share of the tolerance.
constexpr double acceptedShare = 0.9;

Options withEnd(Options options) {
  options.time.end = options.time.start + std::max(1.0, std::abs(options.time.start));
  return options;
}

/// A length by which a clock at this time can advance exactly, so that the data have no noise.
double onClock(double length, double time) {
  const double tick = std::nextafter(std::abs(time), HUGE_VAL) - std::abs(time);
  const double ticks = std::round(length / tick);
  return ticks >= 1 && std::isfinite(ticks) ? ticks * tick : length;
}

}  // namespace

Transient::Transient(Problem problem, Comm comm, Options options, bool isSteered)
    : problem_(std::move(problem)),
      comm_(std::move(comm)),
      options_(std::move(options)),
      isSteered_(isSteered),
      evolution_(problem_, options_.time.start),
      ledger_(evolution_),
      time_(options_.time.start),
      clock_(time_),
      origin_{time_},
      isShrunk_(evolution_.fields()) {
  requireCommunicator(comm_);
  options_.solver = validated(options_.solver);
  requireSuitsTime(options_.solver);
  if (options_.time.end) outputTimes(options_.time);
  for (int field = 0; field < evolution_.fields(); ++field)
    origin_.largest.push_back(termsOf(problem_, field).scale);
}

Result Transient::advance(double target) {
  if (hasStopped())
    throw InputError(fmt::format("the run has stopped at t = {}, and cannot go on.", time_));
  if (std::abs(target - time_) <= resolutionAt(time_, options_.time.start)) {
    if (reported_) return *reported_;
    // A Stepper without an end has no times yet to plan a mesh for.
    if (!options_.time.end)
      return Transient(problem_, comm_, withEnd(options_), false).advance(time_);
    plan(*options_.time.end);
    Result result = atStart(true);
    if (follower && followedFrom <= time_) follower(result);
    return result;
  }
  outputTimes({time_, target});
  plan(target);
  const std::function<std::string()> clock = timeLimit(options_.mesh, stopwatch_);
  const std::function<std::string()> either = [&] {
    const std::string reason = clock ? clock() : "";
    return reason.empty() && interruption ? interruption() : reason;
  };
  std::optional<std::vector<Estimate>> found;
  try {
    const Watch watch(clock || interruption ? either : nullptr);
    found = reach(target);
  } catch (const Interrupted& stop) {
    stop_ = stop.reason;
  }
  return reported_.emplace(found ? report(*found) : reportStop());
}

std::optional<std::vector<Estimate>> Transient::reach(double target) {
  lastExcess_ = HUGE_VAL;
  hasStalled_ = false;
  hopelessAfter_ = 0;
  for (;;) {
    while (time_ < target && !hasStopped()) {
      if (time_ - clock_ > epochs_[epoch_].last) nextEpoch();
      step();
      const bool isHopeless =
          std::isfinite(hopelessAfter_) && !hasStopped() && time_ < target &&
          rich_->history.size() > roughSteps &&
          reached_->pileUp > hopelessPileUp * options_.mesh.tolerance *
                                 std::pow(relaxation(rich_->history.times[0]), 2);
      // One that comes no later than before is the problem's own, as where it blows up.
      if (!isHopeless) continue;
      const bool helps =
          time_ - origin_.time > furtherThanBefore * hopelessAfter_ && tightens(pileUp());
      hopelessAfter_ = helps ? time_ - origin_.time : HUGE_VAL;
      if (helps) returnToOrigin();
    }
    if (hasStopped()) return std::nullopt;
    std::vector<double> leastScales = largest_;
    for (std::size_t i = 0; i < isShrunk_.size(); ++i)
      leastScales[i] = std::max(leastScales[i], isShrunk_[i] ? vanishingShare * sizes_[i] : 0);
    std::vector<Estimate> found = estimates(
        split(coarse_->layout(), evolution_.fields(), coarse_->history.values[0]), leastScales);
    for (int field = 0; field < evolution_.fields(); ++field)
      found[field].unaccounted = ledgerSafety * ledger_.errorOf(field);
    const Estimate all = merged(found);
    if (all.relative() <= acceptedShare * options_.mesh.tolerance || !tightens(all.relative()))
      return found;

    // What no tail shows would not ask for refinement on the way, nor would what shorter steps have
    // failed to lower.
    if (all.unaccounted > all.measured() && schedule_->addProbe(ledger_.worstTime())) {
      mergeEpochs();
    } else if (hasStalled_ || std::max({all.defect, all.tipError, all.imbalance,
                                        all.largestMiss()}) > all.remainder * all.difference) {
      if (epochs_.size() > 1) {
        mergeEpochs();
      } else {
        refine(all, shareOfMesh * options_.mesh.tolerance);
      }
    }
    returnToOrigin();
  }
}

Result Transient::run(const std::function<void(const Result&)>& use) {
  std::optional<Result> last;
  const std::vector<double> outputs = outputTimes(options_.time);
  if (follower && followedFrom <= time_ && outputs[0] > time_) advance(time_);
  for (const double time : outputs) {
    Result result = advance(time);
    if (result.time == time && !(last && last->time == time)) use(result);
    Names warnings = last ? last->warnings : Names();
    for (const std::string& warning : result.warnings) {
      const bool isNews = !last || last->converged || warning.rfind("Mesh/Tolerance", 0) != 0;
      if (isNews && std::count(warnings.begin(), warnings.end(), warning) == 0)
        warnings.push_back(warning);
    }
    const bool converged = result.converged && (!last || last->converged);
    // A new start may be stopped before it is back at the last output.
    if (!last || result.time > last->time) last = std::move(result);
    last->warnings = warnings;
    last->converged = converged;
    if (hasStopped()) break;
  }
  return std::move(last.value());
}

void Transient::replace(const Data& data) {
  collectively(comm_, [&] { evolution_.replace(data); });
  ledger_.replace(evolution_);
  equations_.reset();
  if (!rich_) return;
  const auto fieldsOf = [&](const March& march) {
    return split(march.layout(), evolution_.fields(), march.history.values[0]);
  };
  origin_ = {time_, steps_, largest_, {fieldsOf(*coarse_), fieldsOf(*rich_)}};
  restarts_ = 0;
  startAfresh();
}

void Transient::startAfresh() {
  clock_ = time_;
  control_.reset();
  isRough_ = false;
  for (History* history : histories()) history->startAfresh();
}

std::array<History*, 3> Transient::histories() {
  return {&coarse_->history, &rich_->history, &ledger_.history};
}

double Transient::horizon() const {
  const double gap = schedule_->outputAfter(time_) - clock_;
  return shareOfHorizon_ * std::min(gap, follower && time_ >= firstOutput_
                                             ? firstOutput_ - options_.time.start
                                             : HUGE_VAL);
}

// An error in a layer of the age τ has no mean and no first moment, and so has faded by (τ/t)² at
// the age t.
double Transient::relaxation(double elapsed) const {
  return isRough_ ? std::max(1.0, std::pow(horizon() / elapsed, 2)) : 1;
}

void Transient::sizeUp() {
  sizes_ = largest_;
  entries(sizes_) = entries(sizes_).max(shareOfExpected * entries(expected_));
  for (std::size_t i = 0; i < sizes_.size(); ++i) {
    if (sizes_[i] == 0)
      sizes_[i] = sizes_.size() > 1 ? analysis_->equations.sizes()[i] : limits::smallestScale;
  }
}

bool Transient::attempt(March& march, int order, double length, double time) {
  const bool isRich = &march == &*rich_;
  if (isRich && (!equations_ || evolution_.usesTime())) {
    collectively(comm_, [&] {
      if (!equations_) {
        coarse_->forget();
        rich_->forget();
      }
      equations_ = evolution_.at(time);
      equations_->pinsLevel = true;
      equations_->isConservative =
          options_.mesh.type == MeshType::Automatic && canConserve(options_.solver);
      loads_ = equations_->loads();
    });
  }
  const double elapsed = march.history.times[0] + length;
  const double tolerance = std::max(
      shareOfIteration * shareOfStep * options_.mesh.tolerance / strictness_, roundOffInStep);
  return march.attempt(
      {elapsed, length, *equations_, loads_, evolution_.usesTime(), evolution_.operatorUsesTime(),
       sizes_, tolerance * std::sqrt(relaxation(elapsed))},
      order);
}

void Transient::step() {
  const double first = firstStepShare * std::sqrt(options_.mesh.tolerance) * horizon();
  const Schedule::Stop stop =
      schedule_->after(time_, stepsAhead * (control_ ? control_->length() : first));
  if (!control_) {
    // The formula of the highest order is stable only where nothing oscillates.
    const bool mayOscillate = !analysis_->equations.isScalar() || analysis_->equations.flows();
    control_.emplace(std::min(first, (stop.time - time_) / fewestStepsToSwitch),
                     highestOrder - (mayOscillate ? 2 : 1));
  }
  const double elapsed = rich_->history.times[0];
  const double distance = (stop.time - clock_) - elapsed;
  const double wanted =
      control_->lengthTowards(distance, schedule_->longestStep(), rich_->fastestOscillation());
  const bool arrives = wanted == distance;
  const double length = arrives ? distance : onClock(wanted, clock_);
  const double time = arrives ? stop.time : clock_ + (elapsed + length);
  const double dataTime =
      arrives ? stop.dataTime : std::max(time, clock_ + schedule_->resolutionAt(clock_));
  const int order = control_->order();

  if (schedule_->hidesPulse(time_, dataTime, options_.mesh.tolerance / strictness_)) {
    control_->afterPeak();
    return noteCollapse(length);
  }
  ++work_.rejectedSteps;  // until it is accepted
  if (!attempt(*rich_, order + 1, length, dataTime)) {
    control_->afterFailure();
    return noteCollapse(length);
  }
  if (passesPeak(length)) {
    control_->afterPeak();
    return noteCollapse(length);
  }
  ledger_.draft({time_, time, dataTime, length, order + 1}, rich_->form(), rich_->solution().x);
  const std::vector<double> before = largest_;
  includeInLargest(rich_->solution().x);
  sizeUp();
  if (rich_->history.size() == 2)
    isRough_ = distanceFrom(1, length) > roughStart * distanceFrom(0, length);
  const Tails tails = tailsAt(elapsed + length);
  const StepControl::Errors errors = timeErrors(length, noiseOfTail * tails.largest);
  const double allowed = shareOfMesh * options_.mesh.tolerance / strictness_;

  const bool isFirst = rich_->history.size() == 1;

  if (std::exchange(isNewEpoch_, false) && tails.weighted > lostWithEpoch * allowed) {
    mergeEpochs();
    return returnToOrigin();
  }
  if (!isFirst && !StepControl::accepts(errors)) {
    control_->afterError(errors);
    if (rich_->history.size() == 2) undoFirstStep();
  } else if (!isFirst && refines(allowed, tails)) {
    if (steps_ == origin_.steps + 1 && clock_ == origin_.time) return returnToOrigin();
    if (rich_->history.size() == 2) undoFirstStep();
  } else if (!isFirst && tightensForPeak()) {
    return returnToOrigin();
  } else if (!attempt(*coarse_, order, length, dataTime)) {
    control_->afterFailure();
  } else {
    if (!isFirst) control_->afterSuccess(errors);
    accept(length, time, arrives && stop.isSwitch);
    return noteCollapse(length);
  }
  largest_ = before;
  sizeUp();
  noteCollapse(length);
}

bool Transient::passesPeak(double length) const {
  std::vector<double> allowed = sizes_;
  entries(allowed) *= shareOfStep * options_.mesh.tolerance / strictness_ *
                      relaxation(rich_->history.times[0] + length);
  return stepsOverPeak(rich_->form(), rich_->history.values[0], rich_->solution().x, allowed);
}

bool Transient::tightensForPeak() {
  const double width = narrowestPeak(rich_->form(), rich_->solution().x, sizes_);
  hasMetPeak_ = hasMetPeak_ || std::isfinite(width);
  const double needed = options_.mesh.tolerance / (shareOfPeak * width);
  if (needed <= strictness_ || !obstacle_.empty()) return false;
  strictness_ = reserveForPeak * needed;
  return true;
}

/// The first step has no error of its own to go by, so it falls with the second.
void Transient::undoFirstStep() {
  for (History* history : histories()) history->dropNewest();
  time_ = clock_;
  --steps_;
  ++work_.rejectedSteps;
}

/// Of the attempt from the polynomial of this degree, as a share of the sizes.
double Transient::distanceFrom(int degree, double length) const {
  std::vector<double> difference =
      rich_->history.extrapolated(degree, rich_->history.times[0] + length);
  entries(difference) -= entries(rich_->solution().x);
  return shareOf(difference, *rich_->layout());
}

StepControl::Errors Transient::timeErrors(double length, double noise) const {
  const History& history = rich_->history;
  const double elapsed = history.times[0] + length;
  StepControl::Errors errors{};
  for (int i = 0; i < 3; ++i) {
    const int order = control_->order() + i - 1;
    errors[i] = HUGE_VAL;
    if (order < 1 || order >= history.size()) continue;
    const double tolerance = options_.mesh.tolerance / strictness_;
    double allowed = (isRough_ ? shareOfFadingStep : shareOfStep) * tolerance *
                     std::pow(relaxation(elapsed), order < orderOfQuickFading ? 1 : quickFading);
    if (equations_->isNonlinear() && history.size() > roughSteps)
      allowed = std::min(allowed, largestNonlinearError);
    const double share = length / (elapsed - history.times[order]);
    // Diffusion fades no error in the amount that the data put in.
    const double ofAmount =
        (entries(ledger_.distancesFrom(order, std::max(0.0, horizon() - elapsed))).abs() /
         entries(sizes_))
            .maxCoeff();
    errors[i] = std::max(std::max(0.0, share * distanceFrom(order, length) - noise) /
                             std::max(allowed, roundOffInStep),
                         std::max(0.0, share * ofAmount - noise) /
                             std::max(shareOfFadingStep * tolerance, roundOffInStep));
  }
  return errors;
}

void Transient::accept(double length, double time, bool isSwitch) {
  std::vector<double> allowed = sizes_;
  entries(allowed) *= shareOfStep * options_.mesh.tolerance / (schedule_->end() - origin_.time);
  ledger_.enter(allowed);
  for (March* march : {&*coarse_, &*rich_})
    march->history.push(march->history.times[0] + length, march->solution().x);
  time_ = time;
  ++steps_;
  --work_.rejectedSteps;
  refinements_ = 0;
  reached_ = {time_, steps_, pileUp(), rich_->snapshot()};
  if (follower && time_ >= followedFrom - resolutionAt(followedFrom, options_.time.start))
    follower(lastResult());
  if (isSwitch) startAfresh();
  if (options_.solver.monitor)
    options_.solver.monitor({Progress::Stage::Step,
                             evolution_.fields() * rich_->layout()->mesh().unknowns(), steps_,
                             time_});
}

void Transient::noteCollapse(double length) {
  const double span = rich_->history.size() > 1
                          ? rich_->history.times[0]
                          : firstStepShare * std::sqrt(options_.mesh.tolerance) * horizon();
  const double growth =
      (entries(largest_) / entries(expected_).max(limits::smallestScale)).maxCoeff();
  const bool blowsUp = growth > unboundedGrowth && length < shortestGrowingStep * span;
  const bool overflows = entries(largest_).maxCoeff() > std::pow(limits::largestScale, 4);
  if (!(blowsUp || overflows ||
        length < std::max(shortestStep * span, schedule_->resolutionAt(time_) / stepsAhead)))
    return;
  if (!rich_->hasForm()) {
    stop_ = "the data change too quickly for any step";
    return;
  }
  std::vector<double> change = rich_->history.values[0];
  entries(change) -=
      entries(rich_->history.size() > 1 ? rich_->history.values[1] : rich_->solution().x);
  stop_ = fmt::format(
      "{} near {}: the step has {} {:.1e}",
      blowsUp || overflows ? "the solution grows without bound" : "the solution blows up or jumps",
      whereLargest(rich_->form(), change), overflows ? "the length" : "shrunk to", length);
}

}  // namespace Stroma::detail
