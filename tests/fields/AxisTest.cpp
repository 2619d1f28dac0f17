// Bodies of revolution.

#include <fmt/format.h>

#include <cmath>

#include "Support.hpp"
#include "detail/Stroma_Exponent.hpp"

namespace Stroma::test {
namespace {

const std::string sphere =
    "{Epsilon: 1, Symmetry Axis: Y, Boundary: {Dirichlet: 1}, "
    "Curves: {wall: {Arc: [0, 0, 1, -90, 90]}, axis: {Points: [0, 1, 0, -1]}}}";

TEST(SerialPellet, ThatIsRoundHasItsEffectiveness) {
  for (const double eps : {1.0, 1e-2, 1e-4, 1e-6, 1e-8}) {
    const Result result = solved(sphere, 1e-8, {fmt::format("Problem/Epsilon={}", eps)});
    const double mean = 3 * eps * (1 / std::tanh(1 / eps) - eps);
    EXPECT_NEAR(result.field.volume(), 4 * M_PI / 3, 1e-12);
    EXPECT_NEAR(result.field.area(), M_PI / 2, 1e-12);
    EXPECT_NEAR(result.field.integral() / result.field.volume() / mean, 1, 1e-8) << eps;
    EXPECT_NEAR(result.influxes.at("wall") / (4 * M_PI / 3 * mean), 1, 1e-7) << eps;
  }
}

TEST(Pellet, ThatIsACylinderHasItsEffectivenessAboutEitherAxis) {
  for (const char* body :
       {"Symmetry Axis: Y, Domain: [0, 1, -1, 1]", "Symmetry Axis: X, Domain: [-1, 1, -1, 0]"}) {
    const Result result =
        solved(fmt::format("{{Epsilon: 1e-3, {}, Boundary: {{Dirichlet: 1}}}}", body), 1e-8);
    EXPECT_NEAR(result.field.integral() / result.field.volume() / 0.00299645477108502, 1, 1e-8);
  }
}

TEST(SerialMicrodisk, HasItsCurrentWithAReaction) {
  EXPECT_NEAR(
      solved("microdisk.yaml", 1e-6).influxes.at("disk") / (4 * 1e-9 * 5e-6) / 8.6580750834631, 1,
      1e-6);
}

std::string microdisk(const std::string& terms) {
  return "{Reaction: 0, Constants: {R: 100}, Curves: {disk: {Points: [0, 0, 1, 0]}, glass: "
         "{Points: [1, 0, R, 0]}, "
         "bulk: {Arc: [0, 0, R, 0, 90]}, axis: {Points: [0, R, 0, 0]}}, " +
         terms + '}';
}

const std::string weber = "'2/pi*asin(2/(hypot(x - 1, y) + hypot(x + 1, y)))'";

TEST(SerialMicrodisk, HasWebersSolution) {
  const Result result = solved(microdisk("Diffusion: 1, Symmetry Axis: Y, Boundary: {disk: "
                                         "{Dirichlet: 1}, glass: {Influx: 0}, bulk: {Dirichlet: " +
                                         weber + "}}"),
                               1e-6);
  EXPECT_NEAR(result.influxes.at("disk") / 4, 1, 1e-6);
  EXPECT_NEAR(result.field.value(0, 1), 0.5, 1e-6);
}

TEST(SerialMicrodisk, ConvergesWithTheRadiusInItsDiffusion) {
  const Result result =
      solved(microdisk("Diffusion: 1e-9*x, Boundary: {disk: {Dirichlet: 1}, glass: {Neumann: 0}, "
                       "axis: {Neumann: 0}, bulk: {Dirichlet: " +
                       weber + "}}"),
             1e-6);
  EXPECT_NEAR(result.field.value(0, 1), 0.5, 1e-6);
}

TEST(SerialMicrodisk, HasItsCurrentWithButlerVolmerKinetics) {
  const Result result =
      solved(microdisk("Diffusion: 1, Symmetry Axis: Y, Boundary: {disk: {Influx: 2*sinh((10 - "
                       "u)/2)}, glass: {Influx: 0}, bulk: {Influx: -u/R}}"),
             1e-6);
  EXPECT_NEAR(result.influxes.at("disk") / 22.92486059, 1, 1e-6);
}

TEST(SerialSphere, InStokesFlowHasItsSherwoodNumber) {
  const Result result = solved(R"y({Diffusion: 0.02, Reaction: 0, Symmetry Axis: X,
      Velocity X: "1 - 0.75*(2*x^2 + y^2)/hypot(x, y)^3 + 0.25*(2*x^2 - y^2)/hypot(x, y)^5",
      Velocity Y: "0.75*x*y*(1/hypot(x, y)^5 - 1/hypot(x, y)^3)",
      Curves: {sphere: {Arc: [0, 0, 1, 0, 180]}, front: {Points: [-1, 0, -4, 0]}, far: {Points: [-4, 0, -4, 4, 6, 4]},
               outlet: {Points: [6, 4, 6, 0]}, back: {Points: [6, 0, 1, 0]}},
      Boundary: {sphere: {Dirichlet: 1}, outlet: {Influx: 0}}})y",
                               1e-5);
  EXPECT_NEAR(result.influxes.at("sphere") / (2 * M_PI * 0.02) / 5.611686, 1, 1e-5);
}

