#include <random>

#include "Stroma_Preconditioner.hpp"
#include "TpetraSupport.hpp"

namespace Stroma::test {
namespace {

using Teuchos::rcp;

class EachType : public testing::TestWithParam<std::string> {};

TEST_P(EachType, KeepsTpetrasContract) {
  for (const char* reaction : {"2", "1 + 99*x*y"}) {
    Problem problem(0.1);
    problem.reaction = Formula(reaction);
    problem.boundary[Side::Top] = BoundaryCondition::robin(2.0);
    problem.boundary[Side::Left] = BoundaryCondition::robin(Formula("9*y^2"));
    Preconditioner preconditioner(rcp(new Operator(problem, unevenMesh(), world())), GetParam());
    preconditioner.compute();
    expectOperatorContract(preconditioner);
  }
}

TEST_P(EachType, KeepsIfpack2sLifeCycle) {
  const auto op = rcp(new Operator(Problem(0.1), unevenMesh(), world()));
  Preconditioner ours(op, GetParam());
  Ifpack2::Preconditioner<double>& preconditioner = ours;
  const MultiVector x = irregular(*op, 1);
  EXPECT_FALSE(preconditioner.isInitialized());
  EXPECT_THROW(image(preconditioner, x), std::runtime_error);

  preconditioner.compute();
  EXPECT_TRUE(preconditioner.isInitialized() && preconditioner.isComputed());
  const MultiVector first = image(preconditioner, x);
  preconditioner.initialize();
  EXPECT_FALSE(preconditioner.isComputed());
  preconditioner.compute();
  preconditioner.compute();
  EXPECT_LT(relativeDistance(image(preconditioner, x), first), 1e-12);

  EXPECT_EQ(preconditioner.getNumInitialize(), 2);
  EXPECT_EQ(preconditioner.getNumCompute(), 3);
  EXPECT_EQ(preconditioner.getNumApply(), 2);
  EXPECT_GT(preconditioner.getComputeTime(), 0);
  EXPECT_GT(preconditioner.getApplyTime(), 0);
  EXPECT_TRUE(preconditioner.getDomainMap()->isSameAs(*op->getRangeMap()));
  EXPECT_NE(preconditioner.description().find(GetParam()), std::string::npos);
}

INSTANTIATE_TEST_SUITE_P(Preconditioner, EachType,
                         testing::Values("Element", "Element Exact", "Two-Level", "Tensor",
                                         "Published", "Published Unweighted", "None", "Direct",
                                         "Skeleton", "Cluster", "Ifpack2 RELAXATION"));

/// How far M⁻¹A is from the identity on one vector.
double distanceFromInverse(const std::string& type, int degree, int elements) {
  const Problem problem(0.3);
  const auto op = rcp(new Operator(
      problem, makeMesh(problem, onMesh(MeshType::P, degree, elements).mesh), world()));
  Preconditioner preconditioner(op, type);
  preconditioner.compute();
  const MultiVector x = irregular(*op, 1);
  return relativeDistance(image(preconditioner, image(*op, x)), x);
}

TEST(Preconditioner, IsExactWhereItsConstructionSaysSo) {
  EXPECT_LT(distanceFromInverse("Element Exact", 6, 1), 1e-10);
  EXPECT_LT(distanceFromInverse("Two-Level", 3, 3), 1e-10);
  EXPECT_LT(distanceFromInverse("Direct", 5, 3), 1e-10);
  EXPECT_LT(distanceFromInverse("Skeleton", 7, 4), 1e-9);
}

TEST(Preconditioner, TensorFollowsRobinCoefficientsThatVaryOnAGradedMesh) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> decades(-10, 0);
  for (int trial = 0; trial < (world()->getSize() == 1 ? 60 : 6); ++trial) {
    const double eps = trial == 0 ? 1 : std::pow(10, decades(random));
    Problem problem = constantSource(eps);
    const auto robin = [&](const char* alpha) {
      return BoundaryCondition::robin(Formula(alpha, {{"eps", eps}}));
    };
    problem.boundary[Side::Left] = robin("(1 + 9*y)/eps");
    problem.boundary[Side::Bottom] = robin("(2 + sin(5*x))/eps");
    problem.boundary[Side::Top] = robin("30*x^2/eps");
    Options options = onMesh(MeshType::HP, 8 + trial % 3);
    options.mesh.levels = 5 - trial % 2;
    options.mesh.elements = {{2, 1}};
    options.solver.preconditioner = "Tensor";
    options.solver.estimateError = false;
    const Result result = solve(problem, world(), options);
    EXPECT_TRUE(result.converged) << eps;
    EXPECT_LE(result.iterations, 100) << eps;
  }
}

TEST(Preconditioner, PublishedOnesInvertThePapersForms) {
  // For u = φ₂(ξ)φ₀(η): ∫u_ξξ² = 45, ∫u_ξ² = 15 and ∫u² = 1, and no other mode of degree 2 couples
  // to it.
  const Problem problem(0.5);
  const auto op =
      rcp(new Operator(problem, makeMesh(problem, onMesh(MeshType::P, 2).mesh), alone()));
  Vector mode(op->getDomainMap());
  mode.replaceGlobalValue(6, 1);
  for (const auto& [type, slopeWeight] :
       {std::pair{"Published", 0.25}, {"Published Unweighted", 1.0}}) {
    Preconditioner preconditioner(op, type);
    preconditioner.compute();
    EXPECT_NEAR(dot(mode, image(preconditioner, mode)), 1 / (45.0 / 16 + 15 * slopeWeight + 1),
                1e-15);
  }
}

TEST(Preconditioner, TakesAParameterListAndRefusesUnknownNames) {
  Preconditioner preconditioner(rcp(new Operator(Problem(1e-3), unevenMesh(), world())));
  preconditioner.setParameters(*Preconditioner::getValidParameters());
  preconditioner.initialize();
  EXPECT_EQ(preconditioner.type(), "Element");

  const auto setting = [&](const std::string& name, const std::string& value) {
    preconditioner.setParameters(Teuchos::ParameterList().set(name, value));
  };
  setting("Type", "two-level");
  EXPECT_EQ(preconditioner.type(), "Two-Level");
  EXPECT_TRUE(refuses([&] { setting("Typ", "Tensor"); }, "Did you mean \"Type\""));
  EXPECT_TRUE(refuses([&] { setting("Type", "Tenser"); }, "Did you mean \"Tensor\""));
}

}  // namespace
}  // namespace Stroma::test
