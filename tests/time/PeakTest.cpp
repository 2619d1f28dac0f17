// Terms with a narrow feature in the value of a field.

#include <fmt/format.h>

#include <cmath>

#include "Outputs.hpp"

namespace Stroma::test {
namespace {

// The enthalpy gains 3, of which the peak takes 1.
TEST(LatentHeat, IsNotSteppedOver) {
  for (const char* peak : {"(abs(u) < 0.1 ? 5 : 0)", "(abs(u) < 0.01 ? 50 : 0)",
                           "exp(-(u/0.01)^2)/(0.01*sqrt(pi))", "tent(u)"}) {
    const auto results = outputsOf(
        fmt::format("{{Tables: {{tent: {{Values: [-0.05, 0, 0, 20, 0.05, 0]}}}}, Capacity: '1 + "
                    "{}', Diffusion: 1, "
                    "Reaction: 0, Source: 1, Initial Value: -1, Boundary: {{Influx: 0}}}}",
                    peak),
        1e-4, {"Time/End=3"});
    EXPECT_NEAR(results.at(0).field.value(0.5, 0.5), 1, 1e-4) << peak;
  }
}

// Paraffin in kelvin, where the tolerance is as wide as the peak. The value is from finite
// differences in the enthalpy, with 800 cells.
TEST(SerialLatentHeat, IsKeptAtAFront) {
  const auto results = outputsOf(R"y({Domain: [0, 0.02, 0, 0.01], Diffusion: 0.2, Reaction: 0,
      Capacity: 800*(2000 + 1.8e5/(0.5*sqrt(pi))*exp(-((u - 301.15)/0.5)^2)), Initial Value: 293.15,
      Boundary: {Influx: 0, Left: {Influx: 50*(323.15 - u)}}})y",
                                 1e-3, {"Time/Outputs={600, 1800}", "Time/End=3600"});
  EXPECT_NEAR(results.at(0).field.value(0.0021, 0.005), 302.271, 0.31);
}

// T = 20 + t, so C falls by the integral of its rate over T.
TEST(ReactionWindow, IsNotSteppedOver) {
  const auto results = outputsOf(R"({Diffusion: 1, Fields: {
      C: {Initial Value: 1, Source: -C*exp(-((T - 157)/2)^2)/2, Boundary: {Influx: 0}},
      T: {Initial Value: 20, Source: 1, Boundary: {Influx: 0}}}})",
                                 1e-4, {"Time/End=200"});
  EXPECT_NEAR(results.at(0)["C"].field.value(0.5, 0.5), std::exp(-std::sqrt(M_PI)), 1e-4);
}

// The same on a wall, whose field is so well stirred that its mean follows that influx.
TEST(ReactionWindow, OnAWallIsNotSteppedOver) {
  const auto results = outputsOf(R"({Diffusion: 1, Fields: {
      C: {Initial Value: 1, Boundary: {Influx: 0, Left: {Influx: exp(-((T - 157)/0.5)^2)}}},
      T: {Initial Value: 20, Source: 1, Boundary: {Influx: 0}}}})",
                                 1e-4, {"Time/End=200"});
  EXPECT_NEAR(results.at(0)["C"].field.integral(), 1 + std::sqrt(M_PI) / 2, 2e-4);
}

// By the end u is steady, and its integral is that of the first integral's profile.
TEST(SerialUptake, StaysOnItsSideOfThePole) {
  const auto results = outputsOf(
      "{Diffusion: 1, Reaction: 0, Initial Value: 1, Source: -100*u/(1e-3 + u), Boundary: {Influx: "
      "0, "
      "Right: {Dirichlet: 1}}}",
      1e-3, {"Time/End=1"});
  EXPECT_NEAR(results.at(0).field.value(0, 0.5), 0, 1e-3);
  EXPECT_NEAR(results[0].influxes.at("Right") / std::sqrt(200 * (1 - 1e-3 * std::log(1001))), 1,
              1e-2);
}

const std::string heldBar =
    "Reaction: 0, Boundary: {Influx: 0, Left: {Dirichlet: 0}, Right: {Dirichlet: 100}}";

// The integral of ν over u, of which the peak is 20, rises evenly along the bar.
TEST(DiffusionPeak, GivesKirchhoffsInflux) {
  for (const char* nu :
       {"k(u)", "1 + 20/(0.3*sqrt(pi))*exp(-((u - 57)/0.3)^2)", "abs(u - 57) < 1 ? 11 : 1"}) {
    for (const double tolerance : {1e-3, 1e-6}) {
      const Result result = solved(fmt::format("{{Tables: {{k: {{Values: [0, 1, 54, 1, 57, 1 + "
                                               "20/3, 60, 1, 100, 1]}}}}, Diffusion: '{}', {}}}",
                                               nu, heldBar),
                                   tolerance);
      EXPECT_NEAR(result.influxes.at("Right"), 120, 120 * tolerance) << nu;
      for (const auto& [x, u] :
           {std::pair(0.45, 54), std::pair(64.0 / 120 + 3.0 / 120, 57), std::pair(0.75, 70)})
        EXPECT_NEAR(result.field.value(x, 0.5), u, 100 * tolerance) << nu;
    }
  }
}

// A pipe's wall: the potential K = u + (u − 1)² above 1 is 5 − 2 ln r/ln 2, so u(2) = 2.
TEST(DiffusionKink, MeetsOtherTermsAndWalls) {
  const Result result = solved(
      R"y({Symmetry Axis: Y, Domain: [1, 2, 0, 1], Diffusion: "1 + 2*max(0, u - 1)", Reaction: 1, Source: u,
      Boundary: {Influx: 0, Left: {Influx: 2/log(2)}, Right: {Robin: 2 - 1/(3*log(2))}}})y",
      1e-7);
  EXPECT_NEAR(result.field.value(2, 0.5), 2, 3e-7);
  EXPECT_NEAR(result.field.value(1, 0.5), (1 + std::sqrt(17)) / 2, 3e-7);
  EXPECT_NEAR(result.fluxes.at("Right"), -4 * M_PI / (3 * std::log(2)), 1e-5);
}

// T = 100x passes the window within 1/1000 of the bar, and −C″ takes its integral there.
TEST(ReactionWindow, BetweenNodesIsFound) {
  const Result result = solved(R"y({Diffusion: 1, Fields: {
      T: {Boundary: {Influx: 0, Left: {Dirichlet: 0}, Right: {Dirichlet: 100}}},
      C: {Source: exp(-((T - 57)/0.1)^2)/(1e-3*sqrt(pi)), Boundary: {Influx: 0, Left: {Dirichlet: 1}}}}})y",
                               1e-5);
  EXPECT_NEAR(result["C"].field.value(1, 0.5), 1.57, 1.6e-5);
}

}  // namespace
}  // namespace Stroma::test
