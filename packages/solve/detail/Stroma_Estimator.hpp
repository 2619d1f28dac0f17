#pragma once

#include <functional>
#include <memory>

#include "Stroma_Field.hpp"
#include "detail/Stroma_Estimate.hpp"
#include "detail/Stroma_Krylov.hpp"

namespace Stroma::detail {

/// Estimates errors by solving again, roughly, with higher degrees and the Scaled functional.
/// Unlike a residual bound this is sharp at any degree, and it also sees what a solver left undone.
class Estimator {
 public:
  /// It takes the user's preconditioner if that is one of ours, and the quickest if that fails.
  /// For a nonlinear problem it serves only the field that it is made with.
  Estimator(const Problem& problem, const Form& form, const Field& field, const Loads& loads,
            Linearisation state, const SolverOptions& options);

  /// The estimate, and the richer solution. `interrupt` is called at every step, and may throw.
  std::pair<Estimate, Field> operator()(const Loads& loads,
                                        std::shared_ptr<const Landmarks> landmarks,
                                        const Field& field, const std::function<void()>& interrupt);

  const Krylov& krylov() const { return *krylov_; }

 private:
  const Problem& problem_;
  double radius_;
  std::shared_ptr<const Form> form_;
  double solverTolerance_;
  SolverOptions options_;
  std::optional<Krylov> krylov_;
};

}  // namespace Stroma::detail
