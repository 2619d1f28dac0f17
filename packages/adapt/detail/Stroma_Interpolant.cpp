#include "detail/Stroma_Interpolant.hpp"

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Comparison.hpp"
#include "detail/Stroma_LocalRefinement.hpp"
#include "detail/Stroma_MeshSolver.hpp"
#include "detail/Stroma_Warnings.hpp"

namespace Stroma::detail {
namespace {

/// At a jump refinement gains nothing, so it ends if the mesh has grown by this factor and the
/// error has not halved.
constexpr double futileGrowth = 8;
/// Ten digits at a kink take about half as many rounds.
constexpr int mostRefinements = 40;

/// Of the polynomials x on the richer degrees. The truth is known, so this is their error.
Estimate errorOf(const Sampler& sampler, int field, const Layout& coarse, const Layout& rich,
                 const std::vector<double>& x) {
  Estimate estimate;
  std::vector<double> largest(2);  // |u| and the error
  collectively(rich.comm(), [&] {
    for (const Element& element : rich.elements()) {
      const ConstView u = element.in(x.data() + field * rich.localSize());
      const ModeTables& xi = atChebyshevPoints(u.rows);
      const ModeTables& eta = atChebyshevPoints(u.cols);
      const std::vector<double> exact = sampler(field, element, xi, eta);
      const Matrix values = transformed(xi[0], u, eta[0]);
      const double error =
          (entries(values.data(), values.size()) - entries(exact)).abs().maxCoeff();
      largest = {std::max(largest[0], largestMagnitude(exact)), std::max(largest[1], error)};
      Indicator& indicator = estimate.indicators.emplace_back();
      for (const Axis axis : allAxes)
        indicator.along[axis] =
            smoothnessOf(u, {}, axis, coarse.elements()[element.number].modes(axis) - 1);
      // What lies between the nodes leaves no modes.
      if (error > indicator.tail()) {
        for (Smoothness& along : indicator.along.values)
          along = indicator.tail() > 0 ? along.times(error / indicator.tail())
                                       : Smoothness{error, error};
      }
    }
  });
  maxOverRanks(rich.comm(), largest);
  estimate.scale = largest[0];
  estimate.difference = largest[1];
  return estimate;
}

}  // namespace

std::vector<double> interpolated(const Sampler& sampler, int fields, const Layout& layout) {
  std::vector<double> x(fields * layout.localSize());
  collectively(layout.comm(), [&] {
    for (int field = 0; field < fields; ++field) {
      for (const Element& element : layout.elements()) {
        const std::vector<double> values =
            sampler(field, element, atGaussNodes(element.rows), atGaussNodes(element.cols));
        matrixAt(element.in(x.data() + field * layout.localSize())) =
            transformed(gaussRule(element.rows, element.rows).projection,
                        {values.data(), element.rows, element.cols},
                        gaussRule(element.cols, element.cols).projection);
      }
    }
  });
  return x;
}

Interpolant::Interpolant(const std::function<Sampler(const Layout&)>& samplerOn,
                         const Analysis& analysis, Mesh first, const Comm& comm,
                         const MeshOptions& options)
    : mesh(std::move(first)) {
  const bool isAutomatic = options.type == MeshType::Automatic;
  const int fields = analysis.equations.size();
  const long long limit = mostUnknowns(mesh, fields, options);
  std::pair<double, double> milestone{HUGE_VAL, HUGE_VAL};  // an error, and its unknowns
  for (int round = 0;; ++round) {
    const auto coarse = std::make_shared<const Layout>(mesh, comm);
    layout = isAutomatic ? std::make_shared<const Layout>(*coarse, richerOnLocal) : coarse;
    const Sampler sampler = samplerOn(*layout);
    x = interpolated(sampler, fields, *layout);
    errors.clear();
    for (int field = 0; field < fields; ++field)
      errors.push_back(errorOf(sampler, field, *coarse, *layout, x));
    const Estimate all = merged(errors);
    if (all.relative() <= options.tolerance) return;

    const std::vector<Indicator> indicators = all.allIndicators(*layout);
    const auto unknowns = static_cast<double>(mesh.unknowns());
    if (all.relative() < milestone.first / 2) milestone = {all.relative(), unknowns};
    std::optional<Mesh> finer;
    if (isAutomatic && round < mostRefinements && unknowns <= futileGrowth * milestone.second)
      collectively(comm, [&] {
        finer = refinedLocally(mesh, all, indicators, analysis, options.tolerance);
      });
    if (!finer || fields * finer->cells().withDegrees(richerOnLocal).unknowns() > limit) {
      roughest = describeRoughest(mesh.cells(), indicators);
      return;
    }
    mesh = std::move(*finer);
  }
}

Result Interpolant::asResult(Equations equations, const Step& step) const {
  Result result = resultOf(std::move(equations), layout, x, step);
  setEstimates(errors, result);
  return result;
}

Result resultOf(Equations equations, const std::shared_ptr<const Layout>& layout,
                const std::vector<double>& x, const Step& step) {
  std::vector<Loads> loads;
  collectively(layout->comm(), [&] { loads = equations.loads(); });
  equations.pinsLevel = true;
  Linearisation state{x.data(), &loads, equations.sizes()};
  state.step = step;
  const Form form(equations, layout, Functional::Scaled, state);
  Result result{Field(layout, {})};
  adopt(form, form.project(loads), x, result);
  return result;
}

}  // namespace Stroma::detail
