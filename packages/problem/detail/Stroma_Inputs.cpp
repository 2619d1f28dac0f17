#include "detail/Stroma_Inputs.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "detail/Stroma_Conditions.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Require.hpp"

namespace Stroma::detail {
namespace {

using Kind = BoundaryCondition::Kind;

const Function& required(const Function& function) {
  if (function) return function;
  throw InputError(exactParameter, "give all of u, ux, uy, uxx, uxy and uyy, or a Formula.");
}

std::shared_ptr<const Patchwork> domainOf(const Problem& problem) {
  if (problem.shape) return problem.shape->patchwork();
  for (const Axis axis : allAxes) {
    const double length = lengthOf(axis, problem.domain);
    if (length >= limits::smallestScale && length <= limits::largestScale) continue;
    throw InputError("Problem/Domain",
                     fmt::format("give x0 < x1 and y0 < y1, with lengths from {} to {}.",
                                 limits::smallestScale, limits::largestScale));
  }
  return std::make_shared<const Patchwork>(problem.domain);
}

/// For each part, the entry of the name that covers it, or null.
template <class Value>
auto entriesOf(const Grouping& grouping, const std::string& kind, const std::string& list,
               const std::map<std::string, Value>& named) {
  std::vector<const std::pair<const std::string, Value>*> entries(grouping.parts.size());
  for (const auto& entry : named) {
    for (const int part : grouping.find(kind, list + entry.first, entry.first).parts) {
      if (entries[part] != nullptr)
        throw InputError(
            list + entry.first,
            fmt::format(R"(this {} overlaps "{}", which is given too. Give only one of them.)",
                        kind, entries[part]->first));
      entries[part] = &entry;
    }
  }
  return entries;
}

/// For each boundary: what its name is given, or else its side, or else the fallback; and the list
/// of a deck that would give it.
template <class Value>
auto perBoundary(const Patchwork& domain, const std::map<std::string, Value>& named,
                 const PerSide<Value>& sides, const Value& fallback) {
  const std::string list = "Problem/Boundary/";
  std::vector<std::pair<std::string, Value>> values;
  for (const auto* entry : entriesOf(domain.boundaries(), "boundary", list, named)) {
    const std::size_t part = values.size();
    values.emplace_back(list + (entry != nullptr ? entry->first : domain.boundaries().parts[part]),
                        entry != nullptr       ? entry->second
                        : domain.isRectangle() ? sides.values[part]
                                               : fallback);
  }
  return values;
}

auto conditionsOf(const Problem& problem, const Patchwork& domain) {
  const auto isGiven = [](const BoundaryCondition& c) {
    return c.kind != Kind::Dirichlet || c.value;
  };
  if (problem.shape &&
      std::any_of(problem.boundary.values.begin(), problem.boundary.values.end(), isGiven))
    throw InputError("Problem/Boundary",
                     "a Shape has no sides. Give its conditions by name, in Problem::walls.");
  return perBoundary(domain, problem.walls, problem.boundary, problem.otherWalls);
}

Input sourceOf(const Problem& problem, const Material& material, const Function& given) {
  if (given || !problem.exact) return {given ? given : 0.0, "Problem/Source"};
  const ExactSolution& exact = *problem.exact;
  const Function laplacian = required(exact.uxx) + required(exact.uyy);
  return exactInput(material.reaction.function() * required(exact.u) -
                    material.diffusion.function() * laplacian);
}

WallData dataOf(const Problem& problem, const std::string& list, const BoundaryCondition& condition,
                const Function& replacement) {
  const Function& given = replacement ? replacement : condition.value;
  if (given || !problem.exact)
    return {
        {given ? given : 0.0, list + '/' + conditionKinds[static_cast<int>(condition.kind)].name}};
  const ExactSolution& exact = *problem.exact;
  if (condition.kind == Kind::Dirichlet) return {exactInput(exact.u)};
  return {
      exactInput(condition.kind == Kind::Robin ? condition.coefficient * required(exact.u) : 0.0),
      PerAxis<Input>{{exactInput(exact.ux), exactInput(exact.uy)}}};
}

}  // namespace

Coefficients::Coefficients(const Problem& problem) : epsilon(problem.epsilon) {
  requireRange("Problem/Epsilon", epsilon, limits::smallestScale, limits::largestScale);
  domain = domainOf(problem);
  materials.assign(domain->regions().parts.size(),
                   {{epsilon * epsilon, "Problem/Epsilon"},
                    {{Input(0.0, ""), Input(0.0, "")}},
                    {problem.reaction, "Problem/Reaction", Input::Range::NonNegative}});
  for (const auto& [list, condition] : conditionsOf(problem, *domain)) {
    walls.push_back({condition.kind,
                     {condition.kind == Kind::Robin ? condition.coefficient : 0.0,
                      list + "/Robin Coefficient", Input::Range::NonNegative},
                     list});
  }
}

double Coefficients::layerWidth(const Patchwork& patchwork, int patch, Axis normal,
                                Coordinate position) const {
  const Input& reaction = materialOf(patchwork, patch).reaction;
  double least = reaction.constant().value_or(0);
  if (!reaction.constant()) {
    const Grid line =
        gridAcross(normal, {position}, evenlyAlong(other(normal), patchwork.frame(), 64));
    const std::vector<double> values = reaction.sample(patchwork.image(patch, line).sites);
    least = *std::min_element(values.begin(), values.end());
  }
  return least > 0 ? epsilon / std::sqrt(least) : epsilon;
}

std::vector<double> WallData::sample(const Sites& sites,
                                     const std::function<Planar(std::size_t)>& normal) const {
  std::vector<double> values = value.sample(sites);
  for (const Axis axis : allAxes) {
    const auto component = [&](std::size_t i) {
      return axis == Axis::X ? normal(i).real() : normal(i).imag();
    };
    // The derivative along a wall may be infinite at its end.
    if (!gradient || (sites.isGrid && component(0) == 0)) continue;
    const std::vector<double> slopes = (*gradient)[axis].sample(sites);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] += component(i) * slopes[i];
  }
  return values;
}

