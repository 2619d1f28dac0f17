#include <BelosLinearProblem.hpp>
#include <BelosOutputManager.hpp>
#include <BelosPseudoBlockCGIter.hpp>
#include <BelosStatusTestOutputFactory.hpp>
#include <Teuchos_LAPACK.hpp>
#include <algorithm>
#include <cmath>

#include "detail/Stroma_Belos.hpp"
#include "detail/Stroma_CgVector.hpp"
#include "detail/Stroma_Collective.hpp"

namespace Stroma::detail {
namespace {

using Iteration = Belos::PseudoBlockCGIter<double, CgVector, TpetraOperator>;

// Later versions of Belos keep the iteration's state behind a pointer, and the residual apart.

template <class State>
std::optional<State> pointerTo(const State& state) {
  return state;
}
template <class State>
Teuchos::RCP<State> pointerTo(const Teuchos::RCP<State>& state) {
  return state;
}

template <class Solver, class State>
void startFrom(Solver& iteration, State state, const Teuchos::RCP<CgVector>& residual) {
  state.R = residual;
  iteration.initializeCG(state);
}
template <class Solver, class State>
void startFrom(Solver& iteration, Teuchos::RCP<State> state,
               const Teuchos::RCP<CgVector>& residual) {
  iteration.initializeCG(state, residual);
}

/// The condition estimate uses at most this many steps, as its cost is their square.
constexpr int mostLanczosSteps = 1000;

/// The test that Stopping describes. Belos's CG manager takes no test of the caller's, which is why
/// its iteration is driven directly.
class PointwiseTest : public Belos::StatusTest<double, CgVector, TpetraOperator> {
 public:
  PointwiseTest(const BelosSystem& system, const Stopping& stopping)
      : system_(system), stopping_(stopping), solution_(system.solution) {
    if (system.yardstick != system.preconditioner)
      measured_.emplace(Teuchos::rcp(new Vector(system.solution->getMap())));
  }

  Belos::StatusType checkStatus(Belos::Iteration<double, CgVector, TpetraOperator>* base) override {
    auto& iteration = dynamic_cast<Iteration&>(*base);
    if (iteration.getNumIters() == mostLanczosSteps) iteration.setDoCondEst(false);
    const auto state = pointerTo(iteration.getState());
    if (measured_) system_.yardstick->apply(state->R->tpetra(), measured_->tpetra());
    std::vector<double> largest{
        system_.form.localMagnitude((measured_ ? *measured_ : *state->Z).data()),
        system_.form.localMagnitude(solution_.data())};
    maxOverRanks(system_.solution->getMap()->getComm(), largest);

    stopIfAsked(system_.solution->getMap()->getComm());
    iteration_ = base->getNumIters();
    const double scale = std::max(stopping_.scale, largest[1]);
    measure_ = scale > 0 ? largest[0] / scale : 1;
    if (stopping_.observer) stopping_.observer(iteration_, measure_);
    const bool isOver =
        hasConverged() || iteration_ >= stopping_.iterations || !std::isfinite(largest[0]);
    return status_ = isOver ? Belos::Passed : Belos::Failed;
  }

  bool hasConverged() const { return measure_ <= stopping_.tolerance; }
  Belos::StatusType getStatus() const override { return status_; }
  void reset() override { status_ = Belos::Undefined; }

  void print(std::ostream& out, int indent) const override {
    out << std::string(indent, ' ') << "Iteration " << iteration_ << ": pointwise residual "
        << measure_ << ", tolerance " << stopping_.tolerance << '\n';
  }

 private:
  const BelosSystem& system_;
  const Stopping& stopping_;
  CgVector solution_;
  std::optional<CgVector> measured_;
  Belos::StatusType status_ = Belos::Undefined;
  int iteration_ = 0;
  double measure_ = 1;
};

/// The ratio of the extreme eigenvalues of the Lanczos matrix that CG has built on its way.
std::optional<double> conditionOf(Iteration& iteration) {
  std::vector<double> diagonal = Teuchos::createVector(iteration.getDiag());
  std::vector<double> offDiagonal = Teuchos::createVector(iteration.getOffDiag());
  if (diagonal.empty()) return std::nullopt;
  int info = 0;
  double unused = 0;
  Teuchos::LAPACK<int, double>().STEQR('N', static_cast<int>(diagonal.size()), diagonal.data(),
                                       offDiagonal.data(), &unused, 1, &unused, &info);
  if (info != 0 || !(diagonal.front() > 0)) return std::nullopt;
  return diagonal.back() / diagonal.front();
}

}  // namespace

IterationReport runCg(const BelosSystem& system, const Stopping& stopping,
                      Teuchos::ParameterList parameters) {
  // One vector serves as b until Belos has copied it, and as x from then on.
  const auto vector = Teuchos::rcp(new CgVector(system.solution));
  const auto problem = Teuchos::rcp(
      new Belos::LinearProblem<double, CgVector, TpetraOperator>(system.matrix, vector, vector));
  problem->setLabel(parameters.get("Timer Label", "Belos"));
  // Handing over the residual, and the preconditioner last, spares two products and two vectors.
  problem->setInitResVec(vector);
  problem->setProblem();
  problem->setLeftPrec(system.preconditioner);
  problem->setLSIndex({0});

  const bool speaks = system.solution->getMap()->getComm()->getRank() == 0;
  const auto printer = Teuchos::rcp(new Belos::OutputManager<double>(
      speaks ? parameters.get("Verbosity", 0) : 0,
      parameters.get("Output Stream", Teuchos::rcpFromRef(std::cout))));
  const auto test = Teuchos::rcp(new PointwiseTest(system, stopping));
  const auto reportedTest =
      Belos::StatusTestOutputFactory<double, CgVector, TpetraOperator>(Belos::General)
          .create(printer, test, parameters.get("Output Frequency", -1),
                  Belos::Passed + Belos::Failed);

  parameters.set("Max Size For Condest", mostLanczosSteps);
  Iteration iteration(problem, printer, reportedTest, parameters);
  iteration.setDoCondEst(true);
  startFrom(iteration, iteration.getState(), vector);
  std::fill_n(vector->data(), vector->size(), 0.0);
  try {
    iteration.iterate();
  } catch (const Belos::BelosError& error) {
    const bool blamesOperator = std::string(error.what()).find("p^H*A*p") != std::string::npos;
    return {iteration.getNumIters(), false, std::nullopt,
            std::string(blamesOperator ? "the operator" : "the preconditioner") +
                " is not positive definite in double precision"};
  }
  return {iteration.getNumIters(), test->hasConverged(), conditionOf(iteration)};
}

}  // namespace Stroma::detail
