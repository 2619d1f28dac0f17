// Public problems in time, with only a tolerance.

#include <fmt/format.h>

#include <array>
#include <boost/math/special_functions/bessel.hpp>
#include <cmath>
#include <complex>

#include "Outputs.hpp"

namespace Stroma::test {
namespace {

constexpr std::array tolerances{1e-4, 1e-6, 1e-8};

/// u on (0, 1), from 1 at the start and with 0 at the ends, by images.
double quenchedSlab(double x, double t) {
  double u = 1;
  for (int k = 0; k < 40; ++k)
    u -= (k % 2 == 0 ? 1 : -1) *
         (std::erfc((k + x) / (2 * std::sqrt(t))) + std::erfc((k + 1 - x) / (2 * std::sqrt(t))));
  return u;
}

/// The same in the unit disk, by Bessel's functions.
double quenchedDisk(double r, double t) {
  double u = 0;
  double root = 0;
  for (int k = 1; root * root * t < 35; ++k) {
    root = boost::math::cyl_bessel_j_zero(0.0, k);
    u += 2 * boost::math::cyl_bessel_j(0, root * r) / (root * boost::math::cyl_bessel_j(1, root)) *
         std::exp(-root * root * t);
  }
  return u;
}

const std::vector<std::string> quenchTimes{"Time/Outputs={1e-6}", "Time/End=1e-2"};
constexpr std::array depths{0.05, 0.4, 1.0, 2.2, 3.5, 4.9};

TEST(SerialQuench, OfADisk) {
  for (const double tolerance : tolerances) {
    const auto results = outputsOf(
        "{Diffusion: 1, Reaction: 0, Initial Value: 1, Curves: {wall: {Circle: [0, 0, 1]}}}",
        tolerance, quenchTimes);
    ASSERT_EQ(results.size(), 2U);
    for (const Result& result : results) {
      const double t = result.time.value();
      std::vector<Point> points;
      points.reserve(depths.size());
      for (const double depth : depths)
        points.push_back({(1 - depth * std::sqrt(t)) * std::cos(depth),
                          (1 - depth * std::sqrt(t)) * std::sin(depth)});
      expectHonest(result, tolerance, 1, points,
                   [=](double x, double y) { return quenchedDisk(std::hypot(x, y), t); });
      EXPECT_NEAR(1 - result.field.integral() / M_PI,
                  t < 1e-3 ? 0.002255758146003 : 0.215473938179493, tolerance);
    }
  }
}

// A quarter of it, as the rest is its mirror image.
TEST(SerialQuench, OfASquare) {
  for (const double tolerance : tolerances) {
    for (const Result& result :
         outputsOf("{Diffusion: 1, Reaction: 0, Initial Value: 1, Domain: [0, 0.5, 0, 0.5], "
                   "Boundary: {Right: {Influx: 0}, Top: {Influx: 0}}}",
                   tolerance, quenchTimes)) {
      const double t = result.time.value();
      std::vector<Point> points;
      for (const double depth : depths) {
        for (const double y : {0.3 * std::sqrt(t), 2 * std::sqrt(t), 0.5})
          points.push_back({depth * std::sqrt(t), y});
      }
      expectHonest(result, tolerance, 1, points,
                   [=](double x, double y) { return quenchedSlab(x, t) * quenchedSlab(y, t); });
      EXPECT_NEAR(1 - 4 * result.field.integral(), t < 1e-3 ? 0.004508423710203 : 0.400422085048615,
                  tolerance);
    }
  }
}

TEST(SerialHeatedPlate, ReachesOneAtTrefethensTime) {
  for (const double tolerance : tolerances) {
    const auto results = outputsOf(
        "{Diffusion: 1, Reaction: 0, Domain: [-1, 1, -1, 1], Boundary: {Left: {Dirichlet: 5}}}",
        tolerance, {"Time/End=0.424011387033688"});
    expectHonest(results.at(0), tolerance, 5, {{0, 0}}, [](double, double) { return 1; });
  }
}

TEST(Nafems, T3) {
  for (const double tolerance : tolerances) {
    const auto results = outputsOf(
        "{Diffusion: 35, Capacity: 7200*440.5, Reaction: 0, Domain: [0, 0.1, 0, 0.01], "
        "Boundary: {Influx: 0, Left: {Dirichlet: 0}, Right: {Dirichlet: 100*sin(pi*t/40)}}}",
        tolerance, {"Time/End=32"});
    expectHonest(results.at(0), tolerance, 100, {{0.08, 0.005}},
                 [](double, double) { return 36.6031159591; });
  }
}

TEST(SerialNafems, SolidCylinder) {
  const double diffusivity = 52.0 / (7850 * 460);
  const auto exact = [=](double r, double z) {
    return 1000 * (1 - quenchedDisk(r / 0.3, diffusivity * 190 / 0.09) *
                           quenchedSlab(z / 0.4, diffusivity * 190 / 0.16));
  };
  EXPECT_NEAR(exact(0.1, 0.3), 186.485279, 1e-6);
  for (const double tolerance : tolerances)
    expectHonest(outputsOf("quenched_billet.yaml", tolerance, {"Time/Outputs={}"}).at(0), tolerance,
                 1000, {{0.1, 0.3}, {0, 0.2}, {0, 0.02}, {0.28, 0.38}, {0.25, 0.2}}, exact);
}

TEST(SerialVoltammogram, HasThePeakOfRandlesAndSevcik) {
  const auto results = outputsOf(
      "{Diffusion: 1, Reaction: 0, Domain: [0, 50, 0, 1], Boundary: {Influx: 0, Left: {Dirichlet: "
      "1/(1 + exp(-t))}}}",
      1e-5, {"Time/Start=-20", "Time/Outputs={1.05, 1.10894923342}", "Time/End=1.17"});
  const double peak = results.at(1).influxes.at("Left");
  EXPECT_NEAR(peak / 0.446294694845, 1, 1e-5);
  EXPECT_LT(std::max(results[0].influxes.at("Left"), results[2].influxes.at("Left")), peak);

  const auto species =
      outputsOf("voltammogram.yaml", 1e-5,
                {"Problem/Constants/k=0", "Time/Outputs={}", "Time/End=1.10894923342"});
  EXPECT_NEAR(species.at(0)["B"].influxes.at("Left") / 0.446294694845, 1, 1e-5);
}

TEST(SerialMicrodisk, HasItsCurrentAfterAStep) {
  const auto results = outputsOf("potential_step.yaml", 1e-5);
  const std::array currents{5.23773997621, 2.24773718588, 1.36586368061};
  for (std::size_t i = 0; i < currents.size(); ++i)
    EXPECT_NEAR(results.at(i).influxes.at("disk") / 4 / currents[i], 1, 1e-5);
}

TEST(SerialFisher, HasItsFrontAfterAThirdOfTheDomain) {
  const auto front = [](double x, double t) {
    return std::pow(1 + std::exp((x - 0.3) / (std::sqrt(6) * 0.01) - 5 * t / 6), -2);
  };
  const auto results = outputsOf(
      "{Epsilon: 0.01, Reaction: 0, Source: u*(1 - u), Initial Value: (1 + exp((x - "
      "0.3)/(sqrt(6)*eps)))^-2, "
      "Boundary: {Influx: 0, Left: {Dirichlet: (1 + exp(-0.3/(sqrt(6)*eps) - 5*t/6))^-2}}}",
      1e-4, {"Time/Outputs={8}", "Time/End=16.5"});
  for (const Result& result : results) {
    std::vector<Point> points;
    for (int i = 0; i <= 100; ++i) points.push_back({i / 100.0, 0.4});
    expectHonest(result, 1e-4, 1, points,
                 [&](double x, double) { return front(x, result.time.value()); });
  }
}

// The wall takes the hill's own value, which reaches 4e-6 there.
TEST(SerialHill, GoesRoundThreeTimes) {
  const std::vector<std::string> settings{"Time/Outputs={2*pi, 4*pi}", "Time/End=6*pi"};
  const auto results = outputsOf(
      R"y({Diffusion: 1e-4, Reaction: 0, Velocity X: -y, Velocity Y: x, Curves: {wall: {Circle: [0, 0, 1]}},
      Initial Value: "exp(-((x - 0.4)^2 + y^2)/0.02)",
      Boundary: {Dirichlet: "0.01/(0.01 + 2e-4*t)*exp(-((x - 0.4*cos(t))^2 + (y - 0.4*sin(t))^2)/(0.02 + 4e-4*t))"}})y",
      1e-4, settings);
  for (const Result& result : results) {
    const double spread = 0.01 + 2e-4 * result.time.value();
    std::vector<Point> points(200);
    for (int i = 0; i < 200; ++i) points[i] = {0.05 + 0.0035 * i, 0.3 * std::sin(i)};
    expectHonest(result, 1e-4, 1, points, [=](double x, double y) {
      return 0.01 / spread * std::exp(-std::norm(std::complex(x - 0.4, y)) / (2 * spread));
    });
  }
}

}  // namespace
}  // namespace Stroma::test