TEST(HollowCylinder, HasTheTemperatureOfNafems) {
  const Result result = solved(
      "{Diffusion: 52, Reaction: 0, Symmetry Axis: Y, Domain: [0.02, 0.1, 0, 0.14], "
      "Boundary: {Dirichlet: 273.15, Left: {Influx: 'abs(y - 0.07) < 0.03 ? 5e5 : 0'}}}",
      1e-8);
  EXPECT_NEAR(result.field.value(0.04, 0.04) / 332.970514, 1, 1e-8);
  EXPECT_NEAR(result.influxes.at("Left") / (5e5 * 2 * M_PI * 0.02 * 0.06), 1, 1e-10);
}

// P₂(cos θ) vanishes at cos²θ = 1/3, and P₃′ at cos²θ = 1/5.
TEST(SerialCone, HasTheExponentsOfLegendresFunctions) {
  EXPECT_NEAR(detail::leastExponentOnAxis({{std::acos(1 / std::sqrt(3)), 1}}, true, 5), 2, 1e-8);
  EXPECT_NEAR(detail::leastExponentOnAxis({{std::acos(1 / std::sqrt(5)), 1}}, false, 5), 3, 1e-8);
  EXPECT_NEAR(detail::leastExponentOnAxis({{1, 3}, {M_PI - 1, 3}}, false, 5), 1, 1e-8);
}

// Taylor's cone: r^½·P½(cos θ) vanishes at θ = 130.7099°, and on the axis it is √y.
TEST(SerialCone, OfTaylorHasASquareRootAtItsTip) {
  const Result result =
      solved(R"y({Diffusion: 1, Reaction: 0, Symmetry Axis: Y, Constants: {a: 130.70991070790},
      Curves: {cone: {Points: [0, 0, "sin(a*pi/180)", "cos(a*pi/180)"]}, cap: {Arc: [0, 0, 1, 90 - a, 90]}, axis: {Points: [0, 1, 0, 0]}},
      Boundary: {cap: {Dirichlet: "y - cos(a*pi/180)"}}})y",
             1e-8);
  EXPECT_NEAR(result.field.value(0, 4e-5) / result.field.value(0, 1e-5), 2, 1e-5);
  EXPECT_LE(result.solves, 3);
}

TEST(Axis, IsRefusedInsideTheDomainAndTakesNoCondition) {
  EXPECT_TRUE(refuses([] { caseOf("{Epsilon: 1, Symmetry Axis: Y, Domain: [-1, 1, 0, 1]}"); },
                      "crosses the axis"));
  EXPECT_TRUE(refuses([] { caseOf(sphere, {"Problem/Boundary/axis/Dirichlet=1"}); },
                      "lies on the Symmetry Axis"));
}

}  // namespace
}  // namespace Stroma::test
