// Skeleton, Cluster and Element Exact: elements eliminated exactly, with more or fewer faces
// coupled.

#include <algorithm>
#include <cmath>
#include <deque>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_ElementFactors.hpp"
#include "detail/Stroma_Halo.hpp"
#include "detail/Stroma_Inverse.hpp"
#include "detail/Stroma_SparseSolver.hpp"

namespace Stroma::detail {
namespace {

/// An element is crowded if its half-widths are below so many widths of the layer: the smaller, and
/// the larger.
constexpr double crowdedAcross = 2;
constexpr double crowdedAlong = 30;

/// Walls that are renewed make one dense block. That pays while the cube of its size is below so
/// many times the entries of the elements' factors, which is about the work of all the rest.
constexpr double workOfEntry = 1000;

/// Whether fast diagonalisation suits an element.
bool isLikeRectangle(const Form& form, const Element& element) {
  return !form.terms(0)[element].isCollocated && !form.space().geometry().isThinned(element) &&
         form.joint().isPlain(element);
}

/// Which elements are condensed, and which of their faces have unknowns.
struct Choice {
  std::vector<bool> elements;
  std::vector<bool> links;
  bool renewsWalls;
  bool sharesAllFaces;
};

bool isRenewed(const Form& form, const Link& link) {
  return link.isWall() && form.equations().renews(link.boundary);
}

class CondensedInverse : public Inverse {
 public:
  /// The elements that are not chosen get the Element preconditioner.
  CondensedInverse(const Form& form, const Choice& choice, bool holdsBalances, double boost)
      : form_(form), faces_(form, choice.links), renewsWalls_(choice.renewsWalls) {
    std::vector<bool> isLeft = choice.elements;
    isLeft.flip();
    rest_ = diagonalise(form, isLeft);

    std::vector<const Element*> chosen;
    for (const Element& element : form.layout().elements()) {
      if (choice.elements[element.number]) chosen.push_back(&element);
    }
    BlockMatrix matrix;
    for (int set = 0; set < static_cast<int>(form.coupling().sets().size()); ++set)
      sets_.emplace_back(faces_, set, chosen, choice.sharesAllFaces, holdsBalances, arena_, matrix);
    const std::size_t condensed = matrix.pieces.size();
    const std::vector<Matrix> ofRest =
        holdsBalances ? constrainRest(isLeft, boost, matrix) : std::vector<Matrix>();
    addWalls(matrix);
    system_.resize(matrix.starts.back());

    const PerThread<ElementFactors::Elimination> eliminations;
    const auto elimination = [&]() -> ElementFactors::Elimination& {
      return eliminations.own(faces_, boost);
    };
    definitely(form.layout().comm(), [&] {
      for (ElementFactors& set : sets_) set.factorOriginals(elimination);
    });
    matrix.matrixOf = [&](std::size_t piece) {
      if (piece >= firstWall_) return wallPiece(piece);
      if (piece >= condensed) return view(ofRest[piece - condensed]);
      return sets_[piece / chosen.size()].eliminate(*chosen[piece % chosen.size()], elimination());
    };
    solver_ = std::make_unique<SparseSolver>(form.layout().comm(), matrix);
    for (ElementFactors& set : sets_) set.forgetPieces();
  }

  bool holdsBalances() const override { return sets_[0].multipliers() != nullptr; }

  bool renewsWalls() const override { return renewsWalls_; }
  void renewWalls() override {
    solver_->renew([&](std::size_t piece) { return wallPiece(piece); });
  }

  void apply(const double* r, double* z) const override { applyBalanced(r, z, nullptr); }

  void applyBalanced(const double* r, double* z, double* leaks) const override {
    entries(system_) = 0;
    for (const ElementFactors& set : sets_) set.forward(r, z, system_.data());
    rest_->apply(r, z);
    for (const ElementFactors& set : sets_) {
      if (holdsBalances()) set.multipliers()->gather(z, leaks, system_.data());
    }
    solver_->solve(system_.data());
    for (const ElementFactors& set : sets_) {
      if (holdsBalances()) set.multipliers()->scatter(system_.data(), z, leaks);
      set.backward(z, system_.data());
    }
  }

 private:
  /// Adds a piece for each face of a wall that has unknowns. Those that are renewed come last.
  void addWalls(BlockMatrix& matrix) {
    firstWall_ = matrix.pieces.size();
    for (const Element& element : form_.layout().elements()) {
      for (const Link& link : form_.layout().linksOf(element)) {
        if (link.isWall() && faces_.areAt(link)) walls_.emplace_back(&element, &link);
      }
    }
    const auto lasts = [&](const auto& wall) {
      return !renewsWalls_ || !isRenewed(form_, *wall.second);
    };
    matrix.changing =
        static_cast<int>(walls_.end() - std::stable_partition(walls_.begin(), walls_.end(), lasts));
    for (const auto& [element, link] : walls_) {
      std::vector<int>& blocks = matrix.pieces.emplace_back();
      for (const ElementFactors& set : sets_) blocks.push_back(set.blockOf(*link));
      for (const ElementFactors& set : sets_) {
        if (holdsBalances()) blocks.push_back(set.multipliers()->blocksOf(*element)[0]);
      }
    }
  }

