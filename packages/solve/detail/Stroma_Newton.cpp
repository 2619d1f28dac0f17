#include "detail/Stroma_Newton.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Corrector.hpp"
#include "detail/Stroma_NonlinearState.hpp"
#include "detail/Stroma_Stability.hpp"
#include "detail/Stroma_Storage.hpp"

namespace Stroma::detail {
namespace {

using Values = std::vector<double>;

/// For each radius. Coming down an exponential from its overflow would take more.
constexpr int mostSteps = 100;
/// Stages cost about as much as so many shortened steps, with all their trials.
constexpr int mostShortenedSteps = 20;
/// So many steps may fail to halve a correction that is below this share of u. A mesh that leaves a
/// residual has such cycles, of the size of its own error.
constexpr int idleSteps = 8;
constexpr double smallStep = 3e-2;
constexpr double shortestStep = 1e-40;

/// If the next step by the same matrix is this much shorter, the linearisation holds over the step.
constexpr double contraction = 0.1;
/// From a near start, factors serve while each step is at most this share of the last,
constexpr double slowestContraction = 0.35;
/// and for so many steps.
constexpr int mostNearSteps = 7;
/// A front may take a step for each node that it passes.
constexpr int mostStoringSteps = 32;
/// At a kink of a storage, steps that stay idle cycle by as much as the mesh errs. That is no fault
/// while it is below the gap between two nodes, on elements that miss by this share of that gap.
constexpr double missOfFront = 0.01;
/// A cycle that is wider than this share of the field is always a fault.
constexpr double widestCycle = 0.3;
/// Exact factors of a linear problem leave about this share of a step as their round-off.
constexpr double roundOffInFactors = 1e-5;
/// A step this far below the tolerance needs no such proof: an exponential would overflow before
/// so many of its steps added up to the tolerance.
constexpr double negligible = 1e-3;
/// Without the proof, the error is taken as so many times the last step.
constexpr double unprovenSteps = 10;

/// The tolerance of the linear solves, and the share of u below which a step is round-off.
constexpr double stepAccuracy = 1e-4;
constexpr double roundOff = 1e-11;

/// Each radius of a cusp is smaller by this factor, and solved for to this share of itself.
constexpr double radiusRatio = 8;
constexpr double shareOfRadius = 0.3;

class Newton {
 public:
  Newton(Corrector& corrector, const Equations& equations, const std::vector<Loads>& loads,
         Linearisation state, const NewtonGoal& goal, Values& x)
      : corrector_(corrector),
        equations_(equations),
        layout_(corrector.layout()),
        loads_(loads),
        goal_(goal),
        x_(x),
        isFresh_(goal.start != NewtonGoal::Start::NearWithOldFactors) {
    report_.state = std::move(state);
  }

  NewtonReport run() {
    if (!isNear()) {
      narrowCusps();
    } else {
      equations_.hasStorage() ? convergeInStorage() : converge(goal_.tolerance);
    }
    if (equations_.unknowns() > 0) settleUnknowns();
    report_.state.u = nullptr;
    report_.state.loads = nullptr;
    report_.state.shift = 0;
    return std::move(report_);
  }

 private:
  /// Leaves the corrector with their last values, or with the last that made sense.
  void settleUnknowns() {
    try {
      corrector_.moveTo(x_);
    } catch (const InputError&) {
      if (report_.errorEstimate == 0) throw;
    }
  }

