#include "detail/Stroma_Study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>

#include "detail/Stroma_Constants.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Schema.hpp"
#include "detail/Stroma_StudyReport.hpp"
#include "detail/Stroma_Values.hpp"

namespace Stroma::detail {
namespace {

/// A parameter with its values. That named "Case" stands for the cases.
struct Sweep {
  std::string name;
  std::vector<Entry> values;
};

struct NamedCase {
  std::string name;
  std::vector<Entry> overrides{};
  std::vector<Sweep> sweeps{};
};

/// Removes a prefix from the entry's path, if it is there.
bool enter(Entry& entry, const std::string& prefix) {
  if (!boost::starts_with(entry.path, prefix)) return false;
  entry.path.erase(0, prefix.size());
  return true;
}

/// Throws unless the entry is a parameter of the schema and its text is of that type. Arithmetic
/// on Constants is left to the runs, which know their values.
void checkType(const Entry& entry, const Entries& deck) {
  const std::string& type = parameterFor(entry)->type;
  try {
    if (boost::starts_with(entry.path, "Study/"))
      throw InputError(entry.path, "a study cannot sweep itself.");
    if (isUnset(entry) || usesConstants(deck, entry)) return;
    if (type == "double" || boost::starts_with(entry.path, "Problem/Constants/"))
      valueOf<double>(entry);
    if (type == "int") valueOf<int>(entry);
    if (type == "bool") valueOf<bool>(entry);
    if (type == "Array(double)") valueOf<std::vector<double>>(entry);
    if (type == "Array(int)") valueOf<std::vector<int>>(entry);
  } catch (const InputError& error) {
    throw InputError(entry.origin + ": " + error.what());
  }
}

Sweep sweepOf(const Entry& written, const std::string& path, const Entries& deck) {
  Sweep sweep{path, itemsOf(written)};
  if (sweep.values.empty()) throw InputError(written.path, "give at least one value.");
  for (Entry& value : sweep.values) {
    // Teuchos has no arrays of arrays, so an Array(string) may hold values of any type.
    value = {path, value.text, boost::iequals(value.type, "string") ? "" : value.type,
             written.origin};
    checkType(value, deck);
  }
  return sweep;
}

void addToCase(const Entry& written, Entry entry, const Entries& deck,
               std::vector<NamedCase>& cases) {
  const std::string name = entry.path.substr(0, entry.path.find('/'));
  auto known =
      std::find_if(cases.begin(), cases.end(), [&](const NamedCase& c) { return c.name == name; });
  if (known == cases.end()) known = cases.insert(known, {name});
  if (entry.isList) return;
  if (!enter(entry, name + '/')) throw InputError(written.path, "a case is a list of parameters.");
  if (enter(entry, "Study/")) {
    known->sweeps.push_back(sweepOf(written, entry.path, deck));
  } else {
    checkType(entry, deck);
    known->overrides.push_back(entry);
  }
}

/// Appends all combinations of the sweeps from `next` on. A case may replace later sweeps, or add
/// its own.
void unfold(const std::vector<Sweep>& sweeps, std::size_t next, const std::vector<NamedCase>& cases,
            const Study::Run& start, std::vector<Study::Run>& runs) {
  if (next == sweeps.size()) {
    if (runs.size() == limits::studyRuns)
      throw InputError("Study", fmt::format("the limit is {} runs.", limits::studyRuns));
    return runs.push_back(start);
  }
  for (const Entry& value : sweeps[next].values) {
    Study::Run run = start;
    run.settings.push_back({value.path, value.text});
    run.overrides.push_back(value);
    unfold(sweeps, next + 1, cases, run, runs);
  }
  if (sweeps[next].name != "Case") return;
  for (const NamedCase& named : cases) {
    Study::Run run = start;
    run.settings.push_back({"Case", named.name});
    run.overrides.insert(run.overrides.end(), named.overrides.begin(), named.overrides.end());
    std::vector<Sweep> own = sweeps;
    auto place = static_cast<std::ptrdiff_t>(next);
    for (const Sweep& sweep : named.sweeps) {
      const auto same = std::find_if(own.begin(), own.end(),
                                     [&](const Sweep& s) { return s.name == sweep.name; });
      if (same == own.end()) {
        own.insert(own.begin() + ++place, sweep);
      } else if (same - own.begin() > place) {
        *same = sweep;
      } else {
        throw InputError("Study/" + sweep.name,
                         "a case sweeps it too, so it must come after Cases.");
      }
    }
    unfold(own, next + 1, cases, run, runs);
  }
}

}  // namespace

Study::Study(const Entries& deck) : base(deck.source()) {
  std::vector<Sweep> sweeps;
  std::vector<NamedCase> cases;
  const auto readEntry = [&](const Entry& written) {
    Entry entry = written;
    if (!enter(entry, "Study/")) {
      const Parameter* parameter = parameterFor(entry);
      if (parameter != nullptr) checkType(entry, deck);
      if (parameter == nullptr || !boost::starts_with(entry.path, "Output/") ||
          entry.path == "Output/Probes")
        return base.set(entry);
      warnings.push_back(
          fmt::format(R"({}: "{}" is ignored, as a study writes only Study/CSV and Study/JSON.)",
                      entry.origin, entry.path));
    } else if (enter(entry, "Cases/")) {
      if (cases.empty()) sweeps.push_back({"Case", {}});
      addToCase(written, entry, deck, cases);
    } else if (entry.path == "CSV" || entry.path == "JSON") {
      read(written, entry.path == "CSV" ? csv : json);
    } else if (entry.path == "Report") {
      for (const std::string& name : valueOf<Names>(written)) {
        report.push_back(quantityFor(written.path, name));
      }
    } else if (!entry.isList) {
      if (entry.path.find('/') == std::string::npos) {
        throw InputError(written.path,
                         "give the whole path of a parameter to sweep, such as Mesh/Degree." +
                             suggestion(entry.path, {"CSV", "JSON", "Report", "Cases"}));
      }
      sweeps.push_back(sweepOf(written, entry.path, deck));
    }
  };
  deck.locatingErrors([&] {
    for (const Entry& entry : deck.all()) readEntry(entry);
    if (sweeps.empty())
      throw InputError(
          "Study", R"(it names nothing to sweep. Try --set "Study/Problem/Epsilon={1e-2, 1e-8}".)");
    unfold(sweeps, 0, cases, {}, runs);
  });

  for (const Run& run : runs) {
    auto place = swept.begin();
    for (const Setting& setting : run.settings) {
      const auto known = std::find(swept.begin(), swept.end(), setting.name);
      place = (known == swept.end() ? swept.insert(place, setting.name) : known) + 1;
    }
  }
  if (report.empty()) {
    report = {entriesOf(runs.front()).find("Problem/Exact Solution") != nullptr ? "error_percent"
                                                                                : "error_estimate"};
  }
}

Entries Study::entriesOf(const Run& run) const {
  Entries entries = base;
  for (const Entry& entry : run.overrides) entries.set(entry);
  return entries;
}

}  // namespace Stroma::detail
