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
  if (problem.shape && (problem.periodic[Axis::X] || problem.periodic[Axis::Y]))
    throw InputError("Problem/Periodic", "only a rectangular Domain has periodic sides.");
  if (problem.shape) return problem.shape->patchwork();
  for (const Axis axis : allAxes) {
    const double length = lengthOf(axis, problem.domain);
    if (length >= limits::smallestScale && length <= limits::largestScale) continue;
    throw InputError("Problem/Domain",
                     fmt::format("give x0 < x1 and y0 < y1, with lengths from {} to {}.",
                                 limits::smallestScale, limits::largestScale));
  }
  return std::make_shared<const Patchwork>(problem.domain, problem.periodic);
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
  auto conditions = perBoundary(domain, problem.walls, problem.boundary, problem.otherWalls);
  for (const Side side : allSides) {
    if (!problem.periodic[normalOf(side)]) continue;
    auto& [list, condition] = conditions[static_cast<int>(side)];
    if (isGiven(condition))
      throw InputError(list, "this side is periodic, and takes no condition.");
    condition = BoundaryCondition::neumann(0.0);
  }
  return conditions;
}

/// Picks each term from a region's own list, or else from the Problem.
struct Terms {
  Input choose(const Function& ofRegion, const Function& ofProblem, const std::string& name,
               Input::Range range = Input::Range::Finite) const {
    if (ofRegion) return {ofRegion, list + name, range};
    return {ofProblem ? ofProblem : 0.0, "Problem/" + name, range};
  }

  Region region;
  std::string list;  ///< empty if it has none
};

std::vector<Terms> termsOf(const Problem& problem, const Patchwork& domain) {
  const std::string list = "Problem/Regions/";
  std::vector<Terms> all;
  for (const auto* entry : entriesOf(domain.regions(), "region", list, problem.regions))
    all.push_back(entry != nullptr ? Terms{entry->second, list + entry->first + '/'} : Terms{});
  return all;
}

Material materialOf(const Problem& problem, const Terms& terms, bool isInUse) {
  const Region& region = terms.region;
  Material material{{1.0, ""},
                    {},
                    region.reaction
                        ? Input(region.reaction, terms.list + "Reaction", Input::Range::NonNegative)
                        : Input(problem.reaction, "Problem/Reaction", Input::Range::NonNegative),
                    {region.nonlinearReaction.value_or(problem.nonlinearReaction),
                     (region.nonlinearReaction ? terms.list : "Problem/") + "Nonlinear Reaction"},
                    !terms.list.empty()};
  if (region.diffusion || problem.diffusion) {
    material.diffusion =
        terms.choose(region.diffusion, problem.diffusion, "Diffusion", Input::Range::Positive);
    if (const std::optional<double> nu = material.diffusion.function().constant())
      requireRange(material.diffusion.parameter(), *nu, limits::smallestDiffusion,
                   limits::largestDiffusion);
  } else if (isInUse) {
    if (std::isnan(problem.epsilon))
      throw InputError("Problem/Epsilon",
                       "give a number for it, or a Diffusion for the whole domain.");
    requireRange("Problem/Epsilon", problem.epsilon, limits::smallestScale, limits::largestScale);
    material.diffusion = {problem.epsilon * problem.epsilon, "Problem/Epsilon"};
  }
  for (const Axis axis : allAxes)
    material.velocity[axis] =
        terms.choose(region.velocity[axis], problem.velocity[axis], "Velocity " + nameOf(axis));
  for (const Formula& pattern : material.kinetics.reaction.patterns())
    material.patterns.emplace_back(pattern, material.kinetics.parameter);
  return material;
}

/// The whole equation, applied to the exact solution.
Input sourceFor(const ExactSolution& exact, const Material& material) {
  Function f = material.reaction.function() * required(exact.u) -
               material.diffusion.function() * (required(exact.uxx) + required(exact.uyy));
  for (const Axis axis : allAxes) {
    const std::optional<Function> slope = material.diffusion.derivative(axis);
    if (!slope)
      throw InputError(material.diffusion.parameter(),
                       "a source is derived from an exact solution only if this is a number or a "
                       "Formula. Give the source too.");
    const Function drift = material.velocity[axis].function() - *slope;
    if (drift.constant() != 0.0) f = f + drift * required(axis == Axis::X ? exact.ux : exact.uy);
  }
  return exactInput(material.kinetics ? f + material.kinetics.reaction.of(exact.u) : f);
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
  domain = domainOf(problem);
  std::vector<bool> isInUse(domain->regions().parts.size());
  for (const Patch& patch : domain->patches()) isInUse[patch.region] = true;
  for (const Terms& terms : termsOf(problem, *domain))
    materials.push_back(detail::materialOf(problem, terms, isInUse[materials.size()]));
  const Material& first = materialOf(*domain, 0);
  if (first.diffusion.parameter() != "Problem/Epsilon") {
    const Rectangle& frame = domain->frame();
    epsilon = std::sqrt(first.diffusion.at(
        domain->pointAt({0, {{(frame.x0 + frame.x1) / 2, (frame.y0 + frame.y1) / 2}}})));
  }
  isClassic = first.diffusion.constant() && !flows() && !isNonlinear() && problem.regions.empty() &&
              !problem.periodic[Axis::X] && !problem.periodic[Axis::Y];
  for (const auto& [list, condition] : conditionsOf(problem, *domain)) {
    walls.push_back({condition.kind,
                     {condition.kind == Kind::Robin ? condition.coefficient : 0.0,
                      list + "/Robin Coefficient", Input::Range::NonNegative},
                     list});
  }
}

bool Coefficients::flows() const {
  return std::any_of(materials.begin(), materials.end(),
                     [](const Material& m) { return m.flows(); });
}

bool Coefficients::isNonlinear() const {
  return std::any_of(materials.begin(), materials.end(),
                     [](const Material& m) { return static_cast<bool>(m.kinetics); });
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
  for (const Terms& terms : termsOf(problem, domain)) {
    if (data.source) {
      sources.emplace_back(data.source, "Problem/Source");
    } else if (terms.region.source || problem.source || !problem.exact) {
      sources.push_back(terms.choose(terms.region.source, problem.source, "Source"));
    } else {
      sources.push_back(sourceFor(*problem.exact, coefficients.materials[sources.size()]));
      exact = exactInput(problem.exact->u);
    }
  }
  const auto conditions = conditionsOf(problem, domain);
  const auto replacements = perBoundary(domain, data.walls, data.boundary, {});
  for (std::size_t i = 0; i < conditions.size(); ++i)
    walls.push_back(
        dataOf(problem, conditions[i].first, conditions[i].second, replacements[i].second));
}

std::vector<int> kindsOfRegions(const Coefficients& coefficients, const Loads& loads) {
  std::vector<int> kinds;
  for (const Material& material : coefficients.materials) {
    std::vector<const Input*> inputs = material.inputs();
    inputs.push_back(&loads.sources[kinds.size()]);
    const bool mayJump =
        material.isOwn || std::any_of(inputs.begin(), inputs.end(),
                                      [](const Input* input) { return input->mayJump(); });
    kinds.push_back(mayJump ? static_cast<int>(kinds.size()) : none);
  }
  return kinds;
}

std::vector<double> branchPoints(const Coefficients& coefficients, const Loads& loads, Axis axis,
                                 std::vector<double> points) {
  std::vector<const Input*> inputs = coefficients.materials[0].inputs();
  inputs.push_back(loads.sources.data());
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
