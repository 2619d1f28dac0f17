// The part of Transient that takes one step.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Adaptive.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_HiddenPeaks.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_MeshSolver.hpp"
#include "detail/Stroma_NonlinearState.hpp"
#include "detail/Stroma_Tangent.hpp"
#include "detail/Stroma_Transient.hpp"

namespace Stroma::detail {
namespace {

/// The local errors in time may be this share of the tolerance.
constexpr double shareOfStep = 0.05;
/// An iteration may leave this share of the local error that a step is allowed.
constexpr double shareOfIteration = 0.05;

/// After a rough start the errors fade, and hardly pile up.
constexpr double shareOfFadingStep = 0.1;

/// A step cannot tell errors below this share of |u|.
constexpr double roundOffInStep = 1e-13;
/// Nor can it tell errors below this share of the upper modes.
constexpr double noiseOfTail = 0.02;

/// A front jolts each node that it passes, by so many times the upper modes. Those come and go with
/// its place among the nodes, so each step remembers this share of them.
constexpr double noiseOfFront = 2;
constexpr double memoryOfFront = 0.9;
/// Its place errs by the square of its local errors. So however well they fade, they stay below the
/// root of the tolerance over this.
constexpr double shareOfRoot = 0.5;
/// A step rounds the kink at a front over the way that it has come, and in both marches alike. That
/// is this share of its departure from the steps before.
constexpr double smearOfDeparture = 0.23;

/// From this order on, a step leaves no second moment either, and its fading counts to this power.
constexpr int orderOfQuickFading = 3;
constexpr double quickFading = 1.25;

/// A start is rough if its second step departs from the first by this share of its own change.
constexpr double roughStart = 0.12;

/// A nonlinear term may not forget a larger error, so only the first few steps may make one.
constexpr double largestNonlinearError = 0.01;

/// Steps have shrunk to nothing at this share of the time since the last start.
constexpr double shortestStep = 1e-11;
/// If a field grows without bound, they have at this share already.
constexpr double shortestGrowingStep = 1e-7;
/// A field grows without bound once it exceeds its expected size by this factor.
constexpr double unboundedGrowth = 1e3;

/// Both marches may lose the same part of a peak in a field's value, unless their errors are below
/// this share of its width.
constexpr double shareOfPeak = 0.02;

/// The mesh is changed at most so many times for one step; and not once the marches are so far
/// apart that no mesh would bring a digit back.
constexpr int mostRefinements = 10;
constexpr double lostPileUp = 0.05;

}  // namespace

void Transient::step() {
  // The formula of the highest order is stable only where nothing oscillates.
  const Equations& planned = upkeep_->analysis().equations;
  const int mostOrder = highestOrder - (!planned.isScalar() || planned.flows() ? 2 : 1);
  const Stride stride =
      clock_.next(*schedule_, firstLength(), mostOrder, rich().fastestOscillation());
  const std::vector<double> largest = budget_.largest();
  const int returns = work_.returns;
  if (schedule_->hidesPulse(time(), stride.dataTime, budget_.tolerance())) {
    clock_.control().afterPeak();
  } else if (!takes(stride)) {
    ++work_.rejectedSteps;
    if (work_.returns > returns) return;
    budget_.setLargest(largest);
  }
  noteCollapse(stride.length);
}

bool Transient::takes(const Stride& stride) {
  StepControl& control = clock_.control();
  const double ofIteration =
      std::max(shareOfIteration * shareOfStep * budget_.tolerance(), roundOffInStep) *
      std::sqrt(relaxation(stride.elapsed));
  if (!attempt(rich(), stride.order + 1, stride, ofIteration)) {
    control.afterFailure();
    return false;
  }
  std::vector<double> allowed = budget_.sizes();
  entries(allowed) *= shareOfStep * budget_.tolerance() * relaxation(stride.elapsed);
  const std::vector<double>& x = rich().solution().x;
  if (evolution_.potential() == nullptr &&
      stepsOverPeak(rich().form(), rich().history().values[0], x, allowed)) {
    control.afterPeak();
    return false;
  }
  ledger_.draft({time(), stride.time, stride.dataTime, stride.length, stride.order + 1},
                rich().form(), x);
  includeInLargest(rich().solution().fields());

  const bool isFirst = clock_.stepsSinceStart() == 0;
  const bool isSecond = clock_.stepsSinceStart() == 1;
  const Layout& layout = *rich().layout();
  if (isSecond)
    clock_.isRough =
        shareOf(departure(1, stride), layout) > roughStart * shareOf(departure(0, stride), layout);
  const Upkeep::Tails tails = upkeep_->tails(weightsAt(stride), budget_.sizes());
  const double frontBefore = front_;
  noteFront(tails);
  const StepControl::Errors errors = timeErrors(stride, tails);
  const double ofMesh = shareOfMesh * budget_.tolerance();

  if (isSecond && clock_.start() == options_.time.start && !isSteered_ &&
      ((!clock_.isRough && upkeep_->analysis().irregularities->features.empty() &&
        upkeep_->mergesEpochs(budget_.tolerance(), true)) ||
       upkeep_->fitsStart(tails, ofMesh))) {
    goBack(true);
    return false;
  }
  if (!isFirst && !StepControl::accepts(errors)) {
    control.afterError(errors);
    if (clock_.isAtKink()) {
      startAfresh();
    } else if (isSecond) {
      undoFirstStep();
    }
    return false;
  }
  upkeep_->time = time();
  if (stride.time == schedule_->outputAfter(time())) upkeep_->doubtTails();
  const bool isLost = std::isinf(hopelessAfter_) && reached_->left > lostPileUp;
  if (!isFirst && !isLost && refinements_ < mostRefinements &&
      upkeep_->follows(tails, loads_, budget_.sizes(), ofMesh, !isSecond && refinements_ == 0)) {
    ++refinements_;
    if (frontBefore > 0) front_ = frontBefore;  // this attempt's was of a mesh that is gone
    if (isSecond) clock_.start() == origin_.clock.time() ? goBack(true) : undoFirstStep();
    return false;
  }
  if (!isFirst && meetsPeak()) {
    goBack(true);
    return false;
  }
  if (!attempt(coarse(), stride.order, stride, ofIteration)) {
    control.afterFailure();
    return false;
  }
  if (!isFirst) control.afterSuccess(errors, front_ > 0);
  accept(stride);
  return true;
}

bool Transient::attempt(March& march, int order, const Stride& stride, double tolerance) {
  const bool asksInTime =
      std::any_of(problem_.quantities.begin(), problem_.quantities.end(),
                  [](const Quantity& quantity) { return quantity.formula.usesTime(); });
  const bool isNew = evolution_.usesTime() || asksInTime;
  if (&march == &rich() && (!equations_ || isNew)) {
    collectively(comm_, [&] {
      if (!equations_) {
        coarse().forget();
        rich().forget();
      }
      equations_ = evolution_.solvedAt(stride.dataTime);
      equations_->pinsLevel = true;
      equations_->isConservative =
          options_.mesh.type == MeshType::Automatic && canConserve(options_.solver);
      loads_ = equations_->loads();
    });
  }
  return march.attempt({stride.elapsed, stride.length, aheadOf(stride.time), leastFading(),
                        *equations_, loads_, isNew, budget_.sizes(), tolerance},
                       order);
}

double Transient::leastFading() const { return shareOfRoot * std::sqrt(budget_.tolerance()); }

/// Makes the rules strict enough for the peaks of the attempt, and says whether it had to.
bool Transient::meetsPeak() {
  const double width = narrowestPeak(rich().form(), rich().solution().x, budget_.sizes());
  hasMetPeak_ = hasMetPeak_ || std::isfinite(width);
  return upkeep_->obstacle().empty() && budget_.tightensTo(shareOfPeak * width);
}

void Transient::noteFront(const Upkeep::Tails& tails) {
  front_ *= memoryOfFront;
  if (tails.front > 0) front_ = std::max(front_, tails.largest);
  if (front_ < shareOfStep * budget_.tolerance()) front_ = 0;
  hasMetFront_ = hasMetFront_ || front_ > 0;
}

double Transient::firstLength() const {
  return firstStepShare * std::sqrt(options_.mesh.tolerance) * horizon();
}

/// The time from the last start to the next output.
double Transient::horizon() const {
  const double gap = schedule_->outputAfter(time()) - clock_.start();
  return budget_.trust() * std::min(gap, follower && time() >= firstOutput_
                                             ? firstOutput_ - options_.time.start
                                             : HUGE_VAL);
}

/// The same from the end of the step in hand. Each step that is followed is an output.
double Transient::aheadOf(double end) const {
  return follower && end >= firstOutput_ ? 0
                                         : budget_.trust() * (schedule_->outputAfter(time()) - end);
}

// An error in a layer of the age τ has no mean and no first moment, and so has faded by (τ/t)² at
// the age t.
double Transient::relaxation(double elapsed) const {
  return clock_.isRough ? std::max(1.0, std::pow(horizon() / elapsed, 2)) : 1;
}

// After a rough start, an error fades as its element is thinner than the layer will be. One that a
// reaction feeds grows until the output, or until u reaches its size.
std::vector<double> Transient::weightsAt(const Stride& stride) {
  const Form& form = rich().form();
  const double least = 1 / std::sqrt(relaxation(stride.elapsed));
  std::vector<double> weights;
  for (int field = 0; field < form.fields(); ++field) {
    for (const Element& element : form.layout().elements()) {
      if (form.coefficients(field).isPressure()) {
        weights.push_back(least);
        continue;
      }
      const InteriorTerm& term = form.terms(field)[element];
      const PerAxis<double>& halves = term.scales.halfWidth;
      const double capacity = entries(term.capacity).mean();
      const double reach = std::sqrt(term.scales.diffusion * horizon() / capacity);
      double weight =
          std::clamp(2 * std::min(halves[Axis::X], halves[Axis::Y]) / reach, least, 1.0);
      if (form.terms(field).materialOf(element).storage)
        weight = std::max(std::min(weight, rich().fadings()[weights.size()]), leastFading());
      const double growth = form.terms(field).step().shift - term.scales.leastReaction / capacity;
      if (term.laws && term.laws->material->kinetics && growth > 0) {
        const double mean =
            std::abs(rich().solution().fields()[form.offsetOf(field) + element.offset]) / 2;
        weight *= std::clamp(
            budget_.sizes()[field] / mean, 1.0,
            std::min(std::exp(growth * (schedule_->end() - time())), limits::largestScale));
      }
      weights.push_back(weight);
    }
  }
  return weights;
}

/// Of the attempt from the polynomial of this degree.
std::vector<double> Transient::departure(int degree, const Stride& stride) {
  std::vector<double> difference = rich().history().extrapolated(degree, stride.elapsed);
  entries(difference) -= entries(rich().solution().fields());
  return difference;
}

/// The largest coefficient, as a share of the size of its field.
double Transient::shareOf(const std::vector<double>& x, const Layout& layout,
                          const std::vector<double>& weights) const {
  double largest = 0;
  std::size_t k = 0;
  // A pressure follows from the velocity, as an unknown without a rate does from the fields.
  const std::vector<double> sizes = sizesOfUnknowns(time());
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    if (problem_.unknowns[i].rate && sizes[i] > 0)
      largest =
          std::max(largest, std::abs(x[evolution_.fields() * layout.localSize() + i]) / sizes[i]);
  }
  for (int field = 0; field < evolution_.fields() && !evolution_.first()[field].isPressure();
       ++field) {
    for (const Element& element : layout.elements())
      largest = std::max(
          largest,
          (weights.empty() ? 1 : weights[k++]) *
              largestMagnitude(&x[field * layout.localSize() + element.offset], element.size()) /
              budget_.sizes()[field]);
  }
  return maxOverRanks(comm_, largest);
}

