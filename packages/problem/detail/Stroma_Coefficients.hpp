#pragma once

#include "detail/Stroma_Input.hpp"
#include "detail/Stroma_Kinetics.hpp"
#include "detail/Stroma_Statement.hpp"
#include "detail/Stroma_WholeFlux.hpp"

#include <memory>

namespace Stroma::detail {

/// The coefficients of c·∂u/∂t + ∇·J + b·∇u + a·u + g in one region, with J = flux − ν∇u. Any part
/// of b, a, c or f that depends on the fields is in g. With a storage s, ∂s/∂t takes the place of
/// the first term, and c is 0. If the flux is whole, or the field does not move, ν is only a scale.
struct Material {
  bool moves() const { return presence == Presence::Moving; }
  bool isAbsent() const { return presence == Presence::Absent; }
  /// Whether J has a part −ν∇u with a given ν.
  bool hasGivenDiffusion() const { return moves() && !diffusionLaw && !whole; }
  bool diffusionVaries() const { return !diffusion.constant() || diffusionLaw || whole; }
  bool flows() const {
    return velocity[Axis::X].constant() != 0.0 || velocity[Axis::Y].constant() != 0.0;
  }
  bool hasFlux() const { return flux[Axis::X] || flux[Axis::Y]; }
  /// Whether J is more than a given function of x and y times ∇u.
  bool hasFluxLaw() const { return diffusionLaw || hasFlux(); }
  bool hasLaws() const { return kinetics || hasFluxLaw() || storage; }
  /// All that the equation and its faces evaluate.
  std::array<const Law*, 5> laws() const {
    return {&kinetics.law, &spreading, &flux[Axis::X], &flux[Axis::Y], &storage};
  }

  /// Whether a term other than the storage is not linear in the fields.
  bool reactsOrSpreadsNonlinearly() const {
    return diffusionLaw || kinetics.callables || !kinetics.law.isAffine() ||
           !flux[Axis::X].isAffine() || !flux[Axis::Y].isAffine();
  }
  /// Whether a term changes branch along a curve that the fields decide.
  bool mayKink() const {
    return kinetics.mayKink() || (spreading && branchesInUnknown(spreading.expression()));
  }
  /// Whether the operator is a sum of one along x and one along y, each with a parity.
  bool isPlain() const {
    return diffusion.constant() && reaction.constant() && capacity.constant() && !flows() &&
           !hasLaws() && !isCoupled && moves();
  }
  std::vector<const Input*> inputs() const {
    std::vector<const Input*> all{&diffusion, &velocity[Axis::X], &velocity[Axis::Y], &reaction,
                                  &capacity};
    for (const Input& pattern : patterns) all.push_back(&pattern);
    return all;
  }

  Presence presence = Presence::Moving;
  Input diffusion{};  ///< at typical values, if it depends on the fields
  PerAxis<Input> velocity{};
  Input reaction{};
  Input capacity{};
  Law storage{};
  Kinetics kinetics{};
  Law diffusionLaw{};  ///< ν, if it depends on the fields
  PerAxis<Law> flux{};
  std::optional<WholeFlux> whole{};  ///< if that is all of J
  Law spreading{};                   ///< the divergence of what those two add to J
  Function supply = 0.0;          ///< what adds to the source, from a g that was found to be linear
  bool isOwn = false;             ///< whether its region is given anything of its own
  bool isCoupled = false;         ///< whether there is more to the problem than these terms show
  std::vector<Input> patterns{};  ///< they vary where g does, and may not be finite
};

/// The condition on one boundary: u = g + q, or ∂u/∂n + αu = g + q, where q depends on the fields.
///
/// An Influx is divided by a typical ν, and so has ν/`diffusion` as a factor of ∂u/∂n. On a
/// border, q holds g and −αu too.
struct Wall {
  /// Whether it is a border that the field crosses, or does not move at.
  bool isContact() const { return kind == BoundaryCondition::Kind::Contact; }
  bool isDirichlet() const { return kind == BoundaryCondition::Kind::Dirichlet; }
  bool isInflux() const { return kind == BoundaryCondition::Kind::Influx; }
  /// Whether its own condition lets nothing diffuse through it.
  bool isShut() const {
    return !isDirichlet() && !law && robin.constant() == 0.0 && data.constant() == 0.0;
  }

  BoundaryCondition::Kind kind;
  Input robin;       ///< α
  std::string list;  ///< of a deck, that gives the condition
  Function data{};   ///< g; empty if it is left to the default
  Law law{};         ///< q
  double diffusion = 1;
  std::optional<Input> resistance{};  ///< of a contact
};

/// The left-hand side of one field's equation.
struct Coefficients {
  /// `typical` has a value for each field, and `size` is about the largest of this one. Without a
  /// time, the capacity counts for nothing.
  Coefficients(const Statement& statement, const std::vector<double>& typical,
               bool isInTime = false, double size = 1);

  const Wall& wall(Side side) const { return walls[static_cast<int>(side)]; }
  const Material& materialOf(const Patchwork& patchwork, int patch) const {
    return materials[patchwork.patches()[patch].region];
  }
  const std::string& name() const { return given->name(); }
  bool isOfFlow() const { return given->flowPart != FlowPart::None; }
  bool isPressure() const { return given->flowPart == FlowPart::Pressure; }
  /// The number of the field that a variable belongs to.
  int fieldOf(const Variable& variable) const;

  bool flows() const;
  /// Whether any term depends on the fields; whether all that does is a g of u alone; and whether a
  /// term is not linear in them.
  bool hasLaws() const;
  bool isLocal() const;
  bool isNonlinear() const;
  bool isNonlinearBesidesStorage() const;
  bool isNonlinearInside() const;
  bool hasStorage() const;
  /// Whether the fields could keep it from diffusing.
  bool hasDiffusionLaw() const;
  bool hasFlux() const;
  /// The condition that the field has in a region, on a boundary that may be none; or null.
  const Wall* wallAt(int boundary, int region) const {
    return boundary != none && materials[region].moves() && !walls[boundary].isContact()
               ? &walls[boundary]
               : nullptr;
  }

  std::shared_ptr<const Statement> given;
  double epsilon;                           ///< or else √ν, somewhere
  std::shared_ptr<const Patchwork> domain;  ///< in its coarsest patches
  std::vector<Material> materials;          ///< of each region
  std::vector<Wall> walls;                  ///< of each boundary
  /// Whether this is −ε²Δu + a·u on a plane domain with no periodic side: what Tensor and its
  /// weights are made for.
  bool isClassic = true;
};

/// Throws an InputError unless it is a number or a Formula.
Expression expressionIn(const Given& given);

/// Gives the fields their typical values, but for one, and their slopes 0.
Substitution typicalBut(const Variable& kept, const Names& fields,
                        const std::vector<double>& typical);

/// The middle of a patch.
Point middleOf(const Patchwork& patchwork, int patch);

}  // namespace Stroma::detail
