// Counts what a rank sends, through MPI's profiling interface.

#include <fmt/format.h>
#include <mpi.h>

#include <cmath>

#include "Benchmark.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Memory.hpp"

namespace {

struct Counts {
  double messages = 0;
  double bytes = 0;
  double reductions = 0;
} counts;

void countMessage(int count, MPI_Datatype type) {
  int size = 0;
  PMPI_Type_size(type, &size);
  ++counts.messages;
  counts.bytes += 1.0 * size * count;
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)
int MPI_Send(const void* data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm) {
  countMessage(count, type);
  return PMPI_Send(data, count, type, to, tag, comm);
}

int MPI_Isend(const void* data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm,
              MPI_Request* request) {
  countMessage(count, type);
  return PMPI_Isend(data, count, type, to, tag, comm, request);
}

int MPI_Allreduce(const void* data, void* result, int count, MPI_Datatype type, MPI_Op op,
                  MPI_Comm comm) {
  ++counts.reductions;
  return PMPI_Allreduce(data, result, count, type, op, comm);
}
// NOLINTEND(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)

namespace Stroma::benchmark {

namespace {

void count(const Comm& comm, const char* name, const Problem& problem, Options options) {
  constexpr int firstIteration = 2;
  constexpr int lastIteration = 7;

  const double idle = detail::heapInUse();
  std::vector<double> most;
  options.solver.monitor = [&](const Progress& progress) {
    if (progress.iteration == firstIteration) counts = {};
    if (progress.iteration != lastIteration) return;
    constexpr double iterations = lastIteration - firstIteration;
    most = {counts.messages / iterations, counts.bytes / iterations, counts.reductions / iterations,
            detail::heapInUse() - idle};
  };
  const auto block =
      static_cast<double>(solve(problem, comm, options).field.mesh().unknowns()) / comm->getSize();
  detail::maxOverRanks(comm, most);
  if (comm->getRank() != 0) return;
  fmt::print(
      "{}, {:2} ranks of {:.0f} unknowns. The busiest sends {} messages of {} bytes in all and "
      "joins {} reductions an "
      "iteration, and holds {:.2f} MB ({:.0f} bytes an unknown)\n",
      name, comm->getSize(), block, most.at(0), most[1], most[2], most[3] / 1e6, most[3] / block);
}

}  // namespace

void traffic(const Comm& comm) {
  Options options = rpOptions(8, 126);
  options.solver.preconditioner = "Element";
  count(comm, "Square", fourLayers(eps), options);
  options.mesh.elements = {{49, 49}};
  count(comm, "Disk", disk(), options);
}

}  // namespace Stroma::benchmark
