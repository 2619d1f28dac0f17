// Each solver gets a family of meshes and tolerances. The quickest member that reaches the error is
// then timed, in turn with its rivals.

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <optional>

#include "Benchmark.hpp"
#include "Peer.hpp"

namespace Stroma::benchmark {
namespace {

constexpr double eps = 1e-6;

struct Outcome {
  double seconds;
  long long unknowns;
  int iterations;
  std::function<double(double, double)> value;
};

/// A mesh, solved to any tolerance.
struct Candidate {
  std::string label;
  std::function<Outcome(double tolerance)> run;
};

struct Target {
  double errorOf(const Outcome& outcome) const {
    double error = 0;
    for (const auto& [x, y, u] : points) {
      const double miss = std::abs(outcome.value(x, y) - u);
      if (!(miss <= bound)) return miss;
      error = std::max(error, miss);
    }
    return error;
  }

  double bound;
  std::vector<std::array<double, 3>> points{};
};

struct Entrant {
  std::string name;
  Candidate candidate;
  double tolerance;
};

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
    if (const double seconds = median(3, [&] { return candidate.run(tolerance).seconds; });
        seconds < least) {
      least = seconds;
      best = {name, candidate, tolerance};
    }
  }
  if (!best) throw std::runtime_error(name + " does not reach the error.");
  return *best;
}

/// Writes through more memory than a core's own caches hold.
void coolCaches() {
  static std::vector<double> ballast(8 << 20);
  for (double& value : ballast) ++value;
}

void race(const std::vector<Entrant>& entrants, const Target& target, int rounds) {
  std::vector<std::vector<double>> seconds(entrants.size());
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t i = 0; i < entrants.size(); ++i) {
      coolCaches();
      seconds[i].push_back(entrants[i].candidate.run(entrants[i].tolerance).seconds);
    }
  }
  for (std::size_t i = 0; i < entrants.size(); ++i) {
    const Outcome outcome = entrants[i].candidate.run(entrants[i].tolerance);
    fmt::print(
        "  {:<26}{:9.2f} ms  ratio {:7.1f}  error {:.1e}  {:5} unknowns  {:3} iterations to {:.0e} "
        " {}\n",
        entrants[i].name, 1e3 * medianOf(seconds[i]), medianOf(seconds[i]) / medianOf(seconds[0]),
        target.errorOf(outcome), outcome.unknowns, outcome.iterations, entrants[i].tolerance,
        entrants[i].candidate.label);
  }
}

Candidate ours(const std::string& label, Problem (*problem)(double), const Options& options,
               const Comm& comm) {
  return {label, [=](double tolerance) -> Outcome {
            Options chosen = options;
            chosen.solver.tolerance = tolerance;
            const detail::Stopwatch stopwatch;
            const Result result = solve(problem(eps), comm, chosen);
            return {stopwatch.seconds(), result.field.mesh().unknowns(), result.iterations,
                    [field = result.field](double x, double y) { return field.value(x, y); }};
          }};
}

/// A needle of this width in units of ε at each side, split `levels` times.
Candidate theirs(peer::Form form, double (*source)(double, double), int degree, double needle,
                 int levels, double grading) {
  std::vector<double> widths{1 - 2 * needle * eps};
  for (int level = 0; level <= levels; ++level) {
    const double width =
        needle * eps * std::pow(grading, level) * (level < levels ? 1 - grading : 1);
    widths.insert(widths.begin(), width);
    widths.push_back(width);
  }
  return {
      fmt::format("degree {}, needle {} eps, {} levels of {}", degree, needle, levels, grading),
      [=](double tolerance) -> Outcome {
        const peer::Solution solution = peer::solve({form, eps, degree, widths, tolerance, source});
        return {solution.seconds, solution.unknowns, solution.iterations, solution.value};
      }};
}

double layerProfile(double t) { return 1 - std::exp(-t / eps) - std::exp((t - 1) / eps); }

double fourLayersSource(double x, double y) {
  return 1 - (1 - layerProfile(x)) * (1 - layerProfile(y));
}

Target fourLayersTarget() {
  std::vector<double> line{0.5, 0.1, 1e-3};
  for (int i = 0; i < 40; ++i) line.push_back(eps * i * i / 50);
  Target target{2e-8};
  for (const double x : line) {
    for (const double y : line)
      target.points.push_back({x, 1 - y, layerProfile(x) * layerProfile(1 - y)});
  }
  return target;
}

Problem constantSource(double epsilon) {
  Problem problem(epsilon);
  problem.source = 1.0;
  return problem;
}

