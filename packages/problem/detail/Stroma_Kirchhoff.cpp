#include "detail/Stroma_Kirchhoff.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Antiderivative.hpp"
#include "detail/Stroma_Excursions.hpp"

namespace Stroma::detail {
namespace {

using WallKind = BoundaryCondition::Kind;

/// A smooth ν is searched for a peak up to this many times that size.
constexpr double reachOfSearch = 4;
/// One that changes by this factor between the values at the walls gives u a layer like a
/// logarithm.
constexpr double steepRatio = 1e3;
/// In time, a smaller factor already makes a front.
constexpr double frontRatio = 2;
/// A peak counts from this share of the tolerance.
constexpr double negligiblePeak = 1e-5;

/// The name of the new field, as messages show it.
const Variable potential{"K(u)"};

Extent at(double u) { return {{}, {}, {u, u}}; }

/// A callable cannot join a formula in the field.
bool canBeRestated(const Statement& statement, bool isInTime) {
  const auto isFormula = [](const Given& given) {
    return !given.function || given.function.formula();
  };
  const auto inRegion = [&](const GivenRegion& region) {
    const bool canStore = !region.diffusion.function.usesTime() &&
                          (region.storage.function ||
                           (isFormula(region.capacity) && !region.capacity.function.usesFields() &&
                            !region.capacity.function.usesTime()));
    return (canStore || !isInTime) && !region.callables && isFormula(region.reaction) &&
           isFormula(region.velocity[Axis::X]) && isFormula(region.velocity[Axis::Y]);
  };
  const auto onWall = [&](const GivenWall& wall) {
    return wall.kind == WallKind::Dirichlet || wall.kind == WallKind::Influx ||
           (isFormula(wall.value) && isFormula(wall.coefficient));
  };
  return !statement.exact[0] &&
         std::all_of(statement.regions.begin(), statement.regions.end(), inRegion) &&
         std::all_of(statement.walls.begin(), statement.walls.end(), onWall);
}

}  // namespace

std::optional<Kirchhoff> Kirchhoff::of(const Equations& equations, const Statement& statement,
                                       double tolerance) {
  const Coefficients& field = equations[0];
  const Material& first = field.materialOf(equations.domain(), 0);
  if (equations.size() > 1 || !first.diffusionLaw || field.hasFlux() ||
      equations.domain().hasBorders() || !statement.unknowns.empty() ||
      !canBeRestated(statement, equations.isInTime()))
    return std::nullopt;
  const Expression& nu = first.diffusionLaw.expression();
  for (int patch = 0; patch < static_cast<int>(equations.domain().patches().size()); ++patch) {
    if (field.materialOf(equations.domain(), patch).diffusion.parameter() !=
        first.diffusion.parameter())
      return std::nullopt;
  }
  if (!dependsOnlyOn(nu, first.kinetics.own)) return std::nullopt;
  ExcursionSearch search(nu);
  const auto diffusionAt = [&](double u) { return search.boundsOn(at(u)).back().low; };
  const double start = equations.typical()[0];
  const double size = equations.sizes()[0];
  const bool isNeeded =
      branchesInUnknown(nu) ||
      search.between(at(start - reachOfSearch * size), at(start + reachOfSearch * size),
                     negligiblePeak * tolerance * diffusionAt(start));
  const double reach = std::max(0.0, size - std::abs(start));
  const bool isSteep = std::abs(std::log(diffusionAt(start + reach) / diffusionAt(start - reach))) >
                       std::log(equations.isInTime() ? frontRatio : steepRatio);
  if (!isNeeded && !isSteep && !field.hasStorage()) return std::nullopt;
  Kirchhoff transform(equations, tolerance);
  transform.isNeeded = isNeeded;
  return transform;
}

Kirchhoff::Kirchhoff(const Equations& equations, double tolerance)
    : isInTime_(equations.isInTime()) {
  const Material& material = equations[0].materialOf(equations.domain(), 0);
  diffusion_ = material.diffusionLaw.expression();
  typicalDiffusion_ = material.diffusion.constant().value();
  const Antiderivative integral((1 / typicalDiffusion_) * diffusion_,
                                {equations.typical()[0], equations.sizes()[0], tolerance, true});
  potential_ = integral.table();
  inverse_ = integral.inverse();
}

double Kirchhoff::steepestBetween(double low, double high) const {
  const auto [least, largest] = inverse_->derivative()->valuesBetween(low, high);
  return least > 0 ? largest : HUGE_VAL;
}

Statement Kirchhoff::restated(Statement statement) const {
  const Expression u = through(inverse_, expressionOf(potential));
  Expression graph;
  const Expression nu =
      graph.extract(graph.include(diffusion_, [&](const Variable&) { return graph.include(u); }));
  const Expression slope =
      applied(Operation::Divide, expressionOf(typicalDiffusion_), nu);  // du/dK
  const auto inPotential = [&](const Function& term) -> Function {
    if (!term.usesFields()) return term;
    Expression result;
    return Formula(
        result.extract(result.include(term.formula()->expression(), [&](const Variable& v) {
          return result.include(v.kind == Variable::Kind::Time ? expressionOf(v)
                                : v.kind == Variable::Kind::Value
                                    ? u
                                    : slope * expressionOf({potential.field, v.kind}));
        })));
  };
  const auto transformed = [&](const Function& value) -> Function {
    if (value.formula()) return Formula(through(potential_, value.formula()->expression()));
    return Function::onSites(
        [value, table = potential_](const Sites& sites, double* values) {
          value.evaluate(sites, values);
          for (std::size_t i = 0; i < sites.size(); ++i) values[i] = table->value(values[i]);
        },
        value.formulas());
  };

  statement.fields = {potential.field};
  statement.scale = 0;
  for (Quantity& quantity : statement.quantities) {
    quantity.formula = inPotential(quantity.formula);
    quantity.field.clear();
  }
  for (GivenRegion& region : statement.regions) {
    region.diffusion.function = typicalDiffusion_;
    for (Given& velocity : region.velocity.values)
      velocity.function = inPotential(velocity.function) * Formula(slope);
    region.nonlinear.function =
        inPotential(region.nonlinear.function) +
        inPotential(std::exchange(region.reaction.function, 0.0)) * Formula(u);
    region.source.function = inPotential(region.source.function);
    if (!isInTime_) continue;
    region.storage.function = region.storage.function ? inPotential(region.storage.function)
                                                      : region.capacity.function * Formula(u);
    region.capacity.function = 0.0;
    Function& initial = region.initialValue.function;
    initial = transformed(initial ? initial : 0.0);
  }
  for (GivenWall& wall : statement.walls) {
    const Function given = wall.value.function ? inPotential(wall.value.function) : 0.0;
    const Function alpha = inPotential(std::exchange(wall.coefficient.function, 0.0));
    if (wall.kind == WallKind::Dirichlet) {
      wall.value.function = transformed(given);
    } else if (wall.kind == WallKind::Influx) {
      wall.value.function = given;
    } else {
      wall.kind = WallKind::Influx;
      wall.value.function = Function(Formula(nu)) * (given - alpha * Formula(u));
    }
  }
  if (statement.guess.function) statement.guess.function = transformed(statement.guess.function);
  return statement;
}

}  // namespace Stroma::detail
