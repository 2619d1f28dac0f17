// Singular points, which fans resolve.

#include <cmath>

#include "Domains.hpp"
#include "Support.hpp"

namespace Stroma::test {
namespace {

Formula cornerPower() {
  return Formula("(x^2 + y^2)^(1/3)*sin(2/3*(3*pi/4 + atan2(-x - y, y - x)))");
}

Problem laplaceInL() {
  Problem problem = constantSourceIn({lShape()}, 1);
  problem.reaction = problem.source = 0.0;
  problem.otherWalls = BoundaryCondition::dirichlet(cornerPower());
  return problem;
}

void expectCornerPower(const Result& result, double tolerance) {
  EXPECT_TRUE(result.converged);
  const Formula exact = cornerPower();
  for (const double r : {1e-12, 1e-6, 1e-3, 0.1, 0.9}) {
    for (const double angle : {0.1, 1.0, 2.5, 4.5}) {
      const double x = r * std::cos(angle);
      const double y = r * std::sin(angle);
      EXPECT_NEAR(result.field.value(x, y), exact(x, y), tolerance) << r << ' ' << angle;
    }
  }
}

TEST(Fans, ReachSixDigitsOnTheLShapeWithFewUnknowns) {
  const Result result = solveTo(laplaceInL(), 1e-6);
  expectCornerPower(result, 1e-6);
  EXPECT_LE(result.field.mesh().unknowns(), 4000);
}

TEST(Fans, WorkWithOtherPreconditioners) {
  for (const char* const type : {"Cluster", "Element", "Element Exact"}) {
    SCOPED_TRACE(type);
    Options options;
    options.mesh.tolerance = 1e-4;
    options.solver.preconditioner = type;
    expectCornerPower(solve(laplaceInL(), world(), options), 1e-4);
  }
}

// Well within the layer u is harmonic, and so proportional to the angle.
TEST(Fans, ResolveAJumpOfDirichletData) {
  for (const double eps : {1e-2, 1e-6, 1e-10}) {
    const Result result = solveTo(hotWall(eps), 1e-6);
    EXPECT_TRUE(result.converged);
    const double r = 1e-6 * eps;
    for (const double angle : {0.05, 0.5, 1.0, 1.5})
      EXPECT_NEAR(result.field.value(r * std::cos(angle), r * std::sin(angle)), angle / M_PI_2,
                  1e-6);
  }
}

// NAFEMS's hollow cylinder with a heated band. The value is from a Bessel series.
TEST(Fans, ResolveJumpsOfNeumannData) {
  Problem problem =
      constantSourceIn({Curve::points("cold", {0.02, 0, 0.1, 0, 0.1, 0.14, 0.02, 0.14}),
                        Curve::points("upper", {0.02, 0.14, 0.02, 0.1}),
                        Curve::points("hot", {0.02, 0.1, 0.02, 0.04}),
                        Curve::points("lower", {0.02, 0.04, 0.02, 0})},
                       1);
  problem.diffusion = Formula("52*x");
  problem.reaction = problem.source = 0.0;
  problem.otherWalls = BoundaryCondition::neumann();
  problem.walls["cold"] = BoundaryCondition::dirichlet(273.15);
  problem.walls["hot"] = BoundaryCondition::neumann(5e5 / 52);
  const Result result = solveTo(problem, 1e-9);
  EXPECT_TRUE(result.converged);
  EXPECT_NEAR(result.field.value(0.04, 0.04), 332.970514, 1e-6);
}

}  // namespace
}  // namespace Stroma::test
