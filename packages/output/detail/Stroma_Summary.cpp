#include "detail/Stroma_Summary.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <boost/algorithm/string/case_conv.hpp>
#include <cmath>
#include <limits>

#include "Stroma_ErrorNorms.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Evaluation.hpp"
#include "detail/Stroma_Layout.hpp"

namespace Stroma::detail {
namespace {

/// A larger mesh has its residuals in the VTK output alone, so that no rank gathers them.
constexpr long long mostListedElements = 10000;

Json orNull(const std::optional<double>& value) { return value ? Json(*value) : Json(); }

Json describeMesh(const Mesh& mesh) {
  Json json;
  if (!mesh.isProduct())
    json = {{"patches",
             mesh.cells().patchwork().patches().size() - mesh.cells().patchwork().fans().size()},
            {"highest_degree", mesh.cells().mostModes() - 1}};
  if (!mesh.cells().patchwork().isRectangle()) return json;
  for (const Axis axis : allAxes) {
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

void warnOfExactSolution(const Result& result, Json& summary) {
  const double error = summary["errors"]["max"];
  const double size = std::max(largestValue(result.field), std::numeric_limits<double>::min());
  if (!(error > std::max(10 * *result.errorEstimate, 1e-11) * size)) return;
  summary["warnings"].push_back(fmt::format(
      "the largest error against the Exact Solution is {:.1e} of the largest |u|, far above the "
      "estimate of {:.1e}. Either it does not solve this problem, as when it has a kink, "
      "contradicts the given data or lacks the zero mean of a singular problem, or the estimate "
      "has missed something.",
      error / size, *result.errorEstimate));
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

Json summarise(const Case& job, const Result& result) {
  const Field& field = result.field;
  const Patchwork& patchwork = field.layout().patchwork();
  Json summary{{"format", jsonFormat},
               {"version", STROMA_VERSION},
               {"converged", result.converged},
               {"epsilon", std::isnan(job.problem.epsilon) ? Json() : Json(job.problem.epsilon)},
               {"iterations", result.iterations},
               {"solves", result.solves},
               {"newton_steps", result.newtonSteps},
               {"unknowns", field.mesh().unknowns()},
               {"elements", field.mesh().elements()},
               {"ranks", field.layout().comm()->getSize()},
               {"method", result.method},
               {"preconditioner", result.preconditioner},
               {"condition_estimate", orNull(result.conditionEstimate)},
               {"integral", field.integral()},
               {"error_estimate", orNull(result.errorEstimate)},
               {"residual", result.residual}};
  if (job.problem.exact) {
    const ErrorNorms errors = errorNorms(field, job.problem);
    summary["errors"] = {{"h2_eps_relative", errors.h2EpsRelative},
                         {"balanced", errors.balanced},
                         {"l2", errors.l2},
                         {"max", errors.max}};
  }
  const RegionIntegrals regions(field);
  summary["area"] = entries(regions.areas).sum();
  summary["regions"] = Json::object();
  for (const Group& region : patchwork.regions().groups)
    summary["regions"][region.name] = {{"area", region.sum(regions.areas)},
                                       {"integral", region.sum(regions.integrals)}};
  for (const std::string& name : patchwork.boundaries().names())
    summary["flux"][patchwork.isRectangle() ? boost::to_lower_copy(name) : name] =
        result.fluxes.at(name);
  summary["probes"] = probesOf(job.outputs.probes, field);
  summary["seconds"] = {{"setup", result.seconds.setup},
                        {"solve", result.seconds.solve},
                        {"estimate", result.seconds.estimate}};
  summary["warnings"] = job.warnings;
  for (const std::string& warning : result.warnings) summary["warnings"].push_back(warning);
  if (job.problem.exact && result.errorEstimate) warnOfExactSolution(result, summary);
  summary["mesh"] = describeMesh(field.mesh());
  if (field.mesh().elements() <= mostListedElements)
    summary["element_residuals"] = gatheredResiduals(result);
  return summary;
}

std::string describeSummary(const Json& summary) {
  const auto number = [&](const std::string& path) {
    const Json& value = summary.at(Json::json_pointer('/' + path));
    return value.is_number() ? value.get<double>() : std::nan("");
  };
  std::string text = fmt::format("Stroma {}: {}\n", STROMA_VERSION,
                                 summary["converged"] == true ? "converged" : "NOT CONVERGED");
  const auto line = [&](const std::string& label, const std::string& value) {
    text += fmt::format("  {:<16}{}\n", label, value);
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
  line("error estimate", fmt::format("{:.1e} of the largest |u|", number("error_estimate")));
  if (summary.contains("errors")) {
    line("errors",
         fmt::format("max {:.1e}, L2 {:.1e}, balanced {:.1e}, relative weighted H2 {:.1e}",
                     number("errors/max"), number("errors/l2"), number("errors/balanced"),
                     number("errors/h2_eps_relative")));
  }
  line("integral", fmt::format("{}", number("integral")));
  if (!mesh.contains("x")) line("area", fmt::format("{}", number("area")));
  const auto valueOf = [](const Json& value) {
    return value.is_number() ? value.get<double>() : std::nan("");
  };
  for (const auto& [name, region] : summary["regions"].items())
    line("region", fmt::format("{}: area {:.10g}, integral {:.10g}", name, valueOf(region["area"]),
                               valueOf(region["integral"])));
  Names fluxes;
  for (const auto& [name, flux] : summary["flux"].items())
    fluxes.push_back(fmt::format("{} {:.6g}", name, valueOf(flux)));
  line("flux", fmt::format("{}", fmt::join(fluxes, ", ")));
  for (const Json& probe : summary["probes"]) {
    line("probe", fmt::format("u({}, {}) = {}", probe["x"].get<double>(), probe["y"].get<double>(),
                              probe["u"].get<double>()));
  }
  line("seconds", fmt::format("{:.3g} setup, {:.3g} solve, {:.3g} in all", number("seconds/setup"),
                              number("seconds/solve"), number("seconds/total")));
  for (const Json& file : summary["files"]) line("wrote", file.get<std::string>());
  return text;
}

std::string toText(const Json& json, int indent) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace Stroma::detail
