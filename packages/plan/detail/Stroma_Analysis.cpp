#include "detail/Stroma_Analysis.hpp"

#include "detail/Stroma_PatchMesh.hpp"

namespace Stroma::detail {

Analysis::Analysis(const Problem& problem, Equations given, const MeshOptions& options)
    : equations(std::move(given)), fields(sketchesOf(equations)) {
  validate(options, equations.domain());
  patchwork = problem.shape ? patchworkOf(problem, options.size) : equations[0].domain;
  irregularities = std::make_shared<const Irregularities>(fields, *patchwork);
}

}  // namespace Stroma::detail
