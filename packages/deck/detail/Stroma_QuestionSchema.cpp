// The rows of the schema that say what is asked of a solution.

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>

#include "detail/Stroma_FormulaParser.hpp"
#include "detail/Stroma_Schema.hpp"
#include "detail/Stroma_Values.hpp"

namespace Stroma::detail {
namespace {

const std::string quantitiesList = "Problem/Quantities/";
const std::string unknownsList = "Problem/Unknowns/";

/// In the order of Quantity::Kind, with what each means.
constexpr std::array<std::array<const char*, 2>, 6> kindsOfQuantity{
    {{"Integral", "Of a formula in the fields, over the domain or what Over names."},
     {"Mean", "That integral over the size of what it covers."},
     {"Maximum", "The largest value of a formula there."},
     {"Minimum", "Its least value."},
     {"Influx", "A field, whose influx through the boundaries of Over this is."},
     {"Value", "A formula at the point At."}}};

/// It is added if it is new.
template <class Named>
Named& namedBy(const Entry& entry, std::vector<Named>& all) {
  const std::string name = nameIn(entry);
  const auto found =
      std::find_if(all.begin(), all.end(), [&](const Named& one) { return one.name == name; });
  return found != all.end() ? *found : all.emplace_back(Named{name});
}

void addQuantityRows(std::vector<Parameter>& table) {
  const std::string list = quantitiesList + "NAME/";
  for (std::size_t k = 0; k < kindsOfQuantity.size(); ++k) {
    const auto kind = static_cast<Quantity::Kind>(k);
    table.push_back(
        {list + kindsOfQuantity[k][0], kind == Quantity::Kind::Influx ? "string" : "formula", "",
         kindsOfQuantity[k][1], [=](Case& c, const Entry& e) {
           Quantity& quantity = namedBy(e, c.problem.quantities);
           quantity.kind = kind;
           kind == Quantity::Kind::Influx ? read(e, quantity.field)
                                          : static_cast<void>(quantity.formula = formulaOf(c, e));
         }});
  }
  table.insert(table.end(),
               {{list + "Over", "Array(string)", "", "Regions, or else boundaries.",
                 [](Case& c, const Entry& e) { read(e, namedBy(e, c.problem.quantities).over); }},
                {list + "At", "Array(double)", "", "The x and y of a Value.",
                 [](Case& c, const Entry& e) {
                   const auto at = tupleOf<double>(e, 2);
                   namedBy(e, c.problem.quantities).at = Point{at[0], at[1]};
                 }},
                {list + "Tolerance", "double", "",
                 "The run goes on until this quantity has that relative error.",
                 [](Case& c, const Entry& e) {
                   namedBy(e, c.problem.quantities).tolerance = valueOf<double>(e);
                 }}});
}

void addUnknownRows(std::vector<Parameter>& table) {
  const auto equationOf = [](const Case& c, const Entry& e) {
    Names quantities;
    for (const Quantity& quantity : c.problem.quantities) quantities.push_back(quantity.name);
    return formulaOf(c, e, quantities);
  };
  const auto storeStart = [](Case& c, const Entry& e) {
    Unknown& unknown = namedBy(e, c.problem.unknowns);
    if (unknown.start)
      throw InputError(e.path, "give either an Initial Value or an Initial Guess.");
    unknown.start = valueOf<double>(e);
  };
  const std::string list = unknownsList + "NAME/";
  table.insert(
      table.end(),
      {{list + "Zero", "formula", "",
        "Any formula may use NAME. It is found so that this, in Quantities and Unknowns, vanishes.",
        [=](Case& c, const Entry& e) { namedBy(e, c.problem.unknowns).zero = equationOf(c, e); }},
       {list + "Rate", "formula", "", "In time, its derivative instead.",
        [=](Case& c, const Entry& e) { namedBy(e, c.problem.unknowns).rate = equationOf(c, e); }},
       {list + "Initial Value", "formula", "",
        "With a Rate, its value at Time/Start; 0 if not given.", storeStart},
       {list + "Initial Guess", "formula", "", "Where the search for it starts; 1 if not given.",
        storeStart}});
}

}  // namespace

void declareQuestions(const Entries& entries, Problem& problem) {
  for (const Entry& entry : entries.all()) {
    if (entry.isList) continue;
    if (boost::starts_with(entry.path, quantitiesList)) namedBy(entry, problem.quantities);
    if (!boost::starts_with(entry.path, unknownsList)) continue;
    const std::string& name = namedBy(entry, problem.unknowns).name;
    if (entry.constants->count(name) > 0)
      throw InputError(unknownsList + name, "a Constant has this name too. Choose another.");
  }
  for (const Quantity& quantity : problem.quantities) {
    const std::string list = quantitiesList + quantity.name;
    if (std::count_if(kindsOfQuantity.begin(), kindsOfQuantity.end(), [&](const auto& kind) {
          return entries.find(list + '/' + kind[0]) != nullptr;
        }) != 1)
      throw InputError(list, "give it one of Integral, Mean, Maximum, Minimum, Influx and Value.");
    if (entries.find("Problem/Constants/" + quantity.name) != nullptr)
      throw InputError(list, "a Constant has this name too. Choose another.");
  }
}

void addQuestionRows(std::vector<Parameter>& table) {
  addQuantityRows(table);
  addUnknownRows(table);
  table.insert(
      table.end(),
      {{"Modes/Count", "int", "0",
        "So many lambda, for which a small disturbance of the steady solution goes as "
        "exp(-lambda t).",
        [](Case& c, const Entry& e) { read(e, c.options.modes.count); }},
       {"Modes/Near", "double", "0", "Those nearest to this are found.",
        [](Case& c, const Entry& e) { read(e, c.options.modes.near); },
        [](const Case& c, const Entries&, const Entry&) {
          return c.options.modes.count > 0 ? "" : "Modes/Count is not given";
        }},
       {"Branch/Constant", "string", "",
        "The steady solutions are followed from this Constant's own value.",
        [](Case& c, const Entry& e) { read(e, c.options.branch.constant); }},
       {"Branch/To", "double", "", "The branch ends where it reaches this value,",
        [](Case& c, const Entry& e) { c.options.branch.to = valueOf<double>(e); }},
       {"Branch/Maximum Folds", "int", "0", "or just past so many folds, unless that is 0.",
        [](Case& c, const Entry& e) {
          if (const int folds = valueOf<int>(e); folds != 0) c.options.branch.maximumFolds = folds;
        }},
       {"Output/Derivatives", "Array(string)", "",
        "Constants by which each quantity of a steady problem is differentiated.",
        [](Case& c, const Entry& e) { read(e, c.options.derivatives); }}});
}

}  // namespace Stroma::detail
