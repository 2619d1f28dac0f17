#include <cmath>

#include "Support.hpp"
#include "detail/Stroma_Equations.hpp"

namespace Stroma::test {
namespace {

double at(const detail::Loads& loads, Side side, double x, double y, detail::Planar normal) {
  detail::Sites site = detail::siteAt({x, y});
  site.normals = {normal};
  return loads.walls[static_cast<int>(side)].sample(site)[0];
}

TEST(Function, TakesNumbersFormulasAndCallables) {
  const Function plain = [](double x, double y) { return x * y; };
  const Function generic = [](auto x, auto y) { return x + y; };
  const Function anchored = [](Coordinate x, Coordinate /*y*/) { return 1.0 - x; };
  EXPECT_EQ((2.0 * plain + generic - Function(Formula("x^2")))(2, 3), 13);
  EXPECT_EQ(anchored({1, -1e-20}, 0), 1e-20);
  EXPECT_EQ((Function(2.0) * 3.0).constant(), 6);
  EXPECT_TRUE(refuses([] { Function()(0, 0); }, "before it was given"));
}

TEST(Loads, ComeFromTheExactSolutionUnlessGiven) {
  Problem problem = manufactured(0.5, "x^2*y", "1 + y");
  problem.boundary[Side::Left] = BoundaryCondition::dirichlet(7.0);
  problem.boundary[Side::Bottom] = BoundaryCondition::neumann();
  problem.boundary[Side::Right] = BoundaryCondition::robin(3.0);
  const detail::Loads loads{detail::Equations(problem)[0]};
  EXPECT_EQ(loads.sources[0].at({2, 3}), -0.25 * 6 + 4 * 12);
  EXPECT_EQ(at(loads, Side::Left, 0, 1, {-1, 0}), 7);
  EXPECT_EQ(at(loads, Side::Bottom, 0.5, 0, {0, -1}), -0.25);
  EXPECT_EQ(at(loads, Side::Right, 1, 0.5, {1, 0}), 1 + 3 * 0.5);
  EXPECT_EQ(at(loads, Side::Top, 0.5, 1, {0, 1}), 0.25);
}

TEST(Loads, KnowWhereTheirFormulasChangeBranch) {
  Problem problem(1);
  problem.source = Formula("(x < 0.3) + (abs(y - 0.5) < 0.25) + (x < y)");
  const auto along = [&](Axis axis) {
    const detail::Coefficients coefficients = detail::Equations(problem)[0];
    return branchPoints(coefficients, detail::Loads(coefficients), axis);
  };
  EXPECT_EQ(along(Axis::X), std::vector{0.3});
  EXPECT_EQ(along(Axis::Y), (std::vector{0.25, 0.5, 0.75}));
}

TEST(Problem, IsRefusedWithABadEpsilonOrDomain) {
  EXPECT_TRUE(refuses([] { detail::Equations{Problem(0)}; }, "Problem/Epsilon"));
  EXPECT_TRUE(refuses([] { detail::Equations{Problem(std::nan(""))}; }, "Problem/Epsilon"));
  Problem reversed(1);
  reversed.domain = {1, 0, 0, 1};
  EXPECT_TRUE(refuses([&] { detail::Equations{reversed}; }, "Problem/Domain"));
}

}  // namespace
}  // namespace Stroma::test
