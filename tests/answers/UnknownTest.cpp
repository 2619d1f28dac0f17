// Unknowns, and earlier results as a start.

#include <boost/math/special_functions/bessel.hpp>
#include <cmath>
#include <complex>

#include "Support.hpp"

namespace Stroma::test {
namespace {

// A conducting disk without charge, in a field that would be uniform: u = 3 + x − x/r².
TEST(Unknown, FloatsAConductor) {
  const Result result = solved(
      "{Curves: {far: {Circle: [0, 0, 4]}, disk: {Circle: [0, 0, 1]}}, Diffusion: 8.85e-12, "
      "Reaction: 0, Boundary: {far: {Dirichlet: 3 + x - x/16}, disk: {Dirichlet: V}}, "
      "Quantities: {charge: {Influx: u, Over: [disk]}}, Unknowns: {V: {Zero: charge}}}",
      1e-9);
  EXPECT_NEAR(result.quantity("V").value, 3, 3e-9);
  EXPECT_NEAR(result.field.value(2, 0), 4.5, 1e-8);
}

// Both the source and the conductivity of a plate, from its hottest point and its loss.
TEST(Unknown, MayBeInTheOperator) {
  const Result result = solved(
      "{Domain: [0, 0.01, 0, 0.01], Diffusion: k, Reaction: 0, Source: f, Boundary: {Influx: 0, "
      "Left: {Dirichlet: 300}}, "
      "Quantities: {top: {Maximum: u}, loss: {Influx: u}}, Unknowns: {f: {Zero: loss + 1e5, "
      "Initial Guess: 1e8}, k: "
      "{Zero: top - 425, Initial Guess: 100}}}",
      1e-8);
  EXPECT_NEAR(result.quantity("f").value / 1e9, 1, 1e-8);
  EXPECT_NEAR(result.quantity("k").value / 400, 1, 1e-8);
}

// The loss is ½I²·Re Z, with Z = k·J₀(ka)/(2πaσ·J₁(ka)) and k² = −iωμσ.
TEST(Unknown, ImposesAnAlternatingCurrent) {
  const std::complex<double> ka =
      0.002 * std::sqrt(std::complex<double>(0, -2e4 * M_PI * 4e-7 * M_PI * 5.8e7));
  std::array<std::complex<double>, 2> bessel{};
  std::complex<double> term = 1;
  for (int m = 0; m < 40; ++m) {
    bessel = {bessel[0] + term, bessel[1] + term * ka / (2.0 * (m + 1))};
    term *= -ka * ka / (4.0 * (m + 1) * (m + 1));
  }
  const double loss = 50 * (ka * bessel[0] / bessel[1]).real() / (2 * M_PI * 4e-6 * 5.8e7);
  EXPECT_NEAR(solved("alternating_current.yaml", 1e-6).quantity("loss").value / loss, 1, 1e-7);
}

// Crank's sheet in a bath of its own capacity, which has lost the share Σ 2·exp(−q²t)/(2 + q²) less
// ½, with tan q = −q.
TEST(Unknown, CoolsABodyInAFiniteBath) {
  const Result result = solved(
      "{Diffusion: 1, Reaction: 0, Initial Value: 1, Boundary: {Influx: 0, Right: {Dirichlet: "
      "bath}}, "
      "Quantities: {q: {Influx: u}}, Unknowns: {bath: {Rate: -q}}}",
      1e-6, {"Time/End=0.2"});
  double expected = 0.5;
  for (int n = 1; n < 10; ++n) {
    double q = n * M_PI;
    for (int round = 0; round < 100; ++round) q = n * M_PI - std::atan(q);
    expected -= 2 * std::exp(-q * q * 0.2) / (2 + q * q);
  }
  EXPECT_NEAR(result.quantity("bath").value, expected, 1e-6 * expected);
  EXPECT_NEAR(result.quantity("bath").value + result.field.integral(), 1, 1e-6);
}

// A constant current raises the wall as 2√(t/π).
TEST(Unknown, HoldsAnEquationInTime) {
  const Result result = solved(
      "{Diffusion: 1, Reaction: 0, Boundary: {Influx: 0, Left: {Dirichlet: V}}, Quantities: {q: "
      "{Influx: u}}, Unknowns: {V: {Zero: q - 1}}}",
      1e-5, {"Time/End=0.01"});
  EXPECT_NEAR(result.quantity("V").value / (0.2 / std::sqrt(M_PI)), 1, 1e-5);
}

TEST(Unknown, IsRefusedIfNothingFixesIt) {
  const std::string plate =
      "{Diffusion: 1, Reaction: 0, Source: 1, Boundary: {Dirichlet: V}, Quantities: {q: {Influx: "
      "u}, m: {Mean: u}}, Unknowns: ";
  EXPECT_TRUE(refuses([&] { solved(plate + "{V: {Zero: q - 2}}}", 1e-6); }, "Unknowns/V"));
  EXPECT_TRUE(refuses([&] { solved(plate + "{V: {Zero: m - 2}, W: {Zero: m - V}}}", 1e-6); },
                      "Unknowns/W"));
}

TEST(Earlier, IsAGuess) {
  const std::string disk =
      "{Constants: {k: 1.9}, Curves: {rim: {Circle: [0, 0, 1]}}, Diffusion: 1, Reaction: 0, "
      "Source: k*exp(u)}";
  const Result cold = solved(disk, 1e-8);
  const detail::Case next = caseOf(disk, {"Problem/Constants/k=1.92"});
  const Result warm = solve(next.problem, world(), next.options, cold);
  EXPECT_TRUE(warm.converged);
  EXPECT_NEAR(warm.field.value(0, 0), 2 * std::log(5.0 / 3), 1e-7);
  EXPECT_LT(warm.newtonSteps, cold.newtonSteps);
}

// The steady J₀(jr) then decays as exp(−j²t).
TEST(Earlier, IsAnInitialValue) {
  const double j = boost::math::cyl_bessel_j_zero(0.0, 1);
  const std::string disk = "{Curves: {rim: {Circle: [0, 0, 1]}}, Diffusion: 1, Reaction: 0";
  const Result steady = solved(disk + ", Source: 4}", 1e-8);
  const detail::Case later = caseOf(disk + '}', {"Time/End=1", "Mesh/Tolerance=1e-6"});
  const Result result = solve(later.problem, world(), later.options, steady);
  EXPECT_TRUE(result.converged);
  EXPECT_NEAR(result.field.value(0, 0),
              8 * std::exp(-j * j) / (std::pow(j, 3) * std::cyl_bessel_j(1, j)), 1e-6);
}

}  // namespace
}  // namespace Stroma::test
