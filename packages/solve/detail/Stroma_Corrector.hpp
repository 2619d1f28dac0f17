#pragma once

#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "Stroma_Result.hpp"
#include "detail/Stroma_Deflation.hpp"
#include "detail/Stroma_Krylov.hpp"

namespace Stroma::detail {

/// The equations on one mesh, linearised about a state, with the factors that solve them. It takes
/// one step towards the minimiser: Newton's, if the problem is nonlinear. If the equations have
/// unknowns, every array of the fields goes on with those. Collective.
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
  void takeData(const Equations& equations, const std::vector<Loads>& loads);
  /// Takes steady equations that differ slightly, about the same state and with the same factors.
  void perturb(const Equations& equations, bool movesOperator);
  /// Gives the terms and the data the values that the unknowns have in x.
  void moveTo(const std::vector<double>& x);
  /// Gives up the factors until they are next needed, and may choose another preconditioner.
  void release(std::optional<SolverOptions> options = std::nullopt);

  /// What to add to x, so that it solves the linearised equations and its constant modes balance.
  std::vector<double> stepAt(const std::vector<double>& x, const Stopping& stopping);
  /// The same as Krylov::approximate finds it.
  std::vector<double> roughStepAt(const std::vector<double>& x);
  /// The solution of the linearised equations for these sources alone, and for these of the
  /// unknowns.
  std::vector<double> responseTo(const ProjectedLoads& sources,
                                 const std::vector<double>& ofUnknowns, const Stopping& stopping);
  /// Such a step leaves nonlinear balances a leak like its square. This takes that away.
  void stopLeaks(std::vector<double>& x) const;

  /// As that of a Form, and the same of the unknowns alone.
  double magnitude(const std::vector<double>& x) const {
    return std::max(form_->magnitude(x), shareOfUnknowns(x));
  }
  double shareOfUnknowns(const std::vector<double>& x) const;
  /// By how much each unknown must change to change the fields by their sizes; 0 if it cannot.
  const std::vector<double>& reaches() const { return border_.reaches; }

  /// What it has done since this was last called.
  Result::Work takeWork() { return std::exchange(work_, {}); }

  const Layout& layout() const { return *layout_; }
  /// Null until it is linearised.
  const std::shared_ptr<Form>& form() const { return form_; }
  const Krylov& krylov() const;
  bool hasOwnFactors() const { return &krylov().form() == form_.get(); }
  const IterationReport& lastSolve() const { return lastSolve_; }
  const ProjectedLoads& loads() const { return loads_; }
  const Deflation& deflation() const { return *deflation_; }
  /// If there are unknowns: the data at their present values.
  const std::vector<Loads>& posedLoads() const { return border_.loads; }

 private:
  using Solve = std::function<IterationReport(Residual&)>;

  /// The rows and the columns that the unknowns add.
  struct Border {
    std::optional<Equations> given;
    std::optional<Equations> posed;  ///< at their present values, with the data
    std::vector<Loads> loads;
    std::vector<std::vector<double>> columns;  ///< how the fields answer each of them
    Matrix direct;  ///< the slopes of their equations, if the fields are held
    std::vector<double> reaches;
    std::vector<double> sizes;
    bool isChecked = false;
  };

  void makeForm(const Equations& equations, Linearisation state);
  void project(const std::vector<Loads>& loads);
  std::vector<double> inTurns(const std::vector<double>& x, const Solve& solve);

  // The unknowns.
  void pose(const std::vector<double>& values);
  std::vector<double> borderedStep(const std::vector<double>& x, const Solve& solve);
  void findColumns(const std::vector<double>& x, const Solve& solve);
  /// What their equations lack at x; and perhaps what the sizes of their terms add up to.
  Eigen::VectorXd missesAt(const std::vector<double>& x, Eigen::VectorXd* terms = nullptr) const;
  /// Adds to a step of the fields from x what changes those misses by so much.
  void completeStep(const std::vector<double>& x, const Eigen::VectorXd& change,
                    std::vector<double>& step);

  std::shared_ptr<const Layout> layout_;
  SolverOptions options_;
  std::shared_ptr<const Space> space_;
  std::shared_ptr<Form> form_;
  mutable std::optional<Krylov> krylov_;
  ProjectedLoads loads_;
  std::optional<Deflation> deflation_;
  Linearisation state_;        ///< without its pointers,
  std::vector<double> point_;  ///< and what it is about, if terms may have to be made again
  Border border_;
  IterationReport lastSolve_;
  mutable Result::Work work_;
};

}  // namespace Stroma::detail
