// Public problems on other domains than a rectangle, each with only a tolerance.

#include <fmt/format.h>

#include <cmath>

#include "Domains.hpp"
#include "RandomShapes.hpp"
#include "Support.hpp"

namespace Stroma::test {
namespace {

/// A computed value and its reference, which is good to `digits`. Both are shares of the largest
/// |u|.
struct Probe {
  double computed;
  double exact;
  double digits = 1e-13;
};

template <class Probes>
void expectMet(const Problem& problem, Probes probesOf, int mostSolves = 99) {
  for (const double tolerance : {1e-4, 1e-6, 1e-8}) {
    SCOPED_TRACE(fmt::format("eps {}, tolerance {}", problem.epsilon, tolerance));
    const Result result = solveTo(problem, tolerance);
    EXPECT_TRUE(result.converged);
    EXPECT_LE(result.solves, mostSolves);
    for (const Probe& probe : std::vector<Probe>(probesOf(result))) {
      const double error = std::abs(probe.computed - probe.exact) - probe.digits;
      EXPECT_LT(error, tolerance);
      EXPECT_GE(result.errorEstimate, error / 3);
    }
  }
}

using Probes = std::vector<Probe>;

Problem laplaceIn(const std::vector<Curve>& curves, const Function& source) {
  Problem problem = constantSourceIn(curves, 1);
  problem.reaction = 0.0;
  problem.source = source;
  return problem;
}

TEST(Disk, ConvergesExponentiallyAndUniformlyInFewSteps) {
  for (int decade = 0; decade <= 12; ++decade) {
    const double eps = std::pow(10, -decade);
    for (const int degree : {8, 12, 16, 20}) {
      SCOPED_TRACE(fmt::format("eps {}, W {}", eps, degree));
      Options options = onMesh(degree == 12 ? MeshType::HP : MeshType::RP, degree);
      options.solver.preconditioner = "Element";
      options.solver.estimateError = false;
      const Result result = solve(disk(eps), world(), options);
      EXPECT_TRUE(eps > 1e-4 || result.iterations <= 40) << result.iterations;
      for (double depth = 0.03 * eps; depth < 1; depth *= 2.3)
        EXPECT_NEAR(result.field.value({1, -depth}, 0), diskValue(eps, depth),
                    std::max(std::exp(-1.1 * degree), 1e-10));
      EXPECT_TRUE(degree < 20 || std::abs(result.fluxes.at("wall") / diskFlux(eps) - 1) < 1e-8);
    }
  }
}

TEST(Disk, MeetsItsToleranceInThreeSolves) {
  for (const double eps : {1.0, 1e-1, 3e-2, 1e-2, 1e-3, 1e-6, 1e-10}) {
    expectMet(
        disk(eps),
        [&](const Result& result) {
          Probes probes;
          const double size = diskValue(eps, 1);
          for (double depth = 0.03 * eps; depth < 1; depth *= 1.7) {
            probes.push_back(
                {result.field.value({1, -depth}, 0) / size, diskValue(eps, depth) / size});
            probes.push_back({result.field.value(0.6 * (1 - depth), 0.8 * (1 - depth)) / size,
                              diskValue(eps, depth) / size, 2e-15 / eps});
          }
          return probes;
        },
        3);
  }
}

TEST(LShape, MatchesTheWedgeAndTheHeatContentInFourSolves) {
  for (const double eps : {1.0, 0.1, 1e-2, 1e-4, 1e-10}) {
    expectMet(
        constantSourceIn({lShape()}, eps),
        [&](const Result& result) -> Probes {
          if (eps > 0.01) return {};
          const double corners = 5 * cornerCoefficient(M_PI_2) + cornerCoefficient(3 * M_PI_2);
          return {{result.field.value(-eps * M_SQRT1_2, eps * M_SQRT1_2), 0.77501745944866},
                  {result.field.value(0, 0.1 * eps), 0.19742787835057},
                  {result.field.integral() / 3, 1 - (8 * eps - corners * eps * eps) / 3}};
        },
        4);
  }
}

TEST(SharpWedge, MatchesItsTransform) {
  for (const double eps : {1e-2, 1e-10}) {
    expectMet(constantSourceIn({Curve::polygon("wall", {0, 0, 2, 0, std::sqrt(3), 1})}, eps),
              [&](const Result& result) {
                return Probes{{result.field.value(4 * eps * std::cos(M_PI / 12),
                                                  4 * eps * std::sin(M_PI / 12)),
                               0.38233279289051}};
              });
  }
}

TEST(ReentrantCorners, MatchTheirSingularSolutions) {
  const std::vector<std::pair<double, std::vector<double>>> ends{
      {1.25, {}}, {1.5, {0, -1}}, {1.75, {1, -1}}};
  for (const auto& [turns, last] : ends) {
    std::vector<double> pairs{0, 0, 1, 0, 1, 1, -1, 1, -1, -1};
    pairs.insert(pairs.end(), last.begin(), last.end());
    Problem problem = laplaceIn({Curve::polygon("wall", pairs)}, 0.0);
    // The angle is measured so that its cut lies outside the domain.
    problem.exact =
        Formula("hypot(x, y)^l*sin(l*(7*pi/8 + atan2(y*c - x*s, x*c + y*s)))",
                {{"l", 1 / turns}, {"c", std::cos(7 * M_PI / 8)}, {"s", std::sin(7 * M_PI / 8)}});
    const double size = std::pow(2, 0.5 / turns);
    expectMet(problem, [&](const Result& result) {
      return Probes{{errorNorms(result.field, problem).max / size, 0}};
    });
  }
}

TEST(LShape, MatchesItsPoissonAndLaplaceValues) {
  expectMet(
      laplaceIn({lShape()}, 1.0),
      [](const Result& result) {
        return Probes{{result.field.integral() / 0.45, 0.214075803 / 0.45, 2e-9}};
      },
      4);
  Problem problem = laplaceIn({Curve::polygon("wall", {0, 0, 2, 0, 2, 1, 1, 1, 1, 2, 0, 2})}, 0.0);
  problem.otherWalls = BoundaryCondition::dirichlet(Formula("x^2"));
  expectMet(problem, [](const Result& result) {
    return Probes{{result.field.value(0.99, 0.99) / 4, 1.0267919261073 / 4}};
  });
}

TEST(Motz, MatchesItsValues) {
  Problem problem =
      laplaceIn({Curve::points("cold", {-1, 0, 0, 0}), Curve::points("free", {0, 0, 1, 0}),
                 Curve::points("hot", {1, 0, 1, 1}), Curve::points("free", {1, 1, -1, 1, -1, 0})},
                0.0);
  problem.walls = {{"hot", BoundaryCondition::dirichlet(500.0)},
                   {"free", BoundaryCondition::neumann()}};
  expectMet(problem, [](const Result& result) {
    return Probes{{result.field.value(0.5, 0) / 500, 317.06325 / 500, 1e-8},
                  {result.field.value(0, 0.5) / 500, 176.04545 / 500, 1e-8}};
  });
}

Problem electrodes(const char* step) {
  Problem problem(1);
  problem.reaction = 0.0;
  problem.boundary.values.fill(BoundaryCondition::neumann());
  problem.boundary[Side::Bottom] = BoundaryCondition::robin(Formula(step), Formula(step));
  problem.boundary[Side::Top] = BoundaryCondition::robin(Formula(step));
  return problem;
}

TEST(Electrodes, MatchTheirValuesWithAJumpOrASteepStep) {
  const auto probesTo = [](double digits) {
    return [=](const Result& result) {
      return Probes{{result.field.value(1, 0), 0.629411, digits},
                    {result.field.value(0.25, 0.25), 0.733587, digits}};
    };
  };
  expectMet(electrodes("1000*(x < 0.5)"), probesTo(5e-7));
  expectMet(electrodes("500*(1 - tanh((x - 0.5)/1e-5))"), probesTo(1e-6));
}

TEST(Torsion, OfAnEllipseMatchesItsClosedForm) {
  // The largest u is 0.4, and the area 2π.
  expectMet(laplaceIn({Curve::parametric("wall", "2*cos(t)", "sin(t)", 0, 2 * M_PI)}, 1.0),
            [](const Result& result) {
              return Probes{{result.field.integral() / (0.8 * M_PI), 0.5},
                            {result.field.value(1, 0.5) / 0.4, 0.5}};
            });
}

TEST(WaveFront, IsFollowedByALocalMesh) {
  const Problem problem = manufactured(1, "atan(200*(hypot(x + 0.05, y + 0.05) - 0.7))", "0");
  const Result result = solveTo(problem, 1e-6);
  EXPECT_TRUE(result.converged);
  EXPECT_FALSE(result.field.mesh().isProduct());
  EXPECT_LT(maxError(result, problem) / 1.56, std::min(1e-6, 3 * result.errorEstimate.value()));
}

TEST(NarrowSources, GiveTheFundamentalSolution) {
  // At a distance r from a unit source, u = K₀(r/ε)/2πε². The nearest image in a wall takes 1e-4
  // off.
  const double eps = 0.05;
  const auto green = [&](double r) {
    return std::cyl_bessel_k(0, r / eps) / (2 * M_PI * eps * eps);
  };
  struct Case {
    const char* source;
    double tolerance;
    double secondMoment;
  };
  for (const auto& [source, tolerance, moment] :
       {Case{"exp(-((x-0.3)^2 + (y-0.6)^2)/5e-4^2)/(pi*5e-4^2)", 1e-6, 2.5e-7},
        {"max(abs(x-0.3), abs(y-0.6)) < 1e-3 ? 2.5e5 : 0", 1e-6, 2e-6 / 3},
        {"((x-0.3)^2 + (y-0.6)^2 < 0.002^2)/(pi*0.002^2)", 1e-2, 2e-6}}) {
    Problem problem(eps);
    problem.source = Formula(source);
    const Result result = solveTo(problem, tolerance);
    EXPECT_TRUE(result.converged) << source;
    EXPECT_NEAR(result.field.value(0.4, 0.6),
                (1 + moment / (4 * eps * eps)) * (green(0.1) - green(0.7)), 240 * tolerance)
        << source;
  }
}

/// −Δu = f in the unit disk, with a ring of unit mass and radius 1/2 as f.
Problem ringInDisk(double width) {
  Problem problem(1);
  problem.shape = Shape({Curve::circle("wall", 0, 0, 1)});
  problem.reaction = 0.0;
  problem.source = Formula("exp(-((hypot(x, y) - 0.5)/w)^2)/(w*pi^1.5)", {{"w", width}});
  return problem;
}

TEST(NarrowRidge, IsFollowedAllTheWayOrReported) {
  const Result wide = solveTo(ringInDisk(0.01), 1e-3);
  EXPECT_TRUE(wide.converged);
  EXPECT_NEAR(wide.field.value(0.75, 0), -std::log(0.75) / (2 * M_PI), 1.1e-4);

  Options options;
  options.mesh.tolerance = 1e-2;
  options.mesh.maximumUnknowns = 5000;
  const Result thin = solve(ringInDisk(1e-5), world(), options);
  EXPECT_FALSE(thin.converged);
  EXPECT_GT(thin.errorEstimate.value(), 0.3);
  EXPECT_NE(thin.warnings.at(0).find("ridge"), std::string::npos);
}

// ∫a·u = ∫f + ∮∂u/∂n, so a weak a magnifies the bump.
TEST(NarrowFlux, LiftsALevelThatLittleHolds) {
  Problem problem = ringInDisk(1);
  problem.reaction = problem.source = 1e-3;
  problem.otherWalls =
      BoundaryCondition::neumann(Formula("x > 0 ? 0.01*exp(-((y - 0.3)/1e-4)^2) : 0"));
  const Result result = solveTo(problem, 5e-5);
  EXPECT_TRUE(result.converged);
  EXPECT_NEAR(result.field.integral() / M_PI, 1 + 1e-3 / std::sqrt(M_PI * (1 - 0.09)), 5e-5);
}

TEST(LShape, TakesFewStepsWithSkeletonAndCluster) {
  for (const double eps : {1e-3, 1e-6, 1e-10}) {
    for (const auto& [type, most] : {std::pair{"Skeleton", 3}, {"Cluster", 60}}) {
      Options options = onMesh(MeshType::HP, 8);
      options.solver.preconditioner = type;
      options.solver.estimateError = false;
      const Result result = solve(constantSourceIn({lShape()}, eps), world(), options);
      EXPECT_TRUE(result.converged);
      EXPECT_LE(result.iterations, most) << type << ' ' << eps;
    }
  }
}

TEST(ShapeProperty, TheTotalFluxMeetsTheExpansionHoweverTheCurvesAreLaid) {
  const double eps = 1e-4;
  const double tolerance = 1e-4;
  for (unsigned seed = 0; seed < trialsOr(10); ++seed) {
    SCOPED_TRACE(seed);
    const RandomShape shape(seed);
    const auto lengthSeen = [&](std::complex<double> factor, std::complex<double> shift,
                                bool isReversed) {
      const Result result =
          solveTo(constantSourceIn(shape.curves(factor, shift, isReversed), std::abs(factor) * eps),
                  tolerance);
      EXPECT_TRUE(result.converged);
      double total = 0;
      for (const auto& flux : result.fluxes) total += flux.second;
      return -eps * total / shape.perimeter;
    };
    const double plain = lengthSeen(1, 0, false);
    EXPECT_NEAR(plain, 1 - eps * shape.cornerTerm / shape.perimeter, tolerance);
    if (seed % 10 < 2) {
      EXPECT_NEAR(lengthSeen(std::polar(1e3, 1.0 + seed), {4e3, -7e3}, true), plain, tolerance);
    }
  }
}

}  // namespace
}  // namespace Stroma::test
