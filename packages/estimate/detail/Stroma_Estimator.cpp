#include "detail/Stroma_Estimator.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "detail/Stroma_Balance.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Corrector.hpp"
#include "detail/Stroma_Defects.hpp"
#include "detail/Stroma_Level.hpp"
#include "detail/Stroma_NonlinearState.hpp"
#include "detail/Stroma_Placement.hpp"
#include "detail/Stroma_Resolution.hpp"
#include "detail/Stroma_Stability.hpp"
#include "detail/Stroma_Timing.hpp"
#include "detail/Stroma_Transfer.hpp"

namespace Stroma::detail {
namespace {

/// At least two more, as a function with a parity lacks every other mode. On a local mesh no more,
/// as an element there costs the sixth power of its degree.
int richerOnProduct(int degree) { return degree + (degree < 12 ? 2 : degree < 20 ? 3 : 4); }
int richerOnLocal(int degree) { return degree + 2; }

std::shared_ptr<const Form> enrichedForm(const Form& form, const Field& field, const Loads& loads,
                                         Linearisation state) {
  Coefficients coefficients = form.coefficients();
  coefficients.fewestSamples = form.layout().patchwork().isRectangle()
                                   ? 256
                                   : 128;  // to see narrow data that the solve has missed
  const bool isLocal = form.terms().isWeighted();
  const auto layout =
      std::make_shared<const Layout>(form.layout(), isLocal ? richerOnLocal : richerOnProduct);
  const std::vector<double> u =
      coefficients.isNonlinear() ? changeDegrees(field, *layout) : std::vector<double>();
  state.u = u.data();
  state.loads = &loads;
  return std::make_shared<const Form>(coefficients, layout, Functional::Scaled, state);
}

/// At a point like r^λ the error falls only as W^(−2λ), so two degrees differ by a small part of
/// it. This is the inverse of that part, for each cell at such a point.
std::map<long long, double> tipFactors(const Irregularities& irregularities, const Cells& coarse,
                                       const Cells& rich) {
  std::map<long long, double> factors;
  for (const Singularity& singularity : irregularities.singularities) {
    if (singularity.strength == 0 || singularity.exponent == 0 || singularity.exponent >= 1 ||
        singularity.smallest > 0)
      continue;
    for (const Place& place : singularity.corner.places) {
      const long long cell = coarse.locate(place);
      const double gain =
          std::pow(1.0 * coarse[cell].size() / rich[cell].size(), singularity.exponent);
      factors[cell] = 1 / (1 - gain);
    }
  }
  return factors;
}

}  // namespace

Estimator::Estimator(const MeshSolver& solver) : solver_(solver) {
  const SolverOptions& options = solver.options();
  const bool isOurs = options.functional == Functional::Scaled && options.method == Method::CG &&
                      weighsElementsAlike(options.preconditioner);
  if (isOurs) options_.preconditioner = options.preconditioner;
}

void Estimator::checkAmplification(Estimate& estimate) const {
  if (!Stability::isInDoubt(krylov_->form())) return;
  const Stability rich(*krylov_);
  estimate.amplification = rich.amplification;
  estimate.levelRoundOff =
      std::max(estimate.levelRoundOff, 2e-15 * std::min(rich.amplification, 1e14) * estimate.scale);
  // Either round-off or the mesh is all that keeps z from growing.
  estimate.isUnstable =
      rich.amplification > 1e6 ||
      (rich.amplification > 100 && solver_.options().functional == Functional::Scaled &&
       rich.compliance > 4 * Stability(solver_.krylov()).compliance);
}

std::pair<Estimate, Field> Estimator::operator()(
    const Data& data, const Field& field, std::shared_ptr<const Irregularities> irregularities) {
  const Timing timing("error estimate");
  const Form& plain = solver_.krylov().form();
  const Loads loads(solver_.problem(), plain.coefficients(), data);
  collectively(plain.layout().comm(), [&] {
    if (!irregularities)
      irregularities = std::make_shared<const Irregularities>(plain.coefficients(), loads,
                                                              plain.layout().patchwork());
  });
  if (!krylov_ || plain.coefficients().isNonlinear())
    krylov_.emplace(solver_.problem(), enrichedForm(plain, field, loads, solver_.newton().state),
                    options_);
  const std::shared_ptr<const Form> shared = krylov_->sharedForm();
  const Form& form = *shared;
  const Layout& layout = form.layout();
  const WeightedNorm norm(layout.patchwork(), *irregularities);

  // The correction is needed to three digits, or down to round-off in the field.
  const std::vector<double> start = changeDegrees(field, layout);
  const double roundOff = 1e-15 * maxOverRanks(layout.comm(), largestMagnitude(start));
  const double tolerance = norm.hasJumps()
                               ? std::clamp(30 * solver_.options().tolerance, 1e-10, 1e-3)
                               : 4e-3;  // the correction is large at a jump
  const Stopping stopping{tolerance, roundOff / tolerance, 500,
                          [&](int, double) { solver_.interrupt(); }};
  std::optional<Corrector> corrector(std::in_place, *krylov_, loads);
  std::vector<double> x = corrector->stepAt(start, stopping);
  if (!corrector->lastSolve().converged &&
      options_.preconditioner != SolverOptions().preconditioner) {
    krylov_.emplace(solver_.problem(), shared, options_ = {});
    x = corrector.emplace(*krylov_, loads).stepAt(start, stopping);
  }
  entries(x) += entries(start);
  Estimate estimate;
  estimate.isReliable = corrector->lastSolve().converged;
  estimate.levelRoundOff = corrector->level().roundOff(x);

  // Of the equation as it was linearised, which is the one that x solves.
  const ProjectedLoads projected = form.withReaction(corrector->loads(), start.data());
  corrector.reset();
  const std::vector<Form::Audit> audits = form.audit(x.data(), projected);
  std::vector<double> missampled;
  collectively(layout.comm(), [&] {
    for (const Element& element : layout.elements())
      missampled.push_back(samplingError(form, element, loads, element.in(x.data())));
  });
  std::vector<double> squares{entries(missampled).square().sum()};
  sumOverRanks(layout.comm(), squares);
  // At a jump of the Dirichlet data the flux is infinite.
  estimate.imbalance =
      std::max(norm.hasJumps() ? 0 : imbalance(form, audits), std::sqrt(squares[0]));
  const std::vector<PerSide<double>> defects = defectsOf(form, loads, audits, norm, x);
  const std::map<long long, double> factors =
      form.terms().isWeighted()
          ? tipFactors(*irregularities, field.layout().cells(), layout.cells())
          : std::map<long long, double>();
  std::vector<double> largest(4);  // |u|, the difference, the defect, the error at a tip
  for (const Element& element : layout.elements()) {
    const Eigen::ArrayXd weights = norm.weightsOn(layout.cellOf(element));
    const auto normOf = [&](const ConstView& u) {
      return WeightedNorm::of(
          weights, transformed(atChebyshevPoints(u.rows)[0], u, atChebyshevPoints(u.cols)[0]));
    };
    const ConstView rich = element.in(x.data());
    const ConstView coarse =
        field.layout().elements()[element.number].in(field.coefficients().data());
    Matrix difference = matrixAt(rich);
    difference.topLeftCorner(coarse.rows, coarse.cols) -= matrixAt(coarse);
    const double distance = normOf(view(difference));
    const double tipError =
        factors.count(element.cell) != 0 ? factors.at(element.cell) * distance : 0;
    estimate.indicators.push_back({{{smoothnessOf(rich, weights, Axis::X, coarse.rows - 1),
                                     smoothnessOf(rich, weights, Axis::Y, coarse.cols - 1)}},
                                   defects[element.number],
                                   tipError,
                                   form.terms()[element].scales.reaction});
    // What no node has seen leaves u smooth, so the element must be called rough.
    if (const double unseen = missampled[element.number];
        unseen > 10 * estimate.indicators.back().tail())
      estimate.indicators.back().along.values.fill({unseen, unseen});
    largest[0] = std::max(largest[0], normOf(rich));
    largest[1] = std::max(largest[1], distance);
    largest[3] = std::max(largest[3], tipError);
    largest[2] = std::max(largest[2],
                          largestMagnitude(defects[element.number].values.data(), allSides.size()));
  }
  maxOverRanks(layout.comm(), largest);
  estimate.difference = largest[1];
  estimate.defect = largest[2];
  estimate.tipError = largest[3];
  estimate.scale =
      std::max({largest[0], estimate.difference, estimate.imbalance, 2 * estimate.defect});

  for (const Feature& feature : irregularities->features) {
    if (!isResolved(feature, layout.cells())) estimate.missed.push_back(feature);
  }
  estimate.scale = std::max(estimate.scale, estimate.largestMiss());
  estimate.bendsAtRobinSteps =
      !form.terms().isWeighted() &&
      std::any_of(irregularities->singularities.begin(), irregularities->singularities.end(),
                  [](const Singularity& s) {
                    return s.cause == Singularity::Cause::RobinStep && s.smallest == 0;
                  });
  for (const Material& material : form.coefficients().materials)
    estimate.hasFreeBorder = estimate.hasFreeBorder || material.kinetics.reaction.mayKink();
  estimate.irregularities = std::move(irregularities);
  estimate.placement = placementError(form, x, estimate.scale);
  if (form.coefficients().isNonlinear()) {
    const double margin = 1e-9 * estimate.scale + 10 * estimate.measured();
    estimate.fall = whereReactionFalls(form, x, margin);
    estimate.stray = whereItStrays(form, x, margin + solver_.newton().state.radius);
  }
  estimate.newtonDoubt = solver_.newton().doubt * estimate.scale;
  estimate.cuspRadius = solver_.newton().state.radius;
  checkAmplification(estimate);
  solver_.report(Progress::Stage::Estimate, 0, estimate.relative());
  return {estimate, Field(form.sharedLayout(), std::move(x))};
}

}  // namespace Stroma::detail
