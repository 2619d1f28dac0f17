#pragma once

#include "detail/Stroma_FaceLaw.hpp"

#include <deque>
#include <memory>
#include <vector>

namespace Stroma::detail {

/// The terms of all fields, and how they are weighed together.
///
/// Each field is scaled by its size and each equation by its diffusion, so that units do not
/// matter. The weights then belong to directions in the space of the fields: singular vectors of
/// the mean reaction and transport. So a fast reaction is stiff only in the direction that it acts
/// in. Only the fields of one set of the Coupling are mixed, unless a wall's nonlinear term joins
/// the sets.
///
/// Traces and mismatches on a face hold those of one field after another.
class JointTerms {
 public:
  /// Collective.
  JointTerms(const Equations& equations, const Space& space, Functional functional,
             const Linearisation& state);

  /// Makes the terms of the boundaries that are renewed anew, as the equations and the state are
  /// now. Collective.
  void renewWalls();

  int fields() const { return fields_; }
  const Coupling& coupling() const { return equations_.coupling(); }
  const TermTable& operator[](int field) const { return tables_[field]; }

  /// For several fields: a row for each direction, which combines and weighs their Bu − d.
  const Matrix& mixing(const Element& element) const { return mixings_[element.number]; }
  /// Null if the face has none.
  const FaceLaw* lawAt(const Link& link) const {
    return laws_.empty() ? nullptr : laws_[link.number].get();
  }
  /// Whether an element's block is only what the terms of one field tell.
  bool isPlain(const Element& element) const;

  /// The fields of a set that live on an element.
  const FieldSet& membersOf(const Element& element, int set) const {
    return members_.empty() ? coupling().sets()[set] : members_[layout_.regionOf(element)][set];
  }
  /// Whether a face is a border at which some field has a condition.
  bool partsFields(const Link& link) const;
  /// Shows the nonlinear terms on borders the fields that live beyond them. Collective.
  void lookAcross(const double* x) const;

  /// Whether a face is a wall whose nonlinear term may join the sets.
  bool joinsSets(const Link& link) const;
  /// The sets whose terms on a face are apart: those of the coupling, or else one of all fields.
  const std::vector<FieldSet>& setsAt(const Link& link) const {
    return joinsSets(link) ? asOne_ : coupling().sets();
  }

  /// As those of EdgeTerm, for all fields.
  void mismatch(const Link& link, const double* own, const double* across, double* result) const;
  void weigh(const Link& link, const double* mismatch, double* result) const;
  /// For each entry of the members' traces on a side, a row with what it adds to the mismatches of
  /// a set.
  Matrix mismatches(const Link& link, int sideModes, const FieldSet& members,
                    const FieldSet& set) const;
  /// For one of setsAt: R with G = RᵀR, if G joins fields or takes in a wall's nonlinear term. R
  /// times the mismatch is the same from both sides. Otherwise it is null, and the field's own
  /// EdgeTerm holds.
  const Matrix* rootAt(const Link& link, int set) const {
    if (roots_.empty() || roots_[link.number].empty()) return nullptr;
    return roots_[link.number][set].size() > 0 ? &roots_[link.number][set] : nullptr;
  }
  /// The same for the norm of all traces of a set on a wall, whatever its condition.
  Matrix rootOfTraces(const Element& element, const Link& link, const FieldSet& set) const;

  /// Takes the mismatches to the part of each field's flux that is blamed for them. The face's term
  /// accepts the rest of the flux. So a Neumann wall has what it is given, a Dirichlet wall keeps
  /// the trace, and a Robin wall lies between, as in the least norm that defines its term.
  /// This is only for the fields that have a condition on the face.
  Matrix blameAt(const Link& link) const;
  /// The same for all, applied to one mismatch.
  void blame(const Link& link, const double* mismatch, double* result) const;

 private:
  void weighElements();
  void weighInnerFaces();
  /// Makes the nonlinear term of a face, and weighs it if it is a wall.
  void addFace(const Element& element, const Link& link);
  bool needsRoot(const Link& link, const FieldSet& set) const {
    return set.size() > 1 || (lawAt(link) != nullptr && tables_[set[0]][link].isWalled());
  }
  Matrix plainBlameAt(const Link& link) const;
  /// Those of the fields that have one on this side. Beside the inverse root of the norm of their
  /// traces, it holds α and β; see Conditions.
  Matrix conditionsAt(const Element& element, const Link& link);
  void weighConditions(const Link& link, const Matrix& all);
  void weighBorders();
  /// The members that have directions: all but a pressure.
  FieldSet directedOf(const Element& element, int set) const;
  /// R for the mismatch of p, whose flux is the velocity. A jump of v·n is a divergence on a line.
  Matrix rootOfMass(const Link& link) const;
  void pinPressure();

  const Equations& equations_;
  const Linearisation& state_;  ///< the Form's
  const Layout& layout_;
  int fields_;
  std::vector<FieldSet> asOne_;
  std::deque<TermTable> tables_;
  std::vector<Matrix> mixings_;
  std::vector<std::vector<FieldSet>>
      members_;  ///< by the region and the set, if the domain has borders
  bool seesAcross_ = false;
  mutable std::vector<Matrix> beyond_;  ///< by the link
  std::vector<std::unique_ptr<FaceLaw>> laws_;
  std::vector<std::vector<Matrix>> roots_;
  std::vector<Matrix> blames_;  ///< at the walls that have a root
};

}  // namespace Stroma::detail
