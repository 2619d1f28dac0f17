// Computed flow, against closed forms and published values.

#include <fmt/format.h>

#include <cmath>
#include <random>

#include "Support.hpp"

namespace Stroma::test {
namespace {

using Velocity = std::complex<double>;

Velocity velocityAt(const Result& result, double x, double y) {
  return {result["vx"].field.value(x, y), result["vy"].field.value(x, y)};
}

/// The same condition on all sides of a rectangle.
std::string onAllSides(const std::string& x, const std::string& y) {
  return fmt::format("Boundary: {{Left: {0}, Right: {0}, Bottom: {0}, Top: {0}}}",
                     fmt::format("{{Velocity X: {}, Velocity Y: {}}}", x, y));
}

/// Kovasznay's flow at a Reynolds number, in units of a length, a speed and a density.
struct Kovasznay {
  std::string problem() const {
    return fmt::format(
        "{{Constants: {{k: {}, L: {}, U: {}}}, Domain: [-0.5*L, L, -0.5*L, 0.5*L], Flow: "
        "{{Density: {}, Viscosity: {}, {}}}}}",
        rate(), length, speed, density, density * speed * length / reynolds,
        onAllSides("U*(1 - exp(k*x/L)*cos(2*pi*y/L))", "U*k/(2*pi)*exp(k*x/L)*sin(2*pi*y/L)"));
  }
  double rate() const {
    return reynolds / 2 - std::sqrt(reynolds * reynolds / 4 + 4 * M_PI * M_PI);
  }

  /// Of the velocity and of the pressure, over their largest values.
  double errorOf(const Result& result) const {
    const double k = rate();
    double error = 0;
    for (const double x : {-0.49, -0.13, 0.4, 1.0}) {
      for (const double y : {-0.5, 0.07, 0.33}) {
        const Velocity exact(1 - std::exp(k * x) * std::cos(2 * M_PI * y),
                             k / (2 * M_PI) * std::exp(k * x) * std::sin(2 * M_PI * y));
        const double pressure =
            (std::exp(2 * k) - std::exp(-k)) / (6 * k) - std::exp(2 * k * x) / 2;
        error = std::max(
            {error,
             std::abs(velocityAt(result, x * length, y * length) / speed - exact) /
                 (1 + std::exp(-k / 2)),
             std::abs(result["p"].field.value(x * length, y * length) / (density * speed * speed) -
                      pressure) /
                 (std::exp(-k) / 2)});
      }
    }
    return error;
  }

