#include "detail/Stroma_March.hpp"

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_MeshSolver.hpp"
#include "detail/Stroma_NonlinearState.hpp"
#include "detail/Stroma_Timing.hpp"
#include "detail/Stroma_Transfer.hpp"

#include <algorithm>
#include <cmath>

namespace Stroma::detail {

namespace {

/// Where old factors do not serve even one more step, so many get their own without a trial.
constexpr int stepsWithFreshFactors = 8;

/// Steps that differ by less than this share have the same matrix.
constexpr double sameInertia = 1e-6;

/// Fields are weighed anew when the size of one has changed by this factor against another's.
constexpr double toleratedGrowth = 30;

}  // namespace

March::March(std::shared_ptr<const Layout> layout, SolverOptions options, double cuspRadius)
    : layout_(std::move(layout)),
      options_(std::move(options)),
      past_(std::make_shared<std::vector<double>>()) {
  state_.radius = cuspRadius;
  state_.step.past = past_;
  forget();
}

void March::moveTo(std::shared_ptr<const Layout> layout, int fields) {
  forget();
  state_.cusps.clear();
  for (std::vector<double>& x : history.values)
    x = joined(split(layout_, fields, std::move(x)), *layout, transfer);
  layout_ = std::move(layout);
  forget();
}

void March::forget() {
  if (corrector_) work_ += corrector_->takeWork();
  corrector_.emplace(layout_, options_);
}

Result::Work March::takeWork() { return std::exchange(work_, {}) += corrector_->takeWork(); }

March::Snapshot March::snapshot() const {
  return {corrector_->form(),  solution_, *past_, iterations, krylov().preconditionerName(),
          krylov().usesGmres()};
}

Result March::resultOf(const Snapshot& snapshot) {
  *past_ = snapshot.past;
  Result result{Field(snapshot.form->sharedLayout(), {})};
  adopt(*snapshot.form, snapshot.solution.loads, snapshot.solution.x, result);
  result.iterations = snapshot.iterations;
  result.newtonSteps = newtonSteps;
  result.method = options_.method == Method::Direct ? "Direct"
                  : snapshot.usesGmres              ? "GMRES"
                                                    : "CG";
  result.preconditioner = snapshot.preconditioner;
  return result;
}

double March::fastestOscillation() const {
  double frequency = 0;
  for (int field = 0; hasForm() && field < form().fields(); ++field) {
    for (const Element& element : layout_->elements()) {
      const InteriorTerm& term = form().terms(field)[element];
      const ElementScales& scales = term.scales;
      const double capacity = entries(term.capacity).mean();
      const double resolved =
          scales.transport[Axis::X] * element.rows + scales.transport[Axis::Y] * element.cols;
      if (capacity > 0)
        frequency =
            std::max(frequency,
                     std::min(resolved, std::pow(scales.speed(), 2) / scales.diffusion) / capacity);
    }
  }
  return maxOverRanks(layout_->comm(), frequency);
}

bool March::attempt(const Moment& moment, int order) {
  const Timing timing("step in time");
  const int degree = std::min(order, history.size() - 1);
  const double inertia = history.inertiaOf(order, moment.length);
  bool factors = !hasForm() || std::abs(inertia / state_.step.inertia - 1) > sameInertia;
  if (freshSteps_ > 0) {
    --freshSteps_;
    factors = true;
  }
  if (!factors) {
    const Eigen::ArrayXd ratios = entries(moment.sizes) / entries(state_.sizes);
    factors = ratios.maxCoeff() > toleratedGrowth * ratios.minCoeff();
  }
  if (factors) state_.step.inertia = inertia;
  *past_ = history.pastOf(order, moment.elapsed, state_.step.inertia);

  // The first step may hold a jump, which a nonlinear term must not see extrapolated.
  const bool isNonlinear = moment.equations.isNonlinear();
  const std::vector<double> predicted = history.extrapolated(
      isNonlinear ? std::min(degree, std::max(0, history.size() - 2)) : degree, moment.elapsed);
  iterations = 0;
  const bool followsFactors = std::exchange(hasNewFactors_, factors);
  if (factors || moment.hasNewOperator) setUp(moment, predicted, factors);
  if (factors || moment.hasNewOperator || moment.hasNewData) {
    corrector_->takeData(moment.loads);
    solution_.loads = corrector_->loads();
  }
  // A reaction that outruns the step would lead to an unstable state.
  const auto isOutrun = [&] { return form().terms(0).steepestFall() > 0; };
  using Start = NewtonGoal::Start;
  solution_.x = predicted;
  if (isOutrun()) return false;
  const bool isSolved = converge(moment, factors ? Start::Near : Start::NearWithOldFactors);
  if (followsFactors && hasNewFactors_ && !factors) freshSteps_ = stepsWithFreshFactors;
  if (isSolved || isOutrun()) return !isOutrun();
  // A field without capacity starts anywhere, however short the step.
  solution_.x = predicted;
  return isNonlinear && history.size() == 1 && converge(moment, Start::FirstGuess);
}

void March::setUp(const Moment& moment, const std::vector<double>& x, bool factors) {
  const bool isNonlinear = moment.equations.isNonlinear();
  if (factors) state_.sizes = moment.sizes;
  if (isNonlinear && (factors || state_.cusps.empty()))
    state_.cusps = cuspsOf(moment.equations, *layout_, state_.sizes);
  state_.u = isNonlinear ? x.data() : nullptr;
  state_.loads = &moment.loads;
  corrector_->linearise(moment.equations, state_, !factors);
}

bool March::converge(const Moment& moment, NewtonGoal::Start start) {
  Linearisation state = state_;
  state.sizes = moment.sizes;
  NewtonReport report =
      runNewton(*corrector_, moment.equations, moment.loads, std::move(state),
                {moment.tolerance, state_.radius, widestRadius, options_.maximumIterations, start},
                solution_.x);
  iterations += report.iterations;
  if (report.factorisations > 0) {
    hasNewFactors_ = true;
    state_.sizes = moment.sizes;
    state_.cusps = std::move(report.state.cusps);
    solution_.loads = corrector_->loads();
  }
  if (moment.equations.isNonlinear()) {
    newtonSteps += report.steps;
    const bool hasCusp = std::any_of(state_.cusps.begin(), state_.cusps.end(),
                                     [](const auto& cusp) { return cusp.has_value(); });
    solution_.cuspRadius = maxOverRanks(layout_->comm(), hasCusp ? state_.radius : 0);
  }
  return report.doubt <= moment.tolerance;
}

}  // namespace Stroma::detail