  /// Converges for ever smaller radii of the cusps, or once if there is none.
  void narrowCusps() {
    Linearisation& state = report_.state;
    state.sizes = sizesAtStart(equations_, loads_, layout_, x_, state.sizes);
    const auto& cusps = state.cusps = cuspsOf(equations_, layout_, state.sizes);
    const bool hasCusp =
        maxOverRanks(layout_.comm(), std::any_of(cusps.begin(), cusps.end(),
                                                 [](const auto& cusp) { return cusp.has_value(); })
                                         ? 1
                                         : 0) > 0;
    radius_ = hasCusp ? std::max(goal_.firstRadius, goal_.radius) : 0;
    setUp(0);
    if (equations_.unknowns() == 0 && corrector_.deflation().lift(x_)) setUp(0);
    // A solution with a wider radius is kept, if the mesh cannot hold a narrower one.
    std::optional<std::pair<Values, double>> wider;
    while (converge(radius_ > goal_.radius ? shareOfRadius * radius_ : goal_.tolerance) &&
           radius_ > goal_.radius) {
      wider = {x_, radius_};
      radius_ = std::max(radius_ / radiusRatio, goal_.radius);
      setUp(0);
    }
    if (wider && !(report_.errorEstimate < wider->second)) {
      std::tie(x_, radius_) = *wider;
      report_.failure.clear();
      report_.errorEstimate = 0;
      setUp(0);
    }
  }

  bool converge(double tolerance) {
    Values step = freshStep();
    if (goal_.start == NewtonGoal::Start::FirstGuess && report_.steps == 0 &&
        corrector_.lastSolve().iterations == 0 && !std::isfinite(sizeOf(step)))
      refuseGuess(step);
    double milestone = HUGE_VAL;
    for (int steps = 0, idle = 0;; ++steps, ++idle) {
      const double share = shareOf(step);
      report_.errorEstimate = std::isfinite(share) ? unprovenSteps * share : HUGE_VAL;
      if (!std::isfinite(share)) return fails("u grows without bound", x_);
      if (!corrector_.lastSolve().converged &&
          (isNear() || share <= std::max(tolerance, smallStep)))
        return isUnsolved();
      if (isShifted()) {
        report_.errorEstimate = HUGE_VAL;
        if (share <= tolerance) return fails("it came to a state that is unstable", x_);
        if (steps == mostSteps) return fails("u runs away from every state", step);
        entries(x_) += entries(step);
        ++report_.steps;
        setUp(0);
        step = freshStep();
        continue;
      }
      if (isLast(share, tolerance)) return ends(step);
      if (share < milestone / 2 || share > smallStep) {
        milestone = share;
        idle = 0;
      }
      if (idle == idleSteps || steps >= mostSteps ||
          (goal_.hasFallback && shortened_ == mostShortenedSteps))
        return fails("it does not settle", step);
      const std::optional<Values> next = advance(step, tolerance);
      if (!next && isFresh_) return fails("no part of its step helps", step);
      if (next) ++report_.steps;
      if (next && share_ < 1) ++shortened_;
      isFresh_ = false;
      rate_ = next && share_ == 1 ? std::min(sizeOf(*next) / sizeOf(step), 1.0) : 1;
      const bool keepsFactors =
          isNear() ? next && ((rate_ <= slowestContraction && ++stepsOfFactors_ < mostNearSteps) ||
                              isLast(shareOf(*next), tolerance))
                   : rate_ <= contraction;
      if (!keepsFactors && !mayFactor()) return fails("it does not settle", step);
      if (!keepsFactors) setUp(0);
      step = keepsFactors ? *next : freshStep();
    }
  }

  bool convergeInStorage() {
    double last = 0;  // the share of the step before
    double least = HUGE_VAL;
    for (int steps = 0, idle = 0; steps < mostStoringSteps; ++steps) {
      const Values step = stepAt(x_);
      const double share = shareOf(step);
      if (!corrector_.lastSolve().converged) return isUnsolved();
      if (!std::isfinite(share)) break;
      StoringStep storing(form(), corrector_.krylov().form(), x_, step);
      const double miss = weighted(storing.misses);
      const bool isExact = !equations_.isNonlinearBesidesStorage() && corrector_.hasOwnFactors();
      const double rate = isExact ? roundOffInFactors : last > share ? share / last : 1;
      const double error = std::max(miss, rate * share);
      idle = error >= least ? idle + 1 : 0;
      const bool cycles = idle >= idleSteps;
      entries(storing.gaps) = entries(storing.gaps).min(entries(storing.misses) / missOfFront);
      if (error <= goal_.tolerance ||
          (cycles && error <= std::min(weighted(storing.gaps), widestCycle))) {
        report_.stored = std::move(storing.stored);
        return ends(step);
      }
      least = std::min(least, error);
      x_ = std::move(storing.next);
      ++report_.steps;
      const bool isSlow =
          miss > slowestContraction * share || (last > 0 && share > slowestContraction * last);
      isFresh_ = false;
      if (isSlow || ++stepsOfFactors_ == mostNearSteps) setUp(0);
      last = isFresh_ ? 0 : share;
    }
    return fails("it does not settle", x_);
  }

