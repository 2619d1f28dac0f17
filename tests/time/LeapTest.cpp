// One leap from the initial values to an output.

#include <cmath>

#include "Outputs.hpp"
#include "detail/Stroma_Leap.hpp"

namespace Stroma::test {
namespace {

// u′ = 1 − λu from 0, for each of many λ, over the span 1.
TEST(Leap, FollowsEveryModeWithStepsOfOneLength) {
  std::vector<double> rates{0};
  for (double rate = 1e-3; rate < 1e9; rate *= 1.3) rates.push_back(rate);
  for (const double accuracy : {1e-3, 1e-7, 1e-11}) {
    const double length = detail::Leap::shareFor(accuracy);
    const detail::Leap leap(length, accuracy);
    int steps = 0;
    const auto step = [&](std::vector<double> u) {
      for (std::size_t i = 0; i < u.size(); ++i) u[i] = (u[i] + length) / (1 + length * rates[i]);
      ++steps;
      return std::optional(u);
    };
    const std::vector<double> u = leap.from(std::vector<double>(rates.size()), step).value();
    EXPECT_EQ(steps, leap.steps());
    EXPECT_LT(steps, 4 - 3 * std::log10(accuracy));
    EXPECT_NEAR(u[0], 1, 1e-12);
    for (std::size_t i = 1; i < u.size(); ++i)
      EXPECT_NEAR(u[i], -std::expm1(-rates[i]) / rates[i],
                  accuracy * length / (1 + length * rates[i]) + 1e-13)
          << rates[i];
  }
}

// The first three times are far apart, and steps go on from there to the last.
TEST(Leap, ReachesEachOutputOfAQuenchWithFewFactors) {
  const auto results = outputsOf(
      "{Domain: [0, 30, 0, 1], Diffusion: 1, Reaction: 0, Boundary: {Influx: 0, Left: {Dirichlet: "
      "1}}}",
      1e-8, {"Time/Outputs={1e-8, 1e-4, 1}", "Time/End=1.5"});
  for (const Result& result : results) {
    const double reach = 2 * std::sqrt(result.time.value());
    expectHonest(result, 1e-8, 1, {{0.1 * reach, 0.5}, {reach, 0.5}, {2 * reach, 0.5}},
                 [=](double x, double) { return std::erfc(x / reach); });
  }
  EXPECT_LT(results.at(2).timeSteps, 80);
  EXPECT_LE(results[2].work.factorisations, 18);
}

TEST(Leap, KeepsWhatComesIntoAnInsulatedBody) {
  const auto results =
      outputsOf("{Diffusion: 1, Reaction: 0, Boundary: {Influx: 0, Left: {Influx: 1}}}", 1e-2,
                {"Time/Outputs={1e-3, 1}", "Time/End=1e4"});
  for (const Result& result : results)
    EXPECT_NEAR(result.field.integral() / result.time.value(), 1, 1e-7);
}

}  // namespace
}  // namespace Stroma::test
