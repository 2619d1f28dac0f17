#include "detail/Stroma_Response.hpp"

#include <algorithm>
#include <cmath>

namespace Stroma::detail {
namespace {

/// A flux through a short stretch moves u as far as it would over so many of its lengths in one
/// dimension.
constexpr double lengthsOfFlux = 4;
/// Coefficients are sampled a little off the middle of a patch, where a symmetric one may have a
/// zero or a peak.
constexpr PerAxis<double> offCentre{{0.47, 0.53}};

}  // namespace

double Response::operator()(Role role, const Rectangle& extent, const Place& place,
                            bool isSection) {
  if (role == Role::Solution) return 1;
  if (role == Role::Kinetics) return HUGE_VAL;  // u is not known yet
  const Material& material = coefficients_.materialOf(patchwork_, place.patch);
  const Point summit = patchwork_.pointAt(place);
  const double diffusion = material.diffusion.at(summit);
  // A peak of a does not shorten the reach of a disturbance.
  const Sites around{{extent.x0, extent.x1}, {extent.y0, extent.y1}};
  const double reaction =
      std::max(0.0, material.reaction.at(summit) - material.reaction.spread(around) * 2);
  const double reach = std::min(patchwork_.diameter(), std::sqrt(diffusion / reaction));
  const auto [shorter, longer] = std::minmax({extent.x1 - extent.x0, extent.y1 - extent.y0});
  const double width = isSection ? longer : shorter;
  const double length = isSection ? patchwork_.diameter() : longer;
  if (role == Role::Diffusion) return std::min(1.0, length / reach) / diffusion;
  if (role == Role::Velocity) return width * std::min(1.0, length / reach) / diffusion;
  // It moves u nearby, and the level of u everywhere.
  if (role == Role::Flux)
    return std::max(std::min(lengthsOfFlux * length, reach), 2 * length * diffusion / hold());
  return std::max(std::min(width, reach) * std::min(2 * length, reach) / diffusion,
                  2 * width * length / hold());
}

double Response::hold() {
  if (hold_ > 0) return hold_;
  const Rectangle& frame = patchwork_.frame();
  const PerAxis<double> middle{{frame.x0 + offCentre[Axis::X] * lengthOf(Axis::X, frame),
                                frame.y0 + offCentre[Axis::Y] * lengthOf(Axis::Y, frame)}};
  for (int patch = 0; patch < static_cast<int>(patchwork_.patches().size()); ++patch) {
    const Material& material = coefficients_.materialOf(patchwork_, patch);
    const Place centre{patch, {{middle[Axis::X], middle[Axis::Y]}}};
    const Derivatives derivatives = patchwork_.derivativesAt(centre);
    hold_ += material.reaction.at(patchwork_.pointAt(centre)) * derivatives.jacobian() *
             lengthOf(Axis::X, frame) * lengthOf(Axis::Y, frame);
    for (const Side side : allSides) {
      const Seam& seam = patchwork_.patches()[patch].seams[side];
      if (!seam.isWall()) continue;
      const Wall& wall = coefficients_.walls[seam.boundary];
      if (wall.isDirichlet()) return hold_ = HUGE_VAL;
      const Axis axis = tangentOf(side);
      hold_ += material.diffusion.at(patchwork_.pointAt(centre)) *
               wall.robin.at(patchwork_.pointAt(placeOn(patch, side, frame, middle[axis]))) *
               lengthOf(derivatives.first[axis]) * lengthOf(axis, frame);
    }
  }
  return hold_ = hold_ > 0 ? hold_ : HUGE_VAL;
}

}  // namespace Stroma::detail