  /// The largest of some errors on the elements, as a share of the size of its field.
  double weighted(Values errors) const {
    if (!goal_.weights.empty()) entries(errors) *= entries(goal_.weights);
    const std::size_t count = layout_.elements().size();
    double largest = 0;
    // In a step in time, a pressure follows from the velocity.
    for (int field = 0; field < equations_.size() && !equations_[field].isPressure(); ++field)
      largest = std::max(largest, largestMagnitude(errors.data() + field * count, count) /
                                      report_.state.sizes[field]);
    return maxOverRanks(layout_.comm(), largest);
  }

  bool isNear() const { return goal_.start >= NewtonGoal::Start::Near; }
  bool mayFactor() const {
    return !isNear() ||
           (goal_.start == NewtonGoal::Start::NearWithOldFactors && report_.factorisations == 0);
  }

  /// Whether a step of this share leaves an error within the tolerance.
  bool isLast(double share, double tolerance) const {
    if (isNear()) return rate_ * share <= tolerance;
    return share <= std::max(negligible * tolerance, roundOff) || (share <= tolerance && !isFresh_);
  }

  double shareOf(const Values& step) const {
    const double size = sizeOf(step);
    if (size == 0 || !std::isfinite(size)) return size;
    if (!isNear()) return size / std::max(sizeOf(x_), size);
    Values sizes;
    for (int field = 0; field < equations_.size(); ++field) {
      for (const Element& element : layout_.elements())
        sizes.push_back(
            largestMagnitude(&step[form().offsetOf(field) + element.offset], element.size()));
    }
    return std::max(weighted(std::move(sizes)), corrector_.shareOfUnknowns(step));
  }

  [[noreturn]] void refuseGuess(const Values& step) const {
    const std::string place =
        whereLargest(form(), step) + ". Give an Initial Guess at which it is.";
    for (const Material& material : equations_[0].materials) {
      if (equations_.isScalar() && material.kinetics)
        throw InputError(material.kinetics.parameter,
                         "it is not finite at the first guess for u, near " + place);
    }
    throw InputError(
        "Problem",
        "a term that depends on the fields is not finite at their first guess, near " + place);
  }

  const Form& form() const { return *corrector_.form(); }
  double sizeOf(const Values& x) const { return corrector_.magnitude(x); }
  bool isShifted() const { return report_.state.shift > 0; }

  void setUp(double shift) {
    Linearisation& state = report_.state;
    state.u = equations_.isNonlinear() ? x_.data() : nullptr;
    state.loads = &loads_;
    state.shift = shift;
    if (!isNear()) {
      if (report_.steps > 0) state.sizes = sizesOf(equations_, layout_, x_, state.sizes);
      state.radius = radius_;
    } else if (equations_.isNonlinear()) {
      state.cusps = cuspsOf(equations_, layout_, state.sizes);
    }
    if (!isNear() || equations_.isNonlinearInside() || !corrector_.renewWalls(equations_, x_))
      corrector_.linearise(equations_, state);
    corrector_.takeData(equations_, loads_);
    ++report_.factorisations;
    stepsOfFactors_ = 0;
    isFresh_ = true;
  }

  /// Newton's own step would lead to an unstable solution as soon as to a stable one. So an
  /// unstable state takes a step in time, short enough that the reaction cannot outrun it.
  Values freshStep() {
    if (!isNear() && equations_.isScalar() && !isStable(corrector_.krylov(), loads_))
      setUp(2 * form().terms(0).steepestFall());
    const bool isExact =
        !equations_.isNonlinear() && corrector_.hasOwnFactors() && !form().isNearlySingular();
    rate_ = isExact ? std::max(roundOffInFactors, std::abs(goal_.drift)) : 1;
    return stepAt(x_);
  }

