// Skeleton, Cluster and Element Exact: elements eliminated exactly, with more or fewer faces
// coupled.

#include <Teuchos_CommHelpers.hpp>
#include <algorithm>
#include <deque>
#include <limits>
#include <map>
#include <optional>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Condensation.hpp"
#include "detail/Stroma_Inverse.hpp"
#include "detail/Stroma_SparseSolver.hpp"

namespace Stroma::detail {
namespace {

/// The unknowns on the coupled faces.
struct FaceUnknowns {
  FaceUnknowns(const Layout& layout, const std::vector<bool>& isCoupled)
      : firstOf(isCoupled.size()) {
    // A face is numbered by the rank of its first element.
    std::vector<double> own(isCoupled.size());
    long long count = 0;
    for (const Link& link : layout.links()) {
      if (isCoupled[link.number] && link.isFirst)
        own[link.number] = static_cast<double>(std::exchange(count, count + 2 * link.modes));
    }
    long long end = 0;
    Teuchos::scan(*layout.comm(), Teuchos::REDUCE_SUM, 1, &count, &end);
    if (maxOverRanks(layout.comm(), static_cast<double>(end)) > std::numeric_limits<int>::max())
      throw InputError("Mesh", "it has too many faces for Skeleton.");
    entries(own) += static_cast<double>(end - count);
    const std::vector<double> across = swapAcross(layout, own);
    for (const Link& link : layout.links()) {
      if (!isCoupled[link.number]) continue;
      if (link.partner != none && link.partner < link.number) {
        firstOf[link.number] = firstOf[link.partner];
        continue;
      }
      const auto first = static_cast<int>((link.isFirst ? own : across)[link.number]);
      firstOf[link.number] = static_cast<int>(global.size());
      for (int i = 0; i < 2 * link.modes; ++i) global.push_back(first + i);
      if (link.isFirst) starts.push_back(first);
    }
    starts = gatherOnRoot(layout.comm(), starts);
  }

