// Fluxes that have no scalar diffusion.

#include <fmt/format.h>

#include <cmath>

#include "Support.hpp"

namespace Stroma::test {
namespace {

// exp(−depth/√(n·Kn)) solves −∇·K∇u + u = 0 behind a wall with the normal n.
TEST(Tensor, ThatIsSlantedHasALayerAtEachWall) {
  for (const double angle : {0.5, 0.0}) {
    const std::string deck = fmt::format(
        "{{Constants: {{c: cos({0}), s: sin({0}), a: 1e-6, b: 1e-12, xx: a*c^2 + b*s^2, yy: a*s^2 "
        "+ b*c^2}}, "
        "Diffusion XX: xx, Diffusion XY: (a - b)*c*s, Diffusion YY: yy, Source: 0, Exact Solution: "
        "exp(-x/sqrt(xx)) + exp((x - 1)/sqrt(xx)) + exp(-y/sqrt(yy)) + exp((y - 1)/sqrt(yy))}}",
        angle);
    EXPECT_LT(maxError(solved(deck, 1e-8), caseOf(deck).problem), 2e-8) << angle;
  }
}

// Sovinec's problem: the lines of b are those of ψ = cos πx·cos πy, so u = ψ for any K.
detail::Case closedLines(double ratio) {
  return caseOf(fmt::format(
      "{{Constants: {{K: {}}}, Domain: [-0.5, 0.5, -0.5, 0.5], Reaction: 0, Diffusion XX: 1 + "
      "K*(pi*cos(pi*x)*sin(pi*y))^2, Diffusion YY: 1 + K*(pi*sin(pi*x)*cos(pi*y))^2, Diffusion XY: "
      "-K*pi^2*cos(pi*x)*sin(pi*y)*sin(pi*x)*cos(pi*y), Source: 2*pi^2*cos(pi*x)*cos(pi*y)}}",
      ratio));
}

TEST(SerialTensor, KeepsHeatWithinClosedLinesOrSaysNot) {
  for (const double ratio : {1e6, 1e9}) {
    const Result result = solve(closedLines(ratio).problem, world());
    EXPECT_TRUE(result.converged || (ratio == 1e9 && !result.warnings.empty())) << ratio;
    for (const double x : {0.0, 0.2, 0.45}) {
      if (!result.converged) break;
      EXPECT_NEAR(result.field.value(x, 0.1), std::cos(M_PI * x) * std::cos(0.1 * M_PI), 1e-6);
    }
  }
}

// Stretching y by 10 makes the tensor the identity, and the sector one of 315°, where u =
// r^(4/7)·sin(4θ/7).
TEST(Tensor, GivesACornerTheExponentOfItsMetric) {
  const std::string deck =
      R"yaml({Reaction: 0, Source: 0, Diffusion XX: 100, Diffusion YY: 1, Curves: {wall: {Polygon: [0, 0, 1, 0, 1, 0.1, -1, 0.1, -1, -0.1, 1, -0.1]}},
          Exact Solution: "(x^2 + 100*y^2)^(2/7)*cos(4/7*atan2(-x*sin(pi/8) - 10*y*cos(pi/8), 10*y*sin(pi/8) - x*cos(pi/8)))"})yaml";
  const Result result = solved(deck, 1e-7);
  EXPECT_NEAR(result.field.value(-1e-5, 0), std::pow(1e-5, 4.0 / 7) * std::sin(4 * M_PI / 7), 1e-7);
  EXPECT_LE(result.solves, 5);
}

// The one mode of a cylinder fades at the rate 3j² + 0.5π², for Bessel's first zero j.
TEST(Tensor, HoldsAboutAnAxisAndInTime) {
  const double j = 2.404825557695773;
  detail::Case job = caseOf("{Symmetry Axis: Y, Reaction: 0, Diffusion XX: 3, Diffusion YY: 0.5}",
                            {"Time/End=0.05"});
  job.problem.initialValue = [=](double x, double y) {
    return std::cyl_bessel_j(0, j * x) * std::sin(M_PI * y);
  };
  const Result result = solve(job.problem, world(), job.options);
  EXPECT_TRUE(result.converged);
  EXPECT_NEAR(result.field.value(0, 0.5), std::exp(-0.05 * (3 * j * j + M_PI * M_PI / 2)), 1e-6);
}

TEST(Tensor, IsRefusedWhereItIsNotDefinite) {
  EXPECT_TRUE(refuses([] { solve(caseOf("{Diffusion: 1, Diffusion XY: 1.5*x}").problem, world()); },
                      "must be positive definite, but has XX = 1, XY = 1."));
  EXPECT_TRUE(refuses([] { caseOf("{Diffusion: 1, Flux X: 2*dx(u)}"); }, "at (x, y) = (0.5, 0.5)"));
}

