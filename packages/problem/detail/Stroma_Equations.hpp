#pragma once

#include <functional>

#include "detail/Stroma_Coupling.hpp"
#include "detail/Stroma_Jumps.hpp"
#include "detail/Stroma_Loads.hpp"
#include "detail/Stroma_Matrix.hpp"

namespace Stroma::detail {

/// The equations of all fields of a valid Problem, at one time.
class Equations {
 public:
  /// Of a steady problem.
  explicit Equations(const Problem& problem);
  /// The statements are at one time, if there is time.
  Equations(const std::vector<Statement>& statements, bool isInTime);

  /// The same of other statements, with these typical values and sizes.
  Equations restated(const std::vector<Statement>& statements) const;

  /// The same for other values of the unknowns; and with those as plain numbers.
  Equations with(const std::vector<double>& values) const;
  Equations frozen() const;
  /// The same of a steady problem that differs only in its numbers and its unknowns.
  Equations with(const Problem& problem) const;
  /// The unknowns that are solved for, and the values that the terms have for them. An array of all
  /// fields has those at its end.
  int unknowns() const { return restate ? static_cast<int>(fields_[0].given->unknowns.size()) : 0; }
  std::vector<double> valuesOfUnknowns() const;
  /// With all fields that meet solved for at once.
  Equations joined() const;

  /// The number of vx, if there is a flow. Those of vy and p follow it.
  std::optional<int> flow() const {
    return fields_.back().isPressure() ? std::optional(size() - 3) : std::nullopt;
  }
  /// The components of a flow share one size, and its pressure is at least what shear makes of
  /// that.
  std::vector<double> sharingSizes(std::vector<double> sizes) const;

  /// Takes the conditions on the walls from later equations, unless they have another structure.
  /// Tells whether it did.
  bool takeWalls(const Equations& later);

  int size() const { return static_cast<int>(fields_.size()); }
  const Coefficients& operator[](int field) const { return fields_[field]; }
  auto begin() const { return fields_.begin(); }
  auto end() const { return fields_.end(); }
  const Patchwork& domain() const { return *fields_[0].domain; }

  const Coupling& coupling() const { return coupling_; }

  /// Whether no field is immobile or absent anywhere.
  bool movesEverywhere() const;
  /// Whether any field does, has, or is.
  bool flows() const;
  bool hasLaws() const;
  bool isNonlinear() const;
  bool isNonlinearBesidesStorage() const;
  bool isNonlinearInside() const;
  bool hasStorage() const;
  /// Whether this is one equation, in which only a reaction depends on u. A maximum principle then
  /// holds.
  bool isScalar() const { return size() == 1 && fields_[0].isLocal() && !restate; }
  bool isInTime() const { return isInTime_; }
  /// Whether the terms of a boundary are made anew for each step, while the others last.
  bool renews(int boundary) const;

  /// The Data are for the first field.
  std::vector<Loads> loads(const Data& data = {}) const;

  /// For each field: the middle of the range of its guess or its Dirichlet data, or 0.
  const std::vector<double>& typical() const { return typical_; }
  /// And a guess at its largest value, in its own unit.
  const std::vector<double>& sizes() const { return sizes_; }
  /// A number below 1 that no other field has. It follows from the names, not from their order.
  double genericShare(int field) const;
  /// Values at which no likely term vanishes, and no two fields are equal.
  std::vector<double> genericValues() const;

  /// However coarse the mesh, data are sampled at this many points across the domain.
  int fewestSamples = 41;
  /// Sources are sampled more closely in the elements that these cross. Only steps in time have
  /// them, as what a step takes in wrongly stays in the body.
  Jumps jumpsOfSources;
  Motion motion;
  /// Whether Newton's method starts from the root of each field's reaction, as it does for a scalar
  /// equation.
  bool startsAtRoots = false;
  /// Whether a nearly singular operator gets a term that holds the level of u; see ConstantMode.
  bool pinsLevel = false;
  /// Whether jumps across faces weigh more, and each element balances; see EdgeScales and Balances.
  /// Only Skeleton and Cluster can solve for that.
  bool isConservative = false;
  /// If there are unknowns: the statements for any values of them, and whether those are more than
  /// data.
  std::function<std::vector<Statement>(const std::vector<double>&)> restate;
  bool unknownsMoveOperator = false;

 private:
  void takeUnknowns(const Problem& problem);

  std::vector<Coefficients> fields_;
  Coupling coupling_;
  std::vector<double> typical_;
  std::vector<double> sizes_;
  bool isInTime_;
  bool takesTurns_;
};

Names namesOfUnknowns(const Problem& problem);

}  // namespace Stroma::detail