// The mean on an element, which no overshoot at a jump can raise.
void Transient::includeInLargest(const std::vector<double>& x) {
  const Layout& layout = *rich().layout();
  std::vector<double> largest = budget_.largest();
  for (int field = 0; field < evolution_.fields(); ++field) {
    for (const Element& element : layout.elements())
      largest[field] =
          std::max(largest[field], std::abs(x[field * layout.localSize() + element.offset]) / 2);
  }
  maxOverRanks(comm_, largest);
  budget_.setLargest(withPressure(std::move(largest)));
  entries(largestUnknowns_) =
      entries(largestUnknowns_).max(entries(x).tail(entries(largestUnknowns_).size()).abs());
}

// That of a sudden start is as large as its first step is short, and so is no measure.
std::vector<double> Transient::withPressure(std::vector<double> sizes) const {
  const Equations& equations = evolution_.first();
  const std::optional<int> vx = equations.flow();
  if (!vx) return sizes;
  sizes.back() = densityOf(equations) * std::pow(std::max(sizes[*vx], sizes[*vx + 1]), 2);
  return equations.sharingSizes(sizes);
}

// One that starts from 0 is taken to grow at least as the root of the time, up to the next output.
std::vector<double> Transient::sizesOfUnknowns(double now) const {
  std::vector<double> sizes = largestUnknowns_;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    const double age = std::max(now - options_.time.start, firstLength());
    if (problem_.unknowns[i].start.value_or(0) == 0)
      sizes[i] *= std::max(1.0, std::sqrt((firstOutput_ - options_.time.start) / age));
  }
  return sizes;
}

