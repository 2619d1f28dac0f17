#include <fmt/format.h>

#include <cmath>
#include <random>

#include "Domains.hpp"
#include "Reference.hpp"
#include "Support.hpp"

namespace Stroma::test {
namespace {

/// Positions in (0, 1) from deep inside a layer to the middle, next to both ends.
std::vector<double> positions(double epsilon, double nearest) {
  std::vector<double> all{0.3, 0.5};
  for (double depth = nearest * epsilon; depth < std::min(0.5, 30 * epsilon); depth *= 3.1) {
    all.insert(all.end(), {depth, 1 - depth});
  }
  return all;
}

/// The largest error and the largest |u| on such a grid.
std::pair<double, double> compare(const Field& field, const std::vector<double>& grid,
                                  const std::function<double(double, double)>& u) {
  double error = 0;
  double size = 0;
  for (const double x : grid) {
    for (const double y : grid) {
      const double exact = u(x, y);
      error = std::max(error, std::abs(field.value(x, y) - exact));
      size = std::max(size, std::abs(exact));
    }
  }
  return {error, size};
}

double relativeError(const Result& result, const Problem& problem) {
  std::vector<Point> points;
  for (const Interval& x : result.field.mesh()[Axis::X]) {
    for (const Interval& y : result.field.mesh()[Axis::Y]) {
      for (int i = 0; i < 81; ++i)
        points.push_back({x.at(i % 9 / 4.0 - 1), y.at(std::floor(i / 9.0) / 4 - 1)});
    }
  }
  double size = 0;
  for (const Point& point : points)
    size = std::max(size, std::abs(problem.exact->u(point.x, point.y)));
  return maxError(result, problem) / size;
}

void expectMet(const Result& result, double error, double tolerance) {
  EXPECT_TRUE(result.converged);
  EXPECT_LT(error, tolerance);
  EXPECT_GE(result.errorEstimate, error / 3);
}

template <class Check>
void forEachTarget(std::initializer_list<double> tolerances, Check check) {
  for (const double eps : {1.0, 1e-1, 1e-2, 1e-3, 1e-6, 1e-10}) {
    for (const double tolerance : tolerances) {
      SCOPED_TRACE(fmt::format("eps {}, tolerance {}", eps, tolerance));
      check(eps, tolerance);
    }
  }
}

TEST(Reference, AgreesWithTabulatedValues) {
  EXPECT_NEAR(hotWallValue(1e-6, 3e-6, 0.5e-6), 0.012516840871945, 1e-14);
  EXPECT_NEAR(constantSourceValue(1e-6, 1e-7, 1e-7), 0.017776989290444, 1e-14);
  EXPECT_NEAR(constantSourceValue(0.1, 0.5, 0.5), 0.97470553764803, 1e-14);
}

TEST(AutomaticMesh, MeetsItsToleranceOnManufacturedProblems) {
  for (const std::string name : {"four_layers", "two_layers", "variable_reaction", "peak"}) {
    SCOPED_TRACE(name);
    forEachTarget({1e-4, 1e-6, 1e-9}, [&](double eps, double tolerance) {
      const Problem problem = shippedDeck(name, {fmt::format("Problem/Epsilon={}", eps)}).problem();
      const Result result = solveTo(problem, tolerance);
      expectMet(result, relativeError(result, problem), tolerance);
    });
  }
}

TEST(AutomaticMesh, MeetsItsToleranceAtSingularCorners) {
  forEachTarget({1e-4, 1e-6, 1e-9}, [](double eps, double tolerance) {
    const Result result = solveTo(constantSource(eps), tolerance);
    const auto [error, size] = compare(result.field, positions(eps, 1e-4), [=](double x, double y) {
      return constantSourceValue(eps, x, y);
    });
    expectMet(result, error / size, tolerance);
  });
}

TEST(AutomaticMesh, MeetsItsToleranceAwayFromJumps) {
  forEachTarget({1e-4, 1e-6}, [](double eps, double tolerance) {
    const Result result = solveTo(hotWall(eps), tolerance);
    const auto exact = [=](double x, double y) { return hotWallValue(eps, x, std::min(y, 1 - y)); };
    expectMet(result, compare(result.field, positions(eps, 0.01), exact).first, tolerance);
    EXPECT_TRUE(warnsOf(result, "jump at (0, 0), (0, 1)"));
  });
}

TEST(AutomaticMesh, PutsNeedlesOnlyWhereThereAreLayers) {
  const Mesh mesh = solve(shippedDeck("two_layers").problem(), world()).field.mesh();
  for (const Axis axis : allAxes) {
    EXPECT_LT(mesh[axis].front().width, 1e-4);
    EXPECT_GT(mesh[axis].back().width, 0.1);
  }
}

// From the Galerkin guess, Tensor has less than a quarter of its work left.
TEST(AutomaticMesh, TakesFewIterationsOnARectangle) {
  const Result guessed = solved("plate.yaml", 1e-6);
  EXPECT_LT(4 * guessed.iterations,
            solved("plate.yaml", 1e-6, {"Solver/Preconditioner=Tensor"}).iterations);
}

TEST(AutomaticMesh, ResolvesTheLayerAtAJumpOfTheSource) {
  for (const double eps : {1e-2, 1e-8}) {
    Problem problem(eps);
    problem.source = Formula("x < 0.3 ? 1 : 0");
    problem.boundary.values.fill(BoundaryCondition::neumann());
    const Result result = solveTo(problem, 1e-8);
    EXPECT_TRUE(result.converged);
    EXPECT_NEAR(result.field.value({0.3, eps}, 0.4), std::exp(-1) / 2, 1e-8);
  }
}

TEST(AutomaticMesh, FindsAStripHoweverItIsWritten) {
  const double eps = 1e-8;
  for (const char* strip :
       {"x > 0.4 && x < 0.6", "abs(x - 0.5) < 0.1", "floor(5*x) == 2", "5*x < 3 ? x > 0.4 : 0"}) {
    Problem problem(eps);
    problem.source = Formula(strip);
    problem.boundary.values.fill(BoundaryCondition::neumann());
    const Result result = solveTo(problem, 1e-6);
    EXPECT_TRUE(result.converged) << strip;
    EXPECT_NEAR(result.field.value({0.6, eps}, 0.4), std::exp(-1) / 2, 1e-6) << strip;
  }
}

TEST(AutomaticMesh, FindsANarrowPeakAndAFrontAwayFromItsFirstNodes) {
  for (const char* u : {"1 + exp(-((x-0.37)^2 + (y-0.61)^2)/1e-5)", "1 + tanh((x-0.37)/1e-5)"}) {
    const Problem problem = manufactured(1e-5, u);
    const Result result = solveTo(problem, 1e-4);
    SCOPED_TRACE(u);
    expectMet(result, relativeError(result, problem), 1e-4);
  }
}

TEST(AutomaticMesh, SolvesAcrossAJumpOfTheReactionToZero) {
  // u is a parabola on the left and 1 + exp(−(x − ½)/ε)/2ε on the right.
  const double eps = 1e-3;
  Problem problem = constantSource(eps);
  problem.reaction = Formula("x < 0.5 ? 0 : 1");
  problem.boundary.values.fill(BoundaryCondition::neumann());
  const double peak = 0.125 / (eps * eps) + 0.5 / eps + 1;
  const Result result = solveTo(problem, 1e-6);
  expectMet(result, std::abs(result.field.value(0, 0.5) / peak - 1), 1e-6);

  problem.epsilon = 1e-6;
  EXPECT_GT(solve(problem, world(), onMesh(MeshType::P, 16, 2)).errorEstimate, 0.4);
}

TEST(AutomaticMesh, TellsARoughInteriorFromALayer) {
  // Away from the walls u is f/a up to terms in ε².
  Problem problem = constantSource(1e-6);
  problem.reaction = Formula("1 + 99*x*y");
  const Result result = solveTo(problem, 1e-5);
  expectMet(result, std::abs(result.field.value(0.01, 0.9) - 1 / (1 + 99 * 0.009)), 1e-5);
}

TEST(AutomaticMesh, MeetsItsToleranceWithASteepRobinCoefficient) {
  for (const double eps : {1.0, 1e-6}) {
    Problem problem = manufactured(eps, "cos(x + y) + (2 + sin(3*x))*exp(-(1-y)/eps)");
    problem.boundary[Side::Top] =
        BoundaryCondition::robin(Formula("50*(1 + tanh(20*x - 10))/eps", {{"eps", eps}}));
    const Result result = solveTo(problem, 1e-8);
    expectMet(result, relativeError(result, problem), 1e-8);
  }
}

TEST(AutomaticMesh, OwnsUpToTheErrorAtAJumpOfTheRobinCoefficient) {
  const auto solveWith = [](const std::string& alpha, double tolerance) {
    Problem problem = constantSource(1);
    problem.boundary[Side::Top] = BoundaryCondition::robin(Formula(alpha));
    Options options;
    options.solver.preconditioner = "Tensor";  // which holds it to a product mesh
    options.mesh.tolerance = tolerance;
    options.mesh.breakpoints[Axis::X] = {0, 0.5, 1};
    return solve(problem, world(), options);
  };
  // Smoothing the step over 1e-3 moves u by the square of that, away from it.
  const Result smooth = solveWith("2.5*(1 + tanh((x - 0.5)/1e-3))", 1e-5);
  ASSERT_TRUE(smooth.converged);
  const Result result = solveWith("x < 0.5 ? 0 : 5", 1e-3);
  EXPECT_FALSE(result.converged);
  EXPECT_TRUE(warnsOf(result, "Robin Coefficient jumps at (0.5, 1)"));
  EXPECT_GT(result.errorEstimate,
            std::abs(result.field.value(0.4, 0.9) / smooth.field.value(0.4, 0.9) - 1));
}

TEST(AutomaticMesh, DoesNotTrustAFieldWhoseFluxesDoNotBalance) {
  Problem problem(1);
  problem.reaction = 0.0;
  problem.boundary.values.fill(BoundaryCondition::neumann());
  const Formula alpha("500*(1 - tanh((x - 0.5)/1e-5))");
  problem.boundary[Side::Bottom] = BoundaryCondition::robin(alpha, alpha);
  problem.boundary[Side::Top] = BoundaryCondition::robin(alpha);
  Options options;
  options.mesh.tolerance = 1e-2;
  options.mesh.maximumUnknowns = 30000;
  const Result free = solve(problem, world(), options);
  EXPECT_TRUE(free.converged);
  EXPECT_NEAR(free.field.value(1, 0), 0.629411, 1e-2);

  // Tensor holds it to a product mesh, which cannot succeed.
  options.solver.preconditioner = "Tensor";
  options.mesh.breakpoints[Axis::X] = {0, 0.5, 1};
  const Result held = solve(problem, world(), options);
  EXPECT_FALSE(held.converged);
  EXPECT_GT(held.errorEstimate.value(), std::abs(held.field.value(1, 0) - 0.629411));
}

TEST(AutomaticMesh, FindsTheLevelOfANearlySingularProblem) {
  // With f = 1 and insulated sides, u is (∫a + ∮α)⁻¹ plus a part of order 1.
  Problem reacting = constantSource(1);
  reacting.boundary.values.fill(BoundaryCondition::neumann());
  Problem cooled = reacting;
  reacting.reaction = Formula("1e-5*exp(-200*(y - 0.5)^2)");
  cooled.reaction = 0.0;
  cooled.boundary[Side::Right] = BoundaryCondition::robin(Formula("1e-5*(1 + tanh(50*y - 25))"));
  for (const auto& [problem, sink] :
       {std::pair{reacting, 1e-5 * std::sqrt(M_PI / 200)}, {cooled, 1e-5}}) {
    const Result result = solveTo(problem, 1e-4);
    EXPECT_TRUE(result.converged);
    EXPECT_NEAR(result.field.integral() * sink, 1, 1e-4);
  }

  cooled.boundary[Side::Right].coefficient = Formula("y < 0.5 ? 0 : 1e-6");
  const Result stepped = solveTo(cooled, 1e-4);
  EXPECT_TRUE(stepped.converged);
  EXPECT_NEAR(stepped.field.integral() * 5e-7, 1, 1e-4);
}

TEST(AutomaticMesh, SaysWhatItReachedWhenItMustGiveUp) {
  Options options;
  options.mesh.tolerance = 1e-9;
  options.mesh.maximumUnknowns = 3000;
  const Result cramped = solve(constantSource(1e-6), world(), options);
  EXPECT_FALSE(cramped.converged);
  EXPECT_TRUE(warnsOf(cramped, "Mesh/Maximum Unknowns"));

  const Result rounded = solveTo(fourLayers(1e-6), 1e-17);
  EXPECT_FALSE(rounded.converged);
  EXPECT_TRUE(warnsOf(rounded, "was not reached"));
  EXPECT_LT(maxError(rounded, fourLayers(1e-6)), 1e-11);
}

Problem randomProblem(std::mt19937& random, std::string& description) {
  const auto uniform = [&](double low, double high) {
    return low + (high - low) * static_cast<double>(random() % 1000) / 1000;
  };
  const double eps = std::pow(10, uniform(-10, 0));
  Rectangle domain{uniform(-3, 3), 0, uniform(-3, 3), 0};
  domain.x1 = domain.x0 + uniform(0.3, 3);
  domain.y1 = domain.y0 + uniform(0.3, 3);
  const double a = std::pow(10, uniform(-1, 2));
  const std::string reaction =
      random() % 2 == 0 ? fmt::to_string(a) : fmt::format("{}*(2 + sin(x*y))", a);

  std::string u = fmt::format("2 + sin({}*x + y)", uniform(-3, 3));
  for (const std::string& distance :
       {fmt::format("x - {}", domain.x0), fmt::format("{} - x", domain.x1),
        fmt::format("y - {}", domain.y0), fmt::format("{} - y", domain.y1)}) {
    if (random() % 2 == 0)
      u = fmt::format("({})*(1 - cos(x - y)*exp(-{}*({})/eps))", u, std::sqrt(a) * uniform(0.5, 2),
                      distance);
  }
  Problem problem = manufactured(eps, u, reaction);
  problem.domain = domain;
  description = fmt::format("eps {}, a = {}, u = {}, sides ", eps, reaction, u);
  for (BoundaryCondition& condition : problem.boundary.values) {
    condition.kind = static_cast<BoundaryCondition::Kind>(random() % 3);
    condition.coefficient = std::pow(eps, -uniform(0, 1.2));
    description += fmt::to_string(static_cast<int>(condition.kind));
  }
  return problem;
}

TEST(AutomaticMeshProperty, MeetsItsToleranceOrSaysThatItDoesNot) {
  constexpr unsigned trials = 50;
  unsigned met = 0;
  for (unsigned seed = 0; seed < trials; ++seed) {
    std::mt19937 random(seed);
    std::string description;
    const Problem problem = randomProblem(random, description);
    const double tolerance = std::pow(10, -3.0 - seed % 7);
    const Result result = solveTo(problem, tolerance);
    SCOPED_TRACE(fmt::format("seed {}: {}", seed, description));
    if (result.converged) {
      expectMet(result, relativeError(result, problem), tolerance);
      ++met;
    } else {
      EXPECT_FALSE(result.warnings.empty());
    }
  }
  EXPECT_GE(met, trials * 9 / 10);
}

}  // namespace
}  // namespace Stroma::test
