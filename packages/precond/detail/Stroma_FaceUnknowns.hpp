#pragma once

#include <map>
#include <vector>

#include "detail/Stroma_Form.hpp"

namespace Stroma::detail {

/// The unknowns λ on some faces, through which alone the elements there meet what lies beyond.
///
/// An element adds 2‖t − λ‖² for its scaled traces t. On an inner face, the least sum of the two is
/// the face's term. A wall may have unknowns too. Its term is then a piece of its own, so that the
/// element's factor has neither its coefficients nor the other sets that its nonlinear term joins.
class FaceUnknowns {
 public:
  /// The links tell where they are.
  FaceUnknowns(const Form& form, std::vector<bool> areAt);

  const Form& form() const { return form_; }
  bool areAt(const Link& link) const { return areAt_[link.number]; }
  const std::vector<bool>& links() const { return areAt_; }

  /// How many a set has on a face; perhaps none.
  int countAt(const Link& link, int set) const;

  /// For each entry of the traces of a set's members on an element's side, a row with its t.
  Matrix scaledTraces(const Element& element, const Link& link, int set) const;
  /// What the element adds on that face, as a matrix between those entries.
  Matrix gramAt(const Element& element, const Link& link, int set, const Matrix& scaled) const;

  /// The upper triangle of a wall's piece, as the form has the wall now: on the λ of one set after
  /// another, and then on their multipliers. Throws Indefinite if the wall has become too stiff for
  /// the scale of t.
  Matrix pieceOf(const Element& element, const Link& wall, bool holdsBalances) const;

 private:
  /// Takes the traces on the side to t, for each set; and t back, for all fields.
  struct Scaling {
    std::vector<Matrix> forth;
    Matrix back;
  };
  Matrix mismatchesOf(const Element& element, const Link& link, int set) const;
  Scaling scalingOf(const Element& element, const Link& wall) const;
  /// The wall's term as a matrix between the entries of t.
  Matrix termOf(const Element& element, const Link& wall, const Scaling& scaling) const;

  const Form& form_;
  std::vector<bool> areAt_;
  std::map<int, Scaling> scalings_;  ///< by the link of a wall
};

}  // namespace Stroma::detail
