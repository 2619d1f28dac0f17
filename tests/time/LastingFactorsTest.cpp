// Factors that serve many steps, and fields that need no joint ones.

#include <fmt/format.h>

#include <cmath>

#include "Outputs.hpp"
#include "Stroma_Stepper.hpp"
#include "detail/Stroma_Evolution.hpp"

namespace Stroma::test {
namespace {

detail::Coupling couplingOf(const std::string& fields) {
  const Problem problem = caseOf("{Diffusion: 1, Fields: " + fields + "}", {"Time/End=1"}).problem;
  return detail::Evolution(problem, 0).first().coupling();
}

using Sets = std::vector<detail::FieldSet>;

TEST(Coupling, PartsFieldsThatMeetOnlyAtAWall) {
  const auto coupling = couplingOf(
      "{A: {Source: C}, B: {Boundary: {Influx: A - B}}, C: {Source: A}, D: {Source: 1}}");
  EXPECT_EQ(coupling.sets(), (Sets{{0, 2}, {1}, {3}}));
  EXPECT_EQ(coupling.turns(), 1);
}

TEST(Coupling, GivesTurnsToFieldsThatMeetOneWay) {
  const auto coupling = couplingOf("{C: {Source: B + A}, B: {Diffusion: 1 + A^2}, A: {Source: 1}}");
  EXPECT_EQ(coupling.sets().size(), 3U);
  for (const int field : {0, 1, 2}) EXPECT_EQ(coupling.turnOf(field), 2 - field);
}

TEST(Coupling, KeepsTogetherWhatActsBackThroughAWall) {
  const auto coupling = couplingOf("{A: {Boundary: {Influx: B - A}}, B: {Source: A}}");
  EXPECT_EQ(coupling.sets(), (Sets{{0, 1}}));
}

// Bateman's chain, in the lowest mode of the square.
TEST(FieldsInTurn, DecayIntoEachOther) {
  const auto results = outputsOf(R"y({Diffusion: 0.01, Fields: {
      C: {Source: 2*B, Boundary: {Influx: 0}},
      B: {Reaction: 2, Source: 1e4*A, Boundary: {Influx: 0}},
      A: {Reaction: 1e4, Initial Value: cos(pi*x), Boundary: {Influx: 0}}}})y",
                                 1e-5, {"Time/End=1"});
  const double left = std::exp(-0.01 * M_PI * M_PI);
  const double b = left * std::exp(-2) * 1e4 / (1e4 - 2);
  EXPECT_NEAR(results.at(0)["B"].field.value(0, 0.5), b, 1e-5);
  EXPECT_NEAR(results.at(0)["C"].field.value(0, 0.5), left - b, 1e-5);
}

// The exchange grows 20,000-fold in time, and varies along the wall. It vanishes for the solution.
TEST(WallThatMoves, IsRenewedWhileTheFactorsLast) {
  for (const char* gap :
       {"(B - A - y*cos(t) + sin(y - t) + 1)", "(B^2 - A - (1 + y*cos(t))^2 + sin(y - t) + 2)"}) {
    SCOPED_TRACE(gap);
    const auto results = outputsOf(fmt::format(R"y({{Diffusion: 1, Fields: {{
        A: {{Exact Solution: 2 + sin(x + y - t),
             Boundary: {{Left: {{Influx: exp(10*t)*(0.1 + y^4)*{0} - cos(y - t)}}}}}},
        B: {{Exact Solution: 1 + y*cos(x - t),
             Boundary: {{Left: {{Influx: -exp(10*t)*(0.1 + y^4)*{0} - y*sin(t)}}}}}}}}}})y",
                                               gap),
                                   1e-6, {"Time/End=1"});
    const Result& result = results.at(0);
    EXPECT_NEAR(result["A"].field.value(0, 0.7), 2 + std::sin(-0.3), 3e-6);
    EXPECT_NEAR(result["B"].field.value(0, 0.7), 1 + 0.7 * std::cos(1), 2e-6);
    EXPECT_NEAR(result["B"].influxes.at("Left"), -std::sin(1) / 2, 1e-5);
    EXPECT_LT(result.work.factorisations, result.timeSteps / 2);
  }
}

TEST(WallThatMoves, IsRenewedForOneField) {
  const auto results = outputsOf(
      "{Diffusion: 1, Reaction: 0, Exact Solution: 2 + sin(x + y - t), Boundary: {Left: {Influx: "
      "exp(10*t)*(2 + sin(y - t) - u) - cos(y - t)}}}",
      1e-6, {"Time/End=1"});
  expectHonest(results.at(0), 1e-6, 3, {{0, 0.7}, {0.5, 0.5}},
               [](double x, double y) { return 2 + std::sin(x + y - 1); });
  EXPECT_LT(results[0].work.factorisations, results[0].timeSteps / 2);
}

const char* const decay = "{Diffusion: 0.01, Reaction: 0, Initial Value: sin(pi*x)*sin(pi*y)}";

// Each of the times is met by one step, and no two of those are equally long.
TEST(StepsOfUnequalLengths, ShareTheirFactors) {
  Options options;
  options.mesh.tolerance = 1e-5;
  Stepper stepper(caseOf(decay, {"Time/End=1"}).problem, world(), options);
  const auto timeOf = [](int k) { return 1 + 0.02 * k + 0.001 * std::sin(k); };
  constexpr int count = 40;
  for (int k = -10; k < 0; ++k) stepper.advance(timeOf(k));
  const int before = stepper.advance(1).work.factorisations;
  for (int k = 1; k < count; ++k) stepper.advance(timeOf(k));
  const Result result = stepper.advance(1.8);
  EXPECT_NEAR(result.field.value(0.5, 0.5), std::exp(-0.036 * M_PI * M_PI), 1e-5);
  EXPECT_LT(result.work.factorisations - before, count);  // of both marches
}

TEST(SerialStepper, DoesTheWorkOfADeck) {
  const std::string quench = "{Diffusion: 1, Reaction: 0, Boundary: {Dirichlet: 1}}";
  const std::vector<std::string> times{"Time/Outputs={1e-4, 1e-3}", "Time/End=1e-2"};
  const Result deck = outputsOf(quench, 1e-3, times).at(2);
  detail::Case job = caseOf(quench, times);
  job.options.mesh.tolerance = 1e-3;
  for (const bool knowsEnd : {true, false}) {
    if (!knowsEnd) job.options.time = {};
    Stepper stepper(job.problem, world(), job.options);
    for (const double time : {1e-4, 1e-3}) stepper.advance(time);
    const Result result = stepper.advance(1e-2);
    const double margin = knowsEnd ? 1 : 1.3;
    EXPECT_NEAR(result.field.value(0.1, 0.5), std::erfc(0.5), 1.5e-3);
    EXPECT_LE(result.timeSteps, margin * deck.timeSteps);
    EXPECT_LE(result.work.factorisations, margin * deck.work.factorisations);
    EXPECT_LE(result.field.mesh().unknowns(), margin * deck.field.mesh().unknowns());
  }
}

}  // namespace
}  // namespace Stroma::test
