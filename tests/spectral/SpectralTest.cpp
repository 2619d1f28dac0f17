#include <gtest/gtest.h>

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/special_functions/legendre.hpp>
#include <cmath>
#include <limits>

#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_Quadrature.hpp"
#include "detail/Stroma_Sobolev.hpp"
#include "detail/Stroma_Tables.hpp"

namespace Stroma::detail {
namespace {

TEST(Multiply, EveryKernelEqualsThePlainProductAndStaysInsideItsBlock) {
  for (const MultiplyKernel& kernel : supportedKernels()) {
    for (int rows = 1; rows <= 21; ++rows) {
      for (int cols = 1; cols <= 67; cols += rows % 3 + 1) {
        const int depth = 1 + (rows * cols) % 19;
        const Matrix a = Matrix::Random(depth, rows);
        const Matrix b = Matrix::Random(depth, cols);
        Matrix c = Matrix::Random(rows + 1, cols + 1);
        Matrix expected = c;
        expected.topLeftCorner(rows, cols) =
            2 * a.transpose().lazyProduct(b) - 3 * c.topLeftCorner(rows, cols);
        kernel.function(2, view(a).transposed(), view(b), -3, {c.data(), rows, cols, cols + 1});
        ASSERT_LT((c - expected).norm(), 1e-13)
            << kernel.instructionSet << ' ' << rows << 'x' << cols;
      }
    }
  }
}

TEST(Multiply, DoesNotReadItsResultWhenBetaIsZero) {
  const Matrix a = Matrix::Random(5, 5);
  for (const MultiplyKernel& kernel : supportedKernels()) {
    Matrix c = Matrix::Constant(5, 5, std::numeric_limits<double>::quiet_NaN());
    kernel.function(1, view(a), view(a), 0, writable(c));
    EXPECT_LT((c - a.lazyProduct(a)).norm(), 1e-14) << kernel.instructionSet;
  }
}

TEST(Quadrature, MatchesTabulatedNodesAndWeightsToTheLastDigit) {
  using Table = boost::math::quadrature::gauss<double, 30>;
  const Quadrature rule(30);
  for (int i = 0; i < 15; ++i) {
    EXPECT_NEAR(rule.nodes[15 + i], Table::abscissa()[i], 1.2e-16 * Table::abscissa()[i]);
    EXPECT_NEAR(rule.weights[15 + i], Table::weights()[i], 2.3e-16 * Table::weights()[i]);
  }
}

TEST(Quadrature, ProjectionUndoesEvaluation) {
  for (const int modes : {3, 4, 17, 65}) {
    const Quadrature rule(2 * modes - 1, modes);
    const Matrix identity = product(rule.evaluation, rule.projection);
    EXPECT_LT((identity - Matrix::Identity(modes, modes)).cwiseAbs().maxCoeff(), 2e-15);
  }
}

TEST(Legendre, ValuesAndDerivativesMatchBoost) {
  const double t = 0.37;
  const ModeTables tables(40, {t});
  for (int k = 0; k < 40; ++k) {
    const double norm = std::sqrt(k + 0.5);
    const double p = boost::math::legendre_p(k, t);
    const double slope = boost::math::legendre_p_prime(k, t);
    EXPECT_NEAR(tables[0](k, 0), norm * p, 1e-14);
    EXPECT_NEAR(tables[1](k, 0), norm * slope, 1e-12);
    EXPECT_NEAR(tables[2](k, 0), norm * (2 * t * slope - k * (k + 1) * p) / (1 - t * t), 1e-10);
    EXPECT_NEAR(endValues(40)(1, k), norm * boost::math::legendre_p_prime(k, -1.0), 1e-10);
  }
}

TEST(HalfSeminorm, MatchesIntegralsDoneByHand) {
  // The divided differences of P₁, P₂ and P₃ are 1, 3(s + t)/2 and (5(s² + st + t²) − 3)/2.
  const Matrix gram = SobolevGrams(20)({0, 1}, 4);
  EXPECT_EQ(gram(0, 0), 0);
  EXPECT_NEAR(gram(1, 1), 1.5 * 4, 1e-13);
  EXPECT_NEAR(gram(2, 2), 2.5 * 6, 1e-13);
  EXPECT_NEAR(gram(1, 3), std::sqrt(1.5 * 3.5) * 2 / 3, 1e-13);
}

}  // namespace
}  // namespace Stroma::detail
