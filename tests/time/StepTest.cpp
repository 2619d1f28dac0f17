// What steps in time must cope with.

#include <fmt/format.h>

#include <cmath>
#include <random>
#include <set>

#include "Outputs.hpp"
#include "Stroma_Stepper.hpp"
#include "detail/Stroma_Errors.hpp"
#include "detail/Stroma_Evaluation.hpp"

namespace Stroma::test {
namespace {

/// A long strip whose left wall has this value.
std::string strip(const std::string& value) {
  return "{Diffusion: 1, Reaction: 0, Domain: [0, 40, 0, 1], Boundary: {Influx: 0, Left: "
         "{Dirichlet: '" +
         value + "'}}}";
}

double stepResponse(double x, double t) { return t > 0 ? std::erfc(x / (2 * std::sqrt(t))) : 0; }

const std::vector<Point> alongStrip{{1e-3, 0.5}, {0.02, 0.5}, {0.1, 0.5},
                                    {0.5, 0.5},  {2, 0.5},    {5, 0.5}};

Result lastOf(const std::string& deck, const std::vector<std::string>& settings) {
  const detail::Case job = caseOf(deck, settings);
  return solve(job.problem, world(), job.options);
}

TEST(LongRun, EndsOnTheSteadyAnswerInFewSteps) {
  const std::string deck =
      "{Diffusion: 1, Reaction: 0, Source: 1 + x, Curves: {wall: {Circle: [0, 0, 1]}}, Boundary: "
      "{Influx: -u - u^3}}";
  const auto results = outputsOf(deck, 1e-6, {"Time/Outputs={1, 1e3}", "Time/End=1e6"});
  EXPECT_NEAR(results.at(2).field.value(0.3, 0.2), solved(deck, 1e-8).field.value(0.3, 0.2), 5e-7);
  EXPECT_LT(results[2].timeSteps - results[1].timeSteps, 50);
}

TEST(SerialInsulatedBody, KeepsItsHeatWithCapacitiesAMillionApart) {
  const auto results = outputsOf(
      R"({Diffusion: 1, Reaction: 0, Boundary: {Influx: 0}, Capacity: 1e-6, Initial Value: 2,
      Curves: {wall: {Circle: [0, 0, 1]}, core: {Circle: [0.2, 0, 0.5], Region: true}}, Regions: {core: {Capacity: 1, Initial Value: 1 + x}}})",
      1e-6, {"Time/Outputs={1e-7, 1e-2}", "Time/End=1e3"});
  const double heat = M_PI * (0.25 * 1.2 + 0.75 * 2e-6);
  for (const Result& result : results) {
    const double core = result.field.integral("core");
    EXPECT_NEAR((core + 1e-6 * (result.field.integral() - core)) / heat, 1, 1e-6);
  }
  EXPECT_NEAR(results.at(2).field.value(-0.9, 0), heat / (M_PI * (0.25 + 0.75e-6)), 1e-6);
}

// Equal diffusivities, so the contact is at once at the mean by the conductivities.
TEST(Contact, OfTwoBodiesHasItsTemperatureFromTheStart) {
  const auto results = outputsOf(
      R"({Diffusion: "x < 0.5 ? 3 : 1", Capacity: "x < 0.5 ? 3 : 1", Initial Value: "x < 0.5 ? 1 : 0", Reaction: 0, Boundary: {Influx: 0}})",
      1e-7, {"Time/End=1e-8"});
  expectHonest(results.at(0), 1e-7, 1, {{0.5, 0.5}, {0.5001, 0.5}, {0.5003, 0.2}},
               [](double x, double) { return 0.75 * stepResponse(x - 0.5, 1e-8); });
}

// A = exp(−t)·sin(x), as B = A at all times.
TEST(FieldWithoutCapacity, FollowsAtOnce) {
  const auto results = outputsOf(R"({Diffusion: 1, Domain: [0, pi, 0, 1], Fields: {
      A: {Initial Value: sin(x), Source: B - A, Boundary: {Influx: 0, Left: {Dirichlet: 0}, Right: {Dirichlet: 0}}},
      B: {Capacity: 0, Initial Value: 7, Source: A + A^3 - B^3, Boundary: {Influx: 0, Left: {Dirichlet: 0}, Right: {Dirichlet: 0}}}}})",
                                 1e-6, {"Time/End=1"});
  for (const FieldResult& entry : results.at(0).fields)
    EXPECT_NEAR(entry.field.value(1, 0.5), std::exp(-1) * std::sin(1), 1e-6);
}

