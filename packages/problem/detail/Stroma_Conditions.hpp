#pragma once

#include <array>

#include "Stroma_Problem.hpp"

namespace Stroma::detail {

struct ConditionKind {
  BoundaryCondition::Kind kind;
  const char* name;
  const char* equation;
};

/// In the order of their enumeration.
inline constexpr std::array<ConditionKind, 5> conditionKinds{
    {{BoundaryCondition::Kind::Dirichlet, "Dirichlet", "u = g"},
     {BoundaryCondition::Kind::Neumann, "Neumann", "du/dn = g"},
     {BoundaryCondition::Kind::Robin, "Robin", "du/dn + alpha u = g"},
     {BoundaryCondition::Kind::Influx, "Influx", "-J.n = g"},
     {BoundaryCondition::Kind::Contact, "Contact Resistance", "u - (u across) = g J.n"}}};

}  // namespace Stroma::detail