  Values stepAt(const Values& x) {
    if (goal_.follow) goal_.follow(x);
    // No step need be more accurate than one that is negligible.
    const double least = std::max(roundOff, negligible * goal_.tolerance / stepAccuracy);
    Values step = isNear()
                      ? corrector_.roughStepAt(x)
                      : corrector_.stepAt(x, {stepAccuracy, least * sizeOf(x), goal_.iterations});
    report_.iterations += corrector_.lastSolve().iterations;
    return step;
  }

  /// Moves x by a share of the step, and returns the next step; or nothing, if no share will do.
  std::optional<Values> advance(const Values& step, double tolerance) {
    const double size = sizeOf(step);
    const double least = isNear() ? 0 : roundOff * sizeOf(x_);
    for (share_ = 1;
         share_ > (isFresh_ && !isNear() ? shortestStep : 0.5) && share_ * size > least;) {
      Values trial = x_;
      entries(trial) += share_ * entries(step);
      std::optional<Values> next;
      if (isNear() || !(crossesPole(form(), x_, trial) || plunges(form(), x_, trial)))
        next = stepAt(trial);
      const double growth = next ? sizeOf(*next) / size : 1;
      // Of a step that is far too long, a tiny share changes the next by less than its own
      // accuracy.
      if (growth <= 1 - share_ / 4 || (share_ < stepAccuracy && growth <= 1 + stepAccuracy) ||
          (isNear() && next && shareOf(*next) <= tolerance)) {
        x_ = std::move(trial);
        return next;
      }
      // The remainder of a linearisation grows as the square of the step.
      constexpr double caution = 1.5;
      constexpr double deepestCut = 0.2;
      share_ *= std::isfinite(growth)
                    ? std::clamp(std::sqrt(share_ / growth) / caution, deepestCut, 0.5)
                    : deepestCut / 2;
    }
    return std::nullopt;
  }

  bool ends(const Values& step) {
    entries(x_) += entries(step);
    ++report_.steps;
    report_.errorEstimate = 0;
    return true;
  }

  /// A step that was not solved for says nothing by being small.
  bool isUnsolved() {
    const std::string& breakdown = corrector_.lastSolve().breakdown;
    report_.errorEstimate = HUGE_VAL;
    report_.isOutOfIterations = breakdown.empty();
    report_.failure = fmt::format(
        "Newton's method stopped after {} steps, as {}.", report_.steps,
        breakdown.empty()
            ? fmt::format("a linear solve reached Solver/Maximum Iterations = {}", goal_.iterations)
            : breakdown);
    return false;
  }

  bool fails(const std::string& reason, const Values& culprit) {
    if (isNear()) report_.errorEstimate = HUGE_VAL;
    report_.failure = fmt::format(
        "no solution was found: Newton's method stopped after {} steps, as {}. That is largest "
        "near {}. The problem may have none, as past the point of ignition; or try an Initial "
        "Guess.",
        report_.steps, reason, whereLargest(form(), culprit));
    return false;
  }

  Corrector& corrector_;
  const Equations& equations_;
  const Layout& layout_;
  const std::vector<Loads>& loads_;
  const NewtonGoal& goal_;
  Values& x_;

  NewtonReport report_;
  double radius_ = 0;
  double share_ = 1;  ///< of the last step that was taken
  double rate_ = 1;   ///< the share of a step that the next one has
  int stepsOfFactors_ = 0;
  int shortened_ = 0;
  bool isFresh_;  ///< whether the matrix is that of x
};

}  // namespace

NewtonReport runNewton(Corrector& corrector, const Equations& equations,
                       const std::vector<Loads>& loads, Linearisation state, const NewtonGoal& goal,
                       std::vector<double>& x) {
  return Newton(corrector, equations, loads, std::move(state), goal, x).run();
}

}  // namespace Stroma::detail
