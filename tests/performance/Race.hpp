#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "Benchmark.hpp"
#include "Peer.hpp"

/// Each solver gets a family of meshes and tolerances. The quickest member that reaches the error
/// is then timed, in turn with its rivals.
namespace Stroma::benchmark {

struct Outcome {
  double seconds;
  long long unknowns;
  int iterations;
  std::function<double(double, double)> value;
  std::function<double(double, double)> earlyValue{};  ///< in time, at the first output
};

/// A mesh, solved to any tolerance.
struct Candidate {
  std::string label;
  std::function<Outcome(double tolerance)> run;
};

struct Target {
  double errorOf(const Outcome& outcome) const;

  double bound;
  std::vector<std::array<double, 3>> points{};  ///< x, y and u
  std::vector<std::array<double, 3>> earlyPoints{};
};

struct Entrant {
  std::string name;
  Candidate candidate;
  double tolerance;
};

Entrant quickest(const std::string& name, const std::vector<Candidate>& family,
                 const Target& target);
void race(const std::vector<Entrant>& entrants, const Target& target, int rounds);

using MakeProblem = std::function<Problem()>;

/// The time includes making the problem.
Candidate ours(const std::string& label, const MakeProblem& problem, const Options& options,
               const Comm& comm);
/// Only the error is given, as Mesh/Tolerance. The time includes the estimate.
Entrant automatic(const MakeProblem& problem, const Target& target, const Comm& comm);
Candidate theirs(const std::string& label, const peer::Setup& setup);

/// The breakpoints of (0, 1) with a needle at either end, split so many times.
std::vector<double> gradedCuts(double needle, int levelsBelow, int levelsAbove, double grading);

}  // namespace Stroma::benchmark
