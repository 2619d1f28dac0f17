#pragma once

#include <vector>

#include "detail/Stroma_Form.hpp"

namespace Stroma::detail {

/// The conservation law of each field on each element,
///
///     ∫(c·∂u/∂t + b·∇u + a·u + g − f) = ∮F.
///
/// F is the influx that the face's term accepts; see JointTerms::blameAt. It is one number for both
/// sides of a face, so the balances of any set of elements add up to that of the set. What a flow
/// carries across a face is shared in the same way: in the tail of a layer the two fluxes cancel.
///
/// What is left of a balance is its leak, and C is the derivative of the leaks by the coefficients.
/// Leaks and their multipliers hold the fields of one element after another. Calls that take an
/// array are collective.
class Balances {
 public:
  /// Collective.
  explicit Balances(const Form& form);
  /// After the form's.
  void renewWalls();

  /// The two sides of the law.
  struct Account {
    std::vector<double> sinks;     ///< of each element and field
    std::vector<double> influxes;  ///< of each link and field, with what a flow carries
  };
  /// The loads may be null, unless the nonlinear terms are exact.
  Account account(const double* x, const ProjectedLoads* loads, Laws laws) const;
  std::vector<double> leaks(const double* x, const ProjectedLoads* loads, Laws laws) const;

  /// r += α·Cᵀλ.
  void addTransposed(double alpha, const std::vector<double>& multipliers, double* r) const;

  /// Takes an element's leaks to its constraints, which lie along the directions of JointTerms. A
  /// constant mode's balance is left to the Deflation, so the row of its pinned element is zero. So
  /// is that of an absent field.
  const Matrix& mixing(const Element& element) const { return mixings_[element.number]; }
  /// For a set of fields: the rows that take its members' coefficients on an element to its own
  /// constraints, and then to those beyond each of its inner faces. The walls whose links are
  /// marked are left out.
  Matrix constraintsOn(const Element& element, int number, const std::vector<bool>& isMarked) const;
  /// For all fields: the rows that take the traces on an element's side to what that wall adds to
  /// its constraints.
  Matrix constraintsAt(const Element& element, const Link& wall) const;

 private:
  /// An element has a block of rows, one for each field, for each of these and then for each link.
  enum Block { PlainSinks, SinksOfLaws, FirstLink };

  double* scratch() const { return scratch_.own(form_.terms(0).scratchSize()).data(); }
  View blockOf(const Element& element, int block) const;
  View blockOf(const Element& element, const Link& link) const {
    return blockOf(element, FirstLink + link.number - element.firstLink);
  }
  std::vector<Matrix> commonOutflows() const;
  void addSinks(const Element& element);
  void addInnerFace(const Element& element, const Link& link, const Matrix& outflows);
  /// Takes the mismatches to what is blamed for them in each influx.
  Matrix blamedAt(const Link& link) const;
  /// Adds the influxes of the fields that have a condition, and returns them as `lift` does.
  Matrix addConditions(const Element& element, const Link& link, Matrix blamed);
  void addWall(const Element& element, const Link& link);
  void addBorder(const Element& element, const Link& link, const Matrix& blamed, Matrix across);
  Matrix lift(const Element& element, const Link& link, const Matrix& onFace, Matrix onSide,
              const View& rows) const;
  /// The fields that the terms of one have in them on a face.
  const FieldSet& partnersAt(const Link& link, int field) const;
  void findMixings();

  double sinkOfLaws(const Element& element, int field, const double* x) const;
  double supply(const Element& element, int field, const ProjectedLoads* loads, Laws laws) const;
  /// For each link, the numbers of each field on the other side; zeros at a wall.
  std::vector<double> across(const std::vector<double>& ofLinks) const;

  const Form& form_;
  const Layout& layout_;
  int fields_;
  mutable Halo halo_;
  mutable std::vector<Matrix> rows_;
  /// Takes the traces on an inner face, or the data of a wall, to their part in each influx.
  std::vector<Matrix> onFaces_;
  std::vector<Matrix> onSides_;  ///< takes the traces on the side of a wall to its influxes
  std::vector<Matrix> mixings_;
  std::vector<Matrix> mixingsAcross_;
  PerThread<std::vector<double>> scratch_;
};

}  // namespace Stroma::detail
