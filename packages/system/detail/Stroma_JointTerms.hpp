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
/// in.
///
/// Traces and mismatches on a face hold those of one field after another.
class JointTerms {
 public:
  /// Collective.
  JointTerms(const Equations& equations, const Space& space, Functional functional,
             const Linearisation& state);

  int fields() const { return fields_; }
  const TermTable& operator[](int field) const { return tables_[field]; }

  /// For several fields: a row for each direction, which combines and weighs their Bu − d.
  const Matrix& mixing(const Element& element) const { return mixings_[element.number]; }
  /// Null if the face has none.
  const FaceLaw* lawAt(const Link& link) const {
    return laws_.empty() ? nullptr : laws_[link.number].get();
  }
  /// Whether an element's block is only what the terms of one field tell.
  bool isPlain(const Element& element) const;

  /// As those of EdgeTerm, for all fields.
  void mismatch(const Link& link, const double* own, const double* across, double* result) const;
  void weigh(const Link& link, const double* mismatch, double* result) const;
  Matrix mismatches(const Link& link, int sideModes) const;
  /// R with G = RᵀR, if G joins the fields or takes in a wall's law. Otherwise it is null.
  const Matrix* rootAt(const Link& link) const {
    return roots_.empty() || roots_[link.number].size() == 0 ? nullptr : &roots_[link.number];
  }

  /// Takes the mismatches to the part of each field's flux that is blamed for them. The face's term
  /// accepts the rest of the flux. So a Neumann wall has what it is given, a Dirichlet wall keeps
  /// the trace, and a Robin wall lies between, as in the least norm that defines its term.
  Matrix blameAt(const Link& link) const;

 private:
  void weighElements();
  void weighFaces(const std::vector<double>& sizes, const Equations& equations);
  void weighWall(const Link& link, const Matrix& inverseRoot, const std::vector<double>& sizes);

  const Layout& layout_;
  int fields_;
  std::deque<TermTable> tables_;
  std::vector<Matrix> mixings_;
  std::vector<std::unique_ptr<const FaceLaw>> laws_;
  std::vector<Matrix> roots_;
  std::vector<Matrix> blames_;  ///< at the walls that have a root
};

}  // namespace Stroma::detail
