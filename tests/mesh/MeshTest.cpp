#include "Support.hpp"

namespace Stroma::test {
namespace {

void expectWidths(const Partition& partition, const std::vector<double>& widths) {
  ASSERT_EQ(partition.size(), widths.size());
  for (std::size_t i = 0; i < widths.size(); ++i) {
    EXPECT_NEAR(partition[i].width, widths[i], 1e-15 * widths[i]);
    EXPECT_NEAR(partition[i].upper - partition[i].lower, widths[i], 1e-15 * widths[i]);
  }
}

TEST(Mesh, NeedlesKeepAllTheirDigitsAtEitherEnd) {
  Problem problem(1e-12);
  problem.domain = {2, 5, -1, 0.5};
  problem.reaction = 4.0;
  MeshOptions options = onMesh(MeshType::HP, 10, 2).mesh;
  options.levels = 1;
  options.layerSides = {Side::Left, Side::Right, Side::Top};
  const Mesh mesh = makeMesh(problem, options);
  const double tau = 5e-12;
  expectWidths(mesh[Axis::X], {tau / 4, 0.75 * tau, 1.5 - tau, 1.5 - tau, 0.75 * tau, tau / 4});
  expectWidths(mesh[Axis::Y], {0.75 - tau / 2, 0.75 - tau / 2, 0.75 * tau, tau / 4});
  EXPECT_EQ(mesh.unknowns(), 6 * 4 * 11 * 11);
}

TEST(Mesh, ANeedleIsNoWiderThanAUniformCell) {
  expectWidths(makeMesh(Problem(1), onMesh(MeshType::RP, 8, 2).mesh)[Axis::X],
               {0.25, 0.25, 0.25, 0.25});
}

TEST(Mesh, NeedlesFollowTheReactionAtTheirSideAndTheirOwnDegree) {
  Problem problem(1e-6);
  problem.reaction = Formula("100*x");
  MeshOptions options = onMesh(MeshType::RP, 8).mesh;
  options.degrees[Axis::X] = {20, 4, 10};
  expectWidths(makeMesh(problem, options)[Axis::X], {2e-5, 1 - 2.1e-5, 1e-6});
}

TEST(Mesh, RefusesOptionsThatDoNotFit) {
  const auto with = [](auto change) {
    return [change] {
      MeshOptions options = onMesh(MeshType::RP, 8).mesh;
      change(options);
      makeMesh(Problem(0.01), options);
    };
  };
  EXPECT_TRUE(refuses(with([](auto& o) { o.degree = 1; }), "Mesh/Degree"));
  EXPECT_TRUE(refuses(with([](auto& o) { o.degree = 65; }), "from 2 to 64"));
  EXPECT_TRUE(refuses(with([](auto& o) { o.grading = 1; }), "Mesh/Grading"));
  EXPECT_TRUE(refuses(with([](auto& o) { o.elements[Axis::Y] = 0; }), "Mesh/Elements"));
  EXPECT_TRUE(refuses(with([](auto& o) {
                        o.degrees[Axis::Y] = {4, 4};
                      }),
                      "2 given for 3 intervals"));
  EXPECT_TRUE(refuses(with([](auto& o) {
                        o.breakpoints[Axis::X] = {0, 0.5};
                      }),
                      "ends of the domain"));
  EXPECT_TRUE(refuses(with([](auto& o) {
                        o.breakpoints[Axis::X] = {0, 0.5, 0.5, 1};
                      }),
                      "must increase"));
  EXPECT_TRUE(refuses(
      [] {
        Mesh({{0, 0.4, 0.4, 4}, {0.5, 1, 0.5, 4}}, {{0, 1, 1, 4}});
      },
      "join up"));
}

}  // namespace
}  // namespace Stroma::test
