#include "detail/Stroma_Statement.hpp"

#include "Stroma_Error.hpp"
#include "detail/Stroma_Algebra.hpp"
#include "detail/Stroma_Binding.hpp"
#include "detail/Stroma_FlowFields.hpp"
#include "detail/Stroma_FormulaParser.hpp"
#include "detail/Stroma_GivenWalls.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Require.hpp"
#include "detail/Stroma_Sides.hpp"
#include "detail/Stroma_Terms.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <functional>
#include <set>

namespace Stroma::detail {

namespace {

using ConditionType = BoundaryCondition::Kind;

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
    setDiffusion(isInUse, given);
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

  /// A Diffusion hides the tensor of any less specific list.
  void setDiffusion(bool isInUse, GivenRegion& given) const {
    const List* scalar = listOfDiffusion();
    const auto entryOf = [&](Function Region::*entry, const char* name) -> Given {
      for (const List* list = lists_.data();
           isInUse && list <= (scalar != nullptr ? scalar : &lists_.back()); ++list) {
        if (list->terms.*entry) return {list->terms.*entry, list->name + name};
      }
      return {};
    };
    given.diffusionXX = entryOf(&Region::diffusionXX, "Diffusion XX");
    given.diffusionXY = entryOf(&Region::diffusionXY, "Diffusion XY");
    given.diffusionYY = entryOf(&Region::diffusionYY, "Diffusion YY");
    given.diffusion = !isInUse                                                   ? Given{1.0, ""}
                      : given.diffusionXX.function && given.diffusionYY.function ? given.diffusionXX
                                                                                 : diffusion();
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
    if (const std::optional<double> nu = list->terms.diffusion.constant(); nu && *nu != 0)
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
  refuseIf(!problem.onlyIn.empty(), "Only In");
  refuseIf(statesWalls(problem), "Boundary");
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

bool usesSlopes(const Given& given) {
  const std::vector<Variable> variables = variablesIn(given);
  return std::any_of(variables.begin(), variables.end(), std::mem_fn(&Variable::isSlope));
}

/// Of a field that lives in the region.
Presence presenceIn(const GivenRegion& region, const std::string& name) {
  if (region.hasTensor() || region.diffusion.function.constant() != 0.0 ||
      usesSlopes(region.flux[Axis::X]) || usesSlopes(region.flux[Axis::Y]))
    return Presence::Moving;
  for (const PerAxis<Given>* carrier : {&region.velocity, &region.flux}) {
    for (const Given& given : carrier->values) {
      if (given.function.constant() != 0.0)
        throw InputError(
            given.parameter,
            fmt::format(
                "{0} has no diffusion, and a field that is only carried cannot be "
                "solved for. Give it a Diffusion, however small; or if {0} should not move, "
                "give it 0 for this.",
                name));
    }
  }
  return Presence::Immobile;
}

GivenRegion absence(const std::string& list) {
  GivenRegion region;
  const std::string parameter = list + "Only In";
  forEachTerm([&](const EquationTerm& term, auto in) {
    in(region) = {term.fallback ? *term.fallback : Function(), parameter};
  });
  region.diffusion = region.source = region.initialValue = region.nonlinear = {0.0, parameter};
  region.reaction.function = 1.0;
  region.presence = Presence::Absent;
  return region;
}

/// For each part of the regions.
std::vector<bool> homesOf(const FieldTerms& terms, const Statement& statement) {
  const Grouping& regions = statement.domain->regions();
  std::vector<bool> isHome(regions.parts.size(), terms.onlyIn.empty());
  for (const std::string& name : terms.onlyIn) {
    for (const int part : regions.find("region", statement.list + "Only In", name).parts)
      isHome[part] = true;
  }
  return isHome;
}

/// Inside a region, a field that is absent is 0. On a border it has its values from across, but no
/// slopes.
void dropAbsentFields(const std::vector<Statement>& all, Statement& statement) {
  const auto isAbsent = [&](const Variable& variable, int region) {
    return variable.kind != Variable::Kind::Time &&
           all[fieldNumber(statement.fields, variable.field)].regions[region].presence ==
               Presence::Absent;
  };
  for (int part = 0; part < static_cast<int>(statement.regions.size()); ++part) {
    const auto drop = [&](Given& given) {
      if (!given.function.usesFields()) return;
      given.function = Formula(
          substituted(given.function.formula()->expression(), [&](const Variable& variable) {
            return isAbsent(variable, part) ? std::optional(0.0) : std::nullopt;
          }));
    };
    forEachTerm([&](const EquationTerm&, auto in) { drop(in(statement.regions[part])); });
    drop(statement.regions[part].nonlinear);
  }
  for (int part = 0; part < static_cast<int>(statement.walls.size()); ++part) {
    const auto sides = statement.domain->regionsAt(part);
    for (const Variable& variable :
         sides ? variablesIn(statement.walls[part].value) : std::vector<Variable>()) {
      if (variable.isSlope() &&
          isAbsent(variable, (*sides)[statement.movesIn((*sides)[0]) ? 0 : 1]))
        throw InputError(
            statement.walls[part].value.parameter,
            fmt::format(
                "{} lives only across this border, so its value may be used, but not its slope.",
                variable.field));
    }
  }
}

const FieldTerms& termsOf(const Problem& problem, int field) {
  if (problem.fields.empty()) return problem;
  return problem.fields[field];
}

/// With the parameters that a user knows.
void markAsOfFlow(int component, Statement& statement) {
  statement.flowPart = component < 2 ? FlowPart::Velocity : FlowPart::Pressure;
  const char axis = component == 0 ? 'X' : 'Y';
  for (GivenRegion& region : statement.regions) {
    region.diffusion.parameter = region.flux[Axis::X].parameter = flowList + "Viscosity";
    region.source.parameter = fmt::format("{}Force {}", flowList, axis);
    region.initialValue.parameter = fmt::format("{}Initial Velocity {}", flowList, axis);
  }
  for (GivenWall& wall : statement.walls) wall.value.parameter = wall.list;
}

/// Whether a quantity is over a curve between regions.
bool isOverBorder(const Quantity& quantity, const Patchwork& plane) {
  const auto has = [](const Names& names, const std::string& name) {
    return std::count(names.begin(), names.end(), name) > 0;
  };
  return std::any_of(quantity.over.begin(), quantity.over.end(), [&](const std::string& name) {
    return !has(plane.boundaries().names(), name) &&
           (quantity.kind == Quantity::Kind::Influx || !has(plane.regions().names(), name));
  });
}

/// Whether a border between regions may be more to some field than a change of its terms.
bool needsBorders(const Problem& problem) {
  const auto needs = [](const FieldTerms& terms) {
    return !terms.onlyIn.empty() || terms.diffusion.constant() == 0.0 ||
           std::any_of(
               terms.regions.begin(), terms.regions.end(),
               [](const auto& region) { return region.second.diffusion.constant() == 0.0; }) ||
           std::any_of(terms.walls.begin(), terms.walls.end(),
                       [](const auto& wall) { return wall.second.kind == ConditionType::Contact; });
  };
  return problem.flow || needs(problem) ||
         std::any_of(problem.fields.begin(), problem.fields.end(), needs) ||
         std::any_of(problem.quantities.begin(), problem.quantities.end(),
                     [&](const Quantity& quantity) {
                       return isOverBorder(quantity, *problem.shape->patchwork());
                     });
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
    if (wall.kind == ConditionType::Contact) {
      refuseIf(wall.value, isAny, "may depend on no field.");
      refuseNormal(wall.value);
    }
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

std::vector<Statement> statementsOf(const Problem& problem) {
  checkQuestions(problem);
  return statementsOf(problem, startsOf(problem));
}

std::vector<Statement> statementsOf(const Problem& given, const std::vector<double>& unknowns) {
  Problem problem = bound(given, unknowns);
  Statement shared{patchworkOf(problem), fieldNames(problem), 0, "Problem/"};
  const Patchwork& domain = *shared.domain;
  const auto firstOfFlow =
      static_cast<int>(problem.flow ? problem.fields.size() : shared.fields.size());
  for (NamedField& field :
       problem.flow ? fieldsOf(*problem.flow, domain) : std::vector<NamedField>())
    problem.fields.push_back(std::move(field));
  const bool isNamed = !problem.fields.empty();
  if (isNamed) requireNoOwnTerms(problem);
  requireRange<std::size_t>("Problem/Fields", problem.fields.size(), 0, limits::fields);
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
    if (isNamed)
      statement.list = field >= firstOfFlow ? flowList : "Problem/Fields/" + statement.name() + '/';
    const auto own =
        entriesOf(domain.regions(), "region", statement.list + "Regions/", terms.regions);
    const auto common = entriesOf(domain.regions(), "region", "Problem/Regions/", problem.regions);
    const std::vector<bool> isHome = homesOf(terms, statement);
    for (int part = 0; part < static_cast<int>(own.size()); ++part) {
      Sources sources;
      sources.add(terms, statement.list, own[part]);
      if (isNamed) sources.add(problem, "Problem/", common[part]);
      GivenRegion& region = statement.regions.emplace_back(
          isHome[part] ? sources.region(isInUse[part]) : absence(statement.list));
      if (isHome[part]) region.presence = presenceIn(region, statement.name());
      region.isOwn = region.isOwn || domain.hasBorders();
      if (part == domain.patches()[0].region)
        statement.epsilon = isHome[part] && !region.hasTensor() ? sources.epsilon() : std::nan("");
    }
    statement.walls = wallsOf(terms, statement);
    statement.guess = {terms.initialGuess, statement.list + "Initial Guess"};
    if (terms.scale != 0)
      requireRange(statement.list + "Scale", terms.scale, limits::smallestScale,
                   limits::largestScale);
    statement.scale = terms.scale;
    if (field >= firstOfFlow) markAsOfFlow(field - firstOfFlow, statement);
    checkVariables(statement);
  }
  statements[0].quantities = problem.quantities;
  statements[0].unknowns = problem.unknowns;
  const auto movesSomewhere = [&](const Statement& statement) {
    return std::any_of(domain.patches().begin(), domain.patches().end(),
                       [&](const Patch& patch) { return statement.movesIn(patch.region); });
  };
  if (std::none_of(statements.begin(), statements.end(), movesSomewhere))
    throw InputError(statements[0].regions[domain.patches()[0].region].diffusion.parameter,
                     "0 is out of range, unless another field moves.");
  for (Statement& statement : statements) {
    if (domain.hasBorders()) dropAbsentFields(statements, statement);
  }
  return statements;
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
  std::shared_ptr<const Patchwork> body =
      problem.symmetryAxis
          ? std::make_shared<const Patchwork>(plane->revolved(*problem.symmetryAxis))
          : plane;
  return problem.shape && needsBorders(problem)
             ? std::make_shared<const Patchwork>(body->bordered(problem.shape->borders()))
             : body;
}

}  // namespace Stroma::detail
