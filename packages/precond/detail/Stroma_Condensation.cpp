#include "detail/Stroma_Condensation.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Equation.hpp"
#include "detail/Stroma_Inverse.hpp"

namespace Stroma::detail {
namespace {

/// Each row of the two holds the entries of a matrix, X and Y. This sets block = Σ X ⊗ Y, or its
/// upper triangle.
void setKroneckerSum(const Element& element, const PerAxis<ConstView>& stacked, bool isTriangle,
                     const View& block) {
  const ConstView& x = stacked[Axis::X];
  const int n = element.cols;
  if (x.rows == 0) return void(matrixAt(block).setZero());
  Matrix squares(element.rows, n * n);  // of one row of blocks
  for (int i = 0; i < element.rows; ++i) {
    const int first = isTriangle ? i : 0;
    const int count = element.rows - first;
    multiply({x.data + i * element.rows + first, count, x.rows, 1, x.rowStride}, stacked[Axis::Y],
             {squares.data(), count, n * n});
    for (int j = 0; j < n; ++j) {
      double* const start = block.data + (i * n + j) * block.rowStride + first * n;
      std::fill(start - std::min(first * n, 8), start, 0.0);
      for (int k = 0; k < count; ++k) {
        const double* const from = &squares(k, j * n);
        for (int l = 0; l < n; ++l) start[k * n + l] = from[l];
      }
    }
  }
}

/// The orders of a derivative along one axis, and their pairs.
constexpr int orders = 3;
constexpr int pairs = orders * orders;

/// The factors of a field in one direction of the equations, at a node.
Factors factorsOf(const Form& form, const Element& element, int direction, int field, int node) {
  if (form.fields() == 1) return form.terms(0)[element].factors.col(node).head<6>();
  Factors sum = Factors::Zero();
  for (const int i : form.coupling().partnersOf(field)) {
    const InteriorTerm& term = form.terms(i)[element];
    const Matrix& factors = i == field ? term.factors : term.couplings[field];
    if (factors.size() > 0)
      sum += form.joint().mixing(element)(direction, i) * factors.col(node).head<6>();
  }
  return sum;
}

/// On the line of nodes at one ξ, B is Σ X ⊗ Z over the orders in ξ, for the derivatives X of the
/// modes along ξ there. These are the Z of each line, field and order, one above the other. Each
/// has a row for each direction and node of the line.
Matrix alongLines(const Form& form, const Element& element, const FieldSet& set) {
  const auto fields = static_cast<int>(set.size());
  const int n = element.cols;
  const ModeTables& y = *form.terms(0)[element].tables[Axis::Y];
  const double root = std::sqrt(form.terms(0)[element].weight);
  Matrix z(element.rows * fields * orders * fields * n, n);
  for (int node = 0; node < element.size(); ++node) {
    const int q = node % n;
    const auto value = y.transposed[0].row(q);
    const auto slope = y.transposed[1].row(q);
    for (int k = 0; k < fields * fields; ++k) {
      const int field = k / fields;
      const int direction = k % fields;
      const Factors c = root * factorsOf(form, element, set[direction], set[field], node);
      const int first = (((node / n * fields + field) * orders) * fields + direction) * n + q;
      z.row(first) = c[0] * value + c[3] * slope + c[5] * y.transposed[2].row(q);
      z.row(first + fields * n) = c[1] * value + c[4] * slope;
      z.row(first + 2 * fields * n) = c[2] * value;
    }
  }
  return z;
}

/// Sets the first rows of `stacked` to the Kronecker factors of what BᵀB is for two fields: a pair
/// for each line and each pair of orders.
void stackInterior(const Form& form, const Element& element, const Matrix& z, int fields, int row,
                   int column, PerAxis<Matrix>& stacked) {
  const ModeTables& x = *form.terms(0)[element].tables[Axis::X];
  const int n = element.cols;
  const int height = fields * n;
  const auto partOf = [&](int line, int field, int order) {
    return ConstView(&z(((line * fields + field) * orders + order) * height, 0), height, n);
  };
  for (int k = 0; k < pairs * element.rows; ++k) {
    const int line = k / pairs;
    const int a = k % pairs / orders;
    const int b = k % orders;
    multiply({&x.transposed[a](line, 0), element.rows, 1},
             {&x.transposed[b](line, 0), 1, element.rows},
             {&stacked[Axis::X](k, 0), element.rows, element.rows});
    multiply(partOf(line, row, a).transposed(), partOf(line, column, b),
             {&stacked[Axis::Y](k, 0), n, n});
  }
}

}  // namespace

View Condenser::matrixOf(const Element& element, int set) {
  const FieldSet& members = form_.joint().membersOf(element, set);
  const auto fields = static_cast<int>(members.size());
  const int n = element.size();
  int size = fields * n;
  for (const Link& link : form_.layout().linksOf(element)) size += faces_.countAt(link, set);
  const View matrix = whole_.square(size);
  const InteriorTerm& term = form_.terms(0)[element];
  for (const Axis axis : allAxes)
    ends_[axis] = endsOf(element.modes(axis), term.scales.halfWidth[axis]);
  const PerSide<Matrix> grams = addFaces(element, set, matrix);

  const bool isKronecker = term.isSeparable() && term.reaction.empty();
  const Matrix z = term.isSeparable() ? Matrix() : alongLines(form_, element, members);
  const int ofInterior = term.isSeparable() ? 0 : pairs * element.rows;
  for (int row = 0; row < fields; ++row) {
    for (int column = row; column < fields; ++column) {
      Products products = productsOf(element, grams, row, column);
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
      PerAxis<Matrix> stacked;
      for (const Axis axis : allAxes) {
        const int entries = element.modes(axis) * element.modes(axis);
        stacked[axis].resize(ofInterior + static_cast<int>(products.size()), entries);
        for (int k = ofInterior; k < stacked[axis].rows(); ++k)
          std::copy_n(products[k - ofInterior][axis].data(), entries, &stacked[axis](k, 0));
      }
      if (ofInterior > 0) stackInterior(form_, element, z, fields, row, column, stacked);
      setKroneckerSum(
          element, {{view(stacked[Axis::X]), view(stacked[Axis::Y])}}, row == column,
          {matrix.data + n * (row * matrix.rowStride + column), n, n, matrix.rowStride});
    }
    for (int i = 0; row > 0 && i < std::min(n, 8); ++i) {
      double* const first = matrix.data + (row * n + i) * matrix.rowStride;
      std::fill(first + std::max(0, row * n - 8), first + row * n, 0.0);
    }
    matrix.data[1L * row * n * (matrix.rowStride + 1)] += form_.terms(members[row])[element].pin;
  }
  if (term.isSeparable() && !isKronecker)
    addInterior(element, {matrix.data, n, n, matrix.rowStride});
  return matrix;
}

/// Fills the columns of the faces, and returns what their terms are for the traces on each side.
PerSide<Matrix> Condenser::addFaces(const Element& element, int set, const View& matrix) {
  const auto fields = static_cast<int>(form_.joint().membersOf(element, set).size());
  PerSide<Matrix> grams;
  int column = fields * element.size();
  for (const Link& link : form_.layout().linksOf(element)) {
    if (fields == 0) break;
    const Axis normal = normalOf(link.side);
    const int n = element.modes(other(normal));
    const Matrix traces = faces_.scaledTraces(element, link, set);
    Matrix& gram = grams[link.side];
    Matrix own = faces_.gramAt(element, link, set, traces);
    gram.size() == 0 ? gram = std::move(own) : gram += own;
    const int width = faces_.countAt(link, set);
    if (width == 0) continue;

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

/// block += weight·BᵀB, for a separable term whose reaction varies.
void Condenser::addInterior(const Element& element, const View& block) {
  const InteriorTerm& term = form_.terms(0)[element];
  const int size = element.size();
  const View b = rows_.square(block.rows);
  std::vector<double> scratch(form_.terms(0).scratchSize());
  Matrix unit = Matrix::Zero(element.rows, element.cols);
  Matrix image(element.rows, element.cols);
  for (int mode = 0; mode < size; ++mode) {
    unit.data()[mode] = 1;
    term.apply(view(unit), writable(image), scratch.data());
    matrixAt(b).col(mode) = entries(image.data(), size);
    unit.data()[mode] = 0;
  }
  addSquare(term.weight, b, block);
}

}  // namespace Stroma::detail
