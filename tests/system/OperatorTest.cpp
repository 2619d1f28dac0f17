#include <Eigen/Cholesky>
#include <Tpetra_CrsMatrix.hpp>
#include <cstdlib>
#include <sstream>

#include "DenseForm.hpp"
#include "TpetraSupport.hpp"
#include "detail/Stroma_Form.hpp"

namespace {
long allocations = 0;
}

// Counts allocations, for the test that apply makes none.
void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  ++allocations;
  return std::malloc(size);
}
void* operator new(std::size_t size) {
  if (void* memory = operator new(size, std::nothrow)) return memory;
  throw std::bad_alloc();
}
[[gnu::noinline]] void operator delete(void* memory) noexcept { std::free(memory); }
[[gnu::noinline]] void operator delete(void* memory, std::size_t /*size*/) noexcept {
  std::free(memory);
}

namespace Stroma::test {
namespace {

Problem mixedProblem(double epsilon, const Function& reaction) {
  Problem problem(epsilon);
  problem.reaction = reaction;
  problem.boundary[Side::Left] = BoundaryCondition::robin(2.5);
  problem.boundary[Side::Top] = BoundaryCondition::neumann();
  return problem;
}

TEST(Operator, EqualsAnIndependentDenseFormThatIsPositiveDefinite) {
  for (const Problem& problem :
       {Problem(1), Problem(1e-3), mixedProblem(0.2, 3.0), mixedProblem(0.5, 0.0)}) {
    const Operator op(problem, unevenMesh(), world());
    const Eigen::MatrixXd dense = denseForm(problem, op.mesh(), [&](int i, int j) {
      return op.form()->layout().globalOffset(2 * i + j);
    });
    EXPECT_EQ(dense.llt().info(), Eigen::Success);

    EXPECT_LT(distanceFromDense(op, dense), 1e-12) << "eps = " << problem.epsilon;
  }
}

TEST(Operator, KeepsTpetrasContract) {
  expectOperatorContract(Operator(Problem(0.1), unevenMesh(), world()));
  Problem variable = mixedProblem(0.1, Formula("1 + 9*x*y"));
  variable.boundary[Side::Right] = BoundaryCondition::robin(Formula("1 + y^2"));
  expectOperatorContract(Operator(variable, unevenMesh(), world()));
}

TEST(Operator, AgreesWithItsAssembledMatrix) {
  for (const Problem& problem : {Problem(1e-6), mixedProblem(0.1, Formula("1 + 9*x*y"))}) {
    for (const Functional functional : {Functional::Scaled, Functional::Published}) {
      const Operator op(problem, unevenMesh(), world(), functional);
      const MultiVector x = irregular(op, 1, 2);
      EXPECT_LT(relativeDistance(image(*op.assemble(), x), image(op, x)), 1e-14);
    }
  }
}

TEST(SerialOperator, AllocatesNothingInApply) {
  const Operator op(mixedProblem(0.1, Formula("1 + x")), unevenMesh(), world());
  const MultiVector x = irregular(op, 1, 2);
  MultiVector y = image(op, x);
  const long before = allocations;
  op.apply(x, y, Teuchos::NO_TRANS, 2, 1);
  EXPECT_EQ(allocations, before);
}

TEST(Operator, SpreadsElementsEvenly) {
  const Problem problem(1);
  const Operator op(problem, makeMesh(problem, onMesh(MeshType::P, 3, 12).mesh), world());
  EXPECT_EQ(Vector(op.getDomainMap()).getLocalLength() * world()->getSize(), 144 * 16);
  const detail::RankGrid grid(op.mesh(), 16, 0);
  for (const Axis axis : allAxes) {
    ASSERT_EQ(grid.ranksAlong(axis), 4);
    for (int place = 0; place < 4; ++place) EXPECT_EQ(grid.span(axis, place).begin, 3 * place);
  }
}

TEST(Operator, RefusesOnEveryRankWhatOneRankMeets) {
  Problem problem(1);
  const auto build = [&] { Operator(problem, unevenMesh(), world()).rightHandSide(); };
  problem.reaction = Formula("x > 0.9 && y > 0.9 ? -2 : 1");
  EXPECT_TRUE(
      refuses(build, "\"Problem/Reaction\": it must not be negative, but is -2 at (x, y) = (0.9"));
  problem.reaction = 1.0;
  problem.source = Formula("sqrt(0.99 - x)");
  EXPECT_TRUE(refuses(build, "\"Problem/Source\": it is NaN at (x, y) = (0.99"));
  problem.source = [](double x, double /*y*/) {
    return x > 0.9 ? throw std::runtime_error("no") : 0.0;
  };
  EXPECT_THROW(build(), std::runtime_error);
}

TEST(Operator, RefusesASingularProblemAndAForeignMesh) {
  Problem problem(1);
  const auto build = [&] { Operator(problem, unevenMesh(), world()); };
  problem.reaction = 0.0;
  problem.boundary.values.fill(BoundaryCondition::neumann());
  EXPECT_TRUE(refuses(build, "singular"));
  problem.boundary[Side::Top] = BoundaryCondition::robin(0.0);
  EXPECT_TRUE(refuses(build, "singular"));
  problem.domain.x1 = 2;
  EXPECT_TRUE(refuses(build, "Right side"));
}

TEST(SerialOperator, DescribesItself) {
  std::ostringstream text;
  Operator(Problem(0.5), unevenMesh(), world())
      .describe(*Teuchos::getFancyOStream(Teuchos::rcpFromRef(text)), Teuchos::VERB_HIGH);
  EXPECT_NE(text.str().find("elements: 3 x 2, unknowns: 135"), std::string::npos);
  EXPECT_NE(text.str().find("functional: Scaled"), std::string::npos);
}

}  // namespace
}  // namespace Stroma::test
