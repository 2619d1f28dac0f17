#include <BelosPseudoBlockGmresSolMgr.hpp>
#include <BelosTpetraAdapter.hpp>
#include <algorithm>

#include "detail/Stroma_Belos.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Validation.hpp"
#include "detail/Stroma_Vectors.hpp"

namespace Stroma::detail {

using Gmres = Belos::PseudoBlockGmresSolMgr<double, MultiVector, TpetraOperator>;

namespace {

/// GMRES's manager has no place for a Watch, but asks its preconditioner at every step.
class Watched : public TpetraOperator {
 public:
  explicit Watched(Teuchos::RCP<const TpetraOperator> inner) : inner_(std::move(inner)) {}

  Teuchos::RCP<const Map> getDomainMap() const override { return inner_->getDomainMap(); }
  Teuchos::RCP<const Map> getRangeMap() const override { return inner_->getRangeMap(); }
  void apply(const MultiVector& x, MultiVector& y, Teuchos::ETransp mode, double alpha,
             double beta) const override {
    stopIfAsked(x.getMap()->getComm());
    inner_->apply(x, y, mode, alpha, beta);
  }

 private:
  Teuchos::RCP<const TpetraOperator> inner_;
};

}  // namespace

Teuchos::ParameterList validBelosParameters() {
  Teuchos::ParameterList valid = *Gmres().getValidParameters();
  valid.set("Assert Positive Definiteness", true).set("Estimate Condition Number", true);
  return valid;
}

IterationReport runGmres(const BelosSystem& system, const Stopping& stopping,
                         Teuchos::ParameterList parameters) {
  const auto b = Teuchos::rcp(new Vector(*system.solution, Teuchos::Copy));
  system.solution->putScalar(0);
  const auto problem = Teuchos::rcp(new Belos::LinearProblem<double, MultiVector, TpetraOperator>(
      system.matrix, system.solution, b));
  problem->setLeftPrec(Teuchos::rcp(new Watched(system.preconditioner)));
  problem->setProblem();

  // A restart needs to gain only the digits that are still missing.
  double tolerance = stopping.tolerance;
  if (stopping.scale > 0) {
    Vector measured(system.solution->getMap());
    system.yardstick->apply(*b, measured);
    tolerance *= std::max(1.0, stopping.scale / system.form.magnitude(valuesOf(measured)));
  }
  constexpr double loosest = 1e-2;  // so that even a small correction gets its leading digits
  parameters.set("Convergence Tolerance", std::min(tolerance, loosest));
  parameters.set("Maximum Iterations", stopping.iterations);
  parameters.get("Maximum Restarts", stopping.iterations);
  const auto unknowns = static_cast<double>(system.solution->getGlobalLength());
  parameters.set("Num Blocks",
                 static_cast<int>(std::min<double>(parameters.get("Num Blocks", 300), unknowns)));

  Gmres gmres(problem, Teuchos::rcpFromRef(parameters));
  bool converged = false;
  try {
    converged = gmres.solve() == Belos::Converged;
  } catch (const Belos::StatusTestError&) {  // Trilinos 13 throws on a NaN
    return {stopping.iterations, false, std::nullopt, "its residual is not a number"};
  }
  return {gmres.getNumIters(), converged};
}

}  // namespace Stroma::detail
