#include <fmt/format.h>

#include "Benchmark.hpp"

namespace Stroma::benchmark {

void growthWithSize(const Comm& comm, double epsilon, int elements) {
  const Problem problem = fourLayers(epsilon);
  solve(problem, comm, rpOptions(8));
  const double idle = peakBytes();

  Options options = rpOptions(8, elements);
  std::string description;
  double unknowns = 0;
  const double seconds = median(elements > 100 ? 3 : 11, [&] {
    const Result result = solve(problem, comm, options);
    unknowns = static_cast<double>(result.field.mesh().unknowns());
    description = fmt::format("{}, {} iterations", result.preconditioner, result.iterations);
    return result.seconds.setup + result.seconds.solve;
  });
  const double solving = peakBytes() - idle;
  options.solver.estimateError = true;
  solve(problem, comm, options);
  fmt::print(
      "eps = {:g}, {:.1e} unknowns: {:.3f} s, {:.0f} ns and {:.0f} bytes an unknown ({:.0f} with "
      "the error estimate); {}\n",
      epsilon, unknowns, seconds, 1e9 * seconds / unknowns, solving / unknowns,
      (peakBytes() - idle) / unknowns, description);
}

void twoRanks(const Comm& comm) {
  const Problem problem = fourLayers(1e-6);
  const Options options = rpOptions(8, 110);
  const Comm alone = comm->split(comm->getRank(), 0);
  std::vector<double> one;
  std::vector<double> all;
  for (int round = 0; round < 11; ++round) {
    if (comm->getRank() == 0) one.push_back(secondsOf([&] { solve(problem, alone, options); }));
    comm->barrier();
    all.push_back(secondsOf([&] { solve(problem, comm, options); }));
  }
  if (comm->getRank() != 0) return;
  fmt::print("1e6 unknowns: {:.3f} s on one rank, {:.3f} s on {}, ratio {:.2f}\n", medianOf(one),
             medianOf(all), comm->getSize(), medianOf(one) / medianOf(all));
}

}  // namespace Stroma::benchmark
