#include "detail/Stroma_Adaptive.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Refinement.hpp"

namespace Stroma::detail {

std::function<std::string()> timeLimit(const MeshOptions& options, const Stopwatch& stopwatch) {
  if (!std::isfinite(options.maximumSeconds)) return {};
  return [limit = options.maximumSeconds, &stopwatch] {
    return stopwatch.seconds() > limit
               ? fmt::format("Mesh/Maximum Seconds = {:g} have passed", limit)
               : "";
  };
}

bool canConserve(const SolverOptions& options) {
  return options.method == Method::Direct ||
         findName(options.preconditioner, {"Automatic", "Skeleton", "Cluster"});
}

Mesh firstMesh(const Analysis& analysis, const Options& options) {
  return firstMesh(analysis, options.mesh, suitableKind(analysis, needsProduct(options.solver)));
}

Result refineUntilMet(const Problem& problem, const Equations& equations, const Comm& comm,
                      const Options& options, const Stopwatch& stopwatch, const Errand& errand) {
  return Refinement(problem, equations, comm, options, stopwatch, errand).run();
}

}  // namespace Stroma::detail
