#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "Stroma_Function.hpp"

namespace Stroma {

/// What a fluid does at a boundary. The functions are numbers or Formulas.
struct FlowCondition {
  enum class Kind { Velocity, Inflow, Pressure, Slip };

  static FlowCondition moving(Function x, Function y) {
    return {Kind::Velocity, {{std::move(x), std::move(y)}}};
  }
  /// So much volume in a unit of time, with the developed profile of a straight inlet.
  static FlowCondition inflow(Function volume) { return {Kind::Inflow, {}, std::move(volume)}; }
  /// An open end, through which a developed flow passes unchanged.
  static FlowCondition pressure(Function p) { return {Kind::Pressure, {}, std::move(p)}; }
  /// No flow across, and no shear.
  static FlowCondition slip() { return {Kind::Slip}; }

  Kind kind = Kind::Velocity;
  PerAxis<Function> velocity{};  ///< 0 if not given
  Function value{};
};

/// A laminar, incompressible flow: ρ(∂v/∂t + v·∇v) = −∇p + ∇·μ(∇v + ∇vᵀ) + force, and ∇·v = 0. It
/// adds the fields vx, vy and p, after any others.
struct Flow {
  Function viscosity{};       ///< μ, which may use the fields and their slopes
  Function density = 1.0;     ///< ρ, a constant. With 0 the flow creeps.
  PerAxis<Function> force{};  ///< on a unit of volume
  PerAxis<Function> initialVelocity{};
  std::vector<std::string> onlyIn{};  ///< the fluid's regions, if not all
  /// By the names of the boundaries, which on a rectangle are Left, Right, Bottom and Top. Any
  /// other is at rest.
  std::map<std::string, FlowCondition> walls{};
};

}  // namespace Stroma
