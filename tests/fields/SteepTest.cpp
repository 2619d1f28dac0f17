// Terms that span many powers of ten, with no more help than a tolerance.

#include <fmt/format.h>

#include <cmath>
#include <complex>

#include "Support.hpp"

namespace Stroma::test {
namespace {

std::string inSlab(const std::string& terms, const std::string& left) {
  return fmt::format(
      "{{{}, Reaction: 0, Boundary: {{Influx: 0, Left: {{Dirichlet: {}}}, Right: {{Dirichlet: "
      "0}}}}}}",
      terms, left);
}

std::string inSphere(const std::string& terms) {
  return fmt::format(
      "{{Symmetry Axis: Y, Diffusion: 1, {}, "
      "Curves: {{wall: {{Arc: [0, 0, 1, -90, 90]}}, axis: {{Points: [0, 1, 0, -1]}}}}}}",
      terms);
}

// In each ring u = (A·r + B/r)·cos θ.
TEST(SerialCoat, ThatConductsFarBetterActsAsALine) {
  for (const double tolerance : {1e-2, 1e-4, 1e-6, 1e-8}) {
    const Result result = solved(R"({Diffusion: 1, Reaction: 0, Boundary: {Dirichlet: x},
        Curves: {wall: {Circle: [0, 0, 3]}, coat: {Circle: [0, 0, 1.000001], Region: true}, core: {Circle: [0, 0, 1], Region: true}},
        Regions: {coat: {Diffusion: 1e6}, core: {Diffusion: 1}}})",
                                 tolerance);
    EXPECT_NEAR(result.field.value(0.99, 0), 0.68538546, 3 * tolerance);
  }
}

// By quadrature of 1/ν.
TEST(SteepDiffusion, InSpaceIsFollowed) {
  EXPECT_NEAR(
      solved(inSlab("Diffusion: exp(6*tanh((x - 0.5)/0.05))", "1"), 1e-4).field.value(0.25, 0.5),
      0.41282933, 1e-4);
  EXPECT_NEAR(solved(inSlab("Diffusion: exp(24*x)", "1"), 1e-4).field.value(0.05, 0.5),
              std::exp(-1.2), 1e-4);
}

// exp(−u) is linear in x.
TEST(SteepDiffusion, InTheFieldIsFollowed) {
  for (const double drop : {8, 12, 16, 23}) {
    const Result result = solved(inSlab("Diffusion: exp(-u)", fmt::format("{}", drop)), 1e-4);
    for (const double x : {1e-9, 1e-4, 0.25})
      EXPECT_NEAR(result.field.value(x, 0.5), -std::log(x + (1 - x) * std::exp(-drop)),
                  1e-4 * drop);
  }
}

// By the first integral, as the core is starved.
TEST(Uptake, ThatSaturatesAtOnceKeepsClearOfItsPole) {
  for (const double k : {1e-3, 1e-4, 1e-7}) {
    const Result result = solved(fmt::format("{{Diffusion: 1, Reaction: 0, Source: -10*u/({} + u), "
                                             "Boundary: {{Influx: 0, Right: {{Dirichlet: 1}}}}}}",
                                             k),
                                 1e-4);
    EXPECT_NEAR(result.influxes.at("Right") / std::sqrt(20 * (1 - k * std::log1p(1 / k))), 1, 1e-4);
  }
}

// Weisz and Hicks's pellet, by shooting.
TEST(SerialPellet, PastIgnitionLeavesItsColdGuess) {
  const Result result =
      solved(inSphere("Reaction: 0, Nonlinear Reaction: 0.36*u*exp(12*(1 - u)/(1 + 0.6*(1 - u))), "
                      "Initial Guess: 1, Boundary: {wall: {Dirichlet: 1}}"),
             1e-6);
  EXPECT_NEAR(result.influxes.at("wall") / (4 * M_PI / 3 * 0.36), 38.276, 1e-3);
}

// At the tip u is like r^λ, for the least λ at which P_λ(cos 151°) vanishes.
TEST(SerialCone, ThatIsSharpNeedsOneMesh) {
  const Result result = solved(R"y({Diffusion: 1, Reaction: 0, Symmetry Axis: Y,
      Curves: {cap: {Arc: [0, 0, 1, -61, 90]}, axis: {Points: [0, 0, 0, 1]}, cone: {Points: [0, 0, "cos(61*pi/180)", "-sin(61*pi/180)"]}},
      Boundary: {cap: {Dirichlet: "y + sin(61*pi/180)"}}})y",
                               1e-6);
  const double exponent = std::log2(result.field.value(0, 2e-5) / result.field.value(0, 1e-5));
  EXPECT_NEAR(exponent, 0.338883, 2e-4);
  EXPECT_LE(result.solves, 2);
}

