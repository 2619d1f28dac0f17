#include "detail/Stroma_Equation.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Expression.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Streams.hpp"
#include "detail/Stroma_Tables.hpp"

namespace Stroma::detail {
namespace {

/// ∇ν at the points of a map. Unless ν is a smooth formula, it is that of the polynomial through ν
/// on the cell.
std::vector<Planar> gradientOf(const Input& diffusion, const Patchwork& patchwork, const Cell& cell,
                               const CellMap& map, const std::vector<double>& xi,
                               const std::vector<double>& eta) {
  std::vector<Planar> gradient(map.size());
  if (const std::optional<Formula> nu = diffusion.function().formula();
      nu && !hasBranches(nu->expression())) {
    PerAxis<std::vector<double>> slopes;
    for (const Axis axis : allAxes) {
      slopes[axis].resize(map.size());
      evaluate(differentiate(nu->expression(), axis), map.sites(), slopes[axis].data());
    }
    for (std::size_t i = 0; i < map.size(); ++i)
      gradient[i] = {slopes[Axis::X][i], slopes[Axis::Y][i]};
    if (std::isfinite(largestMagnitude(slopes[Axis::X]) + largestMagnitude(slopes[Axis::Y])))
      return gradient;
  }
  const Quadrature& x = gaussRule(cell[Axis::X].modes() + 2, cell[Axis::X].modes() + 2);
  const Quadrature& y = gaussRule(cell[Axis::Y].modes() + 2, cell[Axis::Y].modes() + 2);
  std::vector<double> values = diffusion.sample(CellMap(patchwork, cell, x.nodes, y.nodes).sites());
  entries(values) -= static_cast<double>(values[0]);
  const Matrix modes = transformed(x.projection, {values.data(), x.size(), y.size()}, y.projection);
  const ModeTables alongX(x.size(), xi);
  const ModeTables alongY(y.size(), eta);
  const Matrix byXi = transformed(alongX[1], view(modes), alongY[0]);
  const Matrix byEta = transformed(alongX[0], view(modes), alongY[1]);
  for (std::size_t i = 0; i < map.size(); ++i)
    gradient[i] =
        byXi.data()[i] * map[i].gradient(Axis::X) + byEta.data()[i] * map[i].gradient(Axis::Y);
  return gradient;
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
  const bool varies = !material.diffusion.constant() && material.hasGivenDiffusion();
  const std::vector<Planar> slopes =
      varies ? gradientOf(material.diffusion, patchwork, cell, map, xi, eta)
             : std::vector<Planar>();
  for (int i = 0; i < factors.cols(); ++i) {
    auto c = factors.col(i);
    c *= material.hasGivenDiffusion() ? -diffusion[i] : 0;
    c[0] = reaction[i];
    if (varies || !velocity[Axis::X].empty()) {
      const PerAxis<Planar> gradient{{map[i].gradient(Axis::X), map[i].gradient(Axis::Y)}};
      Planar drift = varies ? -slopes[i] : 0;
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
