#include "detail/Stroma_Summary.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <boost/algorithm/string/case_conv.hpp>
#include <cmath>
#include <limits>

#include "Stroma_ErrorNorms.hpp"
#include "detail/Stroma_Answers.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Errors.hpp"
#include "detail/Stroma_Evaluation.hpp"
#include "detail/Stroma_Extremes.hpp"
#include "detail/Stroma_FlowFields.hpp"
#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Space.hpp"

namespace Stroma::detail {
namespace {

/// A larger mesh has its residuals in the VTK output alone, so that no rank gathers them.
constexpr long long mostListedElements = 10000;

Json describeMesh(const Mesh& mesh) {
  Json json;
  if (!mesh.isProduct())
    json = {{"patches", mesh.cells().patchwork().parents()},
            {"highest_degree", mesh.cells().mostModes() - 1}};
  for (const Axis axis : allAxes) {
    if (mesh.cells().partition(axis).empty()) continue;
    Json& line = json[boost::to_lower_copy(nameOf(axis))];
    line["breakpoints"].push_back(mesh[axis].front().lower.value());
    for (const Interval& interval : mesh[axis]) {
      line["breakpoints"].push_back(interval.upper.value());
      line["widths"].push_back(interval.width);
      line["degrees"].push_back(interval.degree);
    }
  }
  return json;
}

Json probesOf(const std::vector<double>& pairs, const Field& field) {
  std::vector<Point> points;
  for (std::size_t i = 0; i < pairs.size(); i += 2) points.push_back({pairs[i], pairs[i + 1]});
  const std::vector<Sample> samples = field.sample(points);
  Json probes = Json::array();
  for (std::size_t i = 0; i < points.size(); ++i) {
    probes.push_back({{"x", points[i].x.value()},
                      {"y", points[i].y.value()},
                      {"u", samples[i].value},
                      {"ux", samples[i].gradient.x},
                      {"uy", samples[i].gradient.y}});
  }
  return probes;
}

std::optional<std::string> doubtOfExactSolution(const FieldResult& entry, double scale,
                                                double error) {
  // An estimate may be low by this factor, and the norms have this much round-off.
  constexpr double lowEstimate = 10;
  constexpr double roundOffInNorm = 1e-11;
  const double size =
      std::max({largestValue(entry.field), scale, std::numeric_limits<double>::min()});
  if (!entry.errorEstimate ||
      !(error > std::max(lowEstimate * *entry.errorEstimate, roundOffInNorm) * size))
    return std::nullopt;
  return fmt::format(
      "the largest error against the Exact Solution is {:.1e} of the largest |{}|, far above the "
      "estimate of {:.1e}. Either it does not solve this problem, as when it has a kink, "
      "contradicts the given data or lacks the zero mean of a singular problem, or the estimate "
      "has missed something.",
      error / size, entry.name, *entry.errorEstimate);
}

Json describeField(const FieldResult& entry, const Coefficients& coefficients,
                   const Outputs& outputs, Names& warnings) {
  const Patchwork& patchwork = entry.field.layout().patchwork();
  const RegionIntegrals regions(entry.field);
  Json json{{"integral", entries(regions.integrals).sum()},
            {"error_estimate", orNull(entry.errorEstimate)}};
  const auto [least, largest] = rangeOf(entry.field);
  json["minimum"] = least;
  json["maximum"] = largest;
  if (coefficients.given->exact[coefficients.given->field]) {
    const ErrorNorms errors = errorsOf(entry.field, coefficients);
    json["errors"] = {{"h2_eps_relative", errors.h2EpsRelative},
                      {"balanced", errors.balanced},
                      {"l2", errors.l2},
                      {"max", errors.max}};
    if (const std::optional<std::string> doubt =
            doubtOfExactSolution(entry, coefficients.given->scale, errors.max))
      warnings.push_back(*doubt);
  }
  if (coefficients.given->scale > 0) json["scale"] = coefficients.given->scale;
  json["regions"] = Json::object();
  for (const Group& region : patchwork.regions().groups) {
    if (std::none_of(region.parts.begin(), region.parts.end(),
                     [&](int part) { return entry.field.livesIn(part); }))
      continue;
    json["regions"][region.name] = {{"area", region.sum(regions.areas)},
                                    {"integral", region.sum(regions.integrals)}};
    if (patchwork.symmetryAxis())
      json["regions"][region.name]["volume"] = region.sum(regions.volumes);
  }
  for (const std::string& name : patchwork.boundaries().names()) {
    const std::string key = keyOf(name, patchwork);
    json["flux"][key] = entry.fluxes.at(name);
    json["influx"][key] = entry.influxes.at(name);
  }
  json["probes"] = probesOf(outputs.probes, entry.field);
  return json;
}

std::string linesOfField(const std::string& name, const Json& field, bool isOfFlow) {
  std::string text =
      lineOf("error estimate",
             fmt::format("{:.1e} of the largest |{}|{}", numberIn(field["error_estimate"]), name,
                         field.contains("scale") ? " or its Scale" : ""));
  if (field.contains("errors")) {
    const Json& errors = field["errors"];
    text += lineOf(
        "errors", fmt::format("max {:.1e}, L2 {:.1e}, balanced {:.1e}, relative weighted H2 {:.1e}",
                              numberIn(errors["max"]), numberIn(errors["l2"]),
                              numberIn(errors["balanced"]), numberIn(errors["h2_eps_relative"])));
  }
  text += lineOf("range", fmt::format("{:.10g} to {:.10g}", numberIn(field["minimum"]),
                                      numberIn(field["maximum"])));
  text += lineOf("integral", fmt::format("{}", numberIn(field["integral"])));
  for (const auto& [region, sums] : field["regions"].items())
    text += lineOf("region", fmt::format("{}: area {:.10g}, integral {:.10g}", region,
                                         numberIn(sums["area"]), numberIn(sums["integral"])));
  for (const char* key : {"flux", "influx"}) {
    if (isOfFlow) break;  // its forces and outflows say that
    Names fluxes;
    for (const auto& [boundary, flux] : field[key].items())
      fluxes.push_back(fmt::format("{} {:.6g}", boundary, numberIn(flux)));
    text += lineOf(key, fmt::format("{}", fmt::join(fluxes, ", ")));
  }
  for (const Json& probe : field["probes"]) {
    if (!std::isnan(numberIn(probe["u"])))
      text += lineOf("probe", fmt::format("{}({}, {}) = {}", name, numberIn(probe["x"]),
                                          numberIn(probe["y"]), numberIn(probe["u"])));
  }
  return text;
}

Json describePoints(const Case& job, const std::vector<Result>& points) {
  Json list = Json::array();
  for (const Result& point : points) {
    Names warnings;
    list.push_back({{"value", point.constants.at(job.options.branch.constant)},
                    {"stable", nullptr},
                    {"converged", point.converged}});
    list.back().update(describeSolution(equationsAt(job, point), job.outputs, point, warnings));
  }
  return list;
}

std::vector<double> gatheredResiduals(const Result& result) {
  const Layout& layout = result.field.layout();
  std::vector<double> all(layout.mesh().elements());
  for (const Element& element : layout.elements())
    all[element.cell] = result.elementResiduals[element.number];
  sumOverRanks(layout.comm(), all);
  return all;
}

}  // namespace

Json orNull(const std::optional<double>& value) {
  return value && std::isfinite(*value) ? Json(*value) : Json();
}

double numberIn(const Json& value) {
  return value.is_number() ? value.get<double>() : std::nan("");
}

std::string keyOf(const std::string& boundary, const Patchwork& patchwork) {
  return patchwork.isRectangle() ? boost::to_lower_copy(boundary) : boundary;
}

std::string lineOf(const std::string& label, const std::string& value) {
  return fmt::format("  {:<16}{}\n", label, value);
}

Json describeSolution(const Equations& equations, const Outputs& outputs, const Result& result,
                      Names& warnings) {
  Json fields;
  for (int field = 0; field < equations.size(); ++field)
    fields[result.fields[field].name] =
        describeField(result.fields[field], equations[field], outputs, warnings);
  Json json = fields.front();
  json["error_estimate"] = orNull(result.errorEstimate);
  json["fields"] = fields;
  json.update(describeAnswers(result));
  return json;
}

Json summarise(const Case& job, const Equations& equations, const Result& result) {
  const Field& field = result.field;
  const Patchwork& patchwork = field.layout().patchwork();
  Json summary{{"format", jsonFormat},
               {"version", STROMA_VERSION},
               {"converged", result.converged},
               {"epsilon", std::isnan(job.problem.epsilon) ? Json() : Json(job.problem.epsilon)},
               {"iterations", result.iterations},
               {"solves", result.solves},
               {"newton_steps", result.newtonSteps},
               {"unknowns", unknownsOf(equations, field.mesh())},
               {"elements", field.mesh().elements()},
               {"ranks", field.layout().comm()->getSize()},
               {"method", result.method},
               {"preconditioner", result.preconditioner},
               {"condition_estimate", orNull(result.conditionEstimate)},
               {"residual", result.residual},
               {"area", field.area()}};
  if (result.time) {
    summary["t"] = *result.time;
    summary["time_steps"] = result.timeSteps;
  }
  if (patchwork.symmetryAxis()) summary["volume"] = field.volume();
  Names warnings = job.warnings;
  warnings.insert(warnings.end(), result.warnings.begin(), result.warnings.end());
  summary.update(describeSolution(equations, job.outputs, result, warnings));
  if (!job.options.branch.constant.empty()) {
    summary["branch_constant"] = job.options.branch.constant;
    summary["branch"] = describePoints(job, result.branch);
    summary["folds"] = describePoints(job, result.folds);
  }
  summary["seconds"] = {{"setup", result.seconds.setup},
                        {"solve", result.seconds.solve},
                        {"estimate", result.seconds.estimate}};
  summary["work"] = {{"setups", result.work.setUps},
                     {"factorisations", result.work.factorisations},
                     {"rejected_steps", result.work.rejectedSteps},
                     {"returns", result.work.returns}};
  summary["warnings"] = warnings;
  summary["mesh"] = describeMesh(field.mesh());
  if (field.mesh().elements() <= mostListedElements)
    summary["element_residuals"] = gatheredResiduals(result);
  return summary;
}

std::string describeSummary(const Json& summary) {
  const auto number = [&](const std::string& path) {
    return numberIn(summary.at(Json::json_pointer('/' + path)));
  };
  std::string text = fmt::format("Stroma {}: {}\n", STROMA_VERSION,
                                 summary["converged"] == true ? "converged" : "NOT CONVERGED");
  const auto line = [&](const std::string& label, const std::string& value) {
    text += lineOf(label, value);
  };

  const Json& mesh = summary["mesh"];
  const auto sizeOf = [&](const char* axis) { return mesh[axis]["degrees"].size(); };
  const auto highestOf = [&](const char* axis) {
    return std::max_element(mesh[axis]["degrees"].begin(), mesh[axis]["degrees"].end())->get<int>();
  };
  const bool isLocal = mesh.contains("patches");
  const std::string elements =
      isLocal ? summary["elements"].dump() : fmt::format("{} x {}", sizeOf("x"), sizeOf("y"));
  const int highest =
      isLocal ? mesh["highest_degree"].get<int>() : std::max(highestOf("x"), highestOf("y"));
  if (summary["epsilon"].is_number()) line("epsilon", fmt::format("{}", number("epsilon")));
  line("mesh",
       fmt::format(
           "{} elements, degree up to {}, {:.0f} unknowns{}", elements, highest, number("unknowns"),
           number("solves") > 1 ? fmt::format(", found in {} solves", number("solves")) : ""));
  const auto counted = [&](const std::string& noun) {
    return fmt::format("{} {}{}", number(noun + 's'), noun, number(noun + 's') == 1 ? "" : "s");
  };
  const std::string method = summary["method"];
  const std::string preconditioner = summary["preconditioner"];
  line("solver",
       fmt::format("{}, {} on {}", method == "Direct" ? method : method + " with " + preconditioner,
                   counted("iteration"), counted("rank")));
  if (summary["newton_steps"] > 0) line("Newton", fmt::format("{} steps", number("newton_steps")));
  if (summary["condition_estimate"].is_number())
    line("condition", fmt::format("{:.3g}", number("condition_estimate")));
  if (!mesh.contains("x")) line("area", fmt::format("{}", number("area")));
  if (summary.contains("volume")) line("volume", fmt::format("{}", number("volume")));
  if (summary.contains("t"))
    line("time", fmt::format("{} steps to t = {}", number("time_steps"), number("t")));
  for (const Json& solution : summary.value("times", Json::array({summary}))) {
    if (solution.contains("t")) text += fmt::format("t = {}\n", numberIn(solution["t"]));
    for (const auto& [name, field] : solution["fields"].items()) {
      if (solution["fields"].size() > 1) text += "field " + name + '\n';
      text += linesOfField(
          name, field,
          solution.contains("force") && std::count(flowNames.begin(), flowNames.end(), name) > 0);
    }
    text += linesOfAnswers(solution);
  }
  text += linesOfBranch(summary);
  line("seconds", fmt::format("{:.3g} setup, {:.3g} solve, {:.3g} in all", number("seconds/setup"),
                              number("seconds/solve"), number("seconds/total")));
  for (const Json& file : summary["files"]) line("wrote", file.get<std::string>());
  return text;
}

std::string toText(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace Stroma::detail
