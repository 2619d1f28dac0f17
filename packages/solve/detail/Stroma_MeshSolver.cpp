#include "detail/Stroma_MeshSolver.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>
#include <utility>

#include "detail/Stroma_Balance.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Conforming.hpp"
#include "detail/Stroma_Stopwatch.hpp"
#include "detail/Stroma_Timing.hpp"
#include "detail/Stroma_Transfer.hpp"
#include "detail/Stroma_Validation.hpp"
#include "detail/Stroma_Warnings.hpp"

namespace Stroma::detail {
namespace {

/// The true residual may exceed the tolerance by this factor before a restart is worth its cost.
constexpr double drift = 10;

/// The drift is proportional to the first residual, which boundary data make huge on tiny elements.
/// Tensor loses nothing by a restart, so it takes one at this tolerance, before steps are wasted.
constexpr double earlyTolerance = 1e-5;

/// A true residual that restarts do not lower is accepted as round-off up to this size.
constexpr double roundOffLimit = 1e-8;

/// Zero data have the solution 0, which no iteration reaches to a relative tolerance.
bool isZero(const ProjectedLoads& loads, const Comm& comm) {
  return maxOverRanks(comm,
                      std::max(largestMagnitude(loads.source), largestMagnitude(loads.walls))) == 0;
}

}  // namespace

MeshSolver::MeshSolver(const Problem& problem, const Mesh& mesh, const Comm& comm,
                       const SolverOptions& options, std::function<void()> interrupt)
    : problem_(problem), options_(validated(options)), interrupt_(std::move(interrupt)) {
  const Stopwatch stopwatch;
  const Timing timing("setup");
  const auto layout = std::make_shared<const Layout>(mesh, comm);
  if (options_.conforming)
    requireEdgeToEdge("Discretization/Conforming", "the correction", mesh.cells());
  Coefficients coefficients(problem);
  coefficients.pinsLevel = true;
  krylov_.emplace(problem, std::make_shared<const Form>(coefficients, layout, options_.functional),
                  options_);
  setupSeconds_ = stopwatch.seconds();
  report(Progress::Stage::SetUp);
}

Result MeshSolver::solve(const Data& data, const Field* guess) {
  const Timing timing("solve");
  const Stopwatch stopwatch;
  const Form& form = krylov_->form();
  const Layout& layout = form.layout();
  Result result{Field(form.sharedLayout(), {})};
  const bool isDirect = options_.method == Method::Direct;
  result.method = isDirect ? "Direct" : krylov_->usesGmres() ? "GMRES" : "CG";
  result.preconditioner = krylov_->preconditionerName();
  result.warnings = unreadBelosParameters(options_.belos, krylov_->usesGmres());

  const Loads given(problem_, form.coefficients(), data);
  const ProjectedLoads loads = form.project(given);
  std::vector<double> x = guess != nullptr && !isZero(loads, layout.comm())
                              ? transfer(*guess, layout)
                              : std::vector<double>(layout.localSize());
  iterate(loads, Level(form, given), x, result);
  if (options_.conforming) makeConforming(layout, x);
  result.seconds = {std::exchange(setupSeconds_, 0), stopwatch.seconds()};

  const std::vector<double> fluxes = form.fluxes(x.data(), loads);
  for (const Group& boundary : layout.patchwork().boundaries().groups)
    result.fluxes[boundary.name] = boundary.sum(fluxes);
  if (layout.patchwork().isRectangle())
    std::copy(fluxes.begin(), fluxes.end(), result.flux.values.begin());
  for (const Form::Audit& audit : form.audit(x.data(), loads))
    result.elementResiduals.push_back(audit.residual);
  std::vector<double> functional{entries(result.elementResiduals).square().sum()};
  sumOverRanks(layout.comm(), functional);
  result.residual = std::sqrt(functional[0]);
  result.field = Field(form.sharedLayout(), std::move(x));
  warnOfMethod(problem_, options_, result);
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
    const bool stopsEarly =
        isFirst && scale == 0 && result.preconditioner == "Tensor" && options_.tolerance < 1e-10;
    last = krylov_->correct(r, {stopsEarly ? earlyTolerance : options_.tolerance, scale,
                                options_.maximumIterations - result.iterations, observer});
    entries(x) += entries(r);
    result.iterations += last.iterations;
    if (last.condition > result.conditionEstimate) result.conditionEstimate = last.condition;
  }
}

std::pair<Estimate, Field> MeshSolver::estimate(const Data& data, const Field& field,
                                                std::shared_ptr<const Landmarks> landmarks) {
  const Form& form = krylov_->form();
  const Loads loads(problem_, form.coefficients(), data);
  collectively(form.layout().comm(), [&] {
    if (!landmarks)
      landmarks =
          std::make_shared<const Landmarks>(form.coefficients(), loads, form.layout().patchwork());
  });
  if (!estimator_) estimator_.emplace(problem_, form, options_);
  std::pair<Estimate, Field> found = (*estimator_)(loads, landmarks, field, interrupt_);
  report(Progress::Stage::Estimate, 0, found.first.relative());
  return found;
}

void MeshSolver::report(Progress::Stage stage, int iteration, double value) const {
  interrupt_();
  if (options_.monitor)
    options_.monitor({stage, krylov_->form().layout().mesh().unknowns(), iteration, value});
}

}  // namespace Stroma::detail