TEST(AzimuthalPotential, OfAUniformFieldIsTheRadius) {
  for (const char* term : {"Reaction: 1/x^2", "Reaction: 0, Source: -u/x^2"})
    EXPECT_NEAR(
        solved(inSphere(fmt::format("{}, Boundary: {{wall: {{Dirichlet: x}}}}", term)), 1e-8)
            .field.value(0.5, 0.2),
        0.5, 1e-8);
}

// A = j₁(kr)/j₁(k)·sin θ, with k = α√(−i).
TEST(SerialAzimuthalPotential, HasTheEddyCurrentsOfASphere) {
  for (const double alpha : {3, 300}) {
    const Result result = solved(inSphere(fmt::format(R"(Constants: {{alpha: {}}}, Fields: {{
        Ar: {{Reaction: 1/x^2, Source: alpha^2*Ai, Boundary: {{wall: {{Dirichlet: x}}}}}},
        Ai: {{Reaction: 1/x^2, Source: -alpha^2*Ar}}}})",
                                                      alpha)),
                                 1e-6);
    const auto bessel = [&](double r) {
      const std::complex<double> z = std::polar(alpha * r, -M_PI_4);
      return (std::sin(z) / z - std::cos(z)) / z;
    };
    const double r = 1 - 0.5 / alpha;
    const std::complex<double> found(result["Ar"].field.value(r, 0),
                                     result["Ai"].field.value(r, 0));
    EXPECT_LT(std::abs(found - bessel(r) / bessel(1)), 1e-6) << alpha;
  }
}

// A ball of permeability m in a uniform field has A = 3m·r/(m + 2), where A = r far away.
TEST(MagneticBall, KeepsItsFieldContinuousByAFlux) {
  const Result result = solved(
      R"({Symmetry Axis: Y, Curves: {far: {Arc: [0, 0, 2, -90, 90]}, axis: {Points: [0, 2, 0, -2]}, skin: {Arc: [0, 0, 1, -90, 90], Border: true}},
      Diffusion: 1, Flux X: -u/x, Velocity X: 1/x, Reaction: 1/x^2, Boundary: {far: {Dirichlet: x*(1 + 2*97/100/8)}},
      Regions: {ball: {Inside: [0.5, 0], Diffusion: 1/98, Flux X: -u/x/98, Velocity X: 1/x/98, Reaction: 1/x^2/98}}})",
      1e-6);
  EXPECT_NEAR(result.field.value(0.5, 0.2), 0.5 * 3 * 98 / 100, 3e-6);
}

TEST(MagneticBall, HasItsFluxFunctionCountedFromTheAxis) {
  const Result result = solved(
      R"({Symmetry Axis: Y, Curves: {far: {Arc: [0, 0, 2, -90, 90]}, axis: {Points: [0, 2, 0, -2]}, skin: {Arc: [0, 0, 1, -90, 90], Border: true}},
      Diffusion: 1/x^2, Reaction: 0, Boundary: {far: {Dirichlet: x^2*(1 + 2*97/100/8)}},
      Regions: {ball: {Inside: [0.5, 0], Diffusion: 1/98/x^2}}})",
      1e-3);
  EXPECT_NEAR(result.field.value(0.5, 0.2), 0.25 * 3 * 98 / 100, 5e-3);
}

// Scharfetter and Gummel's scheme, extrapolated from 2,000 and 4,000 cells.
TEST(SerialDiode, HasItsCurrentWithoutAGuess) {
  for (const auto& [volts, current] :
       {std::pair(-1.0, -4.240766e-3), std::pair(0.4, 10.357531), std::pair(0.6, 17911.75)}) {
    const Result result =
        solved("diode.yaml", 1e-4, {fmt::format("Problem/Constants/volts={}", volts)});
    const auto through = [&](const char* wall) {
      return result["Fn"].influxes.at(wall) + result["Fp"].influxes.at(wall);
    };
    EXPECT_NEAR(through("Left") / current, 1, 1e-4);
    EXPECT_NEAR(through("Right") / through("Left"), -1, 1e-9);
  }
}

}  // namespace
}  // namespace Stroma::test
