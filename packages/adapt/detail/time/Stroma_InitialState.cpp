#include "detail/time/Stroma_InitialState.hpp"

#include <fmt/format.h>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Comparison.hpp"
#include "detail/Stroma_LocalRefinement.hpp"
#include "detail/Stroma_MeshSolver.hpp"
#include "detail/Stroma_NonlinearState.hpp"
#include "detail/Stroma_Warnings.hpp"

namespace Stroma::detail {
namespace {

/// At a jump refinement gains nothing, so it ends if the mesh has grown by this factor and the
/// error has not halved.
constexpr double futileGrowth = 4;

/// Of the polynomials x on the richer degrees. The truth is known, so this is their error.
std::vector<Estimate> errorsOf(const Evolution& evolution, const Layout& coarse, const Layout& rich,
                               const std::vector<double>& x) {
  std::vector<Estimate> estimates(evolution.fields());
  for (int field = 0; field < evolution.fields(); ++field) {
    const std::vector<Input> initial = evolution.initialValues(field);
    std::vector<double> largest(2);  // |u| and the error
    collectively(rich.comm(), [&] {
      for (const Element& element : rich.elements()) {
        const ConstView u = element.in(x.data() + field * rich.localSize());
        const ModeTables& xi = atChebyshevPoints(u.rows);
        const ModeTables& eta = atChebyshevPoints(u.cols);
        const std::vector<double> exact = initial[rich.regionOf(element)].sample(
            CellMap(rich.patchwork(), rich.cellOf(element), xi.points, eta.points).sites());
        const Matrix values = transformed(xi[0], u, eta[0]);
        const double error =
            (entries(values.data(), exact.size()) - entries(exact)).abs().maxCoeff();
        largest = {std::max(largest[0], largestMagnitude(exact)), std::max(largest[1], error)};
        Indicator& indicator = estimates[field].indicators.emplace_back();
        for (const Axis axis : allAxes)
          indicator.along[axis] =
              smoothnessOf(u, {}, axis, coarse.elements()[element.number].modes(axis) - 1);
      }
    });
    maxOverRanks(rich.comm(), largest);
    estimates[field].scale = largest[0];
    estimates[field].difference = largest[1];
  }
  return estimates;
}

}  // namespace

std::vector<double> initialState(const Evolution& evolution, const Layout& layout) {
  std::vector<double> x(evolution.fields() * layout.localSize());
  collectively(layout.comm(), [&] {
    for (int field = 0; field < evolution.fields(); ++field) {
      const std::vector<Input> initial = evolution.initialValues(field);
      for (const Element& element : layout.elements())
        interpolate(
            layout, element,
            [&](const Sites& sites) { return initial[layout.regionOf(element)].sample(sites); },
            x.data() + field * layout.localSize());
    }
  });
  return x;
}

Result initialResult(const Evolution& evolution, const Analysis& analysis, Mesh mesh,
                     const Comm& comm, const MeshOptions& options, double dataTime,
                     int mostRefinements) {
  const bool isAutomatic = options.type == MeshType::Automatic;
  std::shared_ptr<const Layout> layout;
  std::vector<double> x;
  std::vector<Estimate> estimates;
  std::string roughest;
  std::pair<double, double> milestone{HUGE_VAL, HUGE_VAL};  // an error, and its unknowns
  for (int round = 0;; ++round) {
    const auto coarse = std::make_shared<const Layout>(mesh, comm);
    layout = isAutomatic ? std::make_shared<const Layout>(*coarse, richerOnLocal) : coarse;
    x = initialState(evolution, *layout);
    estimates = errorsOf(evolution, *coarse, *layout, x);
    const Estimate all = merged(estimates);
    if (all.relative() <= options.tolerance) break;
    const std::vector<Indicator> indicators = all.allIndicators(*layout);
    const auto unknowns = static_cast<double>(mesh.unknowns());
    if (all.relative() < milestone.first / 2) milestone = {all.relative(), unknowns};
    if (!isAutomatic || round == mostRefinements || unknowns > futileGrowth * milestone.second ||
        unknowns > static_cast<double>(options.maximumUnknowns)) {
      roughest = describeRoughest(mesh.cells(), indicators);
      break;
    }
    collectively(
        comm, [&] { mesh = refinedLocally(mesh, all, indicators, analysis, options.tolerance); });
  }

  // The fluxes are those of a step in which the fields stand still.
  std::optional<Equations> equations;
  std::vector<Loads> loads;
  collectively(comm, [&] { loads = equations.emplace(evolution.at(dataTime)).loads(); });
  equations->pinsLevel = true;
  Linearisation state{x.data(), &loads, equations->sizes()};
  state.step = {1, std::make_shared<const std::vector<double>>(x)};
  const Form form(*equations, layout, Functional::Scaled, state);
  Result result{Field(layout, {})};
  adopt(form, form.project(loads), x, result);
  setEstimates(estimates, result);
  result.converged = true;
  if (!roughest.empty())
    result.warnings.push_back(
        fmt::format("the output at Time/Start misses the Initial Value by {:.1e} of its largest, "
                    "as it would at "
                    "a jump. Later outputs have their own estimates. {}",
                    *result.errorEstimate, roughest));
  return result;
}

}  // namespace Stroma::detail
