// The refiner by itself: what one element gets for each finding of an estimate.

#include "Support.hpp"
#include "detail/Stroma_LocalRefinement.hpp"

namespace Stroma::test {
namespace {

using namespace detail;

constexpr int degree = 8;

/// The cells that the unit square becomes, for a layer 1e-6 wide and a goal of 1e-6.
std::vector<Cell> refined(const Smoothness& alongX, double defectAtLeft = 0) {
  const Problem problem = constantSource(1e-6);
  const Analysis analysis(problem, {Stage(Equations(problem))}, MeshOptions());
  const Interval whole{0, 1, 1, degree};
  Indicator indicator{{{alongX, {}}}, {}, 0, 1};
  indicator.defects[Side::Left] = defectAtLeft;
  Estimate estimate;
  estimate.scale = 1;
  estimate.difference = alongX.tail;
  estimate.defect = defectAtLeft;
  const Mesh mesh(Cells(analysis.patchwork, {Cell{0, {{whole, whole}}}}));
  std::vector<Cell> cells =
      refinedLocally(mesh, estimate, {indicator}, analysis, 1e-6).cells().all();
  for (const Cell& cell : cells)
    EXPECT_EQ(std::pair(cell[Axis::Y].width, cell[Axis::Y].degree), std::pair(1.0, degree));
  return cells;
}

TEST(SerialRefiner, RaisesTheDegreeWhereModesFallQuickly) {
  const std::vector<Cell> cells = refined({1e-5, 1e-2, 1e-5, 1e-5});
  ASSERT_EQ(cells.size(), 1U);
  EXPECT_GT(cells[0][Axis::X].degree, degree);
}

TEST(SerialRefiner, HalvesWhereTheyFallSlowly) {
  const std::vector<Cell> cells = refined({1e-2, 1e-2, 1e-2, 1e-2});
  ASSERT_EQ(cells.size(), 2U);
  EXPECT_EQ(cells[0][Axis::X].width, 0.5);
}

TEST(SerialRefiner, CutsNearTheEndAtWhichTheyPileUp) {
  const std::vector<Cell> cells = refined({1e-2, 1e-2, 1e-4, 1e-2});
  ASSERT_EQ(cells.size(), 2U);
  EXPECT_LT(cells[1][Axis::X].width, 0.4);
}

// The layer has fallen to the goal at a depth of 14 widths.
TEST(SerialRefiner, AnswersADefectWithNeedlesAsDeepAsItsLayer) {
  const std::vector<Cell> cells = refined({}, 1);
  ASSERT_GT(cells.size(), 1U);
  EXPECT_GT(cells.back()[Axis::X].lower.value(), 13e-6);
  EXPECT_LT(cells.back()[Axis::X].lower.value(), 30e-6);
}

// Data that the cell misses along a side leave a residual there too, which no needle removes.
TEST(SerialRefiner, CutsAlongANeedleWhereTheModesAreWorseThatWay) {
  const Problem problem = constantSource(1e-6);
  const Analysis analysis(problem, {Stage(Equations(problem))}, MeshOptions());
  const Interval whole{0, 1, 1, degree};
  Indicator indicator{{}, {}, 0, 1};
  indicator.along[Axis::Y] = {1e-3, 1e-3, 1e-3, 1e-3};
  Estimate estimate;
  estimate.scale = 1;
  estimate.difference = 1e-3;
  estimate.defect = indicator.defects[Side::Left] = 1.4e-2;
  const Mesh mesh(Cells(analysis.patchwork, {Cell{0, {{whole, whole}}}}));
  for (const Cell& cell : refinedLocally(mesh, estimate, {indicator}, analysis, 1e-6).cells().all())
    EXPECT_EQ(cell[Axis::Y].width, 0.5);
}

}  // namespace
}  // namespace Stroma::test
