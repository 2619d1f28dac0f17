#pragma once

#include <deque>
#include <map>
#include <optional>
#include <vector>

#include "detail/Stroma_Condensation.hpp"
#include "detail/Stroma_Congruence.hpp"
#include "detail/Stroma_Multipliers.hpp"

namespace Stroma::detail {

/// One set of fields, eliminated on some elements in favour of the unknowns on their faces and of
/// the multipliers.
class ElementFactors {
 public:
  /// Adds its blocks to the matrix, and a piece for each element. With `sharesAllFaces`, all blocks
  /// on inner faces get a key. The factors will live in the arena. Collective.
  ElementFactors(const FaceUnknowns& faces, int set, const std::vector<const Element*>& elements,
                 bool sharesAllFaces, bool holdsBalances, Arena& arena, BlockMatrix& matrix);

  int blockOf(const Link& link) const { return blockOf_[link.number]; }
  /// Null unless it holds the balances.
  Multipliers* multipliers() { return multipliers_ ? &*multipliers_ : nullptr; }
  const Multipliers* multipliers() const { return multipliers_ ? &*multipliers_ : nullptr; }

  /// What is needed while the elements of all sets are factored.
  struct Elimination {
    Elimination(const FaceUnknowns& faces, const std::vector<const Element*>& elements,
                double heavier);

    Condenser condenser;
    std::deque<Congruence> congruences;              ///< of each set
    double boost;                                    ///< of the diagonals
    std::map<const Trapezoid*, Matrix> complements;  ///< of the originals, whole
    Matrix renumbered;
    Workspace constrained;
  };
  /// Factors an element, and returns its piece.
  ConstView eliminate(const Element& element, Elimination& elimination);

  /// The two sweeps of a solve, before and after that of the sparse system. z may be r.
  void forward(const double* r, double* z, double* system) const;
  void backward(double* z, const double* system) const;

 private:
  ConstView condense(const Element& element, Elimination& elimination);
  ConstView constrain(const Element& element, const ConstView& onFaces, Elimination& elimination);
  template <class Step>
  void substitute(const Element& element, double* x, int vectors, Step step) const;
  template <class Use>
  void forEachFace(const Element& element, Use use) const;
  template <class Step>
  void sweep(const double* from, double* to, Step step) const;
  int sizeOf(const Link& link) const { return 2 * static_cast<int>(fields_.size()) * link.modes; }

  const FaceUnknowns& faces_;
  const Layout& layout_;
  int set_;
  const FieldSet& fields_;
  std::vector<int> blockOf_;  ///< of each link
  std::vector<int> firstOf_;  ///< of its unknowns
  Arena& arena_;
  std::deque<Trapezoid> factors_;
  std::vector<const Trapezoid*> factorOf_;
  std::vector<Renumbering> renumberings_;
  std::optional<Multipliers> multipliers_;
  mutable std::vector<double> work_;
  mutable std::vector<double> scratch_;
};

}  // namespace Stroma::detail
