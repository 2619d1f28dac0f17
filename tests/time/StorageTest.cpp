// Steps on what is stored, and the fronts that a storage makes.

#include <fmt/format.h>

#include <boost/math/tools/roots.hpp>
#include <cmath>
#include <random>

#include "Outputs.hpp"

namespace Stroma::test {
namespace {

// s = u + u³ gains 10.
TEST(Storage, GainsWhatTheSourceGives) {
  const auto results =
      outputsOf("{Storage: u + u^3, Diffusion: 1, Reaction: 0, Source: 4*t, Boundary: {Influx: 0}}",
                1e-7, {"Time/End=sqrt(5)"});
  EXPECT_NEAR(results.at(0).field.value(0.3, 0.5), 2, 2e-7);
}

TEST(Storage, MayDependOnTheTimeAndThePlace) {
  const auto results = outputsOf(
      "{Storage: (1 + x*t)*u + u^2/4, Diffusion: 0.1, Reaction: 0, Exact Solution: 1 + sin(2*x + y "
      "- t)/2}",
      1e-6, {"Time/End=1"});
  expectHonest(results.at(0), 1e-6, 1.5, {{0.1, 0.2}, {0.5, 0.5}, {0.9, 0.7}},
               [](double x, double y) { return 1 + std::sin(2 * x + y - 1) / 2; });
}

// A·(1 + B) stays 3 while B = t.
TEST(Storage, MayDependOnAnotherField) {
  const auto results = outputsOf(R"({Diffusion: 1, Fields: {
      A: {Storage: A*(1 + B), Initial Value: 3, Boundary: {Influx: 0}},
      B: {Source: 1, Boundary: {Influx: 0}}}})",
                                 1e-6, {"Time/End=2"});
  EXPECT_NEAR(results.at(0)["A"].field.value(0.5, 0.5), 1, 3e-6);
}

TEST(Storage, IsRefusedBesideACapacityOrWithASlope) {
  const auto run = [](const std::string& terms) {
    return [=] { outputsOf("{Diffusion: 1, " + terms + "}", 1e-3, {"Time/End=1"}); };
  };
  EXPECT_TRUE(refuses(run("Storage: u, Capacity: 2"), "Give only one"));
  EXPECT_TRUE(refuses(run("Storage: u + dx(u)"), "Problem/Storage"));
}

// The potential obeys the heat equation, so the value is from the sphere's series.
TEST(SerialCapacityOfU, HeatsASphereAsKirchhoffsPotentialDoes) {
  const auto results = outputsOf(R"y({Symmetry Axis: Y, Constants: {b: 1.5297525750942937},
      Curves: {wall: {Arc: [0, 0, 0.444, -90, 90]}, axis: {Points: [0, 0.444, 0, -0.444]}},
      Diffusion: 8.11e-7*exp(b*u), Capacity: exp(b*u), Reaction: 0, Boundary: {wall: {Dirichlet: 2.59}}})y",
                                 1e-3, {"Time/Outputs={7.39, 26.1}", "Time/End=5490"});
  EXPECT_NEAR(results.at(0).field.value(0.34542482903282895, -0.2667308865819304), 0.5990716,
              2.59e-3);
}

// Neumann's solution for a solid at −1/2, a wall at 1 and a latent heat of 1. Next to the front,
// the melting range itself makes a difference.
TEST(SerialMeltingFront, FollowsNeumannsSolution) {
  const auto results = outputsOf(R"y({Domain: [0, 3, 0, 0.1], Diffusion: 1, Reaction: 0,
      Capacity: "1 + (abs(u) < 0.01 ? 50 : 0)", Initial Value: -0.5,
      Boundary: {Influx: 0, Left: {Dirichlet: 1}}})y",
                                 5e-4, {"Time/Outputs={0.01}", "Time/End=0.1"});
  const double lambda =
      boost::math::tools::bisect(
          [](double l) {
            return std::exp(-l * l) * (1 / std::erf(l) - 0.5 / std::erfc(l)) - std::sqrt(M_PI) * l;
          },
          0.1, 1.0, boost::math::tools::eps_tolerance<double>())
          .first;
  for (const Result& result : results) {
    const double reach = 2 * std::sqrt(result.time.value());
    for (const double share : {0.2, 0.5, 0.8, 1.5, 2.0, 3.0}) {
      const double x = share * lambda;
      EXPECT_NEAR(result.field.value(x * reach, 0.05),
                  share < 1 ? 1 - std::erf(x) / std::erf(lambda)
                            : (std::erfc(x) / std::erfc(lambda) - 1) / 2,
                  1e-3);
    }
  }
  // The mesh has coarsened behind the front.
  EXPECT_LT(results.at(1).field.mesh().elements(), 40);
}

// The values are from finite volumes in the enthalpy, on 400 and 800 cells.
TEST(MeltingFront, CrossesASlab) {
  const auto results = outputsOf(R"y({Domain: [0, 1, 0, 0.1], Diffusion: 1, Reaction: 0,
      Capacity: "1 + (abs(u) < 0.01 ? 50 : 0)", Initial Value: -0.5,
      Boundary: {Influx: 0, Left: {Dirichlet: 1}}})y",
                                 1e-3, {"Time/End=0.1"});
  for (const auto& [x, u] : {std::pair(0.05, 0.8196), {0.2, 0.3003}, {0.5, -0.2397}})
    EXPECT_NEAR(results.at(0).field.value(x, 0.05), u, 1e-3) << x;
}

