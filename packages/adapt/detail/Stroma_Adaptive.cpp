#include "detail/Stroma_Adaptive.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <optional>
#include <utility>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Arena.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Estimator.hpp"
#include "detail/Stroma_Indefinite.hpp"
#include "detail/Stroma_LocalRefinement.hpp"
#include "detail/Stroma_MeshSolver.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Preview.hpp"
#include "detail/Stroma_Stages.hpp"
#include "detail/Stroma_Stopwatch.hpp"
#include "detail/Stroma_Warnings.hpp"
#include "detail/Stroma_Watch.hpp"
#include "detail/product/Stroma_AxisRefinement.hpp"
#include "detail/product/Stroma_FirstProductMesh.hpp"

namespace Stroma::detail {
namespace {

/// Refinement aims, and stops, this far below the tolerance, since an estimate is not a bound.
constexpr double aimedShare = 0.5;
constexpr double acceptable = 0.75;

/// An error below this, or within the second times what round-off leaves of a level, is round-off.
constexpr double roundOffError = 1e-10;
constexpr double levelMargin = 20;
/// Refinement gives up after so many meshes without halving the error. One above `frontError` stays
/// large while the mesh closes in on a front; round-off does not fall at all.
constexpr int usualPatience = 8;
constexpr int patienceAtFront = 40;
constexpr int patienceAtRoundOff = 2;
constexpr double frontError = 1e-2;

/// The solver's tolerance lies this far below the mesh's. In the skewed boxes of a local mesh, its
/// error reaches 100 times what its test sees. Round-off bars anything below the third.
constexpr double solverMarginOnProduct = 100;
constexpr double solverMarginOnLocal = 1000;
constexpr double tightestSolver = 1e-14;
/// Newton's last step lies this far below the goal, or at the second.
constexpr double newtonMargin = 20;
constexpr double tightestNewton = 1e-12;
/// The radius of a cusp lies this far below the goal in the end, and the second below the error on
/// the way.
constexpr double radiusBelowGoal = 4;
constexpr double radiusBelowError = 30;

/// So many meshes may be left without an estimate. Where that is not enough, the modes mislead.
constexpr int mostPreviews = 3;
/// One more solve pays if it brings the unknowns down to this share.
constexpr double leanShare = 0.75;

/// A fresh start is planned for a tolerance this much smaller, and Newton's method gets so many.
constexpr double stricterPlan = 1e3;
constexpr int mostRestarts = 2;
/// A stage that needs more meshes than this after the last has taken too long a stride.
constexpr int mostMeshesOfStage = 4;

/// An amplification is checked with such a start if it exceeds the first, and would blow the
/// tolerance up to the second. It is the mesh's doing if it then grows by the third.
constexpr double notableAmplification = 10;
constexpr double amplifiedError = 0.3;
constexpr double growingAmplification = 30;
/// An ill-conditioned problem is given up once its error is below the first, or its amplification
/// beyond the second.
constexpr double settledError = 1e-3;
constexpr double hopelessAmplification = 1e6;

/// A factorisation leaves CG a few steps. If each of Newton's needs more than this, the factors
/// have no digit left, and nor have the tests of convergence and the estimate, which rest on them.
constexpr int iterationsOfLostFactors = 100;

bool hasLostFactors(const Result& result) {
  return result.converged && result.newtonSteps > 0 && result.preconditioner == "Skeleton" &&
         result.iterations > iterationsOfLostFactors * result.newtonSteps;
}

bool isRoundOff(const Estimate& estimate) {
  return estimate.relative() <
         std::max(roundOffError,
                  std::max(levelMargin * estimate.levelRoundOff, 2 * estimate.placement) /
                      estimate.scale);
}

int patience(const Estimate& estimate) {
  if (estimate.bendsAtRobinSteps || isRoundOff(estimate)) return patienceAtRoundOff;
  return estimate.relative() > frontError ? patienceAtFront : usualPatience;
}

/// Whether the options rule out a local mesh where there is a choice.
bool needsProduct(const SolverOptions& options) {
  return options.conforming || options.functional == Functional::Published ||
         findName(options.preconditioner, {"Tensor"});
}

bool mayJumpInDiffusion(const Equations& equations) {
  return std::any_of(equations.begin(), equations.end(), [](const Coefficients& field) {
    return std::any_of(field.materials.begin(), field.materials.end(),
                       [](const Material& m) { return m.diffusion.mayJump(); });
  });
}

class Refinement {
 public:
  Refinement(const Problem& problem, const Equations& equations, const Comm& comm,
             const Options& options, const Stopwatch& stopwatch)
      : problem_(problem),
        stopwatch_(stopwatch),
        given_(options),
        comm_(comm),
        options_(options),
        goal_(aimedShare * options.mesh.tolerance) {
    collectively(comm, [&] {
      analysis_.emplace(problem, std::vector{Stage(equations)}, options.mesh);
      analysis_->equations.isConservative = canConserve(options.solver);
      kind_ = suitableKind(*analysis_, needsProduct(options.solver));
      mesh_ = firstMesh(*analysis_, options.mesh, kind_);
      mostUnknowns_ = mostUnknowns(*mesh_, analysis_->equations.size(), options.mesh);
      if (kind_ == MeshKind::Product) start_ = startingMesh(analysis_->fields, options.mesh);
    });
    // Unless the user has a wish, the solver need only stay well below the mesh's error.
    const bool isDefault = options.solver.tolerance == SolverOptions().tolerance &&
                           findName(options.solver.preconditioner, {"Automatic"});
    const double enough =
        std::max(options.mesh.tolerance /
                     (kind_ == MeshKind::Product ? solverMarginOnProduct : solverMarginOnLocal),
                 tightestSolver);
    options_.solver.tolerance = isDefault ? enough : std::min(options.solver.tolerance, enough);
  }