TEST(PowerLaw, HasItsClosedFormInARing) {
  for (const double p : {1.3, 4.0}) {
    const double power = (p - 2) / (p - 1);
    const Result result = solved(
        fmt::format(
            "{{Reaction: 0, Diffusion: (dx(u)^2 + dy(u)^2)^({}/2 - 1), Curves: {{a: {{Circle: [0, "
            "0, 1]}}, b: "
            "{{Circle: [0, 0, 2]}}}}, Boundary: {{a: {{Dirichlet: 1}}, b: {{Dirichlet: 2^{}}}}}}}",
            p, power),
        1e-6);
    EXPECT_NEAR(result.field.value(1.2, 0.5), std::pow(1.3, power), 1e-6) << p;
    EXPECT_NEAR(result.influxes.at("b"),
                std::copysign(2 * M_PI * std::pow(std::abs(power), p - 1), power), 1e-5);
  }
}

// The rim has Kirsch's displacements, in plane stress with E = 1. So at the hole's side the strain
// is the stress.
TEST(SerialElasticity, TriplesTheLoadBesideAHole) {
  const Result result = solved(
      R"yaml({Constants: {nu: 0.3, mu: 1/(2*(1 + nu)), la: nu/(1 - nu^2), ka: (3 - nu)/(1 + nu)}, Diffusion: 0,
          Curves: {hole: {Circle: [0, 0, 1]}, rim: {Circle: [0, 0, 3]}}, Fields: {
          U: {Flux X: -la*(dx(U) + dy(V)) - 2*mu*dx(U), Flux Y: -mu*(dy(U) + dx(V)), Boundary: {hole: {Influx: 0},
              rim: {Dirichlet: ((ka + 1)*x*11/9 + 2*(x^3 - 3*x*y^2)*8/729)/(8*mu)}}},
          V: {Flux Y: -la*(dx(U) + dy(V)) - 2*mu*dy(V), Flux X: -mu*(dy(U) + dx(V)), Boundary: {hole: {Influx: 0},
              rim: {Dirichlet: ((ka - 3)*y + 2*(1 - ka)*y/9 + 2*(3*x^2*y - y^3)*8/729)/(8*mu)}}}}})yaml",
      1e-8);
  EXPECT_NEAR(result["U"].field.gradient(0, 1).x, 3, 3e-6);
  EXPECT_NEAR(result["U"].field.value(1, 0), 3, 1e-7);
}

// A = exp(−π²t)·cos πx drives B = −π²t·A/2.
TEST(CrossDiffusion, DrivesAFieldInTime) {
  const Result result = solved(
      "{Diffusion: 1, Fields: {A: {Initial Value: cos(pi*x), Boundary: {Influx: 0}}, B: {Flux X: "
      "-0.5*dx(A), Flux Y: -0.5*dy(A), Boundary: {Influx: 0}}}}",
      1e-8, {"Time/End=0.1"});
  const double decay = 0.1 * M_PI * M_PI;
  EXPECT_NEAR(result["B"].field.value(0, 0.5), -decay * std::exp(-decay) / 2, 1.8e-9);
}

std::string cahnHilliard(const std::string& start) {
  return "{Diffusion: 0, Fields: {c: {Flux X: -dx(m), Flux Y: -dy(m), Initial Value: " + start +
         ", Boundary: {Influx: 0}}, m: {Capacity: 0, Flux X: 0.01*dx(c), Flux Y: 0.01*dy(c), "
         "Reaction: 1, "
         "Source: c^3 - c, Boundary: {Influx: 0}}}}";
}

// A wave of the number k grows at the rate k²(1 − 0.01k²).
TEST(SerialCahnHilliard, GrowsSmallWavesAndKeepsItsMass) {
  const double square = 4 * M_PI * M_PI;
  const Result wave = solved(cahnHilliard("1e-5*cos(2*pi*x)"), 1e-6, {"Time/End=0.05"});
  EXPECT_NEAR(wave.field.value(0, 0.3) / 1e-5, std::exp(0.05 * square * (1 - 0.01 * square)), 4e-6);
  const Result large =
      solved(cahnHilliard("0.1 + 0.5*cos(pi*x)*cos(pi*y)"), 1e-2, {"Time/End=0.01"});
  EXPECT_GT(std::abs(large.field.value(0, 0) - 0.6), 1e-3);
  EXPECT_NEAR(large.field.integral(), 0.1, 1e-13);
}

TEST(System, IsRefusedIfItIsOnlyCarriedOrNotElliptic) {
  EXPECT_TRUE(
      refuses([] { caseOf("{Diffusion: 1, Fields: {A: {}, B: {Diffusion: 0, Flux X: A*B}}}"); },
              "B has no diffusion"));
  const std::string deck =
      "{{Diffusion: 1, Fields: {{A: {{Flux X: -{0}*dx(B), Flux Y: -{0}*dy(B)}}, B: {{Flux X: "
      "-dx(A), Flux Y: {1}*dy(A)}}}}}}";
  EXPECT_TRUE(refuses([&] { caseOf(fmt::format(deck, 1, -1)); },
                      "A and B, the equations are not elliptic"));
  EXPECT_TRUE(refuses([&] { caseOf(fmt::format(deck, 2, 0)); }, "not elliptic"));
  EXPECT_TRUE(
      refuses([&] { caseOf(fmt::format(deck, 2, -1), {"Time/End=1"}); }, "diffuses backwards"));
}

