#include "detail/Stroma_Condensation.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Inverse.hpp"

namespace Stroma::detail {
namespace {

/// The mismatches times Rᵀ, with the sign of the flux turned for the second element of the face.
Matrix scaledTraces(const EdgeTerm& edge, const Link& link, const Matrix& mismatches) {
  const int m = edge.modes;
  Matrix traces(mismatches.rows(), 2 * m);
  const auto rows = static_cast<int>(traces.rows());
  for (const int half : {0, 1}) {
    Matrix root = *(half == 0 ? edge.valueGram : edge.fluxGram);
    if (!eliminate(writable(root), m)) throw Indefinite("the norm of a face");
    const Matrix lower = root.triangularView<Eigen::Upper>().transpose();
    multiply(half == 1 && !link.isFirst ? -1 : 1, {&mismatches(0, half * m), rows, m, 2L * m},
             view(lower), 0, {&traces(0, half * m), rows, m, 2L * m});
  }
  return traces;
}

}  // namespace

View Condenser::matrixOf(const Element& element) {
  int size = element.size();
  for (const Link& link : form_.layout().linksOf(element))
    size += isCoupled_[link.number] ? 2 * link.modes : 0;
  const View matrix = whole_.square(size);
  const View block{matrix.data, element.size(), element.size(), matrix.rowStride};

  products_.clear();
  addEdges(element, matrix);
  const InteriorTerm& term = form_.terms()[element];
  const bool isKronecker = term.isSeparable() && term.reaction.empty();
  if (isKronecker) {
    const InteriorTerm::Line& x = *term.lines[Axis::X];
    const InteriorTerm::Line& y = *term.lines[Axis::Y];
    products_.insert(products_.end(), {{{term.weight * product(x.transposed, x.matrix),
                                         Matrix::Identity(element.cols, element.cols)}},
                                       {{term.weight * x.transposed, y.matrix}},
                                       {{term.weight * x.matrix, y.transposed}},
                                       {{term.weight * Matrix::Identity(element.rows, element.rows),
                                         product(y.transposed, y.matrix)}}});
  }
  addKroneckerSum(element, block);
  if (!isKronecker) addInterior(element, block);
  block.data[0] += term.pin;
  return matrix;
}

/// Fills the columns of the faces, and lists what the edge terms add to the block.
void Condenser::addEdges(const Element& element, const View& matrix) {
  const ElementScales& scales = form_.terms()[element].scales;
  const PerAxis<Matrix> ends{{endsOf(element.rows, scales.halfWidth[Axis::X]),
                              endsOf(element.cols, scales.halfWidth[Axis::Y])}};
  PerSide<Matrix> grams;
  int column = element.size();
  for (const Link& link : form_.layout().linksOf(element)) {
    const EdgeTerm& edge = form_.terms()[link];
    const Axis normal = normalOf(link.side);
    const int n = element.modes(other(normal));
    const Matrix mismatches = edge.mismatches(n);
    Matrix& gram = grams[link.side];
    if (gram.size() == 0) gram = Matrix::Zero(2 * n, 2 * n);
    multiply(isCoupled_[link.number] ? 2 : 1, view(edge.weighed(mismatches)),
             view(Matrix(mismatches.transpose())), 1, writable(gram));
    if (!isCoupled_[link.number]) continue;

    const Matrix traces = scaledTraces(edge, link, mismatches);
    const int width = 2 * link.modes;
    const ConstView end(&ends[normal](isUpper(link.side) ? 2 : 0, 0), 2, element.modes(normal));
    const std::ptrdiff_t acrossStride = (normal == Axis::X ? element.cols : 1) * matrix.rowStride;
    const std::ptrdiff_t alongStride = (normal == Axis::X ? 1 : element.cols) * matrix.rowStride;
    for (int j = 0; j < n; ++j)
      multiply(-2, end.transposed(), {&traces(j, 0), 2, width, 1L * n * width}, 0,
               {matrix.data + j * alongStride + column, end.cols, width, acrossStride});
    column += width;
  }
  for (int i = element.size(); i < matrix.rows; ++i) {
    double* const row = matrix.data + i * matrix.rowStride;
    std::fill(row + std::max(element.size(), i - 8), row + matrix.cols, 0.0);
    row[i] = 2;
  }
  for (const Side side : allSides) {
    const Axis normal = normalOf(side);
    const int n = element.modes(other(normal));
    if (grams[side].size() == 0) continue;
    for (const int a : {0, 1}) {
      for (const int b : {0, 1}) {
        const auto part = grams[side].block(a * n, b * n, n, n);
        if (part.isZero(0)) continue;
        PerAxis<Matrix>& pair = products_.emplace_back();
        pair[normal] = ends[normal].row((isUpper(side) ? 2 : 0) + a).transpose() *
                       ends[normal].row((isUpper(side) ? 2 : 0) + b);
        pair[other(normal)] = part;
      }
    }
  }
}

/// block = Σ X ⊗ Y. Its row (i, j) is the matrix Σ X(i, ·)ᵀY(j, ·).
void Condenser::addKroneckerSum(const Element& element, const View& block) {
  const auto count = static_cast<int>(products_.size());
  PerAxis<Matrix> stacked;
  for (const Axis axis : allAxes) {
    const int n = element.modes(axis);
    stacked[axis].resize(count, n * n);
    for (int k = 0; k < count; ++k)
      std::copy_n(products_[k][axis].data(), n * n, &stacked[axis](k, 0));
  }
  for (int i = 0; i < element.rows; ++i) {
    const ConstView x(&stacked[Axis::X](0, i * element.rows + i), element.rows - i, count, 1,
                      stacked[Axis::X].cols());
    for (int j = 0; j < element.cols; ++j) {
      double* const row = block.data + (i * element.cols + j) * block.rowStride;
      std::fill(row + std::max(0, i * element.cols - 8), row + i * element.cols, 0.0);
      multiply(
          x, {&stacked[Axis::Y](0, j * element.cols), count, element.cols, stacked[Axis::Y].cols()},
          {row + i * element.cols, x.rows, element.cols});
    }
  }
}

/// block += weight·BᵀB
void Condenser::addInterior(const Element& element, const View& block) {
  const InteriorTerm& term = form_.terms()[element];
  const int size = element.size();
  const View b = rows_.square(size);
  if (term.isSeparable()) {
    std::vector<double> scratch(form_.terms().scratchSize());
    Matrix unit = Matrix::Zero(element.rows, element.cols);
    Matrix image(element.rows, element.cols);
    for (int mode = 0; mode < size; ++mode) {
      unit.data()[mode] = 1;
      term.apply(view(unit), writable(image), scratch.data());
      matrixAt(b).col(mode) = entries(image.data(), size);
      unit.data()[mode] = 0;
    }
    return addSquare(term.weight, b, block);
  }
  // The row of a node is Σₖ cₖ·(∂ₖφ ⊗ ∂ₖφ), gathered by the order in ξ.
  const ModeTables& x = *term.tables[Axis::X];
  const ModeTables& y = *term.tables[Axis::Y];
  Matrix alongY(3, element.cols);
  for (int node = 0; node < size; ++node) {
    const auto c = term.factors.col(node);
    const int q = node % element.cols;
    for (int j = 0; j < element.cols; ++j) {
      const double value = y.transposed[0](q, j);
      const double slope = y.transposed[1](q, j);
      alongY(0, j) = c[0] * value + c[3] * slope + c[5] * y.transposed[2](q, j);
      alongY(1, j) = c[1] * value + c[4] * slope;
      alongY(2, j) = c[2] * value;
    }
    multiply(
        {&x.stacked(node / element.cols, 0), element.rows, 3, 1, 1L * element.rows * element.rows},
        view(alongY), {b.data + node * b.rowStride, element.rows, element.cols});
  }
  addSquare(term.weight, b, block);
}

}  // namespace Stroma::detail
