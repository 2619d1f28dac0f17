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
                   bool sharesAllFaces, double boost)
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
    onFaces_.resize(matrix.starts.back());

    Elimination elimination{{form, isCoupled_}, {form, isCoupled_, chosen}, boost};
    matrix.matrixOf = [&](int piece) { return condense(*chosen[piece], elimination); };
    solver_ = std::make_unique<SparseSolver>(layout_.comm(), matrix);
    scratch_.resize(work_.size());
  }

  void apply(const double* r, double* z) const override {
    entries(onFaces_) = 0;
    sweep(r, z, [&](const Element& element, const Trapezoid& factor) {
      std::fill(work_.begin() + factor.leading(), work_.begin() + factor.size(), 0.0);
      substitute(element, &Trapezoid::forward);
      forEachFace(element, [&](int local, int first, int size) {
        entries(&onFaces_[first], size) += entries(&work_[factor.leading() + local], size);
      });
    });
    solver_->solve(onFaces_.data());
    sweep(z, z, [&](const Element& element, const Trapezoid& factor) {
      forEachFace(element, [&](int local, int first, int size) {
        std::copy_n(&onFaces_[first], size, &work_[factor.leading() + local]);
      });
      substitute(element, &Trapezoid::backward);
    });
    rest_->apply(r, z);
  }

 private:
  /// What is needed while the elements are factored.
  struct Elimination {
    Condenser condenser;
    Congruence congruence;
    double boost;
    std::map<int, Matrix> complements{};  ///< of the originals, whole
    Matrix renumbered{};
  };

  /// On `work_`, with a factor that may be another element's.
  void substitute(const Element& element, void (Trapezoid::*step)(double*) const) const {
    renumberings_[element.number].forward(work_.data(), scratch_.data());
    (factorOf_[element.number]->*step)(work_.data());
    renumberings_[element.number].backward(work_.data(), scratch_.data());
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
    const ConstView complement(matrix.data + n * (matrix.rowStride + 1), matrix.rows - n,
                               matrix.cols - n, matrix.rowStride);
    if (elimination.congruence.isOriginal(element))
      elimination.complements[element.number] =
          Matrix(matrixAt(complement).selfadjointView<Eigen::Upper>());
    return complement;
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
  return withHeavierDiagonals([&](double boost) {
    return std::make_unique<CondensedInverse>(form, isChosen, isCoupled, sharesAllFaces, boost);
  });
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
