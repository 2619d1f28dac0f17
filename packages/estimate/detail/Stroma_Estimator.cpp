#include "detail/Stroma_Estimator.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Corrector.hpp"
#include "detail/Stroma_Meter.hpp"
#include "detail/Stroma_Resolution.hpp"
#include "detail/Stroma_Stability.hpp"
#include "detail/Stroma_Tangent.hpp"
#include "detail/Stroma_Timing.hpp"
#include "detail/Stroma_Transfer.hpp"

namespace Stroma::detail {
namespace {

/// The richer solve samples data at so many points across a rectangle, or another domain, to see
/// narrow data that the solve has missed.
constexpr int samplesOnRectangle = 256;
constexpr int samplesOnShape = 128;

/// The correction is needed to this share of itself.
constexpr double correctionAccuracy = 4e-3;
/// At a jump the correction is large, and is needed to so many times the solver's tolerance.
constexpr double atJumps = 30;
/// That accuracy is kept clear of round-off, and of a wrong first digit of the estimate.
constexpr std::array boundsAtJumps{1e-10, 1e-3};
/// An estimate that needs more steps than this is reported as unreliable.
constexpr int mostIterations = 500;
/// A correction below this share of u is round-off.
constexpr double roundOffInField = 1e-15;
/// A weakly held level can multiply the round-off of a solve to this share of u. So after a smaller
/// correction, another one is found, which is that round-off alone.
constexpr double noisyLevel = 1e-7;

/// The round-off of the data, which the amplification multiplies.
constexpr double roundOffInData = 2e-15;
/// Beyond this, the round-off would exceed u itself.
constexpr double largestAmplification = 1e14;
/// Beyond this amplification, no digit is left to rely on.
constexpr double hopelessAmplification = 1e6;
/// Beyond this one, the coarse degrees are asked for a second opinion.
constexpr double doubtfulAmplification = 100;
/// If the richer degrees raise the compliance by this factor, only the mesh holds u.
constexpr double growingCompliance = 4;
/// Where a flow makes the amplification doubtful, both degrees give up nearly the same of what
/// holds u so weakly. The error then exceeds their difference by up to this share of the
/// amplification, as measured behind a heated cylinder.
constexpr double sharedByDegrees = 0.03;

/// From this amplification on, the lines along which a tensor conducts best may be closed.
/// Round-off in its entries then conducts across them.
constexpr double closedLines = 10;

/// About the largest ratio of the eigenvalues of a tensor; 1 if there is none.
double anisotropyOf(const Equations& equations) {
  double largest = 1;
  for (const Spot& spot : spotsOf(equations.domain())) {
    for (const Coefficients& field : equations) {
      const std::optional<WholeFlux>& flux = field.materials[spot.region].whole;
      if (!flux || spot.boundary != none) continue;
      const SymmetricTensor k = flux->typicalAt(spot.point);
      largest = std::max(largest, std::pow(k.xx + k.yy, 2) / k.determinant());
    }
  }
  return largest;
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
  if (!corrector_)
    corrector_.emplace(std::make_shared<const Layout>(plain.layout(), richerRuleFor(plain)),
                       options_);
  richer_ = {};
  std::vector<double> start = joined(fields, corrector_->layout(), changeDegrees);
  start.insert(start.end(), solver_.unknowns().begin(), solver_.unknowns().end());
  Equations equations = plain.equations();
  equations.fewestSamples = equations.domain().isCartesian(0) ? samplesOnRectangle : samplesOnShape;
  if (!corrector_->form() || equations.isNonlinear() ||
      plain.sizes() != corrector_->form()->sizes()) {
    Linearisation state = solver_.newton().state;
    state.u = equations.isNonlinear() ? start.data() : nullptr;
    state.loads = &loads;
    state.sizes = plain.sizes();
    corrector_->linearise(equations, state);
  }

  const WeightedNorm norm(plain.layout().patchwork(), *irregularities);
  Richer richer = solveRicher(equations, loads, start, !norm.isUniform());
  const Form& form = *corrector_->form();
  const bool isAdopted =
      richer.isReliable && form.fields() * form.layout().mesh().unknowns() <= mostAdopted;
  std::vector<Estimate> estimates =
      Comparison(form, corrector_->krylov(),
                 equations.unknowns() > 0 ? corrector_->posedLoads() : loads, richer,
                 irregularities)
          .with(fields, isAdopted, leastScalesOf(form, richer.x));
  checkAmplification(estimates);

  const Statement& questions = *equations[0].given;
  const std::vector<QuantityResult> coarse = result.quantities;
  if (isAdopted) adopt(form, richer.loads, richer.x, result);
  Estimate all = merged(estimates);
  quantityErrors_ = {
      questions,
      form,
      coarse,
      isAdopted ? result.quantities : Meter(questions, form, richer.loads, richer.x).all(),
      all,
      corrector_->reaches()};
  richer_ = std::move(richer.x);
  setEstimates(estimates, result);
  result.work += corrector_->takeWork();
  solver_.report(Progress::Stage::Estimate, 0, *result.errorEstimate);
  return all;
}

Richer Estimator::solveRicher(const Equations& equations, const std::vector<Loads>& loads,
                              const std::vector<double>& start, bool hasJumps) {
  Corrector& corrector = *corrector_;
  const std::shared_ptr<const Form> form = corrector.form();
  const double roundOff = roundOffInField * form->magnitude(start);
  const double tolerance = hasJumps ? std::clamp(atJumps * solver_.options().tolerance,
                                                 boundsAtJumps[0], boundsAtJumps[1])
                                    : correctionAccuracy;
  const Stopping stopping{tolerance, roundOff / tolerance, mostIterations};
  corrector.takeData(equations, loads);
  std::vector<double> x = corrector.stepAt(start, stopping);
  if (!corrector.lastSolve().converged &&
      options_.preconditioner != SolverOptions().preconditioner) {
    corrector.release(options_ = {});
    corrector.takeData(equations, loads);
    x = corrector.stepAt(start, stopping);
  }
  const bool isReliable = corrector.lastSolve().converged && std::isfinite(corrector.magnitude(x));
  // From where Newton's method has failed, a step may take the unknowns out of their range.
  if (equations.unknowns() > 0 && !(isReliable && corrector.shareOfUnknowns(x) < 1))
    entries(x.data() + form->size(), equations.unknowns()) = 0;
  if (equations.unknowns() > 0 && !isReliable) entries(x) = 0;
  const bool mayBeNoise =
      form->isNearlySingular() && form->magnitude(x) < noisyLevel * form->magnitude(start);
  entries(x) += entries(start);
  corrector.moveTo(x);
  if (form->equations().isNonlinear() && isReliable && solver_.newton().errorEstimate == 0)
    corrector.stopLeaks(x);
  std::vector<double> levelRoundOff = corrector.deflation().roundOff(x);
  if (mayBeNoise)
    entries(levelRoundOff) = entries(levelRoundOff)
                                 .max(entries(form->layout().largestMeans(
                                     corrector.stepAt(x, stopping), form->fields())));
  return {std::move(x),
          corrector.loads(),
          isReliable,
          std::move(levelRoundOff),
          solver_.newton().errorEstimate,
          solver_.newton().state.radius};
}

void Estimator::checkAmplification(std::vector<Estimate>& estimates) const {
  if (!Stability::isInDoubt(*corrector_->form())) return;
  const Stability rich(corrector_->krylov());

  // Either round-off or the mesh is all that keeps z from growing.
  const bool isUnstable =
      rich.amplification > hopelessAmplification ||
      (rich.amplification > doubtfulAmplification &&
       solver_.options().functional == Functional::Scaled &&
       rich.compliance > growingCompliance * Stability(solver_.krylov()).compliance);
  const double growth = std::max(
      rich.amplification,
      rich.amplification > closedLines ? 2 * anisotropyOf(corrector_->form()->equations()) : 1);
  for (Estimate& estimate : estimates) {
    estimate.amplification = rich.amplification;
    estimate.isUnstable = isUnstable;
    if (rich.amplification > doubtfulAmplification && !isUnstable &&
        corrector_->form()->equations().flows())
      estimate.remainder = std::max(estimate.remainder, sharedByDegrees * rich.amplification);
    estimate.levelRoundOff =
        std::max(estimate.levelRoundOff,
                 roundOffInData * std::min(growth, largestAmplification) * estimate.scale);
  }
}

}  // namespace Stroma::detail
