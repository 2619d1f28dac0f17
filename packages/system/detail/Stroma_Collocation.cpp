#include "detail/Stroma_Collocation.hpp"

#include <cmath>

namespace Stroma::detail {

namespace {

/// The ∂ₖu of one polynomial at the points of two tables, each made when it is first needed.
class ReferenceDerivatives {
 public:
  ReferenceDerivatives(const ConstView& u, const PerAxis<const ModeTables*>& tables)
      : u_(u), tables_(tables) {}

  /// Σ cₖ·∂ₖu
  std::vector<double> combined(const Matrix& factors) {
    std::vector<double> sum(factors.cols());
    for (int k = 0; k < 6; ++k) {
      if (factors.row(k).isZero(0)) continue;
      if (values_[k].size() == 0)
        values_[k] = transformed((*tables_[Axis::X])[derivativeOrders[k][0]], u_,
                                 (*tables_[Axis::Y])[derivativeOrders[k][1]]);
      entries(sum) +=
          entries(&factors(k, 0), factors.cols()) * entries(values_[k].data(), factors.cols());
    }
    return sum;
  }

 private:
  ConstView u_;
  PerAxis<const ModeTables*> tables_;
  std::array<Matrix, 6> values_;
};

}  // namespace

Collocation::Collocation(const Coefficients& coefficients, const Material& material,
                         const ChainRule& chain, const PerAxis<const ModeTables*>& tables,
                         Step step)
    : chain_(&chain), tables_(tables), step_(std::move(step)) {
  fields_[material.kinetics.own] = coefficients.fieldOf(material.kinetics.own);
  for (const Law* law : material.laws()) {
    for (const Variable& variable : law->variables())
      fields_[variable] = coefficients.fieldOf(variable);
  }
}

Matrix Collocation::factorsOf(const Variable& variable, const std::vector<double>& times) const {
  return (variable.kind == Variable::Kind::Rate ? step_.shift : 1) * (*chain_)[variable.kind] *
         entries(times).matrix().asDiagonal();
}

State Collocation::stateOf(const Space& space, const Element& element, const double* x) const {
  State state;
  std::map<int, ReferenceDerivatives> derivatives;
  for (const auto& [variable, field] : fields_) {
    const Matrix& factors = (*chain_)[variable.kind];
    std::vector<double>& values = state[variable] =
        x == nullptr ? std::vector<double>(factors.cols())
                     : derivatives.try_emplace(field, space.in(x, element, field), tables_)
                           .first->second.combined(factors);
    if (variable.kind != Variable::Kind::Rate) continue;
    entries(values) *= step_.shift;
    if (step_.past)
      entries(values) -=
          entries(applied(factors, space.in(step_.past->data(), element, field), tables_));
  }
  return state;
}

std::vector<double> applied(const Matrix& factors, const ConstView& u,
                            const PerAxis<const ModeTables*>& tables) {
  return ReferenceDerivatives(u, tables).combined(factors);
}

std::vector<double> usableDiffusion(const Material& material, const Sites& sites) {
  std::vector<double> nu = material.diffusionLaw.at(sites);
  for (std::size_t i = 0; i < nu.size(); ++i) {
    if (!(nu[i] > 0 && std::isfinite(nu[i]))) nu[i] = material.diffusion.at(sites[i]);
  }
  return nu;
}

}  // namespace Stroma::detail
