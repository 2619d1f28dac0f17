// A program as a user of release 1 could have written it. Its solution is u = x²y throughout.

#include <Stroma.hpp>
#include <Stroma_FieldVector.hpp>
#include <Stroma_Preconditioner.hpp>
#include <Stroma_Stratimikos.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <sstream>

#include "Support.hpp"

namespace Stroma::test {
namespace {

Problem cubic() {
  Problem problem(0.5);
  problem.exact = Formula("x^2*y");
  return problem;
}

Mesh twoCells() { return {{{0, 0.5, 0.5, 4}, {0.5, 1, 0.5, 3}}, {{0, 1, 1, 4}}}; }

TEST(Release1, Geometry) {
  const Coordinate x(1, -1e-20);
  EXPECT_EQ(Coordinate().value() + Coordinate(2).anchor + x.offset, 2);
  EXPECT_EQ(1.0 - x, 1e-20);
  EXPECT_EQ(Coordinates({0.0, x}).size(), 2);
  PerAxis<int> counts{{1, 2}};
  counts[allAxes[0]] = counts[Axis::Y];
  EXPECT_EQ(counts.values[0], 2);
  const PerSide<int> sides{{1, 2, 3, 4}};
  const EnumArray<Side, int, 4>& same = sides;
  EXPECT_EQ(same[Side::Left] + same[Side::Right] + same[Side::Bottom], 6);
  EXPECT_EQ(allSides[3], Side::Top);
  const Rectangle unit;
  EXPECT_EQ(unit.x1 - unit.x0 + unit.y1 - unit.y0, 2);
}

TEST(Release1, Errors) {
  const InputError error("Mesh/Degree", "too low.");
  EXPECT_EQ(error.parameter() + error.reason(), "Mesh/Degreetoo low.");
  const std::invalid_argument& plain = InputError("bad.");
  EXPECT_STREQ(plain.what(), "bad.");
}

TEST(Release1, FormulasAndFunctions) {
  const Formula formula("k*x^2*y", Formula::Constants{{"k", 2}});
  EXPECT_EQ(formula(3, 1), 18);
  EXPECT_EQ(formula.derivative(Axis::X)(3, 1), 12);
  EXPECT_EQ(Formula("4").constant(), 4);
  std::vector<double> values(2);
  formula.evaluate({1.0}, {2.0, 3.0}, values.data());
  EXPECT_EQ(values, (std::vector{4.0, 6.0}));

  const Function onGrid(
      Function::OnGrid([](const Coordinates& xs, const Coordinates& ys, double* to) {
        std::fill_n(to, xs.size() * ys.size(), 5.0);
      }));
  const Function plain = [](double x, double y) { return x + y; };
  const Function anchored = [](Coordinate x, Coordinate y) { return x - y; };
  const Function sum = onGrid + plain * anchored - formula;
  EXPECT_EQ(sum(2, 1), 0);
  sum.evaluate({2.0}, {0.0, 1.0}, values.data());
  EXPECT_EQ(values, (std::vector{9.0, 0.0}));
  EXPECT_EQ(Function(3.0).constant(), 3);
  EXPECT_FALSE(Function());
}

TEST(Release1, Problems) {
  Problem problem{0.5};
  problem.domain = {0, 2, 0, 1};
  problem.reaction = 2.0;
  problem.source = Formula("2*x^2*y - y/2");
  problem.boundary[Side::Left] = BoundaryCondition::dirichlet();
  problem.boundary[Side::Right] = BoundaryCondition::neumann();
  problem.boundary[Side::Top] = BoundaryCondition::robin(3.0);
  problem.boundary[Side::Bottom] = {BoundaryCondition::Kind::Neumann, Formula("-x^2"), 1.0};
  ExactSolution exact;
  exact.u = Formula("x^2*y");
  exact.ux = Formula("2*x*y");
  exact.uy = Formula("x^2");
  exact.uxx = Formula("2*y");
  exact.uxy = Formula("2*x");
  exact.uyy = 0.0;
  problem.exact = exact;
  const ErrorNorms norms = errorNorms(solve(problem, world()).field, problem);
  EXPECT_LT(norms.max + norms.l2 + norms.balanced + norms.h2EpsRelative, 1e-7);
  EXPECT_EQ(problem.epsilon, 0.5);
  EXPECT_EQ(BoundaryCondition::dirichlet(1.0).kind, BoundaryCondition::Kind::Dirichlet);
  EXPECT_EQ(BoundaryCondition::neumann(2.0).value.constant(), 2);
  EXPECT_EQ(BoundaryCondition::robin(3.0, 4.0).coefficient.constant(), 3);
  EXPECT_EQ(BoundaryCondition::robin(3.0).kind, BoundaryCondition::Kind::Robin);
}

TEST(Release1, Meshes) {
  MeshOptions options{MeshType::HP, 4, {{1, 2}}, {Side::Left}, 0.5, 1, 0.5, {}, {}, 1e-6, 1000};
  options.breakpoints[Axis::X] = {0, 0.5, 1};
  options.degrees[Axis::Y] = {3, 2};
  EXPECT_EQ(options.degree + options.elements[Axis::Y] + options.levels, 7);
  EXPECT_EQ(options.kappa + options.grading + options.layerSides.size(), 2);
  EXPECT_EQ(options.tolerance * options.maximumUnknowns, 1e-3);
  const Mesh mesh = makeMesh(Problem(0.01), options);
  const Partition& x = mesh[Axis::X];
  const Interval& first = x[0];
  EXPECT_EQ(first.modes(), first.degree + 1);
  EXPECT_EQ(first.width, 0.01);
  EXPECT_EQ(first.upper - first.lower, 2 * first.halfWidth());
  EXPECT_EQ(first.reference(first.at(0)), 0);
  EXPECT_EQ(mesh.domain().x1, 1);
  EXPECT_EQ(mesh.elements(), 8);
  EXPECT_EQ(mesh.unknowns(), 20 * 7);
  for (const auto& [type, elements] : {std::pair{MeshType::P, 1}, {MeshType::RP, 9}})
    EXPECT_EQ(makeMesh(Problem(0.01), {type}).elements(), elements);
  EXPECT_EQ(MeshOptions().type, MeshType::Automatic);
}

TEST(Release1, OptionsAndResults) {
  int stages = 0;
  SolverOptions solver{
      Functional::Scaled, true, Method::CG, "Element", 1e-13, 900, true, {}, {}, true};
  solver.monitor = [&](const Progress& progress) {
    EXPECT_GT(progress.unknowns, 0);
    EXPECT_GE(progress.iteration + progress.value, 0);
    stages |= progress.stage == Progress::Stage::SetUp       ? 1
              : progress.stage == Progress::Stage::Iteration ? 2
              : progress.stage == Progress::Stage::Estimate  ? 4
                                                             : 0;
  };
  EXPECT_TRUE(solver.conforming && solver.diagonalScaling && solver.estimateError);
  EXPECT_EQ(solver.belos.numParams() + solver.ifpack2.numParams(), 0);
  const Result result = solve(cubic(), world(), Options{{MeshType::P, 4}, solver});
  EXPECT_EQ(stages, 7);
  EXPECT_TRUE(result.converged && result.warnings.empty());
  EXPECT_LT(result.iterations, solver.maximumIterations);
  EXPECT_EQ(result.solves, 1);
  EXPECT_EQ(result.method + result.preconditioner, "CG" + solver.preconditioner);
  EXPECT_GE(result.conditionEstimate.value(), 1);
  EXPECT_LT(result.errorEstimate.value(), 1e3 * solver.tolerance);
  EXPECT_NEAR(result.flux[Side::Right], 1, 1e-9);
  EXPECT_DOUBLE_EQ(result.residual, result.elementResiduals.at(0));
  const Result::Seconds& seconds = result.seconds;
  EXPECT_GT(seconds.setup * seconds.solve * seconds.estimate, 0);

  Options options;
  options.mesh.type = MeshType::P;
  options.solver.functional = Functional::Published;
  options.solver.method = Method::Direct;
  EXPECT_EQ(solve(cubic(), world(), options).method, "Direct");
}

TEST(Release1, SolversAndFields) {
  Solver solver(cubic(), twoCells(), world());
  const Field field = solver.solve().field;
  EXPECT_NEAR(field.value(0.5, 0.4), 0.1, 1e-10);
  const Gradient gradient = field.gradient(0.5, 0.4);
  EXPECT_NEAR(gradient.x + gradient.y, 0.65, 1e-9);
  const Point point{1.0, 0.5};
  const Sample sample = field.sample({point, {point.y, point.x}}).at(1);
  EXPECT_NEAR(sample.value + sample.gradient.x, 1.25, 1e-9);
  EXPECT_NEAR(field.integral(), 1.0 / 6, 1e-10);
  EXPECT_NEAR(field.flux(Side::Top), 1.0 / 3, 1e-9);
  EXPECT_NEAR(field.asFunction()(0.5, 0.4), 0.1, 1e-10);
  EXPECT_EQ(field.projectedOn(makeMesh(cubic(), {MeshType::P})).mesh().elements(), 1);

  Data data{1.0, {}};
  data.boundary.values.fill(data.source);
  EXPECT_NEAR(solver.solve(data).field.integral(), 1, 1e-10);
  EXPECT_NEAR(solver.solve(data, field).field.integral(), 1, 1e-10);
  EXPECT_EQ(Solver(cubic(), twoCells(), world(), SolverOptions{}).solveAll({data, {}}).size(), 2);
}

TEST(Release1, OperatorsAndPreconditioners) {
  const Comm comm = world();
  const auto A = Teuchos::rcp(new Operator(cubic(), twoCells(), comm));
  const TpetraOperator& base = *A;
  const Teuchos::RCP<const Map> map = A->getDomainMap();
  EXPECT_TRUE(base.hasTransposeApply() && map->isSameAs(*A->getRangeMap()));
  EXPECT_EQ(A->mesh().unknowns(), 45);
  const Teuchos::RCP<Vector> b = A->rightHandSide();
  const Teuchos::RCP<CrsMatrix> matrix = A->assemble();
  EXPECT_EQ(matrix->getGlobalNumRows(), 45);
  EXPECT_GT(
      Operator(cubic(), twoCells(), comm, Functional::Published).rightHandSide({1.0})->norm2(), 0);

  Preconditioner M(A);
  M.setParameters(*Preconditioner::getValidParameters());
  M.setParameters(Teuchos::ParameterList().set("Type", "Direct").set("Diagonal Scaling", true));
  M.initialize();
  M.compute();
  Vector x(map);
  M.apply(*b, x);
  const Field field = makeField(*A, x);
  EXPECT_NEAR(field.value(0.5, 0.4), 0.1, 1e-9);
  MultiVector y(map, 1);
  A->apply(*makeVector(*A, field), y);
  A->apply(x, y, Teuchos::NO_TRANS, 2, -1);
  M.apply(y, x, Teuchos::NO_TRANS, 1, -1);
  EXPECT_LT(x.normInf(), 1e-9);

  EXPECT_EQ(M.type(), "Direct");
  EXPECT_EQ(Preconditioner(A, "Tensor").type(), "Tensor");
  EXPECT_TRUE(M.isSymmetric() && M.hasTransposeApply() && M.isInitialized() && M.isComputed());
  EXPECT_TRUE(M.getMatrix().is_null() && M.getDomainMap()->isSameAs(*M.getRangeMap()));
  EXPECT_EQ(M.getNumInitialize() + M.getNumCompute() + M.getNumApply(), 4);
  EXPECT_GT(M.getInitializeTime() + M.getComputeTime() + M.getApplyTime(), 0);
  std::ostringstream text;
  const auto out = Teuchos::getFancyOStream(Teuchos::rcpFromRef(text));
  A->describe(*out);
  M.describe(*out);
  EXPECT_EQ(text.str(), A->description() + '\n' + M.description() + '\n');
  A->describe(*out, Teuchos::VERB_HIGH);
  M.describe(*out, Teuchos::VERB_HIGH);

  Stratimikos::DefaultLinearSolverBuilder builder;
  enableStroma(builder);
  EXPECT_TRUE(builder.getValidParameters()->sublist("Preconditioner Types").isSublist("Stroma"));
}

TEST(Release1, Decks) {
  const std::string file = STROMA_SOURCE_DIR "/tests/release1/decks/four_layers.xml";
  EXPECT_EQ(Deck(file, world()).problem().epsilon, 1e-8);
  EXPECT_EQ(Deck(file, world(), {"Mesh/Levels=2"}).warnings().size(), 1);
  EXPECT_EQ(Deck(*Deck::getValidParameters()).options().mesh.degree, 16);
  Teuchos::ParameterList list;
  list.sublist("Problem").set("Epsilon", 0.25).sublist("Constants").set("hypot", 3).set("u", 1);
  list.sublist("Problem").set("Source", "hypot + u");
  list.validateParametersAndSetDefaults(*Deck::getValidParameters());
  EXPECT_EQ(Deck(list).problem().source.constant(), 4);
}

}  // namespace
}  // namespace Stroma::test
