// Quantities, their errors and their derivatives.

#include <fmt/format.h>

#include <cmath>
#include <random>

#include "Support.hpp"

namespace Stroma::test {
namespace {

double errorOf(const Result& result, const std::string& name, double expected) {
  return std::abs(result.quantity(name).value / expected - 1);
}

// By bipolar coordinates.
TEST(Quantity, GetsTheInfluxThroughAGap) {
  const Result result = solved(
      "{Curves: {out: {Circle: [5305.56, 2652.78, 716]}, in: {Circle: [5132.340366122344, "
      "2697.90033499166, 537]}}, "
      "Diffusion: 5.12e-10, Reaction: 0, Boundary: {in: {Dirichlet: 1}}, Quantities: {q: {Influx: "
      "u, Over: [in], Tolerance: 1e-6}}}",
      1e-6);
  EXPECT_LT(errorOf(result, "q", 5.912949528564779e-06), 1e-6);
}

TEST(Quantity, GetsAnInfluxInKelvin) {
  const Result result = solved(
      "{Diffusion: 1, Reaction: 0, Boundary: {Influx: 0, Right: {Dirichlet: 293.15}}, Initial "
      "Value: 293.25, "
      "Quantities: {q: {Influx: u, Over: [Right], Tolerance: 1e-6}}}",
      1e-6, {"Time/End=1e-3"});
  EXPECT_LT(errorOf(result, "q", -0.1 / std::sqrt(M_PI * 1e-3)), 1e-6);
}

// u = 1 − r² in a unit sphere.
TEST(Quantity, HasEveryKindAboutAnAxis) {
  const Result result = solved(
      "{Symmetry Axis: Y, Curves: {rim: {Arc: [0, 0, 1, -90, 90]}, axis: {Points: [0, 1, 0, -1]}}, "
      "Diffusion: 1, Reaction: 0, Source: 6, Quantities: {"
      "loss: {Integral: dx(u)^2 + dy(u)^2}, mean: {Mean: u}, top: {Maximum: u*y}, least: {Minimum: "
      "dy(u), Over: [rim]}, "
      "slope: {Mean: nx*dx(u) + ny*dy(u), Over: [rim]}, all: {Influx: u}, here: {Value: u + dx(u), "
      "At: [0.25, 0.5]}}}",
      1e-9);
  for (const auto& [name, expected] : std::map<std::string, double>{{"loss", 16 * M_PI / 5},
                                                                    {"mean", 0.4},
                                                                    {"top", 2 / std::sqrt(27)},
                                                                    {"least", -2},
                                                                    {"slope", -2},
                                                                    {"all", -8 * M_PI},
                                                                    {"here", 0.1875}})
    EXPECT_LT(errorOf(result, name, expected), 1e-7) << name;
  EXPECT_NEAR(result.quantity("top").at.value().y.value(), 1 / std::sqrt(3), 1e-4);
}

TEST(Quantity, SaysWhenItIsInfinite) {
  const std::string corner =
      "{Curves: {wall: {Polygon: [-1, -1, 0, -1, 0, 0, 1, 0, 1, 1, -1, 1]}}, Diffusion: 1, "
      "Reaction: 0, Source: 1, Quantities: {q: ";
  const auto run = [](const std::string& problem) {
    const detail::Case job = caseOf(problem, {"Mesh/Tolerance=1e-5"});
    return solve(job.problem, world(), job.options);
  };
  for (const std::string& problem :
       {corner + "{Maximum: dx(u)^2 + dy(u)^2, Tolerance: 1e-3}}}",
        corner + "{Integral: (dx(u)^2 + dy(u)^2)^2, Over: [wall]}}}",
        std::string("{Diffusion: 1, Reaction: 0, Boundary: {Left: {Dirichlet: 1}}, Quantities: {q: "
                    "{Influx: u, Over: [Left]}}}")}) {
    const Result result = run(problem);
    EXPECT_FALSE(result.converged) << problem;
    EXPECT_TRUE(warnsOf(result, "q does not converge")) << problem;
  }
  // The energy is finite, and equals ∫fu.
  const Result energy = run(corner + "{Integral: dx(u)^2 + dy(u)^2, Tolerance: 1e-6}}}");
  EXPECT_TRUE(energy.converged);
  EXPECT_LT(errorOf(energy, "q", 0.21407580268), 1e-6);
}

// u = s·cosh(k(L − x))/cosh(kL) + m·sin(πx/L)·cos(πy/L), in any units.
TEST(SerialQuantity, ErrsByAtMostThreeEstimates) {
  std::mt19937 random(32);
  const auto power = [&](double low, double high) {
    return std::pow(10, low + (high - low) * std::ldexp(random(), -32));
  };
  for (unsigned trial = 0; trial < trialsOr(25); ++trial) {
    const double length = power(-6, 3);
    const double nu = power(-9, 3);
    const double k = power(-0.5, 4) / length;
    const double s = power(-6, 6);
    const double tolerance = power(-9, -3);
    const std::string problem = fmt::format(
        "{{Constants: {{L: {}, nu: {}, k: {}, s: {}}}, Domain: [0, L, 0, L], Diffusion: nu, "
        "Reaction: nu*k^2, "
        "Exact Solution: s*(exp(-k*x) + sin(pi*x/L)*cos(pi*y/L)), Quantities: {{influx: {{Influx: "
        "u, Over: [Left], Tolerance: {}}}, "
        "mean: {{Mean: u}}, slope: {{Value: dy(u), At: [L/2, L/4]}}, square: {{Integral: u^2, "
        "Over: [Top]}}}}}}",
        length, nu, k, s, tolerance);
    const Result result = solved(problem, std::max(tolerance, 1e-6));
    const double kl = k * length;
    const double square = -std::expm1(-2 * kl) / (2 * kl) + 0.5 -
                          2 * M_PI * (1 + std::exp(-kl)) / (kl * kl + M_PI * M_PI);
    for (const auto& [name, expected] :
         std::map<std::string, double>{{"influx", nu * s * kl},
                                       {"mean", -s * std::expm1(-kl) / kl},
                                       {"slope", -s * M_PI / length / M_SQRT2},
                                       {"square", s * s * length * square}})
      EXPECT_LE(errorOf(result, name, expected), 3 * result.quantity(name).errorEstimate.value())
          << name << " in " << problem;
    EXPECT_LT(errorOf(result, "influx", nu * s * kl), tolerance) << problem;
  }
}

TEST(Quantity, IsRefusedIfItMakesNoSense) {
  for (const auto& [quantity, cause] : std::map<std::string, std::string>{
           {"Integral: u, Mean: u", "give it one of"},
           {"Integral: u, Over: [Lef]", "give some of the boundaries"},
           {"Value: u", "needs At"},
           {"Value: u, At: [2, 0]", "outside the domain"},
           {"Influx: v", "one of the fields u"},
           {"Integral: nx", "has a normal"}})
    EXPECT_TRUE(refuses(
        [&quantity = quantity] {
          solved("{Epsilon: 1, Quantities: {q: {" + quantity + "}}}", 1e-3);
        },
        cause));
}

// The uptake of a slab is c·√(Dk)·tanh √(k/D).
TEST(Derivative, AgreesWithTheClosedForm) {
  for (const double tolerance : {1e-5, 1e-8}) {
    const Result result = solved(
        "{Constants: {k: 3e4, half: 1, D: 2*half, c: 5, f: 0}, Diffusion: D, Reaction: k, Source: "
        "f, Boundary: {Influx: 0, Left: {Dirichlet: c}}, "
        "Quantities: {q: {Influx: u, Over: [Left]}}}",
        tolerance, {"Output/Derivatives={k, half, c, f}"});
    const double uptake = 5 * std::sqrt(6e4);
    for (const auto& [name, expected] : std::map<std::string, double>{
             {"k", uptake / 6e4}, {"half", uptake / 2}, {"c", uptake / 5}, {"f", -uptake / 15e4}})
      EXPECT_NEAR(result.quantity("q").derivatives.at(name) / expected, 1, tolerance) << name;
  }
}

// At the centre of Liouville's disk u = 2·ln(1 + b), where λ = 8b/(1 + b)².
TEST(Derivative, FollowsANonlinearTermAndAnUnknown) {
  const std::string disk =
      "Curves: {rim: {Circle: [0, 0, 1]}}, Diffusion: 1, Reaction: 0, Source: lambda*exp(u), "
      "Quantities: {top: {Value: u, At: [0, 0]}}";
  const double b = 1.0 / 3;
  const double slope = (1 + b) * (1 + b) / (4 * (1 - b));
  EXPECT_NEAR(
      solved("{Constants: {lambda: 1.5}, " + disk + '}', 1e-7, {"Output/Derivatives={lambda}"})
          .quantity("top")
          .derivatives.at("lambda"),
      slope, 1e-7);
  EXPECT_NEAR(
      solved("{Constants: {h: 2*log(4/3)}, Unknowns: {lambda: {Zero: top - h}}, " + disk + '}',
             1e-7, {"Output/Derivatives={h}"})
          .quantity("lambda")
          .derivatives.at("h"),
      1 / slope, 2e-7);
}

TEST(Derivative, IsRefusedByWhatMovesTheShape) {
  EXPECT_TRUE(refuses(
      [] {
        caseOf(
            "{Constants: {R: 1, D: 2*R}, Curves: {rim: {Circle: [0, 0, D]}}, Epsilon: 1, "
            "Quantities: {q: {Mean: u}}}",
            {"Output/Derivatives={R}"});
      },
      "moves the shape"));
}

}  // namespace
}  // namespace Stroma::test
