// Public problems with a nonlinear reaction, each with only a tolerance and no guess.

#include <fmt/format.h>

#include <cmath>

#include "Domains.hpp"
#include "Support.hpp"

namespace Stroma::test {
namespace {

/// u is given on the left of the unit square, and the other sides are insulated.
Problem besideWall(double eps, const std::string& reaction, double value) {
  Problem problem(eps);
  problem.reaction = 0.0;
  problem.nonlinearReaction = NonlinearReaction(reaction);
  problem.boundary.values.fill(BoundaryCondition::neumann());
  problem.boundary[Side::Left] = BoundaryCondition::dirichlet(value);
  return problem;
}

/// With the right side at its exact value; and then all sides, from the exact solution.
void expectProfile(double eps, const std::string& reaction, const Formula& exact) {
  const double height = exact(0, 0);
  Problem problem = besideWall(eps, reaction, height);
  problem.boundary[Side::Right] = BoundaryCondition::dirichlet(exact(1, 0));
  for (const bool isDerived : {false, true}) {
    SCOPED_TRACE(fmt::format("eps {}, height {}, derived {}", eps, height, isDerived));
    if (isDerived) {
      problem.boundary = {};
      problem.exact = exact;
    }
    const Result result = solveTo(problem, 1e-7);
    EXPECT_TRUE(result.converged);
    EXPECT_GT(result.newtonSteps, 1);
    for (double x = 1e-4 * eps; x < 1; x *= 1.7)
      EXPECT_NEAR(result.field.value(x, 0.4) / height, exact(x, 0) / height,
                  std::min(1e-7, 3 * result.errorEstimate.value()));
  }
}

TEST(Newton, DoesNotTrustTheStepOfAnUnfinishedSolve) {
  Options options = onMesh(MeshType::RP, 8);
  options.solver.preconditioner = "Element";
  options.solver.maximumIterations = 1;
  const Result result = solve(besideWall(1e-2, "sinh(u)", 1), world(), options);
  EXPECT_FALSE(result.converged);
  ASSERT_FALSE(result.warnings.empty());
  EXPECT_NE(result.warnings[0].find("Maximum Iterations = 1"), std::string::npos);
}

// u is linear on both sides of the band and a sum of exponentials in it.
TEST(NonlinearReaction, IsFoundInANarrowBand) {
  for (const double width : {0.04, 1e-5}) {
    Problem problem = besideWall(1, "0", 1);
    problem.nonlinearReaction = NonlinearReaction("abs(x - 0.37) < w/2 ? u/w : 0", {{"w", width}});
    const double k = 1 / std::sqrt(width);
    const Result result = solveTo(problem, 1e-7);
    EXPECT_TRUE(result.converged);
    EXPECT_NEAR(result.field.value(1, 0.5),
                1 / (std::cosh(k * width) + (0.37 - width / 2) * k * std::sinh(k * width)), 1e-7);
  }
}

// Outside the spot u = 1 + c·ln r, and its sink is so weak that u is nearly level in it.
TEST(NonlinearReaction, IsFoundInANarrowSpot) {
  Problem problem(1);
  problem.shape = Shape({Curve::circle("wall", 0, 0, 1)});
  problem.otherWalls = BoundaryCondition::dirichlet(1.0);
  problem.reaction = 0.0;
  problem.nonlinearReaction =
      NonlinearReaction("0.01*u^2*exp(-((x - 0.3)^2 + y^2)/1e-6)/(pi*1e-6)");
  const Result result = solveTo(problem, 1e-5);
  EXPECT_TRUE(result.converged);
  // At the centre, Green's function of the spot is −ln 0.3 / 2π. The sink is 2 % below 0.01.
  EXPECT_NEAR(result.field.value(0, 0), 1 + 0.01 * std::log(0.3) / (2 * M_PI), 6e-5);
}

// A stiff penalty holds u at 1/2, and u = 1/2 − 4(x − √⅛)² before it gets there.
TEST(NonlinearReaction, MeetsItsToleranceAtAKinkOrSaysSo) {
  Problem problem = besideWall(1, "1e8*max(u - 0.5, 0)", 0);
  problem.boundary[Side::Right] = BoundaryCondition::dirichlet(0.0);
  problem.source = 8.0;
  for (const double tolerance : {2.5e-2, 1e-2}) {
    const Result result = solveTo(problem, tolerance);
    const double exact = 0.5 - 4 * std::pow(0.275 - std::sqrt(0.125), 2);
    const double error = std::abs(result.field.value(0.275, 0) - exact) / 0.5;
    EXPECT_TRUE(!result.converged || error < tolerance) << error;
    EXPECT_GT(result.errorEstimate.value(), error / 3);
  }
}

TEST(GouyChapman, MatchesItsClosedForm) {
  for (const double eps : {1e-1, 1e-4, 1e-8}) {
    for (const double psi : {1.0, 5.0, 12.0})
      expectProfile(eps, "sinh(u)",
                    Formula("4*atanh(tanh(psi/4)*exp(-x/eps))", {{"psi", psi}, {"eps", eps}}));
  }
}

TEST(GouyChapman, FindsThePotentialOfACharge) {
  for (const double psi : {2.0, 10.0, 20.0}) {
    Problem problem = besideWall(1e-2, "sinh(u)", 0);
    problem.boundary[Side::Left] = BoundaryCondition::neumann(200 * std::sinh(psi / 2));
    const Result result = solveTo(problem, 1e-6);
    EXPECT_TRUE(result.converged);
    EXPECT_NEAR(result.field.value(0, 0.5) / psi, 1, 1e-6);
  }
}

TEST(SecondOrderPellet, MatchesItsSlowDecay) {
  for (const double eps : {1e-1, 1e-4, 1e-8})
    expectProfile(eps, "u^2", Formula("(1 + x/(sqrt(6)*eps))^-2", {{"eps", eps}}));
}

TEST(Monod, MatchesItsFirstIntegral) {
  for (const double eps : {1e-2, 1e-4, 1e-8}) {
    const Result result = solveTo(besideWall(eps, "u/(0.1 + u)", 1), 1e-7);
    EXPECT_TRUE(result.converged);
    EXPECT_NEAR(eps * result.flux[Side::Left], std::sqrt(2 * (1 - 0.1 * std::log(11.0))), 1e-7);
  }
}

TEST(Liouville, MatchesItsClosedFormOnTheDisk) {
  for (const double c : {0.1, 0.5, 0.9}) {
    Problem problem = disk(1);
    problem.reaction = problem.source = 0.0;
    const auto g = [](double u, double, double) { return std::exp(u); };
    problem.nonlinearReaction = NonlinearReaction(g, g);
    problem.exact = Formula("ln(8*c/(1 - c*(x^2 + y^2))^2)", {{"c", c}});
    const Result result = solveTo(problem, 1e-7);
    EXPECT_TRUE(result.converged);
    EXPECT_LT(maxError(result, problem),
              1e-7 * std::max(std::abs(problem.exact->u(1, 0)), std::abs(problem.exact->u(0, 0))));
  }
}

TEST(DeadCore, IsFoundThoughTheRootHasNoSlope) {
  const Result result = solveTo(besideWall(1, "48*sqrt(max(u, 0))", 1), 1e-4);
  EXPECT_TRUE(result.converged);
  for (const double x : {0.1, 0.25, 0.45, 0.7})
    EXPECT_NEAR(result.field.value(x, 0.5), std::pow(std::max(1 - 2 * x, 0.0), 4), 1e-4);
}

TEST(Newton, ShortensAStepThatOverflowsOrCrossesAPole) {
  Problem steep = besideWall(1e-3, "expm1(300*u)", 0);
  steep.source = 1e6;
  steep.initialGuess = 0.0;
  EXPECT_NEAR(solveTo(steep, 1e-6).field.value(0.5, 0.5), std::log1p(1e6) / 300, 1e-7);

  Problem monod = besideWall(1e-3, "u/(0.1 + u)", 1);
  monod.initialGuess = 1.0;
  const Result result = solveTo(monod, 1e-6);
  EXPECT_TRUE(result.converged);
  EXPECT_NEAR(result.field.value(0.5, 0.5), 0, 1e-6);
}

TEST(Newton, SaysWhereItFailsOrTheReactionFalls) {
  Problem bratu = besideWall(1, "-0.1*exp(u)", 0);
  const Result falling = solveTo(bratu, 1e-6);
  EXPECT_FALSE(falling.converged);
  EXPECT_TRUE(warnsOf(falling, "a + dg/du is negative"));

  // No u has tanh u = 2.
  Problem hopeless = besideWall(1e-3, "tanh(u)", 0);
  hopeless.boundary[Side::Left] = BoundaryCondition::neumann();
  hopeless.source = 2.0;
  const Result lost = solveTo(hopeless, 1e-6);
  EXPECT_FALSE(lost.converged);
  EXPECT_TRUE(warnsOf(lost, "largest near"));

  EXPECT_TRUE(refuses([] { solveTo(besideWall(1, "log(u)", 1), 1e-6); }, "Initial Guess"));
}

}  // namespace
}  // namespace Stroma::test