  Result run() {
    const std::function<std::string()> clock = timeLimit(options_.mesh, stopwatch_);
    try {
      const Watch watch(clock);
      while (obstacle_.empty() && !stepOrEase()) {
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
      best_->warnings.push_back(fmt::format(
          "Mesh/Tolerance = {:g} was not reached: the estimated error is {:.1e}, and {}.",
          tolerance, *best_->errorEstimate, obstacle_));
      if (!failure_.empty() && obstacle_.find(failure_) == std::string::npos &&
          std::count(best_->warnings.begin(), best_->warnings.end(), failure_) == 0)
        best_->warnings.push_back("on an earlier mesh, " + failure_);
      if (!roughest_.empty()) best_->warnings.push_back(roughest_);
      if (mayJumpInDiffusion(analysis_->equations))
        best_->warnings.emplace_back(
            "if Diffusion jumps along a curve there, make that the border of a region.");
    }
    best_->solves = solves_;
    best_->newtonSteps = newtonSteps_;
    best_->work = work_;
    best_->seconds = {setupSeconds_, stopwatch_.seconds() - setupSeconds_};
    return std::move(*best_);
  }

  /// As one stage on the way to a problem: from the last stage, and with no second try. Nothing if
  /// that fails.
  std::optional<Foothold> climb(const Foothold& from, Refinement& whole) {
    isStage_ = true;
    standOn(from);
    try {
      while (obstacle_.empty() && !step()) {
        if (solves_ == (from.fields.empty() ? usualPatience : mostMeshesOfStage))
          obstacle_ = "too far";
      }
    } catch (const Indefinite&) {
      obstacle_ = "singular";
    }
    whole.newtonSteps_ += newtonSteps_;
    whole.work_ += work_;
    if (!obstacle_.empty() || instability_ > 0) return std::nullopt;
    return Foothold{*mesh_, guess_, sizes_};
  }

 private:
  void standOn(const Foothold& foothold) {
    mesh_ = foothold.mesh;
    guess_ = foothold.fields;
    sizes_ = foothold.sizes;
    milestone_ = HUGE_VAL;
  }

  bool stepOrEase() {
    try {
      return step();
    } catch (const Indefinite&) {
      if (!analysis_->equations.isNonlinear()) throw;
      if (!easesIn())
        obstacle_ =
            "Newton's method came to a state about which the equations are singular, where an "
            "Initial Guess may help";
      return false;
    }
  }

  bool mayEaseIn() const {
    return !isStage_ && !hasEased_ && !analysis_->equations.isScalar() &&
           analysis_->equations.isNonlinear();
  }

  /// Raises the Dirichlet data in stages, each on a mesh of its own, and tells whether that led to
  /// a start for the problem itself.
  bool easesIn() {
    const Equations& whole = analysis_->equations;
    if (!mayEaseIn()) return false;
    hasEased_ = true;
    Options options = given_;
    options.mesh.tolerance = toleranceOfStage;
    // The last stage has the thinnest layers, and a stage whose mesh lacks them is slow to
    // converge.
    std::optional<Foothold> ground;
    collectively(comm_, [&] { ground = {firstMesh(*analysis_, options.mesh, kind_), {}, {}}; });
    const std::optional<Foothold> top =
        inStages([&](double share, const std::optional<Foothold>& from) {
          std::optional<Equations> equations;
          collectively(comm_, [&] { equations = withShareOfWalls(whole, share); });
          return Refinement(problem_, *equations, comm_, options, stopwatch_)
              .climb(from.value_or(*ground), *this);
        });
    if (!top) return false;
    standOn(*top);
    failure_.clear();
    return true;
  }

  /// What there is, if the time was up before the first estimate.
  Result unfinished() {
    Result result = first_ ? std::move(*first_) : unsolved(analysis_->equations, *mesh_, comm_);
    result.converged = false;
    result.warnings.push_back(fmt::format(
        "Mesh/Tolerance = {:g} was not reached: {}, and {}.", options_.mesh.tolerance, obstacle_,
        first_ ? "the solution has no error estimate yet"
               : "the first mesh is not solved yet. All values are given as 0"));
    result.seconds = {0, stopwatch_.seconds()};
    return result;
  }

  /// Solves on the current mesh, and tells whether that was enough. If not, it makes the next mesh
  /// or names the obstacle.
  bool step() {
    MeshSolver solver(analysis_->equations, *mesh_, comm_, options_.solver, sizes_);
    const double radius =
        std::max(goal_ / radiusBelowGoal, std::min(radius_, lastError_ / radiusBelowError));
    solver.relaxNewton({std::max(goal_ / newtonMargin, tightestNewton), radius,
                        guess_.empty() ? widestRadius : radius_, options_.solver.maximumIterations,
                        guess_.empty() ? NewtonGoal::Start::FirstGuess : NewtonGoal::Start::Far,
                        mayEaseIn()});
    Result result = solver.solve({}, guess_);
    if (!best_) first_ = result;
    if (hasLostFactors(result)) {
      obstacle_ =
          "the equations are singular to round-off. Other unknowns may help, such as the "
          "logarithms of concentrations";
      result.converged = false;
    }
    if (result.converged) sizes_ = solver.form()->sizes();
    newtonSteps_ += result.newtonSteps;
    if (!result.converged) failure_ = solver.newton().failure;
    if (movesOnByPreview(solver, result)) return false;
    solver.release();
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
    if (!best_ || error < milestone_ / 2) {
      milestone_ = error;
      usedPatience_ = 0;
    }

    const bool isBest =
        !best_ || (result.converged && (!best_->converged || error <= *best_->errorEstimate));
    if (isBest) best_ = result;
    if (!obstacle_.empty()) {
      best_->errorEstimate = std::max(*best_->errorEstimate, 1.0);
      return false;
    }
    // What the estimate says of a state that Newton's method has left says nothing of the problem.
    if (!result.converged && easesIn()) return false;
    const bool isMet = result.converged && error <= acceptable * options_.mesh.tolerance;
    const bool hasGrown = doubted_ && estimate.amplification > growingAmplification * *doubted_;
    if (isBest || hasGrown)
      instability_ = estimate.isUnstable || hasGrown ? estimate.amplification : 0;
    if (instability_ > 0 &&
        (isMet || hasGrown || error < settledError || instability_ > hopelessAmplification))
      return true;
    if (checksStability(estimate) || startsAgain(result)) return false;
    if (isMet) return true;
    if (estimate.placement > options_.mesh.tolerance * estimate.scale &&
        estimate.placement > estimate.measured()) {
      obstacle_ = "round-off in the coordinates limits it";
      return false;
    }

    const std::vector<Indicator> indicators = estimate.allIndicators(solver.form()->layout());
    if (isBest) roughest_ = describeRoughest(mesh_->cells(), indicators);
    collectively(comm_, [&] { advance(result, estimate, indicators); });
    return false;
  }

  /// The richer solve costs most of a step. So a mesh that is bound to fail, or a first one that is
  /// far finer than need be, is left without it.
  bool movesOnByPreview(const MeshSolver& solver, const Result& result) {
    if (kind_ != MeshKind::Local || isStage_ || previews_ == mostPreviews || !result.converged ||
        solver.newton().doubt > 0 || solver.newton().state.radius > 0 ||
        !solver.krylov().isFactorisation())
      return false;
    const Estimate preview = previewOf(solver, result, analysis_->irregularities);
    if (isRoundOff(preview)) return false;
    const std::vector<Indicator> indicators = preview.allIndicators(solver.form()->layout());
    std::optional<Mesh> next;
    collectively(comm_,
                 [&] { next = refinedLocally(*mesh_, preview, indicators, *analysis_, goal_); });
    const bool fails =
        preview.relative() > options_.mesh.tolerance && next->unknowns() != mesh_->unknowns();
    const bool isLavish = solves_ == 0 && next->unknowns() < leanShare * mesh_->unknowns();
    if (!(fails || isLavish) || 2 * unknownsOf(*next) > mostUnknowns_) return false;
    mesh_ = next;
    guess_ = fieldsOf(result);
    work_ += result.work;
    setupSeconds_ += result.seconds.setup;
    ++solves_;
    ++previews_;
    return true;
  }

  /// Newton's method may fail only because the mesh is too coarse for the steepest part of g.
  bool startsAgain(const Result& result) {
    if (result.converged || !analysis_->equations.isNonlinear()) return false;

    if (restarts_ == mostRestarts || (isStage_ && !guess_.empty())) return false;
    planAgain(std::pow(stricterPlan, ++restarts_));
    guess_.clear();
    return true;
  }

  /// The needles' own depth may be what limits the amplification. Deeper ones will tell.
  bool checksStability(const Estimate& estimate) {
    if (isStage_ || doubted_ || estimate.amplification * options_.mesh.tolerance < amplifiedError ||
        estimate.amplification < notableAmplification)
      return false;
    doubted_ = estimate.amplification;
    planAgain(stricterPlan);
    best_->converged = false;
    return true;
  }

  void planAgain(double stricter) {
    MeshOptions options = options_.mesh;
    options.tolerance /= stricter;
    collectively(comm_, [&] { mesh_ = firstMesh(*analysis_, options, kind_); });
    milestone_ = HUGE_VAL;
  }

  void advance(const Result& result, const Estimate& estimate,
               const std::vector<Indicator>& indicators) {
    const Mesh last = *mesh_;
    mesh_ = kind_ == MeshKind::Product
                ? refinedAlongAxes(last, estimate, indicators, analysis_->equations[0], goal_)
                : refinedLocally(last, estimate, indicators, *analysis_, goal_);
    if (!result.converged) {
      obstacle_ = fmt::format("the solver failed on a mesh of {} unknowns ({})", unknownsOf(last),
                              fmt::join(result.warnings, " "));
    } else if ((usedPatience_ += 1.0 / patience(estimate)) > 1 ||
               (mesh_->unknowns() == last.unknowns() && mesh_->elements() == last.elements())) {
      obstacle_ = "refinement no longer lowers the error";
    }
    const bool isTooLarge = unknownsOf(*mesh_) > mostUnknowns_;
    const bool failsAsProduct = kind_ == MeshKind::Product &&
                                (((!obstacle_.empty() || isTooLarge) && !isRoundOff(estimate)) ||
                                 missesSpot(estimate) || chasesFront(*mesh_, *start_));
    if (failsAsProduct && !needsProduct(options_.solver) &&
        result.iterations < options_.solver.maximumIterations) {
      kind_ = MeshKind::Local;
      mesh_ = withFeatures(firstMesh(*analysis_, options_.mesh, kind_),
                           analysis_->irregularities->features, estimate.scale, goal_);
      obstacle_.clear();
      milestone_ = HUGE_VAL;
    }
    if (obstacle_.empty() && unknownsOf(*mesh_) > mostUnknowns_)
      obstacle_ =
          fmt::format("the next mesh would exceed Mesh/Maximum Unknowns = {}", mostUnknowns_);
  }

  bool missesSpot(const Estimate& estimate) const {
    constexpr double sameLine = 1e-14;
    const auto isCutAt = [&](Axis axis, double position) {
      const Interval& interval = (*start_)[axis][locate((*start_)[axis], position)];
      return std::min(std::abs(interval.lower - position), std::abs(interval.upper - position)) <=
             sameLine * std::abs(position);
    };
    for (const Feature& feature : analysis_->irregularities->features) {
      const bool hasItsLines =
          isCutAt(Axis::X, feature.extent.x0) && isCutAt(Axis::Y, feature.extent.y0);
      if (feature.isBox && !hasItsLines && feature.effect(estimate.scale) > goal_ * estimate.scale)
        return true;
    }
    return std::any_of(estimate.missed.begin(), estimate.missed.end(), [&](const Feature& feature) {
      // Where two layers meet in a corner, needles will do.
      const auto isAtWall = [&](Side side) {
        return positionOf(side, feature.extent) == positionOf(side, analysis_->patchwork->frame());
      };
      const bool isOfLayers = analysis_->fields[0].loads.exact &&
                              std::count_if(allSides.begin(), allSides.end(), isAtWall) > 0;
      return !feature.isStrip(*analysis_->patchwork) && !isOfLayers &&
             feature.effect(estimate.scale) > goal_ * estimate.scale;
    });
  }

  long long unknownsOf(const Mesh& mesh) const {
    return analysis_->equations.size() * mesh.unknowns();
  }

  const Problem& problem_;
  const Stopwatch& stopwatch_;
  const Options& given_;
  Arena arena_;  ///< keeps the memory of the factors from one mesh to the next

  const Comm& comm_;
  Options options_;
  double goal_;
  long long mostUnknowns_ = 0;
  std::optional<Analysis> analysis_;
  MeshKind kind_ = MeshKind::Local;
  std::optional<Mesh> start_;
  std::optional<Mesh> mesh_;
  std::vector<Field> guess_;
  std::vector<double> sizes_;
  std::optional<Result> first_;  ///< the last, until one has an estimate
  std::optional<Result> best_;
  std::string obstacle_;
  std::string roughest_;
  std::string failure_;            ///< of Newton's method, on the last mesh that had one
  std::optional<double> doubted_;  ///< an amplification that is being checked
  double instability_ = 0;         ///< the amplification, if it spoils the best result
  double setupSeconds_ = 0;
  double milestone_ = 0;
  double usedPatience_ = 0;  ///< since the milestone, as a share
  double lastError_ = widestRadius;
  double radius_ = widestRadius;  ///< of cusps
  bool isStage_ = false;
  bool hasEased_ = false;
  int restarts_ = 0;
  int solves_ = 0;
  int previews_ = 0;
  int newtonSteps_ = 0;
  Result::Work work_;
};

}  // namespace

std::function<std::string()> timeLimit(const MeshOptions& options, const Stopwatch& stopwatch) {
  if (!std::isfinite(options.maximumSeconds)) return {};
  return [limit = options.maximumSeconds, &stopwatch] {
    return stopwatch.seconds() > limit
               ? fmt::format("Mesh/Maximum Seconds = {:g} have passed", limit)
               : "";
  };
}

bool canConserve(const SolverOptions& options) {
  return options.method == Method::Direct ||
         findName(options.preconditioner, {"Automatic", "Skeleton", "Cluster"});
}

Mesh firstMesh(const Analysis& analysis, const Options& options) {
  return firstMesh(analysis, options.mesh, suitableKind(analysis, needsProduct(options.solver)));
}

Result refineUntilMet(const Problem& problem, const Equations& equations, const Comm& comm,
                      const Options& options, const Stopwatch& stopwatch) {
  return Refinement(problem, equations, comm, options, stopwatch).run();
}

Result solveAdaptively(const Problem& problem, const Comm& comm, const Options& options) {
  const Stopwatch stopwatch;
  std::optional<Equations> equations;
  collectively(comm, [&] { equations.emplace(problem); });
  std::optional<Result> result = solveInPotential(problem, *equations, comm, options, stopwatch);
  return result ? std::move(*result)
                : refineUntilMet(problem, *equations, comm, options, stopwatch);
}

}  // namespace Stroma::detail
