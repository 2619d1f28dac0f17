// Fluxes that carry more than diffusion.

#include <fmt/format.h>

#include <cmath>

#include "Support.hpp"

namespace Stroma::test {
namespace {

// With b·u − ν·u′ = 1 and u(1) = 0, u = (1 − exp(b(x − 1)/ν))/b.
TEST(Flux, OfAFlowEntersAsAnInfluxAndLeavesThroughItsLayer) {
  for (const double nu : {1.0, 1e-3, 1e-7}) {
    const Result result =
        solved(fmt::format("{{Diffusion: {}, Reaction: 0, Flux X: 2*u, Boundary: {{Influx: 0, "
                           "Left: {{Influx: 1}}, Right: {{Dirichlet: 0}}}}}}",
                           nu),
               1e-7);
    for (const double depth : {1.0, nu / 2})
      EXPECT_NEAR(result.field.value(1 - depth, 0.3), -std::expm1(-2 * depth / nu) / 2, 1e-7) << nu;
    EXPECT_NEAR(result.influxes.at("Right"), -1, 1e-11) << nu;
  }
}

// Nothing passes any wall but the left one, so u is Boltzmann's exp(−V).
TEST(Flux, DownAPotentialComesToEquilibrium) {
  const Result result = solved(
      "{Diffusion: 1, Reaction: 0, Flux X: -3*y*u, Flux Y: -3*x*u, Boundary: {Influx: 0, Left: "
      "{Dirichlet: 1}}}",
      1e-8);
  EXPECT_NEAR(result.field.value(0.7, 0.9), std::exp(-3 * 0.63), 1e-8);
  EXPECT_NEAR(result.influxes.at("Left"), 0, 1e-11);
  // ∂u/∂n is −3y·exp(−3y) there.
  EXPECT_NEAR(result.fluxes.at("Right"), (4 * std::exp(-3) - 1) / 3, 1e-6);
}

// The flux u − ν·u′ is the same on both sides, and u′ = 0 on the right.
TEST(Flux, MayJumpAtABorderAndPassANeumannWall) {
  const Result result = solved(
      R"({Diffusion: 1, Reaction: 0, Flux X: "x < 0.5 ? 0 : u", Boundary: {Influx: 0, Left: {Dirichlet: 3}, Right: {Neumann: 0}}})",
      1e-8);
  EXPECT_NEAR(result.field.value(0.8, 0.5), 2, 1e-7);
  EXPECT_NEAR(result.influxes.at("Left"), 2, 1e-7);
  EXPECT_NEAR(result.influxes.at("Right") + result.influxes.at("Left"), 0, 1e-11);
}

// The sources here are worked out by hand, for A = x²y + y² and B = x·y, or B = x² + y about the
// axis.
TEST(Flux, FollowsTheSlopesOfAnotherFieldOnCurvedElements) {
  const std::string deck =
      "{{{}, Diffusion: 1, Fields: {{A: {{Exact Solution: x^2*y + y^2}}, B: {{Flux X: -B*dx(A), "
      "Flux Y: -B*dy(A), {}}}}}}}";
  const Result plane =
      solved(fmt::format(deck, "Curves: {wall: {Circle: [0.5, 0.5, 0.4]}}",
                         "Source: -(4*x*y^2 + x^3 + 4*x*y), Boundary: {Dirichlet: x*y}"),
             1e-8);
  EXPECT_NEAR(plane["B"].field.value(0.6, 0.3), 0.18, 1e-8);
  const Result body = solved(
      fmt::format(
          deck,
          "Symmetry Axis: Y, Curves: {wall: {Arc: [0, 0, 0.5, -90, 90]}, axis: {Points: [0, 0.5, "
          "0, -0.5]}}",
          "Source: -4 - 4*x^2*y - x^2 - 2*y - (x^2 + y)*(4*y + 2), Boundary: {Dirichlet: x^2 + y}"),
      1e-8);
  EXPECT_NEAR(body["B"].field.value(0.2, 0.3), 0.34, 1e-8);
}

TEST(Flux, IsPartOfASourceThatIsDerived) {
  const Result result = solved(
      "{Diffusion: 1, Fields: {A: {Exact Solution: sin(x*y)}, B: {Flux X: B*dy(A), Flux Y: A*B^2, "
      "Exact Solution: exp(x - y)}}}",
      1e-8);
  EXPECT_NEAR(result["B"].field.value(0.6, 0.3), std::exp(0.3), 3e-8);
}

TEST(Flux, IsRefusedIfItIsACallableOrBelongsToNoField) {
  EXPECT_TRUE(refuses([] { caseOf("{Diffusion: 1, Flux Y: 1, Fields: {A: {Source: 1}}}"); },
                      "give this to each"));
  Problem problem(1);
  problem.flux[Axis::X] = [](double x, double) { return x; };
  EXPECT_TRUE(refuses([&] { solve(problem, world()); }, "Problem/Flux X"));
}

}  // namespace
}  // namespace Stroma::test
