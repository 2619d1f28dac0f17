#pragma once

#include <array>
#include <optional>
#include <vector>

#include "detail/Stroma_FaceUnknowns.hpp"

namespace Stroma::detail {

/// A signed permutation: one element's unknown i is signs[i] times another's unknown places[i]. If
/// it is empty, they are the same.
struct Renumbering {
  /// To the other's order and back, in place. The scratch space is as long as the permutation.
  void forward(double* x, double* scratch) const;
  void backward(double* x, double* scratch) const;

  std::vector<int> places;
  std::vector<signed char> signs;
};

/// Finds the elements whose Condenser matrices are equal but for a renumbering, so that one factor
/// serves them all. Those of a uniform mesh are, and so are the corners of a polygon with right
/// angles, or the sectors of a ring.
///
/// Two elements are taken as congruent if their terms give the same values for a few probes, under
/// one of the eight symmetries of the square. A false match could only cost CG more steps.
class Congruence {
 public:
  struct Match {
    int original;  ///< the number of an earlier element
    Renumbering renumbering;
  };

  /// For one set of fields.
  Congruence(const FaceUnknowns& faces, int set, const std::vector<const Element*>& elements);

  /// Nothing, unless an earlier element is like this one.
  const std::optional<Match>& find(const Element& element) const {
    return matches_[element.number];
  }

 private:
  struct Symmetry;
  /// What congruent elements share, whichever way they are turned.
  using Key = std::vector<double>;

  /// The values of one element's terms for the probes.
  struct Original {
    const Element* element;
    std::array<double, 3> interior;
    std::vector<Matrix> faces;
  };

  void matchWithin(const std::vector<const Element*>& family);
  const FieldSet& membersOf(const Element& element) const {
    return form_.joint().membersOf(element, set_);
  }
  Key keyOf(const Element& element) const;
  void setProbe(const Element& element, const Symmetry& symmetry, int probe);
  double interiorValue(const Element& element, const Symmetry& symmetry, int probe);
  Matrix faceValues(const Element& element, const Link& link);
  std::optional<Renumbering> match(const Element& element, const Symmetry& symmetry,
                                   const Original& original);

  const Form& form_;
  const FaceUnknowns& faces_;
  int set_;
  std::vector<std::optional<Match>> matches_;
  std::vector<double> probe_;  ///< of all elements, though each sets only its own part
};

}  // namespace Stroma::detail
