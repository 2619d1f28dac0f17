#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "detail/Stroma_Estimate.hpp"
#include "detail/Stroma_MeshSolver.hpp"

namespace Stroma::detail {

/// Estimates errors by solving again, roughly, with higher degrees and the Scaled functional.
/// Unlike a residual bound this is sharp at any degree, and it also sees what a solver left undone.
class Estimator {
 public:
  /// It takes the solver's preconditioner if that is one of ours, and the quickest if that fails.
  explicit Estimator(const MeshSolver& solver);

  /// The estimate for the solver's last field, and the richer solution. The irregularities are
  /// found if they are not given. Collective.
  std::pair<Estimate, Field> operator()(
      const Data& data, const Field& field,
      std::shared_ptr<const Irregularities> irregularities = nullptr);

 private:
  void checkAmplification(Estimate& estimate) const;

  const MeshSolver& solver_;
  SolverOptions options_;
  std::optional<Krylov> krylov_;
};

}  // namespace Stroma::detail