StepControl::Errors Transient::timeErrors(const Stride& stride, const Upkeep::Tails& tails) {
  const History& history = rich().history();
  const double tolerance = budget_.tolerance();
  const double noise = noiseOfTail * tails.largest;
  StepControl::Errors errors{};
  for (int i = 0; i < 3; ++i) {
    const int order = stride.order + i - 1;
    errors[i] = HUGE_VAL;
    if (order < 1 || order >= history.size()) continue;
    if (front_ > 0 && std::abs(order - orderAtFront) > std::abs(stride.order - orderAtFront))
      continue;
    const double share = stride.length / (stride.elapsed - history.times[order]);
    const std::vector<double> difference = departure(order, stride);
    const double whole = shareOf(difference, *rich().layout());
    const double error = std::max(0.0, share * whole - noise);
    const double fading = std::min(
        std::pow(relaxation(stride.elapsed), order < orderOfQuickFading ? -1 : -quickFading),
        whole > 0 ? shareOf(difference, *rich().layout(), rich().fadings()) / whole : 1);
    double allowed =
        (clock_.isRough || front_ > 0 ? shareOfFadingStep : shareOfStep) * tolerance / fading;
    if (equations_->isNonlinearBesidesStorage() && clock_.stepsSinceStart() >= roughSteps)
      allowed = std::min(allowed, largestNonlinearError);
    // Diffusion fades no error in the amount that the data put in.
    const double ofAmount =
        (entries(ledger_.distancesFrom(order, std::max(0.0, horizon() - stride.elapsed))).abs() /
         entries(budget_.sizes()))
            .maxCoeff();
    const double jolts = std::min(noiseOfFront * front_, tolerance / fading);
    errors[i] = std::max(error / std::max({allowed, roundOffInStep, jolts}),
                         std::max(0.0, share * ofAmount - noiseOfTail * tails.largest) /
                             std::max(shareOfFadingStep * tolerance, roundOffInStep));
  }
  return errors;
}

