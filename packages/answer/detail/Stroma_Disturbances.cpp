#include "detail/Stroma_Disturbances.hpp"

#include <algorithm>
#include <cmath>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"

namespace Stroma::detail {
namespace {

constexpr int mostRestartsOfBasis = 12;
constexpr int mostIterationsForModes = 1000;
/// A block finds as many copies of a multiple eigenvalue as it has vectors. Three are needed only
/// among more than so many modes.
constexpr int modesOfTwoCopies = 10;

std::vector<Statement> shifted(std::vector<Statement> statements, double shift) {
  for (Statement& statement : statements) {
    const Function own = Formula(expressionOf({statement.name()}));
    for (GivenRegion& region : statement.regions) {
      if (region.presence == Presence::Absent ||
          (!region.storage.function && region.capacity.function.constant() == 0.0))
        continue;
      const Function term =
          (region.storage.function ? region.storage.function : region.capacity.function * own) *
          -shift;
      region.nonlinear.function =
          region.nonlinear.function ? region.nonlinear.function + term : term;
    }
    for (Unknown& unknown : statement.unknowns) {
      if (unknown.rate)
        unknown.rate = unknown.rate + Function(Formula(shift * expressionOf({unknown.name})));
    }
  }
  return statements;
}

Equations withShift(const Equations& equations, double shift) {
  std::vector<Statement> statements;
  for (const Coefficients& field : equations) statements.push_back(*field.given);
  Equations result = equations.restated(shifted(statements, shift));
  if (equations.restate)
    result.restate = [restate = equations.restate, shift](const std::vector<double>& values) {
      return shifted(restate(values), shift);
    };
  return result;
}

double unitOf(const Corrector& corrector, std::size_t unknown) {
  return corrector.reaches()[unknown] > 0 ? corrector.reaches()[unknown] : 1;
}

}  // namespace

Disturbances::Disturbances(Corrector& corrector, const std::vector<double>& x)
    : corrector_(&corrector) {
  findCapacities(x);
}

Disturbances::Disturbances(const Equations& equations, const std::shared_ptr<const Layout>& layout,
                           Linearisation state, const std::vector<double>& x, double shift)
    : corrector_(&own_.emplace(layout, SolverOptions())), shift_(shift) {
  std::optional<Equations> posed;
  std::vector<Loads> loads;
  collectively(layout->comm(), [&] {
    loads = posed.emplace((shift == 0 ? equations : withShift(equations, shift)).joined()).loads();
  });
  state.u = posed->isNonlinear() ? x.data() : nullptr;
  state.loads = &loads;
  corrector_->linearise(*posed, state);
  corrector_->takeData(*posed, loads);
  findCapacities(x);
}

bool Disturbances::canShift(const Equations& equations) {
  return !(equations.unknowns() > 0 && equations.unknownsMoveOperator) &&
         std::all_of(equations.begin(), equations.end(), [](const Coefficients& field) {
           return std::all_of(field.given->regions.begin(), field.given->regions.end(),
                              [](const GivenRegion& region) {
                                return region.storage.function ||
                                       (region.capacity.function.formula() &&
                                        !region.capacity.function.usesFields());
                              });
         });
}

std::vector<double> Disturbances::atNodes(const std::vector<double>& x, const Element& element,
                                          int field, int rulesOf) const {
  const auto& [xi, eta] = form().terms(rulesOf)[element].rules.values;
  const Matrix values =
      transformed(xi->evaluation, form().space().in(x.data(), element, field), eta->evaluation);
  return {values.data(), values.data() + values.size()};
}

void Disturbances::findCapacities(const std::vector<double>& x) {
  const Layout& layout = form().layout();
  double largest = 0;
  collectively(layout.comm(), [&] {
    for (int field = 0; field < form().fields(); ++field) {
      for (const Element& element : layout.elements()) {
        std::vector<Capacity>& own = capacities_.emplace_back();
        const GivenRegion& region =
            form().coefficients(field).given->regions[layout.regionOf(element)];
        if (region.presence == Presence::Absent) continue;
        State state;
        for (int other = 0; other < form().fields(); ++other)
          state[{form().coefficients(other).name()}] = atNodes(x, element, other, field);
        const Sites sites = withState(form().terms(field).nodesOf(element).sites(), state);
        if (!region.storage.function) {
          own.push_back(
              {field, region.capacity.function.usesFields()
                          ? Law(region.capacity.function.formula()->expression()).at(sites)
                          : Input(region.capacity.function, region.capacity.parameter,
                                  Input::Range::NonNegative)
                                .sample(sites)});
        } else {
          const Law storage(region.storage.function.formula()->expression());
          for (const Variable& variable : storage.variables())
            own.push_back(
                {form().coefficients(field).fieldOf(variable), storage.partial(variable, sites)});
        }
        for (const Capacity& capacity : own)
          largest = std::max(largest, largestMagnitude(capacity.values));
      }
    }
  });
  if (maxOverRanks(layout.comm(), largest) == 0)
    throw InputError("Modes",
                     "nothing is stored, so no disturbance lasts. Give a positive Capacity, or a "
                     "flow a Density.");
}

std::vector<double> Disturbances::solved(const std::vector<double>& x, double tolerance) {
  const ProjectedLoads sources = form().projectSources([&](const Element& element, int field) {
    const auto& [xi, eta] = form().terms(field)[element].rules.values;
    std::vector<double> values(1L * xi->size() * eta->size());
    for (const Capacity& capacity :
         capacities_[field * form().layout().elements().size() + element.number])
      entries(values) +=
          entries(capacity.values) * entries(atNodes(x, element, capacity.of, field));
    return values;
  });
  std::vector<double> ofUnknowns(form().equations().unknowns());
  for (std::size_t k = 0; k < ofUnknowns.size(); ++k)
    ofUnknowns[k] = form().coefficients(0).given->unknowns[k].rate ? x[form().size() + k] : 0;
  return corrector_->responseTo(sources, ofUnknowns, {tolerance, 0, mostIterationsForModes});
}

// Rank 0 has the unknowns.
std::vector<double> Disturbances::packed(std::vector<double> x) const {
  for (int field = 0; field < form().fields(); ++field)
    entries(x.data() + form().offsetOf(field),
            static_cast<Eigen::Index>(form().layout().localSize())) /= form().sizes()[field];
  if (form().layout().comm()->getRank() != 0) x.resize(form().size());
  for (std::size_t k = form().size(); k < x.size(); ++k)
    x[k] /= unitOf(*corrector_, k - form().size());
  return x;
}

std::vector<double> Disturbances::unpacked(std::vector<double> vector) const {
  const int unknowns = form().equations().unknowns();
  vector.resize(form().size() + unknowns);
  for (int field = 0; field < form().fields(); ++field)
    entries(vector.data() + form().offsetOf(field),
            static_cast<Eigen::Index>(form().layout().localSize())) *= form().sizes()[field];
  if (unknowns > 0) broadcast(form().layout().comm(), 0, vector.data() + form().size(), unknowns);
  for (int k = 0; k < unknowns; ++k) vector[form().size() + k] *= unitOf(*corrector_, k);
  return vector;
}

std::vector<Eigenpair> Disturbances::nearest(int count, double tolerance,
                                             const std::vector<std::vector<double>>& guesses) {
  const Layout& layout = form().layout();
  std::vector<std::vector<double>> start(count == 1 ? 1 : count <= modesOfTwoCopies ? 2 : 3);
  // Numbers without a pattern, and the same on any ranks.
  const auto scattered = [](double seed) { return std::sin(seed * seed); };
  for (std::size_t j = 0; j < start.size(); ++j) {
    std::vector<double> x(form().size() + form().equations().unknowns());
    const double seed = genericValue * static_cast<double>(j + 1);
    for (std::size_t k = 0; k < guesses.size(); ++k)
      entries(x) += scattered(seed + static_cast<double>(k)) * entries(guesses[k]);
    for (int field = 0; guesses.empty() && field < form().fields(); ++field) {
      for (const Element& element : layout.elements()) {
        for (int i = 0; i < element.size(); ++i)
          x[form().offsetOf(field) + element.offset + i] =
              form().sizes()[field] *
              scattered(seed + field + M_E * static_cast<double>(element.cell) + M_PI * i);
      }
    }
    start[j] = packed(solved(x, tolerance));
  }
  std::vector<Eigenpair> pairs = dominantEigenpairs(
      layout.comm(),
      [&](const std::vector<double>& vector) {
        return packed(solved(unpacked(vector), tolerance));
      },
      start, count, tolerance, mostRestartsOfBasis);
  for (Eigenpair& pair : pairs) {
    const bool isComplex = pair.value.imag() != 0;
    pair = {shift_ + 1.0 / pair.value, unpacked(pair.real),
            isComplex ? unpacked(pair.imag) : std::vector<double>()};
  }
  return pairs;
}

}  // namespace Stroma::detail
