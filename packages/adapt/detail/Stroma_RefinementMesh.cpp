// The part of Refinement that chooses the next mesh.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Evaluation.hpp"
#include "detail/Stroma_LocalRefinement.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Preview.hpp"
#include "detail/Stroma_Refinement.hpp"
#include "detail/Stroma_Transfer.hpp"
#include "detail/product/Stroma_AxisRefinement.hpp"

namespace Stroma::detail {
namespace {

/// So many meshes may be left without an estimate. Where that is not enough, the modes mislead.
constexpr int mostPreviews = 3;
/// A preview may overrate the error by this factor.
constexpr double doubtOfPreview = 3;
/// One more solve pays if it brings the unknowns down to this share.
constexpr double leanShare = 0.65;

/// An error below this share of |u| is round-off.
constexpr double roundOffError = 1e-10;
/// So is one within this factor of the round-off in a constant mode.
constexpr double levelMargin = 20;
/// Takes the place of usualPatience while the error exceeds `frontError`, as it does while the mesh
/// closes in on a front.
constexpr int patienceAtFront = 40;
constexpr double frontError = 1e-2;
/// Round-off does not fall at all.
constexpr int patienceAtRoundOff = 2;

/// A mesh is fitted to a guess in at most so many rounds. The upper modes are so many times the
/// error of the richer solution, as usual.
constexpr int mostFittings = 6;
constexpr double shareOfGuess = 0.2;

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

}  // namespace

bool Refinement::movesOnByPreview(const MeshSolver& solver, const Result& result) {
  if (kind_ != MeshKind::Local || isStage_ || previews_ == mostPreviews || !result.converged ||
      solver.newton().errorEstimate > 0 || solver.newton().state.radius > 0 ||
      !solver.krylov().isFactorisation())
    return false;
  const Estimate preview = previewOf(solver, result, analysis_->irregularities);
  if (isRoundOff(preview)) return false;
  const std::vector<Indicator> indicators = preview.allIndicators(solver.form()->layout());
  std::optional<Mesh> next;
  collectively(comm_,
               [&] { next = refinedLocally(*mesh_, preview, indicators, *analysis_, goal_); });
  const bool fails = preview.relative() > doubtOfPreview * options_.mesh.tolerance &&
                     next->unknowns() != mesh_->unknowns();
  const bool isLavish =
      solves_ == 0 && !variesAlongBothAxes_ &&
      static_cast<double>(next->unknowns()) < leanShare * static_cast<double>(mesh_->unknowns());
  if (!(fails || isLavish) || 2 * unknownsOf(*next) > mostUnknowns_) return false;
  mesh_ = next;
  guess_ = {fieldsOf(result), solver.unknowns()};
  work_ += result.work;
  setupSeconds_ += result.seconds.setup;
  ++solves_;
  ++previews_;
  return true;
}

void Refinement::fitToGuess(double goal) {
  for (int round = 0; round < mostFittings; ++round) {
    const Layout coarse(*mesh_, comm_);
    const Layout rich(coarse, richerOnLocal);
    std::vector<Estimate> estimates;
    for (std::size_t k = 0; k < guess_.fields.size(); ++k) {
      const Coefficients& field = analysis_->equations[guess_.firstField + static_cast<int>(k)];
      if (field.isPressure()) continue;
      const std::vector<double> x = transfer(guess_.fields[k], rich);
      const WeightedNorm norm(rich.patchwork(), *analysis_->irregularities, field.given->flowPart);
      Estimate& estimate = estimates.emplace_back();
      estimate.irregularities = analysis_->irregularities;
      estimate.scale = std::max(largestValue(guess_.fields[k]),
                                vanishingShare * analysis_->equations.sizes()[field.given->field]);
      for (const Element& element : rich.elements()) {
        Indicator& indicator = estimate.indicators.emplace_back();
        for (const Axis axis : allAxes)
          indicator.along[axis] =
              smoothnessOf(element.in(x.data()), norm.weightsOn(rich.cellOf(element)), axis,
                           coarse.elements()[element.number].modes(axis) - 1);
        estimate.difference = std::max(estimate.difference, indicator.tail());
      }
      estimate.difference = maxOverRanks(comm_, estimate.difference);
      estimate.remainder = shareOfGuess;
    }
    if (const std::optional<int> vx = analysis_->equations.flow();
        vx && static_cast<int>(estimates.size()) + guess_.firstField == *vx + 2)
      estimates.back().scale = estimates.rbegin()[1].scale =
          std::max(estimates.back().scale, estimates.rbegin()[1].scale);
    if (estimates.empty()) return;
    const Estimate all = merged(estimates);
    if (all.relative() <= goal) return;
    const std::vector<Indicator> indicators = all.allIndicators(rich);
    std::optional<Mesh> finer;
    collectively(comm_, [&] { finer = refinedLocally(*mesh_, all, indicators, *analysis_, goal); });
    if (2 * unknownsOf(*finer) > mostUnknowns_) return;
    mesh_ = finer;
  }
}

void Refinement::advance(const Result& result, const Estimate& estimate, double goal,
                         const std::vector<Indicator>& indicators) {
  const Mesh last = *mesh_;
  mesh_ = kind_ == MeshKind::Product
              ? refinedAlongAxes(last, estimate, indicators, analysis_->equations[0], goal)
              : refinedLocally(last, estimate, indicators, *analysis_, goal);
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
    obstacle_ = fmt::format("the next mesh would exceed Mesh/Maximum Unknowns = {}", mostUnknowns_);
}

bool Refinement::missesSpot(const Estimate& estimate) const {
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

}  // namespace Stroma::detail
