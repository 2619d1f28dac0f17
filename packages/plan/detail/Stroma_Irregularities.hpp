#pragma once

#include <vector>

#include "detail/Stroma_Corners.hpp"
#include "detail/Stroma_Features.hpp"
#include "detail/Stroma_Sketch.hpp"

namespace Stroma::detail {

/// A point near which u may behave like strength·(r/ℓ)^exponent, where ℓ is the width of a layer
/// or the size of the corner, and u is of order 1. A whole exponent stands for that times ln r.
struct Singularity {
  enum class Cause { Shape, DataJump, FluxJump, RobinStep };

  Corner corner;
  Cause cause = Cause::Shape;
  double exponent = 1;
  double strength = 0;
  double smallest = 0;       ///< below this distance u is smooth after all
  double curvatureStep = 0;  ///< of a smooth wall. It adds r² ln r.
  /// 1/α, if only one wall has a large one. Beyond this distance that wall holds u as a Dirichlet
  /// wall would, which halves the exponent.
  double robinLength = HUGE_VAL;
};

/// What the domain and the data tell of a solution before it is found.
struct Irregularities {
  /// Where fields differ at a point, the least smooth one counts.
  Irregularities(const std::vector<Sketch>& fields, const Patchwork& patchwork);

  std::vector<Point> pointsOf(Singularity::Cause cause) const;

  std::vector<Singularity> singularities;  ///< every corner is one, if only of strength 0
  std::vector<Feature> features;
  /// Outside a fan no polynomial is close to u at a jump of the Dirichlet data. Errors count from
  /// this far away.
  double jumpRadius = 0;
};

}  // namespace Stroma::detail
