#include "detail/Stroma_Conservation.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Tangent.hpp"

namespace Stroma::detail {
namespace {

bool hidesAFlux(const Material& material) {
  const Law& law = material.kinetics.law;
  return !law.isAffine() &&
         std::any_of(law.variables().begin(), law.variables().end(),
                     [](const Variable& v) { return v.kind != Variable::Kind::Value; });
}

bool conductsThroughAxis(const Coefficients& field) {
  const Patchwork& domain = *field.domain;
  if (!domain.symmetryAxis()) return false;
  for (Spot spot : spotsOf(domain)) {
    if (spot.boundary == none || !field.materials[spot.region].moves() ||
        !domain.isAxial(spot.boundary))
      continue;
    (domain.symmetryAxis() == Axis::X ? spot.point.y : spot.point.x) = 0;
    if (std::isinf(field.materials[spot.region].diffusion.unchecked(siteAt(spot.point))[0]))
      return true;
  }
  return false;
}

}  // namespace

bool isConservationLaw(const Equations& equations) {
  return std::none_of(equations.begin(), equations.end(),
                      [](const Coefficients& field) {
                        return std::any_of(field.materials.begin(), field.materials.end(),
                                           hidesAFlux) ||
                               conductsThroughAxis(field);
                      }) ||
         equations.flow();
}

}  // namespace Stroma::detail
