// The rows of the schema that state the equations.

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>

#include "detail/Stroma_Conditions.hpp"
#include "detail/Stroma_Constants.hpp"
#include "detail/Stroma_Equations.hpp"
#include "detail/Stroma_Evolution.hpp"
#include "detail/Stroma_Schema.hpp"
#include "detail/Stroma_Terms.hpp"
#include "detail/Stroma_Values.hpp"

namespace Stroma::detail {
namespace {

int numberOf(const Case& c, const Entry& entry) {
  const std::optional<std::string> name = fieldIn(entry.path);
  return name ? fieldNumber(fieldNames(c.problem), *name) : 0;
}

/// Those that an entry is for.
FieldTerms& termsFor(Case& c, const Entry& entry) {
  if (fieldIn(entry.path)) return c.problem.fields[numberOf(c, entry)];
  return c.problem;
}

/// The word "exact" asks for what the exact solution gives.
Function dataOf(Case& c, const Entry& entry) {
  if (!boost::iequals(entry.text, "exact")) return formulaOf(c, entry);
  if (!termsFor(c, entry).exact)
    throw InputError(entry.path,
                     fmt::format(R"("exact" needs a {}Exact Solution.)", termListOf(entry.path)));
  return {};
}

/// The terms that a field and its Regions both have. `of(c, e)` is the one that an entry is for.
template <class Of>
void addTerms(std::vector<Parameter>& table, const std::string& list, Of of) {
  forEachTerm([&](const EquationTerm& term, auto in) {
    const bool isData = term.role == EquationTerm::Role::Data;
    const bool isReaction = list + term.name == "Problem/Reaction";
    Parameter& row = table.emplace_back(Parameter{
        list + term.name, "formula", isReaction ? "1" : "", term.help,
        [=](Case& c, const Entry& e) {
          const Function& function = in(of(c, e)) = isData ? dataOf(c, e) : formulaOf(c, e);
          // Later, a 1 that was given could not be told from the default.
          if (e.path == "Problem/Reaction" && (c.problem.flow || !c.problem.fields.empty()) &&
              function.constant() == 1.0)
            throw InputError(e.path, "the problem has Fields, so give this to each of those.");
        }});
    if (!term.needsTime) return;
    row.whyIgnored = [isData](const Case& c, const Entries& entries, const Entry& e) {
      // What is stored sets the pace of a disturbance.
      return !isData && (c.options.modes.count > 0 || !c.options.branch.constant.empty())
                 ? ""
                 : unlessInTime(c, entries, e);
    };
  });
  table.push_back({list + "Nonlinear Reaction", "formula", "", "g, in u, x and y. It adds to a u.",
                   [=](Case& c, const Entry& e) {
                     of(c, e).nonlinearReaction = NonlinearReaction(formulaOf(c, e));
                   }});
}

std::string whyNoDefault(const Case& c, const Entries& entries, const Entry& entry) {
  const Statement statement = statementsOf(c.problem)[numberOf(c, entry)];
  for (int part = 0; part < static_cast<int>(statement.walls.size()); ++part) {
    const auto isGiven = [&](const Entry& other) {
      return boost::starts_with(other.path, statement.walls[part].list + '/');
    };
    if (!statement.domain->isPeriodic(part) && !statement.domain->isAxial(part) &&
        std::none_of(entries.all().begin(), entries.all().end(), isGiven))
      return "";
  }
  return "every side has its own condition";
}

void addWallRows(std::vector<Parameter>& table) {
  table.insert(table.end(), {{"Problem/Boundary/Dirichlet", "formula", "",
                              "u on every side without a condition of its own; from the Exact "
                              "Solution if not given, or else 0.",
                              [](Case& c, const Entry& e) {
                                termsFor(c, e).otherWalls =
                                    BoundaryCondition::dirichlet(dataOf(c, e));
                              },
                              whyNoDefault},
                             {"Problem/Boundary/Influx", "formula", "",
                              "-J.n on every side without a condition of its own.",
                              [](Case& c, const Entry& e) {
                                termsFor(c, e).otherWalls = BoundaryCondition::influx(dataOf(c, e));
                              },
                              whyNoDefault}});

  const std::string list = "Problem/Boundary/NAME/";
  const auto wallOf = [](Case& c, const Entry& e) -> BoundaryCondition& {
    return termsFor(c, e).walls[nameIn(e)];
  };
  for (const ConditionKind& kind : conditionKinds) {
    table.push_back(
        {list + kind.name, "formula", "",
         fmt::format("g in {}{}.", kind.equation,
                     kind.kind == BoundaryCondition::Kind::Contact ? ", on a curve between regions"
                                                                   : ", or the word exact"),
         [=](Case& c, const Entry& e) {
           wallOf(c, e) = {kind.kind, dataOf(c, e)};
         }});
  }
  table.push_back({list + "Robin Coefficient", "formula", "", "alpha >= 0; 1 if not given.",
                   [=](Case& c, const Entry& e) {
                     BoundaryCondition& wall = wallOf(c, e);
                     const bool isOtherKind = wall.kind == BoundaryCondition::Kind::Dirichlet
                                                  ? static_cast<bool>(wall.value)
                                                  : wall.kind != BoundaryCondition::Kind::Robin;
                     if (isOtherKind)
                       c.warnings.push_back(ignored(e, "the side has no Robin condition"));
                     wall.coefficient = formulaOf(c, e);
                   }});
}

}  // namespace

// A Constant named u hides the field, except in the terms that are there to depend on it.
Formula formulaOf(const Case& c, const Entry& entry, Names variables) {
  const std::string text = formulaText(entry);
  Formula::Constants constants = *entry.constants;
  if (c.problem.fields.empty() && !c.problem.flow &&
      (boost::ends_with(entry.path, "/Nonlinear Reaction") ||
       boost::ends_with(entry.path, "/Influx")))
    constants.erase("u");
  for (const std::string& field :
       boost::ends_with(entry.path, exactName) ? Names() : fieldNames(c.problem))
    variables.push_back(field);
  for (const Unknown& unknown : c.problem.unknowns) variables.push_back(unknown.name);
  try {
    return withVarying(text, constants, c.varying, variables, c.tables);
  } catch (const InputError& error) {
    throw InputError(entry.path, error.what());
  }
}

std::string unlessInTime(const Case& c, const Entries& /*entries*/, const Entry& /*entry*/) {
  return c.options.time.end ? "" : "Time/End is not given";
}

void addTermRows(std::vector<Parameter>& table) {
  const std::size_t first = table.size();
  const auto whyNoGuess = [](const Case& c, const Entries&, const Entry&) {
    return c.options.time.end                   ? "the problem is unsteady"
           : Equations(c.problem).isNonlinear() ? ""
                                                : "the problem is linear";
  };
  table.insert(
      table.end(),
      {{"Problem/Epsilon", "double", "",
        "eps, with nu = eps^2 in -div(nu grad u) + b.grad u + a u + g(u) = f. Required, unless "
        "Diffusion is given.",
        [](Case& c, const Entry& e) { read(e, termsFor(c, e).epsilon); }},
       {"Problem/Scale", "double", "",
        "Mesh/Tolerance is of this size, if that exceeds the largest |u|.",
        [](Case& c, const Entry& e) { read(e, termsFor(c, e).scale); }},
       {"Problem/Only In", "Array(string)", "", "The regions in which the field lives, if not all.",
        [](Case& c, const Entry& e) { read(e, termsFor(c, e).onlyIn); }},
       {"Problem/Exact Solution", "formula", "",
        "Errors are reported, and missing data derived from it.",
        [](Case& c, const Entry& e) { termsFor(c, e).exact = formulaOf(c, e); }},
       {"Problem/Initial Guess", "formula", "", "For u, in a nonlinear problem. None is needed.",
        [](Case& c, const Entry& e) { termsFor(c, e).initialGuess = formulaOf(c, e); },
        whyNoGuess}});
  addTerms(table, "Problem/", termsFor);
  addTerms(table, "Problem/Regions/NAME/",
           [](Case& c, const Entry& e) -> Region& { return termsFor(c, e).regions[nameIn(e)]; });
  addWallRows(table);
  for (std::size_t i = first; i < table.size(); ++i) table[i].isOfField = true;
  table.push_back(
      {"Problem/Fields", "list", "",
       "A list for each of several fields, by its name, with any of the parameters above."});
}

}  // namespace Stroma::detail
