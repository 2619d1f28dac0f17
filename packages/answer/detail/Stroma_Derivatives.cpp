#include "detail/Stroma_Derivatives.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Binding.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Meter.hpp"

namespace Stroma::detail {
namespace {

/// A difference of first order changes a constant by this share, which is about its error too.
constexpr double shortChange = 1e-7;
/// A difference of third order can take this longer change, and so leaves less round-off.
constexpr double longChange = 3e-4;
/// The first errs by so many times its change, if the fields answer no more than that many times.
constexpr double usualCurvature = 5;
/// A change that moves the fields by less than this share of itself is made longer.
constexpr double feebleAnswer = 0.03;
/// No change exceeds this share of the constant, or the difference would err too much.
constexpr double longestChange = 3e-3;
/// Each step gains about the digits of such a change.
constexpr int stepsOfLongChange = 4;

constexpr int mostPolishings = 4;
constexpr double roundOffInSolution = 1e-15;
constexpr double accuracyOfPolish = 1e-3;
constexpr int mostIterationsForDerivative = 1000;

/// The mesh is made for the solution. It is refined for a derivative whose upper modes exceed so
/// many tolerances, and the round-off of the difference.
constexpr double roughDerivative = 30;
constexpr double roundOffInDerivative = 1e-5;

}  // namespace

Sensitivity::Sensitivity(const Problem& problem, const Solved& solved)
    : problem_(problem),
      corrector_(solved.estimator.corrector()),
      equations_(corrector_.form()->equations()),
      base_{solved.estimator.solution(), {}} {
  const double roundOff = roundOffInSolution * corrector_.magnitude(base_.x);
  double previous = HUGE_VAL;
  for (int round = 0; round < mostPolishings; ++round) {
    const std::vector<double> step = corrector_.stepAt(
        base_.x, {accuracyOfPolish, roundOff / accuracyOfPolish, mostIterationsForDerivative});
    const double size = corrector_.magnitude(step);
    if (!(size < previous / 2)) break;
    entries(base_.x) += entries(step);
    if (accuracyOfPolish * (previous = size) <= roundOff) break;
  }
  base_.quantities = quantitiesAt(equations_, base_.x);
}

std::vector<double> Sensitivity::quantitiesAt(const Equations& equations,
                                              const std::vector<double>& x) const {
  corrector_.moveTo(x);
  std::vector<double> values;
  for (const QuantityResult& quantity :
       Meter(*equations[0].given, *corrector_.form(), corrector_.loads(), x).all())
    values.push_back(quantity.value);
  return values;
}

Sensitivity::State Sensitivity::slopeOver(const std::string& constant, double change, int steps) {
  const Form& form = *corrector_.form();
  Problem changed = problem_;
  double& value = changed.constants.at(constant);
  value += change;
  change = value - problem_.constants.at(constant);
  for (std::size_t k = 0; k < changed.unknowns.size(); ++k)
    changed.unknowns[k].start = base_.x[form.size() + k];
  std::optional<Equations> equations;
  bool moves = false;
  collectively(form.layout().comm(), [&] {
    equations = equations_.with(changed);
    moves = movesOperator(problem_, {constant});
  });
  corrector_.perturb(*equations, std::exchange(hasOtherOperator_, moves) || moves);
  State state{base_.x, {}};
  for (int step = 0; step < steps; ++step)
    entries(state.x) += entries(
        corrector_.stepAt(state.x, {steps > 1 ? std::sqrt(shortChange) / steps : shortChange, 0,
                                    mostIterationsForDerivative}));
  state.quantities = quantitiesAt(*equations, state.x);
  entries(state.x) = (entries(state.x) - entries(base_.x)) / change;
  entries(state.quantities) = (entries(state.quantities) - entries(base_.quantities)) / change;
  return state;
}

Sensitivity::State Sensitivity::by(const std::string& constant, double tolerance) {
  const double value = std::abs(problem_.constants.at(constant));
  const int steps = equations_.isNonlinear() ? 2 : 1;
  const double unit = value > 0 ? value : 1;
  State slope = slopeOver(constant, shortChange * unit, steps);
  const double size = corrector_.form()->magnitude(base_.x);
  const double answer = size > 0 ? unit * corrector_.form()->magnitude(slope.x) / size : 1;
  const bool isFair = answer > feebleAnswer && (value > 0 || answer < 1 / feebleAnswer);
  if (isFair && tolerance > std::max(answer, usualCurvature) * shortChange) return slope;

  const double wanted = longChange / std::max(answer, longChange);
  const double change = value > 0 ? value * std::clamp(wanted, longChange, longestChange) : wanted;
  entries(slope.x) = 0;
  entries(slope.quantities) = 0;
  for (const auto& [multiple, weight] : {std::pair(1, 3), std::pair(2, -3), std::pair(3, 1)}) {
    const State chord = slopeOver(constant, multiple * change, stepsOfLongChange);
    entries(slope.x) += weight * entries(chord.x);
    entries(slope.quantities) += weight * entries(chord.quantities);
  }
  return slope;
}

std::vector<double> Sensitivity::along(const std::string& constant, double size) {
  return slopeOver(constant, std::sqrt(shortChange * longChange) * size, 1).x;
}

Shortfall addDerivatives(const Problem& problem, const Solved& solved, const Names& constants,
                         double tolerance) {
  Sensitivity sensitivity(problem, solved);
  const std::shared_ptr<const Form> form = solved.estimator.corrector().form();
  const double size = form->magnitude(solved.estimator.solution());
  std::vector<std::vector<double>> shapes;
  for (const std::string& constant : constants) {
    Sensitivity::State slope = sensitivity.by(constant, tolerance);
    for (std::size_t k = 0; k < slope.quantities.size(); ++k)
      solved.result.quantities[k].derivatives[constant] = slope.quantities[k];
    const double value = std::abs(problem.constants.at(constant));
    // Of a constant that hardly matters, the upper modes are round-off.
    if ((value > 0 ? value : 1) * form->magnitude(slope.x) > longChange * size)
      shapes.push_back(std::move(slope.x));
  }
  solved.result.work += solved.estimator.corrector().takeWork();
  Estimate tails = tailsOf(shapes, *form, solved.solver.form()->layout(), solved.estimate);
  const double error = tails.difference;
  return {
      error / std::max(roughDerivative * tolerance, roundOffInDerivative), std::move(tails),
      fmt::format(
          "the mesh does not resolve the derivatives: their upper modes are {:.1e} of their size.",
          error)};
}

}  // namespace Stroma::detail
