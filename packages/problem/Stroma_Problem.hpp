#pragma once

#include <limits>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "Stroma_Flow.hpp"
#include "Stroma_Function.hpp"
#include "Stroma_Geometry.hpp"
#include "Stroma_NonlinearReaction.hpp"
#include "Stroma_Quantity.hpp"
#include "Stroma_Shape.hpp"

namespace Stroma {

/// u = g, ∂u/∂n = g, ∂u/∂n + αu = g or ν∂u/∂n − flux·n = g on one side, with n the outward normal.
/// If g is not given it comes from the exact solution, or else is zero. A Formula may use the
/// normal, as `nx` and `ny`.
struct BoundaryCondition {
  enum class Kind { Dirichlet, Neumann, Robin, Influx, Contact };

  static BoundaryCondition dirichlet(Function g = {}) { return {Kind::Dirichlet, std::move(g)}; }
  static BoundaryCondition neumann(Function g = {}) { return {Kind::Neumann, std::move(g)}; }
  static BoundaryCondition robin(Function alpha, Function g = {}) {
    return {Kind::Robin, std::move(g), std::move(alpha)};
  }

  /// What diffuses in, such as `Formula("h*(20 - u)", {{"h", 8}}, {"u"})` at a cooled wall.
  static BoundaryCondition influx(Function g = {}) { return {Kind::Influx, std::move(g)}; }

  /// On a curve between two regions: u falls across it by the resistance times the flux.
  static BoundaryCondition contact(Function resistance) {
    return {Kind::Contact, std::move(resistance)};
  }

  Kind kind = Kind::Dirichlet;
  Function value{};            ///< g
  Function coefficient = 1.0;  ///< α ≥ 0
};

/// A known solution with its derivatives: from a Formula, or as six callables.
struct ExactSolution {
  ExactSolution() = default;
  ExactSolution(const Formula& formula);

  Function u, ux, uy, uxx, uxy, uyy;
  Function ut{};  ///< ∂u/∂t, if u depends on the time
};

/// What takes the place of the Problem's terms in one region of a Shape.
struct Region {
  Function diffusion{};
  PerAxis<Function> velocity{};
  Function reaction{};
  std::optional<NonlinearReaction> nonlinearReaction{};
  Function source{};
  Function capacity{};
  Function initialValue{};
  PerAxis<Function> flux{};
  Function storage{};
  Function diffusionXX{};
  Function diffusionXY{};
  Function diffusionYY{};
};

/// The equation c·∂u/∂t + ∇·(flux − ν∇u) + b·∇u + a·u + g = f of one field, with its walls. Each
/// term may be a Formula in the fields.
struct FieldTerms {
  double epsilon = std::numeric_limits<double>::quiet_NaN();  ///< ν = ε², unless that is given
  Function diffusion{};                   ///< ν > 0; or 0, if the field does not move
  PerAxis<Function> velocity{};           ///< b
  Function reaction{};                    ///< a ≥ 0
  NonlinearReaction nonlinearReaction{};  ///< g
  Function source{};        ///< f; if not given it comes from `exact`, or else is zero
  Function capacity{};      ///< c ≥ 0, in time; 1 if not given
  Function initialValue{};  ///< in time; if not given it comes from `exact`, or else is zero
  Function initialGuess{};  ///< for u, in a steady nonlinear problem
  std::optional<ExactSolution> exact{};
  std::map<std::string, Region> regions{};  ///< by their names

  PerSide<BoundaryCondition> boundary{};             ///< of a rectangle
  std::map<std::string, BoundaryCondition> walls{};  ///< by the names of the boundaries
  BoundaryCondition otherWalls{};                    ///< of a Shape

  /// What is carried besides diffusion, as Formulas: the whole flux is −ν∇u plus this. They may use
  /// the fields and their slopes.
  PerAxis<Function> flux{};

  /// The tolerance and the estimate are of this size, if that exceeds the largest |u|.
  double scale = 0;

  /// What a unit of volume stores, as a Formula s in the fields. If it is given, ∂s/∂t takes the
  /// place of c·∂u/∂t.
  Function storage{};

  /// A symmetric tensor in the place of ν, as Formulas. By default they are ν, 0 and ν.
  Function diffusionXX{};
  Function diffusionXY{};
  Function diffusionYY{};

  /// The regions in which the field lives, if not all. Its borders then take conditions as walls
  /// do, by the names of their curves.
  std::vector<std::string> onlyIn{};
};

/// One of several fields. It takes ν, b and c from the Problem, unless it gives its own.
struct NamedField : FieldTerms {
  explicit NamedField(std::string itsName) : name(std::move(itsName)) {}

  std::string name;
};

/// A domain, and the equation of its field u, in which a is 1 by default; or else those of its
/// `fields`.
struct Problem : FieldTerms {
  /// Without ε, for a problem that gives its diffusion.
  explicit Problem() { reaction = 1.0; }
  explicit Problem(double eps) : Problem() { epsilon = eps; }

  Rectangle domain{};
  std::optional<Shape> shape{};  ///< in place of `domain`
  PerAxis<bool> periodic{};      ///< whether the sides across an axis of a rectangle are joined
  /// If given, the domain is the section of a body of revolution about this axis.
  std::optional<Axis> symmetryAxis{};
  std::vector<NamedField> fields{};
  std::optional<Flow> flow{};  ///< with it and no `fields`, there is no u

  std::vector<Quantity> quantities{};
  std::vector<Unknown> unknowns{};
  /// Numbers that may vary, for derivatives and branches. A Formula uses one by having its name
  /// among those of its fields: `Formula("k*u", {}, {"u", "k"})`.
  Formula::Constants constants{};
};

/// Another right-hand side for the same operator, of its first field. What is not given stays as in
/// the Problem.
struct Data {
  Function source{};                        ///< f, in all regions
  PerSide<Function> boundary{};             ///< g
  std::map<std::string, Function> walls{};  ///< g, by name
};

}  // namespace Stroma
