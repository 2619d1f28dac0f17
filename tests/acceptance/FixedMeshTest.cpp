#include <fmt/format.h>

#include <cmath>

#include "Support.hpp"

namespace Stroma::test {
namespace {

TEST(FourLayers, ErrorAndIterationsDoNotDependOnEpsilon) {
  for (int decade = 0; decade <= 12; ++decade) {
    const Problem problem = fourLayers(std::pow(10, -decade));
    for (const auto& [degree, bound] : {std::pair{16, 1e-6}, {24, 2e-9}}) {
      Options options = onMesh(MeshType::RP, degree);
      options.solver.preconditioner = "Element";
      const Result result = solve(problem, world(), options);
      EXPECT_TRUE(result.converged);
      EXPECT_LE(maxError(result, problem), bound) << problem.epsilon;
      EXPECT_LE(result.iterations, 60) << problem.epsilon;
    }
  }
}

TEST(FourLayers, IsSolvedAtTheLowestAndHighestDegree) {
  const Problem problem = fourLayers(1e-10);
  for (const auto& [degree, bound] : {std::pair{2, 0.5}, {64, 1e-10}}) {
    Options options = onMesh(MeshType::RP, degree);
    options.solver.tolerance = 1e-13;  // a value is the sum of thousands of coefficients
    const Result result = solve(problem, world(), options);
    EXPECT_TRUE(result.converged);
    EXPECT_LE(maxError(result, problem), bound);
  }
}

TEST(Layer, IsAsAccurateAtTheUpperEndAsAtTheLower) {
  const auto errorOf = [](const std::string& layer, const Rectangle& domain,
                          const std::string& reaction) {
    Problem problem = manufactured(1e-12, layer, reaction);
    problem.domain = domain;
    return maxError(solve(problem, world(), onMesh(MeshType::RP, 24)), problem);
  };
  const double atZero = errorOf("exp(-x/eps)", {}, "1");
  EXPECT_LT(atZero, 1e-9);
  EXPECT_NEAR(errorOf("exp(-(1-x)/eps)", {}, "1"), atZero, 0.05 * atZero);
  for (const char* layer :
       {"exp(-2*(x-2)/eps)", "exp(-2*(5-x)/eps)", "exp(-2*(y+1)/eps)", "exp(2*(y-0.5)/eps)"}) {
    EXPECT_NEAR(errorOf(layer, {2, 5, -1, 0.5}, "4"), atZero, 0.05 * atZero) << layer;
  }
}

Options gradedMesh() {
  Options options = onMesh(MeshType::HP, 16);
  options.mesh.levels = 6;
  options.mesh.kappa = 1.2;
  options.solver.estimateError = false;
  return options;
}

TEST(ConstantSource, MatchesItsReferenceValuesOnAnHpMesh) {
  for (const double eps : {1e-2, 1e-4, 1e-6, 1e-8, 1e-10}) {
    SCOPED_TRACE(eps);
    const Result result = solve(constantSource(eps), world(), gradedMesh());
    EXPECT_TRUE(result.converged);
    EXPECT_LE(result.iterations, 70);
    EXPECT_NEAR(result.field.integral(), 1 - 4 * eps + 16 * eps * eps / M_PI, 1e-10);
    EXPECT_NEAR(result.field.value(eps, eps), 0.44676049824655, 1e-10);
    EXPECT_NEAR(result.field.value(0.1 * eps, 0.1 * eps), 0.017776989290444, 1e-10);
    EXPECT_NEAR(result.field.value({1, -3 * eps}, {1, -0.5 * eps}), 0.38377166796751, 1e-10);
    // ε² times the four equal fluxes is ∫(u − 1).
    EXPECT_NEAR(eps * result.field.flux(Side::Top), -1 + 4 * eps / M_PI, 1e-7);
  }
}

TEST(HotWall, MatchesItsReferenceValuesOnAnHpMesh) {
  for (const double eps : {1e-2, 1e-6, 1e-10}) {
    const Result result = solve(hotWall(eps), world(), gradedMesh());
    EXPECT_TRUE(result.converged);
    EXPECT_LE(result.iterations, 70);
    EXPECT_NEAR(result.field.value(eps, eps), 0.27661975087672, 1e-7);
    EXPECT_NEAR(result.field.value(3 * eps, 0.5 * eps), 0.012516840871945, 1e-7);
  }
}

void expectFewIterations(double eps, Options options, const std::string& reaction = "1") {
  Problem problem(eps);
  problem.reaction = Formula(reaction);
  problem.source = Formula("exp(x - 2*y)");
  problem.boundary.values.fill(BoundaryCondition::dirichlet(Formula("sin(3*x + y)")));
  options.solver.estimateError = false;
  const Result result = solve(problem, world(), options);
  const std::string label =
      fmt::format("eps {}, a = {}, {} elements, W {}, {}", eps, reaction,
                  result.field.mesh().elements(), options.mesh.degree, result.preconditioner);
  EXPECT_TRUE(result.converged) << label;
  EXPECT_LE(result.iterations, 100) << label;
}

TEST(AutomaticPreconditioner, TakesFewIterationsOnUniformMeshes) {
  for (const double eps : {1.0, 1e-2, 1e-6}) {
    for (const int elements : {1, 2, 3, 4, 8, 16, 32, 64})
      expectFewIterations(eps, onMesh(MeshType::P, 8, elements));
  }
}

TEST(AutomaticPreconditioner, NeedsNoLongEigenproblemOnALongMesh) {
  for (const double eps : {1.0, 1e-2}) {
    Options options = onMesh(MeshType::P, 8);
    options.mesh.elements = {{eps == 1 ? 1000 : 400, eps == 1 ? 1 : 3}};
    const Result result = solve(constantSource(eps), world(), options);
    EXPECT_TRUE(result.converged);
    EXPECT_EQ(result.preconditioner, "Skeleton");
    EXPECT_LE(result.iterations, 10);
  }
}

TEST(AutomaticPreconditioner, TakesFewIterationsOnGradedMeshes) {
  for (const double eps : {1.0, 1e-2, 1e-6}) {
    for (const int degree : {8, 16}) {
      Options options = onMesh(MeshType::HP, degree);
      for (options.mesh.levels = 1; options.mesh.levels <= 8; ++options.mesh.levels)
        expectFewIterations(eps, options);
    }
  }
}

TEST(AutomaticPreconditioner, TakesFewIterationsWithAVariableReaction) {
  for (const double eps : {1.0, 0.1, 1e-2, 1e-3, 1e-6, 1e-10}) {
    for (const int degree : {8, 16, 24})
      expectFewIterations(eps, onMesh(MeshType::RP, degree), "1 + 99*x*y");
  }
}

TEST(AutomaticPreconditioner, TakesFewIterationsFromNeumannToDirichlet) {
  for (const double alpha : {1e-3, 1.0, 30.0, 1e3, 1e9}) {
    Problem problem = constantSource(1);
    problem.boundary[Side::Top] = BoundaryCondition::robin(alpha);
    const Result result = solve(problem, world(), onMesh(MeshType::P, 12, 4));
    EXPECT_TRUE(result.converged) << alpha;
    EXPECT_LE(result.iterations, 70) << alpha;
  }
}

TEST(Convergence, IsExponentialAndUniformForEachCoefficientAndCondition) {
  const std::string u =
      "cos(x + y) + (1 + y)*exp(-x/eps) + exp(-(1-y)/eps)*(sin(x) + exp(-(1-x)/eps))";
  for (const char* reaction : {"1", "1 + x^2*y^2*exp(x*y/2)"}) {
    for (const double eps : {1e-2, 1e-5, 1e-10}) {
      const std::vector<BoundaryCondition> kinds{
          BoundaryCondition::dirichlet(), BoundaryCondition::neumann(),
          BoundaryCondition::robin(Formula("1 + x + y")), BoundaryCondition::robin(5 / eps)};
      for (std::size_t kind = 0; kind <= kinds.size(); ++kind) {
        Problem problem = manufactured(eps, u, reaction);
        for (std::size_t side = 0; side < 4; ++side)
          problem.boundary.values[side] = kinds[kind < kinds.size() ? kind : side];
        for (const int degree : {8, 16, 24}) {
          Options options = onMesh(MeshType::RP, degree);
          options.solver.estimateError = false;
          EXPECT_LT(maxError(solve(problem, world(), options), problem),
                    10 * std::exp(-0.8 * degree))
              << "a = " << reaction << ", eps " << eps << ", condition " << kind << ", W "
              << degree;
        }
      }
    }
  }
}

}  // namespace
}  // namespace Stroma::test
