#include "detail/Stroma_Sketch.hpp"

#include "detail/Stroma_Algebra.hpp"

#include <algorithm>
#include <cmath>

namespace Stroma::detail {

namespace {

/// A function of x and y that is finite, whatever the nonlinear term makes of those values.
Function frozen(const Law& law, const Equations& equations) {
  const Formula formula(substituted(
      law.expression(), typicalBut({}, equations[0].given->fields, equations.genericValues())));
  if (const std::optional<double> value = formula.constant())
    return std::isnormal(*value) ? *value : genericValue;
  return Function::onSites(
      [function = Function(formula)](const Sites& sites, double* values) {
        function.evaluate(sites, values);
        std::replace_if(
            values, values + sites.size(), [](double value) { return !std::isfinite(value); },
            genericValue);
      },
      {formula});
}

}  // namespace

std::vector<Sketch> sketchesOf(const Equations& equations, const Data& data) {
  std::vector<Sketch> fields;
  for (Loads& loads : equations.loads(data)) {
    const Coefficients& coefficients = equations[static_cast<int>(fields.size())];
    for (std::size_t i = 0; i < loads.walls.size(); ++i) {
      Input& value = loads.walls[i].value;
      if (const Law& law = coefficients.walls[i].law)
        value = {plus(value.function(), frozen(law, equations)), value.parameter()};
    }
    fields.push_back({coefficients, std::move(loads)});
  }
  return fields;
}

std::vector<int> kindsOfRegions(const std::vector<Sketch>& fields) {
  std::vector<int> kinds(fields[0].coefficients.materials.size(), none);
  for (const Sketch& field : fields) {
    const std::vector<int> own = kindsOfRegions(field.coefficients, field.loads);
    std::transform(own.begin(), own.end(), kinds.begin(), kinds.begin(),
                   [](int a, int b) { return std::max(a, b); });
  }
  return kinds;
}

std::vector<double> branchPoints(const std::vector<Sketch>& fields, Axis axis,
                                 std::vector<double> points) {
  for (const Sketch& field : fields)
    points = branchPoints(field.coefficients, field.loads, axis, std::move(points));
  return points;
}

}  // namespace Stroma::detail
