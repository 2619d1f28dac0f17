#include "detail/Stroma_Estimator.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "detail/Stroma_Balance.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Corrector.hpp"
#include "detail/Stroma_Defects.hpp"
#include "detail/Stroma_NonlinearState.hpp"
#include "detail/Stroma_Placement.hpp"
#include "detail/Stroma_Resolution.hpp"
#include "detail/Stroma_Stability.hpp"
#include "detail/Stroma_Timing.hpp"
#include "detail/Stroma_Transfer.hpp"

namespace Stroma::detail {
namespace {

/// The richer solve samples data at so many points across a rectangle, or another domain, to see
/// narrow data that the solve has missed.
constexpr int samplesOnRectangle = 256;
constexpr int samplesOnShape = 128;

/// The correction is needed to this share of itself. At a jump it is large, and is needed to the
/// second times the solver's tolerance, within the bounds.
constexpr double correctionAccuracy = 4e-3;
constexpr double atJumps = 30;
constexpr std::array boundsAtJumps{1e-10, 1e-3};
constexpr int mostIterations = 500;
constexpr double roundOffInField = 1e-15;

/// However fast the upper modes fall, the richer solution is credited with no more than this share
/// of the difference. A weak singularity may hide under them.
constexpr double leastRemainder = 0.2;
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

/// Round-off grows by the amplification, up to the second. Beyond the third no digit is left to
/// rely on; nor beyond the fourth, if the richer degrees raise the compliance by the fifth.
constexpr double roundOffInData = 2e-15;
constexpr double largestAmplification = 1e14;
constexpr double hopelessAmplification = 1e6;
constexpr double doubtfulAmplification = 100;
constexpr double growingCompliance = 4;

/// One of several fields is 0 if it stays below this share of the size that it is weighed with,
/// beside the others. Its errors are then measured against that.
constexpr double vanishingShare = 1e-3;

/// Only the size of what the leaks drive matters.
const Stopping forLeaks{1e-2, 0, mostIterations};

/// At least two more, as a function with a parity lacks every other mode. On a local mesh no more,
/// as an element there costs the sixth power of its degree.
int richerOnProduct(int degree) {
  constexpr std::array stepsUp{12, 20};
  return degree + 2 + (degree >= stepsUp[0] ? 1 : 0) + (degree >= stepsUp[1] ? 1 : 0);
}
int richerOnLocal(int degree) { return degree + 2; }

std::shared_ptr<const Form> enrichedForm(const Form& form, const std::vector<Field>& fields,
                                         const std::vector<Loads>& loads, Linearisation state) {
  Equations equations = form.equations();
  equations.fewestSamples = equations.domain().isCartesian(0) ? samplesOnRectangle : samplesOnShape;
  const auto layout = std::make_shared<const Layout>(
      form.layout(), form.terms().isWeighted() ? richerOnLocal : richerOnProduct);
  const std::vector<double> u =
      equations.isNonlinear() ? joined(fields, *layout, changeDegrees) : std::vector<double>();
  state.u = equations.isNonlinear() ? u.data() : nullptr;
  state.loads = &loads;
  state.sizes = form.sizes();
  return std::make_shared<const Form>(equations, layout, Functional::Scaled, state);
}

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
      const double ratio = std::min(std::pow(smoothness.decay(element.modes(axis) - 1), 2), 0.5);
      largest = {std::max(largest[0], smoothness.tail),
                 std::max(largest[1], smoothness.tail * ratio / (1 - ratio))};
    }
  }
  maxOverRanks(coarse.comm(), largest);
  return std::fmax(largest[1] / largest[0], leastRemainder);
}

}  // namespace

Estimator::Estimator(const MeshSolver& solver) : solver_(solver) {
  const SolverOptions& options = solver.options();
  const bool isOurs = options.functional == Functional::Scaled && options.method == Method::CG &&
                      weighsElementsAlike(options.preconditioner);
  if (isOurs) options_.preconditioner = options.preconditioner;
}

