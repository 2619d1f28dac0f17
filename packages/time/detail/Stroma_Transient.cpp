// The part of Transient that runs from output to output, and goes back if it must.

#include "detail/Stroma_Transient.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Adaptive.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Validation.hpp"
#include "detail/Stroma_Watch.hpp"

namespace Stroma::detail {
namespace {

/// An error that has piled up to so many tolerances is not waited out.
constexpr double hopelessPileUp = 3;
constexpr double furtherThanBefore = 1.1;

/// What a front loses of a peak in a field's value never fades, and the richer march may lose more.
constexpr double remainderAtPeak = 2;

/// The ledger tells the mean of an error, which is less than its largest value.
constexpr double ledgerSafety = 1.5;

/// A state is worth going back to if it leaves at most this share of the tolerance. To keep one
/// costs about a step, so there are so many between two.
constexpr double shareOfCheckpoint = 0.2;
constexpr int stepsOfCheckpoint = 8;

/// The rules are tightened for a quantity while each try lowers its error by this factor.
constexpr double leastGainOfQuantity = 1.5;
/// Round-off bars any tighter tolerance for a step.
constexpr double tightestSteps = 1e-12;

Options withEnd(Options options) {
  options.time.end = options.time.start + std::max(1.0, std::abs(options.time.start));
  return options;
}

std::vector<double> scalesOf(const Problem& problem) {
  std::vector<double> scales(fieldNames(problem).size());
  scales[0] = problem.scale;
  for (std::size_t field = 0; field < problem.fields.size(); ++field)
    scales[field] = problem.fields[field].scale;
  return scales;
}

}  // namespace

void requireSuitsTime(const SolverOptions& options) {
  if (options.functional == Functional::Published)
    throw InputError("Discretization/Functional", "steps in time need the Scaled functional.");
  if (options.conforming)
    throw InputError("Discretization/Conforming", "the correction is for steady problems.");
}

Transient::Transient(Problem problem, Comm comm, Options options)
    : problem_(std::move(problem)),
      comm_(std::move(comm)),
      options_(std::move(options)),
      evolution_(problem_, options_.time.start, options_.mesh.tolerance),
      clock_(options_.time.start),
      budget_(options_.mesh.tolerance, scalesOf(problem_)),
      ledger_(evolution_),
      origin_{clock_, budget_.largest()},
      largestUnknowns_(problem_.unknowns.size()) {
  requireCommunicator(comm_);
  options_.solver = validated(options_.solver);
  requireSuitsTime(options_.solver);
  if (options_.time.end) outputTimes(options_.time);
}

Result Transient::advance(double target) {
  if (hasStopped())
    throw InputError(fmt::format("the run has stopped at t = {}, and cannot go on.", time()));
  if (std::abs(target - time()) <= resolutionAt(time(), options_.time.start)) {
    if (reported_) return *reported_;
    // A Stepper without an end has no times yet to plan a mesh for.
    if (!options_.time.end) return Transient(problem_, comm_, withEnd(options_)).advance(time());
    plan(*options_.time.end);
    Result result = atStart(true);
    if (follower && followedFrom <= time()) follower(result);
    return result;
  }
  outputTimes({time(), target});
  plan(target);
  const std::function<std::string()> limit = timeLimit(options_.mesh, stopwatch_);
  const std::function<std::string()> either = [&] {
    const std::string reason = limit ? limit() : "";
    return reason.empty() && interruption ? interruption() : reason;
  };
  std::optional<std::vector<Estimate>> found;
  try {
    const Watch watch(limit || interruption ? either : nullptr);
    found = reach(target);
  } catch (const Interrupted& stop) {
    stop_ = stop.reason;
  }
  return reported_.emplace(found ? report(*found) : reportStop());
}

void Transient::plan(double target) {
  std::vector<double> outputs{target};
  if (options_.time.end) {
    // The steps land on the first time that is followed, and are accurate from there on.
    TimeOptions times = options_.time;
    const auto isThere = [&](double output) {
      return std::abs(output - followedFrom) <= resolutionAt(output, times.start);
    };
    if (follower && std::none_of(times.outputs.begin(), times.outputs.end(), isThere))
      times.outputs.push_back(followedFrom);
    const std::vector<double> given = outputTimes(times);
    outputs.insert(outputs.end(), given.begin(), given.end());
  }
  std::sort(outputs.begin(), outputs.end());
  outputs.erase(std::unique(outputs.begin(), outputs.end()), outputs.end());
  collectively(comm_, [&] {
    if (std::exchange(scheduled_, outputs) != outputs)
      schedule_.emplace(evolution_, origin_.clock.time(), outputs, options_.mesh.tolerance);
    budget_.expect(withPressure(schedule_->expectedSizes(time(), target)));
    // By the end, each field is measured against itself.
    if (evolution_.fields() > 1)
      budget_.expectAtEnd(target < schedule_->end()
                              ? withPressure(schedule_->expectedSizes(time(), schedule_->end()))
                              : std::vector<double>(evolution_.fields()));
  });
  if (upkeep_) return upkeep_->lookAhead(isSteered_, budget_.tolerance());
  firstOutput_ = schedule_->firstOutput();
  upkeep_.emplace(Upkeep::Run{problem_, comm_, options_, evolution_, *schedule_, isSteered_,
                              static_cast<bool>(follower)},
                  budget_.tolerance());
  if (evolution_.fields() > 1) budget_.setFallbacks(upkeep_->analysis().equations.sizes());
  goBack(true);
}

std::optional<std::vector<Estimate>> Transient::reach(double target) {
  const double tolerance = options_.mesh.tolerance;
  budget_.forgetExcess();
  hopelessAfter_ = 0;
  lastExcess_ = HUGE_VAL;
  if (mayLeap(target)) {
    if (std::optional<std::vector<Estimate>> found = leapTo(target)) return found;
  }
  upkeep_->followEpochs(time() - options_.time.start, budget_.tolerance());
  for (;;) {
    while (time() < target && !hasStopped()) {
      const int steps = clock_.steps();
      step();
      if (clock_.steps() <= steps || hasStopped() || time() == target) continue;
      upkeep_->followEpochs(time() - options_.time.start, budget_.tolerance());
      if (clock_.steps() % stepsOfCheckpoint == 0 && clock_.stepsSinceStart() > roughSteps &&
          reached_->left < shareOfCheckpoint * tolerance)
        checkpoint_ = checkpoint();
      if (std::isinf(hopelessAfter_) || clock_.stepsSinceStart() < roughSteps ||
          reached_->left * std::pow(relaxation(clock_.elapsed()), -2) <= hopelessPileUp * tolerance)
        continue;
      // One that comes no later than before is the problem's own, as where it blows up.
      const double lasted = time() - origin_.clock.time();
      const bool helps = lasted > furtherThanBefore * hopelessAfter_ && tightens(reached_->left);
      hopelessAfter_ = helps ? lasted : HUGE_VAL;
      if (helps) goBack(false);
    }
    if (hasStopped()) return std::nullopt;
    std::vector<Estimate> found = estimates();
    const Estimate all = merged(found);
    if (all.relative() <= acceptedShare * tolerance) {
      if (!tightensForQuantities(all)) return found;
      continue;
    }
    if (!tightens(all.relative())) return found;

    // What no tail shows would not ask for refinement on the way, nor would what shorter steps have
    // failed to lower.
    const bool missesData = all.unaccounted > all.measured();
    const bool missesMesh = budget_.hasStalled() ||
                            std::max({all.defect, all.tipError, all.imbalance, all.largestMiss()}) >
                                all.remainder * all.difference;
    if (missesData && schedule_->addProbe(ledger_.worstTime())) {
      if (!upkeep_->mergesEpochs(budget_.tolerance())) upkeep_->replan(budget_.tolerance());
    } else if (missesMesh && !upkeep_->mergesEpochs(budget_.tolerance())) {
      upkeep_->refine(all, shareOfMesh * tolerance);
    }
    goBack(missesData || missesMesh || budget_.hasResized());
  }
}

std::vector<Estimate> Transient::estimates() {
  std::vector<Estimate> found =
      upkeep_->estimates(coarse().history().values[0], loads_, budget_.leastScales());
  for (int field = 0; field < evolution_.fields(); ++field) {
    found[field].unaccounted = ledgerSafety * ledger_.errorOf(field);
    // Two degrees and one order more gain little at a front.
    if (hasMetFront_) found[field].remainder = std::max(found[field].remainder, 1.0);
    found[field].difference =
        std::max(found[field].difference, reached_->smear * budget_.sizes()[field]);
    if (hasMetPeak_) found[field].remainder = std::max(found[field].remainder, remainderAtPeak);
  }
  return found;
}

QuantityErrors Transient::quantityErrors(const Estimate& estimate) {
  if (problem_.quantities.empty() && problem_.unknowns.empty()) return {};
  const std::vector<QuantityResult> plain = coarse().resultOf(coarse().snapshot()).quantities;
  const March::Snapshot& snapshot = reached_->snapshot;
  return {
      *snapshot.questions,    *snapshot.form, plain, rich().resultOf(snapshot).quantities, estimate,
      sizesOfUnknowns(time())};
}

// A quantity is taken to err in proportion to the fields.
bool Transient::tightensForQuantities(const Estimate& estimate) {
  const double excess = quantityErrors(estimate).excess(options_.mesh.tolerance);
  if (excess <= 1 || !upkeep_->obstacle().empty() || !(leastGainOfQuantity * excess < lastExcess_))
    return false;
  lastExcess_ = excess;
  const double tolerance =
      std::min(budget_.tolerance(), estimate.relative() / shareOfMesh) / excess;
  if (!budget_.tightensTo(std::max(tolerance, tightestSteps))) return false;
  // Where the data were replaced, the mesh must still hold the fields as they were.
  if (!isSteered_) upkeep_->replan(budget_.tolerance());
  goBack(true);
  return true;
}

bool Transient::tightens(double error) {
  const double from = origin_.clock.time();
  return upkeep_->obstacle().empty() &&
         budget_.tightens({error,
                           time() == schedule_->outputAfter(std::nextafter(time(), -HUGE_VAL)),
                           clock_.isRough, (schedule_->end() - from) / (time() - from)});
}

Transient::Checkpoint Transient::checkpoint() {
  return {clock_, budget_.largest(), upkeep_->pasts(), ledger_.history};
}

// A checkpoint serves once. If that was not far enough, the next return is to the origin.
void Transient::goBack(bool toOrigin) {
  const Checkpoint to = toOrigin || !checkpoint_ ? origin_ : *checkpoint_;
  checkpoint_.reset();
  if (time() > to.clock.time()) ++work_.returns;
  clock_ = to.clock;
  front_ = 0;
  budget_.setLargest(to.largest);
  ledger_.reset();
  if (to.pasts) {
    upkeep_->resume(*to.pasts, budget_.tolerance());
    ledger_.history = to.ledger;
  } else {
    upkeep_->start(budget_.tolerance());
  }
  includeInLargest(rich().history().values[0]);
}

Result Transient::run(const std::function<void(const Result&)>& use) {
  std::optional<Result> last;
  const std::vector<double> outputs = outputTimes(options_.time);
  if (follower && followedFrom <= time() && outputs[0] > time()) advance(time());
  for (const double output : outputs) {
    Result result = advance(output);
    if (result.time == output && !(last && last->time == output)) use(result);
    Names warnings = last ? last->warnings : Names();
    for (const std::string& warning : result.warnings) {
      const bool isNews = !last || last->converged || warning.rfind("Mesh/Tolerance", 0) != 0;
      if (isNews && std::count(warnings.begin(), warnings.end(), warning) == 0)
        warnings.push_back(warning);
    }
    const bool converged = result.converged && (!last || last->converged);
    // A return may be stopped before it is back at the last output.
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
  scheduled_.clear();
  isSteered_ = true;
  if (!upkeep_) return;
  startAfresh();
  origin_ = checkpoint();
  checkpoint_.reset();
  budget_.forgetTries();
}

void Transient::startAfresh() {
  clock_.startAfresh();
  coarse().startAfresh();
  rich().startAfresh();
  ledger_.history.startAfresh();
}

}  // namespace Stroma::detail
