#include "detail/Stroma_Collocation.hpp"

#include <cmath>

namespace Stroma::detail {

Collocation::Collocation(const Coefficients& coefficients, const Material& material,
                         const Patchwork& patchwork, const CellMap& map,
                         const PerAxis<const ModeTables*>& tables, Step step)
    : tables_(tables), step_(std::move(step)) {
  using Kind = Variable::Kind;
  fields_[material.kinetics.own] = coefficients.fieldOf(material.kinetics.own);
  for (const Law* law : {&material.kinetics.law, &material.spreading}) {
    for (const Variable& variable : law->variables())
      fields_[variable] = coefficients.fieldOf(variable);
  }
  for (const auto& [variable, field] : fields_) {
    Matrix& factors = factors_[variable.kind];
    if (factors.size() > 0) continue;
    factors.setZero(6, static_cast<Eigen::Index>(map.size()));
    for (int i = 0; i < factors.cols(); ++i) {
      if (variable.kind == Kind::Value || variable.kind == Kind::Rate) {
        factors(0, i) = variable.kind == Kind::Rate ? step_.inertia : 1;
      } else if (variable.kind == Kind::Laplacian) {
        factors.col(i) = laplacianAt(patchwork, map, i);
      } else {
        const Planar way = variable.kind == Kind::SlopeX ? Planar(1, 0) : Planar(0, 1);
        factors(1, i) = dot(way, map[i].gradient(Axis::X));
        factors(3, i) = dot(way, map[i].gradient(Axis::Y));
      }
    }
  }
}

State Collocation::stateOf(const Layout& layout, const Element& element, const double* x) const {
  State state;
  for (const auto& [variable, field] : fields_) {
    const Matrix& factors = factorsOf(variable);
    state[variable] = x == nullptr
                          ? std::vector<double>(factors.cols())
                          : applied(factors, element.in(x + field * layout.localSize()), tables_);
    if (variable.kind == Variable::Kind::Rate && step_.past)
      entries(state[variable]) -= entries(applied(
          factorsOf({}), element.in(step_.past->data() + field * layout.localSize()), tables_));
  }
  return state;
}

std::vector<double> applied(const Matrix& factors, const ConstView& u,
                            const PerAxis<const ModeTables*>& tables) {
  std::vector<double> sum(factors.cols());
  for (int k = 0; k < 6; ++k) {
    if (factors.row(k).isZero(0)) continue;
    const Matrix derivative = transformed((*tables[Axis::X])[derivativeOrders[k][0]], u,
                                          (*tables[Axis::Y])[derivativeOrders[k][1]]);
    entries(sum) +=
        entries(&factors(k, 0), factors.cols()) * entries(derivative.data(), derivative.size());
  }
  return sum;
}

std::vector<double> usableDiffusion(const Material& material, const Sites& sites) {
  std::vector<double> nu = material.diffusionLaw.at(sites);
  for (std::size_t i = 0; i < nu.size(); ++i) {
    if (!(nu[i] > 0 && std::isfinite(nu[i]))) nu[i] = material.diffusion.at(sites[i]);
  }
  return nu;
}

}  // namespace Stroma::detail
