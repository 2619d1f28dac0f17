// Solves a deck for every combination of the values in its Study list.

#include <fmt/format.h>

#include <set>

#include "Program.hpp"
#include "ProgressDisplay.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Files.hpp"
#include "detail/Stroma_Memory.hpp"
#include "detail/Stroma_Run.hpp"
#include "detail/Stroma_StudyReport.hpp"

namespace Stroma::drivers {
namespace {

using namespace detail;

constexpr const char* usage = R"(Usage: stroma-study DECK [--set "Path/To/Name=value"]... [--json]

Solves a deck for every combination of the values in its Study list, and prints tables.
Study/CSV and Study/JSON name files, which are brought up to date after every run.

  --set "Path/To/Name=value"  override or add a parameter, such as "Study/Mesh/Degree={4, 8, 16}"
  --json                      print the runs as JSON, and nothing else
  --parameters                list every parameter
  --help, --version

Exit status: 0 done; 2 bad input; 3 some run failed or missed its tolerance; 1 anything else.
)";

class Sweeper {
 public:
  Sweeper(const Invocation& invocation, const Study& study)
      : invocation_(invocation),
        comm_(invocation.comm),
        study_(study),
        report_(study),
        display_(comm_) {}

  ExitStatus sweep() {
    int missed = 0;
    for (std::size_t i = 0; i < study_.runs.size(); ++i) {
      Json summary;
      std::string failure;
      try {
        summary = solveRun(i);
      } catch (const InputError& error) {
        failure = error.what();
      } catch (const std::exception& error) {
        // Other ranks may not have met this one, and would be left waiting.
        if (comm_->getSize() > 1) throw;
        failure = error.what();
      }
      missed += summary.is_null() || summary["converged"] == false ? 1 : 0;
      record(summary, failure);
    }
    if (invocation_.has("--json")) invocation_.print(report_.json());
    if (missed == 0) return Done;
    warnOnce(
        fmt::format("{} of {} runs failed or did not converge (*).", missed, study_.runs.size()));
    return ToleranceMissed;
  }

 private:
  Json solveRun(std::size_t number) {
    const Entries entries = study_.entriesOf(study_.runs[number]);
    Case job = interpret(entries, comm_);
    for (const std::string& warning : job.warnings) warnOnce(warning);
    return entries.locatingErrors([&] {
      check(job, invocation_.deck, comm_);
      const std::string context = fmt::format("run {} of {}: ", number + 1, study_.runs.size());
      const double heapBefore = heapInUse();
      std::vector<double> stored{0};
      job.options.solver.monitor = [&](const Progress& progress) {
        if (progress.stage == Progress::Stage::SetUp)
          stored[0] = std::max(0.0, heapInUse() - heapBefore);
        display_.show(progress, context);
      };
      Json summary = run(job, comm_);
      sumOverRanks(comm_, stored);
      summary["stored_bytes"] = std::llround(stored[0]);
      for (const char* bulky : {"element_residuals", "mesh", "files"}) summary.erase(bulky);
      return summary;
    });
  }

  void record(const Json& summary, const std::string& failure) {
    const std::string lines = report_.add(summary, failure);
    collectively(comm_, [&] {
      if (comm_->getRank() != 0) return;
      StagedFiles files;
      if (!study_.csv.empty()) files.write(study_.csv, report_.csv());
      if (!study_.json.empty()) files.write(study_.json, report_.json());
      files.commit();
    });
    if (!failure.empty()) warnOnce(failure);
    if (lines.empty() || invocation_.has("--json")) return;
    display_.clear();
    invocation_.print(lines);
  }

  void warnOnce(const std::string& warning) {
    if (!warned_.insert(warning).second) return;
    display_.clear();
    invocation_.warn(warning);
  }

  const Invocation& invocation_;
  Comm comm_;
  const Study& study_;
  StudyReport report_;
  ProgressDisplay display_;
  std::set<std::string> warned_;
};

ExitStatus sweepDeck(const Invocation& invocation) {
  const Entries entries = readEntries(invocation.deck, invocation.settings, invocation.comm);
  const Study study(entries);
  entries.locatingErrors([&] {
    collectively(invocation.comm, [&] {
      if (invocation.comm->getRank() != 0) return;
      requireOutputs({{"Study/CSV", study.csv}, {"Study/JSON", study.json}}, invocation.deck);
    });
  });
  for (const std::string& warning : study.warnings) invocation.warn(warning);
  return Sweeper(invocation, study).sweep();
}

}  // namespace
}  // namespace Stroma::drivers

int main(int argc, char** argv) {
  using namespace Stroma::drivers;
  return runProgram({"stroma-study", usage, {"--json"}, sweepDeck}, argc, argv);
}
