#include "detail/Stroma_ElementFactors.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "detail/Stroma_Halo.hpp"
#include "detail/Stroma_Indefinite.hpp"
#include "detail/Stroma_Watch.hpp"

namespace Stroma::detail {
namespace {

/// An element has fewer faces than this.
constexpr long long mostFaces = 1 << 20;

/// Such are the fields whose turn it is not.
bool isZero(const double* values, int count) {
  return std::all_of(values, values + count, [](double x) { return x == 0; });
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
      congruence_(faces, set, elements),
      factors_(layout_.elements().size()),
      complements_(factors_.size()),
      firstOnFaces_(factors_.size()) {
  // Both ranks at a face know it by its first element, and its place among that one's faces.
  std::vector<long long> own;
  for (const Element& element : layout_.elements()) {
    for (int link = element.firstLink; link < element.endLink; ++link)
      own.push_back((element.cell * faces.form().fields() + set) * mostFaces + link -
                    element.firstLink);
  }
  const auto across = swapAcross(layout_, own);
  std::size_t onFaces = 0;
  for (const Element* element : elements) {
    std::vector<int>& blocks = matrix.pieces.emplace_back();
    for (const Link& link : layout_.linksOf(*element)) {
      if (sizeOf(link) == 0) continue;
      const long long key = link.isWall() || (link.partner != none && !sharesAllFaces)
                                ? BlockMatrix::unshared
                                : (link.isFirst ? own : across)[link.number];
      const bool isKnown = link.partner != none && link.partner < link.number;
      blocks.push_back(blockOf_[link.number] =
                           isKnown ? blockOf_[link.partner] : matrix.addBlock(sizeOf(link), key));
      firstOf_[link.number] = matrix.starts[blocks.back()];
    }
    firstOnFaces_[element->number] = std::exchange(onFaces, onFaces + matrix.sizeOf(blocks));
    mostUnknowns_ =
        std::max(mostUnknowns_, fields_.size() * element->size() + matrix.sizeOf(blocks));
  }
  onFaces_.resize(onFaces);
  if (!holdsBalances) return;
  multipliers_.emplace(faces.form(), set, faces.links(), matrix);
  std::size_t next = matrix.pieces.size() - elements.size();
  for (const Element* element : elements) {
    const std::vector<int>& blocks = multipliers_->blocksOf(*element);
    std::vector<int>& piece = matrix.pieces[next++];
    piece.insert(piece.end(), blocks.begin(), blocks.end());
  }
}

const Trapezoid* ElementFactors::factorOf(const Element& element) const {
  const std::optional<Congruence::Match>& match = congruence_.find(element);
  const std::optional<Trapezoid>& factor = factors_[match ? match->original : element.number];
  return factor ? &*factor : nullptr;
}

/// On some vectors in a row, with a factor that may be another element's.
template <class Step>
void ElementFactors::substitute(const Element& element, double* x, int vectors, Step step) const {
  const std::optional<Congruence::Match>& match = congruence_.find(element);
  const Trapezoid& factor = *factorOf(element);
  const std::ptrdiff_t size = factor.size();
  double* const scratch = scratch_.own(mostUnknowns_).data();
  for (int k = 0; match && k < vectors; ++k) match->renumbering.forward(x + k * size, scratch);
  step(factor);
  for (int k = 0; match && k < vectors; ++k) match->renumbering.backward(x + k * size, scratch);
}

/// Calls `use` with a face's place among the element's, its place in the sparse system, and its
/// size.
template <class Use>
void ElementFactors::forEachFace(const Element& element, Use use) const {
  int local = 0;
  for (const Link& link : layout_.linksOf(element)) {
    if (sizeOf(link) > 0)
      use(std::exchange(local, local + sizeOf(link)), firstOf_[link.number], sizeOf(link));
  }
}

/// Passes the coefficients of each element that has a factor through some work space.
template <class Step>
void ElementFactors::sweep(const double* from, double* to, Step step) const {
  inThreads(layout_.elements(), [&](const Element& element) {
    const Trapezoid* factor = factorOf(element);
    if (factor == nullptr) return;
    double* const work = work_.own(mostUnknowns_).data();
    const std::size_t n = element.size();
    const FieldSet& members = membersOf(element);
    const auto startOf = [&](int field) { return field * layout_.localSize() + element.offset; };
    for (std::size_t k = 0; k < members.size(); ++k)
      std::copy_n(from + startOf(members[k]), n, work + k * n);
    step(element, *factor, work);
    for (std::size_t k = 0; members.size() < fields_.size() && k < fields_.size(); ++k)
      std::fill_n(to + startOf(fields_[k]), n, 0.0);
    for (std::size_t k = 0; k < members.size(); ++k)
      std::copy_n(work + k * n, n, to + startOf(members[k]));
  });
}

void ElementFactors::forward(const double* r, double* z, double* system) const {
  sweep(r, z, [&](const Element& element, const Trapezoid& factor, double* work) {
    std::fill(work + factor.leading(), work + factor.size(), 0.0);
    if (!isZero(work, factor.leading()))
      substitute(element, work, 1, [&](const Trapezoid& own) { own.forward(work); });
    std::copy(work + factor.leading(), work + factor.size(),
              onFaces_.data() + firstOnFaces_[element.number]);
  });
  for (const Element& element : layout_.elements()) {
    forEachFace(element, [&](int local, int first, int size) {
      addEntries(&onFaces_[firstOnFaces_[element.number] + local], system + first, size);
    });
  }
}

void ElementFactors::backward(double* z, const double* system) const {
  sweep(z, z, [&](const Element& element, const Trapezoid& factor, double* work) {
    forEachFace(element, [&](int local, int first, int size) {
      std::copy_n(system + first, size, work + factor.leading() + local);
    });
    if (!isZero(work, factor.size()))
      substitute(element, work, 1, [&](const Trapezoid& own) { own.backward(work); });
  });
}

void ElementFactors::factorOriginals(const std::function<Elimination&()>& elimination) {
  std::set<int> numbers;
  for (const Element& element : layout_.elements()) {
    if (const std::optional<Congruence::Match>& match = congruence_.find(element))
      numbers.insert(match->original);
  }
  inThreads(std::vector(numbers.begin(), numbers.end()), [&](int number) {
    Watch::check();
    complements_[number] = matrixAt(condense(layout_.elements()[number], elimination()))
                               .selfadjointView<Eigen::Upper>();
  });
}

ConstView ElementFactors::eliminate(const Element& element, Elimination& elimination) {
  const std::optional<Congruence::Match>& match = congruence_.find(element);
  const ConstView known = factorOf(element) != nullptr
                              ? view(complements_[match ? match->original : element.number])
                              : condense(element, elimination);
  const bool isRenumbered = match && !match->renumbering.places.empty();
  if (!multipliers_ && !isRenumbered) return known;

  const auto fields = static_cast<int>(fields_.size());
  const auto count =
      multipliers_ ? fields * static_cast<int>(multipliers_->blocksOf(element).size()) : 0;
  const View whole = elimination.whole.square(known.rows + count);
  const int n = static_cast<int>(membersOf(element).size()) * element.size();
  for (int i = 0; i < known.rows; ++i) {
    double* const row = whole.data + i * whole.rowStride;
    if (!isRenumbered) {
      std::copy_n(known.data + i * (known.rowStride + 1), known.rows - i, row + i);
      continue;
    }
    const auto& [places, signs] = match->renumbering;
    const double* const from = known.data + (places[n + i] - n) * known.rowStride;
    for (int j = i; j < known.rows; ++j)
      row[j] = signs[n + i] * signs[n + j] * from[places[n + j] - n];
  }
  if (multipliers_) constrain(element, whole, elimination.boost);
  return whole;
}

/// Factors an element, and returns what it leaves on its faces.
ConstView ElementFactors::condense(const Element& element, Elimination& elimination) {
  const int n = static_cast<int>(membersOf(element).size()) * element.size();
  const View matrix = elimination.condenser.matrixOf(element, set_);
  matrixAt(matrix).diagonal() *= 1 + elimination.boost;
  if (!detail::eliminate(matrix, n)) throw Indefinite("an element's block");
  factors_[element.number].emplace(matrix, n, arena_);
  return {matrix.data + n * (matrix.rowStride + 1), matrix.rows - n, matrix.cols - n,
          matrix.rowStride};
}

/// Borders what a factored element leaves on its faces with the columns of its multipliers.
void ElementFactors::constrain(const Element& element, const View& whole, double boost) {
  Matrix rows = faces_.form().balances().constraintsOn(element, set_, faces_.links());
  const auto count = static_cast<int>(rows.rows());
  const int onFaces = whole.rows - count;
  Matrix padded(count, rows.cols() + onFaces);
  padded.leftCols(rows.cols()) = rows;
  padded.rightCols(onFaces).setZero();
  if (rows.cols() > 0)
    substitute(element, padded.data(), count,
               [&](const Trapezoid& factor) { factor.forward(padded.data(), count); });
  rows = padded.leftCols(rows.cols());
  matrixAt(whole).topRightCorner(onFaces, count) = padded.rightCols(onFaces).transpose();
  auto corner = matrixAt(whole).bottomRightCorner(count, count);
  corner = multipliers_->eliminate(element, std::move(rows), {});
  corner.diagonal() *= 1 + boost;
}

}  // namespace Stroma::detail
