#include "detail/Stroma_Answers.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "detail/Stroma_Layout.hpp"

namespace Stroma::detail {

Json describeAnswers(const Result& result) {
  Json json = Json::object();
  for (const QuantityResult& quantity : result.quantities) {
    Json& entry = json["quantities"][quantity.name] = {
        {"value", quantity.value}, {"error_estimate", orNull(quantity.errorEstimate)}};
    if (!quantity.derivatives.empty()) entry["derivatives"] = quantity.derivatives;
    if (quantity.at) entry.update({{"x", quantity.at->x.value()}, {"y", quantity.at->y.value()}});
  }
  const Patchwork& patchwork = result.field.layout().patchwork();
  for (const std::string& name : result.forces.empty() ? Names() : patchwork.boundaries().names()) {
    json["force"][keyOf(name, patchwork)] = {{"x", result.forces.at(name).x},
                                             {"y", result.forces.at(name).y}};
    json["outflow"][keyOf(name, patchwork)] = result.outflows.at(name);
  }
  for (const Mode& mode : result.modes)
    json["modes"].push_back({{"real", mode.rate.real()},
                             {"imag", mode.rate.imag() + 0},
                             {"error_estimate", mode.errorEstimate}});
  if (result.isStable) json["stable"] = *result.isStable;
  return json;
}

std::string linesOfAnswers(const Json& solution) {
  std::string text;
  const auto listed = [&](const char* key) { return solution.value(key, Json::object()); };
  const Json forces = listed("force");
  for (const auto& [wall, force] : forces.items())
    text += lineOf("force", fmt::format("on {}: ({:.10g}, {:.10g}), outflow {:.10g}", wall,
                                        numberIn(force["x"]), numberIn(force["y"]),
                                        numberIn(solution["outflow"][wall])));
  const Json quantities = listed("quantities");
  for (const auto& [name, quantity] : quantities.items()) {
    text += lineOf(
        "quantity",
        fmt::format("{} = {}{}, {}", name, numberIn(quantity["value"]),
                    quantity.contains("x")
                        ? fmt::format(" at ({:.6g}, {:.6g})", numberIn(quantity["x"]),
                                      numberIn(quantity["y"]))
                        : "",
                    quantity["error_estimate"].is_number()
                        ? fmt::format("relative error {:.1e}", numberIn(quantity["error_estimate"]))
                        : "without an error estimate"));
    const Json derivatives = quantity.value("derivatives", Json::object());
    for (const auto& [constant, derivative] : derivatives.items())
      text += lineOf("", fmt::format("by {}: {:.9g}", constant, numberIn(derivative)));
  }
  for (const Json& mode : listed("modes"))
    text += lineOf(
        "mode", fmt::format("{}{}, relative error {:.1e}", numberIn(mode["real"]),
                            mode["imag"] == 0 ? "" : fmt::format(" {:+} i", numberIn(mode["imag"])),
                            numberIn(mode["error_estimate"])));
  return text.empty() ? text : "answers\n" + text;
}

std::string linesOfBranch(const Json& summary) {
  if (!summary.contains("branch")) return "";
  const std::string name = summary["branch_constant"];
  std::string text = "branch\n";
  for (const char* key : {"branch", "folds"}) {
    for (const Json& point : summary[key]) {
      Names parts{fmt::format("{} = {:.10g}", name, numberIn(point["value"]))};
      const Json quantities =
          point.value("quantities", Json{{"integral", {{"value", point["integral"]}}}});
      for (const auto& [label, quantity] : quantities.items())
        parts.push_back(fmt::format("{} {:.8g}", label, numberIn(quantity["value"])));
      const Json& isStable = point["stable"];
      text += lineOf(key[0] == 'f'        ? "fold"
                     : isStable.is_null() ? "point"
                     : isStable == true   ? "stable"
                                          : "unstable",
                     fmt::format("{}", fmt::join(parts, ", ")));
    }
  }
  return text;
}

}  // namespace Stroma::detail
