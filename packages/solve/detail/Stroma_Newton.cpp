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

namespace Stroma::detail {
namespace {

using Values = std::vector<double>;

/// For each radius. Coming down an exponential from its overflow would take more.
constexpr int mostSteps = 100;
/// So many steps may fail to halve a correction that is below this share of u. A mesh that leaves a
/// residual has such cycles, of the size of its own error.
constexpr int idleSteps = 8;
constexpr double smallStep = 3e-2;
constexpr double shortestStep = 1e-40;

/// If the next step by the same matrix is this much shorter, the linearisation holds over the step.
constexpr double contraction = 0.1;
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
  Newton(const std::function<const Krylov&(const Linearisation&)>& linearise,
         const Equations& equations, const Layout& layout, const std::vector<Loads>& loads,
         const std::vector<double>& sizes, int iterations, Values& x)
      : linearise_(linearise),
        equations_(equations),
        layout_(layout),
        loads_(loads),
        iterations_(iterations),
        x_(x) {
    report_.state = survey(equations, loads, layout, x, sizes);
  }

  NewtonReport run(const NewtonGoal& goal) {
    const auto& cusps = report_.state.cusps;
    const bool hasCusp =
        maxOverRanks(layout_.comm(), std::any_of(cusps.begin(), cusps.end(),
                                                 [](const auto& cusp) { return cusp.has_value(); })
                                         ? 1
                                         : 0) > 0;
    radius_ = hasCusp ? std::max(goal.firstRadius, goal.radius) : 0;
    setUp(0);
    if (corrector_->level().lift(x_)) setUp(0);
    // A solution with a wider radius is kept, if the mesh cannot hold a narrower one.
    std::optional<std::pair<Values, double>> wider;
    while (converge(radius_ > goal.radius ? shareOfRadius * radius_ : goal.tolerance) &&
           radius_ > goal.radius) {
      wider = {x_, radius_};
      radius_ = std::max(radius_ / radiusRatio, goal.radius);
      setUp(0);
    }
    if (wider && !(report_.doubt < wider->second)) {
      std::tie(x_, radius_) = *wider;
      report_.failure.clear();
      report_.doubt = 0;
      setUp(0);
    }
    report_.state.u = nullptr;
    report_.state.loads = nullptr;
    report_.state.shift = 0;
    return report_;
  }

 private:
  /// From a matrix that was set up at x.
  bool converge(double tolerance) {
    Values step = freshStep();
    if (report_.steps == 0 && corrector_->lastSolve().iterations == 0 &&
        !std::isfinite(sizeOf(step)))
      refuseGuess(step);
    double milestone = HUGE_VAL;
    for (int steps = 0, idle = 0;; ++steps, ++idle) {
      const double size = sizeOf(step);
      const double share = size == 0 ? 0 : size / std::max(sizeOf(x_), size);
      report_.doubt = std::isfinite(size) ? unprovenSteps * share : HUGE_VAL;
      if (!std::isfinite(size)) return fails("u grows without bound", x_);
      if (!corrector_->lastSolve().converged && share <= std::max(tolerance, smallStep))
        return isUnsolved();
      if (isShifted()) {
        report_.doubt = HUGE_VAL;
        if (share <= tolerance) return fails("it came to a state that is unstable", x_);
        if (steps == mostSteps) return fails("u runs away from every state", step);
        entries(x_) += entries(step);
        ++report_.steps;
        setUp(0);
        step = freshStep();
        continue;
      }
      if (share <= std::max(negligible * tolerance, roundOff) || (share <= tolerance && !isFresh_))
        return ends(step);
      if (share < milestone / 2 || share > smallStep) {
        milestone = share;
        idle = 0;
      }
      if (idle == idleSteps || steps >= mostSteps) return fails("it does not settle", step);

      const std::optional<Values> next = advance(step);
      if (!next && isFresh_) return fails("no part of its step helps", step);
      if (next) ++report_.steps;
      isFresh_ = !next || share_ < 1 || sizeOf(*next) > contraction * size;
      if (isFresh_) setUp(0);
      step = isFresh_ ? freshStep() : *next;
    }
  }

