// Stroma's operator and preconditioner inside an application's own solvers: Belos by hand, then
// Stratimikos from XML. The even and the odd ranks each solve −ε²Δu + u = 0 with their own ε, for
// the solution exp(−x/ε), on their own communicator.
//
//   mpirun -n 3 ./own_solver

#include <BelosPseudoBlockCGSolMgr.hpp>
#include <BelosTpetraAdapter.hpp>
#include <Stroma.hpp>
#include <Stroma_FieldVector.hpp>
#include <Stroma_Preconditioner.hpp>
#include <Stroma_Stratimikos.hpp>
#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <Tpetra_Core.hpp>
#include <iostream>

using Teuchos::RCP;
using Teuchos::rcp;

namespace {

// These solvers stop on a residual norm, which underrates thin elements; hence the tight tolerance.
constexpr const char* stratimikosXml = R"(
<ParameterList>
  <Parameter name="Linear Solver Type" type="string" value="Belos"/>
  <ParameterList name="Linear Solver Types">
    <ParameterList name="Belos">
      <Parameter name="Solver Type" type="string" value="Pseudo Block CG"/>
      <ParameterList name="Solver Types">
        <ParameterList name="Pseudo Block CG">
          <Parameter name="Convergence Tolerance" type="double" value="1e-14"/>
        </ParameterList>
      </ParameterList>
      <ParameterList name="VerboseObject">
        <Parameter name="Verbosity Level" type="string" value="none"/>
      </ParameterList>
    </ParameterList>
  </ParameterList>
  <Parameter name="Preconditioner Type" type="string" value="Stroma"/>
  <ParameterList name="Preconditioner Types">
    <ParameterList name="Stroma">
      <Parameter name="Type" type="string" value="Two-Level"/>
    </ParameterList>
  </ParameterList>
</ParameterList>)";

bool solveWithBelos(const RCP<const Stroma::Operator>& A, const RCP<Stroma::Vector>& x) {
  const auto M = rcp(new Stroma::Preconditioner(A, "Element"));
  M->compute();

  using Stroma::MultiVector, Stroma::TpetraOperator;
  const auto system =
      rcp(new Belos::LinearProblem<double, MultiVector, TpetraOperator>(A, x, A->rightHandSide()));
  system->setLeftPrec(M);
  system->setProblem();
  const auto parameters = Teuchos::parameterList();
  parameters->set("Convergence Tolerance", 1e-14);
  return Belos::PseudoBlockCGSolMgr<double, MultiVector, TpetraOperator>(system, parameters)
             .solve() == Belos::Converged;
}

bool solveWithStratimikos(const RCP<const Stroma::Operator>& A, const RCP<Stroma::Vector>& x) {
  Stratimikos::DefaultLinearSolverBuilder builder;
  Stroma::enableStroma(builder);
  builder.setParameterList(Teuchos::getParametersFromXmlString(stratimikosXml));

  const auto solver =
      Thyra::linearOpWithSolve(*builder.createLinearSolveStrategy(""),
                               Thyra::createConstLinearOp(RCP<const Stroma::TpetraOperator>(A)));
  const auto b = Thyra::createVector(A->rightHandSide());
  return solver->solve(Thyra::NOTRANS, *b, Thyra::createVector(x).ptr()).solveStatus ==
         Thyra::SOLVE_STATUS_CONVERGED;
}

}  // namespace

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard guard(&argc, &argv);
  const auto world = Tpetra::getDefaultComm();
  const int group = world->getRank() % 2;
  const Stroma::Comm comm = world->split(group, world->getRank());

  Stroma::Problem problem{group == 0 ? 1e-2 : 1e-3};
  problem.exact = Stroma::Formula("exp(-x/eps)", {{"eps", problem.epsilon}});
  Stroma::MeshOptions options;
  options.type = Stroma::MeshType::RP;
  options.layerSides = {Stroma::Side::Left};
  const auto A = rcp(new Stroma::Operator(problem, Stroma::makeMesh(problem, options), comm));

  bool isRight = true;
  for (const auto solve : {solveWithBelos, solveWithStratimikos}) {
    const auto x = rcp(new Stroma::Vector(A->getDomainMap()));
    const bool converged = solve(A, x);
    const double error = Stroma::errorNorms(Stroma::makeField(*A, *x), problem).max;
    if (comm->getRank() == 0) std::cout << "eps " << problem.epsilon << ": error " << error << '\n';
    isRight = isRight && converged && error < 1e-6;
  }
  return isRight ? 0 : 1;
}
