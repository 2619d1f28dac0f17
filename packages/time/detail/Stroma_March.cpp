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

/// Factors are kept while each correction is at most this share of the last, and so many will do.
constexpr double slowestContraction = 0.35;
constexpr int mostCorrections = 7;

/// Where they do not serve even one more step, so many get their own without a trial.
constexpr int stepsWithFreshFactors = 8;

/// Steps that differ by less than this share have the same matrix.
constexpr double sameInertia = 1e-6;

/// Fields are weighed anew when the size of one has changed by this factor against another's.
constexpr double toleratedGrowth = 30;

/// Exact factors leave about this share of a correction as their round-off.
constexpr double roundOffInFactors = 1e-5;

}  // namespace

March::March(std::shared_ptr<const Layout> layout, SolverOptions options, double cuspRadius)
    : layout_(std::move(layout)),
      options_(std::move(options)),
      past_(std::make_shared<std::vector<double>>()) {
  state_.radius = cuspRadius;
  state_.step.past = past_;
}

void March::moveTo(std::shared_ptr<const Layout> layout, int fields) {
  level_.reset();
  krylov_.reset();
  form_.reset();
  state_.cusps.clear();
  for (std::vector<double>& x : history.values)
    x = joined(split(layout_, fields, std::move(x)), *layout, transfer);
  layout_ = std::move(layout);
}

March::Snapshot March::snapshot() const {
  return {
      form_, solution_, *past_, iterations, krylov_->preconditionerName(), krylov_->usesGmres()};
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
  for (int field = 0; form_ && field < form_->fields(); ++field) {
    for (const Element& element : layout_->elements()) {
      const InteriorTerm& term = form_->terms(field)[element];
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
  bool factors = !form_ || std::abs(inertia / state_.step.inertia - 1) > sameInertia;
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
  const bool followsFactors = std::exchange(hasNewFactors_, false);
  for (;; factors = true) {
    if (factors || moment.hasNewOperator) {
      setUp(moment, predicted, factors);
    } else if (moment.hasNewData) {
      takeData(moment);
    }
    solution_.x = predicted;
    // A reaction that outruns the step would lead to an unstable state.
    if (form_->terms(0).steepestFall() > 0) return false;
    if (iterate(moment, !isNonlinear && (factors || &krylov_->form() == form_.get()))) return true;
    if (factors) break;

    if (followsFactors) freshSteps_ = stepsWithFreshFactors;
  }
  solution_.x = predicted;
  return isNonlinear && history.size() == 1 && dampedNewton(moment);
}

void March::setUp(const Moment& moment, const std::vector<double>& x, bool factors) {
  const bool isNonlinear = moment.equations.isNonlinear();
  level_.reset();
  if (factors) {
    krylov_.reset();
    state_.sizes = moment.sizes;
    hasNewFactors_ = true;
  }
  if (isNonlinear && (factors || state_.cusps.empty()))
    state_.cusps = cuspsOf(moment.equations, *layout_, state_.sizes);
  state_.u = isNonlinear ? x.data() : nullptr;
  state_.loads = &moment.loads;
  form_.reset();
  form_ = std::make_shared<const Form>(moment.equations, layout_, options_.functional, state_);
  if (factors) krylov_.emplace(form_, options_);
  takeData(moment);
}

void March::takeData(const Moment& moment) {
  solution_.loads = form_->project(moment.loads);
  solution_.cuspRadius = std::any_of(state_.cusps.begin(), state_.cusps.end(),
                                     [](const auto& cusp) { return cusp.has_value(); })
                             ? state_.radius
                             : 0;
  if (!state_.cusps.empty() || moment.equations.isNonlinear())
    solution_.cuspRadius = maxOverRanks(layout_->comm(), solution_.cuspRadius);
  level_.emplace(*form_, moment.loads,
                 [&](Residual& r) { krylov_->approximate(r, options_.maximumIterations); });
}

bool March::iterate(const Moment& moment, bool isExact) {
  std::vector<double>& x = solution_.x;
  // The form keeps the sizes that it was weighed with.
  const double tolerance =
      moment.tolerance * (entries(moment.sizes) / entries(form_->sizes())).minCoeff();
  double previous = 0;
  for (int k = 0; k < mostCorrections; ++k) {
    Residual r = krylov_->residualOf(*form_, x.data(), solution_.loads);
    const IterationReport report = krylov_->approximate(r, options_.maximumIterations);
    iterations += report.iterations;
    newtonSteps += moment.equations.isNonlinear() ? 1 : 0;
    level_->settle(x, r.values);
    entries(x) += entries(r.values);
    const double size = form_->magnitude(r.values);
    if (!std::isfinite(size) || !report.converged) return false;
    const double rate = k > 0                           ? size / previous
                        : isExact && !form_->hasPools() ? roundOffInFactors
                                                        : 1;
    if (std::min(rate, 1.0) * size <= tolerance) return true;
    if (k > 0 && rate > slowestContraction) return false;
    previous = size;
  }
  return false;
}

// A field without capacity starts anywhere, however short the step.
bool March::dampedNewton(const Moment& moment) {
  const auto linearise = [&](Linearisation state) -> const Krylov& {
    state.step = state_.step;
    level_.reset();
    krylov_.reset();
    form_ = std::make_shared<const Form>(moment.equations, layout_, options_.functional, state);
    return krylov_.emplace(form_, options_);
  };
  const NewtonReport report = runNewton(
      linearise, moment.equations, *layout_, moment.loads, moment.sizes,
      {moment.tolerance, state_.radius, widestRadius, options_.maximumIterations}, solution_.x);
  newtonSteps += report.steps;
  takeData(moment);
  return report.doubt <= moment.tolerance;
}

}  // namespace Stroma::detail
