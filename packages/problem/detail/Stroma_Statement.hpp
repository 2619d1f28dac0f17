#pragma once

#include "Stroma_Problem.hpp"
#include "detail/Stroma_Names.hpp"
#include "detail/Stroma_Patchwork.hpp"

#include <memory>
#include <set>

namespace Stroma::detail {

/// A term as the user gives it, with the parameter to blame.
struct Given {
  Function function;
  std::string parameter;
};

/// What a field does in a region. One that is absent has the equation u = 0.
enum class Presence { Moving, Immobile, Absent };

/// See forEachTerm.
struct GivenRegion {
  bool hasTensor() const {
    return diffusionXX.function || diffusionXY.function || diffusionYY.function;
  }

  /// Whether it stores nothing, and so needs only a guess at the start, but has none.
  bool lacksStart() const {
    return capacity.function.constant() == 0.0 && !storage.function && !initialValue.function;
  }

  Presence presence = Presence::Moving;
  Given diffusion{};
  Given diffusionXX{};  ///< these three are empty if they are left to the default
  Given diffusionXY{};
  Given diffusionYY{};
  PerAxis<Given> velocity{};
  PerAxis<Given> flux{};
  Given reaction{};
  Given nonlinear{};              ///< g, if it is a formula,
  NonlinearReaction callables{};  ///< and if not
  Given source{};                 ///< empty if it is left to the default
  Given capacity{};
  Given storage{};      ///< empty if the capacity holds
  Given storageRate{};  ///< ∂s/∂t in the fields and their rates, for an exact solution
  Given initialValue{};
  bool isOwn = false;  ///< whether it is given anything of its own
};

/// A border that is no wall to the field is of the kind Contact, with or without a resistance.
struct GivenWall {
  BoundaryCondition::Kind kind;
  Given value;  ///< empty if it is left to the default
  Given coefficient;
  std::string list;       ///< of a deck, that gives the condition
  bool isInTime = false;  ///< whether it was taken at one time, from terms that depend on that
};

/// Where an operator changes in time. Data that do are no part of it.
struct Motion {
  bool isAnywhere() const { return isInside || !boundaries.empty(); }
  bool isOnlyAtWalls() const { return !isInside && !boundaries.empty(); }

  bool isInside = false;
  std::set<int> boundaries{};
};

/// What a field is to a flow.
enum class FlowPart { None, Velocity, Pressure };

/// What a Problem says of one field, for each region and each boundary of its domain.
struct Statement {
  /// With a number for t.
  Statement at(double time) const;
  /// The first term that depends on t, if one does.
  const Given* findTime() const;
  /// All terms that do.
  std::vector<Function> termsInTime() const;
  /// Adds where they move the operator. In another unknown than the field, even a linear loss or
  /// the data of a wall may be a nonlinear term.
  void addMotion(bool isTransformed, Motion& motion) const;

  /// Whether its terms are known to be the same all along an axis, at one time or at all.
  bool isUniformAlong(Axis axis) const;
  const std::string& name() const { return fields[field]; }
  bool movesIn(int region) const { return regions[region].presence == Presence::Moving; }
  bool movesEverywhere() const;

  std::shared_ptr<const Patchwork> domain;  ///< in its coarsest patches
  Names fields;
  int field = 0;
  std::string list;    ///< of a deck: "Problem/", or that of a named field
  double epsilon = 0;  ///< if ν is its square where the domain starts; or else NaN
  std::vector<GivenRegion> regions{};
  std::vector<GivenWall> walls{};
  Given guess{};
  std::vector<std::optional<ExactSolution>> exact{};  ///< of all fields
  double scale = 0;
  FlowPart flowPart = FlowPart::None;
  /// Only the first field has these. The unknowns start at the values that the terms have for them.
  std::vector<Quantity> quantities{};
  std::vector<Unknown> unknowns{};
};

/// The fields, their slopes and the time, as far as a term that uses the fields has them.
std::vector<Variable> variablesIn(const Given& given);
/// Throws an InputError if a term uses what it may not.
void checkVariables(const Statement& statement);

/// One for each field. Throws an InputError if the problem contradicts itself.
std::vector<Statement> statementsOf(const Problem& problem);
/// For other values of its unknowns than their starts.
std::vector<Statement> statementsOf(const Problem& given, const std::vector<double>& unknowns);

/// Those of its fields and its flow, or else u.
Names fieldNames(const Problem& problem);
/// Throws an InputError if no field has the name.
int fieldNumber(const Names& fields, const std::string& name);
/// Throws an InputError unless formulas could use it.
void requireFieldName(const std::string& name);

/// The patches of a problem's domain; see Shape::patchwork. Without a size they are the coarsest.
std::shared_ptr<const Patchwork> patchworkOf(const Problem& problem,
                                             std::optional<double> size = std::nullopt,
                                             bool isFixed = false);
/// Plane patches of its domain, revolved if it has an axis, and with its borders if it needs them.
std::shared_ptr<const Patchwork> bodyOf(const Problem& problem,
                                        const std::shared_ptr<const Patchwork>& plane);

}  // namespace Stroma::detail
