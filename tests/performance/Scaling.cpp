#include <fmt/format.h>

#include "Benchmark.hpp"
#include "detail/Stroma_Matrix.hpp"
#include "detail/Stroma_Partitioner.hpp"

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
  const Comm alone = comm->split(comm->getRank(), 0);
  const auto compare = [&](const char* name, const Problem& problem, const Options& options,
                           int rounds) {
    std::vector<double> one;
    std::vector<double> all;
    std::string description;
    for (int round = 0; round < rounds; ++round) {
      if (comm->getRank() == 0) one.push_back(secondsOf([&] { solve(problem, alone, options); }));
      comm->barrier();
      all.push_back(secondsOf([&] {
        const Result result = solve(problem, comm, options);
        description =
            fmt::format("{} unknowns, {}", result.field.mesh().unknowns(), result.preconditioner);
      }));
    }
    if (comm->getRank() != 0) return;
    fmt::print("{}, {}: {:.3f} s on one rank, {:.3f} s on {}, ratio {:.2f}\n", name, description,
               medianOf(one), medianOf(all), comm->getSize(), medianOf(one) / medianOf(all));
  };
  compare("Square", fourLayers(eps), rpOptions(8, 110), 11);
  Options options = rpOptions(8, 49);
  compare("Disk", disk(), options, 5);
  options.solver.preconditioner = "Skeleton";
  compare("Disk", disk(), options, 3);
}

void meshFile(const Comm& comm, const std::string& file) {
  solve(disk(), comm);
  const double idle = peakBytes();
  Problem problem(eps);
  problem.source = 1.0;
  Options options;
  options.mesh.tolerance = 1e-5;
  const detail::Stopwatch stopwatch;
  problem.shape = readMeshFile(file, comm);
  const Result result = solve(problem, comm, options);
  const double seconds = stopwatch.seconds();
  const detail::Cells& cells = result.field.mesh().cells();
  const auto unknowns = static_cast<double>(cells.unknowns());
  fmt::print(
      "{} patches, {} unknowns, {} solves with {}: {:.2f} s, {:.1f} us and {:.0f} bytes an "
      "unknown. The busiest of",
      cells.patchwork().patches().size(), unknowns, result.solves, result.preconditioner, seconds,
      1e6 * seconds / unknowns, (peakBytes() - idle) / unknowns);
  for (const int ranks : {2, 7, 16}) {
    std::vector<double> work(ranks);
    const std::vector<int> owners = detail::partition(cells, ranks);
    for (long long cell = 0; cell < cells.count(); ++cell)
      work[owners[cell]] += detail::workOf(cells[cell]);
    fmt::print(" {} ranks has {:.3f},", ranks,
               detail::entries(work).maxCoeff() / detail::entries(work).mean());
  }
  fmt::print(" of the mean work\n");
}

}  // namespace Stroma::benchmark
