#include "detail/Stroma_Upkeep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Evaluation.hpp"
#include "detail/Stroma_FirstMesh.hpp"
#include "detail/Stroma_Interpolant.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_LocalRefinement.hpp"
#include "detail/Stroma_StepControl.hpp"
#include "detail/Stroma_Transfer.hpp"
#include "detail/Stroma_Warnings.hpp"

namespace Stroma::detail {
namespace {

/// One order more is credited with no more than this share of the difference.
constexpr double remainderInTime = 0.5;

/// A first mesh is planned for this share of the tolerance, as each refinement costs a
/// factorisation.
constexpr double plannedShare = 0.1;

/// A mesh is refined from this share of the error that it is allowed.
constexpr double refinedFrom = 0.6;
/// It is refined towards this share, so that it lasts a while.
constexpr double refinedTo = 0.2;
/// Cells are merged if that loses less than this share.
constexpr double mergedBelow = 0.05;

/// They must also keep what is stored to this share, or the place of a front would be lost.
constexpr double shareOfStored = 0.01;

/// A jump in what is stored is a front if it makes this share of the field's own upper modes.
constexpr double shareOfFront = 0.1;

/// An error is taken for at least this share of the upper modes, as the true share soon changes;
/// and for at most the inverse, as beside a layer that stays put and that the modes hardly see.
constexpr double leastErrorOverTail = 0.25;

/// Upper modes below this share of |u| are round-off.
constexpr double roundOffInTail = 1e-13;

/// Multiplies the errors in each element by its weight. Collective.
void weigh(const double* weights, const Comm& comm, Estimate& estimate) {
  std::vector<double> largest(4);  // the tail before and after, the defect, the error at a tip
  for (Indicator& indicator : estimate.indicators) {
    const double weight = *weights++;
    const double before = indicator.tail();
    for (Smoothness& smoothness : indicator.along.values) smoothness = smoothness.times(weight);
    // A defect may be a neighbour's.
    for (double& defect : indicator.defects.values) defect *= std::min(weight, 1.0);
    indicator.tipError *= weight;
    entries(largest) = entries(largest).max(
        Eigen::Array4d(before, indicator.tail(), indicator.defect(), indicator.tipError));
  }
  maxOverRanks(comm, largest);
  if (largest[0] > 0) estimate.difference *= largest[1] / largest[0];
  estimate.defect = largest[2];
  estimate.tipError = largest[3];
}

/// A bound on the modes above the coarse degrees.
double tailOf(const ConstView& u, const Element& coarse) {
  double sum = 0;
  for (int i = 0; i < u.rows; ++i) {
    for (int j = i < coarse.rows ? coarse.cols : 0; j < u.cols; ++j)
      sum += std::abs(u.data[i * u.cols + j]) * std::sqrt((i + 0.5) * (j + 0.5));
  }
  return sum;
}

/// On each element, for one field after another.
std::vector<double> allowedLosses(double share, std::vector<double> weights,
                                  const std::vector<double>& sizes) {
  for (std::size_t i = 0; i < weights.size(); ++i)
    weights[i] = share * sizes[i * sizes.size() / weights.size()] / weights[i];
  return weights;
}

}  // namespace

Upkeep::Upkeep(const Run& run, double tolerance) : run_(run) {
  if (run.options.mesh.type != MeshType::Automatic) obstacle_ = "Mesh/Type is not Automatic";
  // A flow leaves a wake that no plan knows of, and nor does a plan know where a front will be.
  const Equations& first = run.evolution.first();
  if (!run.isSteered && obstacle_.empty() && !first.flows() && !first.flow() &&
      !first.hasStorage() && run.evolution.potential() == nullptr)
    epochs_ = run.schedule.epochs();
  plan(0, tolerance);
}

void Upkeep::plan(std::size_t epoch, double tolerance) {
  epoch_ = epoch;
  planFor(epochs_[epoch], tolerance);
  hasEpochsMesh_ = true;
}

void Upkeep::followEpochs(double elapsed, double tolerance) {
  std::size_t epoch = epoch_;
  while (elapsed > epochs_[epoch].last) ++epoch;
  if (epoch != epoch_ || !hasEpochsMesh_) plan(epoch, tolerance);
}

void Upkeep::planFor(const Schedule::Epoch& epoch, double tolerance) {
  hasEpochsMesh_ = false;
  std::optional<Mesh> mesh;
  collectively(run_.comm, [&] {
    analysis_.emplace(run_.schedule.analysis(run_.problem, run_.options.mesh, epoch, run_.isSteered,
                                             run_.isFollowed));
    MeshOptions options = run_.options.mesh;
    options.tolerance = plannedShare * tolerance;
    mesh = firstMeshInTime(run_.problem, *analysis_, options);
  });
  setMesh(floor_.emplace(fitted(*mesh, analysis_->equations.domain())));
  mostUnknowns_ = mostUnknowns(*floor_, fields(), run_.options.mesh);
  hasCoarsened_ = hasFittedStart_ = false;
}

void Upkeep::lookAhead(bool isSteered, double tolerance) {
  if (isSteered && !std::exchange(run_.isSteered, true)) {
    const bool keepsMesh = isRefined() && epochs_.size() == 1;
    epochs_ = {{}};
    epoch_ = 0;
    if (!keepsMesh) plan(0, tolerance);
  }
  if (epochs_.size() > 1) run_.schedule.extend(epochs_);
}

bool Upkeep::isRefined() const {
  return marches_[0]->layout()->mesh().unknowns() != floor_->unknowns();
}

bool Upkeep::mergesEpochs(double tolerance, bool isSmooth) {
  if (epochs_.size() == 1) return false;
  epochs_ = {{isSmooth ? run_.schedule.firstOutput() - run_.options.time.start : 0}};
  plan(0, tolerance);
  return true;
}

// A fixed mesh is that of the solution, and so of the richer march.
void Upkeep::setMesh(const Mesh& mesh) {
  std::array<std::shared_ptr<const Layout>, 2> layouts{
      std::make_shared<const Layout>(mesh, run_.comm)};
  const bool isAutomatic = run_.options.mesh.type == MeshType::Automatic;
  layouts[1] =
      std::make_shared<const Layout>(*layouts[0], isAutomatic ? richerOnLocal : poorerOnLocal);
  if (!isAutomatic) std::swap(layouts[0], layouts[1]);
  ++meshes_;
  doubtTails();
  for (const int k : {0, 1}) {
    if (marches_[k]) {
      marches_[k]->moveTo(layouts[k], fields());
    } else {
      marches_[k].emplace(layouts[k], run_.options.solver, refinedTo * run_.options.mesh.tolerance,
                          run_.evolution.potential());
    }
  }
}

Upkeep::Pasts Upkeep::pasts() const {
  return {epoch_, isRefined(), {marches_[0]->past(), marches_[1]->past()}};
}

// The mesh is kept if it has only been refined since.
void Upkeep::resume(const Pasts& pasts, double tolerance) {
  const bool isEarlier = pasts.epoch < epoch_;
  if (isEarlier) plan(pasts.epoch, tolerance);
  if (std::exchange(hasCoarsened_, false) || (isEarlier && pasts.isRefined))
    setMesh(pasts.ofMarches[0].layout->mesh());
  for (const int k : {0, 1}) marches_[k]->resume(pasts.ofMarches[k], fields());
}

void Upkeep::start(double tolerance) {
  if (epoch_ > 0 || !hasEpochsMesh_) plan(0, tolerance);
  if (std::exchange(hasCoarsened_, false)) setMesh(*floor_);
  setInitialValues();
}

void Upkeep::setInitialValues() {
  const Evolution& evolution = run_.evolution;
  std::optional<Equations> equations;
  collectively(run_.comm, [&] { equations = evolution.solvedAt(run_.options.time.start); });
  for (std::optional<March>& march : marches_) {
    const Layout& layout = *march->layout();
    std::vector<double> x = interpolated(initialValuesOn(evolution, layout), fields(), layout);
    for (const double unknown : equations->valuesOfUnknowns()) x.push_back(unknown);
    march->start(std::move(x), *equations);
  }
}

Upkeep::Tails Upkeep::tails(std::vector<double> weights, const std::vector<double>& sizes) {
  const Layout& layout = *rich().layout();
  const Richer& solution = rich().solution();
  std::vector<double> largest(3);
  const double* weight = weights.data();
  for (int field = 0; field < fields() && !analysis_->equations[field].isPressure(); ++field) {
    for (const Element& element : layout.elements()) {
      const auto tailIn = [&](const std::vector<double>& x) {
        return tailOf(element.in(x.data() + field * layout.localSize()),
                      coarse().layout()->elements()[element.number]) /
               sizes[field];
      };
      const double own = tailIn(solution.fields());
      const double front = solution.fronts.empty() ? 0 : tailIn(solution.fronts);
      const double tail = std::max(own, front);
      entries(largest) =
          entries(largest).max(Eigen::Array3d(tail, tail > roundOffInTail ? *weight * tail : tail,
                                              front > shareOfFront * own ? front : 0));
      ++weight;
    }
  }
  maxOverRanks(run_.comm, largest);
  return {largest[0], largest[1], largest[2], std::move(weights)};
}

std::vector<double> Upkeep::truncated(const std::vector<double>& x) {
  return moved(rich().layout(), fields(), x, *coarse().layout(), changeDegrees);
}

std::vector<Estimate> Upkeep::estimates(const std::vector<double>& coarser,
                                        const std::vector<Loads>& loads,
                                        const std::vector<double>& leastScales) {
  std::vector<Estimate> found =
      Comparison(rich().form(), rich().krylov(),
                 rich().form().equations().unknowns() > 0 ? rich().corrector().posedLoads() : loads,
                 rich().solution(), analysis_->irregularities)
          .with(split(coarse().layout(), fields(), coarser), true, leastScales);
  for (Estimate& estimate : found)
    estimate.remainder = std::max(estimate.remainder, remainderInTime);
  return found;
}

// The tail is cheap to watch, and each true estimate tells what it stands for.
bool Upkeep::follows(const Tails& tails, const std::vector<Loads>& loads,
                     const std::vector<double>& sizes, double allowed, bool mayCoarsen) {
  if (!obstacle_.empty() || errorOf(tails) <= allowed) return false;
  const std::vector<double>& x = rich().solution().fields();
  std::vector<Estimate> found = estimates(truncated(x), loads, sizes);
  const std::size_t count = rich().layout()->elements().size();
  for (int field = 0; field < fields(); ++field)
    weigh(tails.weights.data() + field * count, run_.comm, found[field]);
  // A pressure follows from the velocity, and leaves nothing to later steps.
  if (analysis_->equations.flow()) found.pop_back();
  const Estimate estimate = merged(found);
  const double error = estimate.measured() / estimate.scale;
  errorOverTail_ = std::clamp(error / tails.weighted, leastErrorOverTail,
                              analysis_->equations.flows() ? 1 : 1 / leastErrorOverTail);
  if (!(error > refinedFrom * allowed)) return false;
  // A front or a kink soon leaves what is refined for it.
  const bool stores = rich().past().stored.size() > 0;
  std::optional<Mesh> mesh = refined(estimate, (stores ? refinedFrom : refinedTo) * allowed);
  if (!mesh) return false;
  if (mayCoarsen) {
    const long long before = mesh->unknowns();
    mesh = coarsening(allowedLosses(mergedBelow * allowed, tails.weights, sizes)).appliedTo(*mesh);
    hasCoarsened_ = hasCoarsened_ || mesh->unknowns() < before;
  }
  setMesh(*mesh);
  return true;
}

// A step would blame what the mesh misses of them on layers of its own. But a flow carries them
// away from any such mesh.
bool Upkeep::fitsStart(const Tails& tails, double allowed) {
  if (!obstacle_.empty() || analysis_->equations.flows() || errorOf(tails) <= allowed ||
      std::exchange(hasFittedStart_, true))
    return false;
  MeshOptions options = run_.options.mesh;
  options.tolerance = refinedTo * allowed * tails.largest / tails.weighted;
  const Mesh before = coarse().layout()->mesh();
  const Interpolant start(
      [&](const Layout& layout) { return initialValuesOn(run_.evolution, layout); }, *analysis_,
      before, run_.comm, options);
  if (!start.roughest.empty() || start.mesh.unknowns() == before.unknowns()) return false;
  setMesh(start.mesh);
  return true;
}

Coarsening Upkeep::coarsening(std::vector<double> losses) {
  std::vector<Field> kept = split(rich().layout(), fields(), rich().solution().fields());
  const History& stored = rich().past().stored;
  for (int age = 0; age < std::min(stored.size(), orderAtFront + 1); ++age) {
    for (const Field& field : split(rich().layout(), fields(), stored.values[age])) {
      kept.push_back(field);
      losses.resize(losses.size() + rich().layout()->elements().size(),
                    shareOfStored * std::max(largestValue(field), limits::smallestScale));
    }
  }
  return {coarse().layout()->mesh(), *floor_, kept, losses};
}

void Upkeep::refine(const Estimate& estimate, double goal) {
  const std::optional<Mesh> mesh = refined(estimate, goal);
  if (!mesh) return;
  setMesh(floor_.emplace(*mesh));
  hasCoarsened_ = false;
}

std::optional<Mesh> Upkeep::refined(const Estimate& estimate, double goal) {
  const Mesh last = coarse().layout()->mesh();
  const std::vector<Indicator> indicators = estimate.allIndicators(*rich().layout());
  std::optional<Mesh> mesh;
  collectively(run_.comm,
               [&] { mesh = refinedLocally(last, estimate, indicators, *analysis_, goal); });
  if (mesh->unknowns() == last.unknowns() && mesh->elements() == last.elements())
    return std::nullopt;
  if (fields() * mesh->cells().withDegrees(richerOnLocal).unknowns() <= mostUnknowns_) return mesh;
  obstacle_ =
      fmt::format("at t = {:.12g} the mesh would have exceeded Mesh/Maximum Unknowns = {}; {}",
                  time, mostUnknowns_, describeRoughest(last.cells(), indicators));
  obstacle_.pop_back();
  return std::nullopt;
}

Sampler initialValuesOn(const Evolution& evolution, const Layout& layout) {
  std::vector<std::vector<Input>> values;
  values.reserve(evolution.fields());
  for (int field = 0; field < evolution.fields(); ++field)
    values.push_back(evolution.initialValues(field));
  return [values, &layout](int field, const Element& element, const ModeTables& xi,
                           const ModeTables& eta) {
    return values[field][layout.regionOf(element)].sample(
        CellMap(layout.patchwork(), layout.cellOf(element), xi.points, eta.points).sites());
  };
}

}  // namespace Stroma::detail
