#include "detail/Stroma_Modes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Disturbances.hpp"
#include "detail/Stroma_Extremes.hpp"
#include "detail/Stroma_Stability.hpp"
#include "detail/Stroma_Transfer.hpp"

namespace Stroma::detail {
namespace {

/// The iteration for the modes goes this far below the tolerance.
constexpr double shareOfArnoldi = 0.05;
/// Round-off bars any tighter tolerance for it.
constexpr double tightestArnoldi = 1e-12;
/// The richer degrees are credited with this share of the difference.
constexpr double remainderOfMode = 0.3;
/// Least squares cannot solve at an eigenvalue, so σ lies this share of Near below that.
constexpr double offsetOfShift = 1e-2;

/// Stability is judged by so many modes near 0, and as many near the fastest growth that a reaction
/// could drive. Their signs need only this tolerance.
constexpr int modesForStability = 6;
constexpr double toleranceOfSigns = 1e-4;

double capacityIn(const Form& form, int field, const Element& element) {
  const GivenRegion& region =
      form.coefficients(field).given->regions[form.layout().regionOf(element)];
  const Point point = form.layout().patchwork().pointAt(form.layout().cellOf(element).centre());
  return region.storage.function || region.capacity.function.usesFields()
             ? 1
             : region.capacity.function(point.x, point.y);
}

/// The largest of some rate over the capacity, among all fields and elements.
template <class Rate>
double fastestOf(const Form& form, Rate rate) {
  double largest = 0;
  for (int field = 0; field < form.fields(); ++field) {
    for (const Element& element : form.layout().elements()) {
      const double capacity = capacityIn(form, field, element);
      if (capacity > 0 && !form.terms(field).materialOf(element).isAbsent())
        largest = std::max(largest, rate(form.terms(field)[element].scales) / capacity);
    }
  }
  return maxOverRanks(form.layout().comm(), largest);
}

/// A level that nothing holds is a mode with λ = 0.
bool hasFreeLevel(const Form& form) {
  for (int field = 0; field < form.fields(); ++field) {
    const std::vector<ConstantMode>& nearNullSpace = form.terms(field).nearNullSpace().all();
    if (!form.coefficients(field).isPressure() &&
        std::any_of(nearNullSpace.begin(), nearNullSpace.end(),
                    [](const ConstantMode& mode) { return mode.isSingular; }))
      return true;
  }
  return false;
}

Linearisation stateOf(const Solved& solved) {
  Linearisation state = solved.solver.newton().state;
  state.sizes = solved.solver.form()->sizes();
  return state;
}

/// With the phase that makes its largest coefficient real, and then the largest value 1. It gets
/// the degrees of the result, which may be those of the plain form.
Mode modeOf(Eigenpair pair, const Form& form, const Form& plain, const Result& result) {
  const std::size_t size = form.layout().localSize();
  std::complex<double> largest;
  for (std::size_t i = 0; i < form.size(); ++i) {
    const auto field = static_cast<int>(i / size);
    const std::complex<double> entry =
        std::complex(pair.real[i], pair.imag.empty() ? 0 : pair.imag[i]) / form.sizes()[field];
    if (!form.coefficients(field).isPressure() && std::abs(entry) > std::abs(largest))
      largest = entry;
  }
  const Comm& comm = form.layout().comm();
  std::vector<double> phase{largest.real(), largest.imag()};
  if (std::abs(largest) < maxOverRanks(comm, std::abs(largest))) phase = {0, 0};
  maxOverRanks(comm, phase = {phase[0], phase[1], -phase[0], -phase[1]});
  const std::complex<double> turn =
      std::polar(1.0, -std::atan2(phase[1] - phase[3], phase[0] - phase[2]));
  if (pair.value.imag() != 0) {
    const std::vector<double> real = pair.real;
    entries(pair.real) = turn.real() * entries(real) - turn.imag() * entries(pair.imag);
    entries(pair.imag) = turn.imag() * entries(real) + turn.real() * entries(pair.imag);
  }
  double peak = 0;
  const std::vector<Field> shapes = split(form.sharedLayout(), form.fields(), pair.real);
  for (int field = 0; field < form.fields() && !form.coefficients(field).isPressure(); ++field) {
    for (const double end : rangeOf(shapes[field])) {
      const double value = end * form.sizes()[0] / form.sizes()[field];
      if (std::abs(value) > std::abs(peak)) peak = value;
    }
  }
  Mode mode{pair.value};
  const auto fieldsOf = [&](std::vector<double>& x) {
    entries(x) /= peak;
    return split(form.sharedLayout(), form.fields(), x);
  };
  mode.real = fieldsOf(pair.real);
  if (pair.value.imag() != 0) mode.imag = fieldsOf(pair.imag);
  for (std::vector<Field>* part : {&mode.real, &mode.imag}) {
    for (Field& field : *part) {
      if (field.mesh().unknowns() != result.field.mesh().unknowns())
        field = {plain.sharedLayout(), changeDegrees(field, plain.layout())};
    }
  }
  return mode;
}

std::vector<std::vector<double>> partsOf(const std::vector<Eigenpair>& pairs) {
  std::vector<std::vector<double>> parts;
  parts.reserve(pairs.size());
  for (const Eigenpair& pair : pairs)
    parts.push_back(pair.value.imag() < 0 ? pair.imag : pair.real);
  return parts;
}

}  // namespace

Shortfall addModes(const Solved& solved, const ModeOptions& options, double tolerance) {
  const Equations& equations = solved.solver.equations();
  const Form& plain = *solved.solver.form();
  Corrector& corrector = solved.estimator.corrector();
  const std::vector<double>& x = solved.estimator.solution();
  const bool needsShift = options.near != 0 || hasFreeLevel(plain);
  if (needsShift && !Disturbances::canShift(equations))
    throw InputError("Modes/Near",
                     "only modes near 0, and none at 0, can be found if a Capacity depends on a "
                     "field or an unknown is in the operator.");
  const double squaredDiameter = std::pow(equations.domain().diameter(), 2);
  const double offset = !needsShift         ? 0
                        : options.near != 0 ? offsetOfShift * std::abs(options.near)
                                            : fastestOf(plain, [&](const ElementScales& scales) {
                                                return scales.diffusion / squaredDiameter;
                                              });
  const double accuracy = std::max(shareOfArnoldi * tolerance, tightestArnoldi);

  std::vector<double> start = joined(solved.coarse.fields, plain.layout(), changeDegrees);
  start.insert(start.end(), solved.coarse.unknowns.begin(), solved.coarse.unknowns.end());
  std::optional<Disturbances> disturbances(std::in_place, equations, plain.sharedLayout(),
                                           stateOf(solved), start, options.near - offset);
  std::vector<Eigenpair> coarse = disturbances->nearest(options.count, accuracy);
  solved.result.work += disturbances->takeWork();
  std::vector<std::vector<double>> guesses = partsOf(coarse);
  for (std::vector<double>& guess : guesses)
    guess = moved(plain.sharedLayout(), plain.fields(), guess, corrector.layout(), changeDegrees);
  if (needsShift || equations.isNonlinear()) {
    disturbances.emplace(equations, corrector.form()->sharedLayout(), stateOf(solved), x,
                         options.near - offset);
  } else {
    disturbances.emplace(corrector, x);
  }
  std::vector<Eigenpair> rich = disturbances->nearest(options.count, accuracy, guesses);
  solved.result.work += disturbances->takeWork();
  // Round-off may split a double λ into a complex pair, whose two parts are then the real modes.
  for (Eigenpair& pair : rich) {
    if (pair.value.imag() == 0 || std::abs(pair.value.imag()) > tolerance * std::abs(pair.value))
      continue;
    pair = {pair.value.real(), pair.value.imag() > 0 ? pair.real : pair.imag};
  }
  rich.resize(std::min<std::size_t>(rich.size(), options.count));

  const auto upper = [](std::complex<double> z) {
    return std::complex(z.real(), std::abs(z.imag()));
  };
  double worst = static_cast<int>(rich.size()) < options.count ? 1 : 0;
  for (const Eigenpair& pair : rich) {
    const auto distanceTo = [&](const Eigenpair& other) {
      return std::abs(upper(other.value) - upper(pair.value));
    };
    const auto partner = std::min_element(
        coarse.begin(), coarse.end(),
        [&](const Eigenpair& a, const Eigenpair& b) { return distanceTo(a) < distanceTo(b); });
    Mode& mode =
        solved.result.modes.emplace_back(modeOf(pair, disturbances->form(), plain, solved.result));
    mode.errorEstimate = partner == coarse.end()
                             ? 1
                             : std::max(remainderOfMode * distanceTo(*partner) /
                                            std::max(std::abs(pair.value), offset),
                                        accuracy);
    worst = std::max(worst, mode.errorEstimate);
    if (partner != coarse.end()) coarse.erase(partner);
    if (pair.value.real() < -mode.errorEstimate * std::max(std::abs(pair.value), offset))
      solved.result.isStable = false;
  }
  std::stable_sort(solved.result.modes.begin(), solved.result.modes.end(),
                   [&](const Mode& a, const Mode& b) {
                     return std::pair(std::abs(upper(a.rate) - options.near), -a.rate.imag()) <
                            std::pair(std::abs(upper(b.rate) - options.near), -b.rate.imag());
                   });

  Shortfall shortfall{
      worst / tolerance,
      tailsOf(partsOf(rich), disturbances->form(), plain.layout(), solved.estimate),
      fmt::format(
          "Mesh/Tolerance = {:g} was not reached by the modes: their estimated error is {:.1e}.",
          tolerance, worst)};
  // A mesh that is too small to hold them all has no shapes to go by.
  if (static_cast<int>(rich.size()) < options.count) {
    shortfall.isIncomplete = true;
    shortfall.warning =
        fmt::format("only {} of the {} modes were found.", rich.size(), options.count);
    shortfall.estimate.difference = 1;
    for (Indicator& indicator : shortfall.estimate.indicators) indicator.along.values.fill({1, 1});
    shortfall.excess = std::min(shortfall.excess, 1 / toleranceOfSigns);
  }
  return shortfall;
}

std::optional<bool> isStable(const Solved& solved, const Equations& equations) {
  Corrector& corrector = solved.estimator.corrector();
  const Form& form = *corrector.form();
  if (equations.size() == 1 && equations.unknowns() == 0)
    return hasFreeLevel(form) || isStable(corrector.krylov(), equations.loads());
  std::vector<double> x = solved.estimator.solution();
  x.resize(form.size() + equations.unknowns());
  const double growth =
      Disturbances::canShift(equations)
          ? fastestOf(form, [](const ElementScales& scales) { return -scales.leastReaction; })
          : 0;
  const bool hasFactors =
      equations.unknowns() == form.equations().unknowns() && form.coupling().turns() == 1;
  std::optional<bool> verdict;
  for (const double shift : {0.0, -growth}) {
    std::vector<Eigenpair> pairs;
    try {
      pairs = (hasFactors && shift == 0
                   ? Disturbances(corrector, x)
                   : Disturbances(equations, form.sharedLayout(), stateOf(solved), x, shift))
                  .nearest(shift == 0 ? modesForStability : 1, toleranceOfSigns);
    } catch (const InputError&) {
      return std::nullopt;  // nothing is stored
    }
    if (std::any_of(pairs.begin(), pairs.end(),
                    [](const Eigenpair& pair) { return pair.value.real() < 0; }))
      return false;
    if (shift == 0 && !pairs.empty()) verdict = true;
    if (growth == 0) break;
  }
  return verdict;
}

}  // namespace Stroma::detail
