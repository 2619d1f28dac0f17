// Branches and modes.

#include <cmath>

#include "Support.hpp"
#include "detail/Stroma_Watch.hpp"

namespace Stroma::test {
namespace {

const std::string bratu =
    "Constants: {lambda: 0}, Diffusion: 1, Reaction: 0, Source: lambda*exp(u)";
const std::vector<std::string> toTheFold{"Branch/Constant=lambda", "Branch/Maximum Folds=1"};

TEST(Branch, FindsBratusFoldOnADisk) {
  const Result result =
      solved("{Curves: {rim: {Circle: [0, 0, 1]}}, " + bratu + '}', 1e-8, toTheFold);
  ASSERT_EQ(result.folds.size(), 1U);
  EXPECT_NEAR(result.folds[0].constants.at("lambda"), 2, 1e-7);
  for (const Result& point : result.branch) {
    const double b = std::expm1(point.field.value(0, 0) / 2);
    EXPECT_NEAR(point.constants.at("lambda"), 8 * b / std::pow(1 + b, 2), 1e-7);
    EXPECT_EQ(point.isStable, b < 0.999) << b;
  }
}

// The constant is a voltage, and the field a sag in metres.
TEST(Branch, LeavesZeroInAnyUnits) {
  const Result result = solved(
      "{Constants: {V: 0}, Curves: {rim: {Circle: [0, 0, 1]}}, Diffusion: 1, Reaction: 0, Source: "
      "1e-9*V^2*exp(u/1e-6)}",
      1e-5, {"Branch/Constant=V", "Branch/Maximum Folds=1"});
  EXPECT_NEAR(result.folds.at(0).constants.at("V") / std::sqrt(2e3), 1, 1e-5);
}

TEST(SerialBranch, FindsBratusFoldOnASquare) {
  EXPECT_NEAR(solved('{' + bratu + '}', 1e-8, toTheFold).folds.at(0).constants.at("lambda"),
              6.808124423, 1e-7);
}

// The values are by shooting.
TEST(SerialBranch, GoesRoundBothFoldsOfThePellet) {
  const Result result = solved("ignition_curve.yaml", 1e-6);
  ASSERT_EQ(result.folds.size(), 2U);
  EXPECT_NEAR(result.folds[0].constants.at("ph"), 0.57185855, 1e-6);
  EXPECT_NEAR(result.folds[1].constants.at("ph"), 0.29732097, 1e-6);
  EXPECT_EQ(result.constants.at("ph"), 0.65);

  // As an unknown, the modulus also holds the unstable state.
  Problem problem = caseOf("ignition_curve.yaml").problem;
  problem.constants.clear();
  problem.unknowns = {{"ph", Formula("ph - 0.4", {}, {"ph"})}};
  problem.quantities[0].tolerance = 1e-6;
  Options options;
  options.mesh.tolerance = 1e-6;
  const std::array states{1.15882626, 6.75788002, 44.5473045};
  std::size_t found = 0;
  for (std::size_t k = 1; k < result.branch.size(); ++k) {
    const auto offsetAt = [&](std::size_t i) { return result.branch[i].constants.at("ph") - 0.4; };
    if (offsetAt(k - 1) * offsetAt(k) > 0) continue;
    const Result& near =
        result.branch[std::abs(offsetAt(k)) < std::abs(offsetAt(k - 1)) ? k : k - 1];
    EXPECT_EQ(near.isStable, found != 1);
    EXPECT_NEAR(
        solve(problem, world(), options, near).quantity("effectiveness").value / states.at(found++),
        1, 1e-6);
  }
  EXPECT_EQ(found, 3U);
}

TEST(Branch, EndsWithWhatItHasIfItIsStopped) {
  detail::Case job =
      caseOf('{' + bratu + '}', {"Branch/Constant=lambda", "Branch/To=6.8", "Mesh/Tolerance=1e-4"});
  int estimates = 0;
  job.options.solver.monitor = [&](const Progress& progress) {
    estimates += progress.stage == Progress::Stage::Estimate ? 1 : 0;
  };
  const detail::Watch watch([&] { return estimates > 7 ? "it was interrupted" : ""; });
  const Result result = solve(job.problem, world(), job.options);
  EXPECT_FALSE(result.converged);
  EXPECT_TRUE(warnsOf(result, "it was interrupted"));
  ASSERT_GE(result.branch.size(), 2U);
  EXPECT_EQ(result.constants, result.branch.back().constants);
}

void expectModes(const Result& result, const std::vector<std::complex<double>>& expected,
                 double tolerance) {
  ASSERT_EQ(result.modes.size(), expected.size());
  for (std::size_t k = 0; k < expected.size(); ++k)
    EXPECT_LT(std::abs(result.modes[k].rate - expected[k]),
              tolerance * std::max(1.0, std::abs(expected[k])))
        << result.modes[k].rate;
}

Result modesIn(const std::string& polygon) {
  return solved("{Curves: {rim: {Polygon: [" + polygon + "]}}, Diffusion: 1, Reaction: 0}", 1e-8,
                {"Modes/Count=3"});
}

// Trefethen and Betcke's values. The third mode is sin πx·sin πy.
TEST(Modes, OfTheLShape) {
  const Result result = modesIn("-1, -1, 0, -1, 0, 0, 1, 0, 1, 1, -1, 1");
  expectModes(result, {9.6397238440219, 15.197251926454, 2 * M_PI * M_PI}, 1e-8);
  EXPECT_NEAR(std::abs(result.modes[2].real[0].value(0.25, 0.5)), M_SQRT1_2, 1e-6);
}

// Driscoll's values.
TEST(SerialModes, OfTwoDrumsAreAlike) {
  const std::vector<std::complex<double>> expected{2.53794399980, 3.65550971352, 5.17555935622};
  expectModes(solved("drum.yaml", 1e-8), expected, 1e-8);
  expectModes(modesIn("1, -3, 1, -1, 3, -1, 1, 1, -1, 1, -1, 3, -3, 3, -3, 1"), expected, 1e-8);
}

TEST(Modes, MayBeDoubleOrZeroOrNearAnyValue) {
  const std::string square = "{Diffusion: 3, Capacity: 3*pi^2, Reaction: 0, Boundary: {Influx: 0}}";
  expectModes(solved(square, 1e-8, {"Modes/Count=4"}), {0, 1, 1, 2}, 1e-8);
  expectModes(solved(square, 1e-8, {"Modes/Count=3", "Modes/Near=9"}), {9, 9, 8}, 1e-8);
}

// They lie so close together that the basis must be restarted.
TEST(Modes, MayBeClustered) {
  expectModes(solved("{Diffusion: 1/pi^2, Reaction: 50}", 1e-6, {"Modes/Count=4"}),
              {52, 55, 55, 58}, 1e-6);
}

// The Brusselator's uniform state has λ = ±i·√(a² − τ²/4) − τ/2, with τ = b − 1 − a².
TEST(Modes, TellWhetherASystemIsStable) {
  for (const double b : {1.5, 2.5}) {
    const std::string system =
        "{Constants: {b: " + std::to_string(b) +
        "}, Fields: {A: {Diffusion: 0.1, Source: 1 - (b + 1)*A + A^2*B, Initial Guess: 1, "
        "Boundary: "
        "{Influx: 0}}, "
        "B: {Diffusion: 0.1, Source: b*A - A^2*B, Initial Guess: b, Boundary: {Influx: 0}}}}";
    const std::complex<double> rate(1 - b / 2, std::sqrt(1 - std::pow(1 - b / 2, 2)));
    expectModes(solved(system, 1e-8, {"Modes/Count=2"}), {rate, std::conj(rate)}, 1e-8);
    const Result plain = solved(system, 1e-6);
    EXPECT_EQ(plain.isStable, b < 2);
    EXPECT_TRUE(warnsOf(plain, b < 2 ? "is stable" : "is unstable"));
  }
}

// A sheet in a bath of its own capacity has λ = q², with tan q = −q, and the bath leaks nothing.
TEST(Modes, IncludeAnUnknownWithARate) {
  double q = M_PI;
  for (int round = 0; round < 100; ++round) q = M_PI - std::atan(q);
  expectModes(solved("{Domain: [0, 1, 0, 0.1], Diffusion: 1, Reaction: 1, Boundary: {Influx: 0, "
                     "Right: {Dirichlet: bath}}, Quantities: {q: {Influx: u}}, "
                     "Unknowns: {bath: {Rate: -10*q - bath}}}",
                     1e-7, {"Modes/Count=2"}),
              {1, 1 + q * q}, 1e-7);
}

TEST(SerialModes, ThatAFixedMeshCannotHoldAreReported) {
  Options options = onMesh(MeshType::P, 2);
  options.modes.count = 40;
  const Result result = solve(constantSource(1), world(), options);
  EXPECT_FALSE(result.converged);
  EXPECT_TRUE(warnsOf(result, "of the 40 modes were found"));
}

// The table has a kink, so the solve is for Kirchhoff's potential.
TEST(EarlierResult, ChoosesAmongSolutionsInThePotentialToo) {
  const std::string bar =
      "{Tables: {k: {Values: [-2, 1, 0, 1, 2, 2]}}, Diffusion: 1e-2*k(u), Reaction: 0, Source: u - "
      "u^3, Boundary: {Influx: 0}";
  Options options;
  options.mesh.tolerance = 1e-4;
  const Problem problem = caseOf(bar + ", Initial Guess: 0.9}").problem;
  EXPECT_NEAR(solve(problem, world(), options).field.value(0.5, 0.5), 1, 1e-4);
  const Result earlier = solved(bar + ", Initial Guess: -0.9}", 1e-4);
  EXPECT_NEAR(solve(problem, world(), options, earlier).field.value(0.5, 0.5), -1, 1e-4);
}

}  // namespace
}  // namespace Stroma::test
