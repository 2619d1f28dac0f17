#include <cmath>

#include "Support.hpp"

namespace Stroma::test {
namespace {

TEST(Solve, ReproducesPolynomialsToRoundOff) {
  for (const double eps : {1.0, 1e-3, 1e-10}) {
    for (const char* reaction : {"0", "3", "2 + sin(5*x*y)"}) {
      Problem problem = manufactured(eps, "1 + x^3*y^3 - 2*x*y^2", reaction);
      problem.boundary[Side::Right] = BoundaryCondition::robin(Formula("1 + y"));
      problem.boundary[Side::Bottom] = BoundaryCondition::neumann();
      SolverOptions options;
      options.tolerance = 1e-14;
      const Result result = Solver(problem, unevenMesh(), world(), options).solve();
      EXPECT_TRUE(result.converged);
      EXPECT_LT(maxError(result, problem), 2e-12) << "eps " << eps << ", a = " << reaction;
    }
  }
}

TEST(Solve, GivesZeroForZeroData) {
  for (const Options& options : {Options{}, onMesh(MeshType::RP, 6)}) {
    const Result result = solve(Problem(1e-4), world(), options);
    EXPECT_TRUE(result.converged);
    EXPECT_EQ(result.iterations, 0);
    EXPECT_EQ(result.field.value(0.3, 1e-5), 0);
    EXPECT_EQ(result.errorEstimate, 0);
  }
}

TEST(Solve, ScalesWithDataOfAnySize) {
  const double unit =
      solve(constantSource(0.1), world(), onMesh(MeshType::P, 8, 2)).field.integral();
  for (const double size : {1e-200, 1e200}) {
    Problem problem(0.1);
    problem.source = size;
    EXPECT_NEAR(solve(problem, world(), onMesh(MeshType::P, 8, 2)).field.integral() / size, unit,
                1e-11);
  }
}

void expectSameOnOneRank(const Problem& problem, const Options& options, double tolerance) {
  const Result spread = solve(problem, world(), options);
  const Result single = solve(problem, alone(), options);
  EXPECT_TRUE(spread.converged && single.converged);
  EXPECT_NEAR(spread.field.integral(), single.field.integral(), tolerance);
  EXPECT_NEAR(spread.residual, single.residual, tolerance);
  for (const double x : {problem.epsilon / 2, 0.4, 1 - problem.epsilon / 3}) {
    EXPECT_NEAR(spread.field.value(x, 1 - x), single.field.value(x, 1 - x), tolerance);
  }
}

TEST(Solve, DoesNotDependOnTheRanksEvenIfSomeOwnNothing) {
  Problem problem(1e-3);
  problem.source = Formula("exp(x - 2*y)");
  for (const char* type : {"Element", "Element Exact", "Two-Level", "Tensor", "Direct"}) {
    for (Options options :
         {onMesh(MeshType::RP, 8, 2), onMesh(MeshType::P, 8, 1), onMesh(MeshType::P, 4, 2)}) {
      SCOPED_TRACE(type);
      options.solver.preconditioner = type;
      expectSameOnOneRank(problem, options, 1e-10);
    }
  }
  Options automatic;
  automatic.mesh.tolerance = 1e-4;
  expectSameOnOneRank(problem, automatic, 1e-9);
}

TEST(Solve, TakesCallablesAsAccuratelyAsFormulas) {
  const double eps = 1e-12;
  Problem problem(eps);
  const auto layer = [=](Coordinate x, Coordinate /*y*/) { return std::exp(-(1.0 - x) / eps); };
  problem.boundary.values.fill(BoundaryCondition::dirichlet(layer));
  const Result result = solve(problem, world(), onMesh(MeshType::RP, 24));
  EXPECT_NEAR(result.field.value({1, -eps}, {0, eps}), std::exp(-1), 1e-9);
}

TEST(Solve, SaysWhenItRunsOutOfIterations) {
  Options options = onMesh(MeshType::RP, 12);
  options.solver.maximumIterations = 3;
  const Problem problem = fourLayers(0.01);
  const Result result = solve(problem, world(), options);
  EXPECT_FALSE(result.converged);
  EXPECT_EQ(result.iterations, 3);
  EXPECT_TRUE(warnsOf(result, "did not converge"));
  EXPECT_GT(result.errorEstimate, maxError(result, problem) / 3);
}

TEST(Solve, WarnsWhenAFixedMeshMissesALayer) {
  Options options = onMesh(MeshType::RP, 16);
  EXPECT_TRUE(solve(fourLayers(1e-8), world(), options).warnings.empty());
  options.mesh.layerSides = {Side::Left, Side::Bottom, Side::Top};
  const Result result = solve(fourLayers(1e-8), world(), options);
  EXPECT_TRUE(warnsOf(result, "misses a layer at these sides: Right."));
  EXPECT_GT(result.errorEstimate, 0.5);
}

TEST(Solve, SeesALayerThatOnlyTheSourceHolds) {
  const Problem problem = manufactured(1e-7, "x/eps*exp(-x/eps)*sin(pi*y)");
  EXPECT_TRUE(warnsOf(solve(problem, world(), onMesh(MeshType::P, 12)), "Left"));
  EXPECT_LT(maxError(solve(problem, world()), problem), 1e-6 / M_E);
}

TEST(Solve, GivesTheFluxOfANeumannSideWhoseLayerIsNotResolved) {
  Problem problem(1e-9);
  problem.source = Formula("x + y");
  problem.boundary.values.fill(BoundaryCondition::neumann());
  problem.boundary[Side::Top] = BoundaryCondition::robin(2.0, 7.0);
  const Result result = solve(problem, world());
  EXPECT_NEAR(result.flux[Side::Left], 0, 1e-12);
  EXPECT_NEAR(result.flux[Side::Top], 7 - 2 * 1.5, 1e-6);
}

TEST(Solve, PutsTheResidualWhereTheErrorIs) {
  Options options = onMesh(MeshType::P, 6, 2);
  const Result result =
      solve(manufactured(1, "exp(-100*((x-0.75)^2 + (y-0.25)^2))"), alone(), options);
  const std::vector<double>& residuals = result.elementResiduals;
  ASSERT_EQ(residuals.size(), 4);
  EXPECT_GT(residuals[2], 5 * std::max({residuals[0], residuals[1], residuals[3]}));
}

TEST(Solver, SolvesManyRightHandSidesAfterOneSetUp) {
  const Problem problem(0.5);
  const auto dataFor = [](const std::string& u, const std::string& f) {
    Data data{Formula(f)};
    data.boundary.values.fill(Formula(u));
    return data;
  };
  Solver solver(problem, unevenMesh(), world());
  const std::vector<Result> results =
      solver.solveAll({dataFor("x^2", "x^2 - 0.5"), {}, dataFor("x*y", "x*y")});
  EXPECT_NEAR(results[0].field.value(0.3, 0.8), 0.09, 1e-11);
  EXPECT_EQ(results[1].field.value(0.3, 0.8), 0);
  EXPECT_NEAR(results[2].field.value(0.3, 0.8), 0.24, 1e-11);
  EXPECT_EQ(results[2].seconds.setup, 0);
  EXPECT_LE(solver.solve(dataFor("x*y", "x*y"), results[2].field).iterations, 1);
}

TEST(Solver, TakesAPreviousSolutionAsTheSource) {
  // sin(πx)·sin(πy) is an eigenfunction, so each solve divides it by 1 + 2π²ε².
  const Problem problem(0.1);
  Solver solver(problem, makeMesh(problem, onMesh(MeshType::P, 12, 3).mesh), world());
  const Field first = solver.solve({Formula("sin(pi*x)*sin(pi*y)")}).field;
  const Result second = solver.solve({3.0 * first.asFunction()});
  EXPECT_NEAR(second.field.value(0.5, 0.5), 3 / std::pow(1 + 0.02 * M_PI * M_PI, 2), 1e-11);
  EXPECT_LT(second.errorEstimate, 1e-9);
}

TEST(Solver, EstimatesAConditionNumberOfOneForAnExactInverse) {
  Options options = onMesh(MeshType::P, 6, 1);
  options.solver.preconditioner = "Element Exact";
  EXPECT_NEAR(solve(hotWall(0.5), world(), options).conditionEstimate.value_or(0), 1, 1e-6);
}

TEST(Ifpack2, EachTypeSolvesWithTheMethodThatSuitsIt) {
  const Problem problem = manufactured(0.05, "1 + x^3*y^3");
  for (const auto& [type, sweep, method] :
       std::vector<std::array<std::string, 3>>{{"RELAXATION", "Jacobi", "CG"},
                                               {"RELAXATION", "Symmetric Gauss-Seidel", "CG"},
                                               {"RELAXATION", "Gauss-Seidel", "GMRES"},
                                               {"BLOCK RELAXATION", "Jacobi", "CG"},
                                               {"CHEBYSHEV", "", ""},
                                               {"RILUK", "", ""},
                                               {"ILUT", "", ""},
                                               {"SCHWARZ", "", ""}}) {
    SCOPED_TRACE(type);
    SolverOptions options;
    options.preconditioner = "Ifpack2 " + type;
    if (!sweep.empty()) options.ifpack2.set("relaxation: type", sweep);
    const Result result = Solver(problem, unevenMesh(), world(), options).solve();
    EXPECT_TRUE(result.converged);
    EXPECT_LT(maxError(result, problem), 1e-9);
    EXPECT_TRUE(method.empty() || result.method == method) << result.method;
    EXPECT_EQ(warnsOf(result, "GMRES replaces CG"), result.method == "GMRES");
  }
}

TEST(Ifpack2, TakesTheNamesOfItsOwnTypeAndNoOthers) {
  const auto run = [](const std::string& type, const std::string& name, auto value) {
    SolverOptions options;
    options.preconditioner = "Ifpack2 " + type;
    options.ifpack2.set(name, value);
    return Solver(constantSource(0.05), unevenMesh(), world(), options).solve().converged;
  };
  EXPECT_TRUE(run("RILUK", "fact: iluk overalloc", 3.0));
  EXPECT_TRUE(run("RELAXATION", "relaxation: symmetric matrix structure", true));
  EXPECT_TRUE(run("CHEBYSHEV", "chebyshev: eigenvalue normalization frequency", 2));
  EXPECT_TRUE(refuses([&] { run("RILUK", "fact: ilut level-of-fill", 2.0); },
                      "Did you mean \"fact: iluk level-of-fill\""));
  EXPECT_TRUE(refuses([&] { run("TRIDI RELAXATION", "relaxation: sweeps", 1); }, "tridiagonal"));
}

TEST(Solve, NamesABreakdown) {
  // Damped so strongly that two sweeps are indefinite, though not along a random vector.
  Options options = onMesh(MeshType::P, 4, 2);
  options.solver.preconditioner = "Ifpack2 RELAXATION";
  options.solver.ifpack2.set("relaxation: sweeps", 2).set("relaxation: damping factor", 0.9);
  const Result result = solve(constantSource(1), alone(), options);
  EXPECT_FALSE(result.converged);
  EXPECT_TRUE(warnsOf(result, "broke down, as the preconditioner is not positive definite"));
}

TEST(Solver, ReachesZeroAndTinySolutionsFromAGuessOfOrderOne) {
  Solver solver(Problem(0.1), unevenMesh(), world());
  const Field guess = solver.solve({1.0}).field;
  for (const double size : {0.0, 1e-30}) {
    const Result result = solver.solve({size}, guess);
    EXPECT_TRUE(result.converged);
    EXPECT_NEAR(result.field.integral(), size * guess.integral(), 1e-10 * size);
  }
}

TEST(Solve, ReturnsItsBestAtMaximumSeconds) {
  Options options;
  options.mesh.maximumSeconds = 1e-9;
  const Result result = solve(manufactured(1e-3, "sin(60*x*y)*tanh(50*(x - y))"), world(), options);
  EXPECT_FALSE(result.converged);
  EXPECT_EQ(result.solves, 1);
  EXPECT_TRUE(warnsOf(result, "Mesh/Maximum Seconds"));
}

TEST(Solve, FindsTheLevelOfANearlySingularProblemOrSaysWhyNot) {
  Problem problem(1);
  problem.source = Formula("4*pi^2*cos(2*pi*x)");
  problem.boundary.values.fill(BoundaryCondition::neumann());
  problem.reaction = 1e-8;
  const Result result = solve(problem, world(), onMesh(MeshType::P, 16, 2));
  EXPECT_TRUE(result.converged);
  EXPECT_NEAR(result.field.value(0, 0.5), 1, result.errorEstimate.value());
  EXPECT_LT(result.errorEstimate, 2e-6);
  problem.reaction = 1e-13;
  const Result hopeless = solve(problem, world());
  EXPECT_FALSE(hopeless.converged);
  EXPECT_TRUE(warnsOf(hopeless, "nearly singular"));
}

TEST(Solve, ReportsMisspeltAndUnreadParameters) {
  Options options = onMesh(MeshType::P, 4);
  const auto run = [&] { return solve(constantSource(1), world(), options); };
  options.solver.belos.set("Num Blocks", 10);
  EXPECT_TRUE(warnsOf(run(), "\"Solver/Belos/Num Blocks\" is ignored"));
  options.solver.belos.set("Maximum Iterations", 1);
  EXPECT_EQ(run().iterations, 1);
  options.solver.preconditioner = "Ifpack2 RILUK";
  options.solver.ifpack2.set("fact: iluk level-of-fil", 1);
  EXPECT_TRUE(refuses(run, "Did you mean \"fact: iluk level-of-fill\""));
  options.solver.belos.set("Verbosty", 1);
  EXPECT_TRUE(refuses(run, "Did you mean \"Verbosity\""));
}

TEST(Solve, PrintsNothing) {
  testing::internal::CaptureStdout();
  testing::internal::CaptureStderr();
  solve(fourLayers(1e-3), world());
  EXPECT_EQ(testing::internal::GetCapturedStdout() + testing::internal::GetCapturedStderr(), "");
}

}  // namespace
}  // namespace Stroma::test
