#include "detail/Stroma_Condensation.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Equation.hpp"
#include "detail/Stroma_Inverse.hpp"

namespace Stroma::detail {
namespace {

/// The mismatches times Rᵀ, with the sign of the flux turned for the second element of the face.
Matrix scaledTraces(const Form& form, const Link& link, Matrix mismatches) {
  const int m = link.modes;
  for (int field = 0; !link.isFirst && field < form.fields(); ++field)
    mismatches.middleCols((2L * field + 1) * m, m) *= -1;
  if (const Matrix* root = form.joint().rootAt(link))
    return product(mismatches, Matrix(root->transpose()));
  const EdgeTerm& edge = form.terms()[link];
  Matrix traces(mismatches.rows(), 2 * m);
  const auto rows = static_cast<int>(traces.rows());
  for (const int half : {0, 1}) {
    Matrix root = *(half == 0 ? edge.valueGram : edge.fluxGram);
    if (!eliminate(writable(root), m)) throw Indefinite("the norm of a face");
    const Matrix lower = root.triangularView<Eigen::Upper>().transpose();
    multiply({&mismatches(0, half * m), rows, m, 2L * m}, view(lower),
             {&traces(0, half * m), rows, m, 2L * m});
  }
  return traces;
}

/// block = Σ X ⊗ Y, or its upper triangle. Its row (i, j) is the matrix Σ X(i, ·)ᵀY(j, ·).
void setKroneckerSum(const Element& element, const std::vector<PerAxis<Matrix>>& products,
                     bool isTriangle, const View& block) {
  if (products.empty()) return void(matrixAt(block).setZero());
  const auto count = static_cast<int>(products.size());
  PerAxis<Matrix> stacked;
  for (const Axis axis : allAxes) {
    const int n = element.modes(axis);
    stacked[axis].resize(count, n * n);
    for (int k = 0; k < count; ++k)
      std::copy_n(products[k][axis].data(), n * n, &stacked[axis](k, 0));
  }
  for (int i = 0; i < element.rows; ++i) {
    const int first = isTriangle ? i : 0;
    const ConstView x(&stacked[Axis::X](0, i * element.rows + first), element.rows - first, count,
                      1, stacked[Axis::X].cols());
    for (int j = 0; j < element.cols; ++j) {
      double* const start =
          block.data + (i * element.cols + j) * block.rowStride + first * element.cols;
      std::fill(start - std::min(first * element.cols, 8), start, 0.0);
      multiply(
          x, {&stacked[Axis::Y](0, j * element.cols), count, element.cols, stacked[Axis::Y].cols()},
          {start, x.rows, element.cols});
    }
  }
}

/// The row of B at a node is Σₖ cₖ·(∂ₖφ ⊗ ∂ₖφ), gathered by the order in ξ.
void setRow(const Element& element, const InteriorTerm& term, int node, const Factors& c,
            Matrix& alongY, double* row) {
  const ModeTables& y = *term.tables[Axis::Y];
  const int q = node % element.cols;
  for (int j = 0; j < element.cols; ++j) {
    const double value = y.transposed[0](q, j);
    const double slope = y.transposed[1](q, j);
    alongY(0, j) = c[0] * value + c[3] * slope + c[5] * y.transposed[2](q, j);
    alongY(1, j) = c[1] * value + c[4] * slope;
    alongY(2, j) = c[2] * value;
  }
  multiply({&term.tables[Axis::X]->stacked(node / element.cols, 0), element.rows, 3, 1,
            1L * element.rows * element.rows},
           view(alongY), {row, element.rows, element.cols});
}

/// The factors of a field in one direction of the equations, at a node.
Factors factorsOf(const Form& form, const Element& element, int direction, int field, int node) {
  if (form.fields() == 1) return form.terms()[element].factors.col(node).head<6>();
  Factors sum = Factors::Zero();
  for (int i = 0; i < form.fields(); ++i) {
    const InteriorTerm& term = form.terms(i)[element];
    const Matrix& factors = i == field ? term.factors : term.couplings[field];
    if (factors.size() > 0)
      sum += form.joint().mixing(element)(direction, i) * factors.col(node).head<6>();
  }
  return sum;
}

}  // namespace

View Condenser::matrixOf(const Element& element) {
  const int fields = form_.fields();
  const int n = element.size();
  int size = fields * n;
  for (const Link& link : form_.layout().linksOf(element))
    size += isCoupled_[link.number] ? 2 * fields * link.modes : 0;
  const View matrix = whole_.square(size);
  const InteriorTerm& term = form_.terms()[element];
  for (const Axis axis : allAxes)
    ends_[axis] = endsOf(element.modes(axis), term.scales.halfWidth[axis]);
  const PerSide<Matrix> grams = addFaces(element, matrix);

  const bool isKronecker = term.isSeparable() && term.reaction.empty();
  for (int row = 0; row < fields; ++row) {
    for (int column = 0; column < fields; ++column) {
      Products products = column < row ? Products() : productsOf(element, grams, row, column);
      if (isKronecker) {
        const InteriorTerm::Line& x = *term.lines[Axis::X];
        const InteriorTerm::Line& y = *term.lines[Axis::Y];
        products.insert(products.end(),
                        {{{term.weight * product(x.transposed, x.matrix),
                           Matrix::Identity(element.cols, element.cols)}},
                         {{term.weight * x.transposed, y.matrix}},
                         {{term.weight * x.matrix, y.transposed}},
                         {{term.weight * Matrix::Identity(element.rows, element.rows),
                           product(y.transposed, y.matrix)}}});
      }
      setKroneckerSum(
          element, products, row == column,
          {matrix.data + n * (row * matrix.rowStride + column), n, n, matrix.rowStride});
    }
    matrix.data[1L * row * n * (matrix.rowStride + 1)] += form_.terms(row)[element].pin;
  }
  if (!isKronecker) addInterior(element, {matrix.data, fields * n, fields * n, matrix.rowStride});
  return matrix;
}

/// Fills the columns of the faces, and returns what their terms are for the traces on each side.
PerSide<Matrix> Condenser::addFaces(const Element& element, const View& matrix) {
  const int fields = form_.fields();
  PerSide<Matrix> grams;
  int column = fields * element.size();
  for (const Link& link : form_.layout().linksOf(element)) {
    const Axis normal = normalOf(link.side);
    const int n = element.modes(other(normal));
    const Matrix mismatches = form_.joint().mismatches(link, n);
    const bool hasRoot = form_.joint().rootAt(link) != nullptr;
    const Matrix traces =
        hasRoot || isCoupled_[link.number] ? scaledTraces(form_, link, mismatches) : Matrix();
    Matrix& gram = grams[link.side];
    if (gram.size() == 0) gram = Matrix::Zero(2L * fields * n, 2L * fields * n);
    multiply(isCoupled_[link.number] ? 2 : 1,
             view(hasRoot ? traces : form_.terms()[link].weighed(mismatches)),
             view(Matrix((hasRoot ? traces : mismatches).transpose())), 1, writable(gram));
    if (!isCoupled_[link.number]) continue;

    const int width = 2 * fields * link.modes;
    const ConstView end(&ends_[normal](isUpper(link.side) ? 2 : 0, 0), 2, element.modes(normal));
    const std::ptrdiff_t acrossStride = (normal == Axis::X ? element.cols : 1) * matrix.rowStride;
    const std::ptrdiff_t alongStride = (normal == Axis::X ? 1 : element.cols) * matrix.rowStride;
    for (int field = 0; field < fields; ++field) {
      double* const first = matrix.data + 1L * field * element.size() * matrix.rowStride + column;
      for (int j = 0; j < n; ++j)
        multiply(-2, end.transposed(), {&traces(2 * field * n + j, 0), 2, width, 1L * n * width}, 0,
                 {first + j * alongStride, end.cols, width, acrossStride});
    }
    column += width;
  }
  for (int i = fields * element.size(); i < matrix.rows; ++i) {
    double* const row = matrix.data + i * matrix.rowStride;
    std::fill(row + std::max(fields * element.size(), i - 8), row + matrix.cols, 0.0);
    row[i] = 2;
  }
  return grams;
}

/// What those terms add to the block of two fields.
Condenser::Products Condenser::productsOf(const Element& element, const PerSide<Matrix>& grams,
                                          int row, int column) const {
  Products products;
  for (const Side side : allSides) {
    const Axis normal = normalOf(side);
    const int n = element.modes(other(normal));
    if (grams[side].size() == 0) continue;
    for (const int a : {0, 1}) {
      for (const int b : {0, 1}) {
        const auto part = grams[side].block((2L * row + a) * n, (2L * column + b) * n, n, n);
        if (part.isZero(0)) continue;
        PerAxis<Matrix>& pair = products.emplace_back();
        pair[normal] = ends_[normal].row((isUpper(side) ? 2 : 0) + a).transpose() *
                       ends_[normal].row((isUpper(side) ? 2 : 0) + b);
        pair[other(normal)] = part;
      }
    }
  }
  return products;
}

/// block += weight·BᵀB
void Condenser::addInterior(const Element& element, const View& block) {
  const InteriorTerm& term = form_.terms()[element];
  const int size = element.size();
  const View b = rows_.square(block.rows);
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
  Matrix alongY(3, element.cols);
  for (int row = 0; row < b.rows; ++row) {
    for (int field = 0; field < form_.fields(); ++field)
      setRow(element, term, row % size, factorsOf(form_, element, row / size, field, row % size),
             alongY, b.data + row * b.rowStride + 1L * field * size);
  }
  addSquare(term.weight, b, block);
}

}  // namespace Stroma::detail
