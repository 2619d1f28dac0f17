#include "DenseForm.hpp"

#include <Eigen/LU>
#include <array>
#include <boost/math/special_functions/legendre.hpp>
#include <cmath>

namespace Stroma::test {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using Pair = std::array<int, 2>;

/// A linear functional of the coefficients at each point of an edge, or its derivative along the
/// edge.
using Trace = std::function<VectorXd(double position, int alongDerivative)>;

double mode(const Interval& cell, int k, double x, int derivative) {
  const double h = cell.width / 2;
  const double t = std::clamp((x - cell.lower.value()) / h - 1, -1.0, 1.0);
  const double p = boost::math::legendre_p(k, t);
  const double slope = boost::math::legendre_p_prime(k, t);
  const std::array<double, 3> derivatives{
      p, slope / h, (2 * t * slope - k * (k + 1) * p) / (1 - t * t) / (h * h)};
  return std::sqrt(k + 0.5) * derivatives[derivative];
}

/// Nodes and weights.
std::vector<std::array<double, 2>> gauss(const Interval& cell, int points) {
  std::vector<std::array<double, 2>> rule;
  for (const double t : boost::math::legendre_p_zeros<double>(points)) {
    const double weight =
        cell.width / ((1 - t * t) * std::pow(boost::math::legendre_p_prime(points, t), 2));
    rule.push_back({cell.lower.value() + cell.width * (1 + t) / 2, weight});
    if (t > 0) rule.push_back({cell.lower.value() + cell.width * (1 - t) / 2, weight});
  }
  return rule;
}

MatrixXd square(const VectorXd& row) { return row.lazyProduct(row.transpose()); }

struct Builder {
  const Interval& cell(int axis, Pair element) const { return mesh[allAxes[axis]][element[axis]]; }

  VectorXd derivative(Pair element, std::array<double, 2> point, Pair order) const {
    VectorXd row = VectorXd::Zero(matrix.rows());
    long long index = firstOf(element[0], element[1]);
    for (int i = 0; i <= cell(0, element).degree; ++i) {
      for (int j = 0; j <= cell(1, element).degree; ++j) {
        row[index++] = mode(cell(0, element), i, point[0], order[0]) *
                       mode(cell(1, element), j, point[1], order[1]);
      }
    }
    return row;
  }

  void addInterior(Pair e) {
    for (const auto [x, wx] : gauss(cell(0, e), 8)) {
      for (const auto [y, wy] : gauss(cell(1, e), 8)) {
        matrix +=
            wx * wy *
            square(a * derivative(e, {x, y}, {0, 0}) -
                   eps * eps * (derivative(e, {x, y}, {2, 0}) + derivative(e, {x, y}, {0, 2})));
      }
    }
  }

  MatrixXd n1(const Interval& edge, double k, const Trace& v, int order = 0) const {
    const Eigen::Index size = v(edge.lower.value(), 0).size();
    MatrixXd gram = MatrixXd::Zero(size, size);
    for (const auto [s, ws] : gauss(edge, 8)) {
      gram += k * ws * square(v(s, order));
      for (const auto [t, wt] : gauss(edge, 7))
        gram += ws * wt / (2 * M_PI) * square((v(s, order) - v(t, order)) / (s - t));
    }
    return std::pow(eps, 4) * gram;
  }

  MatrixXd n0(const Interval& edge, double k, const Trace& v) const {
    MatrixXd gram = n1(edge, k, v, 1);
    for (const auto [s, ws] : gauss(edge, 8))
      gram += std::pow(eps, 4) * std::pow(k, 3) * ws * square(v(s, 0));
    return gram;
  }

  /// N1(v − αq) + N0(q), with the polynomial q eliminated.
  MatrixXd robin(const Interval& edge, double k, double alpha, const Trace& v) const {
    const Eigen::Index n = matrix.rows();
    const int m = edge.modes();
    const auto q = [&](double s, int d) {
      VectorXd row = VectorXd::Zero(n + m);
      for (int i = 0; i < m; ++i) row[n + i] = mode(edge, i, s, d);
      return row;
    };
    const auto rest = [&](double s, int d) {
      VectorXd row = -alpha * q(s, d);
      row.head(n) = v(s, d);
      return row;
    };
    const MatrixXd both = n1(edge, k, rest) + n0(edge, k, q);
    return both.topLeftCorner(n, n) -
           both.topRightCorner(n, m) *
               both.bottomRightCorner(m, m).lu().solve(both.bottomLeftCorner(m, n));
  }

  void addEdge(Pair e, int axis, int end) {
    const double position = (end == 0 ? cell(axis, e).lower : cell(axis, e).upper).value();
    const auto trace = [&](Pair element, int across, double s, int along) {
      return axis == 0 ? derivative(element, {position, s}, {across, along})
                       : derivative(element, {s, position}, {along, across});
    };
    const Interval& edge = cell(1 - axis, e);
    double k = std::max(std::sqrt(a) / eps, 2 / cell(axis, e).width);
    Pair next = e;
    next[axis] += 2 * end - 1;
    const BoundaryCondition& condition = problem.boundary.values[2 * axis + end];
    if (next[axis] >= 0 && next[axis] < static_cast<int>(mesh[allAxes[axis]].size())) {
      if (end == 0) return;
      k = std::max(k, 2 / cell(axis, next).width);
      matrix += n0(edge, k, [&](double s, int d) -> VectorXd {
        return trace(e, 0, s, d) - trace(next, 0, s, d);
      });
      matrix += n1(edge, k, [&](double s, int d) -> VectorXd {
        return trace(e, 1, s, d) - trace(next, 1, s, d);
      });
    } else if (condition.kind == BoundaryCondition::Kind::Dirichlet) {
      matrix += n0(edge, k, [&](double s, int d) { return trace(e, 0, s, d); });
    } else {
      const double alpha =
          condition.kind == BoundaryCondition::Kind::Robin ? condition.coefficient(0, 0) : 0;
      matrix += robin(edge, k, alpha, [&](double s, int d) -> VectorXd {
        return (2 * end - 1) * trace(e, 1, s, d) + alpha * trace(e, 0, s, d);
      });
    }
  }

  const Problem& problem;
  const Mesh& mesh;
  const std::function<long long(int, int)>& firstOf;
  double eps = problem.epsilon;
  double a = problem.reaction(0, 0);
  MatrixXd matrix = MatrixXd::Zero(mesh.unknowns(), mesh.unknowns());
};

}  // namespace

Eigen::MatrixXd denseForm(const Problem& problem, const Mesh& mesh,
                          const std::function<long long(int, int)>& firstOf) {
  Builder builder{problem, mesh, firstOf};
  for (int i = 0; i < static_cast<int>(mesh[Axis::X].size()); ++i) {
    for (int j = 0; j < static_cast<int>(mesh[Axis::Y].size()); ++j) {
      builder.addInterior({i, j});
      for (int side = 0; side < 4; ++side) builder.addEdge({i, j}, side / 2, side % 2);
    }
  }
  return builder.matrix;
}

}  // namespace Stroma::test
