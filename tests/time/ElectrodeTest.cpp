// Two species that a wall turns into each other, as fast as Butler and Volmer's law says.

#include <fmt/format.h>

#include <cmath>

#include "Outputs.hpp"

namespace Stroma::test {
namespace {

constexpr double perVolt = 38.92;  // F/RT
constexpr double sweepRate = 0.1;

/// A flat electrode, whose potential falls from `reach` to its negative and comes back.
std::string sweep(double reach, double diffusionOfProduct) {
  return fmt::format(R"y({{Constants: {{k: 1e-2, f: {}, E0: {}, T: 2*E0/{}}},
      Tables: {{E: {{Values: [0, E0, T, -E0, 2*T, E0]}}}}, Domain: [0, 1e-3, 0, 1e-3], Fields: {{
      O: {{Diffusion: 1e-9, Initial Value: 1,
           Boundary: {{Influx: 0, Left: {{Influx: -k*(O*exp(-f*E(t)/2) - Red*exp(f*E(t)/2))}}}}}},
      Red: {{Diffusion: {},
           Boundary: {{Influx: 0, Left: {{Influx: k*(O*exp(-f*E(t)/2) - Red*exp(f*E(t)/2))}}}}}}}}}})y",
                     perVolt, reach, sweepRate, diffusionOfProduct);
}

// Randles and Sevcik's peak lies 1.109 RT/F beyond the half-wave potential. At the wall,
// O + Red·√(D_Red/D_O) stays 1.
TEST(SerialFastElectrode, HasRandlesAndSevciksPeak) {
  for (const auto& [reach, ratio] : {std::pair(0.5, 1.0), {1.0, 1.0}, {1.0, 0.3}}) {
    SCOPED_TRACE(fmt::format("to {} V, with diffusions as {}", reach, ratio));
    const double peak = (reach + (1.109 - std::log(ratio) / 2) / perVolt) / sweepRate;
    const auto results =
        outputsOf(sweep(reach, 1e-9 * ratio), 1e-3,
                  {fmt::format("Time/Outputs={{{}, {}}}", peak, 3 * reach / sweepRate),
                   fmt::format("Time/End={}", 4 * reach / sweepRate)});
    EXPECT_NEAR(
        results.at(0)["Red"].influxes.at("Left") / (1e-3 * std::sqrt(1e-9 * perVolt * sweepRate)),
        0.4463, 1e-3);
    for (const Result& result : results) {
      EXPECT_NEAR(
          result["O"].field.value(0, 5e-4) + std::sqrt(ratio) * result["Red"].field.value(0, 5e-4),
          1, 2e-3);
      EXPECT_NEAR(result["O"].field.integral() + result["Red"].field.integral(), 1e-6, 1e-11);
    }
  }
}

// At 0.45 V the product is e^(−17.5) of what it will be.
TEST(SerialFastElectrode, DoesNotPayForAProductThatHasHardlyFormed) {
  const auto early = outputsOf(sweep(0.5, 1e-9), 1e-3, {"Time/Outputs={0.5}", "Time/End=6"});
  const auto late = outputsOf(sweep(0.5, 1e-9), 1e-3, {"Time/End=6"});
  EXPECT_NEAR(early.at(0)["Red"].field.value(0, 5e-4), std::exp(-0.45 * perVolt), 1e-6);
  EXPECT_NEAR(early.at(1)["Red"].field.value(0, 5e-4), 1 / (1 + std::exp(-0.1 * perVolt)), 1e-3);
  EXPECT_LT(early[1].timeSteps, 1.5 * late.at(0).timeSteps);
}

}  // namespace
}  // namespace Stroma::test
