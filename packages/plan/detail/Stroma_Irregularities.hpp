#pragma once

#include <vector>

#include "detail/Stroma_Corners.hpp"
#include "detail/Stroma_Features.hpp"

namespace Stroma::detail {

/// A point near which u may behave like strength·(r/ℓ)^exponent, where ℓ is the width of a layer
/// or the size of the corner, and u is of order 1.
struct Singularity {
  enum class Cause { Shape, DataJump, RobinStep };

  Corner corner;
  Cause cause = Cause::Shape;
  double exponent = 1;
  double strength = 0;
  double smallest = 0;  ///< below this distance u is smooth after all
};

/// What the domain and the data tell of a solution before it is found.
struct Irregularities {
  Irregularities(const Coefficients& coefficients, const Loads& loads, const Patchwork& patchwork);

  std::vector<Point> pointsOf(Singularity::Cause cause) const;

  std::vector<Singularity> singularities;  ///< every corner is one, if only of strength 0
  std::vector<Feature> features;
  /// No polynomial is close to u at a jump of the Dirichlet data. Errors count from this far away.
  double jumpRadius = 0;
};

}  // namespace Stroma::detail
