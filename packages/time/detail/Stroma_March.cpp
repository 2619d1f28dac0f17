#include "detail/Stroma_March.hpp"

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Halo.hpp"
#include "detail/Stroma_Interpolant.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_MeshSolver.hpp"
#include "detail/Stroma_NonlinearState.hpp"
#include "detail/Stroma_Storage.hpp"
#include "detail/Stroma_Timing.hpp"
#include "detail/Stroma_Transfer.hpp"

#include <algorithm>
#include <cmath>

namespace Stroma::detail {

namespace {

/// Where old factors do not serve even one more step, so many get their own without a trial.
constexpr int stepsWithFreshFactors = 8;

/// Steps that differ by less than this share have the same matrix.
constexpr double sameShift = 1e-6;
/// Up to this share the old matrix still leads to the solution, at that rate. It is kept for so
/// many steps, whose further solves cost about as much as new factors.
constexpr double mostDrift = 0.3;
constexpr int mostDriftingSteps = 4;

/// Fields are weighed anew when the size of one has changed by this factor against another's.
constexpr double toleratedGrowth = 30;

/// Between and beside its nodes, a field passes their range by at most this share of that.
constexpr double beyondNodes = 0.2;

/// A reaction or a flux that is not linear may make a front of its own, whose place no diffusion
/// puts right.
bool forgetsErrors(const Equations& equations) {
  return std::all_of(equations.begin(), equations.end(), [](const Coefficients& field) {
    return std::none_of(
        field.materials.begin(), field.materials.end(),
        [](const Material& material) { return material.reactsOrSpreadsNonlinearly(); });
  });
}

/// Changes a field at the Gauss nodes of each element, all at once.
template <class Change>
std::vector<double> changed(const Layout& layout, const std::vector<double>& x, Change change) {
  return interpolated(
      [&](int /*field*/, const Element& element, const ModeTables& xi, const ModeTables& eta) {
        const Matrix nodes = transformed(xi[0], element.in(x.data()), eta[0]);
        std::vector<double> values(nodes.data(), nodes.data() + nodes.size());
        change(element, values);
        return values;
      },
      1, layout);
}

}  // namespace

March::March(std::shared_ptr<const Layout> layout, SolverOptions options, double cuspRadius,
             const Kirchhoff* potential)
    : past_{std::move(layout)},
      potential_(potential),
      options_(std::move(options)),
      pastOfStep_(std::make_shared<std::vector<double>>()) {
  state_.radius = cuspRadius;
  state_.step.past = pastOfStep_;
  forget();
}

void March::start(std::vector<double> x, const Equations& equations) {
  if (equations.hasStorage()) past_.stored = {{0}, {storedIn(equations, *layout(), unknownsOf(x))}};
  past_.fields = {{0}, {std::move(x)}};
}

void March::resume(Past past, int fields) {
  for (History* history : {&past.fields, &past.stored}) {
    for (std::vector<double>& x : history->values) {
      if (past.layout != layout()) x = moved(past.layout, fields, x, *layout(), transfer);
    }
  }
  past.layout = layout();
  past_ = std::move(past);
}

void March::accept(double elapsed) {
  past_.fields.push(elapsed, solution_.fields());
  if (past_.stored.size() > 0) past_.stored.push(elapsed, stored_);
}

void March::startAfresh() {
  past_.fields.startAfresh();
  if (past_.stored.size() > 0) past_.stored.startAfresh();
}

void March::dropNewest() {
  past_.fields.dropNewest();
  if (past_.stored.size() > 0) past_.stored.dropNewest();
}

void March::moveTo(std::shared_ptr<const Layout> layout, int fields) {
  Past before = std::exchange(past_, {std::move(layout)});
  forget();
  state_.cusps.clear();
  resume(std::move(before), fields);
}

void March::forget() {
  if (corrector_) work_ += corrector_->takeWork();
  corrector_.emplace(layout(), options_);
}

std::vector<double> March::unknownsOf(std::vector<double> fields) const {
  if (potential_ == nullptr) return fields;
  return changed(*layout(), fields, [&](const Element& /*element*/, std::vector<double>& values) {
    for (double& u : values) u = potential_->potentialOf(u);
  });
}

// Where ν all but vanishes, a ripple of the potential between its nodes would be a chasm in u.
std::vector<double> March::valuesOf(const std::vector<double>& potential, double size) const {
  return changed(*layout(), potential, [&](const Element& element, std::vector<double>& values) {
    const std::shared_ptr<const ElementGeometry> geometry = form().space().geometry().of(element);
    const Matrix nodes =
        transformed(geometry->nodes[Axis::X]->tables[0], element.in(potential.data()),
                    geometry->nodes[Axis::Y]->tables[0]);
    const auto counts = geometry->weights.transpose().array() > 0;
    const auto all = entries(nodes.data(), nodes.size());
    const double low = potential_->valueOf(counts.select(all, HUGE_VAL).minCoeff());
    const double high = potential_->valueOf(counts.select(all, -HUGE_VAL).maxCoeff());
    const double margin = beyondNodes * std::max(high - low, beyondNodes * size);
    for (double& k : values) k = std::clamp(potential_->valueOf(k), low - margin, high + margin);
  });
}

std::vector<double> March::slopesOf(const std::vector<double>& x) const {
  std::vector<double> slopes;
  for (const Element& element : layout()->elements()) {
    const Matrix nodes = transformed(atGaussNodes(element.rows)[0], element.in(x.data()),
                                     atGaussNodes(element.cols)[0]);
    slopes.push_back(std::min({potential_->steepestBetween(nodes.minCoeff(), nodes.minCoeff()),
                               potential_->steepestBetween(nodes.maxCoeff(), nodes.maxCoeff()),
                               limits::largestScale}));
  }
  return slopes;
}

// As the balances hold, an error has no mean. It is as wide as its element, or as the step lets it
// diffuse, and has faded by at least that over the width to which it will have spread. On a
// thinned rule it has no first moment either, and fades by the square of that.
void March::findFadings(const Moment& moment) {
  fadings_.assign(form().fields() * layout()->elements().size(), 1);
  if (!(moment.ahead > moment.length) || !forgetsErrors(moment.equations)) return;
  double* fading = fadings_.data();
  for (int field = 0; field < form().fields(); ++field) {
    const auto diffusivityOf = [&](const Element& element) {
      const InteriorTerm& term = form().terms(field)[element];
      return term.scales.diffusion / entries(term.capacity).mean();
    };
    std::vector<double> own;
    for (const Element& element : layout()->elements())
      own.resize(element.endLink, diffusivityOf(element));
    const std::vector<double> across = swapAcross(*layout(), own);
    for (const Element& element : layout()->elements()) {
      const InteriorTerm& term = form().terms(field)[element];
      // A front will sweep over what lies before it.
      double diffusivity = diffusivityOf(element);
      for (const Link& link : layout()->linksOf(element)) {
        if (form().terms(field).materialOf(element).storage)
          diffusivity = std::max(diffusivity, across[link.number]);
      }
      const double width =
          2 * std::min(term.scales.halfWidth[Axis::X], term.scales.halfWidth[Axis::Y]);
      const double age = std::max(moment.length, width * width / diffusivity);
      const double share = diffusivity > 0 ? std::min(1.0, age / moment.ahead) : 1;
      const double left = form().space().geometry().isThinned(element) ? share : std::sqrt(share);
      const bool stores = static_cast<bool>(form().terms(field).materialOf(element).storage);
      *fading++ = std::max(left, stores ? moment.leastFading : 0);
    }
  }
}

Result::Work March::takeWork() { return std::exchange(work_, {}) += corrector_->takeWork(); }

March::Snapshot March::snapshot() const {
  std::optional<Equations> walls;
  if (krylov().renewsWalls()) walls = form().equations();
  return {corrector_->form(),
          form().renewals(),
          std::move(walls),
          solution_,
          *pastOfStep_,
          iterations,
          krylov().preconditionerName(),
          krylov().usesGmres(),
          questions_};
}

Result March::resultOf(const Snapshot& snapshot) {
  *pastOfStep_ = snapshot.past;
  if (snapshot.form->renewals() != snapshot.renewals)
    snapshot.form->renewWalls(snapshot.walls.value(), snapshot.solution.x.data());
  Result result{Field(snapshot.form->sharedLayout(), {})};
  adopt(*snapshot.form, snapshot.solution.loads, snapshot.solution.x, result,
        snapshot.questions.get());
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
  for (int field = 0;
       hasForm() && field < form().fields() && !form().coefficients(field).isPressure(); ++field) {
    for (const Element& element : layout()->elements()) {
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
  return maxOverRanks(layout()->comm(), frequency);
}

bool March::attempt(const Moment& moment, int order) {
  solution_.age = moment.elapsed;
  questions_ = moment.equations[0].given;
  const Timing timing("step in time");
  const int degree = std::min(order, past_.fields.size() - 1);
  const double shift = past_.fields.shiftOf(order, moment.length);
  const double drift = hasForm() ? shift / state_.step.shift - 1 : HUGE_VAL;
  driftingSteps_ = std::abs(drift) > sameShift ? driftingSteps_ + 1 : 0;
  bool factors = driftingSteps_ > 0 && (std::abs(drift) > mostDrift || past_.stored.size() > 0 ||
                                        driftingSteps_ > mostDriftingSteps);
  if (freshSteps_ > 0) {
    --freshSteps_;
    factors = true;
  }
  if (!factors) {
    const Eigen::ArrayXd ratios = entries(moment.sizes) / entries(krylov().form().sizes());
    factors = ratios.maxCoeff() > toleratedGrowth * ratios.minCoeff();
  }
  if (factors) {
    state_.step.shift = shift;
    driftingSteps_ = 0;
  }
  drift_ = driftingSteps_ > 0 ? drift : 0;
  *pastOfStep_ = (past_.stored.size() > 0 ? past_.stored : past_.fields)
                     .pastOf(order, moment.elapsed, drift_ != 0 ? shift : state_.step.shift);

  // The first step may hold a jump, which a nonlinear term must not see extrapolated.
  const bool isNonlinear = moment.equations.isNonlinear();
  const std::vector<double> predicted = unknownsOf(past_.fields.extrapolated(
      isNonlinear ? std::min(degree, std::max(0, past_.fields.size() - 2)) : degree,
      moment.elapsed));
  iterations = 0;
  const bool followsFactors = std::exchange(hasNewFactors_, factors);
  const Motion& motion = moment.equations.motion;
  if (factors || motion.isInside ||
      (motion.isAnywhere() && !corrector_->renewWalls(moment.equations, predicted)))
    setUp(moment, predicted, factors);
  if (factors || moment.hasNewData) {
    corrector_->takeData(moment.equations, moment.loads);
    solution_.loads = corrector_->loads();
  }
  findFadings(moment);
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
  return moment.equations.isNonlinearBesidesStorage() && past_.fields.size() == 1 && drift_ == 0 &&
         converge(moment, Start::FirstGuess);
}

void March::setUp(const Moment& moment, const std::vector<double>& x, bool factors) {
  const bool isNonlinear = moment.equations.isNonlinear();
  if (factors) state_.sizes = moment.sizes;
  if (isNonlinear && (factors || state_.cusps.empty()))
    state_.cusps = cuspsOf(moment.equations, *layout(), state_.sizes);
  state_.u = isNonlinear ? x.data() : nullptr;
  state_.loads = &moment.loads;
  corrector_->linearise(moment.equations, state_, !factors);
}

bool March::converge(const Moment& moment, NewtonGoal::Start start) {
  Linearisation state = state_;
  state.sizes = moment.sizes;
  NewtonGoal goal{moment.tolerance, state_.radius, widestRadius, options_.maximumIterations, start};
  if (moment.equations.hasStorage()) goal.weights = fadings_;
  if (potential_ != nullptr) entries(goal.weights) *= entries(slopesOf(solution_.x));
  goal.drift = drift_;
  if (drift_ != 0)
    goal.follow = [this, past = *pastOfStep_](const std::vector<double>& x) {
      entries(*pastOfStep_) = entries(past) - drift_ * state_.step.shift * entries(x);
    };
  NewtonReport report =
      runNewton(*corrector_, moment.equations, moment.loads, std::move(state), goal, solution_.x);
  stored_ = std::move(report.stored);
  if (moment.equations.hasStorage() && start == NewtonGoal::Start::FirstGuess)
    stored_ = storedIn(moment.equations, *layout(), solution_.x);
  if (potential_ != nullptr && report.errorEstimate <= moment.tolerance) {
    solution_.values = valuesOf(solution_.x, moment.sizes[0]);
    solution_.slopes = slopesOf(solution_.x);
  }
  if (moment.equations.hasStorage() && report.errorEstimate <= moment.tolerance)
    solution_.fronts = frontsIn(form(), solution_.x, solution_.fields());
  iterations += report.iterations;
  if (report.factorisations > 0) {
    hasNewFactors_ = true;
    state_.sizes = moment.sizes;
    state_.cusps = std::move(report.state.cusps);
  }
  if (report.factorisations > 0 || moment.equations.unknowns() > 0)
    solution_.loads = corrector_->loads();
  if (moment.equations.isNonlinear()) {
    newtonSteps += report.steps;
    const bool hasCusp = std::any_of(state_.cusps.begin(), state_.cusps.end(),
                                     [](const auto& cusp) { return cusp.has_value(); });
    solution_.cuspRadius = maxOverRanks(layout()->comm(), hasCusp ? state_.radius : 0);
  }
  return report.errorEstimate <= moment.tolerance;
}

}  // namespace Stroma::detail
