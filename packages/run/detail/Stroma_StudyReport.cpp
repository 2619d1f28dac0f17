#include "detail/Stroma_StudyReport.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>

#include "detail/Stroma_Text.hpp"
#include "detail/Stroma_Values.hpp"

namespace Stroma::detail {
namespace {

struct Figure {
  std::string name;
  std::string pointer;
  const char* style;
  double factor = 1;
};

const std::vector<Figure> quantities{{"unknowns", "/unknowns", "{:.0f}"},
                                     {"method", "/method", ""},
                                     {"preconditioner", "/preconditioner", ""},
                                     {"iterations", "/iterations", "{:.0f}"},
                                     {"condition_estimate", "/condition_estimate", "{:.3g}"},
                                     {"error_percent", "/errors/h2_eps_relative", "{:.2E}", 100},
                                     {"h2_eps_relative", "/errors/h2_eps_relative", "{:.2E}"},
                                     {"balanced", "/errors/balanced", "{:.2E}"},
                                     {"l2", "/errors/l2", "{:.2E}"},
                                     {"max", "/errors/max", "{:.2E}"},
                                     {"error_estimate", "/error_estimate", "{:.2E}"},
                                     {"integral", "/integral", "{:.10g}"},
                                     {"setup", "/seconds/setup", "{:.3g}"},
                                     {"solve", "/seconds/solve", "{:.3g}"},
                                     {"stored_bytes", "/stored_bytes", "{:.2E}"}};

/// With all digits or in the quantity's style; empty if the run does not have it.
std::string textOf(const Figure& quantity, const Json& summary, bool allDigits) {
  const Json::json_pointer pointer(quantity.pointer);
  if (!summary.contains(pointer)) return "";
  if (summary[pointer].is_string()) return summary[pointer];
  if (!summary[pointer].is_number()) return "";
  return fmt::format(fmt::runtime(allDigits ? "{}" : quantity.style),
                     quantity.factor * summary[pointer].get<double>());
}

/// Whether two runs agree in all but their last `free` settings.
bool agree(const Study::Run& a, const Study::Run& b, std::size_t free) {
  const auto kept =
      static_cast<std::ptrdiff_t>(a.settings.size() - std::min(free, a.settings.size()));
  return a.settings.size() == b.settings.size() &&
         std::equal(a.settings.begin(), a.settings.begin() + kept, b.settings.begin());
}

std::string shortName(const std::string& path) {
  if (path == "Mesh/Degree") return "W";
  return path == "Problem/Epsilon" ? "eps" : path.substr(path.rfind('/') + 1);
}

std::string labelOf(const Study::Setting& setting) {
  return setting.name == "Case" ? setting.value : shortName(setting.name) + " = " + setting.value;
}

std::string cell(const std::string& text, const std::string& heading) {
  return fmt::format("  {:>{}}", text, std::max<std::size_t>(heading.size(), 9));
}

Names namesOf(const std::vector<Figure>& all) {
  Names names;
  for (const Figure& quantity : all) names.push_back(quantity.name);
  return names;
}

/// Those of every study, and then the paths that this one reports.
std::vector<Figure> quantitiesOf(const Study& study) {
  std::vector<Figure> all = quantities;
  for (const std::string& name : study.report) {
    const Names known = namesOf(all);
    if (std::count(known.begin(), known.end(), name) == 0)
      all.push_back({name, '/' + boost::replace_all_copy(name, "~", "~0"), "{:.10g}"});
  }
  return all;
}

}  // namespace

std::string quantityFor(const std::string& parameter, const std::string& name) {
  const std::size_t slash = name.find('/');
  if (slash == std::string::npos)
    return quantities[chooseName(parameter, name, namesOf(quantities))].name;
  const Names lists{"fields", "flux",       "influx", "regions", "probes", "errors",
                    "times",  "quantities", "force",  "outflow", "modes",  "folds"};
  return lists[chooseName(parameter, name.substr(0, slash), lists)] + name.substr(slash);
}

StudyReport::StudyReport(const Study& study) : study_(study) {
  for (const std::string& name : study.swept) csv_ += csvText(name) + ',';
  csv_ += "status,";
  for (const Figure& quantity : quantitiesOf(study)) csv_ += csvText(quantity.name) + ',';
  csv_ += "message\n";
}

std::string StudyReport::add(const Json& summary, const std::string& failure) {
  const Study::Run& run = study_.runs[finished_];
  const std::string status = summary.is_null()              ? "failed"
                             : summary["converged"] == true ? "ok"
                                                            : "not converged";
  const std::string message =
      summary.is_null() ? failure
                        : fmt::format("{}", fmt::join(summary["warnings"].get<Names>(), " "));

  Json parameters;
  for (const std::string& name : study_.swept) {
    const auto setting = std::find_if(run.settings.begin(), run.settings.end(),
                                      [&](auto& s) { return s.name == name; });
    if (setting != run.settings.end()) {
      const std::optional<double> number =
          name == "Case" ? std::nullopt : parseNumber(setting->value);
      parameters[name] = number ? Json::parse(fmt::to_string(*number)) : Json(setting->value);
      csv_ += number ? fmt::to_string(*number) : csvText(setting->value);
    }
    csv_ += ',';
  }
  csv_ += status;
  const std::vector<Figure> all = quantitiesOf(study_);
  for (const Figure& quantity : all) csv_ += ',' + textOf(quantity, summary, true);
  csv_ += ',' + csvText(message) + '\n';
  jsonRuns_ += (finished_ == 0 ? "\n" : ",\n") + toText({{"parameters", parameters},
                                                         {"status", status},
                                                         {"message", message},
                                                         {"summary", summary}},
                                                        -1);

  std::vector<std::string> cells;
  for (const std::string& name : study_.report) {
    const std::string text = textOf(
        *std::find_if(all.begin(), all.end(), [&](const Figure& q) { return q.name == name; }),
        summary, false);
    cells.push_back(summary.is_null() ? "failed"
                                      : (text.empty() ? "-" : text) + (status == "ok" ? " " : "*"));
  }
  std::string lines = tableLines(cells);
  ++finished_;
  return lines;
}

// With one quantity, the last sweep gives the columns and the one before it the rows, as in the
// paper. With several, they are the columns and the last sweep gives the rows.
std::string StudyReport::tableLines(const std::vector<std::string>& cells) {
  const std::vector<Study::Run>& runs = study_.runs;
  const Study::Run& run = runs[finished_];
  const std::size_t sweepsAcross = cells.size() == 1 && run.settings.size() > 1 ? 1 : 0;
  const std::size_t down = run.settings.size() - 1 - sweepsAcross;
  std::size_t first = finished_;
  while (first > 0 && agree(runs[first - 1], run, sweepsAcross + 1)) --first;

  std::size_t labelWidth = shortName(run.settings[down].name).size();
  Names headings = sweepsAcross == 0 ? study_.report : Names{};
  for (std::size_t i = first; i < runs.size() && agree(runs[i], run, sweepsAcross + 1); ++i) {
    labelWidth = std::max(labelWidth, runs[i].settings[down].value.size());
    if (sweepsAcross == 1 && agree(runs[i], run, 1))
      headings.push_back(labelOf(runs[i].settings.back()));
  }

  std::string lines;
  if (first == finished_) {
    Names title;
    for (std::size_t i = 0; i < down; ++i) title.push_back(labelOf(run.settings[i]));
    if (sweepsAcross == 1) title.push_back(study_.report[0]);
    lines = fmt::format("\n{}{}{:<{}}", fmt::join(title, ", "), title.empty() ? "" : "\n",
                        shortName(run.settings[down].name), labelWidth);
    for (const std::string& heading : headings) lines += cell(heading + ' ', heading + ' ');
    lines += '\n';
  }
  if (pendingLine_.empty())
    pendingLine_ = fmt::format("{:<{}}", run.settings[down].value, labelWidth);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    pendingLine_ +=
        cell(cells[i], (sweepsAcross == 0 ? headings[i] : labelOf(run.settings.back())) + ' ');
  }
  const bool continues =
      sweepsAcross == 1 && finished_ + 1 < runs.size() && agree(runs[finished_ + 1], run, 1);
  return continues ? lines : lines + std::exchange(pendingLine_, "") + '\n';
}

std::string StudyReport::json() const {
  return fmt::format(
      R"({{"format": {}, "version": "{}", "complete": {}, "swept": {}, "report": {}, "runs": [{}{}]}}{})",
      jsonFormat, STROMA_VERSION, finished_ == study_.runs.size(), toText(study_.swept, -1),
      toText(study_.report, -1), jsonRuns_, '\n', '\n');
}

}  // namespace Stroma::detail
