// Solves the problem that a deck describes.

#include <fmt/format.h>

#include <csignal>

#include "Program.hpp"
#include "ProgressDisplay.hpp"
#include "detail/Stroma_Memory.hpp"
#include "detail/Stroma_Run.hpp"
#include "detail/Stroma_Watch.hpp"

namespace Stroma::drivers {
namespace {

constexpr const char* usage =
    R"(Usage: stroma DECK [--set "Path/To/Name=value"]... [--json] [--check]

Solves c du/dt - div(nu grad u) + b.grad u + a u + g = f for one or more fields, on a plane domain
or a body of revolution, as an XML or YAML deck describes it. Under mpirun it spreads the elements
over the ranks.

  --set "Path/To/Name=value"  override or add a parameter
  --json                      print the summary as JSON, and nothing else
  --check                     validate and give the unknowns and memory, without solving
  --patches                   print the domain's patches as a .vtu file, without solving
  --parameters                list every parameter
  --help, --version

Exit status: 0 done; 2 bad input; 3 tolerance not reached; 1 anything else.
)";

volatile std::sig_atomic_t caughtSignal = 0;

/// An unsteady run or a branch ends within its step, with what it has. A second signal ends it at
/// once.
void catchInterruptions() {
  for (const int number : {SIGINT, SIGTERM}) {
    struct sigaction action {};
    sigaction(number, nullptr, &action);
    if (action.sa_handler == SIG_IGN) continue;  // as a shell leaves it for a job in the background
    action.sa_handler = [](int caught) { caughtSignal = caught; };
    action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
    sigaction(number, &action, nullptr);
  }
}

std::string describeCheck(const Invocation& invocation, const detail::Case& job,
                          const detail::Forecast& size) {
  const double bytes = size.bytesPerRank + size.bytesOnRoot;
  const int ranks = invocation.comm->getSize();
  if (invocation.has("--json")) {
    return detail::toText({{"format", detail::jsonFormat},
                           {"unknowns", size.unknowns},
                           {"elements", size.elements},
                           {"ranks", ranks},
                           {"preconditioner", size.preconditioner},
                           {"memory_bytes", std::llround(bytes)},
                           {"warnings", job.warnings}}) +
           '\n';
  }
  const std::string growth =
      job.options.mesh.type == MeshType::Automatic
          ? fmt::format(" at first; refinement may reach {}", size.mostUnknowns)
          : "";
  return fmt::format(
      "{} is valid.\n  elements        {}\n  unknowns        {}{}\n  preconditioner  {}\n"
      "  memory          about {} on the busiest of {} rank{}\n",
      invocation.deck, size.elements, size.unknowns, growth, size.preconditioner,
      detail::describeBytes(bytes), ranks, ranks > 1 ? "s" : "");
}

ExitStatus solveDeck(const Invocation& invocation) {
  const Comm& comm = invocation.comm;
  const detail::Entries entries = detail::readEntries(invocation.deck, invocation.settings, comm);
  detail::Case job = detail::interpret(entries, comm);
  for (const std::string& warning : job.warnings) invocation.warn(warning);
  if (invocation.has("--patches")) {
    invocation.print(entries.locatingErrors([&] { return detail::patchesAsVtu(job, comm); }));
    return Done;
  }
  const detail::Forecast size =
      entries.locatingErrors([&] { return detail::check(job, invocation.deck, comm); });
  if (invocation.has("--check")) {
    invocation.print(describeCheck(invocation, job, size));
    return Done;
  }

  ProgressDisplay display(comm);
  job.options.solver.monitor = [&](const Progress& progress) { display.show(progress); };
  std::function<std::string()> interruption;
  if (job.options.time.end || !job.options.branch.constant.empty()) {
    catchInterruptions();
    interruption = [] { return caughtSignal != 0 ? "it was interrupted" : ""; };
  }
  detail::Json summary;
  try {
    summary = entries.locatingErrors([&] { return detail::run(job, comm, interruption); });
  } catch (const detail::Interrupted&) {
    invocation.warn("the run was interrupted before it had a solution.");
    return ToleranceMissed;
  }
  display.clear();
  for (std::size_t i = job.warnings.size(); i < summary["warnings"].size(); ++i)
    invocation.warn(summary["warnings"][i]);
  invocation.print(invocation.has("--json") ? detail::toText(summary) + '\n'
                                            : detail::describeSummary(summary));
  return summary["converged"] == true ? Done : ToleranceMissed;
}

}  // namespace
}  // namespace Stroma::drivers

int main(int argc, char** argv) {
  using namespace Stroma::drivers;
  const int status =
      runProgram({"stroma", usage, {"--json", "--check", "--patches"}, solveDeck}, argc, argv);
  // A shell leaves its loop only if the program dies of the signal.
  if (caughtSignal == SIGINT) std::raise(SIGINT);
  return status;
}