  [[noreturn]] void refuseGuess(const Values& step) const {
    const std::string place =
        whereLargest(krylov_->form(), step) + ". Give an Initial Guess at which it is.";
    for (const Material& material : equations_[0].materials) {
      if (equations_.isScalar() && material.kinetics)
        throw InputError(material.kinetics.parameter,
                         "it is not finite at the first guess for u, near " + place);
    }
    throw InputError(
        "Problem",
        "a term that depends on the fields is not finite at their first guess, near " + place);
  }

  double sizeOf(const Values& x) const { return krylov_->form().magnitude(x); }
  bool isShifted() const { return report_.state.shift > 0; }

  void setUp(double shift) {
    Linearisation& state = report_.state;
    state.u = x_.data();
    state.loads = &loads_;
    if (report_.steps > 0) state.sizes = sizesOf(equations_, layout_, x_, state.sizes);
    state.radius = radius_;
    state.shift = shift;
    corrector_.reset();
    krylov_ = &linearise_(state);
    corrector_.emplace(*krylov_, loads_);
    isFresh_ = true;
  }

  /// Newton's own step would lead to an unstable solution as soon as to a stable one. So an
  /// unstable state takes a step in time, short enough that the reaction cannot outrun it.
  Values freshStep() {
    if (!isStable(*krylov_, loads_)) setUp(2 * krylov_->form().terms(0).steepestFall());
    return stepAt(x_);
  }

  Values stepAt(const Values& x) {
    Values step = corrector_->stepAt(x, {stepAccuracy, roundOff * sizeOf(x), iterations_});
    report_.iterations += corrector_->lastSolve().iterations;
    return step;
  }

  /// Moves x by a share of the step, and returns the next step; or nothing, if no share will do.
  std::optional<Values> advance(const Values& step) {
    const double size = sizeOf(step);
    for (share_ = 1;
         share_ > (isFresh_ ? shortestStep : 0.5) && share_ * size > roundOff * sizeOf(x_);) {
      Values trial = x_;
      entries(trial) += share_ * entries(step);
      std::optional<Values> next;
      if (!crossesPole(krylov_->form(), x_, trial) && !plunges(krylov_->form(), x_, trial))
        next = stepAt(trial);
      const double growth = next ? sizeOf(*next) / size : 1;
      // Of a step that is far too long, a tiny share changes the next by less than its own
      // accuracy.
      if (growth <= 1 - share_ / 4 || (share_ < stepAccuracy && growth <= 1 + stepAccuracy)) {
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
    report_.doubt = 0;
    return true;
  }

  /// A step that was not solved for says nothing by being small.
  bool isUnsolved() {
    const std::string& breakdown = corrector_->lastSolve().breakdown;
    report_.doubt = HUGE_VAL;
    report_.failure = fmt::format(
        "Newton's method stopped after {} steps, as {}.", report_.steps,
        breakdown.empty()
            ? fmt::format("a linear solve reached Solver/Maximum Iterations = {}", iterations_)
            : breakdown);
    return false;
  }

  bool fails(const std::string& reason, const Values& culprit) {
    report_.failure = fmt::format(
        "no solution was found: Newton's method stopped after {} steps, as {}. That is largest "
        "near {}. The problem may have none, as past the point of ignition; or try an Initial "
        "Guess.",
        report_.steps, reason, whereLargest(krylov_->form(), culprit));
    return false;
  }

  const std::function<const Krylov&(const Linearisation&)>& linearise_;
  const Equations& equations_;
  const Layout& layout_;
  const std::vector<Loads>& loads_;
  int iterations_;
  Values& x_;
  const Krylov* krylov_ = nullptr;
  std::optional<Corrector> corrector_;
  NewtonReport report_;
  double radius_ = 0;
  double share_ = 1;     ///< of the last step that was taken
  bool isFresh_ = true;  ///< whether the matrix is that of x
};

}  // namespace

NewtonReport runNewton(const std::function<const Krylov&(const Linearisation&)>& linearise,
                       const Equations& equations, const Layout& layout,
                       const std::vector<Loads>& loads, const std::vector<double>& sizes,
                       const NewtonGoal& goal, std::vector<double>& x) {
  return Newton(linearise, equations, layout, loads, sizes, goal.iterations, x).run(goal);
}

}  // namespace Stroma::detail
