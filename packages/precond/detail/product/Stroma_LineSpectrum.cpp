#include "detail/product/Stroma_LineSpectrum.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <vector>

#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_LineForm.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Weights.hpp"
#include "detail/product/Stroma_Dense.hpp"
#include "detail/product/Stroma_Mirror.hpp"

namespace Stroma::detail {
namespace {

/// S = BᵀB on a partition, in the basis that is orthonormal in the physical L² product.
class LineForm {
 public:
  LineForm(const Form& form, Axis axis, const std::vector<double>& reactions)
      : form_(form), axis_(axis), partition_(form.layout().mesh()[axis]), reactions_(reactions) {}

  /// R⁻¹, where S = RᵀR. B is block bidiagonal, so a QR sweep gives R without forming S, whose
  /// condition number is out of a double's reach on a graded mesh.
  /// With a parity it is that of the even or the odd functions, in the modes that Mirror lists.
  Matrix inverseFactor(std::optional<int> parity) const {
    const auto whole = static_cast<int>(partition_.size());
    const int count = parity ? (whole + 1) / 2 : whole;
    const auto kept = [&](int i, const Matrix& columns) -> Matrix {
      if (!parity || 2 * i + 1 != whole) return columns;
      return columns(Eigen::seqN(0, columns.rows()), Eigen::seq(*parity, columns.cols() - 1, 2));
    };
    const auto rowsBelow = [&](int i) -> Matrix {
      return (parity && 2 * i + 1 == whole ? M_SQRT2 : 1) * kept(i, endRows(i, lowerSide(axis_)));
    };
    const auto rowsAbove = [&](int i) -> Matrix {
      Matrix rows = kept(i, endRows(i, upperSide(axis_)));
      if (!parity || i + 1 < count) return rows;
      // On the mirror an even function has no jump, and an odd one no kink.
      rows.row(*parity).setZero();
      return (whole % 2 == 0 ? M_SQRT2 : 0) * rows;
    };
    int size = 0;
    for (int i = 0; i < count; ++i) size += static_cast<int>(rowsBelow(i).cols());
    Matrix inverse = Matrix::Zero(size, size);
    Matrix carried = rowsBelow(0);
    Matrix coupling;
    for (int i = 0, first = 0; i < count; ++i) {
      const auto n = static_cast<int>(carried.cols());
      const int modes = partition_[i].modes();
      const Matrix beyond = i + 1 < count ? rowsBelow(i + 1) : Matrix(2, 0);
      const auto next = static_cast<int>(beyond.cols());
      Eigen::MatrixXd rows = Eigen::MatrixXd::Zero(modes + 4, n + next);
      rows.topLeftCorner(2, n) = carried;
      rows.block(2, 0, 2, n) = rowsAbove(i);
      rows.block(2, n, 2, next) = -beyond;
      rows.bottomLeftCorner(modes, n) =
          kept(i, lineOperator(modes, partition_[i].halfWidth(),
                               std::pow(form_.coefficients(0).epsilon, 2), reactions_[i]));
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
      first += n;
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
    const double epsilon = form_.coefficients(0).epsilon;
    const EdgeScales scales{epsilon * epsilon,
                            std::max(std::sqrt(std::max(reactions_[i], reactions_[next])) / epsilon,
                                     2 / std::min(partition_[i].width, partition_[next].width))};
    EdgeTerm edge;
    if (isWall)
      edge.kind = form_.coefficients(0).wall(side).isDirichlet() ? EdgeTerm::Kind::Dirichlet
                                                                 : EdgeTerm::Kind::Flux;
    edge.robin = form_.terms(0).leastRobin(static_cast<int>(side));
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

bool areAlike(const Form& form, Side a, Side b) {
  return form.coefficients(0).wall(a).isDirichlet() == form.coefficients(0).wall(b).isDirichlet() &&
         form.terms(0).leastRobin(static_cast<int>(a)) ==
             form.terms(0).leastRobin(static_cast<int>(b));
}

bool haveOneShape(const Interval& a, const Interval& b) {
  return std::abs(a.width - b.width) <= 1e-12 * a.width && a.degree == b.degree;
}

}  // namespace

// λ spans over 20 decades and the small ones matter most, so they come from the large singular
// values of R⁻¹; an eigensolver on S would lose them.
LineSpectrum::LineSpectrum(const Partition& partition, const std::vector<Matrix>& inverseFactors) {
  const auto size = static_cast<int>(modesOf(partition));
  vectors.setZero(size, size);
  roots.resize(size);
  Eigen::Index first = 0;
  for (const Matrix& factor : inverseFactors) {
    const auto [part, values] = gradedSvd(factor);
    vectors.block(first, first, part.rows(), part.cols()) = part;
    roots.segment(first, part.cols()) = values.cwiseInverse();
    first += part.cols();
  }
  if (inverseFactors.size() == 2) Mirror(partition).unfold(Axis::X, Matrix(vectors), vectors);
  first = 0;
  for (const Interval& interval : partition) {
    vectors.middleRows(first, interval.modes()) /= std::sqrt(interval.halfWidth());
    first += interval.modes();
  }
}

LineSpectrum lineSpectrum(const Form& form, Axis axis, const std::vector<double>& reactions) {
  const LineForm line(form, axis, reactions);
  const Partition& partition = form.layout().mesh()[axis];
  if (isMirrored(form, axis, reactions))
    return {partition, {line.inverseFactor(0), line.inverseFactor(1)}};
  return {partition, {line.inverseFactor(std::nullopt)}};
}

bool isMirrored(const Form& form, Axis axis, const std::vector<double>& reactions) {
  const Partition& partition = form.layout().mesh()[axis];
  return areAlike(form, lowerSide(axis), upperSide(axis)) &&
         std::equal(reactions.begin(), reactions.end(), reactions.rbegin()) &&
         std::equal(partition.begin(), partition.end(), partition.rbegin(), haveOneShape);
}

bool axesAreAlike(const Form& form) {
  const Mesh& mesh = form.layout().mesh();
  return areAlike(form, Side::Left, Side::Bottom) && areAlike(form, Side::Right, Side::Top) &&
         std::equal(mesh[Axis::X].begin(), mesh[Axis::X].end(), mesh[Axis::Y].begin(),
                    mesh[Axis::Y].end(), haveOneShape);
}

}  // namespace Stroma::detail
