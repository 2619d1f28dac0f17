// How large the fields will be, from their tangents.

#include "detail/Stroma_Bounds.hpp"
#include "detail/Stroma_LeastEigenvalue.hpp"
#include "detail/Stroma_Sides.hpp"
#include "detail/Stroma_Tangent.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

namespace Stroma::detail {
namespace {

/// The spots tell the size of data if they see this share of its bound.
constexpr double wellSampled = 0.1;
/// Data that are not narrow, but that all spots miss, act over about this share of the domain.
constexpr double shareOfLocalData = 0.2;

/// Where the data of a region or a boundary are largest, and the length over which they act there.
struct Summit {
  Spot spot;
  double extent;
};

/// Only if the usual spots have missed it by far, as they do a local heater.
std::optional<Summit> summitOf(const Input& data, const Patchwork& domain, int region, int boundary,
                               const std::vector<Spot>& spots) {
  const std::optional<Formula> formula = data.function().formula();
  if (!formula || data.constant()) return std::nullopt;
  double largest = 0;
  for (const Spot& spot : spots) {
    if (spot.boundary == boundary && (boundary != none || spot.region == region))
      largest = std::max(largest, std::abs(sampled(data, spot.point)));
  }
  const auto last = static_cast<NodeId>(formula->expression().nodes().size()) - 1;
  if (largest >=
      wellSampled *
          NodeInspector(formula->expression()).boundsOn(domain.bounds(), last)[last].magnitude())
    return std::nullopt;

  std::optional<Summit> summit;
  const auto search = [&](const Chart& chart, const auto& placeOf) {
    const auto offer = [&](double s, double t, double value, double extent) {
      const std::optional<Place> place =
          std::abs(value) > largest && std::isfinite(value) ? placeOf(s, t) : std::nullopt;
      const int own = place ? domain.patches()[place->patch].region : none;
      if (!place || (boundary == none && own != region)) return;
      largest = std::abs(value);
      summit = {{domain.pointAt(*place), own, boundary}, extent};
    };
    NodeInspector inspector(formula->expression());
    const auto valueAt = [&](double s, double t) {
      const auto [x, y] = chart.place(s, t);
      return inspector.valuesAt(x, y, last)[last];
    };
    for (const Spike& spike : data.spikes(chart)) {
      const auto [x0, y0] = chart.place(spike.lower[Axis::X], spike.lower[Axis::Y]);
      const auto [x1, y1] = chart.place(spike.upper[Axis::X], spike.upper[Axis::Y]);
      const auto [s, t] = spike.summit.values;
      offer(s, t, valueAt(s, t),
            boundary == none ? std::sqrt((x1 - x0) * (y1 - y0)) : std::hypot(x1 - x0, y1 - y0));
    }
    // All else is wide enough for a grid, which has the edges too.
    const int count = static_cast<int>(std::ceil(1 / widestSpike));
    for (int i = 0; i <= count; ++i) {
      for (int j = 0; j <= (boundary == none ? count : 0); ++j) {
        const double s = chart.box.x0 + lengthOf(Axis::X, chart.box) * i / count;
        const double t = chart.box.y0 + lengthOf(Axis::Y, chart.box) * j / count;
        offer(s, t, valueAt(s, t) / 2, shareOfLocalData * domain.diameter());
      }
    }
  };
  if (boundary == none)
    search({domain.bounds()}, [&](double x, double y) { return domain.locate({x, y}); });
  for (int patch = 0; patch < static_cast<int>(domain.patches().size()); ++patch) {
    for (const Side side : allSides) {
      if (boundary == none || domain.patches()[patch].seams[side].boundary != boundary) continue;
      search(chartOf(domain, patch, side), [&](double along, double /*t*/) {
        return std::optional(placeOn(patch, side, domain.frame(), along));
      });
    }
  }
  return summit;
}

/// A force that would drive a creeping flow faster than it could speed the fluid up does only that.
void sizeFlow(const Equations& equations, int vx, const std::vector<double>& known,
              std::vector<double>& sizes) {
  const double density = densityOf(equations);
  const double stress =
      leastEigenvalue * std::pow(equations[vx].epsilon, 2) / equations.domain().diameter();
  for (const int k : {vx, vx + 1}) {
    if (known[k] == 0 && !equations.isInTime() && density > 0)
      sizes[k] = std::min(sizes[k], std::sqrt(stress * sizes[k] / density));
  }
  sizes = equations.sharingSizes(sizes);
  sizes[vx + 2] = (stress + density * sizes[vx]) * sizes[vx];
}

/// The largest mean factor along a cycle, or 1 if that is more.
double loopGain(const Matrix& gains) {
  double largest = 1;
  Matrix paths = gains;
  for (int length = 1; length <= gains.rows(); ++length) {
    largest = std::max(largest, std::pow(paths.diagonal().maxCoeff(), 1.0 / length));
    const Matrix shorter = paths;
    for (int i = 0; i < gains.rows(); ++i) {
      for (int j = 0; j < gains.rows(); ++j)
        paths(i, j) = shorter.row(i).cwiseProduct(gains.col(j).transpose()).maxCoeff();
    }
  }
  return largest;
}

}  // namespace

std::vector<double> likelySizes(const Equations& equations, const std::vector<double>& known) {
  const int count = equations.size();
  const Patchwork& domain = equations.domain();
  const std::vector<Loads> loads = equations.loads();
  const std::vector<Spot> spots = spotsOf(domain);
  std::vector<Summit> summits;
  summits.reserve(spots.size());
  for (const Spot& spot : spots) summits.push_back({spot, domain.diameter()});
  for (int i = 0; i < count; ++i) {
    const auto add = [&](const Input& data, int region, int boundary) {
      if (known[i] > 0) return;
      if (const std::optional<Summit> summit = summitOf(data, domain, region, boundary, spots))
        summits.push_back(*summit);
    };
    for (std::size_t k = 0; k < loads[i].sources.size(); ++k)
      add(loads[i].sources[k], static_cast<int>(k), none);
    for (std::size_t k = 0; k < loads[i].walls.size(); ++k)
      add(loads[i].walls[k].value, none, static_cast<int>(k));
  }
  std::vector<double> driven(count);
  Matrix gains = Matrix::Zero(count, count);
  for (const auto& [spot, diameter] : summits) {
    const Tangent tangent(equations, spot, equations.typical());
    Matrix crossDiffusion = (tangent.conduction[0] + tangent.conduction[2]).cwiseAbs() / 2;
    crossDiffusion = crossDiffusion.cwiseMax(tangent.conduction[1].cwiseAbs() / 2);
    crossDiffusion.diagonal().setZero();
    const Matrix rates =
        tangent.reaction.cwiseAbs() +
        (tangent.velocity[Axis::X].cwiseAbs() + tangent.velocity[Axis::Y].cwiseAbs()) / diameter +
        (spot.boundary == none ? leastEigenvalue : 0) * crossDiffusion / (diameter * diameter);
    const bool isInside = spot.boundary == none;
    Eigen::VectorXd losses(count);
    Eigen::VectorXd drives(count);
    for (int i = 0; i < count; ++i) {
      const Wall* wall = equations[i].wallAt(spot.boundary, spot.region);
      losses[i] = isInside ? leastEigenvalue * tangent.diffusion[i] / (diameter * diameter)
                  : wall != nullptr && wall->isDirichlet() ? 0
                                                           : 1 / diameter;
      drives[i] = (!isInside && wall == nullptr) || equations[i].isPressure()
                      ? 0
                      : sampled(isInside ? loads[i].sources[spot.region]
                                         : loads[i].walls[spot.boundary].value,
                                spot.point) +
                            tangent.supply[i];
    }
    const Eigen::VectorXd holds = rates.diagonal() + losses;
    Eigen::VectorXd levels = drives.cwiseQuotient(holds);
    Matrix shares = holds.cwiseInverse().asDiagonal() * rates;
    // However fast a wall turns one field into another, it gets only what diffusion brings.
    if (!isInside && losses.minCoeff() > 0 && tangent.reaction.diagonal().minCoeff() >= 0 &&
        rates == tangent.reaction.cwiseAbs()) {
      const Eigen::PartialPivLU<Eigen::MatrixXd> wall(tangent.reaction +
                                                      Matrix(losses.asDiagonal()));
      const Eigen::VectorXd met = wall.solve(drives);
      const Matrix passed = wall.solve(Eigen::MatrixXd(losses.asDiagonal()));
      if (met.allFinite() && passed.allFinite()) {
        levels = met;
        shares = passed;
      }
    }
    for (int i = 0; i < count; ++i) {
      if (std::isfinite(levels[i])) driven[i] = std::max(driven[i], std::abs(levels[i]));
      if (holds[i] > 0) gains.row(i) = gains.row(i).cwiseMax(shares.row(i).cwiseAbs());
    }
  }
  gains.diagonal().setZero();
  gains /= loopGain(gains);
  std::vector<double> sizes = known;
  for (int pass = 0; pass <= count; ++pass) {
    for (int i = 0; i < count; ++i) {
      if (known[i] == 0)
        sizes[i] =
            std::max(driven[i], (gains.row(i).transpose().array() * entries(sizes)).maxCoeff());
    }
  }
  if (const std::optional<int> vx = equations.flow()) sizeFlow(equations, *vx, known, sizes);
  return sizes;
}

}  // namespace Stroma::detail
