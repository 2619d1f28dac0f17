// A program as a user of release 3 could have written it, with all that release 2 did not have.

#include <Stroma.hpp>
#include <Stroma_FieldVector.hpp>
#include <Stroma_Preconditioner.hpp>
#include <cmath>

#include "Support.hpp"

namespace Stroma::test {
namespace {

const std::string decks = STROMA_SOURCE_DIR "/tests/release3/decks/";

/// A = x and B = 2 + x, which meet in a source and at a wall.
Problem twoFields() {
  const auto term = [](const char* text) { return Formula(text, {}, {"A", "B"}); };
  NamedField a("A");
  NamedField b("B");
  a.epsilon = 1;
  a.exact = Formula("x");
  b.diffusion = 3.0;
  b.source = term("A + 2*dx(A) - B");
  b.boundary[Side::Left] = BoundaryCondition::dirichlet(2.0);
  b.boundary[Side::Right] = BoundaryCondition::influx(term("3*A"));
  b.boundary[Side::Top] = b.boundary[Side::Bottom] = BoundaryCondition::influx();
  Problem problem;
  problem.fields = {a, b};
  return problem;
}

TEST(Release3, Fields) {
  const Problem problem = twoFields();
  const FieldTerms& terms = problem.fields[1];
  EXPECT_EQ(terms.boundary[Side::Right].kind, BoundaryCondition::Kind::Influx);
  const Result result = solve(problem, world());
  const FieldResult& b = result["B"];
  EXPECT_EQ(result.fields.at(1).name, problem.fields[1].name);
  EXPECT_NEAR(b.field.value(0.5, 0.5), 2.5, 1e-6);
  EXPECT_LT(b.errorEstimate.value(), 1e-6);
  EXPECT_NEAR(b.fluxes.at("Right"), 1, 1e-5);
  EXPECT_NEAR(b.influxes.at("Right"), 3, 1e-5);
  EXPECT_NEAR(result.influxes.at("Left"), -1, 1e-5);
  EXPECT_LT(errorNorms(result.field, problem, "A").max, 1e-6);
  EXPECT_FALSE(result.time.has_value());
}

TEST(Release3, FieldsAsGuessesAndVectors) {
  const Problem problem = twoFields();
  const Result result = Solver(problem, unevenMesh(), world()).solve();
  const std::vector<Field> fields{result["A"].field, result["B"].field};
  EXPECT_NEAR(Solver(problem, unevenMesh(), world()).solve({}, fields)["B"].field.value(1, 1), 3,
              1e-9);
  const Operator a(problem, unevenMesh(), world());
  EXPECT_NEAR(makeFields(a, *makeVector(a, fields)).at(1).value(1, 1), 3, 1e-9);
}

TEST(Release3, Tables) {
  const Table table({0, 1, 2, 5});
  EXPECT_EQ(table(1), 3);
  EXPECT_EQ(readTableFile(decks + "bath.csv", world())(0.5), 1);
  const Formula::Tables tables{{"rate", table}};
  Problem problem(1);
  problem.nonlinearReaction = NonlinearReaction(Formula("k*rate(u)", {{"k", 2}}, {"u"}, tables));
  problem.source = 7.0;
  problem.otherWalls = BoundaryCondition::dirichlet(1.0);
  problem.boundary.values.fill(problem.otherWalls);
  EXPECT_NEAR(solve(problem, world()).field.value(0.5, 0.5), 1, 1e-6);
}

TEST(Release3, CurvesAndTheirOptions) {
  ShapeOptions options;
  options.smoothBelow = 5;
  options.insides = {{"cap", {-1.5, 0}}};
  Problem problem(1);
  problem.shape = Shape({Curve::polygon("rim", {-2, -2, 3, -2, 3, 2, -2, 2}),
                         readCurveFile("wedge", decks + "wedge.dat", world()),
                         Curve::spline("seam", {-1, -2, -1, 0, -1, 2}).asBorder()},
                        options);
  const Field field = solve(problem, world(), onMesh(MeshType::P, 2)).field;
  EXPECT_NEAR(field.area(), 19.9, 1e-12);
  EXPECT_NEAR(field.volume("cap"), 4, 1e-12);

  options = {};
  options.innerWalls = {"absent"};
  const std::string washer = STROMA_SOURCE_DIR "/tests/release2/decks/washer.msh";
  EXPECT_EQ(readMeshFile(washer, world(), options).boundaries().size(), 2);
}

TEST(Release3, BodiesOfRevolution) {
  Problem problem(1);
  problem.symmetryAxis = Axis::Y;
  EXPECT_NEAR(solve(problem, world(), onMesh(MeshType::P, 2)).field.volume(), M_PI, 1e-12);
}

// u = 1 + t everywhere.
TEST(Release3, Time) {
  Problem problem(1);
  problem.shape = Shape({Curve::polygon("rim", {0, 0, 2, 0, 2, 1, 0, 1}),
                         Curve::polygon("brick", {0, 0, 1, 0, 1, 1, 0, 1}).asRegion()});
  problem.capacity = 2.0;
  problem.initialValue = 2.0;
  problem.source = [](double, double, double t) { return 3 + t; };
  problem.otherWalls =
      BoundaryCondition::dirichlet([](Coordinate, Coordinate, double t) { return 1 + t; });
  Region& brick = problem.regions["brick"];
  brick.capacity = 5.0;
  brick.initialValue = 2.0;
  brick.source = Formula("6 + t", {}, {"u"});
  Options options;
  options.mesh.tolerance = 1e-3;
  options.time = TimeOptions{1, 2, {1.5}};
  EXPECT_EQ(options.time.start + options.time.end.value() + options.time.outputs.at(0), 4.5);
  double reached = 0;
  options.solver.monitor = [&](const Progress& progress) {
    if (progress.stage == Progress::Stage::Step) reached = progress.value;
  };
  const Result result = solve(problem, world(), options);
  EXPECT_TRUE(result.converged);
  EXPECT_EQ(result.time, 2);
  EXPECT_EQ(reached, 2);
  EXPECT_GT(result.timeSteps, 0);
  EXPECT_NEAR(result.field.value(0.5, 0.5), 3, 3e-3);
}

TEST(Release3, ExactSolutionsInTime) {
  Problem problem(1);
  problem.exact = Formula("x*t", {}, {});
  EXPECT_TRUE(static_cast<bool>(problem.exact->ut));
  Options options;
  options.time.end = 1;
  EXPECT_NEAR(solve(problem, world(), options).field.value(0.5, 0.5), 0.5, 1e-6);
}

TEST(Release3, Stepper) {
  Problem problem(1);
  problem.reaction = 0.0;
  problem.source = 1.0;
  problem.boundary.values.fill(BoundaryCondition::neumann());
  Stepper first(problem, world());
  EXPECT_NEAR(first.advance(1).field.value(0.5, 0.5), 1, 1e-6);
  Stepper second(std::move(first));
  Data data;
  data.source = 2.0;
  second.setData(data);
  first = std::move(second);
  EXPECT_NEAR(first.advance(2).field.value(0.5, 0.5), 3, 3e-6);
  EXPECT_EQ(first.time(), 2);
  EXPECT_EQ(Stepper(problem, world(), Options()).time(), 0);
}

}  // namespace
}  // namespace Stroma::test
