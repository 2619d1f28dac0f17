#include "detail/Stroma_Equation.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Tables.hpp"

namespace Stroma::detail {
namespace {

/// ∂ν/∂ξ and ∂ν/∂η, from the polynomial through ν on the cell. So ν may be any callable.
PerAxis<Matrix> slopesOf(const Input& diffusion, const Patchwork& patchwork, const Cell& cell,
                         const std::vector<double>& xi, const std::vector<double>& eta) {
  const Quadrature& x = gaussRule(cell[Axis::X].modes() + 2, cell[Axis::X].modes() + 2);
  const Quadrature& y = gaussRule(cell[Axis::Y].modes() + 2, cell[Axis::Y].modes() + 2);
  std::vector<double> values = diffusion.sample(CellMap(patchwork, cell, x.nodes, y.nodes).sites());
  entries(values) -= static_cast<double>(values[0]);
  const Matrix modes = transformed(x.projection, {values.data(), x.size(), y.size()}, y.projection);
  const ModeTables alongX(x.size(), xi);
  const ModeTables alongY(y.size(), eta);
  return {{transformed(alongX[1], view(modes), alongY[0]),
           transformed(alongX[0], view(modes), alongY[1])}};
}

}  // namespace

Equation::Equation(const Material& material, const Patchwork& patchwork, const Cell& cell,
                   const ChainRule& chain, const std::vector<double>& xi,
                   const std::vector<double>& eta)
    : diffusion(material.diffusion.sample(chain.map().sites())),
      reaction(material.reaction.sample(chain.map().sites())),
      factors(chain[Variable::Kind::Laplacian]) {
  const CellMap& map = chain.map();
  PerAxis<std::vector<double>> velocity;
  for (const Axis axis : allAxes) {
    if (material.flows())
      transport[axis] = velocity[axis] = material.velocity[axis].sample(map.sites());
  }
  const bool varies = !material.diffusion.constant() && !material.diffusionLaw;
  const PerAxis<Matrix> slopes =
      varies ? slopesOf(material.diffusion, patchwork, cell, xi, eta) : PerAxis<Matrix>{};
  for (int i = 0; i < factors.cols(); ++i) {
    auto c = factors.col(i);
    c *= material.diffusionLaw ? 0 : -diffusion[i];
    c[0] = reaction[i];
    if (varies || !velocity[Axis::X].empty()) {
      const PerAxis<Planar> gradient{{map[i].gradient(Axis::X), map[i].gradient(Axis::Y)}};
      Planar drift;
      if (varies)
        drift -= slopes[Axis::X].data()[i] * gradient[Axis::X] +
                 slopes[Axis::Y].data()[i] * gradient[Axis::Y];
      if (!velocity[Axis::X].empty()) {
        const Planar b(velocity[Axis::X][i], velocity[Axis::Y][i]);
        drift += b;
        for (const Axis axis : allAxes) transport[axis][i] = dot(b, gradient[axis]);
      }
      c[1] += dot(drift, gradient[Axis::X]);
      c[3] += dot(drift, gradient[Axis::Y]);
    }
  }
}

}  // namespace Stroma::detail
