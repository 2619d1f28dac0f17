#include "detail/Stroma_Corrector.hpp"

#include <limits>
#include <utility>

#include "detail/Stroma_Balances.hpp"
#include "detail/Stroma_Timing.hpp"

namespace Stroma::detail {
namespace {

/// The shape of a pool's rise only scales a correction, so a few digits of it will do.
const Stopping forRises{1e-6, 1, 500};

}  // namespace

Corrector::Corrector(std::shared_ptr<const Layout> layout, SolverOptions options)
    : layout_(std::move(layout)), options_(std::move(options)) {}

void Corrector::linearise(const Equations& equations, const Linearisation& state,
                          bool keepsFactors) {
  const Timing timing("setup");
  level_.reset();
  if (!keepsFactors) krylov_.reset();
  form_.reset();
  ++work_.setUps;
  if (!space_) space_ = std::make_shared<const Space>(layout_, equations);
  form_ = std::make_shared<const Form>(equations, space_, options_.functional, state);
  krylov();
}

void Corrector::takeData(const std::vector<Loads>& loads) {
  loads_ = form_->project(loads);
  const bool isStep = form_->terms(0).step().inertia > 0;
  level_.emplace(*form_, loads, [&](Residual& r) {
    isStep ? krylov().approximate(r, options_.maximumIterations) : krylov().correct(r, forRises);
  });
}

void Corrector::release(std::optional<SolverOptions> options) {
  krylov_.reset();
  if (options) options_ = std::move(*options);
}

const Krylov& Corrector::krylov() const {
  if (krylov_) return *krylov_;
  ++work_.factorisations;
  return krylov_.emplace(form_, options_);
}

std::vector<double> Corrector::stepAt(const std::vector<double>& x, const Stopping& stopping) {
  Residual r = krylov().residualOf(*form_, x.data(), loads_);
  lastSolve_ = krylov().correct(r, stopping);
  level_->settle(x, r.values);
  return std::move(r.values);
}

std::vector<double> Corrector::roughStepAt(const std::vector<double>& x) {
  Residual r = krylov().residualOf(*form_, x.data(), loads_);
  lastSolve_ = krylov().approximate(r, options_.maximumIterations);
  level_->settle(x, r.values);
  return std::move(r.values);
}

void Corrector::stopLeaks(std::vector<double>& x) const {
  const Form& form = *form_;
  const double roundOff = std::numeric_limits<double>::epsilon() * form.magnitude(x);
  for (double previous = HUGE_VAL; krylov().holdsBalances() && previous > roundOff;) {
    Residual r{std::vector<double>(x.size()),
               form.balances().leaks(x.data(), &loads_, Laws::Exact)};
    krylov().approximate(r, forRises.iterations);
    level_->settle(x, r.values);
    const double size = form.magnitude(r.values);
    if (!(size < previous / 2)) return;
    entries(x) += entries(r.values);
    previous = size;
  }
}

}  // namespace Stroma::detail
