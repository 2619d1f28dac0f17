#pragma once

#include "detail/Stroma_Estimate.hpp"
#include "detail/Stroma_MeshSolver.hpp"

namespace Stroma::detail {

/// What an Estimator is likely to find for the solver's last result on a local mesh, from the decay
/// of that result's own modes. It takes no solve, and serves only to choose the next mesh: it
/// cannot see an error that has spread. Collective.
Estimate previewOf(const MeshSolver& solver, const Result& result,
                   std::shared_ptr<const Irregularities> irregularities);

}  // namespace Stroma::detail
