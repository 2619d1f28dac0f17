#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "Stroma_Result.hpp"
#include "detail/Stroma_Krylov.hpp"
#include "detail/Stroma_Level.hpp"

namespace Stroma::detail {

/// The equations on one mesh, linearised about a state, with the factors that solve them. It takes
/// one step towards the minimiser: Newton's, if the problem is nonlinear. Collective.
class Corrector {
 public:
  Corrector(std::shared_ptr<const Layout> layout, SolverOptions options);

  /// Makes the terms anew. The factors of earlier ones may be kept, and then only lead towards the
  /// solution.
  void linearise(const Equations& equations, const Linearisation& state, bool keepsFactors = false);
  /// The same for the walls that are renewed and their factors, while all else is kept. Tells
  /// whether it could; if not, it must be linearised.
  bool renewWalls(const Equations& equations, const std::vector<double>& x);
  /// After either, and before a step.
  void takeData(const std::vector<Loads>& loads);
  /// Gives up the factors until they are next needed, and may choose another preconditioner.
  void release(std::optional<SolverOptions> options = std::nullopt);

  /// What to add to x, so that it solves the linearised equations and its pools balance.
  std::vector<double> stepAt(const std::vector<double>& x, const Stopping& stopping);
  /// The same as Krylov::approximate finds it.
  std::vector<double> roughStepAt(const std::vector<double>& x);
  /// Such a step leaves nonlinear balances a leak like its square. This takes that away.
  void stopLeaks(std::vector<double>& x) const;

  /// What it has done since this was last called.
  Result::Work takeWork() { return std::exchange(work_, {}); }

  const Layout& layout() const { return *layout_; }
  /// Null until it is linearised.
  const std::shared_ptr<Form>& form() const { return form_; }
  const Krylov& krylov() const;
  bool hasOwnFactors() const { return &krylov().form() == form_.get(); }
  const IterationReport& lastSolve() const { return lastSolve_; }
  const ProjectedLoads& loads() const { return loads_; }
  const Level& level() const { return *level_; }

 private:
  template <class Solve>
  std::vector<double> inTurns(const std::vector<double>& x, Solve solve);

  std::shared_ptr<const Layout> layout_;
  SolverOptions options_;
  std::shared_ptr<const Space> space_;
  std::shared_ptr<Form> form_;
  mutable std::optional<Krylov> krylov_;
  ProjectedLoads loads_;
  std::optional<Level> level_;
  IterationReport lastSolve_;
  mutable Result::Work work_;
};

}  // namespace Stroma::detail
