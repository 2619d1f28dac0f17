#include "detail/Stroma_DeckDomain.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>
#include <filesystem>
#include <set>

#include "Stroma_MeshFile.hpp"
#include "detail/Stroma_Conditions.hpp"
#include "detail/Stroma_FlowFields.hpp"
#include "detail/Stroma_FormulaParser.hpp"
#include "detail/Stroma_Outline.hpp"
#include "detail/Stroma_Statement.hpp"
#include "detail/Stroma_Values.hpp"

namespace Stroma::detail {
namespace {

/// The one of these parameters that is given, if any is.
const Entry* oneOf(const Entries& entries, const std::string& list, const Names& names,
                   const std::string& rule) {
  const Entry* given = nullptr;
  for (const std::string& name : names) {
    const Entry* entry = entries.find(list + name);
    if (entry == nullptr) continue;
    if (given != nullptr)
      throw InputError(entry->path, fmt::format(R"({}, but "{}" is given at {}.)", rule,
                                                given->path, given->origin));
    given = entry;
  }
  return given;
}

/// Reads the file that an entry names, from the deck's folder.
template <class Read>
auto readBeside(const Entries& entries, const Entry& entry, Read read) {
  try {
    return read(std::filesystem::path(entries.source()).parent_path() /
                valueOf<std::string>(entry));
  } catch (const InputError& error) {
    if (error.parameter() == "Problem/Smooth Below") throw;
    throw InputError(entry.path, error.reason());
  }
}

/// The names of the lists within a list, in their order.
Names namesUnder(const Entries& entries, const std::string& list) {
  Names names;
  for (const Entry& entry : entries.all()) {
    if (!boost::starts_with(entry.path, list) ||
        (!entry.isList && entry.path.rfind('/') < list.size()))
      continue;
    const std::string name = entry.path.substr(
        list.size(), entry.isList ? std::string::npos : entry.path.rfind('/') - list.size());
    if (std::count(names.begin(), names.end(), name) == 0) names.push_back(name);
  }
  return names;
}

ShapeOptions shapeOptionsOf(const Entries& entries, bool hasCurves) {
  ShapeOptions options;
  if (const Entry* angle = entries.find("Problem/Smooth Below")) read(*angle, options.smoothBelow);
  std::set<std::string> lists;
  Names measured;
  for (const Entry& entry : entries.all()) {
    lists.insert(boost::starts_with(entry.path, flowList) ? flowList : termListOf(entry.path));
    if (!boost::starts_with(entry.path, "Problem/Quantities/") ||
        !boost::ends_with(entry.path, "/Over") || entry.isList)
      continue;
    // The curve round a region has that region's name, and means the curve only to an Influx.
    const bool isInflux =
        entries.find(entry.path.substr(0, entry.path.rfind('/')) + "/Influx") != nullptr;
    for (const std::string& name : valueOf<Names>(entry)) {
      if (isInflux || entries.find("Problem/Curves/" + name + "/Region") == nullptr)
        measured.push_back(name);
    }
  }
  for (const std::string& list : lists) {
    for (const std::string& name : namesUnder(entries, list + "Boundary/")) {
      if (std::count(options.innerWalls.begin(), options.innerWalls.end(), name) == 0)
        options.innerWalls.push_back(name);
      if (entries.find(list + "Only In") != nullptr ||
          entries.find(fmt::format("{}Boundary/{}/Contact Resistance", list, name)) != nullptr)
        options.borders.push_back(name);
    }
  }
  for (const std::string& name : measured) {
    if (std::count(options.innerWalls.begin(), options.innerWalls.end(), name) > 0) continue;
    options.innerWalls.push_back(name);
    options.borders.push_back(name);
  }
  for (const std::string& name : namesUnder(entries, "Problem/Regions/")) {
    const Entry* inside = entries.find("Problem/Regions/" + name + "/Inside");
    if (inside == nullptr) continue;
    if (!hasCurves)
      throw InputError(inside->path,
                       "only Curves part a domain into regions that a point can name.");
    read(*inside, options.insides[name]);
  }
  return options;
}

/// Those of the File in a list.
Names columnsOf(const Entries& entries, const std::string& list) {
  const Entry* columns = entries.find(list + "Columns");
  if (columns == nullptr) return {};
  if (entries.find(list + "File") == nullptr)
    throw InputError(columns->path, "only a File has columns.");
  auto names = valueOf<Names>(*columns);
  if (names.size() < 2)
    throw InputError(columns->path,
                     fmt::format("give two headers or numbers, not {}.", names.size()));
  return names;
}

Curve curveOf(const Entries& entries, const std::string& name, const Comm& comm) {
  const std::string list = curveParameter(name) + '/';
  const Entry* kind =
      oneOf(entries, list, {"Points", "Polygon", "Spline", "File", "Circle", "Arc", "X"},
            "a curve is of one kind");
  const Entry* y = entries.find(list + "Y");
  const Entry* range = entries.find(list + "Range");
  const auto is = [&](const char* last) { return kind != nullptr && kind->path == list + last; };
  if (kind == nullptr || is("X") != (y != nullptr) || (range != nullptr && !is("X")))
    throw InputError(
        curveParameter(name),
        "give Points, Polygon, Spline, File, Circle or Arc; or X and Y, with a Range if need be.");
  const Names columns = columnsOf(entries, list);
  if (is("Points")) return Curve::points(name, valueOf<std::vector<double>>(*kind));
  if (is("Polygon")) return Curve::polygon(name, valueOf<std::vector<double>>(*kind));
  if (is("Spline")) return Curve::spline(name, valueOf<std::vector<double>>(*kind));
  if (is("File"))
    return readBeside(entries, *kind, [&](const std::string& file) {
      return readCurveFile(name, file, comm, columns);
    });
  if (is("X")) {
    const std::vector<double> ends =
        range != nullptr ? tupleOf<double>(*range, 2) : std::vector{0.0, 1.0};
    if (ends[0] == ends[1]) throw InputError(range->path, "the curve has no length.");
    return Curve::parametric(name, formulaText(*kind), formulaText(*y), ends[0], ends[1],
                             *kind->constants);
  }
  const std::vector<double> v = tupleOf<double>(*kind, is("Circle") ? 3 : 5);
  return is("Circle") ? Curve::circle(name, v[0], v[1], v[2])
                      : Curve::arc(name, v[0], v[1], v[2], v[3], v[4]);
}

}  // namespace

Formula::Tables tablesOf(const Entries& entries, const Comm& comm) {
  Formula::Tables tables;
  for (const std::string& name : namesUnder(entries, "Problem/Tables/")) {
    const std::string list = "Problem/Tables/" + name;
    const Entry* entry =
        oneOf(entries, list + '/', {"File", "Values"}, "a table has a File or Values");
    if (entry == nullptr) throw InputError(list, "give a File or Values.");
    const Names columns = columnsOf(entries, list + '/');
    const auto fromFile = [&](const std::string& file) {
      return readTableFile(file, comm, columns);
    };
    try {
      requireTableName(name);
      tables.emplace(name, entry->path == list + "/File"
                               ? readBeside(entries, *entry, fromFile)
                               : Table(valueOf<std::vector<double>>(*entry)));
    } catch (const InputError& error) {
      throw InputError(entry->path, error.reason());
    }
  }
  return tables;
}

void readShape(const Entries& entries, const Comm& comm, Problem& problem) {
  const std::string list = curveParameter("");
  const Names names = namesUnder(entries, list);
  const ShapeOptions options = shapeOptionsOf(entries, !names.empty());
  const std::string rule = "give only one of Domain, Curves and Mesh File";
  const Entry* other = oneOf(entries, "Problem/", {"Domain", "Mesh File"}, rule);
  if (other != nullptr && !names.empty()) throw InputError(other->path, rule + '.');
  if (other != nullptr && other->path == "Problem/Mesh File")
    problem.shape = readBeside(entries, *other, [&](const std::string& file) {
      return readMeshFile(file, comm, options);
    });
  if (names.empty()) return;
  std::vector<Curve> curves;
  for (const std::string& name : names) {
    const auto isSet = [&](const char* flag) {
      const Entry* entry = entries.find(list + name + '/' + flag);
      return entry != nullptr && valueOf<bool>(*entry);
    };
    if (isSet("Region") && isSet("Border"))
      throw InputError(list + name + "/Border", "a curve is either a Region or a Border.");
    Curve curve = curveOf(entries, name, comm);
    if (entries.find(list + name + "/Closed") != nullptr) curve = curve.closed(isSet("Closed"));
    curves.push_back(isSet("Region")   ? curve.asRegion()
                     : isSet("Border") ? curve.asBorder()
                                       : curve);
  }
  problem.shape = Shape(curves, options);
}

namespace {

void settleField(const Entries& entries, const std::string& boundaries, FieldTerms& terms,
                 Case& result) {
  const Problem& problem = result.problem;
  if (const Entry* value = entries.find(boundaries + "Dirichlet"),
      *influx = entries.find(boundaries + "Influx");
      value != nullptr && influx != nullptr && !value->isList && !influx->isList)
    oneOf(entries, boundaries, {"Dirichlet", "Influx"}, "the other sides take one condition");
  Names kinds;
  for (const ConditionKind& kind : conditionKinds) kinds.emplace_back(kind.name);
  for (auto& [name, condition] : terms.walls) {
    const std::string list = boundaries + name + '/';
    if (oneOf(entries, list, kinds, "a side takes one condition") != nullptr) continue;
    const Entry& alpha = *entries.find(list + "Robin Coefficient");
    condition = BoundaryCondition::robin(condition.coefficient);
    result.warnings.push_back(
        fmt::format(R"({}: "{}" is given without "Robin", which is taken as {}.)", alpha.origin,
                    alpha.path, terms.exact ? "exact" : "0"));
  }
  if (problem.shape) return;
  for (const Side side : allSides) {
    const auto named = terms.walls.extract(nameOf(side));
    const bool isAxial =
        problem.symmetryAxis && patchworkOf(problem)->isAxial(static_cast<int>(side));
    if (named || !(problem.periodic[normalOf(side)] || isAxial))
      terms.boundary[side] = named ? named.mapped() : terms.otherWalls;
  }
}

}  // namespace

void settleWalls(const Entries& entries, Case& result) {
  settleField(entries, "Problem/Boundary/", result.problem, result);
  for (NamedField& field : result.problem.fields)
    settleField(entries, "Problem/Fields/" + field.name + "/Boundary/", field, result);
}

}  // namespace Stroma::detail
