// The part of Refinement that solves on one mesh, and judges the result.

#include "detail/Stroma_Refinement.hpp"

#include <fmt/format.h>

#include <climits>
#include <cmath>
#include <utility>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Estimator.hpp"
#include "detail/Stroma_Warnings.hpp"
#include "detail/Stroma_Watch.hpp"
#include "detail/product/Stroma_FirstProductMesh.hpp"

namespace Stroma::detail {
namespace {

/// Refinement aims, and stops, this far below the tolerance, since an estimate is not a bound.
constexpr double aimedShare = 0.5;
constexpr double acceptable = 0.75;

/// The solver's tolerance lies this far below that of a product mesh.
constexpr double solverMarginOnProduct = 100;
/// In the skewed boxes of a local mesh, the solver's error reaches 100 times what its test sees.
constexpr double solverMarginOnLocal = 1000;
/// Round-off bars any tolerance of the solver below this.
constexpr double tightestSolver = 1e-14;
/// Newton's last step lies this far below the goal.
constexpr double newtonMargin = 20;
/// Round-off bars any shorter step of Newton's.
constexpr double tightestNewton = 1e-12;
/// In the end, the radius of a cusp lies this far below the goal.
constexpr double radiusBelowGoal = 4;
/// On the way, that radius lies this far below the error.
constexpr double radiusBelowError = 30;

/// A fresh start is planned for a tolerance this much smaller, and Newton's method gets so many.
constexpr double stricterPlan = 1e3;
constexpr int mostRestarts = 2;

/// An amplification below this is never checked with a fresh start.
constexpr double notableAmplification = 10;
/// It is checked if it would blow the tolerance up to this error.
constexpr double amplifiedError = 0.3;
/// An amplification is the mesh's doing if it grows by this factor on the stricter mesh.
constexpr double growingAmplification = 30;
/// An ill-conditioned problem is given up once its error is below this.
constexpr double settledError = 1e-3;
/// Beyond this amplification, no finer mesh is tried.
constexpr double hopelessAmplification = 1e6;

/// A factorisation leaves CG a few steps. If each of Newton's needs more than this, the factors
/// have no digit left, and nor have the tests of convergence and the estimate, which rest on them.
constexpr int iterationsOfLostFactors = 100;

bool hasLostFactors(const Result& result) {
  return result.converged && result.newtonSteps > 0 && result.preconditioner == "Skeleton" &&
         result.iterations > iterationsOfLostFactors * result.newtonSteps;
}

bool hasWholeFlux(const Equations& equations) {
  return std::any_of(equations.begin(), equations.end(), [](const Coefficients& field) {
    return std::any_of(field.materials.begin(), field.materials.end(),
                       [](const Material& m) { return m.whole.has_value(); });
  });
}

bool mayJumpInDiffusion(const Equations& equations) {
  return std::any_of(equations.begin(), equations.end(), [](const Coefficients& field) {
    return std::any_of(field.materials.begin(), field.materials.end(),
                       [](const Material& m) { return !m.whole && m.diffusion.mayJump(); });
  });
}

}  // namespace

bool needsProduct(const SolverOptions& options) {
  return options.conforming || options.functional == Functional::Published ||
         findName(options.preconditioner, {"Tensor"});
}

Refinement::Refinement(const Problem& problem, const Equations& equations, const Comm& comm,
                       const Options& options, const Stopwatch& stopwatch, const Errand& errand)
    : problem_(problem),
      stopwatch_(stopwatch),
      given_(options),
      comm_(comm),
      options_(options),
      guess_(errand.guess),
      sequel_(errand.sequel),
      sizes_(errand.sizes),
      variesAlongBothAxes_(errand.variesAlongBothAxes),
      isStage_(errand.mesh) {
  collectively(comm, [&] {
    analysis_.emplace(problem, std::vector{Stage(equations)}, options.mesh);
    analysis_->equations.isConservative = canConserve(options.solver);
    if (variesAlongBothAxes_) analysis_->uniformAxis.reset();
    kind_ = suitableKind(*analysis_, needsProduct(options.solver));
    mesh_ = errand.mesh ? *errand.mesh : firstMesh(*analysis_, options.mesh, kind_);
    mostUnknowns_ = mostUnknowns(*mesh_, analysis_->equations.size(), options.mesh);
    if (kind_ == MeshKind::Product) start_ = startingMesh(analysis_->fields, options.mesh);
  });
  aimAt(aimedShare * options.mesh.tolerance);
  if (errand.errorOfGuess && !guess_.isEmpty() && kind_ == MeshKind::Local)
    fitToGuess(std::max(options.mesh.tolerance, *errand.errorOfGuess));
}

// Unless the user has a wish, the solver need only stay well below the mesh's error.
void Refinement::aimAt(double goal) {
  goal_ = goal;
  const SolverOptions& wished = given_.solver;
  const bool isDefault = wished.tolerance == SolverOptions().tolerance &&
                         findName(wished.preconditioner, {"Automatic"});
  const double enough =
      std::max(goal / aimedShare /
                   (kind_ == MeshKind::Product ? solverMarginOnProduct : solverMarginOnLocal),
               tightestSolver);
  options_.solver.tolerance = isDefault ? enough : std::min(wished.tolerance, enough);
}

Result Refinement::run() {
  const std::function<std::string()> clock = timeLimit(options_.mesh, stopwatch_);
  try {
    const Watch watch(clock);
    while (obstacle_.empty() && !stepOrClimb()) {
    }
  } catch (const Interrupted& interruption) {
    // A caller's watch is the caller's to answer.
    if (!clock || maxOverRanks(comm_, clock() == interruption.reason ? 1 : 0) == 0) throw;
    obstacle_ = interruption.reason;
  }
  if (!best_) return unfinished();
  const double tolerance = options_.mesh.tolerance;
  if (instability_ > 0) {
    warnOfInstability(instability_, *best_);
  } else if (!(*best_->errorEstimate <= tolerance) || (doubted_ && !best_->converged)) {
    best_->converged = false;
    best_->warnings.push_back(
        fmt::format("Mesh/Tolerance = {:g} was not reached: the estimated error is {:.1e}, and {}.",
                    tolerance, *best_->errorEstimate, obstacle_));
    if (!failure_.empty() && obstacle_.find(failure_) == std::string::npos &&
        std::count(best_->warnings.begin(), best_->warnings.end(), failure_) == 0)
      best_->warnings.push_back("on an earlier mesh, " + failure_);
    if (!roughest_.empty()) best_->warnings.push_back(roughest_);
    if (mayJumpInDiffusion(analysis_->equations))
      best_->warnings.emplace_back(
          "if Diffusion jumps along a curve there, make that the border of a region.");
  }
  const bool wasMet = best_->converged;
  quantityErrors_.report(tolerance, *best_);
  if (!shortfall_.empty()) {
    best_->converged = false;
    best_->warnings.push_back(shortfall_);
  }
  if (wasMet && !best_->converged && !obstacle_.empty())
    best_->warnings.push_back("refinement has ended, as " + obstacle_ + '.');
  best_->solves = solves_;
  best_->newtonSteps = newtonSteps_;
  best_->work = work_;
  best_->seconds = {setupSeconds_, stopwatch_.seconds() - setupSeconds_};
  return std::move(*best_);
}

Result Refinement::unfinished() {
  Result result = first_ ? std::move(*first_) : unsolved(analysis_->equations, *mesh_, comm_);
  result.converged = false;
  result.warnings.push_back(fmt::format(
      "Mesh/Tolerance = {:g} was not reached: {}, and {}.", options_.mesh.tolerance, obstacle_,
      first_ ? "the solution has no error estimate yet"
             : "the first mesh is not solved yet. All values are given as 0"));
  result.seconds = {0, stopwatch_.seconds()};
  return result;
}

bool Refinement::step() {
  MeshSolver solver(analysis_->equations, *mesh_, comm_, options_.solver, sizes_);
  const double radius =
      std::max(goal_ / radiusBelowGoal, std::min(radius_, lastError_ / radiusBelowError));
  const bool flows = analysis_->equations.flow() && canConserve(options_.solver);
  const int iterations =
      std::min(options_.solver.maximumIterations, flows ? iterationsOfLostFactors : INT_MAX);
  solver.relaxNewton({std::max(goal_ / newtonMargin, tightestNewton), radius,
                      guess_.isEmpty() || solves_ == 0 ? widestRadius : radius_, iterations,
                      guess_.isEmpty() ? NewtonGoal::Start::FirstGuess : NewtonGoal::Start::Far,
                      mayUseStages() || (isStage_ && (analysis_->equations.flow() || sequel_))});
  Result result = solver.solve({}, guess_);
  if (!best_) first_ = result;
  if (hasLostFactors(result)) {
    obstacle_ =
        "the equations are singular to round-off. Other unknowns may help, such as the "
        "logarithms of concentrations";
    result.converged = false;
  }
  if (iterations == iterationsOfLostFactors && !result.converged &&
      solver.newton().isOutOfIterations) {
    obstacle_ =
        "the equations of the flow are singular to round-off on this mesh, as in a channel that is "
        "a thousand widths long. A wider tolerance may help";
    result.warnings.clear();
    if (!best_) first_ = result;
    return false;
  }
  if (result.converged) sizes_ = solver.form()->sizes();
  newtonSteps_ += result.newtonSteps;
  if (!result.converged) failure_ = solver.newton().failure;
  if (movesOnByPreview(solver, result)) return false;
  solver.release();
  const Guess coarse{fieldsOf(result), solver.unknowns()};
  Estimator estimator(solver);
  const Estimate estimate = estimator({}, result, analysis_->irregularities,
                                      kind_ == MeshKind::Local ? mostUnknowns_ : 0);
  guess_ = estimator.richer();
  work_ += result.work;
  const double error = result.errorEstimate.value();
  lastError_ = std::min(lastError_, error);
  if (estimate.cuspRadius > 0) radius_ = estimate.cuspRadius / estimate.scale;
  result.converged = result.converged && estimate.isReliable;
  warnOfEstimate(estimate, result);
  setupSeconds_ += result.seconds.setup;
  ++solves_;
  const double tolerance = options_.mesh.tolerance;
  const double excess = estimator.quantityErrors().excess(tolerance);
  const bool isSolved = result.converged && std::max(error / tolerance, excess) <= acceptable;
  const Shortfall shortfall = sequel_ && isSolved && !estimate.isUnstable
                                  ? sequel_({solver, coarse, estimator, estimate, result})
                                  : Shortfall();
  warnOfFall(estimate, stabilityOf(solver, result), result);
  const double worst = std::max(error, tolerance * std::max(excess, shortfall.excess));
  // The sequel's errors count from when it first runs.
  if (shortfall.excess > 0 && !std::exchange(hasRunSequel_, true))
    bestError_ = milestone_ = HUGE_VAL;
  if (!best_ || worst < milestone_ / 2) {
    milestone_ = worst;
    usedPatience_ = 0;
  }

  const bool isBest = !best_ || (result.converged && (!best_->converged || worst <= bestError_) &&
                                 (isSolved || !hasRunSequel_));
  if (isBest) {
    best_ = result;
    bestError_ = worst;
    quantityErrors_ = estimator.quantityErrors();
    shortfall_ = shortfall.excess > 1 ? shortfall.warning : "";
  }
  if (!obstacle_.empty()) {
    best_->errorEstimate = std::max(*best_->errorEstimate, 1.0);
    return false;
  }
  // What the estimate says of a state that Newton's method has left says nothing of the problem.
  if (!result.converged && (climbsInStages() || !obstacle_.empty())) return false;
  const bool isMet = isSolved && shortfall.excess <= acceptable;
  const bool hasGrown = doubted_ && estimate.amplification > growingAmplification * *doubted_;
  if (isBest || hasGrown)
    instability_ = estimate.isUnstable || hasGrown ? estimate.amplification : 0;
  // Low degrees cannot follow the lines of a tensor, and so lock. Higher ones may yet agree.
  const bool isSettled = error < settledError && !hasWholeFlux(analysis_->equations);
  if (instability_ > 0 && (isMet || hasGrown || isSettled || instability_ > hopelessAmplification))
    return true;
  if (checksStability(estimate) || startsAgain(result)) return false;
  if (isMet) return true;
  if (estimate.placement > options_.mesh.tolerance * estimate.scale &&
      estimate.placement > estimate.measured()) {
    obstacle_ = "round-off in the coordinates limits it";
    return false;
  }

  // A quantity is taken to err in proportion to the fields.
  if (result.converged && excess > acceptable)
    aimAt(std::max(std::min(goal_, aimedShare * error / excess), tightestSolver));
  const Estimate& guide = isSolved ? shortfall.estimate : estimate;
  const std::vector<Indicator> indicators = guide.allIndicators(solver.form()->layout());
  if (isBest) roughest_ = describeRoughest(mesh_->cells(), indicators);
  collectively(comm_, [&] {
    advance(result, guide, isSolved ? aimedShare * guide.relative() / shortfall.excess : goal_,
            indicators);
  });
  return false;
}

bool Refinement::startsAgain(const Result& result) {
  if (result.converged || !analysis_->equations.isNonlinear()) return false;

  if (restarts_ == mostRestarts || (isStage_ && !guess_.isEmpty())) return false;
  planAgain(std::pow(stricterPlan, ++restarts_));
  guess_ = {};
  return true;
}

bool Refinement::checksStability(const Estimate& estimate) {
  if (isStage_ || doubted_ || estimate.amplification * options_.mesh.tolerance < amplifiedError ||
      estimate.amplification < notableAmplification)
    return false;
  doubted_ = estimate.amplification;
  planAgain(stricterPlan);
  best_->converged = false;
  return true;
}

void Refinement::planAgain(double stricter) {
  MeshOptions options = options_.mesh;
  options.tolerance /= stricter;
  collectively(comm_, [&] { mesh_ = firstMesh(*analysis_, options, kind_); });
  milestone_ = HUGE_VAL;
}

}  // namespace Stroma::detail
