// Slivers, slits, coats, cusps and traced outlines.

#include <cmath>
#include <complex>

#include "Domains.hpp"
#include "Support.hpp"

namespace Stroma::test {
namespace {

Problem conductionIn(const Shape& shape, double source) {
  Problem problem(1);
  problem.shape = shape;
  problem.reaction = 0.0;
  problem.source = source;
  return problem;
}

// Away from the short side, u = y(hx − y)/2.
TEST(ThinParts, SolveASliverOfATriangle) {
  for (const double h : {1e-2, 1e-4, 1e-5}) {
    const Result result =
        solveTo(conductionIn(Shape({Curve::polygon("wall", {0, 0, 1, 0, 1, h})}), 1), 1e-6);
    EXPECT_TRUE(result.converged) << h;
    EXPECT_NEAR(result.field.value(0.5, h / 4) / (h * h), 1.0 / 32, 1e-6 / 8) << h;
  }
}

TEST(ThinParts, SolveAnInsulatingSlitInAUniformField) {
  Problem problem = conductionIn(Shape({Curve::polygon("box", {-2, -2, 2, -2, 2, 2, -2, 2}),
                                        Curve::points("slit", {-1, 0, 1, 0})}),
                                 0);
  const auto exact = [](double x, double y) {
    const std::complex<double> z(x, y);
    return (std::sqrt(z - 1.0) * std::sqrt(z + 1.0)).imag();
  };
  problem.walls["box"] = BoundaryCondition::dirichlet(Function(exact));
  problem.walls["slit"] = BoundaryCondition::neumann();
  const Result result = solveTo(problem, 4e-9);
  EXPECT_TRUE(result.converged);
  for (const double x : {0.0, 0.7, -0.999999, 1.000001, 1.5}) {
    for (const double y : {-0.5, -1e-7, 1e-7, 0.1})
      EXPECT_NEAR(result.field.value(x, y), exact(x, y), 1e-8) << x << ' ' << y;
  }
}

// The value is the limit of slots that are 1e-5 and 1e-6 wide.
TEST(ThinParts, SolveASlitInABox) {
  Problem problem = conductionIn(Shape({Curve::polygon("box", {-2, -2, 2, -2, 2, 2, -2, 2}),
                                        Curve::points("slit", {-1, 0, 1, 0})}),
                                 0);
  problem.walls["box"] = BoundaryCondition::dirichlet(Formula("y"));
  problem.walls["slit"] = BoundaryCondition::neumann();
  EXPECT_NEAR(solveTo(problem, 1e-6).field.value(0, 0.1), 0.90891, 1e-5);
}

// The materials lie in rings, so u at the centre is that of the current spread evenly around.
TEST(ThinParts, SolveAWindingThatLiesAgainstABore) {
  const double inner = 0.032;
  const double bore = 0.052;
  const std::string r = "(t < 1 ? 0.032 + 0.02*t : t < 2 ? 0.052 : t < 3 ? 0.092 - 0.02*t : 0.032)";
  const std::string angle = "(pi/8*(t < 1 ? -1 : t < 2 ? 2*t - 3 : t < 3 ? 1 : 7 - 2*t))";
  Problem problem = conductionIn(
      Shape({Curve::circle("far", 0, 0, 0.5), Curve::circle("stator", 0, 0, 0.057).asRegion(),
             Curve::circle("bore", 0, 0, bore).asRegion(),
             Curve::circle("rotor", 0, 0, 0.02).asRegion(),
             Curve::parametric("coil", r + "*cos" + angle, r + "*sin" + angle, 0, 4).asRegion()}),
      0);
  problem.regions["stator"].diffusion = problem.regions["rotor"].diffusion = 1.0 / 30;
  problem.regions["coil"].source = 8.0;
  const Result result = solveTo(problem, 1e-6);
  EXPECT_TRUE(result.converged);
  const double moment = (bore * bore - inner * inner) / 2;
  const double centre = moment * (30 * std::log(0.057 / bore) + std::log(0.5 / 0.057) + 0.5) -
                        inner * inner / 2 * std::log(bore / inner);
  EXPECT_NEAR(result.field.value(0, 0) / centre, 1, 2e-6);
}

// The coat and the pipe are resistances in series.
TEST(ThinParts, SolveACoatedPipe) {
  for (const double coat : {1e-6, 1e-8}) {
    Problem problem = conductionIn(
        Shape({Curve::circle("outside", 0, 0, 0.0125), Curve::circle("inside", 0, 0, 0.01),
               Curve::circle("coat", 0, 0, 0.01 + coat).asRegion()}),
        0);
    problem.regions["coat"].diffusion = 1e-3;
    problem.walls["inside"] = BoundaryCondition::dirichlet(1.0);
    const Result result = solveTo(problem, 1e-7);
    EXPECT_TRUE(result.converged);
    const double resistance = 1e3 * std::log1p(coat / 0.01) + std::log(0.0125 / (0.01 + coat));
    EXPECT_NEAR(result.field.value(0, 0.011), std::log(0.0125 / 0.011) / resistance, 1e-7);
  }
}

TEST(ThinParts, SolveBetweenCylindersThatTouch) {
  Problem problem = conductionIn(
      Shape({Curve::circle("outer", 1, 0, 1), Curve::circle("inner", 0.5, 0, 0.5)}), 0);
  const Formula exact("exp(x)*cos(y)");
  problem.otherWalls = BoundaryCondition::dirichlet(exact);
  const Result result = solveTo(problem, 1e-7);
  EXPECT_TRUE(result.converged);
  for (const double angle : {0.01, 0.3, 2.0, 4.0}) {
    const double x = 0.75 * (1 - std::cos(angle));
    const double y = 0.75 * std::sin(angle);
    EXPECT_NEAR(result.field.value(x, y), exact(x, y), 1e-6);
  }
}

// In a disk with a unit source, u = (1 − r²)/4.
TEST(TracedOutlines, StayPolygonsUnlessTheUserAsks) {
  std::vector<double> pairs;
  for (int i = 0; i < 40; ++i)
    pairs.insert(pairs.end(), {std::cos(M_PI * i / 20), std::sin(M_PI * i / 20)});
  const std::vector<Curve> polygon{Curve::polygon("wall", pairs)};
  EXPECT_LT(solveTo(conductionIn(Shape(polygon), 1), 1e-4).field.value(0, 0), 0.2495);
  ShapeOptions options;
  options.smoothBelow = 20;
  EXPECT_NEAR(solveTo(conductionIn(Shape(polygon, options), 1), 1e-7).field.value(0, 0), 0.25,
              2.5e-7);
  pairs.insert(pairs.end(), {1, 0});
  EXPECT_NEAR(
      solveTo(conductionIn(Shape({Curve::spline("wall", pairs)}), 1), 1e-7).field.value(0, 0), 0.25,
      2.5e-7);
}

}  // namespace
}  // namespace Stroma::test
