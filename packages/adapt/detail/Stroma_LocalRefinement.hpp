#pragma once

#include "detail/Stroma_Analysis.hpp"
#include "detail/Stroma_Estimate.hpp"
#include "detail/Stroma_FirstMesh.hpp"

namespace Stroma::detail {

/// A local mesh on which the error should be nearer to `goal`, a fraction of the largest |u|.
Mesh refinedLocally(const Mesh& mesh, const Estimate& estimate, std::vector<Indicator> indicators,
                    const Analysis& analysis, double goal);

/// The mesh with boxes about those of the features that matter, given the largest |u|.
Mesh withFeatures(const Mesh& mesh, const std::vector<Feature>& features, double scale,
                  double goal);

}  // namespace Stroma::detail
