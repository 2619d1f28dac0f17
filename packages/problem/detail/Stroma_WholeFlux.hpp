#pragma once

#include <array>
#include <optional>

#include "detail/Stroma_Law.hpp"
#include "detail/Stroma_Statement.hpp"
#include "detail/Stroma_Tensor.hpp"

namespace Stroma::detail {

/// A term that is not linear in the slopes, with next to nothing added to each. H(B)/B then has its
/// limit where they are 0.
Expression withLeastSlopes(const Expression& term);

/// A flux J that has no part −ν∇u with a scalar ν free of slopes, and so is taken as a whole: that
/// of a tensor, of iron, or of an elastic solid. Its weights come from K = −∂J/∂∇u.
class WholeFlux {
 public:
  static bool isNeeded(const GivenRegion& region, const std::string& field);

  /// `typical` has a value for each field, and `size` is about the largest of this one.
  WholeFlux(const GivenRegion& region, const Statement& statement,
            const std::vector<double>& typical, double size);

  const Expression& operator[](Axis axis) const { return flux_[axis].expression(); }

  /// K at sites that have a State. Where the fields keep it from being positive definite, the
  /// typical one stands in for it. If it does not depend on them, that throws an InputError.
  std::vector<SymmetricTensor> tensorsAt(const Sites& sites) const;
  /// Whether K is positive definite at all of them.
  bool diffusesAt(const Sites& sites) const;
  /// About the typical state.
  SymmetricTensor typicalAt(const Point& point) const;
  /// The mean of that: a function of x and y, or one number if the fields have a part in it.
  Function typicalDiffusion() const;

  /// Where K vanishes or is infinite without a slope, as that of a power law does, the one that is
  /// taken as typical; or else 0.
  double typicalSlope() const { return typicalSlope_; }
  /// If K is 0: the field by whose slopes the flux is driven. Those then give the tensors.
  const std::optional<int>& driver() const { return driver_; }

 private:
  std::vector<SymmetricTensor> entriesAt(const Sites& sites) const;

  PerAxis<Law> flux_;
  std::array<Law, 3> entries_;
  std::array<Function, 3> typical_;
  SymmetricTensor inMiddle_;
  std::string parameter_;
  bool isFixed_ = true;  ///< whether K is free of the fields
  double typicalSlope_ = 0;
  std::optional<int> driver_;
};

}  // namespace Stroma::detail
