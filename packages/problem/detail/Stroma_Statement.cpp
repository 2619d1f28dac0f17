#include "detail/Stroma_Statement.hpp"

#include "Stroma_Error.hpp"
#include "detail/Stroma_Algebra.hpp"
#include "detail/Stroma_Conditions.hpp"
#include "detail/Stroma_FormulaParser.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Require.hpp"
#include "detail/Stroma_Sides.hpp"
#include "detail/Stroma_Terms.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <set>

namespace Stroma::detail {

namespace {

using ConditionType = BoundaryCondition::Kind;

/// For each part, the entry of the name that covers it, or null.
template <class Value>
auto entriesOf(const Grouping& grouping, const std::string& kind, const std::string& list,
               const std::map<std::string, Value>& named) {
  std::vector<const std::pair<const std::string, Value>*> entries(grouping.parts.size());
  for (const auto& entry : named) {
    for (const int part : grouping.find(kind, list + entry.first, entry.first).parts) {
      if (entries[part] != nullptr)
        throw InputError(
            list + entry.first,
            fmt::format(R"(this {} overlaps "{}", which is given too. Give only one of them.)",
                        kind, entries[part]->first));
      entries[part] = &entry;
    }
  }
  return entries;
}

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

std::vector<GivenWall> wallsOf(const FieldTerms& terms, const std::string& fieldList,
                               const Patchwork& domain) {
  if (!domain.isRectangle() && statesSides(terms))
    throw InputError(fieldList + "Boundary",
                     "a Shape has no sides. Give its conditions by name, in Problem::walls.");
  std::vector<GivenWall> walls;
  for (auto [list, condition] : perBoundary(domain, fieldList + "Boundary/", terms.walls,
                                            terms.boundary, terms.otherWalls)) {
    const auto part = static_cast<int>(walls.size());
    const bool isPeriodic = domain.isPeriodic(part);
    if (isPeriodic && isStated(condition))
      throw InputError(list, "this side is periodic, and takes no condition.");
    const bool isNamed = terms.walls.count(domain.boundaries().parts[part]) != 0 ||
                         (domain.sideOf(part) && isStated(condition));
    if (domain.isAxial(part) && isNamed && !insulates(condition))
      throw InputError(list, "this wall lies on the Symmetry Axis, and takes no condition.");
    // The influx of an exact solution is that of its slope.
    if (condition.kind == ConditionType::Influx && !condition.value)
      condition = terms.exact ? BoundaryCondition::neumann() : BoundaryCondition::influx(0.0);
    if (isPeriodic || domain.isAxial(part)) condition = BoundaryCondition::neumann(0.0);
    walls.push_back(
        {condition.kind,
         {condition.value, list + '/' + conditionKinds[static_cast<int>(condition.kind)].name},
         {condition.kind == ConditionType::Robin ? condition.coefficient : 0.0,
          list + "/Robin Coefficient"},
         list});
  }
  return walls;
}

/// The lists that may give a term in one region, from the most specific to the least.
class Sources {
 public:
  void add(const FieldTerms& terms, const std::string& list,
           const std::pair<const std::string, Region>* region) {
    if (region != nullptr)
      lists_.push_back({region->second, list + "Regions/" + region->first + '/'});
    List& whole = lists_.emplace_back(List{{}, list, terms.epsilon});
    forEachTerm([&](const EquationTerm&, auto in) { in(whole.terms) = in(terms); });
    whole.terms.nonlinearReaction = terms.nonlinearReaction;
    isOwn_ = isOwn_ || region != nullptr;
    if (own_ == 0) own_ = lists_.size();
  }

  GivenRegion region(bool isInUse) const {
    GivenRegion given;
    given.isOwn = isOwn_;
    forEachTerm([&](const EquationTerm& term, auto in) { in(given) = find(term, in); });
    if (capacityComesFirst()) given.storage.function = {};
    given.diffusion = isInUse ? diffusion() : Given{1.0, ""};
    const List& list = lists_[0].terms.nonlinearReaction ? lists_[0] : lists_[own_ - 1];
    const NonlinearReaction& g = list.terms.nonlinearReaction.value();
    given.nonlinear = {g.formula() ? Function(*g.formula()) : 0.0,
                       list.name + "Nonlinear Reaction"};
    if (g.callable()) given.callables = g;
    return given;
  }

  /// The ε that gives ν, if one does.
  double epsilon() const {
    const List* list = listOfDiffusion();
    return list == nullptr || list->terms.diffusion ? std::nan("") : list->epsilon;
  }

 private:
  struct List {
    Region terms;
    std::string name;
    double epsilon = std::nan("");
  };

  template <class In>
  Given find(const EquationTerm& term, In in) const {
    const std::size_t count = term.role == EquationTerm::Role::Transport ? lists_.size() : own_;
    for (std::size_t i = 0; i < count; ++i) {
      if (const Function& function = in(lists_[i].terms))
        return {function, lists_[i].name + term.name};
    }
    return {term.fallback ? *term.fallback : Function(), lists_[own_ - 1].name + term.name};
  }

