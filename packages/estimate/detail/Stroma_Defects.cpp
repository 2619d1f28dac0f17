#include "detail/Stroma_Defects.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Equation.hpp"
#include "detail/Stroma_Partitions.hpp"

namespace Stroma::detail {
namespace {

/// The residual is sampled at depths that fall by this ratio, to this far below the width of a
/// layer.
constexpr double depthRatio = 4;
constexpr double belowLayer = 16;
/// Samples keep within this share of a side, as data may jump at its ends.
constexpr double clearOfEnds = 0.999;
/// An element lies beside a needle if it is this much thicker, along this share of its side.
constexpr double besideNeedle = 8;
constexpr double largeShare = 0.3;

/// One face of one element.
class FaceInspection {
 public:
  FaceInspection(const Form& form, const Loads& loads, const WeightedNorm& norm,
                 const Element& element, const Link& link)
      : form_(form),
        loads_(loads),
        norm_(norm),
        element_(element),
        link_(link),
        edge_(form.terms()[link]),
        scales_(form.terms()[element].scales),
        patchwork_(form.layout().patchwork()),
        cell_(form.layout().cellOf(element)),
        normal_(normalOf(link.side)) {}

  double misfit(const Traces& traces) const {
    const ModeTables& points = form_.terms()[element_].isCollocated
                                   ? atChebyshevPoints(edge_.modes, clearOfEnds)
                                   : atChebyshevPoints(edge_.modes);
    Matrix own = matrixAt(ConstView(traces.own(link_), 2, edge_.modes));
    if (!link_.isWall()) edge_.mismatch(traces.own(link_), traces.across(link_), own.data());
    const Matrix values = product(own, points[0]);
    std::optional<CellMap> map;
    if (link_.isWall() || !norm_.isUniform())
      map.emplace(patchwork_, cell_, link_.side, onSide(link_, points.points));
    const Eigen::ArrayXd weights = map ? norm_.weightsAt(map->sites()) : Eigen::ArrayXd();
    if (!link_.isWall())
      return std::max(WeightedNorm::of(weights, values.row(0)),
                      WeightedNorm::of(weights, values.row(1)) / fluxDecay());

    std::vector<double> g = loads_.walls[link_.boundary].sample(
        map->sites(), [&](std::size_t i) { return map->normal(i, link_.side); });
    if (edge_.kind == EdgeTerm::Kind::Dirichlet)
      return WeightedNorm::of(weights, values.row(0).array() - entries(g).transpose());
    std::vector<double> alpha =
        form_.coefficients().walls[link_.boundary].robin.sample(map->sites());
    for (std::vector<double>* data : {&g, &alpha})
      form_.terms().scaleAsFlux(element_, link_.side, points.points, *data);
    const auto robin = entries(alpha).transpose();
    return WeightedNorm::of(
        weights, (values.row(1).array() + robin * values.row(0).array() - entries(g).transpose()) /
                     (fluxDecay() + robin));
  }

  /// The effect of f − Lu at depths from the first node down to below the width of a layer.
  double hiddenResidual(const ConstView& u) const {
    const int region = form_.layout().regionOf(element_);
    const Material& material = form_.coefficients().materials[region];
    // Constant data hide nothing between the nodes, and a fan lies within any layer.
    if ((material.isPlain() && loads_.sources[region].constant()) ||
        form_.terms()[element_].isCollocated)
      return 0;
    const double finest = std::min(std::sqrt(scales_.diffusion), 1 / edge_.layerRate) / belowLayer;
    const Coordinate position = cell_.positionOf(link_.side);
    const double unit = cell_[normal_].halfWidth() / scales_.halfWidth[normal_];
    std::vector<double> depths;
    Grid grid;
    for (double depth = resolvedDepth(); depth > finest; depth /= depthRatio) {
      depths.push_back(depth);
      grid[normal_].emplace_back(position.anchor,
                                 position.offset - outwardSign(link_.side) * unit * depth);
    }
    if (depths.empty()) return 0;

    const ModeTables& along = atChebyshevPoints(element_.modes(other(normal_)), clearOfEnds);
    grid[other(normal_)] = pointsOf(cell_[other(normal_)], along.points);
    const ModeTables across(element_.modes(normal_), referenceOf(cell_[normal_], grid[normal_]));
    const ModeTables& xi = normal_ == Axis::X ? across : along;
    const ModeTables& eta = normal_ == Axis::X ? along : across;

    const CellMap map(patchwork_, cell_, grid);
    Equation equation(material, patchwork_, cell_, map, xi.points, eta.points);
    Row effect = entries(loads_.sources[region].sample(map.sites()));
    for (int k = 0; k < 6; ++k) {
      if (equation.factors.row(k).isZero(0)) continue;
      const Matrix derivative =
          transformed(xi[derivativeOrders[k][0]], u, eta[derivativeOrders[k][1]]);
      effect -= equation.factors.row(k).cwiseProduct(
          entries(derivative.data(), derivative.size()).matrix().transpose());
    }
    if (material.kinetics) {
      const Matrix values = transformed(xi[0], u, eta[0]);
      const Kinetics::Rates rates =
          material.kinetics.eased(map.sites(), {values.data(), values.data() + values.size()},
                                  form_.terms()[element_].nonlinear->easing);
      effect -= entries(rates.g).matrix().transpose();
      entries(equation.reaction) = (entries(equation.reaction) + entries(rates.slope)).abs();
    }
    for (int i = 0; i < effect.size(); ++i)
      effect[i] /=
          equation.reaction[i] +
          stiffness(depths[normal_ == Axis::X ? i / eta.points.size() : i % eta.points.size()]);
    return WeightedNorm::of(norm_.weightsAt(map.sites()), effect);
  }

