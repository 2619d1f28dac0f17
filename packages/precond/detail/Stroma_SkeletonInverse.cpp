// Skeleton, Cluster and Element Exact: elements eliminated exactly, with more or fewer faces
// coupled.

#include <algorithm>
#include <deque>
#include <map>
#include <optional>

#include "detail/Stroma_Condensation.hpp"
#include "detail/Stroma_Congruence.hpp"
#include "detail/Stroma_Halo.hpp"
#include "detail/Stroma_Inverse.hpp"
#include "detail/Stroma_Multipliers.hpp"
#include "detail/Stroma_SparseSolver.hpp"

namespace Stroma::detail {
namespace {

/// An element is crowded if its half-widths are below so many widths of the layer: the smaller, and
/// the larger.
constexpr double crowdedAcross = 2;
constexpr double crowdedAlong = 30;

/// Whether fast diagonalisation suits an element.
bool isLikeRectangle(const Form& form, const Element& element) {
  return !form.terms(0)[element].isCollocated && form.joint().isPlain(element);
}

class CondensedInverse : public Inverse {
 public:
  /// The elements that are not chosen get the Element preconditioner.
  CondensedInverse(const Form& form, const std::vector<bool>& isChosen, std::vector<bool> isCoupled,
                   bool sharesAllFaces, bool holdsBalances, double boost)
      : layout_(form.layout()),
        fields_(form.fields()),
        isCoupled_(std::move(isCoupled)),
        firstOf_(isCoupled_.size()),
        factorOf_(isChosen.size()),
        renumberings_(isChosen.size()) {
    std::vector<bool> isLeft = isChosen;
    isLeft.flip();
    rest_ = diagonalise(form, isLeft);

    std::vector<const Element*> chosen;
    for (const Element& element : layout_.elements()) {
      if (isChosen[element.number]) chosen.push_back(&element);
    }
    BlockMatrix matrix = faceSystem(chosen, sharesAllFaces);
    std::vector<Matrix> ofRest;
    if (holdsBalances) {
      multipliers_.emplace(form, matrix);
      for (std::size_t piece = 0; piece < chosen.size(); ++piece) {
        const std::vector<int>& blocks = multipliers_->blocksOf(*chosen[piece]);
        matrix.pieces[piece].insert(matrix.pieces[piece].end(), blocks.begin(), blocks.end());
      }
      ofRest = constrainRest(form, isLeft, boost, matrix);
    }
    onFaces_.resize(matrix.starts.back());

    Elimination elimination{{form, isCoupled_}, {form, isCoupled_, chosen}, boost};
    matrix.matrixOf = [&](std::size_t piece) {
      if (piece >= chosen.size()) return view(ofRest[piece - chosen.size()]);
      const ConstView onFaces = condense(*chosen[piece], elimination);
      return holdsBalances ? constrain(form, *chosen[piece], onFaces, elimination) : onFaces;
    };
    solver_ = std::make_unique<SparseSolver>(layout_.comm(), matrix);
  }

  bool holdsBalances() const override { return multipliers_.has_value(); }

  void apply(const double* r, double* z) const override { applyBalanced(r, z, nullptr); }

  void applyBalanced(const double* r, double* z, double* leaks) const override {
    entries(onFaces_) = 0;
    sweep(r, z, [&](const Element& element, const Trapezoid& factor) {
      std::fill(work_.begin() + factor.leading(), work_.begin() + factor.size(), 0.0);
      forward(element, work_.data(), 1);
      forEachFace(element, [&](int local, int first, int size) {
        entries(&onFaces_[first], size) += entries(&work_[factor.leading() + local], size);
      });
    });
    rest_->apply(r, z);
    if (multipliers_) multipliers_->gather(z, leaks, onFaces_.data());
    solver_->solve(onFaces_.data());
    if (multipliers_) multipliers_->scatter(onFaces_.data(), z, leaks);
    sweep(z, z, [&](const Element& element, const Trapezoid& factor) {
      forEachFace(element, [&](int local, int first, int size) {
        std::copy_n(&onFaces_[first], size, &work_[factor.leading() + local]);
      });
      backward(element, work_.data());
    });
  }

 private:
  /// What is needed while the elements are factored.
  struct Elimination {
    Condenser condenser;
    Congruence congruence;
    double boost;
    std::map<int, Matrix> complements{};  ///< of the originals, whole
    Matrix renumbered{};
    Workspace constrained{};
  };

  /// On some vectors in a row, with a factor that may be another element's.
  template <class Step>
  void substitute(const Element& element, double* x, int vectors, Step step) const {
    const Renumbering& renumbering = renumberings_[element.number];
    const std::ptrdiff_t size = factorOf_[element.number]->size();
    for (int k = 0; k < vectors; ++k) renumbering.forward(x + k * size, scratch_.data());
    step(*factorOf_[element.number]);
    for (int k = 0; k < vectors; ++k) renumbering.backward(x + k * size, scratch_.data());
  }
  void forward(const Element& element, double* x, int vectors) const {
    substitute(element, x, vectors, [=](const Trapezoid& factor) { factor.forward(x, vectors); });
  }
  void backward(const Element& element, double* x) const {
    substitute(element, x, 1, [=](const Trapezoid& factor) { factor.backward(x); });
  }

