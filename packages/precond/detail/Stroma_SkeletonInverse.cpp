// Skeleton, Cluster and Element Exact: elements eliminated exactly, with more or fewer faces
// coupled.

#include <algorithm>
#include <deque>
#include <map>
#include <optional>
#include <set>

#include "detail/Stroma_Condensation.hpp"
#include "detail/Stroma_Halo.hpp"
#include "detail/Stroma_Inverse.hpp"
#include "detail/sparse/Stroma_SparseSolver.hpp"

namespace Stroma::detail {
namespace {

/// An element is crowded if its half-widths are below so many widths of the layer: the smaller, and
/// the larger.
constexpr double crowdedAcross = 2;
constexpr double crowdedAlong = 30;

/// Whether fast diagonalisation suits an element.
bool isLikeRectangle(const Form& form, const Element& element) {
  return !form.terms()[element].isCollocated && form.joint().isPlain(element);
}

/// Equal for two elements whose matrices are equal; nothing for one that is like no other.
std::optional<std::vector<std::uintptr_t>> shapeOf(const Form& form, const Element& element,
                                                   const std::vector<bool>& isCoupled) {
  const InteriorTerm& term = form.terms()[element];
  if (!term.isSeparable() || !term.reaction.empty() || term.pin > 0 ||
      !form.joint().isPlain(element))
    return std::nullopt;
  const auto address = [](const void* pointer) {
    return reinterpret_cast<std::uintptr_t>(pointer);
  };
  std::vector<std::uintptr_t> key{address(term.lines[Axis::X]), address(term.lines[Axis::Y])};
  for (const Link& link : form.layout().linksOf(element)) {
    const EdgeTerm& edge = form.terms()[link];
    const int role =
        4 * static_cast<int>(link.side) + (isCoupled[link.number] ? 2 : 0) + (link.isFirst ? 1 : 0);
    key.insert(key.end(),
               {static_cast<std::uintptr_t>(role), address(edge.traceMap), address(edge.valueGram),
                address(edge.fluxGram), address(edge.robinProduct)});
  }
  return key;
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
        factorOf_(isChosen.size()) {
    std::vector<bool> isLeft = isChosen;
    isLeft.flip();
    rest_ = diagonalise(form, isLeft);

    std::vector<const Element*> chosen;
    for (const Element& element : layout_.elements()) {
      if (isChosen[element.number]) chosen.push_back(&element);
    }
    BlockMatrix matrix = faceSystem(chosen, sharesAllFaces);
    onFaces_.resize(matrix.starts.back());

    Condenser condenser(form, isCoupled_);
    Known known;
    matrix.matrixOf = [&](int piece) {
      return condense(form, *chosen[piece], boost, condenser, known);
    };
    solver_ = std::make_unique<SparseSolver>(layout_.comm(), matrix);
  }

  void apply(const double* r, double* z) const override {
    entries(onFaces_) = 0;
    sweep(r, z, [&](const Element& element, const Trapezoid& factor) {
      std::fill(work_.begin() + factor.leading(), work_.begin() + factor.size(), 0.0);
      factor.forward(work_.data());
      forEachFace(element, [&](int local, int first, int size) {
        entries(&onFaces_[first], size) += entries(&work_[factor.leading() + local], size);
      });
    });
    solver_->solve(onFaces_.data());
    sweep(z, z, [&](const Element& element, const Trapezoid& factor) {
      forEachFace(element, [&](int local, int first, int size) {
        std::copy_n(&onFaces_[first], size, &work_[factor.leading() + local]);
      });
      factor.backward(work_.data());
    });
    rest_->apply(r, z);
  }

 private:
  using Known = std::map<std::vector<std::uintptr_t>, std::pair<const Trapezoid*, Matrix>>;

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
  ConstView condense(const Form& form, const Element& element, double boost, Condenser& condenser,
                     Known& known) {
    const auto shape = shapeOf(form, element, isCoupled_);
    if (const auto found = shape ? known.find(*shape) : known.end(); found != known.end()) {
      factorOf_[element.number] = found->second.first;
      return view(found->second.second);
    }
    const View matrix = condenser.matrixOf(element);
    const int n = fields_ * element.size();
    matrixAt(matrix).diagonal() *= 1 + boost;
    if (!eliminate(matrix, n)) throw Indefinite("an element's block");
    factorOf_[element.number] = &factors_.emplace_back(matrix, n, arena_);
    work_.resize(std::max<std::size_t>(work_.size(), matrix.cols));
    const ConstView complement(matrix.data + n * (matrix.rowStride + 1), matrix.rows - n,
                               matrix.cols - n, matrix.rowStride);
    if (shape) known[*shape] = {factorOf_[element.number], matrixAt(complement)};
    return complement;
  }

  const Layout& layout_;
  int fields_;
  std::vector<bool> isCoupled_;
  std::vector<int> firstOf_;  ///< of each link's unknowns
  Arena arena_;
  std::deque<Trapezoid> factors_;
  std::vector<const Trapezoid*> factorOf_;
  std::unique_ptr<Inverse> rest_;
  std::unique_ptr<SparseSolver> solver_;
  mutable std::vector<double> onFaces_;
  mutable std::vector<double> work_;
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
    isChosen.push_back(!isLikeRectangle(form, element) || isCrowded(form.terms()[element].scales));
  return condensed(form, isChosen, true);
}

}  // namespace Stroma::detail
