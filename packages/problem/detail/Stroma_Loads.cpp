#include "detail/Stroma_Loads.hpp"

#include "Stroma_Error.hpp"
#include "detail/Stroma_GivenWalls.hpp"
#include "detail/Stroma_Sides.hpp"

#include <algorithm>
#include <cmath>

namespace Stroma::detail {

namespace {

/// The exact solutions of a problem, and the terms that follow from them.
class Manufactured {
 public:
  explicit Manufactured(const Coefficients& coefficients)
      : coefficients_(coefficients), given_(*coefficients.given) {}

  /// The whole equation, applied to them.
  Input source(const Material& material, const GivenRegion& region) const {
    const std::string& name = given_.name();
    Function f = material.reaction.function() * of({name});
    if (material.capacity.constant() != 0.0)
      f = f + material.capacity.function() * of({name, Kind::Rate});
    if (material.hasGivenDiffusion())
      f = f - material.diffusion.function() * of({name, Kind::Laplacian});
    for (const Axis axis : allAxes) {
      const std::optional<Function> slope =
          material.hasGivenDiffusion() ? material.diffusion.derivative(axis) : 0.0;
      if (!slope)
        throw InputError(material.diffusion.parameter(),
                         "a source is derived from an exact solution only if this is a number or a "
                         "Formula. Give the source too.");
      const Function drift = material.velocity[axis].function() - *slope;
      if (drift.constant() != 0.0) f = f + drift * of(slopeOf(name, axis));
    }
    return input(material.hasLaws() ? f + laws(material, region) : f);
  }

  WallData dataOn(const Wall& wall) const {
    const ExactSolution& exact = *given_.exact[given_.field];
    if (wall.isDirichlet()) return {input(exact.u)};
    if (wall.law)
      throw InputError(wall.robin.parameter(),
                       "it depends on the fields, so give the wall's value too.");
    return {input(wall.robin.function() * of({given_.name()})),
            PerAxis<Input>{{input(exact.ux), input(exact.uy)}}};
  }

  Input input(const Function& function) const { return exactInput(function, given_.list); }

 private:
  using Kind = Variable::Kind;

  Function of(const Variable& variable) const {
    const std::optional<ExactSolution>& exact = given_.exact[coefficients_.fieldOf(variable)];
    if (!exact)
      throw InputError(given_.list + "Source", "it is derived from the Exact Solution, so " +
                                                   variable.field + " needs one too.");
    const auto part = [&](const Function& function) { return input(function).function(); };
    if (variable.kind == Kind::Rate)
      return exact->ut || exact->u.usesTime() ? part(exact->ut) : 0.0;
    if (variable.kind != Kind::Laplacian)
      return part(*std::array{&exact->u, &exact->ux, &exact->uy, &exact->uxx, &exact->uxy,
                              &exact->uyy}[static_cast<int>(variable.kind)]);
    Function plane = part(exact->uxx) + part(exact->uyy);
    const std::optional<Axis> axis = given_.domain->symmetryAxis();
    if (!axis) return plane;
    return plane + Function(Formula(axis == Axis::X ? "1/y" : "1/x")) *
                       part(axis == Axis::X ? exact->uy : exact->ux);
  }

  Function laws(const Material& material, const GivenRegion& region) const {
    const Law stores =
        material.storage ? Law(region.storageRate.function.formula()->expression()) : Law();
    std::map<Variable, Function> functions{{material.kinetics.own, of(material.kinetics.own)}};
    for (const Law* law : {&material.kinetics.law, &material.spreading, &stores}) {
      for (const Variable& variable : law->variables()) functions[variable] = of(variable);
    }
    return Function::onSites(
        [functions, stores, kinetics = material.kinetics, spreading = material.spreading](
            Sites sites, double* values) {
          State state;
          for (const auto& [variable, function] : functions)
            function.evaluate(sites, (state[variable] = std::vector<double>(sites.size())).data());
          sites.state = &state;
          const std::vector<double> g = kinetics.at(sites, state[kinetics.own]).g;
          std::transform(g.begin(), g.end(), spreading.at(sites).begin(), values, std::plus<>());
          std::transform(values, values + g.size(), stores.at(sites).begin(), values,
                         std::plus<>());
        },
        functions[material.kinetics.own].formulas());
  }

  const Coefficients& coefficients_;
  const Statement& given_;
};

}  // namespace

void requireReplaceable(const Given& given, const Function& replacement) {
  if (given.function.usesFields() || replacement.usesFields())
    throw InputError(given.parameter,
                     "data that depend on the fields are part of the operator, so Data can neither "
                     "replace nor bring them.");
}

std::vector<double> WallData::sample(const Sites& sites) const {
  std::vector<double> values = value.sample(sites);
  for (const Axis axis : allAxes) {
    const auto component = [&](std::size_t i) {
      return axis == Axis::X ? sites.normals[i].real() : sites.normals[i].imag();
    };
    // The derivative along a wall may be infinite at its end.
    if (!gradient || (sites.isGrid && component(0) == 0)) continue;
    const std::vector<double> slopes = (*gradient)[axis].sample(sites);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] += component(i) * slopes[i];
  }
  return values;
}

Loads::Loads(const Coefficients& coefficients, const Data& data) {
  const Statement& given = *coefficients.given;
  const bool hasExact = given.exact[given.field].has_value();
  const Manufactured manufactured(coefficients);
  for (const GivenRegion& region : given.regions) {
    const Material& material = coefficients.materials[sources.size()];
    const Function& source = region.source.function;
    if (data.source) {
      requireReplaceable(region.source, data.source);
      sources.emplace_back(plus(data.source, material.supply), given.list + "Source");
    } else if (source || !hasExact) {
      sources.emplace_back(plus(source && !source.usesFields() ? source : 0.0, material.supply),
                           region.source.parameter);
    } else {
      sources.push_back(manufactured.source(material, region));
      exact = manufactured.input(given.exact[given.field]->u);
    }
  }
  for (const Function& replacement : replacementsOf(data, *coefficients.domain)) {
    const Wall& wall = coefficients.walls[walls.size()];
    const Given& value = given.walls[walls.size()].value;
    if (replacement) {
      requireReplaceable(value, replacement);
      walls.push_back(
          {{wall.isInflux() ? replacement * (1 / wall.diffusion) : replacement, value.parameter}});
    } else {
      walls.push_back(wall.data || !hasExact
                          ? WallData{{wall.data ? wall.data : 0.0, value.parameter}}
                          : manufactured.dataOn(wall));
    }
  }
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
  for (int part = 0; part < static_cast<int>(loads.walls.size()); ++part) {
    const std::optional<Side> side = coefficients.domain->sideOf(part);
    if (side && tangentOf(*side) == axis)
      inputs.insert(inputs.end(), {&coefficients.walls[part].robin, &loads.walls[part].value});
  }
  for (const Input* input : inputs) {
    const std::vector<double> more = input->branchPoints(axis, *coefficients.domain);
    points.insert(points.end(), more.begin(), more.end());
  }
  std::sort(points.begin(), points.end());
  constexpr double roundOff = 1e-15;
  const auto differByRounding = [](double a, double b) { return b - a <= roundOff * std::abs(b); };
  points.erase(std::unique(points.begin(), points.end(), differByRounding), points.end());
  return points;
}

Input exactInput(const Function& function, const std::string& list) {
  if (function) return {function, list + exactName};
  throw InputError(
      list + exactName,
      "give all of u, ux, uy, uxx, uxy and uyy, and ut if it depends on the time; or a Formula.");
}

}  // namespace Stroma::detail
