// A steady solve in Kirchhoff's potential, and the way back to u.

#include <fmt/format.h>

#include <algorithm>
#include "detail/Stroma_Adaptive.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Extremes.hpp"
#include "detail/Stroma_Interpolant.hpp"
#include "detail/Stroma_Kirchhoff.hpp"
#include "detail/Stroma_Transfer.hpp"

namespace Stroma::detail {
namespace {

/// The tolerance is shared evenly between the solve and the polynomials of u.
constexpr double shareOfEach = 0.5;
/// How far an error of K moves u is known only after a solve, so there may be another. A third
/// rarely finds a wider range of u.
constexpr int mostPasses = 3;

/// A function of the field that has these coefficients.
Sampler mapped(std::vector<double> x, std::function<double(double)> function) {
  return [x = std::move(x), function = std::move(function)](
             int /*field*/, const Element& element, const ModeTables& xi, const ModeTables& eta) {
    const Matrix own = transformed(xi[0], element.in(x.data()), eta[0]);
    std::vector<double> values(own.data(), own.data() + own.size());
    std::transform(values.begin(), values.end(), values.begin(), function);
    return values;
  };
}

}  // namespace

std::optional<Result> solveInPotential(const Problem& problem, const Equations& equations,
                                       const Comm& comm, const Options& options,
                                       const Stopwatch& stopwatch, Errand errand) {
  const double tolerance = options.mesh.tolerance;
  std::optional<Kirchhoff> transform;
  std::optional<Equations> restated;
  collectively(comm, [&] {
    transform = Kirchhoff::of(equations, *equations[0].given, tolerance);
    if (transform) restated.emplace(std::vector{transform->restated(*equations[0].given)}, false);
  });
  if (!transform) return std::nullopt;

  if (!errand.guess.isEmpty()) {
    Field& guess = errand.guess.fields[0];
    const auto layout = std::make_shared<const Layout>(guess.mesh(), comm);
    const Sampler potentials =
        mapped(transfer(guess, *layout), [&](double u) { return transform->potentialOf(u); });
    guess = Field(layout, interpolated(potentials, 1, *layout));
  }
  Options inner = options;
  inner.mesh.tolerance *= shareOfEach;
  std::optional<Result> solved;
  double error = 0;  // that the solve leaves in u
  for (int pass = 0; pass < mostPasses; ++pass) {
    Result next = refineUntilMet(problem, *restated, comm, inner, stopwatch, errand);
    if (solved) next.work += solved->work;
    const auto [low, high] = rangeOf(next.field);
    const double steepest = transform->steepestBetween(low, high);
    if (std::isinf(steepest) || !next.errorEstimate) break;
    const double amplification =
        steepest * std::max(-low, high) /
        std::max({-transform->valueOf(low), transform->valueOf(high), problem.scale});
    error = std::fmax(0, amplification * *next.errorEstimate);
    solved = std::move(next);
    if (!solved->converged || error <= shareOfEach * tolerance) break;
    inner.mesh.tolerance = shareOfEach * tolerance / amplification;
  }
  if (!solved || (!transform->isNeeded && !(solved->converged && error <= shareOfEach * tolerance)))
    return std::nullopt;

  std::optional<Analysis> analysis;
  collectively(comm,
               [&] { analysis.emplace(problem, std::vector{Stage(equations)}, options.mesh); });
  inner.mesh.tolerance = std::max(shareOfEach * tolerance, solved->converged ? 0 : error);
  const Interpolant u(
      [&](const Layout& layout) {
        return mapped(transfer(solved->field, layout),
                      [&](double k) { return transform->valueOf(k); });
      },
      *analysis, solved->field.mesh(), comm, inner.mesh);

  // All that concerns the solve stays, and so do the influxes, which are the potential's own.
  const Result values = u.asResult(equations);
  Result result = std::move(*solved);
  result.field = values.field;
  result.flux = values.flux;
  result.fluxes = values.fluxes;
  result.elementResiduals = values.elementResiduals;
  result.residual = values.residual;
  result.errorEstimate = error + *values.errorEstimate;
  result.fields = {
      {equations[0].name(), result.field, result.errorEstimate, result.fluxes, result.influxes}};
  if (!(*result.errorEstimate <= tolerance) && result.converged) {
    result.converged = false;
    result.warnings.push_back(fmt::format(
        "Mesh/Tolerance = {:g} was not reached: the estimated error is {:.1e}, as u has a kink "
        "wherever its Diffusion has one. The influxes are more accurate. {}",
        tolerance, *result.errorEstimate, u.roughest));
  }
  result.seconds.solve = stopwatch.seconds() - result.seconds.setup;
  return result;
}

}  // namespace Stroma::detail