  std::vector<int> firstOf;  ///< for each link, among this rank's
  std::vector<int> global;
  std::vector<int> starts;  ///< of all faces, on rank 0
};

/// Equal for two elements whose matrices are equal; nothing for one that is like no other.
std::optional<std::vector<std::uintptr_t>> shapeOf(const Form& form, const Element& element,
                                                   const std::vector<bool>& isCoupled) {
  const InteriorTerm& term = form.terms()[element];
  if (!term.isSeparable() || !term.reaction.empty() || term.pin > 0) return std::nullopt;
  const auto address = [](const void* pointer) {
    return reinterpret_cast<std::uintptr_t>(pointer);
  };
  std::vector<std::uintptr_t> key{address(term.lines[Axis::X]), address(term.lines[Axis::Y])};
  for (const Link& link : form.layout().linksOf(element)) {
    const EdgeTerm& edge = form.terms()[link];
    const int role =
        4 * static_cast<int>(link.side) + (isCoupled[link.number] ? 2 : 0) + (link.isFirst ? 1 : 0);
    key.insert(key.end(),
               {static_cast<std::uintptr_t>(role), address(edge.bank), address(edge.valueGram),
                address(edge.fluxGram), address(edge.robinProduct)});
  }
  return key;
}

class CondensedInverse : public Inverse {
 public:
  /// The elements that are not chosen get the Element preconditioner.
  CondensedInverse(const Form& form, const std::vector<bool>& isChosen, std::vector<bool> isCoupled,
                   double boost)
      : layout_(form.layout()),
        isCoupled_(std::move(isCoupled)),
        faces_(layout_, isCoupled_),
        factorOf_(isChosen.size()),
        onFaces_(faces_.global.size()) {
    std::vector<bool> isLeft = isChosen;
    isLeft.flip();
    rest_ = makeElementInverse(form, isLeft);

    SparseEntries entries;
    bool isDefinite = true;
    collectively(layout_.comm(), [&] {
      try {
        condense(form, isChosen, boost, entries);
      } catch (const Indefinite&) {
        isDefinite = false;
      }
    });
    if (maxOverRanks(layout_.comm(), isDefinite ? 0 : 1) > 0)
      throw Indefinite("an element's block");
    solver_ = std::make_unique<SparseSolver>(layout_.comm(), std::move(entries), faces_.global,
                                             faces_.starts);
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
  /// Calls `use` with a face's place among the element's, its place among the rank's, and its size.
  template <class Use>
  void forEachFace(const Element& element, Use use) const {
    int local = 0;
    for (const Link& link : layout_.linksOf(element)) {
      if (isCoupled_[link.number])
        use(std::exchange(local, local + 2 * link.modes), faces_.firstOf[link.number],
            2 * link.modes);
    }
  }

  /// Passes each chosen element's coefficients through `work_`.
  template <class Step>
  void sweep(const double* from, double* to, Step step) const {
    for (const Element& element : layout_.elements()) {
      if (factorOf_[element.number] == nullptr) continue;
      std::copy_n(from + element.offset, element.size(), work_.begin());
      step(element, *factorOf_[element.number]);
      std::copy_n(work_.begin(), element.size(), to + element.offset);
    }
  }

  void condense(const Form& form, const std::vector<bool>& isChosen, double boost,
                SparseEntries& entries) {
    Condenser condenser(form, isCoupled_);
    std::map<std::vector<std::uintptr_t>, std::pair<const Trapezoid*, Matrix>> known;
    reserve(isChosen, entries);
    for (const Element& element : layout_.elements()) {
      if (!isChosen[element.number]) continue;
      const auto shape = shapeOf(form, element, isCoupled_);
      if (const auto found = shape ? known.find(*shape) : known.end(); found != known.end()) {
        factorOf_[element.number] = found->second.first;
        addComplement(element, view(found->second.second), entries);
        continue;
      }
      const View matrix = condenser.matrixOf(element);
      const int n = element.size();
      matrixAt(matrix).diagonal() *= 1 + boost;
      if (!eliminate(matrix, n)) throw Indefinite("an element's block");
      factorOf_[element.number] = &factors_.emplace_back(matrix, n);
      work_.resize(std::max<std::size_t>(work_.size(), matrix.cols));
      const ConstView complement(matrix.data + n * (matrix.rowStride + 1), matrix.rows - n,
                                 matrix.cols - n, matrix.rowStride);
      addComplement(element, complement, entries);
      if (shape) known[*shape] = {factorOf_[element.number], matrixAt(complement)};
    }
  }

  void reserve(const std::vector<bool>& isChosen, SparseEntries& entries) const {
    std::size_t count = 0;
    for (const Element& element : layout_.elements()) {
      std::size_t size = 0;
      if (isChosen[element.number])
        forEachFace(element, [&](int /*local*/, int /*first*/, int more) { size += more; });
      count += size * (size + 1) / 2;
    }
    entries.rows.reserve(count);
    entries.columns.reserve(count);
    entries.values.reserve(count);
  }

  void addComplement(const Element& element, const ConstView& complement,
                     SparseEntries& entries) const {
    std::vector<int> unknowns;
    forEachFace(element, [&](int /*local*/, int first, int size) {
      unknowns.insert(unknowns.end(), &faces_.global[first], &faces_.global[first] + size);
    });
    const auto links = layout_.linksOf(element);
    const bool meetsItself = std::any_of(
        links.begin(), links.end(), [&](const Link& link) { return link.other == element.cell; });
    for (int i = 0; i < complement.rows; ++i) {
      const double* const row = complement.data + i * complement.rowStride;
      entries.rows.insert(entries.rows.end(), complement.cols - i, unknowns[i]);
      entries.columns.insert(entries.columns.end(), unknowns.begin() + i, unknowns.end());
      entries.values.insert(entries.values.end(), row + i, row + complement.cols);
      // Across a periodic side, both triangles may land on the diagonal.
      for (int j = i + 1; meetsItself && j < complement.cols; ++j) {
        if (unknowns[j] == unknowns[i]) entries.add(unknowns[i], unknowns[i], row[j]);
      }
    }
  }

  const Layout& layout_;
  std::vector<bool> isCoupled_;
  FaceUnknowns faces_;
  std::deque<Trapezoid> factors_;
  std::vector<const Trapezoid*> factorOf_;
  std::unique_ptr<Inverse> rest_;
  std::unique_ptr<SparseSolver> solver_;
  mutable std::vector<double> onFaces_;
  mutable std::vector<double> work_;
};

std::unique_ptr<Inverse> condensed(const Form& form, const std::vector<bool>& isChosen,
                                   bool couples) {
  const Layout& layout = form.layout();
  std::vector<double> own;
  for (const Element& element : layout.elements())
    own.resize(element.endLink, isChosen[element.number] ? 1 : 0);
  const std::vector<double> across = swapAcross(layout, own);
  std::vector<bool> isCoupled;
  for (const Link& link : layout.links())
    isCoupled.push_back(couples && !link.isWall() && own[link.number] * across[link.number] == 1);
  return withHeavierDiagonals([&](double boost) {
    return std::make_unique<CondensedInverse>(form, isChosen, isCoupled, boost);
  });
}

}  // namespace

bool isCrowded(const ElementScales& scales) {
  const double layer = std::sqrt(scales.diffusion / scales.reaction);
  const bool flows = scales.transport[Axis::X] + scales.transport[Axis::Y] > scales.reaction;
  return flows || (std::min(scales.halfWidth[Axis::X], scales.halfWidth[Axis::Y]) < 2 * layer &&
                   scales.size() < 30 * layer);
}

std::unique_ptr<Inverse> makeExactElementInverse(const Form& form) {
  return condensed(form, std::vector(form.layout().elements().size(), true), false);
}

std::unique_ptr<Inverse> makeSkeletonInverse(const Form& form) {
  return condensed(form, std::vector(form.layout().elements().size(), true), true);
}

std::unique_ptr<Inverse> makeClusterInverse(const Form& form) {
  std::vector<bool> isChosen;
  for (const Element& element : form.layout().elements())
    isChosen.push_back(isCrowded(form.terms()[element].scales));
  return condensed(form, isChosen, true);
}

}  // namespace Stroma::detail
