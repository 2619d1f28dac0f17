#include "detail/Stroma_Equations.hpp"

#include "Stroma_Error.hpp"
#include "detail/Stroma_Binding.hpp"
#include "detail/Stroma_Tangent.hpp"
#include "detail/Stroma_Terms.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace Stroma::detail {

namespace {

std::vector<Statement> steadyStatements(const Problem& problem) {
  std::vector<Statement> statements = statementsOf(problem);
  for (const Statement& statement : statements) {
    const std::optional<ExactSolution>& exact = statement.exact[statement.field];
    const Given* given = statement.findTime();
    if (given != nullptr || (exact && exact->u.usesTime()))
      throw InputError(given != nullptr ? given->parameter : statement.list + exactName,
                       "it depends on the time t, but the problem is steady. Give Time/End.");
  }
  const auto refuseTime = [](const Function& function, const std::string& parameter) {
    if (function.usesTime())
      throw InputError(parameter,
                       "it depends on the time t, but the problem is steady. Give Time/End.");
  };
  for (const Quantity& quantity : problem.quantities)
    refuseTime(quantity.formula, "Problem/Quantities/" + quantity.name);
  for (const Unknown& unknown : problem.unknowns) {
    refuseTime(unknown.zero, "Problem/Unknowns/" + unknown.name + "/Zero");
    refuseTime(unknown.rate, "Problem/Unknowns/" + unknown.name + "/Rate");
  }
  return statements;
}

/// The least and the largest value of the start, if one is given, or else of the Dirichlet data.
std::array<double, 2> rangeOf(const Statement& statement, bool isInTime) {
  const std::optional<ExactSolution>& exact = statement.exact[statement.field];
  std::array<double, 2> range{HUGE_VAL, -HUGE_VAL};
  const auto widen = [&](const Function& function, const Point& point) {
    const double value =
        function && !function.usesFields() ? function(point.x, point.y) : std::nan("");
    if (std::isfinite(value)) range = {std::min(range[0], value), std::max(range[1], value)};
  };
  const auto orDefault = [&](const Given& given) {
    return given.function ? given.function : exact ? exact->u : 0.0;
  };
  for (const Spot& spot : spotsOf(*statement.domain)) {
    if (statement.regions[spot.region].presence == Presence::Absent) continue;
    const GivenRegion& region = statement.regions[spot.region];
    if (spot.boundary == none && isInTime && !exact && region.lacksStart()) continue;
    if (spot.boundary == none) {
      widen(isInTime ? orDefault(statement.regions[spot.region].initialValue)
                     : statement.guess.function,
            spot.point);
    } else if (const GivenWall& wall = statement.walls[spot.boundary];
               wall.kind == BoundaryCondition::Kind::Dirichlet &&
               (isInTime || !statement.guess.function)) {
      widen(orDefault(wall.value), spot.point);
    }
  }
  return range[0] <= range[1] ? range : std::array<double, 2>{};
}

/// Whether anything but a Nonlinear Reaction of one field may depend on the fields.
bool needsTypicalValues(const std::vector<Statement>& statements) {
  const auto inRegion = [](const GivenRegion& region) {
    bool usesFields = false;
    forEachTerm([&](const EquationTerm&, auto in) {
      usesFields =
          usesFields || (&in(region) != &region.reaction && in(region).function.usesFields());
    });
    return usesFields;
  };
  const auto onWall = [](const GivenWall& wall) {
    return wall.value.function.usesFields() || wall.coefficient.function.usesFields();
  };
  const Statement& first = statements[0];
  return statements.size() > 1 ||
         std::any_of(first.regions.begin(), first.regions.end(), inRegion) ||
         std::any_of(first.walls.begin(), first.walls.end(), onWall);
}

/// Whether all that depends on the field is a flux that is linear in its slopes. If nothing fixes
/// its level, it then has one solution of zero mean.
bool onlyDiffuses(const Coefficients& field) {
  const auto inRegion = [](const Material& material) {
    const auto isSloped = [](const Law& flux) {
      return flux.isAffine() && std::all_of(flux.variables().begin(), flux.variables().end(),
                                            std::mem_fn(&Variable::isSlope));
    };
    return material.moves() && !material.kinetics && !material.diffusionLaw &&
           isSloped(material.flux[Axis::X]) && isSloped(material.flux[Axis::Y]);
  };
  return std::all_of(field.materials.begin(), field.materials.end(), inRegion) &&
         std::none_of(field.walls.begin(), field.walls.end(),
                      [](const Wall& wall) { return static_cast<bool>(wall.law); });
}

}  // namespace

Equations::Equations(const Problem& problem) : Equations(steadyStatements(problem), false) {
  takeUnknowns(problem);
}

Equations Equations::with(const Problem& problem) const {
  Equations other = restated(statementsOf(problem)).frozen();
  other.takeUnknowns(problem);
  return other;
}

void Equations::takeUnknowns(const Problem& problem) {
  if (problem.unknowns.empty()) return;
  restate = [given = std::make_shared<const Problem>(problem)](const std::vector<double>& values) {
    return statementsOf(*given, values);
  };
  unknownsMoveOperator = movesOperator(problem, namesOfUnknowns(problem));
}

Names namesOfUnknowns(const Problem& problem) {
  Names names;
  for (const Unknown& unknown : problem.unknowns) names.push_back(unknown.name);
  return names;
}

