#include "detail/Stroma_Comparison.hpp"

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Defects.hpp"
#include "detail/Stroma_HiddenPeaks.hpp"
#include "detail/Stroma_Leaks.hpp"
#include "detail/Stroma_NonlinearState.hpp"
#include "detail/Stroma_Placement.hpp"
#include "detail/Stroma_Resolution.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

namespace Stroma::detail {

namespace {

/// However fast the upper modes fall, the richer solution is credited with no more than this share
/// of the difference. A weak singularity may hide under them.
constexpr double leastRemainder = 0.2;

/// Slower than this, two modes would leave a remainder above the difference itself.
constexpr double slowestRatio = 0.5;

/// A field also takes on the errors of the others, which its own modes do not show.
constexpr double leastCoupledRemainder = 0.4;
/// Of the difference at a singular point, what exceeds so many times the tail there comes from
/// elsewhere.
constexpr double ownShare = 20;
constexpr double roundOffInExponent = 1e-6;
/// A sampling error this far above the tail is one that no node has seen.
constexpr double unseen = 10;

/// A mirrored range of g, or one in which it falls, counts from this many errors inside, and this
/// share of u.
constexpr double errorsInside = 10;
constexpr double shareInside = 1e-9;

/// A pressure is called singular if its error at a corner is so many times that elsewhere.
constexpr double notablePole = 5;

/// Only the size of what the leaks drive matters.
const Stopping forLeaks{1e-2, 0, 500};
/// Where leaks really lie, they may drive so much more than when they are spread evenly.
constexpr double unevenLeaks = 2;

/// At a point like r^λ the error falls only as W^(−2λ), so two degrees differ by a small part of
/// it. This is the inverse of that part, for each cell at such a point. A fan multiplies λ by its
/// power.
std::map<long long, double> tipFactors(const Irregularities& irregularities, const Cells& coarse,
                                       const Cells& rich) {
  std::map<long long, double> factors;
  for (const Singularity& singularity : irregularities.singularities) {
    if (singularity.strength == 0 || singularity.exponent == 0 || singularity.smallest > 0)
      continue;
    for (const Place& place : singularity.corner.places) {
      const long long cell = coarse.locate(place);
      const Fan* fan = coarse.patchwork().fanOf(coarse[cell].patch);
      const double exponent = singularity.exponent * (fan != nullptr ? fan->power : 1);
      const bool isPolynomial = std::abs(exponent - std::round(exponent)) < roundOffInExponent &&
                                singularity.exponent != std::round(singularity.exponent);
      if (exponent <= 2 && !isPolynomial)
        factors[cell] = 1 / (1 - std::pow(1.0 * coarse[cell].size() / rich[cell].size(), exponent));
    }
  }
  return factors;
}

/// The error of the richer solution over the difference, from how fast the upper modes fall where
/// they are largest.
double remainderOf(const std::vector<Indicator>& indicators, const Layout& coarse) {
  std::vector<double> largest(2);  // of the tails, and of all that would follow them
  for (const Element& element : coarse.elements()) {
    for (const Axis axis : allAxes) {
      const Smoothness& smoothness = indicators[element.number].along[axis];
      const double ratio =
          std::min(std::pow(smoothness.decay(element.modes(axis) - 1), 2), slowestRatio);
      largest = {std::max(largest[0], smoothness.tail),
                 std::max(largest[1], smoothness.tail * ratio / (1 - ratio))};
    }
  }
  maxOverRanks(coarse.comm(), largest);
  return std::fmax(largest[1] / largest[0], leastRemainder);
}

/// On a product mesh, high degrees gain more than the two of a local one.
int richerOnProduct(int degree) {
  constexpr std::array stepsUp{12, 20};
  return degree + 2 + (degree >= stepsUp[0] ? 1 : 0) + (degree >= stepsUp[1] ? 1 : 0);
}

/// Those of the points that are the nearest to some marked element. Collective.
std::vector<Point> nearestTo(const Layout& layout,
                             const Eigen::Array<bool, Eigen::Dynamic, 1>& isMarked,
                             const std::vector<Point>& points) {
  std::vector<double> isNearest(points.size());
  for (const Element& element : layout.elements()) {
    if (!isMarked[element.number] || points.empty()) continue;
    const Point centre = layout.patchwork().pointAt(layout.cellOf(element).centre());
    const auto nearest =
        std::min_element(points.begin(), points.end(), [&](const Point& a, const Point& b) {
          return lengthOf(between(a, centre)) < lengthOf(between(b, centre));
        });
    isNearest[nearest - points.begin()] = 1;
  }
  maxOverRanks(layout.comm(), isNearest);
  std::vector<Point> found;
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (isNearest[k] > 0) found.push_back(points[k]);
  }
  return found;
}

}  // namespace

Cells::DegreeRule richerRuleFor(const Form& form) {
  return form.terms(0).isWeighted() ? richerOnLocal : richerOnProduct;
}

