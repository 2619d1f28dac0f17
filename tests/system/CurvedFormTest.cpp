// The weighted functional of doc/method.md as a dense matrix, from its definition. It takes only
// the positions of points from the library, and differentiates by differences in the plane.

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <Tpetra_CrsMatrix.hpp>
#include <boost/math/special_functions/legendre.hpp>

#include "Domains.hpp"
#include "TpetraSupport.hpp"
#include "detail/Stroma_Form.hpp"

namespace Stroma::test {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using Complex = std::complex<double>;
using Rule = std::vector<std::array<double, 2>>;

Rule gauss(int points) {
  Rule rule;
  for (const double t : boost::math::legendre_p_zeros<double>(points)) {
    const double weight = 2 / ((1 - t * t) * std::pow(boost::math::legendre_p_prime(points, t), 2));
    rule.push_back({t, weight});
    if (t > 0) rule.push_back({-t, weight});
  }
  return rule;
}

double mode(int k, double t) {
  double previous = 0;
  double value = 1;
  for (int n = 0; n < k; ++n)
    previous = std::exchange(value, ((2 * n + 1) * t * value - n * previous) / (n + 1));
  return std::sqrt(k + 0.5) * value;
}

/// Central differences of order four.
template <class F>
auto slope(F f, double h = 1e-3) -> decltype(f(h)) {
  return (8.0 * (f(h) - f(-h)) - (f(2 * h) - f(-2 * h))) / (12 * h);
}

/// One element. Reference points are complex numbers too.
struct Piece {
  Complex place(Complex r) const {
    return detail::planar(layout.patchwork().pointAt(
        {cell.patch, {{cell[Axis::X].at(r.real()), cell[Axis::Y].at(r.imag())}}}));
  }
  Complex tangent(Complex r, Complex direction) const {
    return slope([&](double h) { return place(r + h * direction); });
  }
  double jacobian(Complex r) const {
    return (std::conj(tangent(r, 1)) * tangent(r, {0, 1})).imag();
  }
  Complex reference(Complex z, Complex r) const {
    for (int step = 0; step < 6; ++step) {
      const Complex miss = std::conj(z - place(r));
      r +=
          Complex((miss * tangent(r, {0, 1})).imag(), -(miss * tangent(r, 1)).imag()) / jacobian(r);
    }
    return r;
  }
  /// All modes of the mesh at a point of the plane, near the reference point `r`.
  VectorXd modes(Complex z, Complex r) const {
    r = reference(z, r);
    VectorXd row = VectorXd::Zero(layout.mesh().unknowns());
    for (int i = 0; i < cell.size(); ++i)
      row[layout.globalOffset(number) + i] =
          mode(i / cell[Axis::Y].modes(), r.real()) * mode(i % cell[Axis::Y].modes(), r.imag());
    return row;
  }
  template <class Use>
  void forEachNode(Use use) const {
    for (const auto [x, wx] : gauss(cell[Axis::X].modes())) {
      for (const auto [y, wy] : gauss(cell[Axis::Y].modes())) use(Complex(x, y), wx * wy);
    }
  }
  double size() const { return halfWidths().second; }
  std::pair<double, double> halfWidths() const {
    std::array<double, 2> slopes{};
    forEachNode([&](Complex r, double w) {
      for (const int i : {0, 1})
        slopes[i] += w * std::abs(tangent(r, i == 0 ? 1 : Complex(0, 1))) / jacobian(r);
    });
    return std::minmax({4 / slopes[0], 4 / slopes[1]});
  }

  const detail::Layout& layout;
  long long number;
  detail::Cell cell = layout.cells()[number];
};

struct DenseCurvedForm {
  void addInterior(const Piece& piece) {
    double mu = 1 + nu / std::pow(piece.size(), 2);
    mu /= std::min(1.0, piece.halfWidths().first * std::sqrt(mu / nu));
    piece.forEachNode([&](Complex r, double weight) {
      const Complex z = piece.place(r);
      VectorXd row = piece.modes(z, r);
      for (const Complex d : {Complex(1), Complex(0, 1)}) {
        const auto at = [&](double h) { return piece.modes(z + h * d, r); };
        constexpr double h = 3e-4;
        row -= nu * (16 * (at(h) + at(-h)) - (at(2 * h) + at(-2 * h)) - 30 * at(0)) / (12 * h * h);
      }
      matrix += weight * piece.jacobian(r) / mu * row * row.transpose();
    });
  }