Estimate Estimator::operator()(const Data& data, Result& result,
                               std::shared_ptr<const Irregularities> irregularities,
                               long long mostAdopted) {
  const Timing timing("error estimate");
  const Form& plain = *solver_.form();
  const std::vector<Loads> loads = plain.equations().loads(data);
  const std::vector<Field> fields = fieldsOf(result);
  collectively(plain.layout().comm(), [&] {
    if (!irregularities)
      irregularities = std::make_shared<const Irregularities>(
          sketchesOf(plain.equations(), data), Patchwork(plain.layout().patchwork(), {}));
  });
  if (!krylov_ || plain.equations().isNonlinear() || plain.sizes() != krylov_->form().sizes())
    krylov_.emplace(enrichedForm(plain, fields, loads, solver_.newton().state), options_);

  const WeightedNorm norm(plain.layout().patchwork(), *irregularities);
  Richer richer = solveRicher(loads, fields, !norm.isUniform());
  const Form& form = krylov_->form();
  richer.audits = form.audit(richer.x.data(), richer.loads);
  // At a jump of the Dirichlet data that no fan holds, the flux is infinite.
  richer.imbalances =
      norm.isUniform() ? imbalancesOf(richer.audits) : std::vector<double>(form.fields());
  const bool isAdopted =
      richer.isReliable && form.fields() * form.layout().mesh().unknowns() <= mostAdopted;
  const double common = form.fields() > 1 ? form.magnitude(richer.x) : 0;

  std::vector<Estimate> estimates(form.fields());
  for (int field = 0; field < form.fields(); ++field) {
    Estimate& estimate = estimates[field];
    estimate.irregularities = irregularities;
    estimate.isWeightedAtJumps = !norm.isUniform();
    for (const Material& material : plain.coefficients(field).materials)
      estimate.hasFreeBorder = estimate.hasFreeBorder || material.kinetics.mayKink();
    estimate.bendsAtRobinSteps =
        !plain.terms().isWeighted() &&
        std::any_of(irregularities->singularities.begin(), irregularities->singularities.end(),
                    [](const Singularity& s) {
                      return s.cause == Singularity::Cause::RobinStep && s.smallest == 0;
                    });
    compare(field, loads[field], richer, fields[field], norm, isAdopted, estimate);
    for (const Feature& feature : irregularities->features) {
      if (feature.field == field && !isResolved(feature, form.layout().cells()))
        estimate.missed.push_back(feature);
    }
    estimate.scale = std::max(
        {estimate.scale, estimate.largestMiss(), vanishingShare * common * form.sizes()[field]});
    estimate.placement = placementError(form, field, richer.x, estimate.scale);
    if (form.equations().isNonlinear()) addNonlinearDoubts(field, richer.x, estimate);
  }
  checkAmplification(estimates);

  if (isAdopted) adopt(form, richer.loads, richer.x, result);
  richer_ = split(form.sharedLayout(), form.fields(), std::move(richer.x));
  Estimate all = merged(estimates);
  result.errorEstimate = 0;
  for (int field = 0; field < form.fields(); ++field) {
    result.fields[field].errorEstimate = estimates[field].relative();
    if (!(estimates[field].relative() <= *result.errorEstimate))
      result.errorEstimate = estimates[field].relative();
  }
  solver_.report(Progress::Stage::Estimate, 0, *result.errorEstimate);
  return all;
}

std::vector<double> Estimator::imbalancesOf(const std::vector<Form::Audit>& audits) const {
  const Form& form = krylov_->form();
  if (form.fields() == 1) return {imbalance(form, audits)};
  std::vector<double> z(form.size());
  form.residual(z.data(), spreadLeaks(form, audits), z.data(), Laws::Linearised);
  krylov_->correct(z, forLeaks);
  std::vector<double> means;
  for (int field = 0; field < form.fields(); ++field)
    means.push_back(largestMagnitude(z.data() + form.offsetOf(field), form.layout().localSize()) /
                    2);
  maxOverRanks(form.layout().comm(), means);
  return means;
}

Estimator::Richer Estimator::solveRicher(const std::vector<Loads>& loads,
                                         const std::vector<Field>& fields, bool isWeighted) {
  const std::shared_ptr<const Form> form = krylov_->sharedForm();
  richer_.clear();
  const std::vector<double> start = joined(fields, form->layout(), changeDegrees);
  const double roundOff = roundOffInField * form->magnitude(start);
  const double tolerance = isWeighted ? std::clamp(atJumps * solver_.options().tolerance,
                                                   boundsAtJumps[0], boundsAtJumps[1])
                                      : correctionAccuracy;
  const Stopping stopping{tolerance, roundOff / tolerance, mostIterations,
                          [&](int, double) { solver_.interrupt(); }};
  std::optional<Corrector> corrector(std::in_place, *krylov_, loads);
  std::vector<double> x = corrector->stepAt(start, stopping);
  if (!corrector->lastSolve().converged &&
      options_.preconditioner != SolverOptions().preconditioner) {
    krylov_.emplace(form, options_ = {});
    x = corrector.emplace(*krylov_, loads).stepAt(start, stopping);
  }
  entries(x) += entries(start);
  std::vector<double> levelRoundOff = corrector->level().roundOff(x);
  return {std::move(x), corrector->loads(), corrector->lastSolve().converged,
          std::move(levelRoundOff)};
}