// A solid at its melting point. The front is at 2λ√t, with √π·λ·exp(λ²)·erf λ = 1.
TEST(SerialMeltingFront, FollowsNeumannsSolutionForOnePhase) {
  const auto results = outputsOf(R"y({Domain: [0, 1, 0, 0.1], Diffusion: 1, Reaction: 0,
      Storage: "u + min(max(u/1e-4, 0), 1)", Boundary: {Influx: 0, Left: {Dirichlet: 1}}})y",
                                 1e-3, {"Time/End=0.1"});
  const double lambda = 0.6200626333;
  const double reach = 2 * std::sqrt(0.1);
  std::vector<Point> points;
  for (int i = 0; i <= 1000; ++i) points.push_back({i / 2000.0, 0.05});
  expectHonest(results.at(0), 1e-3, 1, points, [=](double x, double) {
    return std::max(0.0, 1 - std::erf(x / reach) / std::erf(lambda));
  });
}

// A quarter of the bar. The values are from finite volumes in the enthalpy.
TEST(SerialFreezingFront, EntersASquareBarFromItsWalls) {
  const auto results = outputsOf(R"y({Diffusion: 1, Reaction: 0, Initial Value: 0.3,
      Capacity: "1 + (abs(u) < 0.02 ? 25 : 0)",
      Boundary: {Influx: 0, Left: {Dirichlet: -1}, Bottom: {Dirichlet: -1}}})y",
                                 1e-2, {"Time/End=0.05"});
  for (const auto& [x, y, u] : {std::array{0.1, 0.1, -0.858},
                                {0.25, 0.25, -0.231},
                                {0.35, 0.35, 0.052},
                                {0.5, 0.5, 0.172},
                                {0.2, 0.8, -0.121}})
    EXPECT_NEAR(results.at(0).field.value(x, y), u, 1e-2) << x << ", " << y;
}

// Neither has a value below 0 that a step could use. The influxes are from Philip's iteration.
TEST(SerialIsotherm, MakesAFrontInACleanBody) {
  for (const auto& [storage, uptake] :
       {std::pair("0.4*u + 50*100*u/(1 + 100*u)", 4.96460), {"0.35*u + 2*u^0.6", 0.93027}}) {
    const auto results =
        outputsOf(fmt::format("{{Domain: [0, 4, 0, 1], Diffusion: 1, Reaction: 0, Storage: {}, "
                              "Boundary: {{Influx: 0, Left: {{Dirichlet: 1}}}}}}",
                              storage),
                  1e-3, {"Time/End=1"});
    EXPECT_NEAR(results.at(0).influxes.at("Left") / uptake, 1, 3e-3) << storage;
  }
}

// The values are from the similarity solution in x/√t, by Philip's iteration.
TEST(SerialWettingFront, EntersADrySlab) {
  const auto results = outputsOf(
      "{Diffusion: exp(8*(u - 1)), Reaction: 0, Boundary: {Influx: 0, Left: {Dirichlet: 1}}}", 1e-3,
      {"Time/End=0.5"});
  for (const auto& [x, u] : {std::pair(0.2, 0.902379), {0.39, 0.43310}, {0.45, 0.0}})
    EXPECT_NEAR(results.at(0).field.value(x, 0.5), u, 1e-3) << x;
  EXPECT_NEAR(results[0].field.integral(), 0.34197, 1e-3);
}

/// Of a function of u over the unit square, by Gauss's rule of two points on a fine grid.
double integralOf(const Field& field, const std::function<double(double)>& function) {
  constexpr int count = 120;
  const auto node = [](int i) {
    return (i - i % 2 + 1 + (2 * (i % 2) - 1) / std::sqrt(3.0)) / count;
  };
  std::vector<Point> points;
  for (int i = 0; i < count; ++i) {
    for (int j = 0; j < count; ++j) points.push_back({node(i), node(j)});
  }
  double sum = 0;
  for (const Sample& sample : field.sample(points)) sum += function(sample.value);
  return sum / (count * count);
}

// The influxes and the source are given, so the amount is known at any time. Their integrals in
// time are exact, as they are constant, so it must hold far better than the tolerance.
TEST(SerialStorageProperty, TheAmountChangesByWhatCameIn) {
  for (unsigned seed = 0; seed < trialsOr(8); ++seed) {
    std::mt19937 random(seed);
    const auto between = [&](double low, double high) {
      return std::uniform_real_distribution(low, high)(random);
    };
    const double a = between(0, 2);
    const double influx = between(0.1, 1);
    const double source = between(0, 1);
    const std::array terms{fmt::format("Storage: u + {}*u^3", a),
                           fmt::format("Capacity: 1 + 3*{}*u^2", a)};
    const std::array diffusions{"1", "1 + u^2", "exp(u)", "1 + x*y"};
    const std::string deck = fmt::format(
        "{{{}, Diffusion: {}*({}), Reaction: 0, Source: {}*2*y, Initial Value: 0.5, Boundary: "
        "{{Influx: 0, Left: {{Influx: {}*3*y^2}}}}}}",
        terms[seed % 2], between(0.2, 2), diffusions[seed / 2 % 4], source, influx);
    SCOPED_TRACE(deck);
    const double tolerance = std::pow(10, -2.0 - seed % 3);
    const auto stored = [=](double u) { return u + a * u * u * u; };
    for (const Result& result : outputsOf(deck, tolerance, {"Time/Outputs={0.3}", "Time/End=1"}))
      EXPECT_NEAR(integralOf(result.field, stored),
                  stored(0.5) + (influx + source) * result.time.value(), tolerance / 20);
  }
}

}  // namespace
}  // namespace Stroma::test
