// A nonlinear problem inside an application's own NOX: Liouville's equation Δu + λeᵘ = 0 on the
// unit disk, for two values of λ. Its centre is at ln(8b/λ), where b is the smaller root of λ(1 +
// b)² = 8b.
//
//   mpirun -n 2 ./with_nox

#include <NOX.H>

#include <NOX_Thyra.H>
#include <Stratimikos_DefaultLinearSolverBuilder.hpp>
#include <Stroma.hpp>
#include <Stroma_ModelEvaluator.hpp>
#include <Thyra_VectorStdOps.hpp>
#include <Tpetra_Core.hpp>
#include <cmath>
#include <iostream>

using Teuchos::RCP;
using Teuchos::rcp;

namespace {

/// Null if NOX fails.
RCP<const Thyra::VectorBase<double>> solveWithNox(const RCP<const Stroma::ModelEvaluator>& model) {
  const auto linear = Teuchos::parameterList();
  linear->set("Linear Solver Type", "Belos").set("Preconditioner Type", "None");
  Teuchos::ParameterList& belos = linear->sublist("Linear Solver Types").sublist("Belos");
  belos.set("Solver Type", "Pseudo Block CG")
      .sublist("VerboseObject")
      .set("Verbosity Level", "none");
  Stratimikos::DefaultLinearSolverBuilder builder;
  builder.setParameterList(linear);

  const NOX::Thyra::Vector guess(*model->getNominalValues().get_x());
  const RCP<const Thyra::ModelEvaluator<double>> evaluator = model;
  const RCP<const Thyra::LinearOpWithSolveFactoryBase<double>> solvers =
      builder.createLinearSolveStrategy("");
  const RCP<Thyra::PreconditionerFactoryBase<double>> noFactory;  // the model has a preconditioner
  const auto group = rcp(new NOX::Thyra::Group(guess, evaluator, model->create_W_op(), solvers,
                                               model->create_W_prec(), noFactory));
  // A norm of the residual would underrate thin elements, so the steps decide.
  const auto test = rcp(new NOX::StatusTest::Combo(NOX::StatusTest::Combo::OR,
                                                   rcp(new NOX::StatusTest::NormUpdate(1e-10)),
                                                   rcp(new NOX::StatusTest::MaxIters(20))));
  const auto parameters = Teuchos::parameterList();
  parameters->sublist("Printing").set("Output Information", 0);
  parameters->sublist("Direction")
      .sublist("Newton")
      .sublist("Linear Solver")
      .set("Tolerance", 1e-6);
  const RCP<NOX::Solver::Generic> solver = NOX::Solver::buildSolver(group, test, parameters);
  if (solver->solve() != NOX::StatusTest::Converged) return Teuchos::null;
  return dynamic_cast<const NOX::Thyra::Vector&>(solver->getSolutionGroup().getX())
      .getThyraRCPVector();
}

}  // namespace

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard guard(&argc, &argv);
  const Stroma::Comm comm = Tpetra::getDefaultComm();

  Stroma::Problem problem{1};
  problem.shape = Stroma::Shape({Stroma::Curve::circle("rim", 0, 0, 1)});
  problem.reaction = 0.0;
  problem.source = Stroma::Formula("lambda*exp(u)", {}, {"u", "lambda"});
  problem.quantities = {
      {"centre", Stroma::Quantity::Kind::Maximum, Stroma::Formula("u", {}, {"u"})}};
  Stroma::MeshOptions options;
  options.type = Stroma::MeshType::P;
  options.degree = 12;

  bool isRight = true;
  for (const double lambda : {1.0, 1.5}) {
    problem.constants["lambda"] = lambda;
    const auto model =
        rcp(new Stroma::ModelEvaluator(problem, Stroma::makeMesh(problem, options), comm));
    auto in = model->getNominalValues();
    in.set_x(solveWithNox(model));
    if (in.get_x().is_null()) return 1;

    auto out = model->createOutArgs();
    const RCP<Thyra::VectorBase<double>> response = Thyra::createMember(model->get_g_space(0));
    out.set_g(0, response);
    model->evalModel(in, out);
    const double b = (4 - lambda - std::sqrt(16 - 8 * lambda)) / lambda;
    const double error = Thyra::get_ele(*response, 0) - std::log(8 * b / lambda);
    if (comm->getRank() == 0) std::cout << "lambda " << lambda << ": error " << error << '\n';
    isRight = isRight && std::abs(error) < 1e-6;
  }
  return isRight ? 0 : 1;
}
