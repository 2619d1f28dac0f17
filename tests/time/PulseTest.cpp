// Pulses, switches and heaters on a part of a body. The answers are from the heat put in, unless a
// test says otherwise.

#include <fmt/format.h>

#include <cmath>
#include <complex>
#include <random>

#include "Outputs.hpp"
#include "Stroma_Stepper.hpp"
#include "detail/Stroma_Evaluation.hpp"

namespace Stroma::test {
namespace {

/// The unit square, which keeps what it gets.
std::string insulated(const std::string& terms, const std::string& walls = "") {
  return fmt::format("{{Diffusion: 1, Reaction: 0, {}, Boundary: {{Influx: 0{}}}}}", terms, walls);
}

Result atEnd(const std::string& deck, double tolerance, double end) {
  return outputsOf(deck, tolerance, {fmt::format("Time/End={}", end)}).at(0);
}

// The tolerance is of the largest u, which is above 5.
TEST(PulseOnAPart, KeepsItsHeat) {
  for (const char* source : {"t > 0.537 && t < 0.587 && x > 0.2 && x < 0.3 ? 200 : 0",
                             "t > 0.5 && t < 0.501 && x < 0.5 ? 2000 : 0",
                             "max(abs(t - 0.55)/0.025, abs(x - 0.25)/0.05) < 1 ? 200 : 0",
                             "exp(-((t - 0.537)/0.002)^2 - ((x - 0.3)/0.02)^2)/(0.002*0.02*pi)"})
    EXPECT_NEAR(atEnd(insulated(fmt::format("Initial Value: 1, Source: '{}'", source)), 1e-3, 5)
                    .field.value(0, 0.5),
                2, 5e-3)
        << source;
}

TEST(PulseOnAWall, KeepsItsHeat) {
  const Result result =
      atEnd(insulated("Initial Value: 20",
                      ", Top: {Influx: 'abs(t - 7.3) < 0.05 && abs(x - 0.3) < 0.05 ? 6000 : 0'}"),
            1e-3, 10);
  EXPECT_NEAR(result.field.integral(), 80, 0.08);
}

TEST(SerialPulseTrain, LosesNone) {
  EXPECT_NEAR(
      atEnd(insulated("Source: exp(-(t - 100*floor(t/100) - 50)^2)"), 1e-4, 1000).field.integral(),
      10 * std::sqrt(M_PI), 1.8e-3);
  EXPECT_NEAR(atEnd(insulated("Source: sin(pi*50*t)^2"), 1e-3, 100).field.integral(), 50, 0.05);
  EXPECT_NEAR(
      atEnd(insulated("Source: 'max(0, sin(2*pi*t/86400))'"), 1e-4, 2592000).field.integral(),
      2592000 / M_PI, 83);
}

TEST(SerialHeaters, ThatTakeTurnsAreAllFound) {
  const Result result = atEnd(
      insulated("Source: 'abs(x - 0.06 - 0.11*floor(t)) < 0.001 && t - floor(t) < 0.01 ? 5e4 : 0'"),
      1e-3, 9);
  EXPECT_NEAR(result.field.integral(), 9, 9e-3);
}

// From the half plane's Green's function.
TEST(SerialOutputAtASwitch, HasTheDataFromBeforeIt) {
  const Result result =
      atEnd(insulated("Initial Value: 0", ", Top: {Influx: 't < 0.01 ? exp(-(x/0.02)^2) : 0'}"),
            1e-4, 0.01);
  EXPECT_NEAR(result.field.value(0, 1), 0.0338313, 3.4e-6);
  EXPECT_NEAR(result.influxes.at("Top"), 0.01 * std::sqrt(M_PI), 2e-6);
  EXPECT_NEAR(
      atEnd(insulated("Initial Value: 0", ", Top: {Dirichlet: 't < 0.01 ? exp(-(x/0.02)^2) : 0'}"),
            1e-3, 0.01)
          .field.value(0, 1),
      1, 1e-3);
}

TEST(LocalHeater, StartsFromZero) {
  // By a cosine series.
  EXPECT_NEAR(
      atEnd(insulated("Source: 'x > 0.2 && x < 0.3 ? 10 : 0'"), 1e-4, 1).field.value(0, 0.5),
      1.1149926, 1.2e-4);
  EXPECT_NEAR(
      atEnd(insulated("Source: 'x > 0.2 && x < 0.4 && y > 0.2 && y < 0.4 ? 1 : 0'"), 1e-3, 10)
          .field.integral(),
      0.4, 4e-4);
  EXPECT_NEAR(atEnd(insulated("Source: '(x - 0.4)^2 + (y - 0.6)^2 < 0.01 ? 100 : 0'"), 1e-3, 1)
                  .field.integral(),
              M_PI, 4e-3);
  EXPECT_NEAR(atEnd(insulated("Source: 1e3*exp(-x/1e-3)"), 1e-4, 1).field.integral(), 1, 1e-4);
  EXPECT_NEAR(atEnd(insulated("Source: 200*exp(-(x/0.01)^2)"), 1e-4, 1).field.integral(),
              std::sqrt(M_PI), 2e-4);
  EXPECT_NEAR(
      atEnd(insulated("Initial Value: 0", ", Top: {Influx: 100*exp(-((x - 0.3)/0.01)^2)}"), 1e-3, 1)
          .field.integral(),
      std::sqrt(M_PI), 2e-3);
}

// A fixed mesh has no node on the spot, and the spot is cold again at the end.
TEST(PulseOnAPart, ThatAFixedMeshMissesShowsInTheEstimate) {
  const detail::Case job = caseOf(insulated("Initial Value: 1, Source: 'sin(pi*t)^2*exp(-((x - "
                                            "0.31)^2 + (y - 0.72)^2)/1e-6)/(pi*1e-6)'"),
                                  {"Time/End=1", "Mesh/Type=p", "Mesh/Degree=4"});
  const Result result = solve(job.problem, world(), job.options);
  EXPECT_NEAR(result.field.integral(), 1, 1e-3);
  EXPECT_GT(result.errorEstimate.value(), 0.5 / 1.5);
  EXPECT_TRUE(warnsOf(result, "has a narrow feature near (0.31, 0.72)"));
}

// The steps of a callable are 1/200 of the run, and so each would see the same phase of this one.
TEST(Ledger, ShowsWhatACallableHides) {
  Problem problem = caseOf(insulated("Initial Value: 1")).problem;
  problem.source = [](double, double, double t) { return std::pow(std::sin(200 * M_PI * t), 8); };
  Options options;
  options.mesh.tolerance = 1e-3;
  options.time.end = 1;
  const Result result = solve(problem, world(), options);
  EXPECT_TRUE(result.converged);
  EXPECT_NEAR(result.field.integral(), 1 + 35.0 / 128, 1.3e-3);
}

// The spot lies between the nodes, and by the end u is level again.
TEST(Ledger, ShowsWhatAFixedMeshTakesInWrongly) {
  Problem problem = caseOf(insulated("Initial Value: 1")).problem;
  problem.source = [](double x, double y, double t) {
    const double area = 0.015 * 0.015;
    return t * std::exp(-t - std::norm(std::complex(x - 0.5, y - 0.5)) / area) / (M_PI * area);
  };
  Options options =
      caseOf(insulated("Initial Value: 1"), {"Time/End=30", "Mesh/Type=p", "Mesh/Degree=4"})
          .options;
  const Result result = solve(problem, world(), options);
  const double error = std::abs(result.field.integral() - 2);
  EXPECT_GT(error, 0.05);
  EXPECT_GT(result.errorEstimate.value() * detail::largestValue(result.field), error / 2);
  EXPECT_TRUE(warnsOf(result, "the steps have missed")) << testing::PrintToString(result.warnings);
}

TEST(ClockTimes, AreAsGoodAsTimesFromZero) {
  std::vector<double> pairs;
  for (const double value : {0, 1, 3, 2, 2, 5, 0, 0, 1, 4, 1})
    pairs.insert(pairs.end(), {1.7e9 + 5.0 * static_cast<double>(pairs.size()), value});
  const std::string table = fmt::format("Tables: {{p: {{Values: [{}]}}}}", fmt::join(pairs, ", "));
  const std::vector<std::string> times{"Time/Start=1.7e9", "Time/Outputs={1.7e9 + 0.5}",
                                       "Time/End=1.7e9 + 100"};
  const auto heated = outputsOf(insulated(table + ", Source: p(t)"), 1e-6, times);
  EXPECT_NEAR(heated.at(0).field.integral(), 0.0125, 1.3e-8);
  EXPECT_NEAR(heated.at(1).field.integral(), 185, 1.85e-4);
  // On a ramp of the slope s, u lags its wall by s/2 at the far side.
  EXPECT_NEAR(outputsOf(insulated(table, ", Left: {Dirichlet: p(t)}"), 1e-6, times)
                  .at(1)
                  .field.value(1, 0.5),
              1.15, 5e-6);
}

TEST(TableInTime, JumpsAtARepeatedArgument) {
  const auto results =
      outputsOf(insulated("Tables: {p: {Values: [0, 1, 1, 1, 1, 3, 2, 5, 2, 0]}}, Source: p(t)"),
                1e-7, {"Time/Outputs={1, 2}", "Time/End=3"});
  for (const int i : {0, 1, 2}) EXPECT_NEAR(results.at(i).field.integral(), i == 0 ? 1 : 5, 5e-7);
}

TEST(Outputs, MayBeTheStartAndMissTheEndByRoundOff) {
  const auto results = outputsOf(
      "{Diffusion: 1, Reaction: 0, Initial Value: sin(3*pi*x)*sin(pi*y)}", 1e-7,
      {"Time/Outputs={0, 0.003, 0.0030000000000000005, 0.007999999999999999, 0.008000000000000002}",
       "Time/End=0.008"});
  ASSERT_EQ(results.size(), 3U);
  for (const int i : {0, 1, 2}) {
    const double t = std::array{0.0, 0.003, 0.008}[i];
    EXPECT_EQ(results[i].time, t);
    expectHonest(
        results[i], 1e-7, 1, {{0.1, 0.2}, {0.5, 0.5}, {0.77, 0.9}}, [=](double x, double y) {
          return std::exp(-10 * M_PI * M_PI * t) * std::sin(3 * M_PI * x) * std::sin(M_PI * y);
        });
  }
}

TEST(Outputs, AtTheStartSayIfTheyMissAJump) {
  const auto results = outputsOf(insulated("Initial Value: 'x + y/2 < 0.7 ? 1 : 0'"), 1e-2,
                                 {"Time/Outputs={0}", "Time/End=10"});
  EXPECT_TRUE(warnsOf(results.at(0), "misses the Initial Value"));
  EXPECT_NEAR(results.at(1).field.integral(), 0.45, 1e-2);
}

TEST(SerialStepper, MayBeAskedForThePresent) {
  Stepper stepper(caseOf(insulated("Initial Value: 2, Source: 1")).problem, world());
  for (const double t : {0.0, 1.0, 1.0})
    EXPECT_NEAR(stepper.advance(t).field.value(0.5, 0.5), 2 + t, 1e-6);
}

/// A heater as an engineer would write it, on an insulated plate in SI units.
struct Heater {
  explicit Heater(unsigned seed) : random(seed) {
    const double width = std::pow(10, uniform(-2, 0));
    const double height = width * uniform(0.3, 1);
    capacity = std::pow(10, uniform(5, 6.6));
    const double conductivity = std::pow(10, uniform(0, 2.5));
    end = width * width * capacity / conductivity * std::pow(10, uniform(-1.5, 1));
    area = width * height;
    offset = std::array{0.0, 0.0, 20.0, 293.15}[random() % 4];

    const double x = width * uniform(0.25, 0.75);
    const double y = height * uniform(0.3, 0.7);
    const double r = height * std::pow(10, uniform(-2, -1.2));
    const std::size_t shape = random() % 5;
    const std::array places{
        fmt::format("(abs(x - {}) < {})/{}", x, r, 2 * r * height),
        fmt::format("(abs(x - {}) < {} && abs(y - {}) < {})/{}", x, r, y, r, 4 * r * r),
        fmt::format("exp(-((x - {})^2 + (y - {})^2)/{})/{}", x, y, r * r, M_PI * r * r),
        fmt::format("(abs(x - {}) < {})/{}", x, r, 2 * r),
        fmt::format("exp(-((x - {})/{})^2)/{}", x, r, std::sqrt(M_PI) * r)};
    heat = capacity * area * uniform(5, 100);
    const std::string term = fmt::format("'{}*{}*{}'", heat, places[shape], course());
    deck = fmt::format(
        "{{Domain: [0, {}, 0, {}], Diffusion: {}, Capacity: {}, Reaction: 0, Initial Value: {}, {}"
        "Source: {}, Boundary: {{Influx: 0, Top: {{Influx: {}}}}}}}",
        width, height, conductivity, capacity, offset, table, shape < 3 ? term : "0",
        shape < 3 ? "0" : term);
  }

