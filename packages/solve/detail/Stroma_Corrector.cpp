#include "detail/Stroma_Corrector.hpp"

#include <limits>

#include "detail/Stroma_Balances.hpp"

namespace Stroma::detail {
namespace {

/// The shape of a pool's rise only scales a correction, so a few digits of it will do.
const Stopping forRises{1e-6, 1, 500};

}  // namespace

Corrector::Corrector(const Krylov& krylov, const std::vector<Loads>& loads)
    : krylov_(krylov),
      loads_(krylov.form().project(loads)),
      level_(krylov.form(), loads, [&](Residual& r) { krylov.correct(r, forRises); }) {}

std::vector<double> Corrector::stepAt(const std::vector<double>& x, const Stopping& stopping) {
  Residual r = krylov_.residualOf(krylov_.form(), x.data(), loads_);
  lastSolve_ = krylov_.correct(r, stopping);
  level_.settle(x, r.values);
  return std::move(r.values);
}

void Corrector::stopLeaks(std::vector<double>& x) const {
  const Form& form = krylov_.form();
  const double roundOff = std::numeric_limits<double>::epsilon() * form.magnitude(x);
  for (double previous = HUGE_VAL; krylov_.holdsBalances() && previous > roundOff;) {
    Residual r{std::vector<double>(x.size()),
               form.balances().leaks(x.data(), &loads_, Laws::Exact)};
    krylov_.approximate(r, forRises.iterations);
    level_.settle(x, r.values);
    const double size = form.magnitude(r.values);
    if (!(size < previous / 2)) return;
    entries(x) += entries(r.values);
    previous = size;
  }
}

}  // namespace Stroma::detail
