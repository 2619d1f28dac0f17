#pragma once

#include "detail/Stroma_Equations.hpp"
#include "detail/Stroma_Patchwork.hpp"

namespace Stroma::detail {

/// Where in the problem a narrow feature lies.
enum class Role { Solution, Source, Flux, Diffusion, Velocity, Kinetics };

/// Roughly how far u moves for a unit of a narrow feature's height.
class Response {
 public:
  Response(const Coefficients& coefficients, const Patchwork& patchwork)
      : coefficients_(coefficients), patchwork_(patchwork) {}

  /// The arguments are those of a Feature.
  double operator()(Role role, const Rectangle& extent, const Place& place, bool isSection);

 private:
  /// Roughly ∫a + ∮να, which a supply must overcome to lift the level of u. It is infinite if a
  /// Dirichlet wall or a zero mean fixes that.
  double hold();

  const Coefficients& coefficients_;
  const Patchwork& patchwork_;
  double hold_ = 0;
};

}  // namespace Stroma::detail