Loads::Loads(const Problem& problem, const Coefficients& coefficients, const Data& data) {
  const Patchwork& domain = *coefficients.domain;
  for (const Material& material : coefficients.materials)
    sources.push_back(sourceOf(problem, material, data.source ? data.source : problem.source));
  if (sources[0].parameter() == exactParameter) exact = exactInput(problem.exact->u);
  const auto conditions = conditionsOf(problem, domain);
  const auto replacements = perBoundary(domain, data.walls, data.boundary, {});
  for (std::size_t i = 0; i < conditions.size(); ++i)
    walls.push_back(
        dataOf(problem, conditions[i].first, conditions[i].second, replacements[i].second));
}

std::vector<double> branchPoints(const Coefficients& coefficients, const Loads& loads, Axis axis,
                                 std::vector<double> points) {
  const Material& material = coefficients.materials[0];
  std::vector<const Input*> inputs{&material.reaction, &material.diffusion,
                                   &material.velocity[Axis::X], &material.velocity[Axis::Y],
                                   loads.sources.data()};
  for (const Side side : sidesAcross(other(axis)))
    inputs.insert(inputs.end(),
                  {&coefficients.wall(side).robin, &loads.walls[static_cast<int>(side)].value});
  for (const Input* input : inputs) {
    const std::vector<double> more = input->branchPoints(axis, coefficients.domain->frame());
    points.insert(points.end(), more.begin(), more.end());
  }
  std::sort(points.begin(), points.end());
  const auto differByRounding = [](double a, double b) { return b - a <= 1e-15 * std::abs(b); };
  points.erase(std::unique(points.begin(), points.end(), differByRounding), points.end());
  return points;
}

Input exactInput(const Function& function) { return {required(function), exactParameter}; }

}  // namespace Stroma::detail