 private:
  double resolvedDepth() const {
    return 2 * scales_.halfWidth[normal_] / std::pow(element_.modes(normal_), 2);
  }
  double rateAlong() const {
    return element_.modes(other(normal_)) / scales_.halfWidth[other(normal_)];
  }

  /// A flux that the mesh does not see moves u by its size over this.
  double fluxDecay() const {
    return std::max({edge_.layerRate, 1 / resolvedDepth(), edge_.modes / edge_.halfLength});
  }

  /// The size of L − a on the response to a load within `depth` of the wall.
  double stiffness(double depth) const {
    const double reach =
        edge_.kind == EdgeTerm::Kind::Dirichlet ? 1 / depth : fluxDecay() + edge_.robin;
    return edge_.diffusion * (reach / depth + std::pow(rateAlong(), 2)) +
           scales_.transport[normal_] * scales_.halfWidth[normal_] / depth +
           scales_.transport[other(normal_)];
  }

  const Form& form_;
  const Loads& loads_;
  const WeightedNorm& norm_;
  const Element& element_;
  const Link& link_;
  const EdgeTerm& edge_;
  const ElementScales& scales_;
  const Patchwork& patchwork_;
  Cell cell_;
  Axis normal_;
};

/// The effect of the mean of f − Lu on an element. The minimiser gives up the equation there when
/// a layer next to it is missed and a is small, and a higher degree does not change that.
double meanResidual(const Form& form, const WeightedNorm& norm, const Element& element,
                    const Form::Audit& audit) {
  const ElementScales& scales = form.terms()[element].scales;
  double stiffness = scales.mostReaction;
  for (const Axis axis : allAxes)
    stiffness += scales.diffusion / std::pow(scales.halfWidth[axis], 2) + scales.transport[axis];
  const Sites centre =
      !norm.isUniform()
          ? siteAt(form.layout().patchwork().pointAt(form.layout().cellOf(element).centre()))
          : Sites{};
  return WeightedNorm::of(norm.weightsAt(centre),
                          Matrix::Constant(1, 1, audit.unmet / scales.area / stiffness));
}

}  // namespace

std::vector<PerSide<double>> defectsOf(const Form& form, const Loads& loads,
                                       const std::vector<Form::Audit>& audits,
                                       const WeightedNorm& norm, const std::vector<double>& x) {
  const Layout& layout = form.layout();
  std::vector<double> widths;
  for (const Element& element : layout.elements()) {
    for (const Link& link : layout.linksOf(element))
      widths.push_back(form.terms()[element].scales.halfWidth[normalOf(link.side)]);
  }
  const std::vector<double> widthsAcross = swapAcross(layout, widths);
  const Traces& traces = form.tracesOf(x.data());
  std::vector<PerSide<double>> defects(layout.elements().size());
  collectively(layout.comm(), [&] {
    for (const Element& element : layout.elements()) {
      const double inside = meanResidual(form, norm, element, audits[element.number]);
      for (const Link& link : layout.linksOf(element)) {
        const FaceInspection face(form, loads, norm, element, link);
        // At a wall, or next to a needle that may be too short.
        const bool mayHoldLayer =
            link.isWall() || (besideNeedle * widthsAcross[link.number] < widths[link.number] &&
                              link.share > largeShare);
        double& defect = defects[element.number][link.side];
        defect = std::max({defect, face.misfit(traces), link.isWall() ? 0 : inside,
                           mayHoldLayer ? face.hiddenResidual(element.in(x.data())) : 0});
      }
    }
  });
  return defects;
}

}  // namespace Stroma::detail
