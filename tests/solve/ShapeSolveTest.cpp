#include <cmath>

#include "Domains.hpp"
#include "Support.hpp"

namespace Stroma::test {
namespace {

Problem smoothOnPlate() {
  Problem problem = bentPlate(0.3);
  problem.source = {};
  problem.reaction = Formula("2 + x*y");
  problem.exact = Formula("exp(x)*cos(2*y)");
  return problem;
}

TEST(SolveOnShape, GivesTheSameWithEveryPreconditionerOnAnyRanks) {
  const Problem problem = smoothOnPlate();
  const Mesh mesh = bentMesh(problem);
  const Result single = Solver(problem, mesh, alone()).solve();
  for (const char* type : {"Element", "Element Exact", "Two-Level", "Skeleton", "Cluster", "Direct",
                           "Ifpack2 RILUK"}) {
    SolverOptions options;
    options.preconditioner = type;
    const Result spread = Solver(problem, mesh, world(), options).solve();
    EXPECT_TRUE(spread.converged) << type;
    EXPECT_NEAR(spread.field.value(0.5, 0.3), single.field.value(0.5, 0.3), 1e-10) << type;
    EXPECT_NEAR(spread.fluxes.at("rim"), single.fluxes.at("rim"), 1e-8) << type;
    EXPECT_NEAR(spread.errorEstimate.value() / single.errorEstimate.value(), 1, 0.1) << type;
  }
}

TEST(SolveOnShape, RefinesAlikeOnAnyRanks) {
  const Problem problem = constantSourceIn({lShape()}, 1e-4);
  Options options;
  options.mesh.tolerance = 1e-4;
  EXPECT_NEAR(solve(problem, world(), options).field.value(0, 1e-5),
              solve(problem, alone(), options).field.value(0, 1e-5), 1e-9);
}

TEST(SolveOnShape, LeavesRanksIdleInEveryKindOfEquation) {
  Problem plain(1);
  plain.exact = Formula("2 + cos(x)*y^2");
  std::vector<Problem> problems(4, plain);
  problems[0].nonlinearReaction = NonlinearReaction("u^3");
  problems[1].velocity = {{1.0, Formula("x")}};
  problems[2].diffusion = Formula("1 + x*y");
  problems[3].reaction = 1e-6;
  problems[3].boundary.values.fill(BoundaryCondition::neumann());
  for (const Problem& problem : problems) {
    const Result result = solve(problem, world(), onMesh(MeshType::P, 12));
    EXPECT_TRUE(result.converged);
    EXPECT_NEAR(result.field.value(0.5, 0.5), 2 + std::cos(0.5) / 4, 1e-7);
  }
}

TEST(SolveOnShape, HasAllThatARectangleHas) {
  const Problem problem = smoothOnPlate();
  const Result result = solve(problem, world(), onMesh(MeshType::P, 14));
  const ErrorNorms norms = errorNorms(result.field, problem);
  EXPECT_LT(norms.max, 1e-10);
  EXPECT_LT(norms.h2EpsRelative, 1e-8);
  const double x = std::cos(0.5);
  const double y = std::sin(0.5);
  EXPECT_NEAR(result.field.gradient(x, y).y, -2 * std::exp(x) * std::sin(2 * y), 1e-8);
  EXPECT_NEAR(result.field.area(), 7 * M_PI / 36, 1e-14);
  EXPECT_NEAR(result.field.flux("rim"), result.fluxes.at("rim"), 1e-9);
  EXPECT_TRUE(refuses([&] { result.field.value(0.9, 0.9); }, "outside the domain"));
  EXPECT_TRUE(refuses([&] { result.field.flux("rin"); },
                      R"(The domain has "rim", "foot", "back". Did you mean "rim"?)"));

  Options other = onMesh(MeshType::HP, 14);
  EXPECT_LT(errorNorms(result.field.projectedOn(makeMesh(problem, other.mesh)), problem).max, 1e-9);
  other = onMesh(MeshType::P, 10);
  other.mesh.size = 0.3;
  EXPECT_LT(errorNorms(result.field.projectedOn(makeMesh(problem, other.mesh)), problem).max, 1e-8);
}

TEST(SolveOnShape, TakesSeveralRightHandSidesAndAFieldAsTheSource) {
  const Problem problem = disk(0.5);
  Solver solver(problem, makeMesh(problem, onMesh(MeshType::P, 14).mesh), world());
  Data harmonic{Formula("x*y")};
  harmonic.walls["wall"] = harmonic.source;
  const std::vector<Result> results = solver.solveAll({{}, harmonic});
  EXPECT_NEAR(results[0].field.value(0.25, 0), diskValue(0.5, 0.75), 1e-9);
  harmonic.source = results[1].field.asFunction();
  EXPECT_NEAR(solver.solve(harmonic).field.value(0.3, 0.8), 0.24, 1e-9);
}

TEST(SolveOnShape, HasThePapersMethodWhereElementsMeetEdgeToEdge) {
  Options options = onMesh(MeshType::RP, 12);
  options.solver.conforming = true;
  const Field field = solve(disk(1e-3), world(), options).field;
  for (const double x :
       {0.2, 0.45, 0.9, 0.999})  // along a seam, and through a vertex of three patches
    EXPECT_NEAR(field.value(x, 1e-14), field.value(x, -1e-14), 1e-13);
  EXPECT_NEAR(field.value(0.999, 0), diskValue(1e-3, 1e-3), 1e-6);

  options = onMesh(MeshType::P, 12);
  options.solver.functional = Functional::Published;
  EXPECT_NEAR(solve(disk(0.5), world(), options).field.value(0.25, 0), diskValue(0.5, 0.75), 1e-7);
}

TEST(SolveOnShape, RefusesWhatNeedsAnotherMesh) {
  const Problem problem = bentPlate(0.1);
  const auto with = [&](const SolverOptions& options) {
    return [=] { Solver(problem, bentMesh(problem), world(), options); };
  };
  EXPECT_TRUE(refuses(with({Functional::Published}), "edge to edge"));
  EXPECT_TRUE(refuses(with({Functional::Scaled, true}), "edge to edge"));
  EXPECT_TRUE(refuses(with({Functional::Scaled, false, Method::CG, "Tensor"}), "product mesh"));
  EXPECT_TRUE(refuses([&] { Solver(disk(1), bentMesh(problem), world()); }, "another domain"));
}

}  // namespace
}  // namespace Stroma::test
