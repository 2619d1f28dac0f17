#pragma once

#include "detail/Stroma_Equations.hpp"

namespace Stroma::detail {

/// The equations at single points, linearised: what can be told of a system before it has a mesh.

/// A point inside a region, or on a boundary behind which that lies.
struct Spot {
  Point point;
  int region;
  int boundary = none;
};

/// A side of a patch, by its parameter.
Chart chartOf(const Patchwork& domain, int patch, Side side);

/// A few in every region, and on every boundary from either side.
std::vector<Spot> spotsOf(const Patchwork& domain);

/// The value of data at a point, or 0 where that is not finite.
double sampled(const Input& input, const Point& point);

/// At a point, equation i has the terms −νᵢΔuᵢ + Σⱼ (bᵢⱼ·∇uⱼ + aᵢⱼuⱼ), about a state. On a
/// boundary, a and b are instead those of its condition, without the ∂uᵢ/∂n of a wall with a flux.
struct Tangent {
  /// The state has these values, and slopes of `rate` times them.
  Tangent(const Equations& equations, const Spot& spot, const std::vector<double>& values,
          double rate = 0);

  /// Entry (i, j) is the flux of field i along a direction, for a unit fall of field j that way.
  Matrix conductionAlong(Planar way) const;

  Row diffusion;  ///< 0 for a field that its own slopes do not move
  Matrix reaction;
  PerAxis<Matrix> velocity;
  PerAxis<Matrix> drift;  ///< ∂J/∂u
  /// The parts xx, xy + yx and yy of −∂J/∂∇u.
  std::array<Matrix, 3> conduction;
  Row supply;  ///< what the nonlinear terms add to the data, at the state
};

/// Of their flow.
double densityOf(const Equations& equations);

/// A guess at the largest value of each field, from the data and the couplings. `known` has those
/// that are known, and else 0.
std::vector<double> likelySizes(const Equations& equations, const std::vector<double>& known);

/// Throws an InputError that names the fields, if some combination of them does not diffuse in some
/// direction; or if, in time, one diffuses backwards.
void requireElliptic(const Equations& equations);

/// Throws an InputError that names the fields, if constants could be added to them unnoticed, or if
/// their equations conserve a sum that no wall changes.
void requireFixedLevels(const Equations& equations);

}  // namespace Stroma::detail