Comparison::Comparison(const Form& form, const Krylov& krylov, const std::vector<Loads>& loads,
                       const Richer& richer, std::shared_ptr<const Irregularities> irregularities)
    : form_(form),
      loads_(loads),
      richer_(richer),
      irregularities_(std::move(irregularities)),
      norm_(form.layout().patchwork(), *irregularities_),
      audits_(form.audit(richer.x.data(), richer.loads)),
      // At a jump of the Dirichlet data that no fan holds, the flux is infinite.
      imbalances_(norm_.isUniform() ? imbalances(krylov) : std::vector<double>(form.fields())) {}

std::vector<Estimate> Comparison::with(const std::vector<Field>& fields, bool isAdopted,
                                       const std::vector<double>& leastScales) const {
  const std::vector<Singularity>& points = irregularities_->singularities;
  std::vector<Estimate> estimates(form_.fields());
  for (int field = 0; field < form_.fields(); ++field) {
    Estimate& estimate = estimates[field];
    estimate.irregularities = irregularities_;
    estimate.hasFreeBorder = richer_.cuspRadius > 0;
    for (const Material& material : form_.coefficients(field).materials)
      estimate.hasFreeBorder = estimate.hasFreeBorder || material.mayKink();
    estimate.bendsAtRobinSteps =
        !form_.terms(0).isWeighted() &&
        std::any_of(points.begin(), points.end(), [](const Singularity& s) {
          return s.cause == Singularity::Cause::RobinStep && s.smallest == 0;
        });
    compare(field, fields[field], isAdopted, estimate);
    for (const Feature& feature : irregularities_->features) {
      if (feature.field == field && !isResolved(feature, form_.layout().cells()))
        estimate.missed.push_back(feature);
    }
    estimate.scale = std::max({estimate.scale, estimate.largestMiss(), leastScales[field],
                               form_.coefficients(field).given->scale});
    if (form_.coefficients(field).isPressure()) continue;
    estimate.placement = placementError(form_, field, richer_.x, estimate.scale);
    if (form_.equations().isNonlinear()) addNonlinearErrors(field, estimate);
  }
  std::vector<double> scales(estimates.size());
  std::transform(estimates.begin(), estimates.end(), scales.begin(), std::mem_fn(&Estimate::scale));
  scales = form_.equations().sharingSizes(scales);
  for (int field = 0; field < form_.fields(); ++field) estimates[field].scale = scales[field];
  return estimates;
}

std::vector<double> Comparison::imbalances(const Krylov& krylov) const {
  if (krylov.holdsBalances()) return std::vector<double>(form_.fields());
  if (form_.fields() == 1) return {imbalance(form_, audits_)};
  const std::vector<double> zeros(form_.size());
  Residual r =
      krylov.residualOf(form_, zeros.data(), spreadLeaks(form_, audits_), Laws::Linearised);
  krylov.correct(r, forLeaks);
  entries(r.values) *= unevenLeaks;
  return form_.layout().largestMeans(r.values, form_.fields());
}

