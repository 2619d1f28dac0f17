#include <array>
#include <map>
#include <tuple>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Equation.hpp"
#include "detail/Stroma_FastDiagonalization.hpp"
#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_LineForm.hpp"

namespace Stroma::detail {
namespace {

/// A sum of squares keeps this share of them, whatever cancellation makes of it.
constexpr double leastShare = 1e-15;

using Bases = PerAxis<const Eigenbasis*>;

/// One element's block of A, seen one axis at a time.
class ElementBlock {
 public:
  ElementBlock(const Form& form, const Element& element)
      : form_(form), element_(element), term_(form.terms(0)[element]), scales_(term_.scales) {}

  /// Whether its block follows from its two line forms.
  bool isPlain() const {
    const auto links = form_.layout().linksOf(element_);
    return term_.isSeparable() && term_.reaction.empty() && term_.pin == 0 &&
           std::all_of(links.begin(), links.end(),
                       [&](const Link& link) { return form_.terms(0)[link].traceMap == nullptr; });
  }

  /// Equal for two plain blocks if their line forms are equal.
  auto lineKey(Axis axis, bool isMirrored = false) const {
    const auto keyOf = [&](Side side) {
      const EdgeTerm& edge =
          form_.terms(0)[form_.layout().linksOf(element_)[static_cast<int>(side)]];
      return std::tuple(edge.kind, edge.k, edge.robin, edge.valueWeight * scales_.mu,
                        edge.fluxWeight * scales_.mu);
    };
    const Side first = isMirrored ? upperSide(axis) : lowerSide(axis);
    return std::tuple(term_.lines[axis], keyOf(first), keyOf(opposite(first)));
  }

  /// The least-squares matrix of −νd² + a across a rectangle of the element's mean widths, with its
  /// own end terms.
  Matrix lineForm(Axis axis) const {
    const double h = scales_.halfWidth[axis];
    const bool varies = scales_.leastReaction < scales_.mostReaction;
    Matrix line =
        lineOperator(element_.modes(axis), h, scales_.diffusion, varies ? 0 : scales_.reaction);
    if (varies) line += reactionModel(axis);
    Matrix square = h * innerProducts(line, line);
    square.diagonal().tail(square.rows() - 1).array() += h * std::pow(scales_.transport[axis], 2);
    const Matrix ends = endsOf(element_.modes(axis), h);
    for (const Link& link : form_.layout().linksOf(element_)) {
      if (normalOf(link.side) != axis) continue;
      const Matrix rows = pointTerm(form_.terms(0)[link], link.side, ends);
      square += link.share * scales_.mu / scales_.girth * innerProducts(rows, rows);
    }
    return square;
  }

  /// Where the reaction outweighs all else along an axis, any basis suits its line form. The nodal
  /// one then follows how the widths of a mapped element vary.
  Eigenbasis basis(Axis axis) const {
    const Matrix form = lineForm(axis);
    const bool isFlat = form.cwiseAbs().colwise().sum().maxCoeff() <
                        2 * scales_.halfWidth[axis] * std::pow(scales_.leastReaction, 2);
    return isFlat && !term_.isSeparable() ? Eigenbasis::nodal(element_.modes(axis))
                                          : Eigenbasis(form);
  }

  /// The block's diagonal in the product of two bases.
  Matrix diagonal(const Bases& bases) const {
    Matrix sum =
        term_.weight * (term_.isSeparable() ? separableDiagonal(bases) : mappedDiagonal(bases));
    if (term_.pin > 0)
      sum += term_.pin *
             innerProducts(bases[Axis::X]->columns.topRows(1), bases[Axis::Y]->columns.topRows(1))
                 .cwiseAbs2();
    for (const Link& link : form_.layout().linksOf(element_)) {
      if (bases[normalOf(link.side)]->isNodal) continue;
      const Matrix edge = edgeDiagonal(link, bases);
      if (normalOf(link.side) == Axis::X) {
        sum += edge;
      } else {
        sum += edge.transpose();
      }
    }
    return sum;
  }

