// From a Problem to the Statement of each field.

#include "Stroma_Error.hpp"
#include "detail/Stroma_Algebra.hpp"
#include "detail/Stroma_Binding.hpp"
#include "detail/Stroma_FlowFields.hpp"
#include "detail/Stroma_FormulaParser.hpp"
#include "detail/Stroma_GivenWalls.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Require.hpp"
#include "detail/Stroma_Sides.hpp"
#include "detail/Stroma_Statement.hpp"
#include "detail/Stroma_Terms.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <functional>
#include <set>

namespace Stroma::detail {
namespace {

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

}  // namespace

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

}  // namespace Stroma::detail
