#include "detail/Stroma_GivenWalls.hpp"

#include <algorithm>

#include "detail/Stroma_Conditions.hpp"

namespace Stroma::detail {
namespace {

using ConditionType = BoundaryCondition::Kind;

/// For each boundary: what its name is given, or else its side, or else the fallback; and the list
/// of a deck that would give it.
template <class Value>
auto perBoundary(const Patchwork& domain, const std::string& list,
                 const std::map<std::string, Value>& named, const PerSide<Value>& sides,
                 const Value& fallback) {
  std::vector<std::pair<std::string, Value>> values;
  for (const auto* entry : entriesOf(domain.boundaries(), "boundary", list, named)) {
    const auto part = static_cast<int>(values.size());
    const std::optional<Side> side = domain.sideOf(part);
    values.emplace_back(list + (entry != nullptr ? entry->first : domain.boundaries().parts[part]),
                        entry != nullptr ? entry->second
                        : side           ? sides[*side]
                                         : fallback);
  }
  return values;
}

bool isStated(const BoundaryCondition& condition) {
  return condition.kind != ConditionType::Dirichlet || condition.value;
}
bool statesSides(const FieldTerms& terms) {
  return std::any_of(terms.boundary.values.begin(), terms.boundary.values.end(), isStated);
}

bool insulates(const BoundaryCondition& condition) {
  return (condition.kind == ConditionType::Neumann || condition.kind == ConditionType::Influx) &&
         (!condition.value || condition.value.constant() == 0.0);
}

/// What a boundary is to one field.
enum class Bearing {
  Idle,  ///< The field moves on neither side.
  Wall,
  Barrier,  ///< It moves on one side, and is immobile on the other.
  Passage   ///< It moves on both sides.
};

std::vector<Bearing> bearingsOf(const Statement& statement) {
  const Patchwork& domain = *statement.domain;
  std::vector<Bearing> bearings(domain.boundaries().parts.size(), Bearing::Idle);
  for (const Patch& patch : domain.patches()) {
    for (const Seam& seam : patch.seams.values) {
      if (seam.part() == none || !statement.movesIn(patch.region)) continue;
      const Presence across = seam.isWall()
                                  ? Presence::Absent
                                  : statement.regions[domain.patches()[seam.patch].region].presence;
      bearings[seam.part()] = across == Presence::Absent     ? Bearing::Wall
                              : across == Presence::Immobile ? Bearing::Barrier
                                                             : Bearing::Passage;
    }
  }
  return bearings;
}

/// A name may cover parts that the condition does not suit, but not only those.
void requireUse(const BoundaryCondition& condition, const std::string& list,
                const std::vector<Bearing>& bearings, const Statement& statement) {
  const auto has = [&](Bearing bearing) {
    return std::count(bearings.begin(), bearings.end(), bearing) > 0;
  };
  if (condition.kind == ConditionType::Contact) {
    if (has(Bearing::Passage)) return;
    throw InputError(
        list + "/Contact Resistance",
        fmt::format("this needs a curve between two regions, in both of which {} moves. "
                    "At a wall, give an Influx.",
                    statement.name()));
  }
  if (has(Bearing::Wall) || !isStated(condition)) return;
  if (has(Bearing::Passage))
    throw InputError(list,
                     fmt::format("{} lives on both sides of this curve, so it takes no condition "
                                 "but a Contact Resistance.",
                                 statement.name()));
  if (!insulates(condition))
    throw InputError(
        list,
        fmt::format("{} does not move through this boundary, and so takes no condition there.",
                    statement.name()));
}

void requireUses(const FieldTerms& terms, const Statement& statement,
                 const std::vector<Bearing>& bearings) {
  const std::string list = statement.list + "Boundary";
  for (const auto& [name, condition] : terms.walls) {
    const std::string parameter = fmt::format("{}/{}", list, name);
    std::vector<Bearing> covered;
    for (const int part : statement.domain->boundaries().find("boundary", parameter, name).parts)
      covered.push_back(bearings[part]);
    requireUse(condition, parameter, covered, statement);
  }
  if (terms.otherWalls.kind == ConditionType::Contact)
    throw InputError(list, "a Contact Resistance needs the name of its curve.");
  for (const Side side : allSides) {
    if (statement.domain->isRectangle())
      requireUse(terms.boundary[side], list + '/' + nameOf(side),
                 {bearings[static_cast<int>(side)]}, statement);
  }
}

}  // namespace

bool statesWalls(const FieldTerms& terms) {
  return !terms.walls.empty() || isStated(terms.otherWalls) || statesSides(terms);
}

std::vector<GivenWall> wallsOf(const FieldTerms& terms, const Statement& statement) {
  const Patchwork& domain = *statement.domain;
  if (!domain.isRectangle() && statesSides(terms))
    throw InputError(statement.list + "Boundary",
                     "a Shape has no sides. Give its conditions by name, in Problem::walls.");
  const std::vector<Bearing> bearings = bearingsOf(statement);
  std::vector<GivenWall> walls;
  for (auto [list, condition] : perBoundary(domain, statement.list + "Boundary/", terms.walls,
                                            terms.boundary, terms.otherWalls)) {
    const auto part = static_cast<int>(walls.size());
    const bool isPeriodic = domain.isPeriodic(part);
    if (isPeriodic && isStated(condition))
      throw InputError(list, "this side is periodic, and takes no condition.");
    const bool isNamed = terms.walls.count(domain.boundaries().parts[part]) != 0 ||
                         (domain.sideOf(part) && isStated(condition));
    if (domain.isAxial(part) && isNamed && !insulates(condition))
      throw InputError(list, "this wall lies on the Symmetry Axis, and takes no condition.");
    const bool isContact = condition.kind == ConditionType::Contact;
    if (isContact && bearings[part] == Bearing::Wall) condition = terms.otherWalls;
    // The influx of an exact solution is that of its slope.
    if (condition.kind == ConditionType::Influx && !condition.value)
      condition = terms.exact ? BoundaryCondition::neumann() : BoundaryCondition::influx(0.0);
    if (bearings[part] == Bearing::Barrier) {
      condition = BoundaryCondition::influx(0.0);
    } else if (domain.regionsAt(part) && bearings[part] != Bearing::Wall) {
      if (!isContact || bearings[part] == Bearing::Idle) condition = BoundaryCondition::contact({});
    } else if (isPeriodic || domain.isAxial(part) || bearings[part] == Bearing::Idle) {
      condition = BoundaryCondition::neumann(0.0);
    }
    walls.push_back(
        {condition.kind,
         {condition.value, list + '/' + conditionKinds[static_cast<int>(condition.kind)].name},
         {condition.kind == ConditionType::Robin ? condition.coefficient : 0.0,
          list + "/Robin Coefficient"},
         list});
  }
  requireUses(terms, statement, bearings);
  return walls;
}

std::vector<Function> replacementsOf(const Data& data, const Patchwork& domain) {
  std::vector<Function> functions;
  for (const auto& [list, function] :
       perBoundary(domain, "Problem/Boundary/", data.walls, data.boundary, {})) {
    const auto part = static_cast<int>(functions.size());
    if (function && domain.regionsAt(part))
      throw InputError(
          list, "the condition on a border is part of the operator, so Data cannot replace it.");
    functions.push_back(domain.isAxial(part) ? Function() : function);
  }
  return functions;
}

}  // namespace Stroma::detail
