// A tolerance that is of a given size.

#include <cmath>

#include "Support.hpp"

namespace Stroma::test {
namespace {

TEST(Scale, MakesTheToleranceOfASmallFieldAbsolute) {
  const std::string deck = "{Epsilon: 0.2, Exact Solution: 1e-4*sin(9*x + 7*y^2)}";
  const Result strict = solved(deck, 1e-7);
  const Result scaled = solved(deck, 1e-7, {"Problem/Scale=10"});
  EXPECT_NEAR(scaled.field.value(0.3, 0.5), 1e-4 * std::sin(4.45), 1e-6);
  EXPECT_LE(scaled.field.mesh().unknowns(), strict.field.mesh().unknowns());
  EXPECT_NEAR(10 * scaled.errorEstimate.value() / (1e-4 * strict.errorEstimate.value()), 1, 0.01);
  EXPECT_EQ(solved(deck, 1e-7, {"Problem/Scale=1e-6"}).errorEstimate, strict.errorEstimate);
}

// B = 1e-5·sin(20t)/20, while A stays 1.
TEST(SerialScale, SparesTheStepsThatATraceWouldNeed) {
  const std::string deck =
      "{Diffusion: 1, Fields: {A: {Initial Value: 1, Boundary: {Influx: 0}}, B: {Source: "
      "1e-5*A*cos(20*t), Boundary: {Influx: 0}}}}";
  const Result strict = solved(deck, 1e-7, {"Time/End=1"});
  const Result scaled = solved(deck, 1e-7, {"Time/End=1", "Problem/Fields/B/Scale=1"});
  EXPECT_NEAR(scaled["B"].field.value(0.5, 0.5), 5e-7 * std::sin(20), 1e-7);
  EXPECT_LT(2 * scaled.timeSteps, strict.timeSteps);
}

// B takes up what A = e^(−t) lacks of 1/2.
TEST(SerialScale, IsNotNeededByAFieldThatAppearsLate) {
  for (const char* rate : {"1e-9", "1", "1e9"}) {
    const Result result = solved(
        "{Constants: {c: 1}, Diffusion: 1, Fields: {A: {Initial Value: 1, Reaction: 1, Boundary: "
        "{Influx: 0}}, B: {Source: 'c*max(0.5 - A, 0)', Boundary: {Influx: 0}}}}",
        1e-5, {"Time/End=3", std::string("Problem/Constants/c=") + rate});
    EXPECT_NEAR(result["B"].field.value(0.5, 0.5) / std::stod(rate),
                1 - std::log(2) / 2 + std::exp(-3), 7e-6)
        << rate;
  }
}

TEST(Scale, IsRefusedIfItIsNegativeOrBelongsToNoField) {
  EXPECT_TRUE(refuses([] { caseOf("{Epsilon: 1, Scale: -1}"); }, "Problem/Scale"));
  EXPECT_TRUE(refuses([] { caseOf("{Diffusion: 1, Scale: 1, Fields: {A: {Source: 1}}}"); },
                      "give this to each"));
}

}  // namespace
}  // namespace Stroma::test
