// Contacts, fields that end at a border or do not move, and the normal of a wall.

#include <fmt/format.h>

#include <cmath>

#include "Support.hpp"

namespace Stroma::test {
namespace {

const std::string insert =
    "Diffusion: 1, Curves: {rim: {Circle: [0, 0, 3]}, in: {Circle: [0, 0, 1], Region: true}}";

// In a unit gradient, u is A·x in the insert and x + B·x/r² around it.
TEST(Contact, HoldsOnACurvedBorderForAnyResistance) {
  for (const double resistance : {1e-12, 1e-6, 1.0, 1e6, 1e12}) {
    for (const double k : {1e-6, 1e6}) {
      const double a = 2 / (1 + resistance * k + k);
      const double b = 1 - k * a;
      const Result result = solved(fmt::format("{{{}, Reaction: 0, Regions: {{in: {{Diffusion: "
                                               "{}}}}}, Boundary: {{rim: {{Dirichlet: "
                                               "x + {}*x/9}}, in: {{Contact Resistance: {}}}}}}}",
                                               insert, k, b, resistance),
                                   1e-8);
      EXPECT_NEAR(result.field.value(0.8, 0.5), 0.8 * a, 3e-8) << resistance << ' ' << k;
      EXPECT_NEAR(result.field.value(0.9, 0.5), 0.9 * (1 + b / 1.06), 3e-8)
          << resistance << ' ' << k;
    }
  }
}

// A sphere with the source 3 gives off a unit flux, all of which must cross the contact.
TEST(Contact, AloneHoldsTheLevelOfAHeatedSphere) {
  for (const double resistance : {1e-3, 1e12}) {
    const Result result = solved(
        fmt::format(
            "{{Diffusion: 1, Reaction: 0, Symmetry Axis: Y, Curves: {{rim: {{Arc: [0, 0, 2, -90, "
            "90]}}, axis: "
            "{{Points: [0, 2, 0, -2]}}, skin: {{Arc: [0, 0, 1, -90, 90], Border: true}}}}, "
            "Regions: {{core: "
            "{{Inside: [0.5, 0], Source: 3}}}}, Boundary: {{skin: {{Contact Resistance: {}}}}}}}",
            resistance),
        1e-8);
    EXPECT_NEAR(result.field.value(0, 0) / (1 + resistance), 1, 1e-8);
    EXPECT_NEAR(result.influxes.at("skin"), -4 * M_PI, 1e-8);
  }
}

const std::string joint =
    "Diffusion: 1, Reaction: 0, Curves: {rim: {Polygon: [0, 0, 2, 0, 2, 1, 0, 1]}, joint: {Points: "
    "[1, 0, 1, 1], Border: true}}";

// The left half has a unit source. Each sine of y is a problem in x alone.
TEST(Contact, MayEndOnAWall) {
  for (const double resistance : {1e-12, 0.1, 1e12}) {
    const Result result =
        solved(fmt::format("{{{}, Regions: {{left: {{Inside: [0.5, 0.5], Source: 1}}}}, Boundary: "
                           "{{joint: {{Contact Resistance: {}}}}}}}",
                           joint, resistance),
               1e-8);
    double expected = 0;  // at (1.1, 0.2)
    for (int n = 1; n < 150; n += 2) {
      const double k = n * M_PI;
      const double atJoint =
          4 / std::pow(k, 3) * (1 - 1 / std::cosh(k)) / (2 + resistance * k / std::tanh(k));
      expected += atJoint * std::sinh(0.9 * k) / std::sinh(k) * std::sin(0.2 * k);
    }
    EXPECT_NEAR(result.field.value(1.1, 0.2), expected, 1e-9) << resistance;
  }
}

// Two good conductors exchange heat at the rate 1/R = 2t, so their difference falls as exp(−2t²).
TEST(SerialContact, MayChangeInTime) {
  const Result result = solved("{" + joint +
                                   ", Regions: {left: {Inside: [0.5, 0.5], Initial Value: 1}}, "
                                   "Boundary: {Influx: 0, joint: {Contact Resistance: 1/(2*t)}}}",
                               1e-4, {"Problem/Diffusion=1e7", "Time/End=0.5"});
  EXPECT_NEAR(result.field.value(0.5, 0.5), (1 + std::exp(-0.5)) / 2, 1e-4);
  EXPECT_NEAR(result.field.integral(), 1, 1e-10);
}

TEST(Contact, NeedsABorderAndANumberThatIsNotNegative) {
  EXPECT_TRUE(refuses([] { caseOf("{" + insert + ", Boundary: {rim: {Contact Resistance: 1}}}"); },
                      "between two regions"));
  EXPECT_TRUE(refuses([] { caseOf("{" + insert + ", Boundary: {in: {Contact Resistance: u}}}"); },
                      "may depend on no field"));
  EXPECT_TRUE(refuses(
      [] {
        solve(caseOf("{" + insert + ", Boundary: {in: {Contact Resistance: x}}}").problem, world());
      },
      "must not be negative"));
}

// c = I₀(kr)/I₀(k), and T carries off what c gives it.
TEST(OnlyIn, EndsAFieldAtItsBorder) {
  const Result result = solved("{" + insert +
                                   ", Fields: {T: {Source: 1e4*c}, c: {Only In: [in], Reaction: "
                                   "1e4, Boundary: {in: {Dirichlet: 1}}}}}",
                               1e-8);
  const double uptake = 100 * std::cyl_bessel_i(1, 100) / std::cyl_bessel_i(0, 100);
  const Field& c = result["c"].field;
  EXPECT_NEAR(c.value(0, 0.99), std::cyl_bessel_i(0, 99) / std::cyl_bessel_i(0, 100), 1e-8);
  EXPECT_NEAR(c.value(1, 0), 1, 1e-8);
  EXPECT_FALSE(c.contains(2, 0));
  EXPECT_TRUE(std::isnan(c.value(2, 0)));
  EXPECT_NEAR(result["T"].field.value(2, 0), uptake * std::log(1.5), 2e-6);
  EXPECT_NEAR(result["c"].influxes.at("in") + result["T"].influxes.at("rim"), 0, 1e-9);
}

// The flux is 2 on the border, where b = 2 ln 3.
TEST(OnlyIn, LetsTwoFieldsMeetAcrossABorder) {
  for (const double rate : {1e-2, 1e8}) {
    const Result result =
        solved(fmt::format("{{{0}, Regions: {{out: {{Inside: [2, 0]}}}}, Fields: {{a: {{Only In: "
                           "[in], Source: 4, Boundary: {{in: {{Influx: "
                           "{1}*(b^2 - a)}}}}}}, b: {{Only In: [out], Boundary: {{in: {{Influx: "
                           "{1}*(a - b^2)}}}}}}}}}}",
                           insert, rate),
               1e-8);
    EXPECT_NEAR(result["b"].field.value(0, 1), 2 * std::log(3), 3e-8) << rate;
    EXPECT_NEAR(result["a"].field.value(0, 0) / (1 + 2 / rate + std::pow(2 * std::log(3), 2)), 1,
                1e-8)
        << rate;
  }
}

TEST(OnlyIn, NeedsItsRegionAndGivesNoConditionWhereTheFieldGoesOn) {
  EXPECT_TRUE(refuses([] { caseOf("{" + insert + ", Fields: {c: {Only In: [on]}}}"); },
                      "no region is named \"on\""));
  EXPECT_TRUE(refuses(
      [] {
        caseOf("{" + insert +
               ", Fields: {T: {Boundary: {in: {Dirichlet: 1}}}, c: {Only In: [in]}}}");
      },
      "T lives on both sides"));
  EXPECT_TRUE(refuses(
      [] {
        caseOf("{" + insert + ", Fields: {c: {Only In: [in], Boundary: {rim: {Dirichlet: 1}}}}}");
      },
      "c does not move through"));
}

// The one mode follows the exponential of [−π² − 3, 2; 3, −2].
TEST(Immobile, FieldTrapsAMobileOne) {
  const Result result = solved(
      "{Fields: {free: {Diffusion: 1, Initial Value: cos(pi*x), Source: 2*held - 3*free, Boundary: "
      "{Influx: 0}}, "
      "held: {Diffusion: 0, Source: 3*free - 2*held, Boundary: {Influx: 0}}}}",
      1e-8, {"Time/End=0.3"});
  const double mean = -(M_PI * M_PI + 5) / 2;
  const double gap = std::sqrt(mean * mean - 2 * M_PI * M_PI);
  const double odd = std::exp(0.3 * mean) * std::sinh(0.3 * gap) / gap;
  EXPECT_NEAR(result["held"].field.value(0, 0.5), 3 * odd, 1.5e-9);
  EXPECT_NEAR(result["free"].field.value(0, 0.5),
              std::exp(0.3 * mean) * std::cosh(0.3 * gap) - (M_PI * M_PI + 1) / 2 * odd, 1e-9);
}

// b = 2a at any rate, and a has the layer that it would have alone.
TEST(Immobile, FieldFollowsALayerAtAnyRate) {
  for (const double rate : {1e-4, 1e8}) {
    const Result result =
        solved(fmt::format("{{Fields: {{a: {{Diffusion: 1e-12, Reaction: 1, Source: {0}*(b - 2*a), "
                           "Boundary: {{Influx: 0, Left: "
                           "{{Dirichlet: 1}}}}}}, b: {{Diffusion: 0, Source: {0}*(2*a - b)}}}}}}",
                           rate),
               1e-7);
    EXPECT_NEAR(result["b"].field.value(1e-6, 0.4), 2 / M_E, 2e-7) << rate;
  }
}

// The insert lets nothing in, so it is an obstacle in a unit gradient.
TEST(Immobile, RegionIsABarrier) {
  const Result result = solved("{" + insert +
                                   ", Reaction: 0, Regions: {in: {Diffusion: 0, Reaction: 1, "
                                   "Source: y}}, Boundary: {rim: {Dirichlet: x*10/9}}}",
                               1e-8);
  EXPECT_NEAR(result.field.value(2, 0), 2.5, 3e-8);
  EXPECT_NEAR(result.field.value(0.3, 0.4), 0.4, 3e-8);
}

TEST(Immobile, FieldTakesNoConditionAndNeedsAnotherThatMoves) {
  EXPECT_TRUE(refuses(
      [] {
        caseOf(
            "{Fields: {a: {Diffusion: 1}, b: {Diffusion: 0, Source: a - b, Boundary: {Dirichlet: "
            "1}}}}");
      },
      "b does not move"));
  EXPECT_TRUE(refuses([] { caseOf("{Diffusion: 0}"); }, "unless another field moves"));
}

// u = x + x/r² flows past the cylinder; and the sun heats only what faces it.
TEST(Normal, ServesInTheConditionsOfWalls) {
  const Result flow = solved(
      "{Diffusion: 1, Reaction: 0, Curves: {a: {Circle: [0, 0, 1]}, b: {Circle: [0, 0, 2]}}, "
      "Boundary: {a: {Neumann: 0}, b: {Neumann: 0.75*nx}}}",
      1e-8);
  EXPECT_NEAR(flow.field.value(1, 0), 2, 3e-8);
  const Result sun = solved(
      R"yaml({Diffusion: 1, Curves: {wall: {Polygon: [0, 0, 3, 0, 1, 1]}}, Boundary: {Influx: "max(0, ny)"}})yaml",
      1e-6);
  EXPECT_NEAR(sun.field.integral(), 3, 1e-10);
  EXPECT_TRUE(
      refuses([] { caseOf("{Diffusion: 1, Source: nx}"); }, "only the condition on a wall"));
  EXPECT_NEAR(solved("{Constants: {nx: 2}, Diffusion: 1, Source: nx, Boundary: {Influx: 0}}", 1e-6)
                  .field.value(0.5, 0.5),
              2, 1e-6);
}

}  // namespace
}  // namespace Stroma::test