void Estimator::compare(int number, const Loads& loads, const Richer& richer, const Field& field,
                        const WeightedNorm& norm, bool isAdopted, Estimate& estimate) const {
  const Form& form = krylov_->form();
  const Layout& layout = form.layout();
  const TermTable& terms = form.terms(number);
  const double* const x = richer.x.data() + form.offsetOf(number);
  estimate.isReliable = richer.isReliable;
  estimate.levelRoundOff = richer.levelRoundOff[number];
  std::vector<double> missampled;
  collectively(layout.comm(), [&] {
    for (const Element& element : layout.elements())
      missampled.push_back(samplingError(terms, element, loads, element.in(x)));
  });
  std::vector<double> squares{entries(missampled).square().sum()};
  sumOverRanks(layout.comm(), squares);
  estimate.imbalance = std::max(richer.imbalances[number], std::sqrt(squares[0]));
  const std::vector<PerSide<double>> defects =
      defectsOf(form, number, loads, richer.audits, norm, richer.x);
  const std::map<long long, double> factors =
      form.terms().isWeighted()
          ? tipFactors(*estimate.irregularities, field.layout().cells(), layout.cells())
          : std::map<long long, double>();

  std::vector<double> largest(4);  // |u|, the difference, the defect, the error at a tip
  for (const Element& element : layout.elements()) {
    const Eigen::ArrayXd weights = norm.weightsOn(layout.cellOf(element));
    const auto normOf = [&](const ConstView& u) {
      return WeightedNorm::of(
          weights, transformed(atChebyshevPoints(u.rows)[0], u, atChebyshevPoints(u.cols)[0]));
    };
    const ConstView rich = element.in(x);
    const ConstView coarse =
        field.layout().elements()[element.number].in(field.coefficients().data());
    Matrix difference = matrixAt(rich);
    difference.topLeftCorner(coarse.rows, coarse.cols) -= matrixAt(coarse);
    const double distance = normOf(view(difference));

    const auto factor = factors.find(element.cell);
    Indicator& indicator = estimate.indicators.emplace_back(
        Indicator{{{smoothnessOf(rich, weights, Axis::X, coarse.rows - 1),
                    smoothnessOf(rich, weights, Axis::Y, coarse.cols - 1)}},
                  defects[element.number],
                  0,
                  terms[element].scales.reaction,
                  1.0 * number});
    if (factor != factors.end())
      indicator.tipError =
          (factor->second - (isAdopted ? 1 : 0)) * std::min(distance, ownShare * indicator.tail());
    // What no node has seen leaves u smooth, so the element must be called rough.
    if (const double error = missampled[element.number]; error > unseen * indicator.tail())
      indicator.along.values.fill({error, error});
    entries(largest) = entries(largest).max(
        Eigen::Array4d(normOf(rich), distance, indicator.defect(), indicator.tipError));
  }
  maxOverRanks(layout.comm(), largest);
  estimate.difference = largest[1];
  estimate.defect = largest[2];
  estimate.tipError = largest[3];
  estimate.scale =
      std::max({largest[0], estimate.difference, estimate.imbalance, 2 * estimate.defect});
  if (isAdopted && !estimate.hasFreeBorder && solver_.newton().state.radius == 0)
    estimate.remainder = remainderOf(estimate.indicators, field.layout());
}

void Estimator::addNonlinearDoubts(int field, const std::vector<double>& x,
                                   Estimate& estimate) const {
  const Form& form = krylov_->form();
  const double margin = shareInside * estimate.scale + errorsInside * estimate.measured();
  estimate.newtonDoubt = solver_.newton().doubt * estimate.scale;
  estimate.cuspRadius = solver_.newton().state.radius * form.sizes()[field];
  if (form.equations().isScalar()) estimate.fall = whereReactionFalls(form, x, margin);
  estimate.stray = whereItStrays(form, field, x, margin + estimate.cuspRadius);
}

void Estimator::checkAmplification(std::vector<Estimate>& estimates) const {
  if (!Stability::isInDoubt(krylov_->form())) return;
  const Stability rich(*krylov_);

  // Either round-off or the mesh is all that keeps z from growing.
  const bool isUnstable =
      rich.amplification > hopelessAmplification ||
      (rich.amplification > doubtfulAmplification &&
       solver_.options().functional == Functional::Scaled &&
       rich.compliance > growingCompliance * Stability(solver_.krylov()).compliance);
  for (Estimate& estimate : estimates) {
    estimate.amplification = rich.amplification;
    estimate.isUnstable = isUnstable;
    estimate.levelRoundOff = std::max(
        estimate.levelRoundOff,
        roundOffInData * std::min(rich.amplification, largestAmplification) * estimate.scale);
  }
}

}  // namespace Stroma::detail