// u + u²/2 gains t.
TEST(Capacity, MayDependOnTheField) {
  const auto results =
      outputsOf("{Diffusion: 1, Reaction: 0, Capacity: 1 + u, Source: 1, Boundary: {Influx: 0}}",
                1e-8, {"Time/End=4"});
  EXPECT_NEAR(results.at(0).field.value(0.5, 0.5), 2, 2e-8);
}

TEST(Switch, IsMetAndStartsANewLayer) {
  for (const Result& result :
       outputsOf(strip("t < 5 ? 1 : 0"), 1e-6, {"Time/Outputs={5, 5.001}", "Time/End=7"})) {
    const double t = result.time.value();
    expectHonest(result, 1e-6, 1, alongStrip,
                 [=](double x, double) { return stepResponse(x, t) - stepResponse(x, t - 5); });
  }
}

TEST(Pulse, IsFoundHoweverShort) {
  for (const char* pulse :
       {"abs(t - 3.7) < 1e-6 ? 5e5 : 0", "exp(-((t - 3.7)/1e-5)^2)/(1e-5*sqrt(pi))"}) {
    const auto results = outputsOf(
        fmt::format("{{Diffusion: 1, Reaction: 1, Source: '{}', Boundary: {{Influx: 0}}}}", pulse),
        1e-6, {"Time/End=5"});
    EXPECT_NEAR(results.at(0).field.value(0.5, 0.5), std::exp(-1.3), 1e-6) << pulse;
  }
}

TEST(PeriodicWall, TakesStepsInProportionToItsPeriods) {
  const std::string deck =
      "{Diffusion: 1, Reaction: 0, Domain: [0, 20, 0, 1], Initial Value: exp(-x)*cos(x), Boundary: "
      "{Influx: 0, Left: {Dirichlet: cos(2*t)}}}";
  const Result few = outputsOf(deck, 1e-6, {"Time/End=2*pi"}).at(0);
  const Result many = outputsOf(deck, 1e-6, {"Time/End=20*pi"}).at(0);
  expectHonest(many, 1e-6, 1, alongStrip,
               [](double x, double) { return std::exp(-x) * std::cos(x); });
  EXPECT_LT(many.timeSteps, 12 * few.timeSteps);
}

TEST(BlowUp, EndsTheRunWithItsTimeAndPlace) {
  const Result result =
      lastOf("{Diffusion: 1, Reaction: 0, Source: u^2, Initial Value: 1, Boundary: {Influx: 0}}",
             {"Time/End=2", "Mesh/Tolerance=1e-5"});
  EXPECT_FALSE(result.converged);
  EXPECT_NEAR(result.time.value(), 1, 1e-3);
  EXPECT_TRUE(warnsOf(result, "near (")) << testing::PrintToString(result.warnings);
}

TEST(Front, ThatIsTooThinToAffordIsReported) {
  const Result result = lastOf(
      "{Diffusion: 1e-8, Reaction: 0, Velocity X: 1, Boundary: {Influx: 0, Left: {Dirichlet: 1}}}",
      {"Time/End=0.1", "Mesh/Maximum Unknowns=1500", "Mesh/Tolerance=1e-4"});
  EXPECT_FALSE(result.converged);
  EXPECT_TRUE(warnsOf(result, "Maximum Unknowns")) << testing::PrintToString(result.warnings);
}

TEST(FixedMesh, IsKeptInTime) {
  const Result result = lastOf("{Diffusion: 1, Reaction: 0, Initial Value: sin(pi*x)*sin(pi*y)}",
                               {"Time/End=0.1", "Mesh/Type=p", "Mesh/Degree=12"});
  EXPECT_EQ(result.field.mesh().unknowns(), 13 * 13);
  EXPECT_NEAR(result.field.value(0.5, 0.5), std::exp(-0.2 * M_PI * M_PI), 1e-6);
}

