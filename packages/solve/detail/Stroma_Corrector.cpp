#include "detail/Stroma_Corrector.hpp"

namespace Stroma::detail {
namespace {

/// The shape of a pool's rise only scales a correction, so a few digits of it will do.
const Stopping forRises{1e-6, 1, 500};

}  // namespace

Corrector::Corrector(const Krylov& krylov, const std::vector<Loads>& loads)
    : krylov_(krylov),
      loads_(krylov.form().project(loads)),
      level_(krylov.form(), loads, [&](std::vector<double>& r) { krylov.correct(r, forRises); }) {}

std::vector<double> Corrector::stepAt(const std::vector<double>& x, const Stopping& stopping) {
  const Form& form = krylov_.form();
  std::vector<double> step(x.size());
  form.residual(x.data(), loads_, step.data());
  lastSolve_ = krylov_.correct(step, stopping);
  if (!form.hasPools()) return step;
  entries(step) += entries(x);
  level_.settle(step, &x);
  entries(step) -= entries(x);
  return step;
}

}  // namespace Stroma::detail
