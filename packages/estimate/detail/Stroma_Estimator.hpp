#pragma once

#include <memory>
#include <optional>

#include "detail/Stroma_Comparison.hpp"
#include "detail/Stroma_Estimate.hpp"
#include "detail/Stroma_MeshSolver.hpp"
#include "detail/Stroma_QuantityErrors.hpp"
#include "detail/Stroma_WeightedNorm.hpp"

namespace Stroma::detail {

/// Estimates errors by solving again, roughly, with higher degrees and the Scaled functional.
/// Unlike a residual bound this is sharp at any degree, and it also sees what a solver left undone.
class Estimator {
 public:
  /// It takes the solver's preconditioner if that is one of ours, and the quickest if that fails.
  explicit Estimator(const MeshSolver& solver);

  /// The estimate for the solver's last result, which gets its figures. The irregularities are
  /// found if they are not given. If the richer solution has at most `mostAdopted` unknowns, it
  /// takes the place of the result's, and the estimate is its own. Collective.
  Estimate operator()(const Data& data, Result& result,
                      std::shared_ptr<const Irregularities> irregularities = nullptr,
                      long long mostAdopted = 0);

  /// Of the last estimate: the richer solution, with what it was found by.
  const std::vector<double>& solution() const { return richer_; }
  Guess richer() const { return guessOf(*corrector_->form(), richer_); }
  Corrector& corrector() { return *corrector_; }
  const QuantityErrors& quantityErrors() const { return quantityErrors_; }

 private:
  Richer solveRicher(const Equations& equations, const std::vector<Loads>& loads,
                     const std::vector<double>& start, bool hasJumps);

  void checkAmplification(std::vector<Estimate>& estimates) const;

  const MeshSolver& solver_;
  SolverOptions options_;
  std::optional<Corrector> corrector_;
  std::vector<double> richer_;
  QuantityErrors quantityErrors_;
};

}  // namespace Stroma::detail