Equations::Equations(const std::vector<Statement>& statements, bool isInTime)
    : typical_(statements.size()),
      sizes_(statements.size()),
      isInTime_(isInTime),
      takesTurns_(statements[0].unknowns.empty()) {
  for (std::size_t i = 0; i < statements.size() && needsTypicalValues(statements); ++i) {
    const auto [low, high] = rangeOf(statements[i], isInTime);
    typical_[i] = (low + high) / 2;
    sizes_[i] = std::max(-low, high);
  }
  for (const Statement& statement : statements)
    fields_.emplace_back(statement, typical_, isInTime,
                         sizes_[statement.field] > 0 ? sizes_[statement.field] : 1);
  coupling_ = {fields_, isInTime, takesTurns_};
  if (size() > 1) sizes_ = likelySizes(*this, sizes_);
  std::replace(sizes_.begin(), sizes_.end(), 0.0, 1.0);
  sizes_ = sharingSizes(sizes_);
  if (size() > 1) requireElliptic(*this);
  if (!isInTime && (statements[0].list != "Problem/" || !(isScalar() || onlyDiffuses(fields_[0]))))
    requireFixedLevels(*this);
}

Equations Equations::restated(const std::vector<Statement>& statements) const {
  Equations later = *this;
  for (int field = 0; field < size(); ++field)
    later.fields_[field] = {statements[field], typical_, isInTime_, sizes_[field]};
  later.coupling_ = {later.fields_, isInTime_, takesTurns_};
  return later;
}

Equations Equations::with(const std::vector<double>& values) const {
  return values == valuesOfUnknowns() ? *this : restated(restate(values));
}

Equations Equations::frozen() const {
  Equations plain = *this;
  plain.restate = nullptr;
  return plain;
}

std::vector<double> Equations::valuesOfUnknowns() const {
  std::vector<double> values(unknowns());
  for (int k = 0; k < unknowns(); ++k) values[k] = fields_[0].given->unknowns[k].start.value();
  return values;
}

Equations Equations::joined() const {
  Equations all = *this;
  all.takesTurns_ = false;
  all.coupling_ = {fields_, isInTime_, false};
  return all;
}

std::vector<double> Equations::sharingSizes(std::vector<double> sizes) const {
  const std::optional<int> vx = flow();
  if (!vx) return sizes;
  const double speed = sizes[*vx] = sizes[*vx + 1] = std::max(sizes[*vx], sizes[*vx + 1]);
  sizes[*vx + 2] =
      std::max(sizes[*vx + 2], std::pow(fields_[*vx].epsilon, 2) * speed / domain().diameter());
  return sizes;
}

bool Equations::takeWalls(const Equations& later) {
  const auto isAlike = [](const Wall& one, const Wall& other) {
    return !one.law == !other.law && one.law.isAffine() == other.law.isAffine();
  };
  for (int field = 0; field < size(); ++field) {
    const std::vector<Wall>& walls = fields_[field].walls;
    if (!std::equal(walls.begin(), walls.end(), later[field].walls.begin(), isAlike)) return false;
  }
  if (!(coupling_ == later.coupling_)) return false;
  for (int field = 0; field < size(); ++field) fields_[field].walls = later[field].walls;
  return true;
}

bool Equations::renews(int boundary) const {
  const auto isNonlinearThere = [&](const Coefficients& field) {
    return !field.walls[boundary].law.isAffine();
  };
  return motion.isOnlyAtWalls() &&
         (motion.boundaries.count(boundary) > 0 || std::any_of(begin(), end(), isNonlinearThere));
}

double Equations::genericShare(int field) const {
  const auto precedes = [&](const Coefficients& one) { return one.name() < fields_[field].name(); };
  return std::pow(genericValue, 1 + std::count_if(begin(), end(), precedes));
}

std::vector<double> Equations::genericValues() const {
  std::vector<double> values = typical_;
  for (int field = 0; field < size(); ++field) values[field] += sizes_[field] * genericShare(field);
  return values;
}

bool Equations::movesEverywhere() const {
  return std::all_of(begin(), end(),
                     [](const Coefficients& field) { return field.given->movesEverywhere(); });
}

bool Equations::flows() const {
  return std::any_of(begin(), end(), [](const Coefficients& field) { return field.flows(); });
}

bool Equations::hasLaws() const {
  return std::any_of(begin(), end(), [](const Coefficients& field) { return field.hasLaws(); });
}

bool Equations::isNonlinear() const {
  return restate ||
         std::any_of(begin(), end(), [](const Coefficients& field) { return field.isNonlinear(); });
}

bool Equations::isNonlinearBesidesStorage() const {
  return restate ||
         std::any_of(begin(), end(), std::mem_fn(&Coefficients::isNonlinearBesidesStorage));
}

bool Equations::isNonlinearInside() const {
  return restate || std::any_of(begin(), end(), std::mem_fn(&Coefficients::isNonlinearInside));
}

bool Equations::hasStorage() const {
  return std::any_of(begin(), end(), std::mem_fn(&Coefficients::hasStorage));
}

std::vector<Loads> Equations::loads(const Data& data) const {
  const auto& sides = data.boundary.values;
  if ((restate || (flow() == 0)) &&
      (data.source || !data.walls.empty() ||
       std::any_of(sides.begin(), sides.end(),
                   [](const Function& side) { return static_cast<bool>(side); })))
    throw InputError("Problem", "Data cannot replace the terms of a flow, or any beside unknowns.");
  std::vector<Loads> all;
  for (const Coefficients& field : fields_) all.emplace_back(field, all.empty() ? data : Data());
  return all;
}

}  // namespace Stroma::detail