  int sizeOf(const Link& link) const { return 2 * fields_ * link.modes; }

  /// Calls `use` with a face's place among the element's, its place among the rank's, and its size.
  template <class Use>
  void forEachFace(const Element& element, Use use) const {
    int local = 0;
    for (const Link& link : layout_.linksOf(element)) {
      if (isCoupled_[link.number])
        use(std::exchange(local, local + sizeOf(link)), firstOf_[link.number], sizeOf(link));
    }
  }

  /// Passes each chosen element's coefficients through `work_`.
  template <class Step>
  void sweep(const double* from, double* to, Step step) const {
    for (const Element& element : layout_.elements()) {
      if (factorOf_[element.number] == nullptr) continue;
      const int n = element.size();
      for (int field = 0; field < fields_; ++field)
        std::copy_n(from + field * layout_.localSize() + element.offset, n, &work_[1L * field * n]);
      step(element, *factorOf_[element.number]);
      for (int field = 0; field < fields_; ++field)
        std::copy_n(&work_[1L * field * n], n, to + field * layout_.localSize() + element.offset);
    }
  }

  /// A block for each coupled face, and a piece for each element.
  BlockMatrix faceSystem(const std::vector<const Element*>& chosen, bool sharesAll) {
    // Both ranks at a face know it by its first element, and its place among that one's faces.
    std::vector<long long> own;
    for (const Element& element : layout_.elements()) {
      for (int link = element.firstLink; link < element.endLink; ++link)
        own.push_back((element.cell << 20) + link - element.firstLink);
    }
    const auto across = swapAcross(layout_, own);
    BlockMatrix matrix;
    std::vector<int> blockOf(own.size());
    for (const Element* element : chosen) {
      std::vector<int>& blocks = matrix.pieces.emplace_back();
      for (const Link& link : layout_.linksOf(*element)) {
        if (!isCoupled_[link.number]) continue;
        const long long key = link.partner != none && !sharesAll
                                  ? BlockMatrix::unshared
                                  : (link.isFirst ? own : across)[link.number];
        const bool isKnown = link.partner != none && link.partner < link.number;
        blocks.push_back(blockOf[link.number] =
                             isKnown ? blockOf[link.partner] : matrix.addBlock(sizeOf(link), key));
        firstOf_[link.number] = matrix.starts[blocks.back()];
      }
    }
    return matrix;
  }

  /// Factors an element, or finds its like, and returns what it leaves on its faces.
  ConstView condense(const Element& element, Elimination& elimination) {
    const int n = fields_ * element.size();
    if (std::optional<Congruence::Match> match = elimination.congruence.find(element)) {
      factorOf_[element.number] = factorOf_[match->original];
      const auto& [places, signs] = renumberings_[element.number] = std::move(match->renumbering);
      const Matrix& known = elimination.complements.at(match->original);
      if (places.empty()) return view(known);
      Matrix own(known.rows(), known.cols());
      for (int i = 0; i < own.rows(); ++i) {
        for (int j = i; j < own.cols(); ++j)
          own(i, j) = signs[n + i] * signs[n + j] * known(places[n + i] - n, places[n + j] - n);
      }
      return view(elimination.renumbered = std::move(own));
    }
    const View matrix = elimination.condenser.matrixOf(element);
    matrixAt(matrix).diagonal() *= 1 + elimination.boost;
    if (!eliminate(matrix, n)) throw Indefinite("an element's block");
    factorOf_[element.number] = &factors_.emplace_back(matrix, n, arena_);
    work_.resize(std::max<std::size_t>(work_.size(), matrix.cols));
    scratch_.resize(work_.size());
    const ConstView complement(matrix.data + n * (matrix.rowStride + 1), matrix.rows - n,
                               matrix.cols - n, matrix.rowStride);
    if (elimination.congruence.isOriginal(element))
      elimination.complements[element.number] =
          Matrix(matrixAt(complement).selfadjointView<Eigen::Upper>());
    return complement;
  }

  /// Borders what a factored element leaves on its faces with the columns of its multipliers.
  ConstView constrain(const Form& form, const Element& element, const ConstView& onFaces,
                      Elimination& elimination) {
    Matrix rows = form.balances().constraintsOn(element);
    const auto count = static_cast<int>(rows.rows());
    const View whole = elimination.constrained.square(onFaces.rows + count);
    for (int i = 0; i < onFaces.rows; ++i)
      std::copy_n(onFaces.data + i * (onFaces.rowStride + 1), onFaces.rows - i,
                  whole.data + i * (whole.rowStride + 1));
    Matrix padded(count, rows.cols() + onFaces.rows);
    padded << rows, Matrix::Zero(count, onFaces.rows);
    forward(element, padded.data(), count);
    rows = padded.leftCols(rows.cols());
    matrixAt(whole).topRightCorner(onFaces.rows, count) =
        padded.rightCols(onFaces.rows).transpose();
    auto corner = matrixAt(whole).bottomRightCorner(count, count);
    corner = multipliers_->eliminate(element, std::move(rows), {});
    corner.diagonal() *= 1 + elimination.boost;
    return {whole.data, whole.rows, whole.cols, whole.rowStride};
  }

