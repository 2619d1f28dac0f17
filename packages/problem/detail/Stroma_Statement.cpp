#include "detail/Stroma_Statement.hpp"

#include "Stroma_Error.hpp"
#include "detail/Stroma_Algebra.hpp"
#include "detail/Stroma_FlowFields.hpp"
#include "detail/Stroma_FormulaParser.hpp"
#include "detail/Stroma_Sides.hpp"
#include "detail/Stroma_Terms.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <functional>
#include <set>

namespace Stroma::detail {

namespace {

/// Calls `use` with each term.
template <class Stated, class Use>
void forEachGiven(Stated& statement, Use use) {
  for (auto& region : statement.regions) {
    forEachTerm([&](const EquationTerm&, auto in) { use(in(region)); });
    use(region.nonlinear);
  }
  for (auto& wall : statement.walls) {
    use(wall.value);
    use(wall.coefficient);
  }
  use(statement.guess);
}

}  // namespace

std::vector<Variable> variablesIn(const Given& given) {
  return given.function.usesFields() ? variablesOf(given.function.formula()->expression())
                                     : std::vector<Variable>();
}

void checkVariables(const Statement& statement) {
  const auto refuseIf = [](const Given& given, auto isBad, const std::string& reason) {
    for (const Variable& variable : variablesIn(given)) {
      if (variable.kind != Variable::Kind::Time && isBad(variable))
        throw InputError(given.parameter,
                         fmt::format(R"(it uses "{}", but {})", variable.field, reason));
    }
  };
  const Names& fields = statement.fields;
  forEachGiven(statement, [&](const Given& given) {
    refuseIf(
        given,
        [&](const Variable& v) { return std::count(fields.begin(), fields.end(), v.field) == 0; },
        fmt::format("the fields are {}.", fmt::join(fields, ", ")));
  });
  const auto refuseNormal = [](const Given& given) {
    if (given.function.formula() && usesNormal(given.function.formula()->expression()))
      throw InputError(given.parameter,
                       "only the condition on a wall may use its normal, nx and ny.");
  };
  const auto isAny = [](const Variable&) { return true; };
  refuseIf(statement.guess, isAny, "may depend on no field.");
  for (const GivenRegion& region : statement.regions) {
    refuseIf(region.initialValue, isAny, "may depend on no field.");
    refuseIf(region.storage, std::mem_fn(&Variable::isSlope), "may depend on no slope.");
    if (region.storage.function && !region.storage.function.formula())
      throw InputError(region.storage.parameter, "this must be a number or a Formula.");
    forEachTerm([&](const EquationTerm&, auto in) { refuseNormal(in(region)); });
    refuseNormal(region.nonlinear);
  }
  refuseNormal(statement.guess);
  if (const std::optional<ExactSolution>& exact = statement.exact[statement.field]) {
    refuseNormal({exact->u, statement.list + "Exact Solution"});
    refuseIf({exact->u, statement.list + "Exact Solution"}, isAny, "may depend on no field.");
  }
  for (const GivenWall& wall : statement.walls) {
    if (wall.kind == BoundaryCondition::Kind::Contact) {
      refuseIf(wall.value, isAny, "may depend on no field.");
      refuseNormal(wall.value);
    }
    if (wall.kind == BoundaryCondition::Kind::Dirichlet)
      refuseIf(
          wall.value, [&](const Variable& v) { return v.field == statement.name(); },
          "may depend only on other fields. Give an Influx instead.");
  }
}

Statement Statement::at(double time) const {
  Statement later = *this;
  for (GivenWall& wall : later.walls)
    wall.isInTime = wall.value.function.usesTime() || wall.coefficient.function.usesTime();
  forEachGiven(later, [=](Given& given) { given.function = given.function.at(time); });
  for (GivenRegion& region : later.regions)
    region.storageRate.function = region.storageRate.function.at(time);
  for (Quantity& quantity : later.quantities) quantity.formula = quantity.formula.at(time);
  for (Unknown& unknown : later.unknowns) {
    unknown.zero = unknown.zero.at(time);
    unknown.rate = unknown.rate.at(time);
  }
  for (std::optional<ExactSolution>& u : later.exact) {
    if (!u) continue;
    for (Function* part : {&u->u, &u->ux, &u->uy, &u->uxx, &u->uxy, &u->uyy, &u->ut})
      *part = part->at(time);
  }
  return later;
}

bool Statement::isUniformAlong(Axis axis) const {
  const auto varies = [=](const Function& function) {
    if (!function) return false;
    const std::optional<Formula> formula = function.formula();
    return !formula ||
           std::any_of(formula->expression().nodes().begin(), formula->expression().nodes().end(),
                       [=](const Node& node) {
                         return node.isAffine() && (axis == Axis::X ? node.usesX : node.usesY);
                       });
  };
  bool isUniform = !(exact[field] && varies(exact[field]->u)) &&
                   std::none_of(regions.begin(), regions.end(), [](const GivenRegion& region) {
                     return static_cast<bool>(region.callables);
                   });
  forEachGiven(*this,
               [&](const Given& given) { isUniform = isUniform && !varies(given.function); });
  return isUniform;
}

bool Statement::movesEverywhere() const {
  return std::all_of(domain->patches().begin(), domain->patches().end(),
                     [&](const Patch& patch) { return movesIn(patch.region); });
}

const Given* Statement::findTime() const {
  const Given* first = nullptr;
  forEachGiven(*this, [&](const Given& given) {
    first = first == nullptr && given.function.usesTime() ? &given : first;
  });
  return first;
}

std::vector<Function> Statement::termsInTime() const {
  std::vector<Function> terms;
  forEachGiven(*this, [&](const Given& given) {
    if (given.function.usesTime()) terms.push_back(given.function);
  });
  if (exact[field] && exact[field]->u.usesTime()) terms.push_back(exact[field]->u);
  for (const Unknown& unknown : unknowns) {
    const Function& equation = unknown.zero ? unknown.zero : unknown.rate;
    if (!equation.usesTime()) continue;
    terms.emplace_back(
        Formula(substituted(equation.formula()->expression(), [](const Variable& variable) {
          return variable.kind == Variable::Kind::Time ? std::nullopt : std::optional(genericValue);
        })));
  }
  return terms;
}

void Statement::addMotion(bool isTransformed, Motion& motion) const {
  // In h·(g(t) − u), only the supply changes.
  const auto changesSink = [&](const Function& gain) {
    const Expression& expression = gain.formulas()[0].expression();
    const Variable own{name()};
    const Expression sink = -1 * differentiate(expression, own);
    const std::vector<Variable> variables = variablesOf(expression);
    return variables.size() > 2 || std::count(variables.begin(), variables.end(), own) == 0 ||
           !isAffineInVariables(gain.at(genericValue).formulas()[0].expression()) ||
           !variablesOf(sink).empty() || !isNonNegative(sink, domain->bounds());
  };
  const auto isMoreThanData = [&](const Function& gain) {
    return gain.usesTime() && gain.usesFields() && (isTransformed || changesSink(gain));
  };
  for (const GivenRegion& region : regions) {
    motion.isInside = motion.isInside || region.nonlinear.function.usesTime();
    forEachTerm([&](const EquationTerm& term, auto in) {
      const Function& function = in(region).function;
      if (term.role == EquationTerm::Role::Data ? isMoreThanData(function) : function.usesTime())
        motion.isInside = true;
    });
  }
  for (int boundary = 0; boundary < static_cast<int>(walls.size()); ++boundary) {
    const GivenWall& wall = walls[boundary];
    // A border's condition is a part of the faces' terms, which are never renewed.
    if (domain->regionsAt(boundary)) {
      motion.isInside =
          motion.isInside || wall.value.function.usesTime() || wall.coefficient.function.usesTime();
      continue;
    }
    const bool mayBeLaw = isTransformed && wall.kind != BoundaryCondition::Kind::Dirichlet &&
                          wall.kind != BoundaryCondition::Kind::Influx;
    if (wall.coefficient.function.usesTime() || isMoreThanData(wall.value.function) ||
        (mayBeLaw && wall.value.function.usesTime()))
      motion.boundaries.insert(boundary);
  }
}

Names fieldNames(const Problem& problem) {
  Names names;
  for (const NamedField& field : problem.fields) names.push_back(field.name);
  if (problem.flow) names.insert(names.end(), flowNames.begin(), flowNames.end());
  return names.empty() ? Names{"u"} : names;
}

int fieldNumber(const Names& fields, const std::string& name) {
  const auto found = std::find(fields.begin(), fields.end(), name);
  if (found == fields.end())
    throw InputError(fmt::format(R"(there is no field "{}". The fields are {}.)", name,
                                 fmt::join(fields, ", ")));
  return static_cast<int>(found - fields.begin());
}

void requireFieldName(const std::string& name) {
  if (!isName(name))
    throw InputError("Problem/Fields/" + name,
                     "a field's name is a letter, then letters, digits or underscores.");
  if (isReservedName(name) || name == "t" || name == "eps")
    throw InputError("Problem/Fields/" + name, "formulas already use this name. Choose another.");
}

}  // namespace Stroma::detail
