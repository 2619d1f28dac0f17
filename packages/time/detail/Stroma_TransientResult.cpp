// The part of Transient that reports.

#include <fmt/format.h>

#include <algorithm>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Storage.hpp"
#include "detail/Stroma_Transient.hpp"
#include "detail/Stroma_Warnings.hpp"

namespace Stroma::detail {

Result Transient::lastResult() {
  Result result = rich().resultOf(reached_->snapshot);
  if (evolution_.potential() != nullptr) {
    // The influxes are the potential's own, but not the values and their slopes.
    const March::Snapshot& snapshot = reached_->snapshot;
    std::optional<Equations> equations;
    collectively(comm_, [&] { equations = evolution_.at(reached_->dataTime); });
    const Result values =
        resultOf(*equations, snapshot.form->sharedLayout(), snapshot.solution.values);
    result.field = values.field;
    result.flux = values.flux;
    result.fluxes = values.fluxes;
    result.fields = {{values.fields[0].name, result.field, {}, result.fluxes, result.influxes}};
  }
  result.time = reached_->time;
  result.timeSteps = reached_->steps;
  result.solves = upkeep_->meshes();
  for (March* march : {&coarse(), &rich()}) work_ += march->takeWork();
  result.work = work_;
  result.seconds.solve = stopwatch_.seconds();
  return result;
}

Result Transient::atStart(bool refines) {
  const double start = options_.time.start;
  const March& march = options_.mesh.type == MeshType::Automatic ? coarse() : rich();
  MeshOptions options = options_.mesh;
  if (!refines) options.tolerance = HUGE_VAL;
  const Interpolant initial(
      [&](const Layout& layout) { return initialValuesOn(evolution_, layout); },
      upkeep_->analysis(), march.layout()->mesh(), comm_, options);
  // The fluxes are those of a step in which the fields stand still. Data need not be finite at the
  // very start.
  std::optional<Equations> equations;
  collectively(comm_,
               [&] { equations = evolution_.at(start + schedule_->resolutionAt(firstOutput_)); });
  Result result =
      initial.asResult(*equations, {1, std::make_shared<const std::vector<double>>(
                                           storedIn(*equations, *initial.layout, initial.x))});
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
    const double error = 2 * reached_->pileUp + ledger_.errorOf(field) / budget_.sizes()[field];
    result.fields[field].errorEstimate = error;
    result.errorEstimate = std::max(result.errorEstimate.value_or(0), error);
  }
  clock_ = Clock(result.time.value());
  result.converged = false;
  result.warnings = {fmt::format("the run stopped at t = {}, as {}.", time(), stop_)};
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
        tolerance, time(), *result.errorEstimate,
        upkeep_->obstacle().empty() ? "shorter steps and finer meshes no longer lower it"
                                    : upkeep_->obstacle()));
  }
  for (int field = 0; field < evolution_.fields(); ++field) {
    if (budget_.isUnformed(field) && !evolution_.first()[field].isPressure() &&
        estimates[field].relative() * estimates[field].scale > tolerance * budget_.largest()[field])
      result.warnings.push_back(fmt::format(
          "{} has hardly formed at t = {}, so its error is measured against {:.1e}.{}",
          result.fields[field].name, time(), estimates[field].scale,
          evolution_.first()[field].isOfFlow() ? "" : " Give it a Scale to choose that size."));
  }
  quantityErrors(all).report(
      options_.mesh.type == MeshType::Automatic ? std::optional(tolerance) : std::nullopt, result);
  if (all.unaccounted > std::max(tolerance * all.scale, all.measured()))
    result.warnings.push_back(fmt::format(
        "the steps have missed a part of a source or an influx, most of it near t = {:.12g}.",
        ledger_.worstTime()));
  return result;
}

}  // namespace Stroma::detail
