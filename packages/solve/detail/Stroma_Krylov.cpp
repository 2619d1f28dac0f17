#include "detail/Stroma_Krylov.hpp"

#include <cmath>
#include <utility>

#include "Stroma_Preconditioner.hpp"
#include "detail/Stroma_Belos.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Vectors.hpp"

namespace Stroma::detail {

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

IterationReport Krylov::correct(std::vector<double>& r, Stopping stopping) const {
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

IterationReport Krylov::approximate(std::vector<double>& r, int iterations) const {
  constexpr double roughly = 1e-5;
  if (!findName(preconditionerName(), {"Skeleton", "Direct"}))
    return correct(r, {roughly, 0, iterations});
  stopIfAsked(form().layout().comm());
  const auto z = vectorOf(operator_->getDomainMap(), r);
  preconditioner_->apply(*z, *z);
  r = valuesOf(*z);
  return {1, true};
}

double Krylov::measure(const std::vector<double>& r) const {
  const auto z = vectorOf(operator_->getDomainMap(), r);
  yardstick_->apply(*z, *z);
  return form().magnitude(valuesOf(*z));
}

}  // namespace Stroma::detail
