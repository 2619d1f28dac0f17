// Problems whose data are tables.

#include <fmt/format.h>

#include <cmath>

#include "Outputs.hpp"

namespace Stroma::test {
namespace {

std::string sampled(int count, double end, double (*function)(double)) {
  std::vector<double> pairs;
  for (int i = 0; i < count; ++i)
    pairs.insert(pairs.end(), {end * i / (count - 1), function(end * i / (count - 1))});
  return fmt::format("Tables: {{f: {{Values: [{}]}}}}", fmt::join(pairs, ", "));
}

/// u at the depth x, if the wall's value is t from t = 0 on.
double rampResponse(double x, double t) {
  if (t <= 0) return 0;
  const double z = x / (2 * std::sqrt(t));
  return t * ((1 + 2 * z * z) * std::erfc(z) - M_2_SQRTPI * z * std::exp(-z * z));
}

const std::string onStrip =
    "Diffusion: 1, Reaction: 0, Domain: [0, 30, 0, 1], Boundary: {Influx: 0, Left: {Dirichlet: "
    "f(t)}}";
const std::vector<Point> nearWall{{0.003, 0.5}, {0.03, 0.5}, {0.3, 0.5}, {1, 0.5}, {3, 0.5}};

TEST(TableInTime, HasItsKinksMetHoweverClose) {
  const auto results = outputsOf(
      "{Tables: {f: {Values: [1, 0, 1.0001, 1, 1.0002, 0, 2, 0, 3, 1]}}, " + onStrip + "}", 1e-6,
      {"Time/Outputs={1.01}", "Time/End=4"});
  for (const Result& result : results) {
    expectHonest(result, 1e-6, 1, nearWall, [t = result.time.value()](double x, double) {
      return 1e4 * (rampResponse(x, t - 1) - 2 * rampResponse(x, t - 1.0001) +
                    rampResponse(x, t - 1.0002)) +
             rampResponse(x, t - 2) - rampResponse(x, t - 3);
    });
  }
}

TEST(SerialTableInTime, OfAThousandSmoothPointsTakesFewStepsForEach) {
  const auto wave = [](double t) { return std::sin(2 * t); };
  for (const double tolerance : {1e-4, 1e-6}) {
    const Result result =
        outputsOf("{" + sampled(1000, 3, wave) + ", " + onStrip + "}", tolerance, {"Time/End=3"})
            .at(0);
    expectHonest(result, tolerance, 1, nearWall, [&](double x, double) {
      const double gap = 3.0 / 999;
      double u = 0;
      for (int i = 0; i < 999; ++i)
        u += (wave((i + 1) * gap) - wave(i * gap)) / gap *
             (rampResponse(x, 3 - i * gap) - rampResponse(x, 3 - (i + 1) * gap));
      return u;
    });
    EXPECT_LT(result.timeSteps, tolerance > 1e-5 ? 300 : 8000);
  }
}

// The integral of ν over u falls evenly along the bar.
TEST(SerialTableOfConductivity, GivesKirchhoffsInflux) {
  const std::string bar =
      ", Diffusion: f(u), Reaction: 0, Boundary: {Influx: 0, Left: {Dirichlet: 1}, Right: "
      "{Dirichlet: 0}}}";
  const Result kinked = solved("{Tables: {f: {Values: [0, 1, 0.5, 1, 1, 3]}}" + bar, 1e-6);
  EXPECT_NEAR(kinked.influxes.at("Left"), 1.5, 1.5e-5);
  EXPECT_NEAR(kinked.field.value(0.8, 0.5), 0.3, 1e-6);
  const Result levelling = solved("{Tables: {f: {Values: [0, 1, 0.5, 3, 1, 3]}}" + bar, 1e-6);
  EXPECT_NEAR(levelling.field.value(0.3, 0.5), 0.75, 1e-6);
  const Result smooth =
      solved("{" + sampled(1000, 1, [](double u) { return std::exp(u); }) + bar, 1e-6);
  EXPECT_NEAR(smooth.field.value(0.5, 0.5), std::log((1 + M_E) / 2), 1e-6);
  EXPECT_LT(smooth.field.mesh().unknowns(), 3000);
}

// −u″ = f, for a tent of the area 1e-3 about x = 0.3.
TEST(TableInSpace, HasItsNarrowPeakFound) {
  const Result result = solved(
      "{Tables: {f: {Values: [0.299, 0, 0.3, 1, 0.301, 0]}}, Diffusion: 1, Reaction: 0, Source: "
      "f(x), Boundary: {Bottom: {Influx: 0}, Top: {Influx: 0}}}",
      1e-9);
  EXPECT_NEAR(result.field.value(0.5, 0.5) / (1e-3 * 0.3 * 0.5), 1, 2e-9);
}

}  // namespace
}  // namespace Stroma::test
