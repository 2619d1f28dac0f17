// One field, with walls and coefficients that depend on it.

#include <fmt/format.h>

#include <cmath>

#include "Support.hpp"

namespace Stroma::test {
namespace {

TEST(Radiation, HasTheTemperatureOfNafemsT2) {
  const Result result = solved("radiating_slab.yaml", 1e-8);
  EXPECT_NEAR(result.field.value(0.1, 0.005) / 927.007606246, 1, 1e-8);
  EXPECT_NEAR(result.influxes.at("Right") / (55.6 * (927.007606246 - 1000) / 0.1 * 0.01), 1, 1e-8);
}

// The power fixes the level: u⁴ = f·R/2 on the wall.
TEST(Radiation, AloneHoldsTheLevelOfAGoodConductor) {
  for (const double nu : {1.0, 1e8}) {
    const Result result =
        solved(fmt::format("{{Diffusion: {}, Reaction: 0, Source: 32, Curves: {{wall: {{Circle: "
                           "[0, 0, 1]}}}}, Boundary: {{Influx: -u^4}}}}",
                           nu),
               1e-8);
    EXPECT_NEAR(result.field.value(0, 0) / (2 + 8 / nu), 1, 1e-8);
  }
}

TEST(Cooling, HasTheTemperatureOfNafemsT4WithoutNewton) {
  const Result result = solved(
      "{Diffusion: 52, Reaction: 0, Domain: [0, 0.6, 0, 1], Boundary: {Influx: -750*u, Bottom: "
      "{Dirichlet: 100}, Left: {Influx: 0}}}",
      1e-8);
  EXPECT_NEAR(result.field.value(0.6, 0.2), 18.253756537, 100 * 1e-8);
  EXPECT_EQ(result.newtonSteps, 0);
}

// Along the layers, u = x in both, and the influxes are their conductivities times their heights.
TEST(Influx, IsTheSameLawForEveryMaterialOfAWall) {
  const Result result = solved(R"y({Diffusion: "y < 0.5 ? 1 : 100", Reaction: 0,
      Boundary: {Influx: 0, Left: {Dirichlet: 0}, Right: {Influx: "(y < 0.5 ? 1 : 100)*(2 - u)"}}})y",
                               1e-8);
  EXPECT_NEAR(result.field.value(1, 0.25), 1, 1e-8);
  EXPECT_NEAR(result.influxes.at("Left"), -50.5, 1e-6);
  EXPECT_NEAR(result.fluxes.at("Right"), 1, 1e-8);
}

TEST(SerialKirchhoff, HasItsInfluxThroughAThinLayer) {
  const Result result = solved(
      "{Diffusion: 1e-12*(1 + u), Curves: {wall: {Circle: [0, 0, 1]}}, Boundary: {Dirichlet: 1}}",
      1e-8);
  EXPECT_NEAR(result.influxes.at("wall") / (2e-6 * M_PI) / 1.29099366805585, 1, 1e-8);
}

// u + u²/2 is linear in the left half, and 3u in the right; they meet at u = 1 with a flux of 3.
TEST(Kirchhoff, MeetsAnotherMaterial) {
  const Result result = solved(R"y({Diffusion: "x < 0.5 ? 1 + u : 3", Reaction: 0,
      Boundary: {Influx: 0, Left: {Dirichlet: 0}, Right: {Influx: 3}}})y",
                               1e-8);
  EXPECT_NEAR(result.field.value(0.5, 0.3), 1, 1e-8);
  EXPECT_NEAR(result.field.value(1, 0.3), 1.5, 1e-8);
}

TEST(Burgers, HasHalfOfItsShockAtAWall) {
  const Result result = solved(
      "{Diffusion: 1e-4, Reaction: 0, Velocity X: u, Boundary: {Influx: 0, Left: {Dirichlet: 1}, "
      "Right: {Dirichlet: 0}}}",
      1e-7);
  EXPECT_NEAR(result.field.value(1 - 2e-4, 0.5), std::tanh(1), 1e-7);
}

TEST(Diffusion, ThatTurnsNegativeIsReported) {
  detail::Case job =
      caseOf("{Diffusion: 1 - u, Reaction: 0, Source: 100}", {"Mesh/Maximum Unknowns=3000"});
  const Result result = solve(job.problem, world(), job.options);
  EXPECT_FALSE(result.converged);
  EXPECT_TRUE(warnsOf(result, "no solution was found"));
}

TEST(Constants, KeepTheirNamesBesideFieldsAndTime) {
  const Result result = solved(
      "{Epsilon: 1, Constants: {u: 2, t: 3, dx: 4}, Source: u*t*dx, Boundary: {Influx: 0}}", 1e-8);
  EXPECT_NEAR(result.field.value(0.5, 0.5), 24, 1e-7);
}

}  // namespace
}  // namespace Stroma::test
