#include "detail/Stroma_Krylov.hpp"

#include <cmath>
#include <utility>

#include "Stroma_Preconditioner.hpp"
#include "detail/Stroma_Balances.hpp"
#include "detail/Stroma_Belos.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Inverse.hpp"
#include "detail/Stroma_Timing.hpp"
#include "detail/Stroma_Vectors.hpp"

namespace Stroma::detail {
namespace {

/// With constraints, CG squares the round-off of a residual that the multipliers no longer match.
/// So it starts again after it has gained this factor.
constexpr double gainOfProjectedCg = 1e-5;
/// Factors whose steps fall by this factor need no CG.
constexpr double quickContraction = 1e-2;

/// For other data, the same factors may contract so many times less.
constexpr double contractionMargin = 1e3;

}  // namespace

bool weighsElementsAlike(const std::string& type) {
  return findName(type, {"Element", "Element Exact", "Two-Level", "Tensor", "Direct", "Skeleton",
                         "Cluster"})
      .has_value();
}

Krylov::Krylov(std::shared_ptr<const Form> form, const SolverOptions& options)
    : operator_(new Operator(std::move(form))),
      preconditioner_(new Preconditioner(
          operator_, options.method == Method::Direct ? "Direct" : options.preconditioner)),
      yardstick_(preconditioner_),
      belos_(options.belos) {
  Teuchos::ParameterList parameters;
  parameters.set("Diagonal Scaling", options.diagonalScaling).set("Ifpack2", options.ifpack2);
  preconditioner_->setParameters(parameters);
  preconditioner_->compute();
  if (weighsElementsAlike(preconditioner_->type())) return;
  yardstick_ = Teuchos::rcp(new Preconditioner(operator_, "Element"));
  yardstick_->compute();
}

Krylov::~Krylov() = default;

const std::shared_ptr<const Form>& Krylov::sharedForm() const { return operator_->form(); }

std::string Krylov::preconditionerName() const { return preconditioner_->type(); }

bool Krylov::usesGmres() const { return !preconditioner_->isSymmetric(); }

bool Krylov::holdsBalances() const { return preconditioner_->inverse_->holdsBalances(); }

bool Krylov::renewsWalls() const { return preconditioner_->inverse_->renewsWalls(); }

void Krylov::renewWalls() {
  contraction_.reset();
  preconditioner_->inverse_->renewWalls();
}

bool Krylov::isFactorisation() const {
  return findName(preconditionerName(), {"Skeleton", "Direct"}).has_value();
}

Residual Krylov::residualOf(const Form& form, const double* x, const ProjectedLoads& loads,
                            Laws laws) const {
  Residual r{std::vector<double>(form.size())};
  form.residual(x, loads, r.values.data(), laws);
  if (holdsBalances()) r.leaks = form.balances().leaks(x, &loads, laws);
  return r;
}

IterationReport Krylov::correct(Residual& r, const Stopping& stopping) const {
  return holdsBalances() ? correctAndBalance(r, stopping) : runBelos(r.values, stopping);
}

std::vector<double> Krylov::balancedStep(const std::vector<double>& r,
                                         std::vector<double>& leaks) const {
  const Timing timing(*preconditioner_->apply_.timer);
  std::vector<double> z(r.size());
  preconditioner_->inverse_->applyBalanced(r.data(), z.data(), leaks.data());
  return z;
}

std::vector<double> Krylov::project(Residual& r) const {
  stopIfAsked(form().layout().comm());
  std::vector<double> multipliers = r.leaks;
  std::vector<double> z = balancedStep(r.values, multipliers);
  form().balances().addTransposed(-1, multipliers, r.values.data());
  return z;
}

// A projection stops the leaks, and CG keeps them stopped. The last word is a projection's.
IterationReport Krylov::correctAndBalance(Residual& r, const Stopping& stopping) const {
  std::vector<double> z(r.values.size());
  const auto take = [&](const std::vector<double>& step) {
    form().apply(step.data(), r.values.data(), -1, 1);
    const std::vector<double> change =
        form().balances().leaks(step.data(), nullptr, Laws::Linearised);
    entries(r.leaks) += entries(change);
  };
  IterationReport report;
  double previous = HUGE_VAL;
  for (bool followsCg = false;;) {
    std::vector<double> step = project(r);
    entries(z) += entries(step);
    const double size = form().magnitude(step);
    const double scale = std::max(stopping.scale, form().magnitude(z));
    if (stopping.observer) stopping.observer(report.iterations, size > 0 ? size / scale : 0);
    report.converged = std::isfinite(size) && size <= stopping.tolerance * scale;
    if (report.iterations == 1 && !followsCg)
      contraction_ = std::max(contraction_.value_or(0), size / previous);
    if (!report.converged && report.iterations == 0 && contraction_ &&
        contractionMargin * *contraction_ * size < stopping.tolerance * scale)
      report = {1, true};
    if (report.converged || !std::isfinite(size) || report.iterations >= stopping.iterations ||
        (followsCg && size > previous / 2))
      break;
    take(step);
    ++report.iterations;
    followsCg = !isFactorisation() || size > quickContraction * previous;
    previous = size;
    if (!followsCg) continue;

    step = r.values;
    const double goal = std::max(stopping.tolerance * scale / 2, gainOfProjectedCg * size);
    const IterationReport cg =
        runBelos(step, {goal / scale, scale, stopping.iterations - report.iterations});
    report.iterations += cg.iterations;
    report.condition = std::max(report.condition, cg.condition);
    report.breakdown = cg.breakdown;
    entries(z) += entries(step);
    take(step);
  }
  r.values = std::move(z);
  return report;
}

IterationReport Krylov::runBelos(std::vector<double>& r, Stopping stopping) const {
  // A power of two brings the residual near 1, so that no size of the data overflows a dot product.
  const double size = maxOverRanks(form().layout().comm(), largestMagnitude(r));
  if (size == 0 || !std::isfinite(size)) return {0, size == 0};
  const double unit = std::ldexp(1, std::max(std::ilogb(size), -1000));
  entries(r) *= 1 / unit;
  stopping.scale /= unit;

  const BelosSystem system{form(), operator_, preconditioner_, yardstick_,
                           vectorOf(operator_->getDomainMap(), r)};
  r = std::vector<double>();
  IterationReport report =
      usesGmres() ? runGmres(system, stopping, belos_) : runCg(system, stopping, belos_);
  r = valuesOf(*system.solution);
  entries(r) *= unit;
  return report;
}

IterationReport Krylov::approximate(Residual& r, int iterations) const {
  constexpr double roughly = 1e-5;
  if (!isFactorisation()) return correct(r, {roughly, 0, iterations});
  stopIfAsked(form().layout().comm());
  r.values =
      holdsBalances() ? balancedStep(r.values, r.leaks) : preconditioned({std::move(r.values)});
  return {1, true};
}

std::vector<double> Krylov::preconditioned(Residual r) const {
  if (holdsBalances()) {
    project(r);  // or the multipliers would leave their round-off
    return balancedStep(r.values, r.leaks);
  }
  const auto z = vectorOf(operator_->getDomainMap(), r.values);
  yardstick_->apply(*z, *z);
  return valuesOf(*z);
}

}  // namespace Stroma::detail