TEST(SerialStepper, GoesOnWithOtherData) {
  Problem problem = caseOf(strip("1")).problem;
  Stepper stepper(problem, world());
  expectHonest(stepper.advance(1), 1e-6, 1, alongStrip,
               [](double x, double) { return stepResponse(x, 1); });
  Data data;
  data.boundary[Side::Left] = 3.0;
  stepper.setData(data);
  for (const double t : {1.01, 3.0}) {
    const Result result = stepper.advance(t);
    EXPECT_TRUE(result.converged);
    expectHonest(result, 1e-6, 3, alongStrip,
                 [=](double x, double) { return stepResponse(x, t) + 2 * stepResponse(x, t - 1); });
  }
  EXPECT_TRUE(refuses([&] { stepper.advance(2); }, "must lie after"));
}

TEST(Times, AreRefusedOutOfOrder) {
  EXPECT_TRUE(refuses([] { caseOf(strip("t")); }, "Give Time/End"));
  EXPECT_TRUE(refuses([] { caseOf(strip("1"), {"Time/End=0"}); }, "Time/End"));
  EXPECT_TRUE(refuses(
      [] {
        caseOf(strip("1"), {"Time/End=1", "Time/Outputs={2}"});
      },
      "Time/Outputs"));
  EXPECT_TRUE(refuses(
      [] {
        lastOf(strip("1"), {"Time/End=1", "Problem/Capacity=x - 1"});
      },
      "must not be negative"));
}

/// A random equation, and a solution with a layer that thickens.
Problem randomEvolution(unsigned seed, std::string& description) {
  std::mt19937 random(seed);
  const auto uniform = [&](double low, double high) {
    return low + (high - low) * std::ldexp(random(), -32);
  };
  const auto oneOf = [&](std::initializer_list<const char*> texts) {
    return std::string(texts.begin()[random() % texts.size()]);
  };
  const Formula::Constants constants{
      {"nu", std::pow(10, uniform(-6, 0))}, {"w", uniform(0, 8)}, {"p", uniform(0, 3)}};
  description = fmt::format("seed {}: nu = {:.1e}", seed, constants.at("nu"));
  const auto formula = [&](const std::string& text) {
    description += "; " + text;
    return Formula(text, constants, {"u"});
  };
  Problem problem;
  if (random() % 3 == 0) problem.symmetryAxis = Axis::Y;
  problem.diffusion = formula(oneOf({"nu", "nu", "nu*(1 + y*t/2)", "nu*(1 + u^2/4)"}));
  problem.capacity = formula(oneOf({"1", "1", "2 - x", "0"}));
  problem.velocity[Axis::Y] = formula(oneOf({"0", "0", "sqrt(nu)*sin(pi*y)"}));
  problem.reaction = formula("1");
  problem.nonlinearReaction = NonlinearReaction(formula(oneOf({"0", "0", "u^3", "sinh(u)"})));
  problem.exact =
      formula("cos(2*x)*sin(2*y + w*t + p)/2" + oneOf({"", " + exp((y - 1)/sqrt(nu*(0.3 + t)))",
                                                       " + t*exp(-y/sqrt(nu))*(1 + x^2)/2"}));
  if (random() % 2 == 0) problem.boundary[Side::Right] = BoundaryCondition::neumann();
  return problem;
}

TEST(SerialTimeProperty, MeetsItsTolerance) {
  // In these two, the tail of a source's layer lies before the first node of a long element.
  std::set<unsigned> seeds{256, 496};
  for (unsigned seed = 0; seed < trialsOr(16); ++seed) seeds.insert(seed);
  for (const unsigned seed : seeds) {
    std::string description;
    const Problem problem = randomEvolution(seed, description);
    SCOPED_TRACE(description);
    Options options;
    options.mesh.tolerance = std::pow(10, -3.0 - seed % 4);
    options.time = {0, 1, {0.2}};
    double scale = 0.25;  // no solution starts below that
    const Result last = detail::Transient(problem, world(), options).run([&](const Result& result) {
      scale = std::max(scale, detail::largestValue(result.field));
      const double error =
          detail::errorsOf(result.field, detail::Evolution(problem, 0).at(result.time.value())[0])
              .max /
          scale;
      EXPECT_TRUE(!result.converged || error < std::min(options.mesh.tolerance,
                                                        3 * result.errorEstimate.value() + 1e-12))
          << error << " at t = " << *result.time << ", estimated as " << *result.errorEstimate;
    });
    EXPECT_TRUE(last.converged) << testing::PrintToString(last.warnings);
  }
}

}  // namespace
}  // namespace Stroma::test
