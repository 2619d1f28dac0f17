#include "detail/Stroma_Defects.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Evaluation.hpp"

#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Quadrature.hpp"

namespace Stroma::detail {
namespace {

/// One side of one element.
class EdgeInspection {
 public:
  EdgeInspection(const Form& form, const Loads& loads, const Gauge& gauge, const Element& element,
                 Side side)
      : coefficients_(form.coefficients()),
        loads_(loads),
        gauge_(gauge),
        element_(element),
        side_(side),
        edge_(form.terms()[element].edges[side]),
        across_(form.layout().interval(element, normalOf(side))),
        along_(form.layout().interval(element, tangentOf(side))),
        position_(form.layout().positionOf(element, side)),
        grid_(gridAcross(normalOf(side), {position_}, gauge.points(element, tangentOf(side)))) {}

  double misfit(const Traces& traces) const {
    const auto valuesOf = [&](const double* trace) {
      return product({trace, 2, edge_.modes}, view(gauge_.table(edge_.modes)));
    };
    const auto data = [&](const Input& input) -> Row { return entries(input.sample(grid_)); };
    const Matrix own = valuesOf(traces.own(element_) + Traces::offsetOf(element_, side_));
    if (edge_.kind == EdgeTerm::Kind::Dirichlet) {
      return gauge_(grid_, own.row(0) - data(loads_.boundary[side_]));
    }
    if (edge_.kind == EdgeTerm::Kind::Flux) {
      const Row alpha = data(coefficients_.robin[side_]);
      const Row residual = outwardSign(side_) * own.row(1) + alpha.cwiseProduct(own.row(0)) -
                           data(loads_.boundary[side_]);
      return gauge_(grid_, residual.array() / (fluxDecay() + alpha.array()));
    }
    const Matrix jumps = own - valuesOf(traces.across(element_, side_));
    return std::max(gauge_(grid_, jumps.row(0)), gauge_(grid_, jumps.row(1)) / fluxDecay());
  }

  /// The effect of f − Lu at depths from the first node down to below the width of a layer.
  double hiddenResidual(const ConstView& u) const {
    const double epsilon = coefficients_.epsilon;
    const double finest = epsilon / std::sqrt(std::max(1.0, edge_.reaction)) / 16;
    std::vector<double> depths;
    Coordinates points;
    std::vector<double> reference;
    for (double depth = resolvedDepth(); depth > finest; depth /= 4) {
      depths.push_back(depth);
      points.emplace_back(position_.anchor, position_.offset - outwardSign(side_) * depth);
      reference.push_back(across_.reference(points.back()));
    }
    if (depths.empty()) return 0;

    const Axis normal = normalOf(side_);
    Grid grid = grid_;
    grid[normal] = points;
    // Clear of the ends, where the data may jump.
    std::vector<double> tangential = chebyshevPoints(2 * along_.modes());
    entries(tangential) *= 0.999;
    grid[other(normal)] = pointsOf(along_, tangential);
    const ModeTables acrossModes(across_, reference, 2);
    const ModeTables alongModes(along_, tangential, 2);
    const ModeTables& x = normal == Axis::X ? acrossModes : alongModes;
    const ModeTables& y = normal == Axis::X ? alongModes : acrossModes;
    const Matrix a = sampled(coefficients_.reaction, grid);
    Matrix effect = sampled(loads_.source, grid) - a.cwiseProduct(transformed(x[0], u, y[0])) +
                    epsilon * epsilon * (transformed(x[2], u, y[0]) + transformed(x[0], u, y[2]));
    for (int i = 0; i < effect.rows(); ++i) {
      for (int j = 0; j < effect.cols(); ++j) {
        effect(i, j) /= a(i, j) + epsilon * epsilon * stiffness(depths[normal == Axis::X ? i : j]);
      }
    }
    return gauge_(grid, effect);
  }

 private:
  double resolvedDepth() const { return across_.width / std::pow(across_.modes(), 2); }

  /// A flux that the mesh does not see moves u by its size over this.
  double fluxDecay() const {
    return std::max({std::sqrt(edge_.reaction) / coefficients_.epsilon, 1 / resolvedDepth(),
                     along_.modes() / along_.halfWidth()});
  }

  /// The size of −Δ on the response to a load within `depth` of the wall.
  double stiffness(double depth) const {
    const double reach =
        edge_.kind == EdgeTerm::Kind::Dirichlet ? 1 / depth : fluxDecay() + edge_.robin;
    return reach / depth + std::pow(along_.modes() / along_.halfWidth(), 2);
  }

  const Coefficients& coefficients_;
  const Loads& loads_;
  const Gauge& gauge_;
  const Element& element_;
  Side side_;
  const EdgeTerm& edge_;
  const Interval& across_;
  const Interval& along_;
  Coordinate position_;
  Grid grid_;
};

/// The effect of the mean of f − Lu on an element. The minimiser gives up the equation there when
/// a layer next to it is missed and a is small, and a higher degree does not change that.
double meanResidual(const Form& form, const Gauge& gauge, const Element& element,
                    const ConstView& u, double sourceMean, std::vector<double>& scratch) {
  const InteriorTerm& term = form.terms()[element].interior;
  Matrix image(element.rows, element.cols);
  term.apply(u, writable(image), scratch.data());
  double stiffness =
      term.reaction.empty() ? form.terms().leastReaction() : largestMagnitude(term.reaction);
  Grid centre;
  for (const Axis axis : allAxes) {
    const Interval& interval = form.layout().interval(element, axis);
    stiffness += std::pow(form.coefficients().epsilon / interval.halfWidth(), 2);
    centre[axis] = {interval.at(0)};
  }
  return gauge(centre, Matrix::Constant(1, 1, (sourceMean - image(0, 0) / 2) / stiffness));
}

/// At a wall, or next to a needle that may be too short.
bool mayHoldLayer(const Layout& layout, const Element& element, Side side) {
  const Axis normal = normalOf(side);
  const std::optional<Index> next = layout.neighbour(element, side);
  return !next ||
         8 * layout.mesh()[normal][(*next)[normal]].width < layout.interval(element, normal).width;
}

}  // namespace

PerAxis<std::vector<double>> edgeDefects(const Form& form, const Loads& loads,
                                         const std::vector<double>& source, const Gauge& gauge,
                                         const std::vector<double>& x) {
  const Layout& layout = form.layout();
  std::vector<double> scratch(form.terms().scratchSize());
  const Traces& traces = form.tracesOf(x.data());
  PerAxis<std::vector<double>> defects;
  for (const Axis axis : allAxes) defects[axis].resize(layout.mesh()[axis].size() + 1);
  collectively(layout.comm(), [&] {
    for (const Element& element : layout.elements()) {
      const double inside = meanResidual(form, gauge, element, element.in(x.data()),
                                         source[element.offset] / 2, scratch);
      for (const Side side : allSides) {
        const EdgeInspection edge(form, loads, gauge, element, side);
        double& defect =
            defects[normalOf(side)][element.index[normalOf(side)] + (isUpper(side) ? 1 : 0)];
        defect =
            std::max({defect, edge.misfit(traces), layout.neighbour(element, side) ? inside : 0});
        if (!mayHoldLayer(layout, element, side)) continue;
        defect = std::max(defect, edge.hiddenResidual(element.in(x.data())));
      }
    }
  });
  for (const Axis axis : allAxes) maxOverRanks(layout.comm(), defects[axis]);
  return defects;
}

}  // namespace Stroma::detail
