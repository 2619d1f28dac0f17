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

// Δu = Σ gᵃᵇ(∂ₐ∂ᵦu − z_ab·∇u), where gᵃᵇ = ∇ξₐ·∇ξᵦ and z is the map.
Factors laplacianAt(const Patchwork& patchwork, const CellMap& map, int point) {
  const Derivatives& z = map[point];
  const PerAxis<Planar> gradient{{z.gradient(Axis::X), z.gradient(Axis::Y)}};
  const double xx = dot(gradient[Axis::X], gradient[Axis::X]);
  const double xy = dot(gradient[Axis::X], gradient[Axis::Y]);
  const double yy = dot(gradient[Axis::Y], gradient[Axis::Y]);
  Planar drift = -(xx * z.second[Axis::X] + 2 * xy * z.mixed + yy * z.second[Axis::Y]);
  if (const std::optional<Axis> axis = patchwork.symmetryAxis())
    drift +=
        (axis == Axis::X ? Planar(0, 1) : Planar(1, 0)) / patchwork.radiusAt(map.sites()[point]);
  return {0, dot(drift, gradient[Axis::X]), xx, dot(drift, gradient[Axis::Y]), 2 * xy, yy};
}

Equation::Equation(const Material& material, const Patchwork& patchwork, const Cell& cell,
                   const CellMap& map, const std::vector<double>& xi,
                   const std::vector<double>& eta)
    : diffusion(material.diffusion.sample(map.sites())),
      reaction(material.reaction.sample(map.sites())),
      factors(6, map.size()) {
  PerAxis<std::vector<double>> velocity;
  for (const Axis axis : allAxes) {
    if (material.flows())
      transport[axis] = velocity[axis] = material.velocity[axis].sample(map.sites());
  }
  const bool varies = !material.diffusion.constant() && !material.diffusionLaw;
  const PerAxis<Matrix> slopes =
      varies ? slopesOf(material.diffusion, patchwork, cell, xi, eta) : PerAxis<Matrix>{};
  for (int i = 0; i < factors.cols(); ++i) {
    Factors c = (material.diffusionLaw ? 0 : -diffusion[i]) * laplacianAt(patchwork, map, i);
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
    factors.col(i) = c;
  }
}

Sites justInside(const Patchwork& patchwork, const Cell& cell, Side side,
                 const std::vector<double>& along) {
  const Coordinate end = cell.positionOf(side);
  const double width = cell[normalOf(side)].width;
  constexpr double pastRoundOff = 1e-14;
  const double inset =
      std::clamp(pastRoundOff * std::abs(end.anchor), pastRoundOff * width, width / 2);
  return patchwork
      .image(cell.patch, gridAcross(normalOf(side), {shifted(end, -outwardSign(side) * inset)},
                                    pointsOf(cell[tangentOf(side)], along)))
      .sites;
}

}  // namespace Stroma::detail
