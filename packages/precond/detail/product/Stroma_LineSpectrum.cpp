#include "detail/product/Stroma_LineSpectrum.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <cmath>
#include <numeric>

#include <vector>

#include "detail/Stroma_EdgeNorms.hpp"
#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_LineForm.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/product/Stroma_Dense.hpp"

namespace Stroma::detail {
namespace {

/// S = BᵀB on a partition, in the basis that is orthonormal in the physical L² product.
class LineForm {
 public:
  LineForm(const Form& form, Axis axis, const std::vector<double>& reactions)
      : form_(form), axis_(axis), partition_(form.layout().mesh()[axis]), reactions_(reactions) {}

  /// R⁻¹, where S = RᵀR. B is block bidiagonal, so a QR sweep gives R without forming S, whose
  /// condition number is out of a double's reach on a graded mesh.
  Matrix inverseFactor() const {
    const auto size = static_cast<int>(modesOf(partition_));
    const auto count = static_cast<int>(partition_.size());
    Matrix inverse = Matrix::Zero(size, size);
    Matrix carried = endRows(0, lowerSide(axis_));
    Matrix coupling;
    for (int i = 0, first = 0; i < count; first += partition_[i++].modes()) {
      const int n = partition_[i].modes();
      const int next = i + 1 < count ? partition_[i + 1].modes() : 0;
      Eigen::MatrixXd rows = Eigen::MatrixXd::Zero(n + 4, n + next);
      rows.topLeftCorner(2, n) = carried;
      rows.block(2, 0, 2, n) = endRows(i, upperSide(axis_));
      if (next > 0) rows.block(2, n, 2, next) = -endRows(i + 1, lowerSide(axis_));
      rows.bottomLeftCorner(n, n) = lineOperator(
          n, partition_[i].halfWidth(), std::pow(form_.coefficients().epsilon, 2), reactions_[i]);
      const Matrix r = triangle(rows, n);

      // The next block column of R⁻¹, from R⁻¹R = I.
      const Matrix diagonal = r.topLeftCorner(n, n).triangularView<Eigen::Upper>().solve(
          Eigen::MatrixXd::Identity(n, n));
      inverse.block(first, first, n, n) = diagonal;
      if (i > 0) {
        const auto before = static_cast<int>(coupling.rows());
        multiply(-1, {&inverse(0, first - before), first, before, size},
                 view(product(coupling, diagonal)), 0, {&inverse(0, first), first, n, size});
      }
      coupling = r.topRightCorner(n, next);
      carried = r.block(n, n, 2, next);
    }
    return inverse;
  }

 private:
  /// The R of a QR decomposition. Sorting the rows by size keeps the small ones' digits.
  static Matrix triangle(const Eigen::MatrixXd& rows, int leading) {
    const Eigen::VectorXd sizes = rows.leftCols(leading).rowwise().lpNorm<Eigen::Infinity>();
    std::vector<int> order(rows.rows());
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](int a, int b) { return sizes[a] > sizes[b]; });
    Eigen::MatrixXd sorted(rows.rows(), rows.cols());
    for (int i = 0; i < rows.rows(); ++i) sorted.row(i) = rows.row(order[i]);
    const Eigen::HouseholderQR<Eigen::MatrixXd> qr(sorted);
    return qr.matrixQR().triangularView<Eigen::Upper>();
  }

  Matrix endRows(int i, Side side) const {
    const bool isWall = i == (isUpper(side) ? static_cast<int>(partition_.size()) - 1 : 0);
    const int next = isWall ? i : i + outwardSign(side);
    const double epsilon = form_.coefficients().epsilon;
    const EdgeScales scales{epsilon * epsilon,
                            std::max(std::sqrt(std::max(reactions_[i], reactions_[next])) / epsilon,
                                     2 / std::min(partition_[i].width, partition_[next].width))};
    EdgeTerm edge;
    if (isWall)
      edge.kind = form_.coefficients().wall(side).isDirichlet() ? EdgeTerm::Kind::Dirichlet
                                                                : EdgeTerm::Kind::Flux;
    edge.robin = form_.terms().leastRobin(static_cast<int>(side));
    edge.k = scales.k;
    edge.valueWeight = scales.valueWeight();
    edge.fluxWeight = scales.fluxWeight();
    return pointTerm(edge, side, endsOf(partition_[i].modes(), partition_[i].halfWidth())) /
           std::sqrt(partition_[i].halfWidth());
  }

  const Form& form_;
  Axis axis_;
  const Partition& partition_;
  const std::vector<double>& reactions_;
};

}  // namespace

// λ spans over 20 decades and the small ones matter most, so they come from the large singular
// values of R⁻¹; an eigensolver on S would lose them.
LineSpectrum lineSpectrum(const Form& form, Axis axis, const std::vector<double>& reactions) {
  auto [vectors, values] = gradedSvd(LineForm(form, axis, reactions).inverseFactor());
  int first = 0;
  for (const Interval& interval : form.layout().mesh()[axis]) {
    vectors.middleRows(first, interval.modes()) /= std::sqrt(interval.halfWidth());
    first += interval.modes();
  }
  return {vectors, values.cwiseInverse()};
}

bool axesAreAlike(const Form& form) {
  const Mesh& mesh = form.layout().mesh();
  const auto sameWall = [&](Side a, Side b) {
    return form.coefficients().wall(a).isDirichlet() == form.coefficients().wall(b).isDirichlet() &&
           form.terms().leastRobin(static_cast<int>(a)) ==
               form.terms().leastRobin(static_cast<int>(b));
  };
  const auto sameShape = [](const Interval& a, const Interval& b) {
    return a.width == b.width && a.degree == b.degree;
  };
  return sameWall(Side::Left, Side::Bottom) && sameWall(Side::Right, Side::Top) &&
         std::equal(mesh[Axis::X].begin(), mesh[Axis::X].end(), mesh[Axis::Y].begin(),
                    mesh[Axis::Y].end(), sameShape);
}

}  // namespace Stroma::detail
