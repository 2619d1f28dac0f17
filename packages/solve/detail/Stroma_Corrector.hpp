#pragma once

#include <vector>

#include "detail/Stroma_Krylov.hpp"
#include "detail/Stroma_Level.hpp"

namespace Stroma::detail {

/// One step towards the minimiser for some data: Newton's, if the problem is nonlinear. Collective.
class Corrector {
 public:
  Corrector(const Krylov& krylov, const std::vector<Loads>& loads);

  /// What to add to x, so that it solves the equation as linearised by the form's slopes, and its
  /// pools balance.
  std::vector<double> stepAt(const std::vector<double>& x, const Stopping& stopping);
  /// Such a step leaves nonlinear balances a leak like its square. This takes that away.
  void stopLeaks(std::vector<double>& x) const;

  const IterationReport& lastSolve() const { return lastSolve_; }
  const ProjectedLoads& loads() const { return loads_; }
  const Level& level() const { return level_; }

 private:
  const Krylov& krylov_;
  ProjectedLoads loads_;
  Level level_;
  IterationReport lastSolve_;
};

}  // namespace Stroma::detail
