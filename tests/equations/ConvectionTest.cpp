// Public problems with a flow, each with only a tolerance.

#include <fmt/format.h>

#include <cmath>

#include "Domains.hpp"
#include "Support.hpp"

namespace Stroma::test {
namespace {

Problem flowOf(double diffusion, const Function& bx, const Function& by, const Rectangle& domain) {
  Problem problem;
  problem.diffusion = diffusion;
  problem.velocity = {{bx, by}};
  problem.reaction = 0.0;
  problem.domain = domain;
  return problem;
}

template <class ProblemFor>
void expectUniformCost(ProblemFor problemFor) {
  long long reference = 0;
  for (int decade = 1; decade <= 8; ++decade) {
    SCOPED_TRACE(decade);
    const Problem problem = problemFor(std::pow(10, -decade));
    const Result result = solveTo(problem, 1e-8);
    EXPECT_TRUE(result.converged);
    EXPECT_LT(maxError(result, problem), std::min(1e-8, 3 * result.errorEstimate.value()));
    if (decade == 3) reference = result.field.mesh().unknowns();
    EXPECT_TRUE(decade < 8 || result.field.mesh().unknowns() <= 2 * reference);
  }
}

TEST(ErikssonJohnson, CostsTheSameAtAnyDiffusion) {
  expectUniformCost([](double nu) {
    const double r = (1 + std::sqrt(1 + 4 * M_PI * M_PI * nu * nu)) / (2 * nu);
    Problem problem = flowOf(nu, 1.0, 0.0, {0, 1, 0, 1});
    problem.source = 0.0;
    problem.exact = Formula("cos(pi*y)*(exp(s*(x - 1)) - exp(r*(x - 1)))/(exp(-s) - exp(-r))",
                            {{"r", r}, {"s", -M_PI * M_PI / r}});
    return problem;
  });
}

TEST(Nist6, CostsTheSameAtAnyDiffusion) {
  expectUniformCost([](double nu) {
    Problem problem = flowOf(nu, 2.0, 1.0, {-1, 1, -1, 1});
    problem.exact =
        Formula("(1 - exp(-(1 - x)/nu))*(1 - exp(-(1 - y)/nu))*cos(pi*(x + y))", {{"nu", nu}});
    return problem;
  });
}

TEST(Shercliff, GivesTheFlowRate) {
  for (const auto& [hartmann, rate] : {std::pair{500.0, 7.67989244e-3}, {15000.0, 2.6479590e-4}}) {
    Problem problem = flowOf(1, 0.0, -hartmann, {-1, 1, -1, 1});
    problem.source = 1.0;
    const Result result = solveTo(problem, 1e-6);
    EXPECT_TRUE(result.converged);
    EXPECT_NEAR(result.field.integral() / rate, 1, 1e-6);
  }
}

TEST(DoubleGlazing, IsAQuarterAtTheCentre) {
  Problem problem =
      flowOf(1.0 / 200, Formula("2*y*(1 - x^2)"), Formula("-2*x*(1 - y^2)"), {-1, 1, -1, 1});
  problem.boundary[Side::Right] = BoundaryCondition::dirichlet(1.0);
  const Result result = solveTo(problem, 1e-6);
  EXPECT_TRUE(result.converged);
  EXPECT_NEAR(result.field.value(0, 0), 0.25, 1e-6);
}

TEST(Hemker, HasItsWidthAndStaysBetweenItsBounds) {
  const Deck deck(STROMA_SOURCE_DIR "/inputs/cylinder_in_flow.yaml", world());
  const Result result = solve(deck.problem(), world(), deck.options());
  EXPECT_TRUE(result.converged);
  EXPECT_LE(result.solves, 4);
  const auto crossing = [&](double level) {
    double y = 0.5;
    for (double step = 0.5; step > 1e-7; step /= 2)
      y += result.field.value(4, y + step) > level ? step : 0;
    return y;
  };
  EXPECT_NEAR(crossing(0.1) - crossing(0.9), 0.0723, 5e-5);
  for (int i = 0; i <= 60; ++i) {
    for (double offset = 1e-5; offset < 1; offset *= 2) {
      const double x = i / 5.0 - 3;
      for (const Point& point : {Point{x, 1 + offset}, Point{x, offset - 1},
                                 Point{(1 + offset) * std::cos(x), (1 + offset) * std::sin(x)}}) {
        EXPECT_TRUE(!result.field.contains(point.x, point.y) ||
                    std::abs(result.field.value(point.x, point.y) - 0.5) < 0.501);
      }
    }
  }
}

TEST(FlowWithoutAnInflowValue, IsReportedAsIllConditioned) {
  for (const double nu : {1e-3, 1e-6}) {
    for (const double tolerance : {1e-2, 1e-4, 1e-7}) {
      SCOPED_TRACE(fmt::format("nu {}, tolerance {}", nu, tolerance));
      Problem spreading = flowOf(nu, Formula("x - 0.4"), 0.0, {0, 1, 0, 1});
      spreading.boundary[Side::Left] = BoundaryCondition::dirichlet(1.0);
      spreading.boundary[Side::Top] = spreading.boundary[Side::Bottom] =
          BoundaryCondition::neumann();
      Problem entering = spreading;
      entering.velocity[Axis::X] = entering.source = 1.0;
      entering.boundary[Side::Left] = BoundaryCondition::neumann();
      for (const Problem& problem : {spreading, entering}) {
        const Result result = solveTo(problem, tolerance);
        EXPECT_FALSE(result.converged);
        EXPECT_TRUE(warnsOf(result, "ill-conditioned"));
      }
    }
  }
}

TEST(InnerLayer, IsFoundByRefiningOrReported) {
  // A step that enters at a slant spreads as erf of the distance from its line over √(4νs).
  const auto slanted = [](double nu) {
    Problem problem = flowOf(nu, 0.8, 0.6, {0, 1, 0, 1});
    problem.boundary[Side::Left] = BoundaryCondition::dirichlet(Formula("y > 0.1"));
    problem.boundary[Side::Top] = problem.boundary[Side::Right] = BoundaryCondition::neumann();
    return problem;
  };
  const Result found = solveTo(slanted(1e-3), 1e-4);
  EXPECT_TRUE(found.converged);
  const double across = std::sqrt(4e-3 * 0.75);
  EXPECT_NEAR(found.field.value(0.6 - 0.6 * across, 0.55 + 0.8 * across), (1 + std::erf(1)) / 2,
              1e-2);

  Options options;
  options.mesh.maximumUnknowns = 30000;
  const Result lost = solve(slanted(1e-10), world(), options);
  EXPECT_FALSE(lost.converged);
  EXPECT_TRUE(warnsOf(lost, "least resolved near"));
}

}  // namespace
}  // namespace Stroma::test
