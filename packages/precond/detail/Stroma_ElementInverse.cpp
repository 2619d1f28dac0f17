#include <array>
#include <map>
#include <tuple>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_FastDiagonalization.hpp"
#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_LineForm.hpp"

namespace Stroma::detail {
namespace {

using Bases = PerAxis<const Eigenbasis*>;

/// The products of corresponding columns of A and B.
Row columnProducts(const Matrix& a, const Matrix& b) {
  Row sums = Row::Zero(a.cols());
  for (int i = 0; i < a.rows(); ++i) sums += a.row(i).cwiseProduct(b.row(i));
  return sums;
}

/// ‖v′w + v·αw‖² on a Robin edge, from the value and slope of each v across it, for each w along
/// it.
Matrix robinDiagonal(const EdgeTerm& edge, const Matrix& traces, const Matrix& along) {
  const Matrix weighted = product(*edge.robinProduct, along);
  Matrix diagonal(traces.cols(), along.cols());
  for (int i = 0; i < traces.cols(); ++i) {
    const Matrix residuals =
        outwardSign(edge.side) * traces(1, i) * along + traces(0, i) * weighted;
    diagonal.row(i) = columnProducts(residuals, product(*edge.fluxGram, residuals));
  }
  return diagonal;
}

/// One element's block of A, seen one axis at a time.
class ElementBlock {
 public:
  ElementBlock(const Form& form, const Element& element)
      : form_(form), element_(element), terms_(form.terms()[element]) {}

  bool hasConstantReaction() const { return terms_.interior.reaction.empty(); }

  /// Equal for two blocks with a constant a if their line forms are equal.
  auto lineKey(Axis axis, bool isMirrored = false) const {
    const auto keyOf = [&](Side side) {
      return std::tuple(terms_.edges[side].kind, scalesOf(side).k(), terms_.edges[side].robin);
    };
    const Side first = isMirrored ? upperSide(axis) : lowerSide(axis);
    return std::tuple(terms_.interior.lines[axis], keyOf(first), keyOf(opposite(first)));
  }

  /// The least-squares matrix of −ε²d² + a on the element's interval, with its own end terms.
  Matrix lineForm(Axis axis) const {
    const Interval& interval = form_.layout().interval(element_, axis);
    const Coefficients& coefficients = form_.coefficients();
    Matrix line =
        lineOperator(interval, coefficients.epsilon, coefficients.reaction.constant().value_or(0));
    if (!hasConstantReaction()) line += reactionModel(axis);
    Matrix square = interval.halfWidth() * innerProducts(line, line);
    for (const Side side : sidesAcross(axis)) {
      const Matrix rows = pointTerm(terms_.edges[side].kind, side, endsOf(interval), scalesOf(side),
                                    terms_.edges[side].robin);
      square += innerProducts(rows, rows);
    }
    return square;
  }

  /// The block's diagonal in the product of two bases.
  Matrix diagonal(const Bases& bases) const {
    Matrix sum = terms_.interior.jacobian * interiorDiagonal(bases) +
                 terms_.interior.pin * innerProducts(bases[Axis::X]->columns.topRows(1),
                                                     bases[Axis::Y]->columns.topRows(1))
                                           .cwiseAbs2();
    for (const Side side : allSides) {
      const Matrix edge = edgeDiagonal(side, bases);
      sum += normalOf(side) == Axis::X ? edge : edge.transpose();
    }
    return sum;
  }

 private:
  EdgeScales scalesOf(Side side) const {
    const EdgeTerm& edge = terms_.edges[side];
    return scalesAt(form_.layout().mesh()[normalOf(side)], element_.index[normalOf(side)], side,
                    form_.coefficients().epsilon, edge.reaction);
  }

  Eigen::Map<const Matrix> reactionAtNodes() const {
    const auto& rules = terms_.interior.rules;
    return {terms_.interior.reaction.data(), rules[Axis::X]->size(), rules[Axis::Y]->size()};
  }

  /// Multiplication by a linear function with the range that a has along the axis. Where it
  /// outweighs ε²d², its eigenvectors are a nodal basis, in which any smooth a is nearly diagonal.
  Matrix reactionModel(Axis axis) const {
    const Matrix a = axis == Axis::X ? Matrix(reactionAtNodes()) : reactionAtNodes().transpose();
    const double low = a.colwise().minCoeff().mean();
    const double high = a.colwise().maxCoeff().mean();
    const double slope = std::copysign(high - low, a.bottomRows(1).sum() - a.topRows(1).sum()) / 2;
    const Quadrature& rule = *terms_.interior.rules[axis];
    const Eigen::VectorXd model = (low + high) / 2 + slope * entries(rule.nodes);
    return product(rule.evaluation * model.asDiagonal(), rule.projection);
  }

