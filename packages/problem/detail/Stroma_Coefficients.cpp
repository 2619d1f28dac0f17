#include "detail/Stroma_Coefficients.hpp"

#include "Stroma_Error.hpp"
#include "detail/Stroma_Limits.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

namespace Stroma::detail {

namespace {

/// supply − sink·u, with a sink that is nowhere negative.
struct Loss {
  Function supply;
  Function sink;
};

std::optional<Loss> asLoss(const Expression& gain, const Variable& own, const Patchwork& domain) {
  const std::vector<Variable> variables = variablesOf(gain);
  if (!(variables.empty() || variables == std::vector{own}) || !isAffineInVariables(gain))
    return std::nullopt;
  const Expression sink = -1 * differentiate(gain, own);
  if (!isNonNegative(sink, domain.bounds())) return std::nullopt;
  return Loss{Formula(substituted(gain, [](const Variable&) { return 0.0; })), Formula(sink)};
}

/// −∇·(ν∇u)
Expression spreadingOf(const Expression& nu, const std::string& field) {
  using Kind = Variable::Kind;
  return -1 * (nu * expressionOf({field, Kind::Laplacian}) +
               differentiate(nu, Axis::X) * expressionOf({field, Kind::SlopeX}) +
               differentiate(nu, Axis::Y) * expressionOf({field, Kind::SlopeY}));
}

/// ∇·flux, which about an axis includes its radial part over r.
Expression divergenceOf(const PerAxis<Expression>& flux, std::optional<Axis> symmetryAxis) {
  Expression plane = differentiate(flux[Axis::X], Axis::X) + differentiate(flux[Axis::Y], Axis::Y);
  if (!symmetryAxis) return plane;
  return plane +
         flux[other(*symmetryAxis)] * Formula(symmetryAxis == Axis::X ? "1/y" : "1/x").expression();
}

Material materialFor(const GivenRegion& region, const Statement& statement,
                     const std::vector<double>& typical, bool isInTime, double size) {
  using Kind = Variable::Kind;
  const std::string& name = statement.name();
  Material material;
  material.presence = region.presence;
  material.isOwn = region.isOwn;
  material.isCoupled = statement.fields.size() > 1;
  Kinetics& kinetics = material.kinetics;
  kinetics.own.field = name;
  kinetics.callables = region.callables;
  kinetics.parameter = region.nonlinear.parameter;

  Expression g = expressionIn(region.nonlinear);
  // A coefficient that depends on the fields goes into g, times what it multiplies.
  const auto sorted = [&](const Given& given, const Expression& factor,
                          Input::Range range = Input::Range::Finite) -> Input {
    if (!given.function.usesFields()) return {given.function, given.parameter, range};
    if (constantOf(g) == 0.0 && !region.callables) kinetics.parameter = given.parameter;
    g = g + expressionIn(given) * factor;
    return {0.0, given.parameter};
  };
  if (region.source.function) sorted(region.source, expressionOf(-1));
  material.reaction = sorted(region.reaction, expressionOf({name}), Input::Range::NonNegative);
  for (const Axis axis : allAxes)
    material.velocity[axis] = sorted(region.velocity[axis], expressionOf(slopeOf(name, axis)));
  if (isInTime && region.storage.function) material.storage = Law(expressionIn(region.storage));
  material.capacity =
      isInTime && !region.storage.function
          ? sorted(region.capacity, expressionOf({name, Kind::Rate}), Input::Range::NonNegative)
          : Input(0.0, region.capacity.parameter);

  // About an axis, such a flux has a part in g too.
  if (WholeFlux::isNeeded(region, name)) g = withLeastSlopes(g);
  if (const std::optional<Loss> loss = asLoss(-1 * g, kinetics.own, *statement.domain)) {
    material.supply = loss->supply;
    material.reaction = {plus(material.reaction.function(), loss->sink),
                         material.reaction.parameter(), Input::Range::NonNegative};
  } else {
    kinetics.law = Law(g);
    kinetics.typical =
        kinetics.isLocal()
            ? kinetics.law
            : Law(substituted(g, typicalBut(kinetics.own, statement.fields, typical)));
    for (Expression& pattern : patternsOf(g))
      material.patterns.emplace_back(Formula(std::move(pattern)), kinetics.parameter);
  }

  if (WholeFlux::isNeeded(region, name)) material.whole.emplace(region, statement, typical, size);
  PerAxis<Expression> flux;
  for (const Axis axis : allAxes) {
    const Given& given = region.flux[axis];
    if (!given.function.formula())
      throw InputError(given.parameter, "this must be a number or a Formula.");
    material.flux[axis] =
        Law(flux[axis] = material.whole ? (*material.whole)[axis] : expressionIn(given));
    for (Expression& pattern : patternsOf(flux[axis]))
      material.patterns.emplace_back(Formula(std::move(pattern)), given.parameter);
  }
  Expression spreading =
      material.hasFlux() ? divergenceOf(flux, statement.domain->symmetryAxis()) : expressionOf(0);

  Function nu = material.whole     ? material.whole->typicalDiffusion()
                : material.moves() ? region.diffusion.function
                                   : limits::smallestDiffusion;
  if (nu.usesFields()) {
    const Expression law = expressionIn(region.diffusion);
    material.diffusionLaw = Law(law);
    spreading = spreading + spreadingOf(law, name);
    nu = Formula(substituted(law, typicalBut({}, statement.fields, typical)));
    if (nu.constant() && !(*nu.constant() > 0 && std::isfinite(*nu.constant())))
      throw InputError(region.diffusion.parameter,
                       fmt::format("it must be positive, but is {} at the first guess. Give an "
                                   "Initial Guess at which it is.",
                                   *nu.constant()));
  }
  material.spreading = Law(spreading);
  material.diffusion = {nu, region.diffusion.parameter, Input::Range::Positive};
  return material;
}

/// The data of a condition, with the default filled in.
Expression dataOf(const GivenWall& given, const Statement& statement) {
  const std::optional<ExactSolution>& exact = statement.exact[statement.field];
  if (given.value.function || !exact)
    return given.value.function ? expressionIn(given.value) : expressionOf(0);
  const auto of = [&](const Function& part) {
    return expressionIn({part, statement.list + exactName});
  };
  if (given.kind == BoundaryCondition::Kind::Dirichlet) return of(exact->u);
  return expressionOf({"", Variable::Kind::NormalX}) * of(exact->ux) +
         expressionOf({"", Variable::Kind::NormalY}) * of(exact->uy) +
         expressionIn(given.coefficient) * of(exact->u);
}

/// `diffusion` is a typical ν behind it.
Wall borderFor(const GivenWall& given, const Statement& statement, double diffusion) {
  Wall wall{given.kind, {0.0, given.value.parameter}, given.list, 0.0, {}, diffusion};
  if (!wall.isContact()) {
    wall.law = Law((1 / diffusion) * dataOf(given, statement) -
                   expressionIn(given.coefficient) * expressionOf({statement.name()}));
  } else if (given.value.function && given.value.function.constant() != 0.0) {
    wall.resistance.emplace(given.value.function, given.value.parameter, Input::Range::NonNegative);
  }
  return wall;
}

Wall wallFor(const GivenWall& given, const Statement& statement, double diffusion) {
  const Variable own{statement.name()};
  Wall wall{given.kind, {}, given.list, given.value.function};
  Function alpha = given.coefficient.function;
  if (wall.isInflux()) {
    wall.diffusion = diffusion;
    wall.data = wall.data * (1 / diffusion);
  }
  Expression q = expressionOf(0);
  if (wall.data.usesFields())
    q = expressionIn({std::exchange(wall.data, 0.0), given.value.parameter});
  if (alpha.usesFields())
    q = q -
        expressionIn({std::exchange(alpha, 0.0), given.coefficient.parameter}) * expressionOf(own);
  if (const std::optional<Loss> loss = asLoss(q, own, *statement.domain); !loss) {
    wall.law = Law(q);
  } else if (wall.data) {
    wall.data = plus(wall.data, loss->supply);
    alpha = plus(alpha, loss->sink);
  }
  wall.robin = {alpha,
                wall.kind == BoundaryCondition::Kind::Robin ? given.coefficient.parameter
                                                            : given.value.parameter,
                Input::Range::NonNegative};
  return wall;
}

/// Whether the reaction grows like 1/r² towards a point of the axis, as that of an azimuthal
/// component does: no bounded u can then differ from 0 there. Or whether ν does, as that of a
/// stream function does, which is counted from the axis.
bool vanishesOnAxis(const Material& material, const Patchwork& domain, Point point) {
  constexpr double nearAxis = 1e-20;  // of the domain, and so within any layer
  const auto termsAt = [&](double radius) {
    (domain.symmetryAxis() == Axis::X ? point.y : point.x) = radius * domain.diameter();
    const Sites site = siteAt(point);
    return std::array{material.diffusion.unchecked(site)[0],
                      material.reaction.unchecked(site)[0] +
                          (material.kinetics ? material.kinetics.at(site, {0}).slope[0] : 0)};
  };
  const auto [inner, outer] = std::pair(termsAt(nearAxis), termsAt(2 * nearAxis));
  return inner[0] > 3 * outer[0] || (outer[1] > 0 && inner[1] > 3 * outer[1]);
}

template <class Items, class Test>
bool anyOf(const Items& items, Test test) {
  return std::any_of(items.begin(), items.end(), test);
}

}  // namespace

Expression expressionIn(const Given& given) {
  const std::optional<Formula> formula = given.function.formula();
  if (formula) return formula->expression();
  throw InputError(given.parameter,
                   "on a border, in a tensor, or beside a term that depends on the fields, this "
                   "must be a number or a Formula.");
}

Coefficients::Coefficients(const Statement& statement, const std::vector<double>& typical,
                           bool isInTime, double size)
    : given(std::make_shared<const Statement>(statement)),
      epsilon(statement.epsilon),
      domain(statement.domain) {
  for (const GivenRegion& region : statement.regions)
    materials.push_back(materialFor(region, statement, typical, isInTime, size));
  const auto diffusionIn = [&](int patch) {
    const Material& material = materialOf(*domain, patch);
    const Point middle = middleOf(*domain, patch);
    return material.whole ? material.whole->typicalAt(middle).mean()
                          : material.diffusion.at(middle);
  };

  std::optional<int> first;  // of the patches in which it moves
  std::vector<int> behind(statement.walls.size());
  for (int patch = 0; patch < static_cast<int>(domain->patches().size()); ++patch) {
    if (!materialOf(*domain, patch).moves()) continue;
    first = first.value_or(patch);
    for (const Seam& seam : domain->patches()[patch].seams.values) {
      if (seam.part() != none) behind[seam.part()] = patch;
    }
  }
  if (std::isnan(epsilon)) epsilon = std::sqrt(diffusionIn(first.value_or(0)));
  for (const GivenWall& wall : statement.walls) {
    const auto part = static_cast<int>(walls.size());
    const bool isBorder = domain->regionsAt(part).has_value();
    walls.push_back((isBorder ? borderFor : wallFor)(
        wall, statement,
        wall.kind == BoundaryCondition::Kind::Influx ? diffusionIn(behind[part]) : 1));
  }
  for (int part = 0; part < static_cast<int>(walls.size()); ++part) {
    if (domain->isAxial(part) && materialOf(*domain, behind[part]).moves() &&
        vanishesOnAxis(materialOf(*domain, behind[part]), *domain, middleOf(*domain, behind[part])))
      walls[part].kind = BoundaryCondition::Kind::Dirichlet;
  }

  isClassic = materialOf(*domain, 0).diffusion.constant() && !flows() && !hasLaws() && !isInTime &&
              statement.unknowns.empty() && !domain->symmetryAxis() &&
              !domain->periodic()[Axis::X] && !domain->periodic()[Axis::Y] &&
              !anyOf(materials, [](const Material& m) { return m.isOwn || m.isCoupled; });
}

int Coefficients::fieldOf(const Variable& variable) const {
  return static_cast<int>(std::find(given->fields.begin(), given->fields.end(), variable.field) -
                          given->fields.begin());
}

bool Coefficients::flows() const {
  return anyOf(materials, [](const Material& m) { return m.flows(); });
}

bool Coefficients::hasLaws() const {
  return !isLocal() || anyOf(materials, [](const Material& m) { return m.hasLaws(); });
}

bool Coefficients::isLocal() const {
  const auto reachesFurther = [](const Material& m) {
    return m.hasFluxLaw() || !m.moves() || !m.kinetics.isLocal() ||
           anyOf(m.storage.variables(), [&](const Variable& v) { return !(v == m.kinetics.own); });
  };
  return !anyOf(materials, reachesFurther) &&
         !anyOf(walls, [](const Wall& wall) { return static_cast<bool>(wall.law); });
}

bool Coefficients::isNonlinear() const {
  return isNonlinearBesidesStorage() || isNonlinearInside();
}

bool Coefficients::isNonlinearInside() const {
  for (int part = 0; part < static_cast<int>(walls.size()); ++part) {
    if (domain->regionsAt(part) && !walls[part].law.isAffine()) return true;
  }
  return anyOf(materials, [](const Material& m) {
    return m.reactsOrSpreadsNonlinearly() || !m.storage.isAffine();
  });
}

bool Coefficients::isNonlinearBesidesStorage() const {
  return anyOf(materials, [](const Material& m) { return m.reactsOrSpreadsNonlinearly(); }) ||
         anyOf(walls, [](const Wall& wall) { return !wall.law.isAffine(); });
}

bool Coefficients::hasStorage() const {
  return anyOf(materials, [](const Material& m) { return static_cast<bool>(m.storage); });
}

bool Coefficients::hasDiffusionLaw() const {
  return anyOf(materials, [](const Material& m) {
    return m.diffusionLaw || (m.whole && m.reactsOrSpreadsNonlinearly());
  });
}

bool Coefficients::hasFlux() const {
  return anyOf(materials, [](const Material& m) { return m.hasFlux(); });
}

Substitution typicalBut(const Variable& kept, const Names& fields,
                        const std::vector<double>& typical) {
  return [=](const Variable& variable) -> std::optional<double> {
    if (variable == kept) return std::nullopt;
    if (variable.kind != Variable::Kind::Value) return 0.0;
    return typical[std::find(fields.begin(), fields.end(), variable.field) - fields.begin()];
  };
}

Point middleOf(const Patchwork& patchwork, int patch) {
  const Rectangle& frame = patchwork.frame();
  return patchwork.pointAt({patch, {{(frame.x0 + frame.x1) / 2, (frame.y0 + frame.y1) / 2}}});
}

}  // namespace Stroma::detail
