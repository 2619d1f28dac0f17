#include "detail/Stroma_Analysis.hpp"

#include "detail/Stroma_PatchMesh.hpp"

namespace Stroma::detail {

Analysis::Analysis(const Problem& problem, const MeshOptions& options)
    : coefficients(problem), loads(problem, coefficients) {
  validate(options, *coefficients.domain);
  patchwork = problem.shape ? problem.shape->patchwork(options.size) : coefficients.domain;
  irregularities = std::make_shared<const Irregularities>(coefficients, loads, *patchwork);
}

}  // namespace Stroma::detail
