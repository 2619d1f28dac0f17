#include "detail/Stroma_Kirchhoff.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Excursions.hpp"

namespace Stroma::detail {
namespace {

using WallKind = BoundaryCondition::Kind;

/// K is tabulated up to this many times the size of the data, which a source may take u far beyond.
constexpr double reachOfTable = 1e9;
/// A smooth ν is searched for a peak up to this many times that size.
constexpr double reachOfSearch = 4;
/// One that changes by this factor between the values at the walls gives u a layer like a
/// logarithm.
constexpr double steepRatio = 1e3;
/// No table has more pairs than this on one side. Only a ν that never stops turning needs them.
constexpr std::size_t mostPairs = 1000000;

/// The name of the new field, as messages show it.
const Variable potential{"K(u)"};

/// Integrates ν/ν(u₀) from u₀ in one direction, in pieces on which cubics hold K and its inverse.
class Tabulation {
 public:
  struct Entry {
    double u;
    double slope;
    double potential = 0;
  };

  Tabulation(const Expression& nu, double start, double size, double accuracy)
      : search_(nu), start_(start), size_(size), accuracy_(accuracy), unit_(diffusionAt(start)) {}

  /// They end where ν is no longer positive, or too small to change K.
  std::vector<Entry> towards(double direction) {
    entries_ = {{start_, 1, start_}};
    for (double reach = size_;
         reach < reachOfTable * size_ && extendTo(start_ + direction * reach);)
      reach *= 2;
    return entries_;
  }

  bool hasPeak() {
    return search_
        .between(at(start_ - reachOfSearch * size_), at(start_ + reachOfSearch * size_),
                 accuracy_ * unit_)
        .has_value();
  }

  bool isSteep() {
    const double reach = std::max(0.0, size_ - std::abs(start_));
    return std::abs(std::log(diffusionAt(start_ + reach) / diffusionAt(start_ - reach))) >
           std::log(steepRatio);
  }

 private:
  static Extent at(double u) { return {{}, {}, {u, u}}; }
  double diffusionAt(double u) { return search_.boundsOn(at(u)).back().low; }

  bool extendTo(double end) {
    const Entry last = entries_.back();
    const double step = end - last.u;
    std::array<double, 5> slopes{last.slope};
    for (int i = 1; i < 5; ++i)
      slopes[i] = diffusionAt(i == 4 ? end : last.u + step * i / 4) / unit_;
    const auto simpson = [&](int i) {
      return step / 12 * (slopes[i] + 4 * slopes[i + 1] + slopes[i + 2]);
    };
    const double half = simpson(0);
    const double rise = half + simpson(2);
    // How far the cubic of K and that of u miss the middle, both in the unit of u.
    const double t = half / rise;
    const double ofPotential = (rise / 2 + step * (slopes[0] - slopes[4]) / 8 - half) / slopes[2];
    const double ofInverse = t * t * (3 - 2 * t) * step - step / 2 +
                             t * (1 - t) * rise * ((1 - t) / slopes[0] - t / slopes[4]);
    const double ofSum = (step / 6 * (slopes[0] + 4 * slopes[2] + slopes[4]) - rise) / slopes[2];
    const double allowed = accuracy_ * std::max(size_, std::abs(end));
    const bool isValid = std::all_of(slopes.begin(), slopes.end(), [](double slope) {
      return slope > 0 && std::isfinite(slope);
    });
    const bool isTiny =
        std::abs(step) * (isValid ? std::max(1.0, slopes[4] / slopes[0]) : 1) < allowed ||
        last.u + step / 4 == last.u;
    if (isTiny ||
        (isValid && std::abs(ofPotential) + std::abs(ofInverse) + std::abs(ofSum) < allowed &&
         !search_.between(at(last.u), at(end), unit_ * slopes[2] * allowed / std::abs(step)))) {
      if (!isValid || last.potential + rise == last.potential) return false;
      entries_.push_back({end, slopes[4], last.potential + rise});
      return entries_.size() < mostPairs;
    }
    return extendTo(last.u + step / 2) && extendTo(end);
  }