  /// ‖L(vw)‖² for each v and w, where L = Lx + Ly + a.
  Matrix interiorDiagonal(const Bases& bases) const {
    const Matrix& v = bases[Axis::X]->columns;
    const Matrix& w = bases[Axis::Y]->columns;
    const Matrix lv = product(terms_.interior.lines[Axis::X]->matrix, v);
    const Matrix lw = product(terms_.interior.lines[Axis::Y]->matrix, w);
    const Matrix squares = columnProducts(lv, lv).transpose().replicate(1, w.cols()) +
                           columnProducts(lw, lw).replicate(v.cols(), 1);
    Matrix sum = squares + 2 * innerProducts(columnProducts(v, lv), columnProducts(w, lw));
    if (!hasConstantReaction()) {
      const auto weighted = [&](Axis axis, const Matrix& first, const Matrix& second) -> Matrix {
        const Quadrature& rule = *terms_.interior.rules[axis];
        return product(rule.projection, first).cwiseProduct(innerProducts(rule.evaluation, second));
      };
      const Matrix a = reactionAtNodes();
      const Matrix vv = weighted(Axis::X, v, v);
      const Matrix ww = weighted(Axis::Y, w, w);
      sum += transformed(vv, view(Matrix(a.cwiseAbs2())), ww) +
             2 * transformed(weighted(Axis::X, v, lv), view(a), ww) +
             2 * transformed(vv, view(a), weighted(Axis::Y, w, lw));
    }
    return sum.cwiseMax(1e-15 * squares);  // a square, whatever cancellation made of it
  }

  /// With the modes across the edge as rows.
  Matrix edgeDiagonal(Side side, const Bases& bases) const {
    const EdgeTerm& edge = terms_.edges[side];
    const Matrix& along = bases[tangentOf(side)]->columns;
    const Matrix ends = endsOf(form_.layout().interval(element_, normalOf(side)));
    const Matrix traces =
        product(ends.middleRows(isUpper(side) ? 2 : 0, 2), bases[normalOf(side)]->columns);
    if (edge.robinProduct != nullptr) return robinDiagonal(edge, traces, along);

    Matrix norms = Matrix::Zero(2, along.cols());
    if (edge.valueGram != nullptr)
      norms.row(0) = columnProducts(along, product(*edge.valueGram, along));
    if (edge.fluxGram != nullptr)
      norms.row(1) = columnProducts(along, product(*edge.fluxGram, along));
    return innerProducts(traces.cwiseAbs2(), norms);
  }

  const Form& form_;
  const Element& element_;
  const ElementTerms& terms_;
};

}  // namespace

std::unique_ptr<Inverse> makeElementInverse(const Form& form) {
  auto inverse = std::make_unique<FastDiagonalization>(form.layout());
  // With a constant a, elements of the same shape share their bases and their diagonal.
  std::map<decltype(std::declval<ElementBlock>().lineKey(Axis::X)), const Eigenbasis*> knownBases;
  std::map<std::pair<std::array<const Eigenbasis*, 2>, double>, const FastDiagonalization::Shape*>
      knownShapes;
  const auto basisOf = [&](const ElementBlock& block, Axis axis) {
    if (!block.hasConstantReaction()) return inverse->addBasis(Eigenbasis(block.lineForm(axis)));
    const Eigenbasis*& basis = knownBases[block.lineKey(axis)];
    if (basis != nullptr) return basis;
    const Eigenbasis* image = knownBases[block.lineKey(axis, true)];
    return basis = inverse->addBasis(image != nullptr ? image->mirrored()
                                                      : Eigenbasis(block.lineForm(axis)));
  };
  collectively(form.layout().comm(), [&] {
    for (const Element& element : form.layout().elements()) {
      const ElementBlock block(form, element);
      const Bases bases{{basisOf(block, Axis::X), basisOf(block, Axis::Y)}};
      auto& shape = knownShapes[{bases.values, form.terms()[element].interior.pin}];
      if (shape == nullptr) shape = inverse->addShape(bases, block.diagonal(bases));
      inverse->assign(element, shape);
    }
  });
  return inverse;
}

}  // namespace Stroma::detail