std::vector<Candidate> peersForFourLayers(peer::Form form) {
  std::vector<Candidate> family;
  const auto add = [&](std::initializer_list<int> degrees, int levels,
                       std::initializer_list<double> gradings) {
    for (const int degree : degrees) {
      for (const double grading : gradings) {
        for (const double needle : {16, 18, 20})
          family.push_back(theirs(form, fourLayersSource, degree, needle, levels, grading));
      }
    }
  };
  add({18, 19, 20}, 0, {1});
  add({11, 12, 14}, 1, {0.25, 0.3, 0.35});
  add({9, 10}, 2, {0.35, 0.4});
  return family;
}

void raceFourLayers(const Comm& comm) {
  fmt::print("Four layers, eps = 1e-6, largest error 2e-8\n");
  const Target target = fourLayersTarget();
  Options lean = rpOptions(20);
  lean.mesh.degrees = {{{{20, 2, 20}, {20, 2, 20}}}};
  race({quickest("Stroma", {ours("rp, W = 20", fourLayers, rpOptions(20), comm)}, target),
        quickest("Stroma, lean", {ours("rp, degrees 20, 2, 20", fourLayers, lean, comm)}, target),
        quickest("deal.II matrix-free", peersForFourLayers(peer::Form::MatrixFree), target),
        quickest("the same, stock diagonal", peersForFourLayers(peer::Form::StockMatrixFree),
                 target),
        quickest("deal.II UMFPACK", peersForFourLayers(peer::Form::Umfpack), target)},
       target, 21);
}

std::vector<Candidate> peersForConstantSource(peer::Form form, std::initializer_list<int> degrees) {
  std::vector<Candidate> family;
  for (const int degree : degrees) {
    for (const int levels : {3, 4, 5}) {
      for (const double grading : {0.2, 0.25, 0.3, 0.35}) {
        family.push_back(theirs(
            form, [](double, double) { return 1.0; }, degree, 18, levels, grading));
      }
    }
  }
  return family;
}

/// hp meshes whose degree falls linearly from the widest piece of the needle to the corner.
std::vector<Candidate> gradedFamily(const Comm& comm) {
  std::vector<Candidate> family;
  for (const int levels : {3, 4, 5}) {
    for (const double grading : {0.2, 0.25, 0.3}) {
      for (const auto& [inner, outer] : {std::pair{6, 12},
                                         {6, 14},
                                         {8, 12},
                                         {8, 14},
                                         {10, 12},
                                         {10, 14},
                                         {12, 12},
                                         {12, 14},
                                         {14, 14}}) {
        Options options = rpOptions(outer);
        options.mesh.type = MeshType::HP;
        options.mesh.levels = levels;
        options.mesh.grading = grading;
        options.mesh.kappa = 18.0 / outer;
        std::vector<int> degrees{2};
        for (int level = 0; level <= levels; ++level) {
          degrees.push_back(outer - (outer - inner) * level / levels);
          degrees.insert(degrees.begin(), int{degrees.back()});
        }
        options.mesh.degrees = {{degrees, degrees}};
        family.push_back(ours(fmt::format("degrees {} to {}, needle 18 eps, {} levels of {}", inner,
                                          outer, levels, grading),
                              constantSource, options, comm));
      }
    }
  }
  return family;
}

void raceConstantSource(const Comm& comm) {
  fmt::print("Constant source, eps = 1e-6, error 1e-9 at the reference points\n");
  const Target target{1e-9,
                      {{eps, eps, 0.44676049824655},
                       {0.1 * eps, 0.1 * eps, 0.017776989290444},
                       {3 * eps, 0.5 * eps, 0.38377166796751}}};
  race({quickest("Stroma", gradedFamily(comm), target),
        quickest("deal.II matrix-free",
                 peersForConstantSource(peer::Form::MatrixFree, {8, 9, 10, 11, 12, 14}), target),
        quickest("deal.II UMFPACK", peersForConstantSource(peer::Form::Umfpack, {10, 11, 12}),
                 target)},
       target, 21);
}

}  // namespace

void timeToAccuracy(const Comm& comm) {
  raceFourLayers(comm);
  raceConstantSource(comm);
}

void againstIfpack2(const Comm& comm) {
  fmt::print("Four layers, eps = 1e-6, W = 20: set-up and solve, assembly included\n");
  std::vector<Entrant> entrants{{"Stroma", ours("", fourLayers, rpOptions(20), comm), 1e-12}};
  for (const auto& [type, sweep] : {std::pair{"RELAXATION", "Jacobi"},
                                    {"RELAXATION", "Symmetric Gauss-Seidel"},
                                    {"BLOCK RELAXATION", "Jacobi"}}) {
    Options options = rpOptions(20);
    options.solver.preconditioner = std::string("Ifpack2 ") + type;
    options.solver.ifpack2.set("relaxation: type", sweep);
    entrants.push_back({type, ours(sweep, fourLayers, options, comm), 1e-12});
  }
  race(entrants, fourLayersTarget(), 3);
}

}  // namespace Stroma::benchmark
