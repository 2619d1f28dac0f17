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
  return std::make_shared<const Form>(
      coefficients,
      std::make_shared<const Layout>(withDegrees(layout.mesh(), enrichedDegree), layout),
      Functional::Scaled);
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

double Estimate::relative() const {
  const double error = std::max(safety * difference, difference + defectSafety * largestDefect()) *
                       (robinJumps.empty() ? 1 : robinJumpSafety);
  return error == 0 || std::isinf(error) ? error : error / scale;
}

Estimator::Estimator(const Problem& problem, const Layout& layout)
    : enriched_(problem, enrichedForm(problem, layout), {}) {}

Estimate Estimator::operator()(const Loads& loads, const Field& field) const {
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
  const IterationReport report = enriched_.correct(x, {tolerance, roundOff / tolerance, 500});
  estimate.isReliable = report.converged;
  estimate.difference = normOf(x);

  entries(x) += entries(changeDegrees(field, layout));
  const ProjectedLoads projected = form.project(loads);
  estimate.difference += imbalance(form, projected, x);
  estimate.defects = edgeDefects(form, loads, projected.source, gauge, x);
  estimate.scale =
      std::max({normOf(x), estimate.difference, defectSafety * estimate.largestDefect()});
  const Field better(form.sharedLayout(), std::move(x));
  for (const Axis axis : allAxes)
    estimate.smoothness[axis] = smoothnessOf(better, gauge, field.mesh(), axis);
  collectively(layout.comm(), [&] { estimate.robinJumps = robinJumps(form.coefficients()); });
  estimate.jumps = gauge.jumps();
  estimate.jumpRadius = gauge.radius();
  return estimate;
}

}  // namespace Stroma::detail
