#include "detail/Stroma_MeshSolver.hpp"

#include <cmath>
#include <limits>
#include <utility>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Conforming.hpp"
#include "detail/Stroma_Newton.hpp"
#include "detail/Stroma_NonlinearState.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_SolverWarnings.hpp"
#include "detail/Stroma_Stability.hpp"
#include "detail/Stroma_Stopwatch.hpp"
#include "detail/Stroma_Timing.hpp"
#include "detail/Stroma_Transfer.hpp"
#include "detail/Stroma_Validation.hpp"

namespace Stroma::detail {
namespace {

/// Without Tensor's eigenproblems, the Galerkin guess pays up to so many modes along an axis, and
/// the second times those of a square mesh.
constexpr double longestGuessedAxis = 400;
constexpr double guessedAspect = 1.5;
/// Below this tolerance its round-off shows, and so many steps take that out. Below the second
/// Tensor restarts early.
constexpr double roundOffInGuess = 1e-11;
constexpr int smoothingSteps = 4;
constexpr double driftingTolerance = 1e-10;

/// The true residual may exceed the tolerance by this factor before a restart is worth its cost.
constexpr double drift = 10;

/// The drift is proportional to the first residual, which boundary data make huge on tiny elements.
/// Tensor loses nothing by a restart, so it takes one at this tolerance, before steps are wasted.
constexpr double earlyTolerance = 1e-5;

/// A true residual that restarts do not lower is accepted as round-off up to this size.
constexpr double roundOffLimit = 1e-8;

/// Newton's steps are solved for to four digits, so its last goes well below this.
constexpr double tightestNewton = 1e-10;
/// A fixed mesh rounds a cusp this little, if it can.
constexpr double narrowestRadius = 1e-8;
/// An unfinished Newton solve still shows where to refine, up to this error.
constexpr double refinableDoubt = 0.3;

/// Zero data have the solution 0, which no iteration reaches to a relative tolerance.
bool isZero(const ProjectedLoads& loads, const Comm& comm) {
  return maxOverRanks(comm,
                      std::max(largestMagnitude(loads.source), largestMagnitude(loads.walls))) == 0;
}

}  // namespace

void adopt(const Form& form, const ProjectedLoads& loads, std::vector<double> x, Result& result) {
  const Layout& layout = form.layout();
  const std::vector<double> fluxes = form.fluxes(x.data(), loads);
  for (const Group& boundary : layout.patchwork().boundaries().groups)
    result.fluxes[boundary.name] = boundary.sum(fluxes);
  if (layout.patchwork().isRectangle())
    std::copy(fluxes.begin(), fluxes.end(), result.flux.values.begin());
  result.elementResiduals.clear();
  for (const Form::Audit& audit : form.audit(x.data(), loads))
    result.elementResiduals.push_back(audit.residual);
  std::vector<double> functional{entries(result.elementResiduals).square().sum()};
  sumOverRanks(layout.comm(), functional);
  result.residual = std::sqrt(functional[0]);
  result.field = Field(form.sharedLayout(), std::move(x));
}

MeshSolver::MeshSolver(const Problem& problem, const Mesh& mesh, const Comm& comm,
                       const SolverOptions& options, std::function<void()> interrupt,
                       bool hasFirmFaces)
    : problem_(problem),
      options_(validated(options)),
      interrupt_(std::move(interrupt)),
      coefficients_(problem) {
  const Stopwatch stopwatch;
  coefficients_.pinsLevel = true;
  coefficients_.hasFirmFaces = hasFirmFaces;
  layout_ = std::make_shared<const Layout>(fitted(mesh, *coefficients_.domain), comm);
  if (options_.conforming) requireConformable(layout_->cells());
  if (!coefficients_.isNonlinear()) setUp({});
  setupSeconds_ = stopwatch.seconds();
  report(Progress::Stage::SetUp);
}

const Krylov& MeshSolver::setUp(const Linearisation& state) {
  const Timing timing("setup");
  interrupt_();
  krylov_.reset();
  form_.reset();
  form_ = std::make_shared<const Form>(coefficients_, layout_, options_.functional, state);
  return krylov();
}

const Krylov& MeshSolver::krylov() const {
  return krylov_ ? *krylov_ : krylov_.emplace(problem_, form_, options_);
}

std::vector<double> MeshSolver::startFor(const ProjectedLoads& loads, const Field* guess,
                                         Result& result) {
  if (guess != nullptr && !isZero(loads, layout_->comm())) return transfer(*guess, *layout_);
  // Whoever names a preconditioner wants to see it work.
  const Mesh& mesh = layout_->mesh();
  const bool repays =
      mesh.isProduct() && options_.method == Method::CG &&
      findName(options_.preconditioner, {"Automatic"}) &&
      (krylov_->preconditionerName() == "Tensor" ||
       (static_cast<double>(std::max(modesOf(mesh[Axis::X]), modesOf(mesh[Axis::Y]))) <
        std::min(longestGuessedAxis, guessedAspect * std::sqrt(mesh.unknowns()))));
  if (repays && !galerkin_) galerkin_ = Galerkin::of(krylov_->form());
  if (!galerkin_) return std::vector<double>(layout_->localSize());
  std::vector<double> x = galerkin_->solve(loads);
  if (options_.tolerance < roundOffInGuess) result.iterations += smooth(loads, x);
  return x;
}

// Transforms of whole axes leave round-off in the upper modes, and derivatives amplify it.
int MeshSolver::smooth(const ProjectedLoads& loads, std::vector<double>& x) {
  const int steps = std::min(smoothingSteps, options_.maximumIterations);
  const bool hasElement = krylov_->preconditionerName() == "Element";
  if (!hasElement && !smoother_) {
    SolverOptions options;
    options.preconditioner = "Element";
    smoother_.emplace(problem_, krylov_->sharedForm(), options);
  }
  std::vector<double> r(x.size());
  krylov_->form().residual(x.data(), loads, r.data());
  const IterationReport taken = (hasElement ? krylov_ : smoother_)->correct(r, {0, 1, steps});
  entries(x) += entries(r);
  return taken.iterations;
}

Result MeshSolver::solve(const Data& data, const Field* guess) {
  const Timing timing("solve");
  const Stopwatch stopwatch;
  const Layout& layout = *layout_;
  Result result{Field(layout_, {})};
  const Loads given(problem_, coefficients_, data);
  std::vector<double> x;
  if (coefficients_.isNonlinear()) {
    x = guess != nullptr ? transfer(*guess, layout)
                         : firstGuess(problem_.initialGuess, coefficients_, given, layout);
    iterateNonlinear(given, x, result);
  }
  result.method = options_.method == Method::Direct ? "Direct"
                  : krylov_->usesGmres()            ? "GMRES"
                                                    : "CG";
  result.preconditioner = krylov_->preconditionerName();
  for (const std::string& warning : unreadBelosParameters(options_.belos, krylov_->usesGmres()))
    result.warnings.push_back(warning);
  const Form& form = krylov_->form();
  const ProjectedLoads loads = form.withReaction(form.project(given), x.data());
  if (!coefficients_.isNonlinear()) {
    x = startFor(loads, guess, result);
    const Level level(form, given, [&](std::vector<double>& r) {
      krylov_->correct(r, {options_.tolerance, 1, options_.maximumIterations});
    });
    iterate(loads, level, x, result);
  }
  if (options_.conforming) makeConforming(layout, x);
  result.seconds = {std::exchange(setupSeconds_, 0), stopwatch.seconds()};

  adopt(form, loads, std::move(x), result);
  warnOfMethod(coefficients_, options_, result);
  return result;
}

// The residual that CG updates drifts from the true one on graded meshes, so the true one has the
// last word, and the iteration restarts from it for as long as that helps.
void MeshSolver::iterate(const ProjectedLoads& loads, const Level& level, std::vector<double>& x,
                         Result& result) const {
  const Form& form = krylov_->form();
  const auto observer = [&](int iteration, double measure) {
    report(Progress::Stage::Iteration, result.iterations + iteration, measure);
  };
  std::vector<double> r(x.size());
  double previous = std::numeric_limits<double>::infinity();
  IterationReport last;
  for (bool isFirst = true;; isFirst = false) {
    level.settle(x);
    form.residual(x.data(), loads, r.data());
    const double scale = maxOverRanks(form.layout().comm(), largestMagnitude(x));
    // On a small mesh, starting Belos costs far more than asking whether the guess will do.
    if (isFirst && galerkin_ && result.preconditioner == "Element") {
      result.converged = krylov_->measure(r) <= options_.tolerance * scale;
      if (result.converged) return;
    }
    if (!isFirst) {
      const double size = krylov_->measure(r);
      const double measure = size == 0 ? 0 : size / scale;
      result.converged = measure <= (last.converged ? drift : 1) * options_.tolerance;
      if (result.converged) return;
      const bool isStuck = !(size < previous / 4);
      if (isStuck || result.iterations >= options_.maximumIterations) {
        result.converged = isStuck && last.converged && measure <= roundOffLimit;
        result.warnings.push_back(stoppedShort(measure, last.breakdown, options_, result));
        return;
      }
      previous = size;
    }
    const bool stopsEarly = isFirst && scale == 0 && result.preconditioner == "Tensor" &&
                            options_.tolerance < driftingTolerance;
    last = krylov_->correct(r, {stopsEarly ? earlyTolerance : options_.tolerance, scale,
                                options_.maximumIterations - result.iterations, observer});
    // A start that needs no step was judged by its true residual.
    result.converged = isFirst && last.converged && last.iterations == 0;
    if (result.converged) return;
    entries(x) += entries(r);
    result.iterations += last.iterations;
    if (last.condition > result.conditionEstimate) result.conditionEstimate = last.condition;
    // One step has no drift to speak of, and the richer solve starts from the true residual anyway.
    result.converged = relaxedGoal_ && last.converged && last.iterations == 1 &&
                       form.terms().pools().all().empty();
    if (result.converged) return;
  }
}

void MeshSolver::iterateNonlinear(const Loads& loads, std::vector<double>& x, Result& result) {
  const double tolerance = std::max(options_.tolerance, tightestNewton);
  newton_ = runNewton([this](const Linearisation& state) -> const Krylov& { return setUp(state); },
                      coefficients_, *layout_, loads,
                      relaxedGoal_.value_or(NewtonGoal{tolerance, narrowestRadius, widestRadius,
                                                       options_.maximumIterations}),
                      x);
  result.newtonSteps = newton_.steps;
  result.iterations = newton_.iterations;
  result.converged = newton_.doubt <= (relaxedGoal_ ? refinableDoubt : 10 * roundOffLimit);
  if (!result.converged) result.warnings.push_back(newton_.failure);
}

void MeshSolver::report(Progress::Stage stage, int iteration, double value) const {
  interrupt_();
  if (options_.monitor) options_.monitor({stage, layout_->mesh().unknowns(), iteration, value});
}

}  // namespace Stroma::detail