  void addFace(const Piece& piece, const detail::Contact& contact) {
    const std::optional<Piece> next =
        contact.isWall() ? std::nullopt : std::optional(Piece{piece.layout, contact.other});
    const auto alongOf = [](Side side) {
      return detail::normalOf(side) == Axis::X ? Complex(0, 1) : Complex(1);
    };
    const auto middleOf = [&](Side side) {
      return Complex(0, 1) * std::conj(alongOf(side)) * (1.0 * detail::outwardSign(side));
    };
    const int m = std::max(piece.cell[detail::tangentOf(contact.side)].modes(),
                           next ? next->cell[detail::tangentOf(contact.otherSide)].modes() : 0);
    MatrixXd value = MatrixXd::Zero(m, matrix.rows());
    MatrixXd flux = value;
    double h = 0;

    for (const auto [t, weight] : gauss(m)) {
      const Complex r = middleOf(contact.side) +
                        (contact.start + contact.share * (1 + t)) * alongOf(contact.side);
      const Complex z = piece.place(r);
      const Complex tangent = piece.tangent(r, alongOf(contact.side));
      Complex normal = Complex(0, 1) * tangent / std::abs(tangent);
      if ((std::conj(normal) * piece.tangent(r, middleOf(contact.side))).real() < 0)
        normal = -normal;
      const Complex there = next ? next->reference(z, middleOf(contact.otherSide)) : 0;
      const auto jump = [&](double d) -> VectorXd {
        return next ? VectorXd(piece.modes(z + d * normal, r) - next->modes(z + d * normal, there))
                    : piece.modes(z + d * normal, r);
      };
      for (int k = 0; k < m; ++k) {
        value.row(k) += weight * mode(k, t) * jump(0);
        flux.row(k) += weight * mode(k, t) * slope(jump, 3e-4);
      }
      h += weight / 2 * contact.share * std::abs(tangent);
    }
    const double side = h / std::max(contact.share, contact.otherShare);
    const double size = std::min(piece.size(), next ? next->size() : HUGE_VAL);
    const double k = std::max(1 / std::sqrt(nu), 1 / size);
    const double mu = (1 + nu / (size * size)) / std::min(1.0, k * side);
    const auto n1 = [&](const std::function<double(int, double)>& v) {
      const auto at = [&](double t) -> VectorXd {
        return VectorXd::NullaryExpr(m, [&](Eigen::Index i) { return v(static_cast<int>(i), t); });
      };
      MatrixXd gram = MatrixXd::Zero(m, m);
      for (const auto [s, ws] : gauss(8)) {
        gram += k * h * ws * at(s) * at(s).transpose();
        for (const auto [t, wt] : gauss(7))
          gram += ws * wt / (2 * M_PI * (s - t) * (s - t)) * (at(s) - at(t)) *
                  (at(s) - at(t)).transpose();
      }
      return MatrixXd(nu * nu / mu * gram);
    };
    const MatrixXd ofFlux = n1(mode);
    const MatrixXd ofValue =
        nu * nu * k * k * k * h / mu * MatrixXd::Identity(m, m) +
        n1([&](int i, double t) { return slope([&](double d) { return mode(i, t + d); }) / side; });
    const std::string name =
        contact.isWall() ? piece.layout.patchwork().boundaries().parts[contact.boundary] : "";
    if (name.empty() || name == "rim") matrix += value.transpose() * ofValue * value;
    if (name.empty() || name == "foot") matrix += flux.transpose() * ofFlux * flux;
    if (name == "back")
      matrix += (flux + 2.5 * value).transpose() *
                (ofFlux.inverse() + 6.25 * ofValue.inverse()).inverse() * (flux + 2.5 * value);
  }

  double nu;
  MatrixXd matrix;
};

TEST(CurvedOperator, EqualsAnIndependentDenseForm) {
  for (const double eps : {0.7, 0.02}) {
    const Problem problem = bentPlate(eps);
    const Operator op(problem, bentMesh(problem), world());
    const detail::Layout& layout = op.form()->layout();
    DenseCurvedForm dense{eps * eps, MatrixXd::Zero(op.mesh().unknowns(), op.mesh().unknowns())};
    int partial = 0;
    for (long long cell = 0; cell < op.mesh().elements(); ++cell) {
      dense.addInterior({layout, cell});
      for (const detail::Contact& contact : layout.cells().contactsOf(cell)) {
        if (contact.other < cell) dense.addFace({layout, cell}, contact);
        partial += contact.isWhole() ? 0 : 1;
      }
    }
    EXPECT_GT(partial, 0);
    EXPECT_EQ(dense.matrix.llt().info(), Eigen::Success);
    EXPECT_LT(distanceFromDense(op, dense.matrix), 1e-6) << eps;  // the accuracy of the differences
  }
}

TEST(CurvedOperator, KeepsTpetrasContractAndAgreesWithItsAssembledMatrix) {
  const Problem problem = bentPlate(0.1);
  const Operator op(problem, bentMesh(problem), world());
  expectOperatorContract(op);
  const MultiVector x = irregular(op, 1, 2);
  EXPECT_LT(relativeDistance(image(*op.assemble(), x), image(op, x)), 1e-14);
}

}  // namespace
}  // namespace Stroma::test