  bool capacityComesFirst() const {
    for (const List& list : lists_) {
      if (list.terms.capacity && list.terms.storage)
        throw InputError(list.name + "Storage",
                         "the Capacity is its slope, and is given too. Give only one of them.");
      if (list.terms.capacity || list.terms.storage) return !list.terms.storage;
    }
    return true;
  }

  const List* listOfDiffusion() const {
    const auto found = std::find_if(lists_.begin(), lists_.end(), [](const List& list) {
      return list.terms.diffusion || !std::isnan(list.epsilon);
    });
    return found == lists_.end() ? nullptr : &*found;
  }

  Given diffusion() const {
    const List* list = listOfDiffusion();
    if (list == nullptr && own_ < lists_.size())
      throw InputError(lists_[own_ - 1].name + "Diffusion",
                       "this field has no diffusion. Give it one for the whole domain.");
    if (list == nullptr)
      throw InputError("Problem/Epsilon",
                       "give a number for it, or a Diffusion for the whole domain.");
    if (!list->terms.diffusion) {
      requireRange(list->name + "Epsilon", list->epsilon, limits::smallestScale,
                   limits::largestScale);
      return {list->epsilon * list->epsilon, list->name + "Epsilon"};
    }
    if (const std::optional<double> nu = list->terms.diffusion.constant())
      requireRange(list->name + "Diffusion", *nu, limits::smallestDiffusion,
                   limits::largestDiffusion);
    return {list->terms.diffusion, list->name + "Diffusion"};
  }

  std::vector<List> lists_;
  std::size_t own_ = 0;  ///< the number of the field's own lists
  bool isOwn_ = false;
};

void requireNoOwnTerms(const Problem& problem) {
  const auto refuseIf = [](bool isGiven, const std::string& name) {
    if (isGiven)
      throw InputError("Problem/" + name, "the problem has Fields, so give this to each of those.");
  };
  forEachTerm([&](const EquationTerm& term, auto in) {
    if (term.role == EquationTerm::Role::Transport) return;
    const Function& own = in(problem);
    const bool isDefault =
        &own == &problem.reaction && (own.constant() == 1.0 || own.constant() == 0.0);
    refuseIf(own && !isDefault, term.name);
    for (const auto& [name, region] : problem.regions)
      refuseIf(static_cast<bool>(in(region)), "Regions/" + name);
  });
  refuseIf(static_cast<bool>(problem.nonlinearReaction), "Nonlinear Reaction");
  refuseIf(static_cast<bool>(problem.initialGuess), "Initial Guess");

  refuseIf(problem.exact.has_value(), "Exact Solution");
  refuseIf(problem.scale != 0, "Scale");
  refuseIf(!problem.walls.empty() || isStated(problem.otherWalls) || statesSides(problem),
           "Boundary");
  for (const auto& [name, region] : problem.regions)
    refuseIf(region.nonlinearReaction.has_value(), "Regions/" + name);
}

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
  const auto isAny = [](const Variable&) { return true; };
  refuseIf(statement.guess, isAny, "may depend on no field.");
  for (const GivenRegion& region : statement.regions) {
    refuseIf(region.initialValue, isAny, "may depend on no field.");
    for (const Given* given : {&region.diffusion, &region.storage})
      refuseIf(
          *given, [](const Variable& v) { return v.kind != Variable::Kind::Value; },
          "may depend on no slope.");
    if (region.storage.function && !region.storage.function.formula())
      throw InputError(region.storage.parameter, "this must be a number or a Formula.");
    for (const Given& flux : region.flux.values)
      refuseIf(
          flux,
          [&](const Variable& v) {
            return v.field == statement.name() && v.kind != Variable::Kind::Value;
          },
          "may depend on no slope of its own field. Give that part as the Diffusion.");
  }
  for (const GivenWall& wall : statement.walls) {
    if (wall.kind == ConditionType::Dirichlet)
      refuseIf(
          wall.value, [&](const Variable& v) { return v.field == statement.name(); },
          "may depend only on other fields. Give an Influx instead.");
  }
}

}  // namespace

Statement Statement::at(double time) const {
  Statement later = *this;
  for (GivenWall& wall : later.walls)
    wall.isInTime = wall.value.function.usesTime() || wall.coefficient.function.usesTime();
  forEachGiven(later, [=](Given& given) { given.function = given.function.at(time); });
  for (GivenRegion& region : later.regions)
    region.storageRate.function = region.storageRate.function.at(time);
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
    const bool mayBeLaw = isTransformed && wall.kind != BoundaryCondition::Kind::Dirichlet &&
                          wall.kind != BoundaryCondition::Kind::Influx;
    if (wall.coefficient.function.usesTime() || isMoreThanData(wall.value.function) ||
        (mayBeLaw && wall.value.function.usesTime()))
      motion.boundaries.insert(boundary);
  }
}

