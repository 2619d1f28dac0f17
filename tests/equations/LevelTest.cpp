// What limits the accuracy where the mesh does not: a level that little holds, and far coordinates.

#include <cmath>

#include "Domains.hpp"
#include "Support.hpp"

namespace Stroma::test {
namespace {

// The flow circles, so the integral of a·u is that of f; and a is too weak for u to vary.
TEST(NearNullSpace, HoldTheLevelInAStirredTank) {
  for (const double a : {1e-4, 1e-8}) {
    Problem problem = disk(1);
    problem.velocity = {{Formula("-10*y"), Formula("10*x")}};
    problem.reaction = a;
    problem.source = Formula("a*(3 + x)", {{"a", a}});
    problem.otherWalls = BoundaryCondition::neumann();
    const Result result = solveTo(problem, 1e-6);
    EXPECT_TRUE(result.converged);
    EXPECT_NEAR(result.field.integral(), 3 * M_PI, 3e-6);
  }
}

TEST(FarCoordinates, CountInTheEstimate) {
  Problem problem(1);
  problem.shape = Shape({Curve::circle("wall", 5e6, 5e6, 0.05)});
  problem.reaction = 0.0;
  problem.source = 1600.0;
  for (const double tolerance : {1e-6, 1e-9}) {
    const Result result = solveTo(problem, tolerance);
    double error = 0;
    for (const double r : {0.0, 0.03, 0.049})
      error = std::max(error, std::abs(result.field.value({5e6, r}, 5e6) - (1 - 400 * r * r)));
    EXPECT_GT(result.errorEstimate.value(), error);
    EXPECT_EQ(result.converged, tolerance == 1e-6);
    EXPECT_TRUE(result.converged || warnsOf(result, "far from the origin"));
  }
}

}  // namespace
}  // namespace Stroma::test
