#pragma once

#include "detail/Stroma_Equation.hpp"
#include "detail/Stroma_Space.hpp"
#include "detail/Stroma_Tables.hpp"

#include <map>
#include <memory>
#include <vector>

namespace Stroma::detail {

/// In a step in time, ∂u/∂t is shift·u − past. Where a field has a storage s, that is ∂s/∂t, with
/// s in the place of u.
struct Step {
  double shift = 0;
  std::shared_ptr<const std::vector<double>>
      past{};  ///< of all fields; it may change from step to step
};

/// The variables of a material's nonlinear terms at the points of a cell's map, each as Σ cₖ·∂ₖ of
/// a field.
class Collocation {
 public:
  /// The map is on the points of the tables. Those and the chain rule must outlive this object.
  Collocation(const Coefficients& coefficients, const Material& material, const ChainRule& chain,
              const PerAxis<const ModeTables*>& tables, Step step);

  /// The factors of a variable, times a number at each point.
  Matrix factorsOf(const Variable& variable, const std::vector<double>& times) const;

  double shift() const { return step_.shift; }

  /// The number of points along an axis.
  int points(Axis axis) const { return static_cast<int>((*tables_[axis])[0].cols()); }

  /// The variables on an element. x holds all fields, or is null for 0.
  State stateOf(const Space& space, const Element& element, const double* x) const;

 private:
  const ChainRule* chain_;
  PerAxis<const ModeTables*> tables_;
  Step step_;
  std::map<Variable, int> fields_;
};

inline Sites withState(Sites sites, const State& state) {
  sites.state = &state;
  return sites;
}

/// Σ cₖ·∂ₖu at the points of two tables.
std::vector<double> applied(const Matrix& factors, const ConstView& u,
                            const PerAxis<const ModeTables*>& tables);

/// ν at sites that have a State. Where that is not positive, the typical one stands in for it.
std::vector<double> usableDiffusion(const Material& material, const Sites& sites);

}  // namespace Stroma::detail
