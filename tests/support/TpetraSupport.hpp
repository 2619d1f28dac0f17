#pragma once

#include <Eigen/Core>
#include <array>
#include <cmath>
#include <limits>

#include "Stroma_Operator.hpp"
#include "Support.hpp"

namespace Stroma::test {

/// Irregular values that depend on the seed and the global index alone.
inline MultiVector irregular(const TpetraOperator& op, int seed, std::size_t columns = 1) {
  const auto map = op.getDomainMap();
  MultiVector vector(map, columns);
  for (std::size_t j = 0; j < columns; ++j) {
    const auto values = vector.getDataNonConst(j);
    for (int i = 0; i < values.size(); ++i) {
      const auto index = static_cast<double>(map->getGlobalElement(i) + 7 * j);
      values[i] = std::sin(seed + index * (index + seed));
    }
  }
  return vector;
}

inline MultiVector image(const TpetraOperator& op, const MultiVector& x) {
  MultiVector y(op.getRangeMap(), x.getNumVectors());
  op.apply(x, y);
  return y;
}

inline double dot(const MultiVector& a, const MultiVector& b) {
  return a.getVector(0)->dot(*b.getVector(0));
}

/// The largest difference in any column, over the largest entry of that column of `b`.
inline double relativeDistance(const MultiVector& a, const MultiVector& b) {
  MultiVector difference(a, Teuchos::Copy);
  difference.update(-1, b, 1);
  double distance = 0;
  for (std::size_t j = 0; j < a.getNumVectors(); ++j) {
    if (std::isnan(difference.getVector(j)->norm1()))
      return std::numeric_limits<double>::infinity();
    distance = std::max(distance, difference.getVector(j)->normInf() / b.getVector(j)->normInf());
  }
  return distance;
}

/// The largest difference from a dense matrix, after scaling that to a unit diagonal.
inline double distanceFromDense(const TpetraOperator& op, const Eigen::MatrixXd& dense) {
  const auto map = op.getDomainMap();
  MultiVector identity(map, dense.cols());
  const auto rows = static_cast<int>(identity.getLocalLength());
  for (int i = 0; i < rows; ++i) identity.replaceLocalValue(i, map->getGlobalElement(i), 1);
  const MultiVector columns = image(op, identity);
  double worst = 0;
  for (int j = 0; j < dense.cols(); ++j) {
    for (int i = 0; i < rows; ++i) {
      const auto row = map->getGlobalElement(i);
      worst = std::max(worst, std::abs(columns.getData(j)[i] - dense(row, j)) /
                                  std::sqrt(dense(row, row) * dense(j, j)));
    }
  }
  return worst;
}

/// What Tpetra asks of any operator, and that this one is symmetric and positive.
inline void expectOperatorContract(const TpetraOperator& op) {
  constexpr double roundOff = 1e-11;
  const MultiVector x = irregular(op, 1, 3);
  const MultiVector plain = image(op, x);
  for (std::size_t j = 0; j < 3; ++j) {
    EXPECT_LT(relativeDistance(image(op, *x.getVector(j)), *plain.getVector(j)), roundOff)
        << "columns";
  }

  MultiVector y = irregular(op, 2, 3);
  MultiVector expected(y, Teuchos::Copy);
  expected.update(2, plain, -3);
  op.apply(x, y, Teuchos::TRANS, 2, -3);
  EXPECT_LT(relativeDistance(y, expected), roundOff) << "alpha and beta";

  y.putScalar(std::numeric_limits<double>::quiet_NaN());
  op.apply(x, y);
  EXPECT_LT(relativeDistance(y, plain), roundOff) << "beta = 0 overwrites NaN";

  expected.putScalar(std::numeric_limits<double>::quiet_NaN());
  op.apply(expected, y, Teuchos::NO_TRANS, 0, 1);
  EXPECT_LT(relativeDistance(y, plain), roundOff) << "alpha = 0 does not read X";

  y.assign(x);
  op.apply(y, y);
  EXPECT_LT(relativeDistance(y, plain), roundOff) << "X is Y";

  const auto scattered = Teuchos::tuple<std::size_t>(2, 0);
  EXPECT_LT(relativeDistance(image(op, *x.subView(scattered)), *plain.subView(scattered)), roundOff)
      << "a view of scattered columns";

  const MultiVector v = irregular(op, 3);
  const double xx = dot(x, plain);
  const double vv = dot(v, image(op, v));
  EXPECT_GT(std::min(xx, vv), 0);
  EXPECT_NEAR(dot(v, plain), dot(x, image(op, v)), roundOff * std::sqrt(xx * vv));
  EXPECT_TRUE(refuses([&] { op.apply(v, y); }, "equal widths"));
}

}  // namespace Stroma::test
