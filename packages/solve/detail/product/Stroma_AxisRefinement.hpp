#pragma once

#include "detail/Stroma_Estimator.hpp"

namespace Stroma::detail {

/// The mesh from which refinement starts: the user's cells, cut where a formula changes branch.
Mesh startingMesh(const Problem& problem, const MeshOptions& options);

/// A mesh on which the error should be nearer to `goal`, a fraction of the largest |u|.
Mesh refined(const Mesh& mesh, const Estimate& estimate, const Coefficients& coefficients,
             double goal);

}  // namespace Stroma::detail