  ConstView wallPiece(std::size_t piece) {
    const auto [element, link] = walls_[piece - firstWall_];
    return view(ofWall_.own() = faces_.pieceOf(*element, *link, holdsBalances()));
  }

  /// Adds a piece for each element that is not condensed, and returns their matrices. One sweep
  /// serves a row of each. There is only one field.
  std::vector<Matrix> constrainRest(const std::vector<bool>& isLeft, double boost,
                                    BlockMatrix& matrix) {
    Multipliers& multipliers = *sets_[0].multipliers();
    std::vector<const Element*> left;
    std::vector<Matrix> rows;
    Eigen::Index most = 0;
    for (const Element& element : form_.layout().elements()) {
      if (!isLeft[element.number]) continue;
      left.push_back(&element);
      rows.push_back(form_.balances().constraintsOn(element, 0, faces_.links()));
      most = std::max(most, rows.back().rows());
    }
    std::vector<Matrix> solved = rows;
    std::vector<double> x(left.empty() ? 0 : form_.size());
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
      matrix.pieces.push_back(multipliers.blocksOf(*left[i]));
      pieces.push_back(multipliers.eliminate(*left[i], std::move(rows[i]), std::move(solved[i])));
      pieces.back().diagonal() *= 1 + boost;
    }
    return pieces;
  }

  const Form& form_;
  FaceUnknowns faces_;
  bool renewsWalls_;
  Arena arena_;
  std::deque<ElementFactors> sets_;
  std::unique_ptr<Inverse> rest_;
  std::vector<std::pair<const Element*, const Link*>> walls_;
  std::size_t firstWall_ = 0;  ///< among the pieces
  PerThread<Matrix> ofWall_;
  std::unique_ptr<SparseSolver> solver_;
  mutable std::vector<double> system_;
};

/// Whether it pays to leave the walls that are renewed to the last.
bool paysToRenewWalls(const Form& form) {
  if (!form.equations().motion.isOnlyAtWalls()) return false;
  std::vector<double> sums(2);  // the unknowns of the walls, and the entries of the factors
  for (const Element& element : form.layout().elements()) {
    double faces = 0;
    for (const Link& link : form.layout().linksOf(element))
      (isRenewed(form, link) ? sums[0] : faces) += 2.0 * link.modes;
    for (const FieldSet& set : form.coupling().sets())
      sums[1] += std::pow(set.size(), 2) * element.size() * (element.size() / 2.0 + faces);
  }
  sumOverRanks(form.layout().comm(), sums);
  // Several sets that a wall joins have no cheaper way.
  return std::pow(sums[0], 3) * form.fields() < workOfEntry * sums[1];
}

std::unique_ptr<Inverse> condensed(const Form& form, const std::vector<bool>& isChosen,
                                   bool couples, bool renewsWalls = false,
                                   bool sharesAllFaces = false) {
  const Layout& layout = form.layout();
  std::vector<double> own;
  for (const Element& element : layout.elements())
    own.resize(element.endLink, isChosen[element.number] ? 1 : 0);
  const std::vector<double> across = swapAcross(layout, own);
  Choice choice{isChosen, {}, renewsWalls, sharesAllFaces};
  for (const Link& link : layout.links())
    choice.links.push_back(link.isWall() ? form.joint().joinsSets(link) ||
                                               (renewsWalls && isRenewed(form, link))
                                         : couples && own[link.number] * across[link.number] == 1);
  const auto factored = [&](bool holdsBalances) {
    return withHeavierDiagonals([&](double boost) {
      return std::make_unique<CondensedInverse>(form, choice, holdsBalances, boost);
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
  if (form.layout().patchwork().fans().empty() && !form.layout().patchwork().hasBorders() &&
      form.equations().isScalar())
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
  return condensed(form, std::vector(form.layout().elements().size(), true), true,
                   paysToRenewWalls(form), sharesAllFaces);
}

std::unique_ptr<Inverse> makeClusterInverse(const Form& form) {
  std::vector<bool> isChosen;
  for (const Element& element : form.layout().elements())
    isChosen.push_back(!isLikeRectangle(form, element) || isCrowded(form.terms(0)[element].scales));
  return condensed(form, isChosen, true);
}

}  // namespace Stroma::detail