void Transient::accept(const Stride& stride) {
  std::vector<double> allowed = budget_.sizes();
  entries(allowed) *=
      shareOfStep * options_.mesh.tolerance / (schedule_->end() - origin_.clock.time());
  ledger_.enter(allowed);
  const int degree = std::min(orderAtFront, rich().history().size() - 1);
  const double smear =
      front_ > 0 ? smearOfDeparture * shareOf(departure(degree, stride), *rich().layout()) : 0;
  coarse().accept(stride.elapsed);
  rich().accept(stride.elapsed);
  clock_.advance(stride);
  refinements_ = 0;

  std::vector<double> difference = upkeep_->truncated(rich().history().values[0]);
  entries(difference) -= entries(coarse().history().values[0]);
  const Layout& layout = *coarse().layout();
  reached_ = {time(),
              stride.dataTime,
              clock_.steps(),
              shareOf(difference, layout) / 2,
              shareOf(difference, layout, rich().fadings()) / 2,
              smear,
              rich().snapshot()};
  announceStep();
  if (stride.lands && stride.lands->mayJump) startAfresh();
}

void Transient::announceStep() {
  if (follower && time() >= followedFrom - resolutionAt(followedFrom, options_.time.start))
    follower(lastResult());
  if (options_.solver.monitor)
    options_.solver.monitor({Progress::Stage::Step,
                             evolution_.fields() * rich().layout()->mesh().unknowns(),
                             clock_.steps(), time()});
}

/// The first step has no error of its own to go by, so it falls with the second.
void Transient::undoFirstStep() {
  coarse().dropNewest();
  rich().dropNewest();
  ledger_.history.dropNewest();
  clock_.undoFirstStep();
  ++work_.rejectedSteps;
}

void Transient::noteCollapse(double length) {
  const double span = clock_.stepsSinceStart() > 0 ? clock_.elapsed() : firstLength();
  const bool blowsUp = budget_.growth() > unboundedGrowth && length < shortestGrowingStep * span;
  const bool overflows = largestMagnitude(budget_.largest()) > std::pow(limits::largestScale, 4);
  if (!(blowsUp || overflows ||
        length < std::max(shortestStep * span, schedule_->resolutionAt(time()) / stepsAhead)))
    return;
  if (!rich().hasForm()) {
    stop_ = "the data change too quickly for any step";
    return;
  }
  std::vector<double> change = rich().history().values[0];
  entries(change) -=
      entries(rich().history().size() > 1 ? rich().history().values[1] : rich().solution().x);
  stop_ = fmt::format(
      "{} near {}: the step has {} {:.1e}",
      blowsUp || overflows ? "the solution grows without bound" : "the solution blows up or jumps",
      whereLargest(rich().form(), change), overflows ? "the length" : "shrunk to", length);
}

}  // namespace Stroma::detail
