#include "detail/Stroma_FlowLayer.hpp"

#include <algorithm>
#include <cmath>

namespace Stroma::detail {
namespace {

/// A layer that is wider than this share of the domain's shorter side is left to refinement, as its
/// width is only a guess.
constexpr double widestInFluid = 0.05;

double lengthOfBoundary(const Patchwork& domain, int boundary) {
  double length = 0;
  for (const Patch& patch : domain.patches()) {
    for (const Side side : allSides) {
      if (patch.seams[side].part() == boundary)
        length += lengthOf(domain.vertices()[patch.end(side, true)] -
                           domain.vertices()[patch.end(side, false)]);
    }
  }
  return std::min(length, domain.diameter());
}

}  // namespace

Planar velocityAt(const Equations& equations, const std::vector<Sketch>& fields, const Spot& spot,
                  Planar normal) {
  const int vx = equations.flow().value();
  const Wall* mass = equations[vx + 2].wallAt(spot.boundary, spot.region);
  if (mass != nullptr && mass->isDirichlet()) return equations.sizes()[vx] * normal;
  if (mass == nullptr || !equations[vx].walls[spot.boundary].isDirichlet()) return 0;
  Sites site = siteAt(spot.point);
  site.normals = {normal};
  const Planar velocity(fields[vx].loads.walls[spot.boundary].value.unchecked(site)[0],
                        fields[vx + 1].loads.walls[spot.boundary].value.unchecked(site)[0]);
  return std::isfinite(lengthOf(velocity)) ? velocity : 0;
}

Layer layerOfFlow(const Equations& equations, const std::vector<Sketch>& fields, const Spot& spot,
                  Planar normal) {
  const int vx = equations.flow().value();
  const Wall* wall = equations[vx].wallAt(spot.boundary, spot.region);
  if (wall == nullptr || equations[vx + 2].walls[spot.boundary].isDirichlet()) return {};
  const Patchwork& domain = equations.domain();
  const double room =
      std::min(lengthOf(Axis::X, domain.bounds()), lengthOf(Axis::Y, domain.bounds()));
  const double length = lengthOfBoundary(domain, spot.boundary);
  const double speed = equations.sizes()[vx];
  const double outflow = dot(velocityAt(equations, fields, spot, normal), normal);
  std::vector<double> values = equations.typical();
  values[vx] = speed;
  const Tangent tangent(equations, {spot.point, spot.region}, values);

  // The root of νk² = (b·n)k + sink, for a field that is carried at so many times the velocity.
  const auto widthOf = [&](int field, double sink) {
    const double across = tangent.velocity[Axis::X](field, field) / speed * outflow;
    return 2 * tangent.diffusion[field] /
           (across + std::sqrt(across * across + 4 * tangent.diffusion[field] * sink));
  };
  const auto sweepOf = [&](int field) {
    return std::abs(tangent.velocity[Axis::X](field, field)) / length;
  };
  const double drag =
      std::max(0.0, std::min(tangent.reaction(vx, vx), tangent.reaction(vx + 1, vx + 1)));
  const double viscous = wall->isDirichlet() ? widthOf(vx, drag + sweepOf(vx)) : HUGE_VAL;
  Layer layer{{viscous}};
  for (int field = 0; field < vx; ++field) {
    if (!(tangent.diffusion[field] > 0) ||
        hasNoInflux(equations[field], fields[field].loads, spot.boundary) ||
        (equations[field].walls[spot.boundary].isContact() && !wall->isDirichlet()))
      continue;
    // Where the fluid sticks, its speed grows with the depth.
    const double plug = widthOf(field, sweepOf(field));
    const double sheared = std::cbrt(plug * plug * std::min(viscous, widestShare * room));
    layer.push_back({wall->isDirichlet() && outflow <= 0 ? std::max(plug, sheared) : plug});
  }
  layer.erase(
      std::remove_if(layer.begin(), layer.end(),
                     [&](const Decay& decay) { return !(decay.width < widestInFluid * room); }),
      layer.end());
  return layer;
}

}  // namespace Stroma::detail
