#include "detail/Stroma_Estimator.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "detail/Stroma_Balance.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Defects.hpp"
#include "detail/Stroma_Jumps.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Timing.hpp"
#include "detail/Stroma_Transfer.hpp"

namespace Stroma::detail {
namespace {

/// At least two more, as a function with a parity lacks every other mode.
int enrichedDegree(int degree) { return degree + (degree < 12 ? 2 : 4); }

std::shared_ptr<const Form> enrichedForm(const Problem& problem, const Layout& layout) {
  Coefficients coefficients(problem);
  coefficients.fewestSamples = 256;  // to see narrow data that the solve has missed
  coefficients.pinsLevel = true;
  return std::make_shared<const Form>(
      coefficients,
      std::make_shared<const Layout>(withDegrees(layout.mesh(), enrichedDegree), layout),
      Functional::Scaled);
}

/// Whether the box is wide enough, beside the gaps between the zeros of the highest modes, for two
/// degrees to differ by about the error.
bool isResolved(const Rectangle& box, const Mesh& mesh) {
  return std::all_of(allAxes.begin(), allAxes.end(), [&](Axis axis) {
    const double width = lengthOf(axis, box);
    const double middle = positionOf(lowerSide(axis), box) + width / 2;
    const Interval& cell = mesh[axis][locate(mesh[axis], middle)];
    const double t = cell.reference(middle);
    return width == 0 || width >= 0.4 * cell.width / cell.modes() *
                                      (std::sqrt(std::abs(1 - t * t)) + 1.0 / cell.modes());
  });
}

/// The difference misses the error of the richer solution, which is half of it near a singularity.
constexpr double safety = 1.5;

/// A layer that decays more slowly than exp(−√a·x/ε) shows only a part of its height as a defect.
constexpr double defectSafety = 2;

/// A jump of α leaves a residual in proportion to u on any mesh, which the minimiser lowers by
/// bending u everywhere. Both solutions share most of that error.
constexpr double robinJumpSafety = 10;

}  // namespace

double Estimate::largestDefect() const {
  return std::max(largestMagnitude(defects[Axis::X]), largestMagnitude(defects[Axis::Y]));
}

double Estimate::largestMiss() const {
  double largest = 0;
  for (const Feature& feature : missed)
    largest = std::max(largest,
                       std::min(feature.effect(scale), feature.isCoefficient ? scale : HUGE_VAL));
  return largest;
}

double Estimate::measured() const {
  return std::max({safety * difference, safety * imbalance,
                   difference + defectSafety * largestDefect()}) *
         (robinJumps.empty() ? 1 : robinJumpSafety);
}

double Estimate::relative() const {
  const double error = std::max(measured(), largestMiss());
  return error == 0 || std::isinf(error) ? error : error / scale;
}

Estimator::Estimator(const Problem& problem, const Layout& layout)
    : enriched_(problem, enrichedForm(problem, layout), {}) {}

Estimate Estimator::operator()(const Loads& loads, const Field& field,
                               const std::function<void()>& interrupt) const {
  const Timing timing("error estimate");
  const Form& form = enriched_.form();
  const Layout& layout = form.layout();
  const Gauge gauge(layout, form.coefficients(), loads);
  const auto normOf = [&](const std::vector<double>& x) {
    double norm = 0;
    for (const Element& element : layout.elements())
      norm = std::max(norm, gauge(element, element.in(x.data())));
    return maxOverRanks(layout.comm(), norm);
  };

  // The correction is needed to three digits, or down to round-off in the field.
  std::vector<double> x = changeDegrees(field, layout);
  const double roundOff = 1e-15 * maxOverRanks(layout.comm(), largestMagnitude(x));
  const double tolerance =
      gauge.jumps().empty() ? 1e-3 : 1e-10;  // the correction is large at a jump
  form.residual(x.data(), form.project(loads), x.data());
  Estimate estimate;
  const IterationReport report = enriched_.correct(
      x, {tolerance, roundOff / tolerance, 500, [&](int, double) { interrupt(); }});
  estimate.isReliable = report.converged;
  entries(x) += entries(changeDegrees(field, layout));
  const ProjectedLoads projected = form.project(loads);
  settleLevel(form, projected, x);
  std::vector<double> difference = changeDegrees(field, layout);
  entries(difference) -= entries(x);
  estimate.difference = normOf(difference);
  difference = {};
  // At a jump of the Dirichlet data the flux is infinite.
  if (gauge.jumps().empty()) {
    const Balance balance(form, projected, x);
    estimate.imbalance = balance.error;
    estimate.levelRoundOff = form.terms().floats() ? balance.roundOff() : 0;
  }
  estimate.defects = edgeDefects(form, loads, projected.source, gauge, x);
  estimate.scale = std::max({normOf(x), estimate.difference, estimate.imbalance,
                             defectSafety * estimate.largestDefect()});
  collectively(layout.comm(), [&] {
    for (const Feature& feature : narrowFeatures(form.coefficients(), loads)) {
      if (!isResolved(feature.extent, layout.mesh())) estimate.missed.push_back(feature);
    }
  });
  estimate.scale = std::max(estimate.scale, estimate.largestMiss());
  const Field better(form.sharedLayout(), std::move(x));
  for (const Axis axis : allAxes)
    estimate.smoothness[axis] = smoothnessOf(better, gauge, field.mesh(), axis);
  collectively(layout.comm(), [&] { estimate.robinJumps = robinJumps(form.coefficients()); });
  estimate.jumps = gauge.jumps();
  estimate.jumpRadius = gauge.radius();
  return estimate;
}

}  // namespace Stroma::detail