  double uniform(double low, double high) { return low + (high - low) * std::ldexp(random(), -32); }

  /// A function of t whose integral is 1. It notes when the plate is hottest.
  std::string course() {
    const double start = end * uniform(0.1, 0.6);
    const double length = end * std::pow(10, uniform(-3, -1.3));
    hottest = start + length;
    switch (random() % 5) {
      case 0:
        return fmt::format("{}", 1 / end);
      case 1:
        return fmt::format("(t > {} && t < {})/{}", start, hottest, length);
      case 2:
        hottest = start + length / 4;
        return fmt::format("exp(-((t - {})/{})^2)/{}", start, length / 3,
                           std::sqrt(M_PI) * length / 3);
      case 3:
        hottest = 0.8 * end + length;
        return fmt::format("(t - {0}*floor(t/{0}) < {1})/{2}", end / 5, length, 5 * length);
      default:
        std::vector<double> pairs;
        double sum = 0;
        for (int row = 0; row <= 50; ++row) {
          pairs.insert(pairs.end(), {end * row / 50, uniform(0.9, 1.1)});
          sum += pairs.back() * (row % 50 == 0 ? 0.5 : 1) * end / 50;
        }
        table = fmt::format("Tables: {{logged: {{Values: [{}]}}}}, ", fmt::join(pairs, ", "));
        return fmt::format("logged(t)/{}", sum);
    }
  }

  std::mt19937 random;
  std::string table;
  std::string deck;
  double capacity;
  double area;
  double offset;
  double heat;
  double end;
  double hottest = 0;
};

TEST(SerialHeaterProperty, KeepsTheHeatThatIsPutIn) {
  for (unsigned seed = 0; seed < trialsOr(16); ++seed) {
    const Heater heater(seed);
    SCOPED_TRACE(fmt::format("seed {}: {} until {}", seed, heater.deck, heater.end));
    const double tolerance = seed % 2 == 0 ? 1e-2 : 1e-3;
    const auto results = outputsOf(heater.deck, tolerance,
                                   {fmt::format("Time/Outputs={{{}}}", heater.hottest),
                                    fmt::format("Time/End={}", heater.end)});
    ASSERT_EQ(results.size(), 2U);
    const double scale =
        std::max(detail::largestValue(results[0].field), detail::largestValue(results[1].field));
    EXPECT_NEAR(results[1].field.integral() / heater.area,
                heater.offset + heater.heat / (heater.capacity * heater.area), tolerance * scale);
  }
}

}  // namespace
}  // namespace Stroma::test
