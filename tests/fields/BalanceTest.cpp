// What goes in comes out, however coarse the mesh.

#include <fmt/format.h>

#include <cmath>
#include <random>

#include "RandomShapes.hpp"
#include "Support.hpp"

namespace Stroma::test {
namespace {

constexpr double roundOff = 1e-11;

/// The influxes of all fields and a supply add up to round-off.
void expectBalance(const Result& result, double supply = 0) {
  double sum = supply;
  double turnover = std::abs(supply);
  for (const FieldResult& field : result.fields) {
    for (const auto& [wall, influx] : field.influxes) {
      sum += influx;
      turnover += std::abs(influx);
    }
  }
  EXPECT_GT(turnover, 0);
  EXPECT_LT(std::abs(sum), roundOff * turnover) << result.preconditioner;
}

/// Of the area 3.6.
std::string notchedBar(const std::string& terms) {
  return fmt::format(
      "{{Curves: {{hot: {{Points: [0, 1, 0, 0]}}, bottom: {{Points: [0, 0, 4, 0]}}, "
      "cold: {{Points: [4, 0, 4, 1]}}, top: {{Points: [4, 1, 2.5, 1, 2, 0.2, 1.5, 1, 0, 1]}}}}, "
      "{}}}",
      terms);
}

TEST(Balance, HoldsInANotchedBarWithAnyWalls) {
  for (const char* diffusion : {"1", "exp(3*x*y/4)", "1 + u^2"}) {
    for (const char* hot : {"Dirichlet: 1", "Influx: 1 + y", "Neumann: 0.1", "Influx: 1e8*(1 - u)",
                            "Influx: 1 - u^4"}) {
      SCOPED_TRACE(fmt::format("{}, {}", diffusion, hot));
      expectBalance(solved(notchedBar(fmt::format(
                               "Diffusion: {}, Reaction: 0, Source: 0.1, Boundary: {{Influx: 0, "
                               "hot: {{{}}}, cold: {{Dirichlet: 0}}}}",
                               diffusion, hot)),
                           1e-2),
                    0.36);
    }
  }
}

TEST(Balance, HoldsWithEachSolverThatCanHoldIt) {
  const std::string deck = notchedBar(
      "Diffusion: 1e-4, Reaction: 1, Source: x, Boundary: {Influx: 0, hot: {Dirichlet: 1}}");
  for (const char* choice : {"Solver/Preconditioner=Skeleton", "Solver/Preconditioner=Cluster",
                             "Solver/Method=Direct"}) {
    const Result result = solved(deck, 1e-2, {choice, "Mesh/Size=0.7"});
    EXPECT_NEAR(result.influxes.at("hot"), result.field.integral() - 7.2, 7.2 * roundOff) << choice;
  }
}

TEST(Balance, HoldsOnARectangleWhoseWallsJump) {
  expectBalance(solved("{Diffusion: 1, Reaction: 0, Source: 1}", 1e-2), 1);
  expectBalance(solved("{Diffusion: 1, Reaction: 0, Boundary: {Left: {Dirichlet: 1}}}", 1e-2));
}

TEST(Balance, HoldsForTheSumOfTwoFieldsThatReact) {
  for (const double rate : {1.0, 1e4}) {
    expectBalance(solved(notchedBar(fmt::format(R"(Constants: {{K: {}}}, Fields: {{
        A: {{Diffusion: 1, Source: K*(B - A^2), Boundary: {{Influx: 0, hot: {{Dirichlet: 1}}, cold: {{Influx: -A}}}}}},
        B: {{Diffusion: 0.3, Source: K*(A^2 - B), Boundary: {{Influx: 0, cold: {{Influx: A - 2*B}}}}}}}})",
                                                rate)),
                         1e-2));
  }
}

// The flow brings in nothing, and carries out its speed times the mean of u there.
TEST(Balance, HoldsWithWhatAFlowCarries) {
  const Result result = solved(
      "{Diffusion: 1e-3, Velocity X: 2, Reaction: 0, Source: 1 + y, Boundary: {Influx: 0, "
      "Left: {Influx: -2*u}, Bottom: {Dirichlet: 0}, Right: {Influx: -3*u}}}",
      1e-3);
  const double carried = result.influxes.at("Right") * 2 / 3 - result.influxes.at("Left");
  const double diffused =
      result.influxes.at("Left") + result.influxes.at("Right") + result.influxes.at("Bottom");
  EXPECT_NEAR(diffused + carried + 1.5, 0, 1e-3);
}

TEST(Balance, HoldsInEachStep) {
  const Result result = solved(notchedBar("Diffusion: 1 + u, Reaction: 0, Initial Value: 1, "
                                          "Boundary: {Influx: 0, hot: {Influx: 2}}"),
                               1e-2, {"Time/End=3"});
  EXPECT_NEAR(result.field.integral(), 3.6 + 6, 1e-5);
}

TEST(BalanceProperty, HoldsOnRandomPolygonsAtAnyTolerance) {
  for (unsigned seed = 0; seed < 2 * trialsOr(6); seed += 2) {
    SCOPED_TRACE(seed);
    std::mt19937 random(seed);
    const auto powerOfTen = [&](double low, double high) {
      return std::pow(10, low + (high - low) * std::ldexp(random(), -32));
    };
    const RandomShape shape(seed);
    Problem problem;
    problem.shape = Shape(shape.curves());
    problem.diffusion = Formula(fmt::format("{}*exp(x - y)", powerOfTen(-6, 6)));
    problem.reaction = 0.0;
    problem.source = 1.0;
    if (seed % 4 == 0) problem.otherWalls = BoundaryCondition::robin(powerOfTen(-8, 8), 0.0);
    Options options;
    options.mesh.tolerance = powerOfTen(-4, -1);
    const Result result = solve(problem, world(), options);
    EXPECT_TRUE(result.converged);
    expectBalance(result, shape.area);
  }
}

}  // namespace
}  // namespace Stroma::test