  double reynolds = 40;
  double length = 1;
  double speed = 1;
  double density = 1;
};

TEST(Flow, MeetsKovasznaysToNineDigits) {
  EXPECT_LT(Kovasznay().errorOf(solved(Kovasznay().problem(), 1e-9)), 1e-9);
}

TEST(SerialFlow, MeetsItsToleranceInAnyUnits) {
  std::mt19937 random(33);
  const auto power = [&](double low, double high) {
    return std::pow(10, low + (high - low) * std::ldexp(random(), -32));
  };
  for (unsigned trial = 0; trial < trialsOr(8); ++trial) {
    const Kovasznay flow{power(0.7, 2), power(-6, 3), power(-6, 2), power(-2, 4)};
    const double tolerance = power(-7, -3);
    EXPECT_LT(flow.errorOf(solved(flow.problem(), tolerance)), tolerance) << flow.problem();
  }
}

TEST(SerialFlow, HoldsTheLayerOnASuckingCylinder) {
  for (const double reynolds : {1e2, 1e6}) {
    const Result result = solved(
        fmt::format("{{Constants: {{Re: {}, w: (1 - 2^(2 - Re))/4}}, Curves: {{in: {{Circle: [0, "
                    "0, 1]}}, out: {{Circle: [0, 0, 2]}}}}, Flow: {{Viscosity: 1/Re, Boundary: {{"
                    "in: {{Velocity X: -x, Velocity Y: -y}}, out: {{Velocity X: -x/4 - w*y, "
                    "Velocity Y: -y/4 + w*x}}}}}}}}",
                    reynolds),
        1e-6);
    for (const double r : {1 + 1 / reynolds, 1 + 5 / reynolds, 1.5}) {
      const Velocity point = std::polar(r, 0.7);
      EXPECT_LT(std::abs(velocityAt(result, point.real(), point.imag()) -
                         Velocity(-1, 1 - std::pow(r, 2 - reynolds)) * point / (r * r)),
                1.5e-6)
          << reynolds << ' ' << r;
    }
  }
}

// Schäfer and Turek's case 2D-1.
TEST(SerialFlow, GetsTheForceOnACylinder) {
  const Result result = solved("cylinder.yaml", 1e-6);
  EXPECT_NEAR(500 * result.forces.at("cylinder").x / 5.57953523384, 1, 1e-6);
  EXPECT_NEAR(500 * result.forces.at("cylinder").y / 0.010618948146, 1, 1e-4);
  EXPECT_NEAR(
      (result["p"].field.value(0.15, 0.2) - result["p"].field.value(0.25, 0.2)) / 0.11752016697, 1,
      1e-6);
}

// Half of it is solved.
TEST(Flow, CreepsPastAConfinedCylinder) {
  const Result result = solved(
      "{Curves: {in: {Points: [-12, 2, -12, 0]}, front: {Points: [-12, 0, -1, 0]}, body: {Arc: [0, "
      "0, 1, 0, 180]}, back: {Points: [1, 0, 12, 0]}, out: {Points: [12, 0, 12, 2]}, "
      "roof: {Points: [12, 2, -12, 2]}}, Flow: {Density: 0, Viscosity: 1, Boundary: {in: {Inflow: "
      "2}, out: {Pressure: 0}, front: {Slip: true}, back: {Slip: true}}}}",
      1e-5);
  EXPECT_NEAR(2 * result.forces.at("body").x, 132.36, 0.005);
}

// Botella and Peyret's values.
TEST(SerialFlow, DrivesACavityFromRest) {
  const Result result = solved("{Flow: {Viscosity: 1e-3, Boundary: {Top: {Velocity X: 1}}}}", 1e-5);
  EXPECT_LT(std::abs(velocityAt(result, 0.5, 0.5) - Velocity(-0.0620561, 0.0257995)), 1e-5);
  EXPECT_TRUE(warnsOf(result, "the pressure may be singular at (0, 1), (1, 1)."));
}

// Le Quéré's value.
TEST(SerialFlow, RisesInAHeatedCavity) {
  EXPECT_NEAR(solved("heated_cavity.yaml", 1e-5).quantity("Nusselt").value, 8.8252, 9e-5);
}

// Hagen and Poiseuille's drop, and Graetz's Nusselt number: the heat decays as exp(−4·Nu·x/(Pe·D)).
TEST(SerialFlow, CarriesHeatAlongAPipe) {
  const Result result = solved(
      "{Symmetry Axis: X, Domain: [0, 1200, 0, 0.5], Flow: {Viscosity: 0.1, Boundary: {Left: "
      "{Inflow: pi/4}, Right: {Pressure: 0}}}, "
      "Fields: {T: {Diffusion: 5e-4, Velocity X: vx, Velocity Y: vy, Boundary: {Left: {Dirichlet: "
      "1 - 4*y^2}, Right: {Influx: 0}}}}}",
      1e-4);
  EXPECT_NEAR(result["p"].field.value(0, 0.2) / (3.2 * 1200), 1, 1e-6);
  EXPECT_NEAR(result.forces.at("Top").x / (0.8 * M_PI * 1200), 1, 1e-6);
  EXPECT_NEAR(std::log(result["T"].field.value(300, 0) / result["T"].field.value(500, 0)) / 0.4,
              3.6568, 5e-5);
}

TEST(Flow, HasTheModesOfStokes) {
  const Result result = solved("{Flow: {Viscosity: 1}}", 1e-6, {"Modes/Count=3"});
  const std::array expected{52.344691168, 92.124393972, 92.124393972};
  for (int k = 0; k < 3; ++k)
    EXPECT_LT(std::abs(result.modes.at(k).rate / expected[k] - 1.0), 1e-6);
}

TEST(Flow, LosesNothingInAThroat) {
  const Result result = solved(
      "{Curves: {in: {Points: [0, 1, 0, 0]}, floor: {Points: [0, 0, 3, 0]}, out: {Points: [3, 0, "
      "3, 1]}, roof: {Points: [3, 1, 2, 1, 1.6, 0.01, 1.4, 0.01, 1, 1, 0, 1]}}, "
      "Flow: {Viscosity: 1, Boundary: {in: {Inflow: 1}, out: {Pressure: 0}}}}",
      1e-2);
  EXPECT_NEAR(result.outflows.at("in"), -1, 1e-12);
  EXPECT_NEAR(result.outflows.at("out"), 1, 1e-12);
}

// The flow that a drop of 12 drives through a unit channel is 1.
TEST(Flow, HasUnknownsAndDerivatives) {
  const Result result = solved(
      "{Constants: {mu: 1}, Flow: {Viscosity: mu, Boundary: {Left: {Pressure: drop}, Right: "
      "{Pressure: 0}}}, "
      "Quantities: {rate: {Integral: vx, Over: [Right]}}, Unknowns: {drop: {Zero: rate - 1}}}",
      1e-7, {"Output/Derivatives={mu}"});
  EXPECT_NEAR(result.quantity("drop").value, 12, 12e-7);
  EXPECT_NEAR(result.quantity("drop").derivatives.at("mu"), 12, 12e-7);
}

// Taylor and Green's.
TEST(Flow, LetsAVortexDecay) {
  const Result result = solved(
      "{Domain: [0, pi, 0, pi], Flow: {Viscosity: 0.1, Initial Velocity X: sin(x)*cos(y), Initial "
      "Velocity Y: -cos(x)*sin(y), "
      "Boundary: {Left: {Slip: true}, Right: {Slip: true}, Bottom: {Slip: true}, Top: {Slip: "
      "true}}}}",
      1e-6, {"Time/End=1"});
  EXPECT_LT(
      std::abs(velocityAt(result, 1, 2) -
               std::exp(-0.2) * Velocity(std::sin(1) * std::cos(2), -std::cos(1) * std::sin(2))),
      1e-6);
  EXPECT_NEAR(result["p"].field.value(1, 2), std::exp(-0.4) * (std::cos(2) + std::cos(4)) / 4,
              1e-6);
}

TEST(Flow, IsRefusedIfItMakesNoSense) {
  for (const auto& [flow, cause] : std::map<std::string, std::string>{
           {"Viscosity: 1, Boundary: {Left: {Inflow: 3}, Right: {Inflow: -1}}",
            "inflows add up to 2"},
           {"Density: 1", "positive viscosity"},
           {"Viscosity: 1, Boundary: {Left: {Inflow: 1, Pressure: 0}}", "only one of"},
           {"Viscosity: 1, Boundary: {Lefft: {Slip: true}}", "Lefft"}})
    EXPECT_TRUE(refuses([&flow = flow] { solved("{Flow: {" + flow + "}}", 1e-3); }, cause));
}

// Where the cold inlet meets the steel, T is like r^0.13, and its fan leaves the pressure to
// round-off. The flow is Poiseuille's.
TEST(SerialFlow, CoolsAPlateThatTouchesItsInlet) {
  const Result result = solved(R"y({Constants: {heat: 4.18e6},
      Curves: {heater: {Points: [0, 0, 0.04, 0]}, left: {Points: [0, 0.005, 0, 0]}, right: {Points: [0.04, 0, 0.04, 0.005]},
               top: {Points: [0.04, 0.005, 0, 0.005], Border: true}, inlet: {Points: [0, 0.007, 0, 0.005]},
               outlet: {Points: [0.04, 0.005, 0.04, 0.007]}, lid: {Points: [0.04, 0.007, 0, 0.007]}},
      Regions: {steel: {Inside: [0.02, 0.002]}, water: {Inside: [0.02, 0.006]}},
      Flow: {Viscosity: 1e-3, Density: 1000, Only In: [water], Boundary: {inlet: {Inflow: 1e-4}, outlet: {Pressure: 0}}},
      Fields: {T: {Diffusion: 15, Regions: {water: {Diffusion: 0.6, Velocity X: heat*vx, Velocity Y: heat*vy}},
                   Boundary: {Influx: 0, inlet: {Dirichlet: 0}, heater: {Influx: 5e3}}}},
      Quantities: {carried: {Integral: heat*vx*T, Over: [outlet]}}})y",
                               1e-4);
  EXPECT_LE(result.newtonSteps, 20);
  EXPECT_NEAR(result["p"].field.value(0.02, 0.006), 3, 6e-4);
  EXPECT_NEAR(result.quantity("carried").value - result["T"].influxes.at("inlet"), 200, 0.02);
}

}  // namespace
}  // namespace Stroma::test
