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
inline constexpr std::array<ConditionKind, 4> conditionKinds{
    {{BoundaryCondition::Kind::Dirichlet, "Dirichlet", "u = g"},
     {BoundaryCondition::Kind::Neumann, "Neumann", "du/dn = g"},
     {BoundaryCondition::Kind::Robin, "Robin", "du/dn + alpha u = g"},
     {BoundaryCondition::Kind::Influx, "Influx", "nu du/dn = g"}}};

}  // namespace Stroma::detail