 private:
  Matrix reactionAtNodes() const {
    if (term_.isSeparable())
      return matrixAt(ConstView(term_.reaction.data(), term_.rules[Axis::X]->size(),
                                term_.rules[Axis::Y]->size()));
    const Row a = term_.factors.row(0).cwiseQuotient(term_.factors.row(6));
    return matrixAt(ConstView(a.data(), element_.rows, element_.cols));
  }

  /// Multiplication by a linear function with the range that a has along the axis. Where it
  /// outweighs νd², its eigenvectors are a nodal basis, in which any smooth a is nearly diagonal.
  Matrix reactionModel(Axis axis) const {
    const Matrix a = axis == Axis::X ? reactionAtNodes() : reactionAtNodes().transpose();
    const double low = a.colwise().minCoeff().mean();
    const double high = a.colwise().maxCoeff().mean();
    const double slope = std::copysign(high - low, a.bottomRows(1).sum() - a.topRows(1).sum()) / 2;
    const Quadrature& rule = *term_.rules[axis];
    const Eigen::VectorXd model = (low + high) / 2 + slope * entries(rule.nodes);
    return product(rule.evaluation * model.asDiagonal(), rule.projection);
  }

  /// ‖L(vw)‖² for each v and w, where L = Lx + Ly + a.
  Matrix separableDiagonal(const Bases& bases) const {
    const Matrix& v = bases[Axis::X]->columns;
    const Matrix& w = bases[Axis::Y]->columns;
    const Matrix lv = product(term_.lines[Axis::X]->matrix, v);
    const Matrix lw = product(term_.lines[Axis::Y]->matrix, w);
    const Matrix squares = columnProducts(lv, lv).transpose().replicate(1, w.cols()) +
                           columnProducts(lw, lw).replicate(v.cols(), 1);
    Matrix sum = squares + 2 * innerProducts(columnProducts(v, lv), columnProducts(w, lw));
    if (!term_.reaction.empty()) {
      const auto weighted = [&](Axis axis, const Matrix& first, const Matrix& second) -> Matrix {
        const Quadrature& rule = *term_.rules[axis];
        return product(rule.projection, first).cwiseProduct(innerProducts(rule.evaluation, second));
      };
      const Matrix a = reactionAtNodes();
      const Matrix vv = weighted(Axis::X, v, v);
      const Matrix ww = weighted(Axis::Y, w, w);
      sum += transformed(vv, view(Matrix(a.cwiseAbs2())), ww) +
             2 * transformed(weighted(Axis::X, v, lv), view(a), ww) +
             2 * transformed(vv, view(a), weighted(Axis::Y, w, lw));
    }
    return sum.cwiseMax(leastShare * squares);
  }

  /// The same for L = Σ cₖ∂ₖ, one pair of its terms at a time. Derivatives along a nodal axis do
  /// not matter.
  Matrix mappedDiagonal(const Bases& bases) const {
    PerAxis<std::array<Matrix, 3>> atNodes;
    for (const Axis axis : allAxes) {
      for (int order = 0; order < (bases[axis]->isNodal ? 1 : 3); ++order)
        atNodes[axis][order] = product(term_.tables[axis]->transposed[order], bases[axis]->columns);
    }
    Matrix squares = Matrix::Zero(element_.rows, element_.cols);
    Matrix mixed = squares;
    Matrix x;
    Matrix y;
    Row c;
    Matrix scratch = squares;
    const auto matters = [&](int k) {
      return atNodes[Axis::X][derivativeOrders[k][0]].size() > 0 &&
             atNodes[Axis::Y][derivativeOrders[k][1]].size() > 0;
    };
    for (int k = 0; k < 6; ++k) {
      for (int l = 0; l <= k; ++l) {
        if (!matters(k) || !matters(l)) continue;
        x = atNodes[Axis::X][derivativeOrders[k][0]].cwiseProduct(
            atNodes[Axis::X][derivativeOrders[l][0]]);
        y = atNodes[Axis::Y][derivativeOrders[k][1]].cwiseProduct(
            atNodes[Axis::Y][derivativeOrders[l][1]]);
        c = term_.factors.row(k).cwiseProduct(term_.factors.row(l));
        transform(view(x), {c.data(), element_.rows, element_.cols}, view(y), scratch.data(),
                  writable(k == l ? squares : mixed), 1, 1);
      }
    }
    return (squares + 2 * mixed).cwiseMax(leastShare * squares);
  }

