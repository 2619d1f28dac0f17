// Coefficients that vary or jump, periodic sides, and problems that only a zero mean makes regular.

#include <cmath>

#include "Domains.hpp"
#include "Support.hpp"

namespace Stroma::test {
namespace {

TEST(TwoSlabs, HaveALayerOnEachSideOfTheirInterface) {
  // f = 1 on the left and 0 on the right. Equal fluxes give the interface the value √ν/(√ν + √ν′).
  for (const auto& [left, right] : {std::pair{1e-4, 1e-6}, {1e-4, 1e-16}, {1e-16, 1e-4}}) {
    SCOPED_TRACE(left / right);
    Problem problem;
    problem.diffusion = Formula("x < 0.5 ? left : right", {{"left", left}, {"right", right}});
    problem.source = Formula("x < 0.5");
    problem.boundary.values.fill(BoundaryCondition::neumann());
    const Result result = solveTo(problem, 1e-7);
    EXPECT_TRUE(result.converged);
    const double middle = 1 / (1 + std::sqrt(right / left));
    for (double depth = 0.01; depth < 30; depth *= 2) {
      EXPECT_NEAR(result.field.value({0.5, -depth * std::sqrt(left)}, 0.3),
                  1 - (1 - middle) * std::exp(-depth), 1e-7);
      EXPECT_NEAR(result.field.value({0.5, depth * std::sqrt(right)}, 0.3),
                  middle * std::exp(-depth), 1e-7);
    }
  }
}

TEST(TwoSlabs, MeetAColdWallTogether) {
  Problem problem;
  problem.diffusion = Formula("x < 0.5 ? 1e-4 : 1e-16");
  problem.source = 1.0;
  const Result result = solveTo(problem, 1e-7);
  EXPECT_TRUE(result.converged);
  EXPECT_NEAR(result.field.value(0.25, 1e-2), 1 - std::exp(-1), 1e-7);
  EXPECT_NEAR(result.field.value(0.75, 1e-8), 1 - std::exp(-1), 1e-7);
}

TEST(Inclusion, InAUniformGradientIsADipole) {
  for (const double inner : {1e-12, 0.1, 1e12}) {
    SCOPED_TRACE(inner);
    Problem problem = constantSourceIn({Curve::polygon("wall", {-2, -2, 2, -2, 2, 2, -2, 2}),
                                        Curve::circle("core", 0, 0, 1).asRegion()},
                                       1);
    problem.reaction = problem.source = 0.0;
    problem.regions["core"].diffusion = inner;
    problem.exact = Formula("x*(1 + (1 - k)/(1 + k)/max(1, x^2 + y^2))", {{"k", inner}});
    const Result result = solveTo(problem, 1e-7);
    EXPECT_TRUE(result.converged);
    EXPECT_LT(maxError(result, problem), 2e-7);
    EXPECT_NEAR(result.field.area("core"), M_PI, 1e-12);
  }
}

TEST(Conductor, TakesItsLevelFromWhatLeavesThroughAnInsulator) {
  for (const double poor : {1e-3, 1e-6, 1e-12}) {
    SCOPED_TRACE(poor);
    Problem slabs;
    slabs.diffusion = Formula("x > 0.25 && x < 0.5 ? poor : 1", {{"poor", poor}});
    slabs.reaction = 0.0;
    slabs.source = 1.0;
    slabs.boundary.values.fill(BoundaryCondition::neumann());
    slabs.boundary[Side::Right] = BoundaryCondition::dirichlet();
    const Result result = solveTo(slabs, 1e-7);
    EXPECT_TRUE(result.converged);
    EXPECT_NEAR(result.field.value(0, 0.5) / (0.40625 + 0.09375 / poor), 1, 1e-7);

    Problem rings = constantSourceIn(
        {Curve::circle("wall", 0, 0, 1), Curve::circle("coat", 0, 0, 0.5).asRegion(),
         Curve::circle("core", 0, 0, 0.25).asRegion()},
        1);
    rings.reaction = 0.0;
    rings.source = 4.0;
    rings.regions["coat"].diffusion = std::sqrt(poor);
    rings.regions["core"].diffusion = 1 / std::sqrt(poor);
    EXPECT_NEAR(solveTo(rings, 1e-7).field.value(0, 0) /
                    (0.75 + 0.1875 / std::sqrt(poor) + 0.0625 * std::sqrt(poor)),
                1, 1e-7);
  }
}

TEST(Kellogg, IsRightUpToItsCentre) {
  Problem problem;
  problem.domain = {-1, 1, -1, 1};
  problem.diffusion = Formula("(x > 0) == (y > 0) ? 161.4476387975881 : 1");
  problem.reaction = problem.source = 0.0;
  const Formula exact(
      "hypot(x, y)^0.1*(y > 0 ? (x > 0 ? cos(0.1*(pi/2 - s))*cos(0.1*(atan2(y, x) - pi/4))"
      " : cos(0.1*pi/4)*cos(0.1*(atan2(y, x) - pi + s)))"
      " : (x < 0 ? cos(0.1*s)*cos(0.1*(atan2(abs(y), -x) - pi/4))"
      " : cos(0.1*pi/4)*cos(0.1*(atan2(y, x) + pi/2 - s))))",
      {{"s", -14.92256510455152}});
  problem.boundary.values.fill(BoundaryCondition::dirichlet(exact));
  const Result result = solveTo(problem, 1e-6);
  EXPECT_TRUE(result.converged);
  const double size = std::abs(exact(1, 1));
  for (double angle = 0.1; angle < 6.3; angle += 0.4) {
    for (const double r : {1e-30, 1e-9, 0.1, 0.5, 1.0}) {
      const double x = r * std::cos(angle);
      const double y = r * std::sin(angle);
      EXPECT_NEAR(result.field.value(x, y) / size, exact(x, y) / size, 1e-6);
    }
  }
}

TEST(Diffusion, AsAConstantIsEpsilonSquared) {
  Problem problem;
  problem.diffusion = 1e-12;
  problem.source = 1.0;
  EXPECT_NEAR(solveTo(problem, 1e-8).field.value(1e-6, 1e-6), 0.44676049824655, 1e-8);
  EXPECT_TRUE(refuses([] { solveTo(Problem(), 1e-3); }, "Diffusion"));
  problem.diffusion = Formula("x - 0.3");
  EXPECT_TRUE(refuses([&] { solveTo(problem, 1e-3); }, "it must be positive"));
}

TEST(Periodic, SidesAreJoined) {
  // A source that is not periodic jumps at the seam, where two layers of half its height meet.
  const double eps = 1e-5;
  Problem problem(eps);
  problem.periodic = {{true, true}};
  problem.source = Formula("x + sin(2*pi*y)");
  const Result result = solveTo(problem, 1e-7);
  EXPECT_TRUE(result.converged);
  const double wave = 1 / (1 + 4 * M_PI * M_PI * eps * eps);
  EXPECT_NEAR(result.field.value(eps, 0.25), wave + eps + std::exp(-1) / 2, 2e-7);
  EXPECT_NEAR(eps * result.flux[Side::Left], 0.5 - eps, 1e-5);
  EXPECT_NEAR(eps * result.flux[Side::Right], eps - 0.5, 1e-5);
  problem.boundary[Side::Top] = BoundaryCondition::neumann();
  EXPECT_TRUE(refuses([&] { solveTo(problem, 1e-3); }, "periodic"));
}

TEST(ZeroMean, IsChosenIfTheDataBalance) {
  for (const bool isPeriodic : {false, true}) {
    Problem problem(1);
    problem.reaction = 0.0;
    problem.periodic = {{isPeriodic, isPeriodic}};
    if (!isPeriodic) problem.boundary.values.fill(BoundaryCondition::neumann());
    problem.exact =
        Formula(isPeriodic ? "sin(2*pi*x)*exp(cos(2*pi*y))" : "exp(x + y) - (exp(1) - 1)^2");
    for (const Options& options : {Options(), onMesh(MeshType::P, 14, 3)}) {
      const Result result = solve(problem, world(), options);
      EXPECT_TRUE(result.converged);
      EXPECT_LT(maxError(result, problem), 3e-6);
    }
    problem.exact.reset();
    problem.source = Formula("x - 0.499");
    EXPECT_TRUE(refuses([&] { solveTo(problem, 1e-3); }, "is 0.001,"));
  }
}

TEST(Diffusion, MayNearlyVanishAtAWall) {
  Problem problem;
  problem.diffusion = Formula("x + 1e-4");
  problem.reaction = 0.0;
  problem.boundary[Side::Right] = BoundaryCondition::dirichlet(1.0);
  problem.boundary[Side::Bottom] = problem.boundary[Side::Top] = BoundaryCondition::neumann();
  const Result result = solveTo(problem, 1e-6);
  EXPECT_TRUE(result.converged);
  for (const double x : {1e-5, 1e-3, 0.4})
    EXPECT_NEAR(result.field.value(x, 0.3), std::log1p(1e4 * x) / std::log1p(1e4), 1e-6);
}

// The box is too wide to be searched for, and lies between the nodes of the first mesh.
TEST(Reaction, IsFoundBetweenTheNodesOfAMappedElement) {
  Problem problem(1);
  problem.reaction = Formula("abs(x - 0.37) < 0.035 && abs(y - 0.55) < 0.035 ? 200 : 0");
  problem.otherWalls = BoundaryCondition::dirichlet(1.0);
  problem.boundary.values.fill(problem.otherWalls);
  const double onProductMesh = solveTo(problem, 1e-3).field.value(0.37, 0.55);
  ASSERT_LT(onProductMesh, 0.8);

  problem.boundary = {};
  problem.shape = Shape({Curve::polygon("wall", {0, 0, 1, 0, 1, 1, 0, 1})});
  const Result result = solveTo(problem, 2e-2);
  EXPECT_TRUE(result.converged);
  EXPECT_NEAR(result.field.value(0.37, 0.55), onProductMesh, 2e-2);
}

}  // namespace
}  // namespace Stroma::test