TEST(SerialDecks, OfFluxesMeetTheirReferences) {
  EXPECT_NEAR(solved("chip_on_board.yaml", 1e-6).field.value(0, 2.4e-3), 73.36835, 7e-5);
  EXPECT_NEAR(solved("hydrogen_traps.yaml", 1e-4).influxes.at("Right"), -1.34843e-6, 2e-10);
  const Field potential = solved("iron_ring.yaml", 1e-4).field;
  EXPECT_NEAR(potential.value(0.02, 0) - potential.value(0.06, 0), 0.05920449, 6e-6);
  EXPECT_NEAR(solved("migrating_ions.yaml", 1e-6).influxes.at("Right"), 1.78778858, 2e-6);
  EXPECT_NEAR(solved("pipe_stress.yaml", 1e-6)["U"].field.value(0.08, 0), 1.0552986453e-4, 1e-10);
}

// H is 3000 A/m throughout a long rod, so B is what the table has there, and the potential B·r/2.
TEST(SerialIron, SaturatesAboutAnAxis) {
  const std::string nu = "H(hypot(dx(u) + u/x, dy(u)))/hypot(dx(u) + u/x, dy(u))";
  const Result result =
      solved(fmt::format("{{Tables: {{H: {{Values: [0, 0, 0.5, 100, 1, 250, 1.4, 900, 1.5, 1800, "
                         "1.6, 4000, 2, 40000, 1000, 7.94e8]}}}}, "
                         "Symmetry Axis: Y, Domain: [0, 0.01, 0, 0.02], Diffusion: '{0}', Flux X: "
                         "'-{0}*u/x', Velocity X: '{0}/x', "
                         "Reaction: '{0}/x^2', Boundary: {{Influx: 0, Right: {{Influx: 3000}}}}}}",
                         nu),
             1e-6);
  EXPECT_NEAR(result.field.value(0.01, 0.01), (1.5 + 0.1 * 1200 / 2200) * 0.005, 1e-8);
}

// B is half of A, which leaves one equation for A.
TEST(SerialImmobileField, FollowsItsPartnerIntoCorners) {
  const std::string plate =
      "Curves: {rim: {Polygon: [0, 0, 3, 0, 3, 2, 0, 2]}, pin: {Circle: [2, 1, 0.25]}, core: "
      "{Circle: [1, 1, 0.5], Region: true}}";
  const Result one = solved("{" + plate + ", Diffusion: 1, Reaction: 0.5, Source: 1}", 1e-6);
  const Result two = solved(
      "{" + plate +
          ", Fields: {A: {Diffusion: 1, Source: 1 + B - A}, B: {Diffusion: 0, Source: A - 2*B}}}",
      1e-6);
  EXPECT_LE(two.solves, one.solves);
  for (const double x : {1e-3, 0.1, 1.0})
    EXPECT_NEAR(2 * two["B"].field.value(x, x), one.field.value(x, x), 5e-7);
}

// A laser heats the electrons of a gold film, whose conductivity falls as the lattice warms. The
// energy is 35·Te² + 2.5e6·Tl.
TEST(SerialImmobileField, MayEnterADiffusion) {
  const Result result = solved(
      R"y({Constants: {G: 2.6e16, tp: 1e-13, d: 15.3e-9, F: 0.88}, Domain: [0, 1e-7, 0, 1e-7], Fields: {
      Te: {Diffusion: 315*Te/Tl, Capacity: 70*Te, Initial Value: 300, Boundary: {Influx: 0},
           Source: "F/(tp*d)*exp(-x/d - 2.77*((t - 2*tp)/tp)^2) - G*(Te - Tl)"},
      Tl: {Diffusion: 0, Capacity: 2.5e6, Source: G*(Te - Tl), Initial Value: 300}},
      Quantities: {gain: {Mean: 35*(Te^2 - 300^2) + 2.5e6*(Tl - 300)}}})y",
      1e-5, {"Time/End=5e-12", "Time/Outputs={2.5e-13, 1e-12}"});
  EXPECT_EQ(result.work.returns, 0);
  const double absorbed = 0.88 * std::sqrt(M_PI / 2.77) * -std::expm1(-100 / 15.3) / 1e-7;
  EXPECT_NEAR(result.quantity("gain").value, absorbed, 1e-5 * 300 * 2.5e6);
}

}  // namespace
}  // namespace Stroma::test