  /// With the modes across the face as rows.
  Matrix edgeDiagonal(const Link& link, const Bases& bases) const {
    const EdgeTerm& edge = form_.terms(0)[link];
    const Axis normal = normalOf(link.side);
    const Matrix& along = bases[other(normal)]->columns;
    const Matrix traces =
        product(endsOf(element_.modes(normal), scales_.halfWidth[normal], link.side),
                bases[normal]->columns);
    const auto n = static_cast<int>(along.rows());
    if (edge.traceMap == nullptr && edge.robinProduct == nullptr) {
      Matrix norms = Matrix::Zero(2, n);
      if (edge.valueGram != nullptr)
        norms.row(0) = columnProducts(along, product(*edge.valueGram, along));
      if (edge.fluxGram != nullptr)
        norms.row(1) = columnProducts(along, product(*edge.fluxGram, along));
      return innerProducts(traces.cwiseAbs2(), norms);
    }
    // A mode's value and its slope each make a mismatch.
    Matrix mismatches = edge.traces(n);
    edge.makeMismatches(writable(mismatches));
    const Matrix ofValue = innerProducts(along, mismatches.topRows(n));
    const Matrix ofSlope = innerProducts(along, mismatches.bottomRows(n));
    const Matrix weighedValue = edge.weighed(ofValue);
    const Matrix weighedSlope = edge.weighed(ofSlope);
    if (edge.robinProduct == nullptr) {
      Matrix squares(3, traces.cols());
      squares << traces.cwiseAbs2(), 2 * traces.row(0).cwiseProduct(traces.row(1));
      Matrix norms(3, n);
      for (int j = 0; j < n; ++j)
        norms.col(j) << ofValue.row(j).dot(weighedValue.row(j)),
            ofSlope.row(j).dot(weighedSlope.row(j)), ofValue.row(j).dot(weighedSlope.row(j));
      return innerProducts(squares, norms).cwiseAbs();
    }
    // At a Robin wall the two nearly cancel, so they are added before they are squared.
    Matrix diagonal(traces.cols(), n);
    for (int i = 0; i < traces.cols(); ++i) {
      const double a = traces(0, i);
      const double b = traces(1, i);
      diagonal.row(i) = (a * ofValue + b * ofSlope)
                            .cwiseProduct(a * weighedValue + b * weighedSlope)
                            .rowwise()
                            .sum()
                            .cwiseAbs();
    }
    return diagonal;
  }

  const Form& form_;
  const Element& element_;
  const InteriorTerm& term_;
  const ElementScales& scales_;
};

}  // namespace

std::unique_ptr<Inverse> diagonalise(const Form& form, const std::vector<bool>& isChosen) {
  auto inverse = std::make_unique<FastDiagonalization>(form.layout());
  // Plain elements of the same shape share their bases and their diagonal.
  std::map<decltype(std::declval<ElementBlock>().lineKey(Axis::X)), const Eigenbasis*> knownBases;
  std::map<std::array<const Eigenbasis*, 2>, const FastDiagonalization::Shape*> knownShapes;
  const auto basisOf = [&](const ElementBlock& block, Axis axis) {
    if (!block.isPlain()) return inverse->addBasis(block.basis(axis));
    const Eigenbasis*& basis = knownBases[block.lineKey(axis)];
    if (basis != nullptr) return basis;
    const Eigenbasis* image = knownBases[block.lineKey(axis, true)];
    return basis = inverse->addBasis(image != nullptr ? image->mirrored() : block.basis(axis));
  };
  collectively(form.layout().comm(), [&] {
    for (const Element& element : form.layout().elements()) {
      if (!isChosen.empty() && !isChosen[element.number]) continue;
      const ElementBlock block(form, element);
      const Bases bases{{basisOf(block, Axis::X), basisOf(block, Axis::Y)}};
      auto& shape = knownShapes[bases.values];
      if (shape == nullptr) shape = inverse->addShape(bases, block.diagonal(bases));
      inverse->assign(element, shape);
    }
  });
  return inverse;
}

}  // namespace Stroma::detail
