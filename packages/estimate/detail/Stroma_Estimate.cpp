#include "detail/Stroma_Estimate.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Form.hpp"

namespace Stroma::detail {
namespace {

/// The difference misses the error of the richer solution, which is half of it near a singularity.
constexpr double safety = 1.5;

/// A layer that decays more slowly than exp(−√a·x/ε) shows only a part of its height as a defect.
constexpr double defectSafety = 2;

/// With the plain weights, a jump of α leaves a residual in proportion to u on any mesh, which the
/// minimiser lowers by bending u everywhere. Both solutions share most of that error.
constexpr double robinJumpSafety = 10;

/// No element follows the border on which g changes branch, so two degrees share most of the error.
constexpr double freeBorderSafety = 4;

/// Refinement always deals with errors above this share of the largest.
constexpr double mostShare = 0.2;
/// Once the modes that fall quickly are gone, the richer solution is credited with less, so
/// refinement counts on no smaller remainder than this.
constexpr double laterRemainder = 0.5;

void takeLarger(const Indicator& one, double share, Indicator& all) {
  for (const Axis axis : allAxes) {
    if (const Smoothness scaled = one.along[axis].times(share); scaled.tail > all.along[axis].tail)
      all.along[axis] = scaled;
  }
  if (share * one.defect() >= all.defect()) {
    all.reaction = one.reaction;
    all.field = one.field;
  }
  for (const Side side : allSides)
    all.defects[side] = std::max(all.defects[side], share * one.defects[side]);
  all.tipError = std::max(all.tipError, share * one.tipError);
}

}  // namespace

double Estimate::measured() const {
  return std::max({(hasFreeBorder ? freeBorderSafety : safety) * remainder * difference, tipError,
                   safety * imbalance, remainder * difference + defectSafety * defect,
                   safety * levelRoundOff}) *
         (bendsAtRobinSteps ? robinJumpSafety : 1);
}

double Estimate::largestMiss() const {
  double largest = 0;
  for (const Feature& feature : missed) largest = std::max(largest, feature.effect(scale));
  return largest;
}

double Estimate::relative() const {
  const double error =
      std::max({measured(), largestMiss(), placement, unaccounted, std::min(newtonError, scale)}) +
      cuspRadius;
  return error == 0 || std::isinf(error) ? error : error / scale;
}

std::vector<Indicator> Estimate::allIndicators(const Layout& layout) const {
  if (layout.comm()->getSize() == 1) return indicators;
  constexpr std::size_t size = sizeof(Indicator) / sizeof(double);
  std::vector<double> numbers(size * layout.cells().count());
  for (const Element& element : layout.elements())
    std::memcpy(&numbers[size * element.cell], &indicators[element.number], sizeof(Indicator));
  maxOverRanks(layout.comm(), numbers);
  std::vector<Indicator> all(layout.cells().count());
  std::memcpy(static_cast<void*>(all.data()), numbers.data(), numbers.size() * sizeof(double));
  return all;
}

Estimate merged(const std::vector<Estimate>& estimates) {
  if (estimates.size() == 1) return estimates[0];
  Estimate all;
  all.scale = 1;
  all.remainder = 0;
  all.indicators.resize(estimates[0].indicators.size());
  all.irregularities = estimates[0].irregularities;
  all.isReliable = estimates[0].isReliable;
  all.pressurePoles = estimates.back().pressurePoles;
  all.poleRadius = estimates.back().poleRadius;
  all.amplification = estimates[0].amplification;
  all.isUnstable = estimates[0].isUnstable;
  for (const Estimate& one : estimates) {
    const double share = one.scale > 0 ? 1 / one.scale : 0;
    for (const auto error : {&Estimate::difference, &Estimate::defect, &Estimate::tipError,
                             &Estimate::imbalance, &Estimate::levelRoundOff, &Estimate::placement,
                             &Estimate::newtonError, &Estimate::unaccounted, &Estimate::cuspRadius})
      all.*error = std::max(all.*error, share * (one.*error));
    all.remainder = std::max(all.remainder, one.remainder * share * one.difference);
    all.hasFreeBorder = all.hasFreeBorder || one.hasFreeBorder;
    all.isWeightedAtJumps = all.isWeightedAtJumps || one.isWeightedAtJumps;
    if (all.stray.empty()) all.stray = one.stray;
    if (all.fall.empty()) all.fall = one.fall;
    for (Feature feature : one.missed) {
      feature.strength = one.scale > 0 ? share * feature.effect(one.scale) : 0;
      all.missed.push_back(feature);
    }
    for (std::size_t i = 0; i < all.indicators.size(); ++i)
      takeLarger(one.indicators[i], share, all.indicators[i]);
  }
  all.remainder = all.difference > 0 ? all.remainder / all.difference : 1;
  return all;
}

Estimate tailsOf(const std::vector<std::vector<double>>& shapes, const Form& rich,
                 const Layout& coarse, const Estimate& like) {
  const Layout& layout = rich.layout();
  Estimate all;
  all.scale = 1;
  all.irregularities = like.irregularities;
  all.indicators.resize(layout.elements().size());
  for (const std::vector<double>& shape : shapes) {
    const double size = rich.magnitude(shape) / 2;
    for (int field = 0; size > 0 && field < rich.fields() && !rich.coefficients(field).isPressure();
         ++field) {
      for (const Element& element : layout.elements()) {
        Indicator one;
        for (const Axis axis : allAxes)
          one.along[axis] = smoothnessOf(rich.space().in(shape.data(), element, field), {}, axis,
                                         coarse.elements()[element.number].modes(axis) - 1);
        takeLarger(one, 1 / (size * rich.sizes()[field]), all.indicators[element.number]);
        all.difference = std::max(all.difference, all.indicators[element.number].tail());
      }
    }
  }
  all.difference = maxOverRanks(layout.comm(), all.difference);
  return all;
}

Aim::Aim(const Estimate& estimate, const std::vector<Indicator>& indicators, double goal,
         double leastShare)
    : error(estimate.measured()),
      target(goal * estimate.scale / 2),
      threshold(std::clamp(target, leastShare * error, mostShare * error)) {
  for (const Indicator& indicator : indicators) {
    for (const Axis axis : allAxes)
      largestTail[axis] = std::max(largestTail[axis], indicator.along[axis].tail);
  }
  const double tail = std::max(largestTail[Axis::X], largestTail[Axis::Y]);
  amplification = tail > 0 ? safety *
                                 std::max({std::max(estimate.remainder, laterRemainder) *
                                               std::max(tail / safety, estimate.difference),
                                           estimate.imbalance}) /
                                 tail
                           : 1;
  ofDefect = estimate.defect > 0 ? std::max(1.0, error / std::max(tail, estimate.defect)) : 1;
}

Mesh Aim::pursue(const Mesh& mesh, const std::function<Mesh()>& refine) {
  Mesh result = refine();
  const double tail = std::max(largestTail[Axis::X], largestTail[Axis::Y]);
  if (result.unknowns() > mesh.unknowns() || tail == 0) return result;
  amplification = error / tail;
  return refine();
}

}  // namespace Stroma::detail
