#pragma once

#include <array>
#include <optional>
#include <vector>

namespace Stroma::detail {

/// A wedge of one material. For a tensor, it lies in the plane where that is isotropic.
struct Wedge {
  double angle;
  double diffusion;
  double growth = 1;  ///< of lengths in that plane, from its first ray to its last
};

/// The least λ > 0 for which r^λ·m(θ) solves ∇·(ν∇u) = 0 in wedges that follow one another about a
/// point, or 2 if none is less. They lie between two walls, of which `isDirichlet` tells, or else
/// close a circle.
double leastExponent(const std::vector<Wedge>& wedges,
                     const std::optional<std::array<bool, 2>>& isDirichlet);

/// The same about a point on a symmetry axis, where the wedges are cones that start from it, and up
/// to `highest`. The last ends on a wall, or on the axis again.
double leastExponentOnAxis(const std::vector<Wedge>& wedges, bool isDirichlet, double highest);

}  // namespace Stroma::detail