void Comparison::compare(int number, const Field& field, bool isAdopted, Estimate& estimate) const {
  const Layout& layout = form_.layout();
  const TermTable& terms = form_.terms(number);
  const WeightedNorm norm(layout.patchwork(), *irregularities_,
                          terms.coefficients().given->flowPart);
  estimate.isWeightedAtJumps = !terms.coefficients().isPressure() && !norm.isUniform();
  const double* const x = richer_.x.data() + form_.offsetOf(number);
  estimate.isReliable = richer_.isReliable;
  estimate.levelRoundOff = richer_.levelRoundOff.empty() ? 0 : richer_.levelRoundOff[number];
  const std::vector<double> hidden = hiddenBetweenNodes(form_, number, richer_.x);
  std::vector<double> missampled(layout.elements().size());
  collectively(layout.comm(), [&] {
    inThreads(layout.elements(), [&](const Element& element) {
      missampled[element.number] =
          samplingError(terms, element, loads_[number], element.in(x), hidden[element.number]);
    });
  });
  if (!richer_.slopes.empty()) entries(missampled) *= entries(richer_.slopes);
  std::vector<double> squares{entries(missampled).square().sum()};
  sumOverRanks(layout.comm(), squares);
  estimate.imbalance = std::max(imbalances_[number], std::sqrt(squares[0]));
  std::vector<PerSide<double>> defects =
      defectsOf(form_, number, loads_[number], audits_, norm, richer_.x, richer_.age);
  for (std::size_t i = 0; i < richer_.slopes.size(); ++i) {
    for (double& defect : defects[i].values) defect *= richer_.slopes[i];
  }
  const std::map<long long, double> factors =
      form_.terms(0).isWeighted()
          ? tipFactors(*estimate.irregularities, field.layout().cells(), layout.cells())
          : std::map<long long, double>();

  // |u|, the difference, the defect, the error at a tip, the difference without weights
  Eigen::ArrayXXd sizes = Eigen::ArrayXXd::Zero(5, 1 + static_cast<int>(missampled.size()));
  estimate.indicators.resize(missampled.size());
  inThreads(layout.elements(), [&](const Element& element) {
    const Eigen::ArrayXd weights = norm.weightsOn(layout.cellOf(element));
    const auto normOf = [&](const ConstView& u, const Eigen::ArrayXd& shares) {
      return WeightedNorm::of(
          shares, transformed(atChebyshevPoints(u.rows)[0], u, atChebyshevPoints(u.cols)[0]));
    };
    const ConstView rich = element.in(richer_.fields().data() + form_.offsetOf(number));
    const ConstView coarse =
        field.layout().elements()[element.number].in(field.coefficients().data());
    Matrix difference = matrixAt(rich);
    difference.topLeftCorner(coarse.rows, coarse.cols) -= matrixAt(coarse);
    const double distance = normOf(view(difference), weights);

    const auto factor = factors.find(element.cell);
    Indicator& indicator = estimate.indicators[element.number] =
        Indicator{{{smoothnessOf(rich, weights, Axis::X, coarse.rows - 1),
                    smoothnessOf(rich, weights, Axis::Y, coarse.cols - 1)}},
                  defects[element.number],
                  0,
                  terms[element].scales.reaction,
                  1.0 * number};
    if (factor != factors.end())
      indicator.tipError =
          (factor->second - (isAdopted ? 1 : 0)) * std::min(distance, ownShare * indicator.tail());
    for (const Axis axis : allAxes) {
      if (richer_.fronts.empty()) break;
      const Smoothness front =
          smoothnessOf(element.in(richer_.fronts.data() + form_.offsetOf(number)), weights, axis,
                       (axis == Axis::X ? coarse.rows : coarse.cols) - 1);
      if (front.tail <= indicator.along[axis].tail) continue;
      indicator.along[axis] = front;
      indicator.tipError = std::max(indicator.tipError, front.tail);
    }
    // What no node has seen leaves u smooth, so the element must be called rough.
    if (const double error = missampled[element.number]; error > unseen * indicator.tail())
      indicator.along.values.fill({error, error});
    sizes.col(element.number) << normOf(rich, weights), distance, indicator.defect(),
        indicator.tipError, weights.size() > 0 ? normOf(view(difference), {}) : distance;
  });
  std::vector<double> largest(5);
  entries(largest) = sizes.rowwise().maxCoeff();
  maxOverRanks(layout.comm(), largest);
  estimate.difference = largest[1];
  estimate.defect = largest[2];
  estimate.tipError = largest[3];
  estimate.scale =
      std::max({largest[0], estimate.difference, estimate.imbalance, 2 * estimate.defect});
  if (terms.coefficients().isPressure()) {
    const double notable = std::max(notablePole * largest[1], shareInside * estimate.scale);
    estimate.pressurePoles = nearestTo(layout, sizes.row(4).transpose() > notable, norm.points());
    estimate.poleRadius = norm.radius();
  }
  if (isAdopted && !estimate.hasFreeBorder)
    estimate.remainder = std::max(remainderOf(estimate.indicators, field.layout()),
                                  form_.fields() > 1 ? leastCoupledRemainder : 0);
}

void Comparison::addNonlinearErrors(int field, Estimate& estimate) const {
  const std::vector<double>& x = richer_.x;
  const double margin = shareInside * estimate.scale + errorsInside * estimate.measured();
  estimate.newtonError = richer_.newtonError * estimate.scale;
  estimate.cuspRadius = richer_.cuspRadius * form_.sizes()[field];
  if (!form_.equations().isInTime()) estimate.fall = whereReactionFalls(form_, field, x, margin);
  estimate.stray = whereItStrays(form_, field, x, margin + estimate.cuspRadius);
}

std::vector<double> leastScalesOf(const Form& form, const std::vector<double>& x) {
  std::vector<double> scales = form.sizes();
  // A pressure is as large as its elements are small, where it is singular.
  std::vector<double> regular = x;
  if (form.equations().flow()) {
    std::fill(regular.begin() + static_cast<std::ptrdiff_t>(form.offsetOf(form.fields() - 1)),
              regular.end(), 0.0);
    scales.back() = 0;
  }
  const double share = form.magnitude(regular);
  // A fluid at rest is measured against the speed that its forces could give it.
  entries(scales) *= form.fields() > 1
                         ? vanishingShare * (form.equations().flow()
                                                 ? std::max(share, std::min(1.0, form.magnitude(x)))
                                                 : share)
                         : 0;
  return scales;
}

void setEstimates(const std::vector<Estimate>& estimates, Result& result) {
  result.errorEstimate = 0;
  for (std::size_t field = 0; field < estimates.size(); ++field) {
    const double error = estimates[field].relative();
    result.fields[field].errorEstimate = error;
    if (!(error <= *result.errorEstimate)) result.errorEstimate = error;
  }
}

}  // namespace Stroma::detail
