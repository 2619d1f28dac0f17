#include "detail/Stroma_Binding.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Algebra.hpp"
#include "detail/Stroma_FormulaParser.hpp"
#include "detail/Stroma_Require.hpp"
#include "detail/Stroma_Statement.hpp"
#include "detail/Stroma_Terms.hpp"

namespace Stroma::detail {
namespace {

using Meanings = std::map<std::string, Expression>;

void bindIn(const Meanings& meanings, Function& function) {
  if (!function.usesFields()) return;
  function = Formula(replaced(function.formula()->expression(), [&](const Variable& variable) {
    const auto meaning = meanings.find(variable.field);
    if (meaning == meanings.end()) return expressionOf(variable);
    return variable.kind == Variable::Kind::Value ? meaning->second : expressionOf(0);
  }));
}

void bindIn(const Meanings& meanings, NonlinearReaction& reaction) {
  if (!reaction.formula()) return;
  Function function = *reaction.formula();
  bindIn(meanings, function);
  reaction = NonlinearReaction(*function.formula());
}

void bindIn(const Meanings& meanings, FieldTerms& terms) {
  const auto bind = [&](auto& term) { bindIn(meanings, term); };
  const auto bindWall = [&](BoundaryCondition& wall) {
    bind(wall.value);
    bind(wall.coefficient);
  };
  forEachTerm([&](const EquationTerm&, auto in) {
    bind(in(terms));
    for (auto& [name, region] : terms.regions) bind(in(region));
  });
  bind(terms.nonlinearReaction);
  bind(terms.initialGuess);
  for (auto& [name, region] : terms.regions) {
    if (region.nonlinearReaction) bind(*region.nonlinearReaction);
  }
  for (BoundaryCondition& wall : terms.boundary.values) bindWall(wall);
  for (auto& [name, wall] : terms.walls) bindWall(wall);
  bindWall(terms.otherWalls);
  if (!terms.exact) return;
  ExactSolution& u = *terms.exact;
  for (Function* part : {&u.u, &u.ux, &u.uy, &u.uxx, &u.uxy, &u.uyy, &u.ut}) bind(*part);
}

void bindTerms(const Meanings& meanings, Problem& problem) {
  bindIn(meanings, problem);
  for (NamedField& field : problem.fields) bindIn(meanings, field);
  if (!problem.flow) return;
  Flow& flow = *problem.flow;
  std::vector<Function*> all{&flow.viscosity, &flow.density};
  for (const Axis axis : allAxes) {
    all.insert(all.end(), {&flow.force[axis], &flow.initialVelocity[axis]});
    for (auto& [name, wall] : flow.walls)
      all.insert(all.end(), {&wall.velocity[axis], &wall.value});
  }
  for (Function* function : all) bindIn(meanings, *function);
}

void requireNames(const Function& function, const std::string& parameter,
                  const std::set<std::string>& known, const std::string& rule) {
  if (!function.formula()) throw InputError(parameter, "give a number or a Formula.");
  for (const Variable& variable : variablesOf(function.formula()->expression())) {
    if (variable.kind != Variable::Kind::Time && known.count(variable.field) == 0)
      throw InputError(parameter, fmt::format(R"(it uses "{}", but {})", variable.field, rule));
  }
}

}  // namespace

std::vector<double> startsOf(const Problem& problem) {
  std::vector<double> starts;
  starts.reserve(problem.unknowns.size());
  for (const Unknown& unknown : problem.unknowns)
    starts.push_back(unknown.start.value_or(unknown.rate ? 0 : 1));
  return starts;
}

Problem bound(const Problem& problem, const std::vector<double>& unknowns) {
  Problem result = problem;
  Meanings meanings;
  for (const auto& [name, value] : problem.constants) meanings[name] = expressionOf(value);
  for (Quantity& quantity : result.quantities) bindIn(meanings, quantity.formula);
  for (Unknown& unknown : result.unknowns) {
    bindIn(meanings, unknown.zero);
    bindIn(meanings, unknown.rate);
  }
  for (std::size_t k = 0; k < unknowns.size(); ++k) {
    meanings[problem.unknowns[k].name] = expressionOf(unknowns[k]);
    result.unknowns[k].start = unknowns[k];
  }
  if (!meanings.empty()) bindTerms(meanings, result);
  return result;
}

// What is known of the time holds for any number that varies.
bool movesOperator(const Problem& problem, const Names& names) {
  Meanings meanings;
  for (const std::string& name : names) meanings[name] = expressionOf({"", Variable::Kind::Time});
  Problem timed = problem;
  bindTerms(meanings, timed);
  if (timed.flow && timed.flow->density.usesTime()) return true;
  Motion motion;
  for (const Statement& statement : statementsOf(timed)) statement.addMotion(false, motion);
  return motion.isAnywhere();
}

void checkQuestions(const Problem& problem) {
  const Names fields = fieldNames(problem);
  std::set<std::string> taken(fields.begin(), fields.end());
  std::set<std::string> numbers;
  const auto claim = [&](const std::string& list, const std::string& name) {
    if (!taken.insert(name).second)
      throw InputError(
          list + name,
          "a field, a constant, a quantity or an unknown has this name too. Choose another.");
    numbers.insert(name);
  };
  for (const auto& [name, value] : problem.constants) claim("Problem/Constants/", name);
  for (const Unknown& unknown : problem.unknowns) {
    if (!isName(unknown.name) || isReservedName(unknown.name) || unknown.name == "t")
      throw InputError("Problem/Unknowns/" + unknown.name,
                       "formulas cannot use this name. Choose another.");
    claim("Problem/Unknowns/", unknown.name);
  }
  const std::set<std::string> inQuantities = taken;
  for (const Quantity& quantity : problem.quantities) {
    const std::string list = "Problem/Quantities/" + quantity.name;
    claim("Problem/Quantities/", quantity.name);
    if (quantity.tolerance) requireFraction(list + "/Tolerance", *quantity.tolerance);
    if ((quantity.kind == Quantity::Kind::Value) != quantity.at.has_value())
      throw InputError(list, "a Value needs At, and nothing else takes it.");
    if (quantity.at && !quantity.over.empty())
      throw InputError(list + "/Over", "a Value has only its point.");
    if (quantity.kind != Quantity::Kind::Influx) {
      requireNames(quantity.formula, list, inQuantities,
                   "may use only the fields, constants and unknowns.");
    } else if (!quantity.field.empty() &&
               std::count(fields.begin(), fields.end(), quantity.field) == 0) {
      throw InputError(list + "/Influx",
                       fmt::format("give one of the fields {}.", fmt::join(fields, ", ")));
    }
  }
  for (const Unknown& unknown : problem.unknowns) {
    const std::string list = "Problem/Unknowns/" + unknown.name;
    if (!unknown.zero == !unknown.rate) throw InputError(list, "give it either a Zero or a Rate.");
    const Function& equation = unknown.zero ? unknown.zero : unknown.rate;
    const std::string parameter = list + (unknown.zero ? "/Zero" : "/Rate");
    requireNames(equation, parameter, numbers, "may use a field only through a Quantity.");
    const Expression expression = equation.formula()->expression();
    if (std::any_of(expression.nodes().begin(), expression.nodes().end(),
                    [](const Node& node) { return !node.usesUnknown && !node.isConstant(); }))
      throw InputError(parameter, "it is one number, and so may not depend on x or y.");
  }
}

}  // namespace Stroma::detail
