// A program as a user of release 2 could have written it, with all that release 1 did not have.

#include <Stroma.hpp>
#include <Stroma_Preconditioner.hpp>
#include <cmath>

#include "Support.hpp"

namespace Stroma::test {
namespace {

using Names = std::vector<std::string>;

/// Half of the unit disk, with a square region. The solution is u = x + 2y.
Problem halfDisk() {
  Problem problem(1);
  problem.shape =
      Shape({Curve::points("floor", {-1, 0, 1, 0}), Curve::arc("roof", 0, 0, 1, 0, 180),
             Curve::polygon("brick", {-0.2, 0.2, 0.2, 0.2, 0.2, 0.6, -0.2, 0.6}).asRegion()});
  problem.reaction = 0.0;
  problem.walls["floor"] = BoundaryCondition::neumann(-2.0);
  problem.otherWalls = BoundaryCondition::dirichlet(Formula("x + 2*y"));
  return problem;
}

TEST(Release2, Curves) {
  const auto areaOf = [](const Curve& curve) {
    Problem problem(1);
    problem.shape = Shape({curve});
    return solve(problem, world(), onMesh(MeshType::P, 2)).field.area();
  };
  const auto cosine = [](double t) { return std::cos(2 * M_PI * t); };
  const auto sine = [](double t) { return std::sin(2 * M_PI * t); };
  for (const Curve& curve :
       {Curve::circle("c", 3, 4, 1), Curve::parametric("c", "cos(2*pi*t)", "sin(2*pi*t)"),
        Curve::parametric("c", "k*cos(t)", "sin(t)/k", 0, 2 * M_PI, {{"k", 2}}),
        Curve::parametric("c", cosine, sine), Curve::parametric("c", cosine, sine, 1, 2)})
    EXPECT_NEAR(areaOf(curve), M_PI, 1e-12);
}

TEST(Release2, ShapesAndTheirFields) {
  const Problem problem = halfDisk();
  EXPECT_EQ(problem.shape->boundaries(), (Names{"floor", "roof"}));
  EXPECT_EQ(problem.shape->regions(), Names{"brick"});
  EXPECT_TRUE(problem.shape->warnings().empty());

  const Result result = solve(problem, world());
  const Field& field = result.field;
  EXPECT_TRUE(field.contains(0, 0.5));
  EXPECT_FALSE(field.contains(0, -0.5));
  EXPECT_NEAR(field.area(), M_PI_2, 1e-12);
  EXPECT_NEAR(field.area("brick"), 0.16, 1e-12);
  EXPECT_NEAR(field.integral("brick"), 0.128, 1e-6);
  EXPECT_NEAR(field.flux("floor"), -4, 1e-4);
  EXPECT_NEAR(result.fluxes.at("roof"), 4, 1e-4);
  EXPECT_EQ(result.newtonSteps, 0);
  EXPECT_FALSE(field.mesh().isProduct());
  EXPECT_TRUE(unevenMesh().isProduct());
}

TEST(Release2, MeshOptionsSolversAndPreconditioners) {
  const Problem problem = halfDisk();
  MeshOptions options;
  options.type = MeshType::RP;
  options.degree = 6;
  options.size = 1;
  options.layerWalls = Names{"roof"};
  const Mesh mesh = makeMesh(problem, options);

  Data data;
  data.walls = {{"floor", 0.0}, {"roof", 3.0}};
  EXPECT_NEAR(Solver(problem, mesh, world()).solve(data).field.value(0, 0.1), 3, 1e-9);

  const auto a = Teuchos::rcp(new Operator(problem, mesh, world()));
  for (const char* type : {"Skeleton", "Cluster"}) {
    Preconditioner preconditioner(a, type);
    preconditioner.compute();
    EXPECT_EQ(preconditioner.type(), type);
  }
}

TEST(Release2, Equations) {
  Problem problem;
  problem.diffusion = 2.0;
  problem.velocity = {{1.0, 0.0}};
  problem.periodic[Axis::X] = true;
  problem.initialGuess = 0.0;
  problem.exact = Formula("1 + y^2");
  EXPECT_FALSE(static_cast<bool>(NonlinearReaction()));
  const NonlinearReaction::Callable cube = [](double u, double, double) { return u * u * u; };
  for (const NonlinearReaction& g :
       {NonlinearReaction("u^3"), NonlinearReaction("u^n", {{"n", 3}}),
        NonlinearReaction(cube, [](double u, double, double) { return 3 * u * u; })}) {
    problem.nonlinearReaction = g;
    const Result result = solve(problem, world());
    EXPECT_GT(result.newtonSteps, 0);
    EXPECT_NEAR(result.field.value(0.3, 0.5), 1.25, 1e-6);
  }
}

// u = 1 solves the equation in the region too.
TEST(Release2, Regions) {
  Problem problem = halfDisk();
  problem.walls.clear();
  problem.otherWalls = BoundaryCondition::dirichlet(1.0);
  problem.regions["brick"] = Region{5.0, {{1.0, 2.0}}, 3.0, NonlinearReaction("u^3"), 4.0};
  const Region& region = problem.regions.at("brick");
  EXPECT_TRUE(region.diffusion && region.velocity[Axis::Y] && region.reaction &&
              region.nonlinearReaction && region.source);
  EXPECT_NEAR(solve(problem, world(), onMesh(MeshType::P, 3)).field.value(0, 0.4), 1, 1e-8);
}

TEST(Release2, MeshFiles) {
  const std::string file = STROMA_SOURCE_DIR "/tests/release2/decks/washer.msh";
  EXPECT_EQ(readMeshFile(file, world()).regions(), Names{"plate"});
  EXPECT_EQ(readMeshFile(file, Comm()).boundaries().size(), 2);
  Teuchos::ParameterList list;
  list.sublist("Problem").set("Epsilon", 1.0).set("Mesh File", file);
  EXPECT_TRUE(Deck(list, world()).problem().shape.has_value());
}

}  // namespace
}  // namespace Stroma::test
