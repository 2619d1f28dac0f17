#include "Race.hpp"

#include <fmt/format.h>

#include <cmath>
#include <optional>

namespace Stroma::benchmark {
namespace {

/// A run of more seconds is timed well enough by one trial.
constexpr double longRun = 1;

/// Writes through more memory than a core's own caches hold.
void coolCaches() {
  static std::vector<double> ballast(8 << 20);
  for (double& value : ballast) ++value;
}

}  // namespace

double Target::errorOf(const Outcome& outcome) const {
  double error = 0;
  for (const auto* list : {&points, &earlyPoints}) {
    for (const auto& [x, y, u] : *list) {
      const double miss =
          std::abs((list == &points ? outcome.value : outcome.earlyValue)(x, y) - u);
      if (!(miss <= bound)) return miss;
      error = std::max(error, miss);
    }
  }
  return error;
}

Entrant quickest(const std::string& name, const std::vector<Candidate>& family,
                 const Target& target) {
  std::optional<Entrant> best;
  double least = INFINITY;
  for (const Candidate& candidate : family) {
    const auto reaches = [&](double tolerance) {
      return target.errorOf(candidate.run(tolerance)) <= target.bound;
    };
    double tolerance = target.bound / 100;
    const Outcome first = candidate.run(tolerance);
    if (first.seconds > 3 * least || !(target.errorOf(first) <= target.bound)) continue;
    while (first.iterations > 0 && tolerance < 100 * target.bound && reaches(2 * tolerance))
      tolerance *= 2;
    if (const double seconds = first.seconds > longRun
                                   ? first.seconds
                                   : median(3, [&] { return candidate.run(tolerance).seconds; });
        seconds < least) {
      least = seconds;
      best = {name, candidate, tolerance};
    }
  }
  if (!best) throw std::runtime_error(name + " does not reach the error.");
  return *best;
}

void race(const std::vector<Entrant>& entrants, const Target& target, int rounds) {
  std::vector<std::vector<double>> seconds(entrants.size());
  std::vector<Outcome> outcomes(entrants.size());
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t i = 0; i < entrants.size(); ++i) {
      coolCaches();
      outcomes[i] = {};
      outcomes[i] = entrants[i].candidate.run(entrants[i].tolerance);
      seconds[i].push_back(outcomes[i].seconds);
    }
  }
  for (std::size_t i = 0; i < entrants.size(); ++i) {
    const Outcome& outcome = outcomes[i];
    fmt::print(
        "  {:<26}{:9.2f} ms  ratio {:7.1f}  error {:.1e}  {:5} unknowns  {:3} iterations to {:.0e} "
        " {}\n",
        entrants[i].name, 1e3 * medianOf(seconds[i]), medianOf(seconds[i]) / medianOf(seconds[0]),
        target.errorOf(outcome), outcome.unknowns, outcome.iterations, entrants[i].tolerance,
        entrants[i].candidate.label);
  }
}

Candidate ours(const std::string& label, const MakeProblem& problem, const Options& options,
               const Comm& comm) {
  return {label, [=](double tolerance) -> Outcome {
            Options chosen = options;
            chosen.solver.tolerance = tolerance;
            const detail::Stopwatch stopwatch;
            const Result result = solve(problem(), comm, chosen);
            return {stopwatch.seconds(), result.field.mesh().unknowns(), result.iterations,
                    [field = result.field](double x, double y) { return field.value(x, y); }};
          }};
}

Entrant automatic(const MakeProblem& problem, const Target& target, const Comm& comm) {
  Options options;
  options.mesh.tolerance = target.bound;
  return {"Stroma, Automatic", ours("with its estimate", problem, options, comm),
          options.solver.tolerance};
}

Candidate theirs(const std::string& label, const peer::Setup& setup) {
  return {label, [=](double tolerance) -> Outcome {
            const peer::Solution solution = peer::solve(setup, tolerance);
            return {solution.seconds, solution.unknowns, solution.iterations, solution.value};
          }};
}

std::vector<double> gradedCuts(double needle, int levelsBelow, int levelsAbove, double grading) {
  std::vector<double> cuts{0};
  for (int level = levelsBelow; level >= 0; --level)
    cuts.push_back(needle * std::pow(grading, level));
  for (int level = 0; level <= levelsAbove; ++level)
    cuts.push_back(1 - needle * std::pow(grading, level));
  cuts.push_back(1);
  return cuts;
}

}  // namespace Stroma::benchmark
