#include "detail/Stroma_Run.hpp"

#include <fmt/format.h>

#include <sstream>

#include "Stroma_Solver.hpp"
#include "detail/Stroma_Carver.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Deflation.hpp"
#include "detail/Stroma_Earlier.hpp"
#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_Memory.hpp"
#include "detail/Stroma_Meter.hpp"
#include "detail/Stroma_Recorder.hpp"
#include "detail/Stroma_Transient.hpp"
#include "detail/Stroma_Watch.hpp"
#include "detail/Stroma_Writers.hpp"

namespace Stroma::detail {
namespace {

/// Sets the problem up on its bare patches, which samples every formula and finds a singular
/// problem.
void checkData(const Case& job, const Comm& comm) {
  const Problem& problem = job.problem;
  Equations equations = equationsOf(problem, job.options.time);
  equations.pinsLevel = true;
  const Mesh mesh(Cells(equations[0].domain, wholePatches(equations.domain(), 2)));
  Linearisation state;
  if (const TimeOptions& time = job.options.time; time.end)
    state.step.shift = 1 / (*time.end - time.start);
  const Form form(equations, std::make_shared<const Layout>(mesh, comm), Functional::Scaled, state);
  const std::vector<Loads> loads = equations.loads();
  const ProjectedLoads projected = form.project(loads);
  Meter(*equations[0].given, form, projected, std::vector<double>(form.size())).all();
  if (job.options.time.end) return;
  const Deflation deflation(form, loads);
  for (const ConstantMode& mode : form.terms(0).nearNullSpace().all()) {
    if (mode.isSingular && !job.outputs.matrixMarket.empty())
      throw InputError("Output/Matrix Market",
                       "with a = 0 and no Dirichlet or Robin wall, the matrix is singular.");
  }
}

/// Returns the last solution, after it has recorded the outputs.
Result runInTime(const Case& job, const Comm& comm,
                 const std::function<std::string()>& interruption, Recorder& recorder, Kept* kept) {
  Transient transient(job.problem, comm, job.options);
  const Evolution evolution(job.problem, job.options.time.start);
  if (const TimeOptions& time = job.options.time; !job.outputs.history.empty()) {
    transient.follower = [&](const Result& result) { recorder.addStep(result); };
    transient.followedFrom =
        job.outputs.historyFrom.value_or(time.outputs.empty() ? time.start : outputTimes(time)[0]);
  }
  transient.interruption = interruption;
  return transient.run([&](Result result) {
    const Equations equations =
        job.problem.unknowns.empty() ? evolution.at(result.time.value()) : equationsAt(job, result);
    recorder.addFields(equations, result);
    if (kept != nullptr) kept->outputs.push_back(result);
    if (result.time == job.options.time.end) return;
    // In case the run is killed outright.
    result.converged = false;
    result.warnings.push_back(fmt::format("the run has come only as far as t = {}.", *result.time));
    recorder.commit(equations, result);
  });
}

}  // namespace

Forecast check(const Case& job, const std::string& deck, const Comm& comm) {
  Forecast size;
  collectively(comm, [&] {
    size = forecast(job.problem, job.options, comm->getSize(), !job.outputs.matrixMarket.empty());
    checkPaths(job, deck, comm);
  });
  requireMemory(size, comm);
  checkData(job, comm);
  return size;
}

std::string patchesAsVtu(const Case& job, const Comm& comm) {
  const auto patchwork =
      patchworkOf(job.problem, job.options.mesh.size, job.options.mesh.type != MeshType::Automatic);
  const Mesh mesh(Cells(patchwork, wholePatches(*patchwork, 2)));
  const auto layout = std::make_shared<const Layout>(mesh, comm->split(comm->getRank(), 0));
  Result nothing{Field(layout, std::vector<double>(layout->localSize()))};
  nothing.elementResiduals.resize(layout->elements().size());
  nothing.fields = {{"u", nothing.field}};
  std::ostringstream text;
  writeVtu(text, Equations(Problem(1)), nothing);
  return text.str();
}

Json run(const Case& job, const Comm& comm, const std::function<std::string()>& interruption,
         Kept* kept, const Result* earlier) {
  if (earlier != nullptr && job.options.time.end) {
    Case started = job;
    started.problem = startedFrom(*earlier, job.problem);
    return run(started, comm, interruption, kept);
  }
  Recorder recorder(job, comm);
  const auto steady = [&] {
    const Watch watch(interruption);
    return earlier != nullptr ? solve(job.problem, comm, job.options, *earlier)
                              : solve(job.problem, comm, job.options);
  };
  const Result last =
      job.options.time.end ? runInTime(job, comm, interruption, recorder, kept) : steady();
  const Equations equations = equationsAt(job, last);
  if (!last.time) recorder.addFields(equations, last);
  if (kept != nullptr) kept->last = last;
  return recorder.commit(equations, last);
}

Json rewrite(const Case& job, const std::string& deck, const Comm& comm, const Kept& kept) {
  if (!job.outputs.history.empty())
    throw InputError("Output/History", "the steps are not kept, so the deck must ask for it.");
  collectively(comm, [&] { checkPaths(job, deck, comm); });
  Recorder recorder(job, comm);
  const Result& last = kept.last.value();
  for (const Result& result : last.time ? kept.outputs : std::vector{last})
    recorder.addFields(equationsAt(job, result), result);
  return recorder.commit(equationsAt(job, last), last);
}

}  // namespace Stroma::detail
