#pragma once

#include <functional>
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

  /// What one thread needs while the elements are factored.
  struct Elimination {
    Elimination(const FaceUnknowns& faces, double heavier) : condenser(faces), boost(heavier) {}

    Condenser condenser;
    double boost;  ///< of the diagonals
    Workspace whole;
  };
  /// Factors the elements that others are congruent to. This comes first.
  void factorOriginals(const std::function<Elimination&()>& elimination);
  /// Factors an element, unless it has a factor already, and returns its piece.
  ConstView eliminate(const Element& element, Elimination& elimination);
  /// After all that.
  void forgetPieces() { complements_.clear(); }

  /// The two sweeps of a solve, before and after that of the sparse system. z may be r.
  void forward(const double* r, double* z, double* system) const;
  void backward(double* z, const double* system) const;

 private:
  ConstView condense(const Element& element, Elimination& elimination);
  void constrain(const Element& element, const View& whole, double boost);
  /// Null unless it is eliminated.
  const Trapezoid* factorOf(const Element& element) const;
  template <class Step>
  void substitute(const Element& element, double* x, int vectors, Step step) const;
  template <class Use>
  void forEachFace(const Element& element, Use use) const;
  template <class Step>
  void sweep(const double* from, double* to, Step step) const;
  int sizeOf(const Link& link) const { return faces_.countAt(link, set_); }
  const FieldSet& membersOf(const Element& element) const {
    return faces_.form().joint().membersOf(element, set_);
  }

  const FaceUnknowns& faces_;
  const Layout& layout_;
  int set_;
  const FieldSet& fields_;
  std::vector<int> blockOf_;  ///< of each link
  std::vector<int> firstOf_;  ///< of its unknowns
  Arena& arena_;
  Congruence congruence_;
  std::vector<std::optional<Trapezoid>> factors_;  ///< of each element that has its own
  std::vector<Matrix> complements_;  ///< what each original leaves on its faces, whole
  std::optional<Multipliers> multipliers_;
  std::size_t mostUnknowns_ = 0;           ///< of an element with its faces
  std::vector<std::size_t> firstOnFaces_;  ///< of each element, in the next
  mutable std::vector<double> onFaces_;    ///< what a forward sweep leaves
  PerThread<std::vector<double>> work_;
  PerThread<std::vector<double>> scratch_;
};

}  // namespace Stroma::detail
