// The part of Transient that keeps the mesh and the estimate.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_FirstMesh.hpp"
#include "detail/Stroma_Interpolant.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_LocalRefinement.hpp"
#include "detail/Stroma_MeshSolver.hpp"
#include "detail/Stroma_NonlinearState.hpp"
#include "detail/Stroma_Transfer.hpp"
#include "detail/Stroma_Transient.hpp"
#include "detail/Stroma_Warnings.hpp"

namespace Stroma::detail {
namespace {

/// One order more is credited with no more than this share of the difference.
constexpr double remainderInTime = 0.5;
/// What a front loses of a peak in a field's value never fades, and the richer march may lose more.
constexpr double remainderAtPeak = 2;

/// A first mesh is planned for this share of the tolerance, as each refinement costs a
/// factorisation.
constexpr double plannedShare = 0.1;

/// A mesh is refined from this share of the error that it is allowed, towards the second, so that
/// it lasts a while; and at most so many times for one step.
constexpr double refinedFrom = 0.6;
constexpr double refinedTo = 0.2;
constexpr int mostRefinements = 10;

/// An error is taken for at least this share of the upper modes, as the true share soon changes.
constexpr double leastErrorOverTail = 0.25;

/// Once the marches are this far apart, no mesh would bring a digit back.
constexpr double lostPileUp = 0.05;

/// A run starts again at most so many times, and only while that lowers the error by the second
/// factor.
constexpr int mostNewStarts = 5;
constexpr double leastGain = 1.3;
/// Below this, an error that has not fallen is taken for round-off.
constexpr double nearRoundOff = 1e-9;

/// Its rules then tighten by twice the excess, within these bounds. An error that piles up evenly
/// is followed to the end, up to the third factor.
constexpr std::array tightening{3.0, 300.0};
constexpr double longestProjection = 20;

/// The first time, it is rather the trust that a rough start is forgotten which is cut, within
/// these bounds.
constexpr std::array shorterHorizon{2.0, 100.0};

/// A field that stays this far below the size that its errors were measured against gets its own.
constexpr double overratedSize = 3;

int coarserInTime(int degree) { return std::max(degree - 2, 1); }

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

/// A bound on the modes above the coarse degrees.
double tailOf(const ConstView& u, const Element& coarse) {
  double sum = 0;
  for (int i = 0; i < u.rows; ++i) {
    for (int j = i < coarse.rows ? coarse.cols : 0; j < u.cols; ++j)
      sum += std::abs(u.data[i * u.cols + j]) * std::sqrt((i + 0.5) * (j + 0.5));
  }
  return sum;
}

}  // namespace

void requireSuitsTime(const SolverOptions& options) {
  if (options.functional == Functional::Published)
    throw InputError("Discretization/Functional", "steps in time need the Scaled functional.");
  if (options.conforming)
    throw InputError("Discretization/Conforming", "the correction is for steady problems.");
}

void Transient::plan(double target) {
  std::vector<double> outputs{target};
  if (options_.time.end) {
    // The steps land on the first time that is followed, and are accurate from there on.
    TimeOptions time = options_.time;
    const auto isThere = [&](double output) {
      return std::abs(output - followedFrom) <= resolutionAt(output, time.start);
    };
    if (follower && std::none_of(time.outputs.begin(), time.outputs.end(), isThere))
      time.outputs.push_back(followedFrom);
    const std::vector<double> given = outputTimes(time);
    outputs.insert(outputs.end(), given.begin(), given.end());
  }
  std::sort(outputs.begin(), outputs.end());
  outputs.erase(std::unique(outputs.begin(), outputs.end()), outputs.end());
  collectively(comm_, [&] {
    if (!schedule_ || isSteered_)
      schedule_.emplace(evolution_, origin_.time, outputs, options_.mesh.tolerance);
    const std::vector<double> sizes = schedule_->expectedSizes(time_, target);
    expected_.resize(sizes.size());
    for (std::size_t i = 0; i < sizes.size(); ++i)
      expected_[i] = isShrunk_[i]
                         ? expected_[i]
                         : std::max(sizes[i], termsOf(problem_, static_cast<int>(i)).scale);
  });
  if (rich_) return sizeUp();
  firstOutput_ = schedule_->firstOutput();

  if (options_.mesh.type != MeshType::Automatic) obstacle_ = "Mesh/Type is not Automatic";
  epochs_ = {{}};
  // A flow leaves a wake that no plan knows of.
  if (!isSteered_ && obstacle_.empty() && !evolution_.at(time_).flows())
    epochs_ = schedule_->epochs();
  setMesh(planEpoch(0));
  returnToOrigin();
}

Mesh Transient::planEpoch(std::size_t epoch) {
  std::optional<Mesh> mesh;
  collectively(comm_, [&] {
    analysis_.emplace(schedule_->analysis(problem_, options_.mesh, epochs_[epoch], isSteered_,
                                          static_cast<bool>(follower)));
    MeshOptions planned = options_.mesh;
    planned.tolerance *= plannedShare / strictness_;
    mesh = firstMeshInTime(problem_, *analysis_, planned);
  });
  epoch_ = epoch;
  mostUnknowns_ = mostUnknowns(*mesh, evolution_.fields(), options_.mesh);
  return fitted(*mesh, analysis_->equations.domain());
}

void Transient::nextEpoch() {
  setMesh(planEpoch(epoch_ + 1));
  isNewEpoch_ = true;
}

void Transient::mergeEpochs() {
  epochs_ = {{}};
  setMesh(planEpoch(0));
}

// A fixed mesh is that of the solution, and so of the richer march.
void Transient::setMesh(const Mesh& mesh) {
  std::array<std::shared_ptr<const Layout>, 2> layouts{std::make_shared<const Layout>(mesh, comm_)};
  const bool isAutomatic = options_.mesh.type == MeshType::Automatic;
  layouts[1] =
      std::make_shared<const Layout>(*layouts[0], isAutomatic ? richerOnLocal : coarserInTime);
  if (!isAutomatic) std::swap(layouts[0], layouts[1]);
  ++meshes_;
  errorOverTail_ = 1;
  if (rich_) {
    coarse_->moveTo(layouts[0], evolution_.fields());
    return rich_->moveTo(layouts[1], evolution_.fields());
  }
  const double radius = refinedTo * options_.mesh.tolerance;
  coarse_.emplace(layouts[0], options_.solver, radius);
  rich_.emplace(layouts[1], options_.solver, radius);
}

void Transient::returnToOrigin() {
  if (time_ > origin_.time) ++work_.returns;
  if (epoch_ > 0) setMesh(planEpoch(0));
  time_ = origin_.time;
  steps_ = origin_.steps;
  largest_ = origin_.largest;
  ledger_.reset();
  for (const int k : {0, 1}) {
    March& march = k == 0 ? *coarse_ : *rich_;
    const Layout& layout = *march.layout();
    march.history.values = {
        origin_.fields[k].empty()
            ? interpolated(initialValuesOn(evolution_, layout), evolution_.fields(), layout)
            : joined(origin_.fields[k], layout, transfer)};
  }
  includeInLargest(rich_->history.values[0]);
  sizeUp();
  startAfresh();
}

// The mean on an element, which no overshoot at a jump can raise.
void Transient::includeInLargest(const std::vector<double>& x) {
  const Layout& layout = *rich_->layout();
  for (int field = 0; field < evolution_.fields(); ++field) {
    for (const Element& element : layout.elements())
      largest_[field] =
          std::max(largest_[field], std::abs(x[field * layout.localSize() + element.offset]) / 2);
  }
  maxOverRanks(comm_, largest_);
}

double Transient::shareOf(const std::vector<double>& x, const Layout& layout) const {
  return 2 * (entries(layout.largestMeans(x, evolution_.fields())) / entries(sizes_)).maxCoeff();
}

// After a rough start, an error fades as its element is thinner than the layer will be. One that a
// reaction feeds grows until the output, or until u reaches its size.
double Transient::weightOf(const Element& element, int field, double elapsed) const {
  const InteriorTerm& term = rich_->form().terms(field)[element];
  const PerAxis<double>& halves = term.scales.halfWidth;
  const double capacity = entries(term.capacity).mean();
  const double reach = std::sqrt(term.scales.diffusion * horizon() / capacity);
  const double fading = std::clamp(2 * std::min(halves[Axis::X], halves[Axis::Y]) / reach,
                                   1 / std::sqrt(relaxation(elapsed)), 1.0);
  const double growth =
      rich_->form().terms(field).step().inertia - term.scales.leastReaction / capacity;
  if (!term.laws || !(growth > 0)) return fading;
  const double mean =
      std::abs(rich_->solution().x[rich_->form().offsetOf(field) + element.offset]) / 2;
  return fading *
         std::clamp(sizes_[field] / mean, 1.0,
                    std::min(std::exp(growth * (schedule_->end() - time_)), limits::largestScale));
}

Transient::Tails Transient::tailsAt(double elapsed) const {
  const Layout& layout = *rich_->layout();
  std::vector<double> largest(2);
  std::vector<double> weights;
  for (int field = 0; field < evolution_.fields(); ++field) {
    const double* const x = rich_->solution().x.data() + field * layout.localSize();
    for (const Element& element : layout.elements()) {
      const double tail =
          tailOf(element.in(x), coarse_->layout()->elements()[element.number]) / sizes_[field];
      const double weight =
          weights.emplace_back(tail > roundOffInTail ? weightOf(element, field, elapsed) : 1);
      largest = {std::max(largest[0], tail), std::max(largest[1], weight * tail)};
    }
  }
  maxOverRanks(comm_, largest);
  return {largest[0], largest[1], std::move(weights)};
}

double Transient::pileUp() const {
  std::vector<double> difference =
      joined(split(rich_->layout(), evolution_.fields(), rich_->history.values[0]),
             *coarse_->layout(), changeDegrees);
  entries(difference) -= entries(coarse_->history.values[0]);
  return shareOf(difference, *coarse_->layout()) / 2;
}

std::vector<Estimate> Transient::estimates(const std::vector<Field>& coarser,
                                           const std::vector<double>& leastScales) {
  std::vector<Estimate> found = Comparison(rich_->form(), rich_->krylov(), loads_,
                                           rich_->solution(), analysis_->irregularities)
                                    .with(coarser, true, leastScales);
  for (Estimate& estimate : found)
    estimate.remainder =
        std::max(estimate.remainder, hasMetPeak_ ? remainderAtPeak : remainderInTime);
  return found;
}

// The tail is cheap to watch, and each true estimate tells what it stands for.
bool Transient::refines(double allowed, const Tails& tails) {
  const double tail = tails.weighted;
  if (!obstacle_.empty() || errorOverTail_ * tail <= allowed || refinements_ == mostRefinements)
    return false;
  if (std::isinf(hopelessAfter_) && pileUp() > lostPileUp) return false;
  const int fields = evolution_.fields();
  const std::vector<double> truncated = joined(split(rich_->layout(), fields, rich_->solution().x),
                                               *coarse_->layout(), changeDegrees);
  std::vector<Estimate> found = estimates(split(coarse_->layout(), fields, truncated), sizes_);
  for (int field = 0; field < fields; ++field)
    weigh(tails.weights.data() + field * found[0].indicators.size(), comm_, found[field]);
  const Estimate estimate = merged(found);
  const double error = estimate.measured() / estimate.scale;
  errorOverTail_ = std::clamp(error / tail, leastErrorOverTail, 1.0);
  ++refinements_;

  return error > refinedFrom * allowed && refine(estimate, refinedTo * allowed);
}

bool Transient::refine(const Estimate& estimate, double goal) {
  const Mesh last = coarse_->layout()->mesh();
  const std::vector<Indicator> indicators = estimate.allIndicators(*rich_->layout());
  std::optional<Mesh> mesh;
  collectively(comm_, [&] { mesh = refinedLocally(last, estimate, indicators, *analysis_, goal); });
  if (mesh->unknowns() == last.unknowns() && mesh->elements() == last.elements()) return false;
  if (evolution_.fields() * mesh->cells().withDegrees(richerOnLocal).unknowns() > mostUnknowns_) {
    obstacle_ =
        fmt::format("at t = {:.12g} the mesh would have exceeded Mesh/Maximum Unknowns = {}; {}",
                    time_, mostUnknowns_, describeRoughest(last.cells(), indicators));
    obstacle_.pop_back();
    return false;
  }
  setMesh(*mesh);
  return true;
}

bool Transient::tightens(double error) {
  const bool isAtOutput = time_ == schedule_->outputAfter(std::nextafter(time_, -HUGE_VAL));
  bool isOverrated = false;
  for (std::size_t i = 0;
       i < sizes_.size() && isAtOutput && obstacle_.empty() && restarts_ < mostNewStarts; ++i) {
    if (largest_[i] == 0 || overratedSize * largest_[i] > sizes_[i] ||
        (isShrunk_[i] && largest_[i] < vanishingShare * sizes_[i]))
      continue;
    expected_[i] = std::max(largest_[i], std::pow(vanishingShare, 2) * sizes_[i]) / shareOfExpected;
    isShrunk_[i] = isOverrated = true;
  }
  const double excess = error / options_.mesh.tolerance;
  // Stricter rules need not have reached the mesh yet, so they get a second chance.
  const bool gains = isOverrated || leastGain * excess < lastExcess_;
  if (!obstacle_.empty() || restarts_ == mostNewStarts ||
      (!gains && (std::exchange(hasStalled_, true) || !(error > nearRoundOff))))
    return false;
  ++restarts_;
  if (isOverrated) return true;
  lastExcess_ = isAtOutput ? excess : HUGE_VAL;
  const double projection =
      isRough_
          ? 1
          : std::min((schedule_->end() - origin_.time) / (time_ - origin_.time), longestProjection);
  const bool blamesStart = isRough_ && shareOfHorizon_ == 1;
  strictness_ *= blamesStart ? tightening[0]
                             : std::clamp(2 * excess * projection, tightening[0], tightening[1]);
  if (isRough_)
    shareOfHorizon_ /=
        std::clamp(blamesStart ? std::sqrt(excess) : 0, shorterHorizon[0], shorterHorizon[1]);
  return true;
}

Result Transient::lastResult() {
  Result result = rich_->resultOf(reached_->snapshot);
  result.time = reached_->time;
  result.timeSteps = reached_->steps;
  result.solves = meshes_;
  for (March* march : {&*coarse_, &*rich_}) work_ += march->takeWork();
  result.work = work_;
  result.seconds.solve = stopwatch_.seconds();
  return result;
}

Result Transient::atStart(bool refines) {
  const double start = options_.time.start;
  const March& march = options_.mesh.type == MeshType::Automatic ? *coarse_ : *rich_;
  MeshOptions options = options_.mesh;
  if (!refines) options.tolerance = HUGE_VAL;
  const Interpolant initial(
      [&](const Layout& layout) { return initialValuesOn(evolution_, layout); }, *analysis_,
      march.layout()->mesh(), comm_, options);
  // The fluxes are those of a step in which the fields stand still. Data need not be finite at the
  // very start.
  std::optional<Equations> equations;
  collectively(comm_,
               [&] { equations = evolution_.at(start + schedule_->resolutionAt(firstOutput_)); });
  Result result =
      initial.asResult(*equations, {1, std::make_shared<const std::vector<double>>(initial.x)});
  result.converged = true;
  if (!initial.roughest.empty())
    result.warnings.push_back(
        fmt::format("the output at Time/Start misses the Initial Value by {:.1e} of its largest, "
                    "as it would at "
                    "a jump. Later outputs have their own estimates. {}",
                    *result.errorEstimate, initial.roughest));
  result.time = start;
  result.seconds.solve = stopwatch_.seconds();
  return result;
}

// There may be no time for a whole estimate, so the distance between the marches stands for it.
Result Transient::reportStop() {
  Result result = reached_ ? lastResult() : atStart(false);
  for (int field = 0; reached_ && field < evolution_.fields(); ++field) {
    const double error = 2 * reached_->pileUp + ledger_.errorOf(field) / sizes_[field];
    result.fields[field].errorEstimate = error;
    result.errorEstimate = std::max(result.errorEstimate.value_or(0), error);
  }
  time_ = result.time.value();
  result.converged = false;
  result.warnings = {fmt::format("the run stopped at t = {}, as {}.", time_, stop_)};
  return result;
}

Result Transient::report(std::vector<Estimate> estimates) {
  for (Estimate& estimate : estimates)
    estimate.unaccounted =
        std::max(estimate.unaccounted, schedule_->skippedRipple() * estimate.scale);
  Result result = lastResult();
  setEstimates(estimates, result);
  result.converged = true;
  const Estimate all = merged(estimates);
  warnOfEstimate(all, result);
  const double tolerance = options_.mesh.tolerance;
  if (options_.mesh.type != MeshType::Automatic) {
    warnOfMesh(all, result);
  } else if (!(*result.errorEstimate <= tolerance)) {
    result.converged = false;
    result.warnings.push_back(fmt::format(
        "Mesh/Tolerance = {:g} was not reached at t = {}: the estimated error is {:.1e}, and {}.",
        tolerance, time_, *result.errorEstimate,
        obstacle_.empty() ? "shorter steps and finer meshes no longer lower it" : obstacle_));
  }
  if (all.unaccounted > std::max(tolerance * all.scale, all.measured()))
    result.warnings.push_back(fmt::format(
        "the steps have missed a part of a source or an influx, most of it near t = {:.12g}.",
        ledger_.worstTime()));
  return result;
}

}  // namespace Stroma::detail
