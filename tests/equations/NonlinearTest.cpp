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

// u = (1 − 2x)^n for n = 2/(1 − p), and 0 beyond.
TEST(DeadCore, IsFoundForAnyOrderWithNoGuess) {
  for (const double p : {0.1, 0.5, 0.8}) {
    for (const char* form : {"{}*u^{}", "{}*max(u, 0)^{}"}) {
      const double n = 2 / (1 - p);
      const std::string g = fmt::format(fmt::runtime(form), 4 * n * (n - 1), p);
      const Result result = solveTo(besideWall(1, g, 1), 1e-4);
      EXPECT_TRUE(result.converged) << g;
      for (double x = 0.05; x < 0.8; x += 0.01)
        EXPECT_NEAR(result.field.value(x, 0.5), std::pow(std::max(1 - 2 * x, 0.0), n), 1e-4) << g;
    }
  }
}

Problem onDisk(const std::string& reaction, double value) {
  Problem problem = disk(1);
  problem.reaction = problem.source = 0.0;
  problem.nonlinearReaction = NonlinearReaction(reaction);
  problem.otherWalls = BoundaryCondition::dirichlet(value);
  return problem;
}

// The values here and below are by shooting on the radial equation.
TEST(DeadCore, IsFoundInARoundPellet) {
  const Result result = solveTo(onDisk("100*sqrt(u)", 1), 1e-4);
  EXPECT_TRUE(result.converged);
  EXPECT_NEAR(result.field.value(0.3, 0.55), 0, 1e-4);
  EXPECT_NEAR(result.field.value(0.9, 0), 0.2756556, 1e-4);
}

TEST(NearNullSpace, HoldAMetalThatFloatsInAnElectrolyte) {
  for (const double contrast : {1e8, 1e12}) {
    Problem problem = onDisk("sinh(u)", 2);
    problem.shape =
        Shape({Curve::circle("wall", 0, 0, 2), Curve::circle("metal", 0, 0, 1).asRegion()});
    problem.regions["metal"] = {contrast, {}, {}, NonlinearReaction()};
    const Result result = solveTo(problem, 1e-6);
    EXPECT_TRUE(result.converged);
    EXPECT_NEAR(result.field.value(0, 0), 1.2423834, 1e-6);
  }
}

// h²·g(u) = 2hs, as the gap is too narrow for u to vary.
TEST(NearNullSpace, TakeTheLevelOfANarrowGapFromItsBalance) {
  for (const double h : {1e-4, 1e-6, 1e-8}) {
    for (const auto& [g, level] :
         {std::pair{"sinh(u)", std::asinh(2.0)}, {"u^3", std::cbrt(2.0)}}) {
      for (const Function& guess : {Function(), Function(1.0)}) {
        Problem problem = besideWall(1, g, 0);
        problem.domain = {0, h, 0, h};
        problem.boundary[Side::Left] = problem.boundary[Side::Right] =
            BoundaryCondition::neumann(h);
        problem.initialGuess = guess;
        const Result result = solveTo(problem, 1e-6);
        EXPECT_TRUE(result.converged) << h << g;
        EXPECT_NEAR(result.field.value(h / 2, h / 2), level, 1e-6) << h << g;
      }
    }
  }
}

TEST(ThinStrip, HasTheSolutionOfItsLine) {
  for (const double width : {1e-3, 1e-5, 1e-7}) {
    Problem problem = besideWall(1, "6*u^2", 1);
    problem.domain.y1 = width;
    problem.boundary[Side::Right] = BoundaryCondition::dirichlet(0.25);
    for (const double tolerance : {1e-3, 1e-8}) {
      const Result result = solveTo(problem, tolerance);
      EXPECT_TRUE(result.converged) << width;
      EXPECT_NEAR(result.field.value(0.5, width / 2), 4.0 / 9, tolerance) << width;
    }
  }
}

// The value is from the first integral of the equation across the layers.
TEST(Newton, GoesOnFromAMeshThatIsTooCoarseForIt) {
  Problem mos = besideWall(1, "0", 0);
  mos.domain = {0, 5e-6, 0, 10.1e-6};
  mos.diffusion = Formula("8.854e-12*(y < 10e-6 ? 11.7 : 3.9)");
  mos.nonlinearReaction = NonlinearReaction(
      "y < 10e-6 ? 1.6e-19*(1e11*exp(u/0.026) - 1e21*exp(-u/0.026) + 1e21 - 1e11) : 0");
  mos.boundary = {{BoundaryCondition::neumann(),
                   BoundaryCondition::neumann(),
                   {},
                   BoundaryCondition::dirichlet(5.0)}};
  for (const double tolerance : {1e-2, 1e-3, 1e-5}) {
    const Result result = solveTo(mos, tolerance);
    EXPECT_TRUE(result.converged);
    EXPECT_NEAR(result.field.value(2.2e-6, 9.79518412e-6), 0.44692, 5 * tolerance);
  }
}

// u(0) = 2 ln(1 + b), where λ(1 + b)² = 8b. There is no solution beyond λ = 2.
TEST(FallingReaction, IgnitesOnlyPastTheFold) {
  for (const double lambda : {0.1, 1.0, 1.9, 1.999}) {
    const Result result = solveTo(onDisk(fmt::format("-{}*exp(u)", lambda), 0), 1e-7);
    const double c = 4 / lambda - 1;
    const double exact = 2 * std::log1p(c - std::sqrt(c * c - 1));
    EXPECT_TRUE(result.converged) << lambda;
    EXPECT_TRUE(warnsOf(result, "others may exist"));
    EXPECT_NEAR(result.field.value(0, 0) / exact, 1,
                std::min(1e-7, 3 * result.errorEstimate.value() + 1e-12));
  }
  for (const double lambda : {2.001, 3.0}) {
    const Result result = solveTo(onDisk(fmt::format("-{}*exp(u)", lambda), 0), 1e-4);
    EXPECT_FALSE(result.converged) << lambda;
    EXPECT_TRUE(warnsOf(result, "no solution was found")) << lambda;
  }
}

TEST(FallingReaction, HasAllenAndCahnsWallLayer) {
  for (const double eps : {1e-2, 1e-6}) {
    const Result result = solveTo(besideWall(eps, "u^3 - u", 0), 1e-7);
    EXPECT_TRUE(result.converged);
    EXPECT_TRUE(warnsOf(result, "others may exist"));
    for (double x = 0.01 * eps; x < 1; x *= 1.5)
      EXPECT_NEAR(result.field.value(x, 0.5), std::tanh(x / (M_SQRT2 * eps)), 1e-7);
  }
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

TEST(Newton, SaysWhereItFails) {
  // The guess solves the equation, but the least disturbance would grow.
  Problem balanced = besideWall(0.1, "u^3 - u", 0);
  balanced.initialGuess = 0.0;
  const Result unstable = solveTo(balanced, 1e-6);
  EXPECT_FALSE(unstable.converged);
  EXPECT_TRUE(warnsOf(unstable, "unstable"));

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
