// The part of Transient that leaps from the initial values to an output.

#include <algorithm>

#include "detail/Stroma_Leap.hpp"
#include "detail/Stroma_Transient.hpp"

namespace Stroma::detail {
namespace {

/// A leap and its mesh cost about as much as the steps in which the time grows by this factor.
constexpr double shortestLeap = 2.5;

/// The accuracies of the two marches, in tolerances. They bound the worst mode, and a field errs by
/// about a tenth of that.
constexpr double shareOfCoarseLeap = 3;
constexpr double shareOfRichLeap = 0.3;

/// Exact factors are taken to leave far more round-off than they do. With an iteration that may
/// leave so many tolerances, one solve suffices; the two marches then differ by what is left.
constexpr double exactSolve = 100;

/// Steps take over once so many finer meshes have not halved the error.
constexpr int mostIdleMeshes = 3;

/// Whether what is put in is constant in each region and on each wall. A mesh for one late time is
/// too coarse to integrate a narrow source, and both marches would miss the same part of it.
bool hasUniformAmounts(const Evolution& evolution) {
  const auto areConstant = [](const std::vector<Input>& inputs) {
    return std::all_of(inputs.begin(), inputs.end(),
                       [](const Input& input) { return input.constant().has_value(); });
  };
  const Coefficients& field = evolution.first()[0];
  const Loads loads(field);
  for (std::size_t wall = 0; wall < loads.walls.size(); ++wall) {
    if (!field.walls[wall].isDirichlet() && !loads.walls[wall].constant()) return false;
  }
  return areConstant(loads.sources) && areConstant(evolution.initialValues(0));
}

}  // namespace

bool Transient::mayLeap(double target) const {
  const Equations& equations = evolution_.first();
  const double start = options_.time.start;
  return leaps_ && !isSteered_ && problem_.quantities.empty() && !evolution_.usesTime() &&
         equations.isScalar() && !equations.hasLaws() && !equations.flows() &&
         upkeep_->obstacle().empty() && hasUniformAmounts(evolution_) &&
         (!follower || target <= followedFrom) && target - start >= shortestLeap * (time() - start);
}

std::optional<std::vector<Estimate>> Transient::leapTo(double target) {
  const double tolerance = options_.mesh.tolerance;
  const double span = target - options_.time.start;
  const double share = Leap::shareFor(shareOfRichLeap * tolerance);
  const Stride stride{share * span, share * span, target, target, 1};
  const Leap richer(share, shareOfRichLeap * tolerance);
  const Leap plain(share, shareOfCoarseLeap * tolerance);
  const auto takes = [&](March& march, const Leap& leap) {
    const auto step = [&](const Leap::State& x) -> std::optional<Leap::State> {
      march.start(x, evolution_.first());
      if (!attempt(march, 1, stride, exactSolve * tolerance)) return std::nullopt;
      return march.solution().x;
    };
    return leap.from(Leap::State(march.history().values[0]), step).has_value();
  };
  upkeep_->time = target;
  upkeep_->planFor({span, span}, tolerance);
  double milestone = HUGE_VAL;
  for (int idle = 0; idle < mostIdleMeshes; ++idle) {
    upkeep_->setInitialValues();
    if (!takes(rich(), richer) || !takes(coarse(), plain)) break;
    includeInLargest(rich().solution().x);
    for (March* march : {&coarse(), &rich()}) march->start(march->solution().x, evolution_.first());
    std::vector<Estimate> found =
        upkeep_->estimates(coarse().solution().x, loads_, budget_.leastScales());
    const Estimate all = merged(found);
    if (all.relative() <= acceptedShare * tolerance) {
      clock_.leapTo(target, richer.steps());
      reached_ = {target, target, clock_.steps(), all.relative() / 2, 0, 0, rich().snapshot()};
      ledger_.history.startAfresh();
      checkpoint_.reset();
      announceStep();
      return found;
    }
    const int before = upkeep_->meshes();
    if (all.relative() < milestone / 2) {
      milestone = all.relative();
      idle = 0;
    }
    upkeep_->refine(all, shareOfMesh * tolerance);
    if (upkeep_->meshes() == before) break;
  }
  leaps_ = false;
  upkeep_->forgetObstacle();
  goBack(true);
  return std::nullopt;
}

}  // namespace Stroma::detail