std::vector<Statement> statementsOf(const Problem& problem) {
  const bool isNamed = !problem.fields.empty();
  if (isNamed) requireNoOwnTerms(problem);
  requireRange<std::size_t>("Problem/Fields", problem.fields.size(), 0, limits::fields);
  Statement shared{patchworkOf(problem), fieldNames(problem), 0, "Problem/"};
  const Patchwork& domain = *shared.domain;
  for (const std::string& name : shared.fields) {
    requireFieldName(name);
    if (std::count(shared.fields.begin(), shared.fields.end(), name) > 1)
      throw InputError("Problem/Fields/" + name, "two fields have this name.");
    shared.exact.push_back(termsOf(problem, static_cast<int>(shared.exact.size())).exact);
  }
  std::vector<bool> isInUse(domain.regions().parts.size());
  for (const Patch& patch : domain.patches()) isInUse[patch.region] = true;

  std::vector<Statement> statements(shared.fields.size(), shared);
  for (int field = 0; field < static_cast<int>(statements.size()); ++field) {
    Statement& statement = statements[field];
    const FieldTerms& terms = termsOf(problem, field);
    statement.field = field;
    if (isNamed) statement.list += "Fields/" + statement.name() + '/';
    const auto own =
        entriesOf(domain.regions(), "region", statement.list + "Regions/", terms.regions);
    const auto common = entriesOf(domain.regions(), "region", "Problem/Regions/", problem.regions);
    for (int part = 0; part < static_cast<int>(own.size()); ++part) {
      Sources sources;
      sources.add(terms, statement.list, own[part]);
      if (isNamed) sources.add(problem, "Problem/", common[part]);
      statement.regions.push_back(sources.region(isInUse[part]));
      if (part == domain.patches()[0].region) statement.epsilon = sources.epsilon();
    }
    statement.walls = wallsOf(terms, statement.list, domain);
    statement.guess = {terms.initialGuess, statement.list + "Initial Guess"};
    if (terms.scale != 0)
      requireRange(statement.list + "Scale", terms.scale, limits::smallestScale,
                   limits::largestScale);
    statement.scale = terms.scale;
    checkVariables(statement);
  }
  return statements;
}

Names fieldNames(const Problem& problem) {
  Names names;
  for (const NamedField& field : problem.fields) names.push_back(field.name);
  return names.empty() ? Names{"u"} : names;
}

int fieldNumber(const Names& fields, const std::string& name) {
  const auto found = std::find(fields.begin(), fields.end(), name);
  if (found == fields.end())
    throw InputError(fmt::format(R"(there is no field "{}". The fields are {}.)", name,
                                 fmt::join(fields, ", ")));
  return static_cast<int>(found - fields.begin());
}

const FieldTerms& termsOf(const Problem& problem, int field) {
  if (problem.fields.empty()) return problem;
  return problem.fields[field];
}

void requireFieldName(const std::string& name) {
  if (!isName(name))
    throw InputError("Problem/Fields/" + name,
                     "a field's name is a letter, then letters, digits or underscores.");
  if (isReservedName(name) || name == "t" || name == "eps")
    throw InputError("Problem/Fields/" + name, "formulas already use this name. Choose another.");
}

std::shared_ptr<const Patchwork> patchworkOf(const Problem& problem, std::optional<double> size,
                                             bool isFixed) {
  if (problem.shape && (problem.periodic[Axis::X] || problem.periodic[Axis::Y]))
    throw InputError("Problem/Periodic", "only a rectangular Domain has periodic sides.");
  for (const Axis axis : allAxes) {
    const double length = lengthOf(axis, problem.domain);
    if (problem.shape || (length >= limits::smallestScale && length <= limits::largestScale))
      continue;
    throw InputError(
        "Problem/Domain",
        fmt::format("give x0, x1, y0, y1, where x0 < x1 and y0 < y1, with lengths from {} to {}.",
                    limits::smallestScale, limits::largestScale));
  }
  return bodyOf(problem, !problem.shape
                             ? std::make_shared<const Patchwork>(problem.domain, problem.periodic)
                         : size ? problem.shape->patchwork(*size, isFixed)
                                : problem.shape->patchwork());
}

std::shared_ptr<const Patchwork> bodyOf(const Problem& problem,
                                        const std::shared_ptr<const Patchwork>& plane) {
  return problem.symmetryAxis
             ? std::make_shared<const Patchwork>(plane->revolved(*problem.symmetryAxis))
             : plane;
}

std::vector<Function> replacementsOf(const Data& data, const Patchwork& domain) {
  std::vector<Function> functions;
  for (const auto& [list, function] :
       perBoundary(domain, "Problem/Boundary/", data.walls, data.boundary, {}))
    functions.push_back(domain.isAxial(static_cast<int>(functions.size())) ? Function() : function);
  return functions;
}

}  // namespace Stroma::detail
