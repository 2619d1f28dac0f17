#include <cmath>

#include "Support.hpp"

namespace Stroma::test {
namespace {

const char* const cubic = "1 + x^3*y - 2*x*y^2";

Field cubicField() { return Solver(manufactured(0.3, cubic), unevenMesh(), world()).solve().field; }

TEST(Field, GivesValuesGradientsIntegralAndFluxes) {
  const Field field = cubicField();
  for (const auto& [x, y] : {std::pair{0.0, 0.0}, {1.0, 1.0}, {0.45, 0.7}, {0.3, 0.9}}) {
    EXPECT_NEAR(field.value(x, y), 1 + x * x * x * y - 2 * x * y * y, 1e-11);
    EXPECT_NEAR(field.gradient(x, y).x, 3 * x * x * y - 2 * y * y, 1e-9);
    EXPECT_NEAR(field.gradient(x, y).y, x * x * x - 4 * x * y, 1e-9);
  }
  EXPECT_NEAR(field.integral(), 1 + 1.0 / 8 - 1.0 / 3, 1e-12);
  EXPECT_NEAR(field.flux(Side::Left), 2.0 / 3, 1e-9);
  EXPECT_NEAR(field.flux(Side::Right), 1.5 - 2.0 / 3, 1e-9);
  EXPECT_NEAR(field.flux(Side::Bottom), -0.25, 1e-9);
  EXPECT_NEAR(field.flux(Side::Top), 0.25 - 2, 1e-9);
  EXPECT_TRUE(refuses([&] { field.value(1.001, 0.5); }, "outside the domain"));
}

TEST(Field, MovesToAnUnrelatedMesh) {
  const Problem problem = manufactured(1e-9, cubic);
  const Field moved = cubicField().projectedOn(makeMesh(problem, onMesh(MeshType::HP, 4, 3).mesh));
  EXPECT_LT(errorNorms(moved, problem).max, 1e-11);
}

TEST(ErrorNorms, SeeALayerThatTheMeshMisses) {
  // The field is zero, so the norms are those of exp(−(1−x)/ε), whose square integrates to ε/2.
  const double eps = 1e-10;
  const Field zero = Solver(Problem(eps), unevenMesh(), world()).solve().field;
  const ErrorNorms norms = errorNorms(zero, manufactured(eps, "exp(-(1-x)/eps)"));
  EXPECT_NEAR(norms.l2 / std::sqrt(eps / 2), 1, 1e-6);
  EXPECT_NEAR(norms.balanced, std::sqrt(0.5 + eps / 2), 1e-6);
  EXPECT_NEAR(norms.h2EpsRelative, 1, 1e-12);
  EXPECT_NEAR(norms.max, 1, 1e-5);
}

/// The largest jump across the inner edges, at vertices too.
double largestJump(const Field& field) {
  double jump = 0;
  for (const Axis axis : allAxes) {
    for (std::size_t i = 1; i < field.mesh()[axis].size(); ++i) {
      const Coordinate edge = field.mesh()[axis][i].lower;
      for (const Interval& along : field.mesh()[axis == Axis::X ? Axis::Y : Axis::X]) {
        for (const double t : {-1.0, -0.4, 0.7, 1.0}) {
          const auto beside = [&](double distance) {
            const Coordinate across(edge.anchor, edge.offset + distance);
            return axis == Axis::X ? field.value(across, along.at(t))
                                   : field.value(along.at(t), across);
          };
          jump = std::max(jump, std::abs(beside(1e-25) - beside(-1e-25)));
        }
      }
    }
  }
  return jump;
}

TEST(ConformingCorrection, GivesAContinuousFieldWhoseErrorFallsExponentially) {
  const Problem problem = fourLayers(1e-3);
  double previous = 1;
  for (const int degree : {6, 12, 18, 24}) {
    Options options = onMesh(MeshType::RP, degree, 2);
    if (degree == 6) {
      EXPECT_GT(largestJump(solve(problem, world(), options).field), 1e-5);
    }
    options.solver.conforming = true;
    const Result result = solve(problem, world(), options);
    EXPECT_LT(largestJump(result.field), 1e-14);
    const double error = maxError(result, problem);
    EXPECT_LT(error, previous / 50);
    previous = error;
  }
}

}  // namespace
}  // namespace Stroma::test
