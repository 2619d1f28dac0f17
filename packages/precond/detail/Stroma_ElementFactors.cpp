#include "detail/Stroma_ElementFactors.hpp"

#include <algorithm>
#include <utility>

#include "detail/Stroma_Halo.hpp"
#include "detail/Stroma_Indefinite.hpp"

namespace Stroma::detail {
namespace {

/// An element has fewer faces than this.
constexpr long long mostFaces = 1 << 20;

/// Such are the fields whose turn it is not.
bool isZero(const std::vector<double>& values, int count) {
  return std::all_of(values.begin(), values.begin() + count, [](double x) { return x == 0; });
}

}  // namespace

ElementFactors::ElementFactors(const FaceUnknowns& faces, int set,
                               const std::vector<const Element*>& elements, bool sharesAllFaces,
                               bool holdsBalances, Arena& arena, BlockMatrix& matrix)
    : faces_(faces),
      layout_(faces.form().layout()),
      set_(set),
      fields_(faces.form().coupling().sets()[set]),
      blockOf_(layout_.links().size()),
      firstOf_(blockOf_.size()),
      arena_(arena),
      factorOf_(layout_.elements().size()),
      renumberings_(factorOf_.size()) {
  // Both ranks at a face know it by its first element, and its place among that one's faces.
  std::vector<long long> own;
  for (const Element& element : layout_.elements()) {
    for (int link = element.firstLink; link < element.endLink; ++link)
      own.push_back((element.cell * faces.form().fields() + set) * mostFaces + link -
                    element.firstLink);
  }
  const auto across = swapAcross(layout_, own);
  for (const Element* element : elements) {
    std::vector<int>& blocks = matrix.pieces.emplace_back();
    for (const Link& link : layout_.linksOf(*element)) {
      if (!faces.areAt(link)) continue;
      const long long key = link.isWall() || (link.partner != none && !sharesAllFaces)
                                ? BlockMatrix::unshared
                                : (link.isFirst ? own : across)[link.number];
      const bool isKnown = link.partner != none && link.partner < link.number;
      blocks.push_back(blockOf_[link.number] =
                           isKnown ? blockOf_[link.partner] : matrix.addBlock(sizeOf(link), key));
      firstOf_[link.number] = matrix.starts[blocks.back()];
    }
  }
  if (!holdsBalances) return;
  multipliers_.emplace(faces.form(), set, faces.links(), matrix);
  std::size_t next = matrix.pieces.size() - elements.size();
  for (const Element* element : elements) {
    const std::vector<int>& blocks = multipliers_->blocksOf(*element);
    std::vector<int>& piece = matrix.pieces[next++];
    piece.insert(piece.end(), blocks.begin(), blocks.end());
  }
}

ElementFactors::Elimination::Elimination(const FaceUnknowns& faces,
                                         const std::vector<const Element*>& elements,
                                         double heavier)
    : condenser(faces), boost(heavier) {
  for (int set = 0; set < static_cast<int>(faces.form().coupling().sets().size()); ++set)
    congruences.emplace_back(faces, set, elements);
}

/// On some vectors in a row, with a factor that may be another element's.
template <class Step>
void ElementFactors::substitute(const Element& element, double* x, int vectors, Step step) const {
  const Renumbering& renumbering = renumberings_[element.number];
  const std::ptrdiff_t size = factorOf_[element.number]->size();
  for (int k = 0; k < vectors; ++k) renumbering.forward(x + k * size, scratch_.data());
  step(*factorOf_[element.number]);
  for (int k = 0; k < vectors; ++k) renumbering.backward(x + k * size, scratch_.data());
}

/// Calls `use` with a face's place in `work_`, its place in the sparse system, and its size.
template <class Use>
void ElementFactors::forEachFace(const Element& element, Use use) const {
  int local = factorOf_[element.number]->leading();
  for (const Link& link : layout_.linksOf(element)) {
    if (faces_.areAt(link))
      use(std::exchange(local, local + sizeOf(link)), firstOf_[link.number], sizeOf(link));
  }
}

/// Passes the coefficients of each element that has a factor through `work_`.
template <class Step>
void ElementFactors::sweep(const double* from, double* to, Step step) const {
  for (const Element& element : layout_.elements()) {
    if (factorOf_[element.number] == nullptr) continue;
    const std::size_t n = element.size();
    for (std::size_t k = 0; k < fields_.size(); ++k)
      std::copy_n(from + fields_[k] * layout_.localSize() + element.offset, n, &work_[k * n]);
    step(element, *factorOf_[element.number]);
    for (std::size_t k = 0; k < fields_.size(); ++k)
      std::copy_n(&work_[k * n], n, to + fields_[k] * layout_.localSize() + element.offset);
  }
}

void ElementFactors::forward(const double* r, double* z, double* system) const {
  sweep(r, z, [&](const Element& element, const Trapezoid& factor) {
    if (isZero(work_, factor.leading())) return;
    std::fill(work_.begin() + factor.leading(), work_.begin() + factor.size(), 0.0);
    substitute(element, work_.data(), 1, [&](const Trapezoid& own) { own.forward(work_.data()); });
    forEachFace(element, [&](int local, int first, int size) {
      entries(system + first, size) += entries(&work_[local], size);
    });
  });
}

void ElementFactors::backward(double* z, const double* system) const {
  sweep(z, z, [&](const Element& element, const Trapezoid& factor) {
    forEachFace(element, [&](int local, int first, int size) {
      std::copy_n(system + first, size, &work_[local]);
    });
    if (isZero(work_, factor.size())) return;
    substitute(element, work_.data(), 1, [&](const Trapezoid& own) { own.backward(work_.data()); });
  });
}

ConstView ElementFactors::eliminate(const Element& element, Elimination& elimination) {
  const ConstView onFaces = condense(element, elimination);
  return multipliers_ ? constrain(element, onFaces, elimination) : onFaces;
}

/// Factors an element, or finds its like, and returns what it leaves on its faces.
ConstView ElementFactors::condense(const Element& element, Elimination& elimination) {
  const int n = static_cast<int>(fields_.size()) * element.size();
  Congruence& congruence = elimination.congruences[set_];
  if (std::optional<Congruence::Match> match = congruence.find(element)) {
    factorOf_[element.number] = factorOf_[match->original];
    const auto& [places, signs] = renumberings_[element.number] = std::move(match->renumbering);
    const Matrix& known = elimination.complements.at(factorOf_[element.number]);
    if (places.empty()) return view(known);
    Matrix own(known.rows(), known.cols());
    for (int i = 0; i < own.rows(); ++i) {
      for (int j = i; j < own.cols(); ++j)
        own(i, j) = signs[n + i] * signs[n + j] * known(places[n + i] - n, places[n + j] - n);
    }
    return view(elimination.renumbered = std::move(own));
  }
  const View matrix = elimination.condenser.matrixOf(element, set_);
  matrixAt(matrix).diagonal() *= 1 + elimination.boost;
  if (!detail::eliminate(matrix, n)) throw Indefinite("an element's block");
  factorOf_[element.number] = &factors_.emplace_back(matrix, n, arena_);
  work_.resize(std::max<std::size_t>(work_.size(), matrix.cols));
  scratch_.resize(work_.size());
  const ConstView complement(matrix.data + n * (matrix.rowStride + 1), matrix.rows - n,
                             matrix.cols - n, matrix.rowStride);
  if (congruence.isOriginal(element))
    elimination.complements[factorOf_[element.number]] =
        Matrix(matrixAt(complement).selfadjointView<Eigen::Upper>());
  return complement;
}

/// Borders what a factored element leaves on its faces with the columns of its multipliers.
ConstView ElementFactors::constrain(const Element& element, const ConstView& onFaces,
                                    Elimination& elimination) {
  Matrix rows = faces_.form().balances().constraintsOn(element, fields_, faces_.links());
  const auto count = static_cast<int>(rows.rows());
  const View whole = elimination.constrained.square(onFaces.rows + count);
  for (int i = 0; i < onFaces.rows; ++i)
    std::copy_n(onFaces.data + i * (onFaces.rowStride + 1), onFaces.rows - i,
                whole.data + i * (whole.rowStride + 1));
  Matrix padded(count, rows.cols() + onFaces.rows);
  padded << rows, Matrix::Zero(count, onFaces.rows);
  substitute(element, padded.data(), count,
             [&](const Trapezoid& factor) { factor.forward(padded.data(), count); });
  rows = padded.leftCols(rows.cols());
  matrixAt(whole).topRightCorner(onFaces.rows, count) = padded.rightCols(onFaces.rows).transpose();
  auto corner = matrixAt(whole).bottomRightCorner(count, count);
  corner = multipliers_->eliminate(element, std::move(rows), {});
  corner.diagonal() *= 1 + elimination.boost;
  return {whole.data, whole.rows, whole.cols, whole.rowStride};
}

}  // namespace Stroma::detail
