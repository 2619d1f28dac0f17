// Fronts that a flow carries from the walls, and the patches that follow them.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <random>

#include "Domains.hpp"
#include "Support.hpp"
#include "detail/Stroma_Analysis.hpp"
#include "detail/Stroma_Quadrature.hpp"
#include "detail/Stroma_Tiling.hpp"

namespace Stroma::test {
namespace {

Problem wakeProblem(const std::vector<Curve>& curves, double diffusion, const Function& bx,
                    const Function& by) {
  Problem problem;
  problem.shape = Shape(curves);
  problem.diffusion = diffusion;
  problem.velocity = {{bx, by}};
  problem.reaction = 0.0;
  problem.walls["hot"] = BoundaryCondition::dirichlet(1.0);
  problem.walls["open"] = BoundaryCondition::neumann(0.0);
  return problem;
}

// Each front is erfc(d/√(4νt))/2 at the distance d after the time t, but for terms of the size √ν.
TEST(Wake, OfAJumpAtAnInletIsFollowedAtASlant) {
  const double nu = 1e-7;
  const Result result = solveTo(wakeProblem({Curve::points("hot", {0, 0.2, 0, 1}),
                                             Curve::points("cold", {0, 0.2, 0, 0, 1, 0}),
                                             Curve::points("open", {1, 0, 1, 1, 0, 1})},
                                            nu, 0.8, 0.3),
                                1e-3);
  EXPECT_TRUE(result.converged);
  const double speed = std::hypot(0.8, 0.3);
  for (const double time : {0.1, 1.0}) {
    for (const double z : {-2.0, -0.5, 0.0, 1.0}) {
      const double d = z * std::sqrt(4 * nu * time) / speed;
      EXPECT_NEAR(result.field.value(0.8 * time + 0.3 * d, 0.2 + 0.3 * time - 0.8 * d),
                  std::erfc(z) / 2, 2e-3);
    }
  }
}

TEST(Wake, IsFollowedRoundABend) {
  const double nu = 1e-6;
  const Result result = solveTo(
      wakeProblem({Curve::points("hot", {0.2, 0, 0.6, 0}), Curve::points("cold", {0.6, 0, 1, 0}),
                   Curve::arc("open", 0, 0, 1, 0, 90), Curve::points("open", {0, 1, 0, 0.2}),
                   Curve::arc("open", 0, 0, 0.2, 0, 90)},
                  nu, Formula("-y"), Formula("x")),
      1e-3);
  EXPECT_TRUE(result.converged);
  for (const double time : {0.3, 1.4}) {
    for (const double z : {-1.0, 0.0, 0.5, 2.0}) {
      const double r = 0.6 + z * std::sqrt(4 * nu * time);
      EXPECT_NEAR(result.field.value(r * std::cos(time), r * std::sin(time)), std::erfc(z) / 2,
                  2e-3);
    }
  }
}

double areaOfPatches(const detail::Patchwork& patchwork) {
  const detail::Quadrature& rule = detail::gaussRule(20, 0);
  Coordinates nodes;
  for (const double node : rule.nodes) nodes.emplace_back((1 + node) / 2);
  double area = 0;
  for (int patch = 0; patch < patchwork.parents(); ++patch) {
    EXPECT_GT(detail::evenness(patchwork, patch), 0);
    const detail::Image image = patchwork.image(patch, {{nodes, nodes}});
    for (std::size_t i = 0; i < image.sites.size(); ++i)
      area +=
          rule.weights[i / nodes.size()] * rule.weights[i % nodes.size()] / 4 * image[i].jacobian();
  }
  return area;
}

TEST(Wakes, OfRandomObstaclesGetPatchesThatFillTheDomain) {
  const unsigned trials = trialsOr(30);
  unsigned followed = 0;
  for (unsigned seed = 0; seed < trials; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937 engine(seed);
    const auto random = [&](double low, double high) {
      return low + (high - low) * std::ldexp(static_cast<double>(engine()), -32);
    };
    std::vector curves{Curve::points("cold", {0, 4, 0, 0}),
                       Curve::points("open", {0, 0, 12, 0, 12, 4, 0, 4})};
    double area = 48;
    for (unsigned i = 0; i <= seed % 3; ++i) {
      const double x = 2 + 3 * i;
      const double y = random(1.1, 2.9);
      const double r = random(0.05, 1);
      const std::complex<double> leg = std::polar(r, random(0, 2));
      const bool isRound = random(0, 1) < 0.5;
      curves.push_back(isRound
                           ? Curve::circle("hot", x, y, r)
                           : Curve::polygon("hot", {x + leg.real(), y + leg.imag(), x - leg.imag(),
                                                    y + leg.real(), x - leg.real(), y - leg.imag(),
                                                    x + leg.imag(), y - leg.real()}));
      area -= (isRound ? M_PI : 2) * r * r;
    }
    const double nu = std::pow(10, random(-7, -4));
    const double slant = random(-0.2, 0.2);
    const Problem problem = wakeProblem(
        curves, nu, 1.0, Formula(fmt::format("{} + {}*sin(x)", slant, seed % 2 * random(0, 0.4))));
    const detail::Analysis analysis(problem, {detail::Stage(detail::Equations(problem))}, {});
    EXPECT_NEAR(areaOfPatches(*analysis.patchwork), area, 1e-9);
    followed += analysis.wakes.linesIn(*analysis.patchwork).empty() ? 0 : 1;
  }
  EXPECT_GT(10 * followed, 9 * trials);
}

// Behind the cylinder, the flow enters through a wall that gives only a flux. Two degrees may agree
// on a wrong u there.
TEST(FluxWhereAFlowEnters, HasAnEstimateThatAFinerSolutionBearsOut) {
  Problem problem = wakeProblem(
      {Curve::points("cold", {-3, 3, -3, -3}), Curve::points("open", {-3, -3, 9, -3, 9, 3, -3, 3}),
       Curve::circle("hot", 0, 0, 1)},
      1e-4, 1.0, 0.0);
  problem.walls["hot"] = BoundaryCondition::neumann(1.0);
  const Result rough = solveTo(problem, 1e-4);
  const Result fine = solveTo(problem, 1e-6);
  EXPECT_TRUE(rough.converged && fine.converged);
  EXPECT_NEAR(rough.field.value(1.1, 0), fine.field.value(1.1, 0), 1e-4 * fine.field.value(1, 0));
}

}  // namespace
}  // namespace Stroma::test