  /// Adds a piece for each element that is not condensed, and returns their matrices. One sweep
  /// serves a row of each. There is only one field.
  std::vector<Matrix> constrainRest(const Form& form, const std::vector<bool>& isLeft, double boost,
                                    BlockMatrix& matrix) {
    std::vector<const Element*> left;
    std::vector<Matrix> rows;
    Eigen::Index most = 0;
    for (const Element& element : layout_.elements()) {
      if (!isLeft[element.number]) continue;
      left.push_back(&element);
      most = std::max(most, rows.emplace_back(form.balances().constraintsOn(element)).rows());
    }
    std::vector<Matrix> solved = rows;
    std::vector<double> x(left.empty() ? 0 : form.size());
    for (int k = 0; k < most; ++k) {
      for (std::size_t i = 0; i < left.size(); ++i) {
        auto own = entries(&x[left[i]->offset], left[i]->size());
        k < rows[i].rows() ? own = rows[i].row(k) : own = 0;
      }
      rest_->apply(x.data(), x.data());
      for (std::size_t i = 0; i < left.size(); ++i) {
        if (k < rows[i].rows()) solved[i].row(k) = entries(&x[left[i]->offset], left[i]->size());
      }
    }
    std::vector<Matrix> pieces;
    for (std::size_t i = 0; i < left.size(); ++i) {
      matrix.pieces.push_back(multipliers_->blocksOf(*left[i]));
      pieces.push_back(multipliers_->eliminate(*left[i], std::move(rows[i]), std::move(solved[i])));
      pieces.back().diagonal() *= 1 + boost;
    }
    return pieces;
  }

  const Layout& layout_;
  int fields_;
  std::vector<bool> isCoupled_;
  std::vector<int> firstOf_;  ///< of each link's unknowns
  Arena arena_;
  std::deque<Trapezoid> factors_;
  std::vector<const Trapezoid*> factorOf_;
  std::vector<Renumbering> renumberings_;
  std::unique_ptr<Inverse> rest_;
  std::optional<Multipliers> multipliers_;
  std::unique_ptr<SparseSolver> solver_;
  mutable std::vector<double> onFaces_;
  mutable std::vector<double> work_;
  mutable std::vector<double> scratch_;
};

std::unique_ptr<Inverse> condensed(const Form& form, const std::vector<bool>& isChosen,
                                   bool couples, bool sharesAllFaces = false) {
  const Layout& layout = form.layout();
  std::vector<double> own;
  for (const Element& element : layout.elements())
    own.resize(element.endLink, isChosen[element.number] ? 1 : 0);
  const std::vector<double> across = swapAcross(layout, own);
  std::vector<bool> isCoupled;
  for (const Link& link : layout.links())
    isCoupled.push_back(couples && !link.isWall() && own[link.number] * across[link.number] == 1);
  const auto factored = [&](bool holdsBalances) {
    return withHeavierDiagonals([&](double boost) {
      return std::make_unique<CondensedInverse>(form, isChosen, isCoupled, sharesAllFaces,
                                                holdsBalances, boost);
    });
  };
  try {
    if (couples && form.isConservative()) return factored(true);
  } catch (const Indefinite&) {
    // The error estimate then looks for the leaks.
  }
  return factored(false);
}

}  // namespace

bool isCrowded(const ElementScales& scales) {
  const double layer = std::sqrt(scales.diffusion / scales.reaction);
  const bool flows = scales.transport[Axis::X] + scales.transport[Axis::Y] > scales.reaction;
  return flows ||
         (std::min(scales.halfWidth[Axis::X], scales.halfWidth[Axis::Y]) < crowdedAcross * layer &&
          scales.size() < crowdedAlong * layer);
}

std::unique_ptr<Inverse> makeElementInverse(const Form& form) {
  if (form.layout().patchwork().fans().empty() && form.equations().isScalar())
    return diagonalise(form);
  std::vector<bool> isChosen;
  for (const Element& element : form.layout().elements())
    isChosen.push_back(!isLikeRectangle(form, element));
  return condensed(form, isChosen, false);
}

std::unique_ptr<Inverse> makeExactElementInverse(const Form& form) {
  return condensed(form, std::vector(form.layout().elements().size(), true), false);
}

std::unique_ptr<Inverse> makeSkeletonInverse(const Form& form, bool sharesAllFaces) {
  return condensed(form, std::vector(form.layout().elements().size(), true), true, sharesAllFaces);
}

std::unique_ptr<Inverse> makeClusterInverse(const Form& form) {
  std::vector<bool> isChosen;
  for (const Element& element : form.layout().elements())
    isChosen.push_back(!isLikeRectangle(form, element) || isCrowded(form.terms(0)[element].scales));
  return condensed(form, isChosen, true);
}

}  // namespace Stroma::detail
