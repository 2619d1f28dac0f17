#include "Domains.hpp"

#include <cmath>

#include "Support.hpp"
#include "detail/Stroma_Carver.hpp"
#include "detail/Stroma_Partitions.hpp"

namespace Stroma::test {
namespace {

/// exp(−x)·Iₙ(x), by the midpoint rule on its integral over an angle.
double scaledBessel(int order, double x) {
  constexpr int points = 400;
  const double end = std::min(M_PI, 12 / std::sqrt(x));
  double sum = 0;
  for (int i = 0; i < points; ++i) {
    const double angle = end * (i + 0.5) / points;
    sum += std::exp(-2 * x * std::pow(std::sin(angle / 2), 2)) * std::cos(order * angle);
  }
  return sum * end / points / M_PI;
}

}  // namespace

Problem constantSourceIn(const std::vector<Curve>& curves, double epsilon) {
  Problem problem = constantSource(epsilon);
  problem.shape = Shape(curves);
  return problem;
}

Problem disk(double epsilon) { return constantSourceIn({Curve::circle("wall", 0, 0, 1)}, epsilon); }

double diskValue(double epsilon, double depth) {
  return 1 - std::exp(-depth / epsilon) * scaledBessel(0, (1 - depth) / epsilon) /
                 scaledBessel(0, 1 / epsilon);
}

double diskFlux(double epsilon) {
  return -2 * M_PI / epsilon * scaledBessel(1, 1 / epsilon) / scaledBessel(0, 1 / epsilon);
}

Problem bentPlate(double epsilon) {
  Problem problem = constantSourceIn(
      {Curve::arc("rim", 0, 0, 1, 0, 70), Curve::points("foot", {0, 0, 1, 0}),
       Curve::points("back", {0, 0, std::cos(7 * M_PI / 18), std::sin(7 * M_PI / 18)})},
      epsilon);
  problem.walls["foot"] = BoundaryCondition::neumann();
  problem.walls["back"] = BoundaryCondition::robin(2.5);
  return problem;
}

Mesh bentMesh(const Problem& problem) {
  std::vector<detail::Cell> cells = detail::wholePatches(*problem.shape->patchwork(), 3);
  const Partition parts = detail::splitFromEnd(cells[0][Axis::X], false, {0.3});
  cells.push_back(cells[0]);
  cells[0][Axis::X] = parts[0];
  cells.back()[Axis::X] = parts[1];
  cells.back()[Axis::Y].degree = 4;
  cells[1][Axis::X].degree = 5;
  return Mesh(detail::Cells(problem.shape->patchwork(), cells));
}

Result solveTo(const Problem& problem, double tolerance) {
  Options options;
  options.mesh.tolerance = tolerance;
  return solve(problem, world(), options);
}

}  // namespace Stroma::test