  ExcursionSearch search_;
  double start_;
  double size_;
  double accuracy_;
  double unit_;
  std::vector<Entry> entries_;
};

Expression through(const std::shared_ptr<const Lookup>& table, const Expression& argument) {
  Expression graph;
  return graph.extract(
      graph.apply(Operation::Table, graph.include(argument), noNode, noNode, table));
}

/// A callable cannot join a formula in the field.
bool canBeRestated(const Statement& statement) {
  const auto isFormula = [](const Given& given) {
    return !given.function || given.function.formula();
  };
  const auto inRegion = [&](const GivenRegion& region) {
    return !region.callables && isFormula(region.reaction) && isFormula(region.velocity[Axis::X]) &&
           isFormula(region.velocity[Axis::Y]);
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

std::optional<Kirchhoff> Kirchhoff::of(const Equations& equations, double accuracy) {
  const Coefficients& field = equations[0];
  const Material& first = field.materialOf(equations.domain(), 0);
  if (equations.size() > 1 || equations.isInTime() || !first.diffusionLaw || field.hasFlux() ||
      !canBeRestated(*field.given))
    return std::nullopt;
  const Expression& nu = first.diffusionLaw.expression();
  for (int patch = 0; patch < static_cast<int>(equations.domain().patches().size()); ++patch) {
    if (field.materialOf(equations.domain(), patch).diffusion.parameter() !=
        first.diffusion.parameter())
      return std::nullopt;
  }
  if (std::any_of(nu.nodes().begin(), nu.nodes().end(),
                  [](const Node& node) { return node.isAffine() && !node.isConstant(); }))
    return std::nullopt;
  Tabulation tabulation(nu, equations.typical()[0], equations.sizes()[0], accuracy);
  const bool isNeeded = branchesInUnknown(nu) || tabulation.hasPeak();
  if (!isNeeded && !tabulation.isSteep()) return std::nullopt;
  Kirchhoff transform(equations, accuracy);
  transform.isNeeded = isNeeded;
  return transform;
}

Kirchhoff::Kirchhoff(const Equations& equations, double accuracy) {
  const Material& material = equations[0].materialOf(equations.domain(), 0);
  diffusion_ = material.diffusionLaw.expression();
  typicalDiffusion_ = material.diffusion.constant().value();
  Tabulation tabulation(diffusion_, equations.typical()[0], equations.sizes()[0], accuracy);
  std::vector<Tabulation::Entry> all = tabulation.towards(-1);
  std::reverse(all.begin(), all.end());
  const std::vector<Tabulation::Entry> above = tabulation.towards(1);
  all.insert(all.end(), above.begin() + 1, above.end());
  std::vector<double> values;
  std::vector<double> potentials;
  std::vector<double> slopes;
  for (const Tabulation::Entry& entry : all) {
    values.push_back(entry.u);
    potentials.push_back(entry.potential);
    slopes.push_back(entry.slope);
  }
  potential_ = std::make_shared<const Lookup>(values, potentials, slopes);
  entries(slopes) = 1 / entries(slopes);
  inverse_ = std::make_shared<const Lookup>(potentials, values, slopes);
  equations_.emplace(std::vector{restated(*equations[0].given)}, false);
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
          return result.include(v.kind == Variable::Kind::Value
                                    ? u
                                    : slope * expressionOf({potential.field, v.kind}));
        })));
  };
  const auto potentialOf = [&](const Function& value) -> Function {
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
  for (GivenRegion& region : statement.regions) {
    region.diffusion.function = typicalDiffusion_;
    for (Given& velocity : region.velocity.values)
      velocity.function = inPotential(velocity.function) * Formula(slope);
    region.nonlinear.function =
        inPotential(region.nonlinear.function) +
        inPotential(std::exchange(region.reaction.function, 0.0)) * Formula(u);
    region.source.function = inPotential(region.source.function);
  }
  for (GivenWall& wall : statement.walls) {
    const Function given = wall.value.function ? inPotential(wall.value.function) : 0.0;
    const Function alpha = inPotential(std::exchange(wall.coefficient.function, 0.0));
    if (wall.kind == WallKind::Dirichlet) {
      wall.value.function = potentialOf(given);
    } else if (wall.kind == WallKind::Influx) {
      wall.value.function = given;
    } else {
      wall.kind = WallKind::Influx;
      wall.value.function = Function(Formula(nu)) * (given - alpha * Formula(u));
    }
  }
  if (statement.guess.function) statement.guess.function = potentialOf(statement.guess.function);
  return statement;
}

}  // namespace Stroma::detail
