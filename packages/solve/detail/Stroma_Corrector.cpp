#include "detail/Stroma_Corrector.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "detail/Stroma_Balances.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Indefinite.hpp"
#include "detail/Stroma_Timing.hpp"

namespace Stroma::detail {
namespace {

/// The shape of a constant mode's rise only scales a correction, so a few digits of it will do.
const Stopping forRises{1e-6, 1, 500};

}  // namespace

Corrector::Corrector(std::shared_ptr<const Layout> layout, SolverOptions options)
    : layout_(std::move(layout)), options_(std::move(options)) {}

void Corrector::linearise(const Equations& equations, const Linearisation& state,
                          bool keepsFactors) {
  const Timing timing("setup");
  deflation_.reset();
  if (!keepsFactors) krylov_.reset();
  form_.reset();
  const int unknowns = equations.unknowns();
  if (!equations.isInTime() || unknowns > 0) {
    state_ = state;
    point_.assign(
        state.u,
        state.u + (state.u != nullptr ? equations.size() * layout_->localSize() + unknowns : 0));
  }
  if (unknowns == 0) {
    makeForm(equations, state);
  } else {
    if (!keepsFactors) border_.columns.clear();
    border_.given = equations;
    pose({point_.end() - unknowns, point_.end()});
  }
  krylov();
}

void Corrector::makeForm(const Equations& equations, Linearisation state) {
  ++work_.setUps;
  if (!space_) space_ = std::make_shared<const Space>(layout_, equations);
  auto form = std::make_shared<Form>(equations, space_, options_.functional, std::move(state));
  deflation_.reset();
  form_ = std::move(form);
}

void Corrector::perturb(const Equations& equations, bool movesOperator) {
  std::vector<Loads> loads;
  collectively(layout_->comm(), [&] { loads = equations.loads(); });
  if (movesOperator) {
    state_.u = point_.empty() ? nullptr : point_.data();
    state_.loads = &loads;
    makeForm(equations, state_);
  }
  takeData(equations, loads);
}

bool Corrector::renewWalls(const Equations& equations, const std::vector<double>& x) {
  if (!krylov_ || !hasOwnFactors() || !krylov_->renewsWalls() || form_->isNearlySingular())
    return false;
  const Timing timing("setup");
  try {
    if (form_->renewWalls(equations, x.data())) {
      krylov_->renewWalls();
      return true;
    }
  } catch (const Indefinite&) {
    // New factors will suit the walls as they are now.
  }
  krylov_.reset();
  return false;
}

void Corrector::takeData(const Equations& equations, const std::vector<Loads>& loads) {
  if (equations.unknowns() == 0) return project(loads);
  border_.given = equations;
  pose(border_.posed.value().valuesOfUnknowns());
  project(border_.loads);
}

void Corrector::project(const std::vector<Loads>& loads) {
  loads_ = form_->project(loads);
  const bool isStep = form_->terms(0).step().shift > 0;
  deflation_.emplace(*form_, loads, [&](Residual& r) {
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

/// The fields of each turn see the step that the earlier ones have taken.
std::vector<double> Corrector::inTurns(const std::vector<double>& x, const Solve& solve) {
  const Coupling& coupling = form_->coupling();
  std::vector<double> sum;
  for (int turn = 0; turn < coupling.turns() && (turn == 0 || lastSolve_.converged); ++turn) {
    std::vector<double> moved = sum;
    if (turn > 0) entries(moved) += entries(x).head(entries(moved).size());
    const std::vector<double>& from = turn > 0 ? moved : x;
    Residual r = krylov().residualOf(*form_, from.data(), loads_);
    for (int field = 0; field < form_->fields(); ++field) {
      if (coupling.turnOf(field) == turn) continue;
      std::fill_n(r.values.data() + form_->offsetOf(field), layout_->localSize(), 0.0);
      for (std::size_t i = field; i < r.leaks.size(); i += form_->fields()) r.leaks[i] = 0;
    }
    lastSolve_ = solve(r);
    deflation_->settle(from, r.values);
    if (turn > 0) entries(r.values) += entries(sum);
    sum = std::move(r.values);
  }
  return sum;
}

std::vector<double> Corrector::stepAt(const std::vector<double>& x, const Stopping& stopping) {
  const Solve solve = [&](Residual& r) { return krylov().correct(r, stopping); };
  return border_.given ? borderedStep(x, solve) : inTurns(x, solve);
}

std::vector<double> Corrector::roughStepAt(const std::vector<double>& x) {
  const Solve solve = [&](Residual& r) {
    return krylov().approximate(r, options_.maximumIterations);
  };
  return border_.given ? borderedStep(x, solve) : inTurns(x, solve);
}

std::vector<double> Corrector::responseTo(const ProjectedLoads& sources,
                                          const std::vector<double>& ofUnknowns,
                                          const Stopping& stopping) {
  const Solve solve = [&](Residual& r) { return krylov().correct(r, stopping); };
  if (border_.given && border_.columns.empty()) findColumns(point_, solve);
  const std::vector<double> zeros(form_->size());
  Residual r = krylov().residualOf(*form_, zeros.data(), sources, Laws::Linearised);
  lastSolve_ = solve(r);
  deflation_->settle(zeros, r.values, Laws::Linearised, &sources);
  if (border_.given) completeStep(point_, entries(ofUnknowns), r.values);
  return std::move(r.values);
}

void Corrector::stopLeaks(std::vector<double>& x) const {
  const Form& form = *form_;
  const double roundOff = std::numeric_limits<double>::epsilon() * form.magnitude(x);
  for (double previous = HUGE_VAL; krylov().holdsBalances() && previous > roundOff;) {
    Residual r{std::vector<double>(form.size()),
               form.balances().leaks(x.data(), &loads_, Laws::Exact)};
    krylov().approximate(r, forRises.iterations);
    deflation_->settle(x, r.values);
    const double size = form.magnitude(r.values);
    if (!(size < previous / 2)) return;
    entries(x).head(entries(r.values).size()) += entries(r.values);
    previous = size;
  }
}

}  // namespace Stroma::detail
