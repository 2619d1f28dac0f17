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
  FaceInspection(const TermTable& terms, const Loads& loads, const WeightedNorm& norm,
                 const Element& element, const Link& link)
      : terms_(terms),
        loads_(loads),
        norm_(norm),
        element_(element),
        link_(link),
        edge_(terms[link]),
        scales_(terms[element].scales),
        patchwork_(terms.layout().patchwork()),
        cell_(terms.layout().cellOf(element)),
        normal_(normalOf(link.side)) {}

  double misfit(const Traces& traces) const {
    const ModeTables& points = terms_[element_].isCollocated
                                   ? atChebyshevPoints(edge_.modes, clearOfEnds)
                                   : atChebyshevPoints(edge_.modes);
    Matrix own = matrixAt(ConstView(traces.own(link_, terms_.field()), 2, edge_.modes));
    if (!link_.isWall())
      edge_.mismatch(traces.own(link_, terms_.field()), traces.across(link_, terms_.field()),
                     own.data());
    const Matrix values = product(own, points[0]);
    std::optional<CellMap> map;
    if (link_.isWall() || !norm_.isUniform())
      map.emplace(patchwork_, cell_, link_.side, onSide(link_, points.points));
    const Eigen::ArrayXd weights = map ? norm_.weightsAt(map->sites()) : Eigen::ArrayXd();
    if (!link_.isWall())
      return std::max(WeightedNorm::of(weights, values.row(0)),
                      WeightedNorm::of(weights, values.row(1)) / (fluxDecay() + edge_.robin));

    std::vector<double> g = loads_.walls[link_.boundary].sample(map->sites());
    if (edge_.kind == EdgeTerm::Kind::Dirichlet)
      return WeightedNorm::of(weights, values.row(0).array() - entries(g).transpose());
    const Wall& wall = terms_.coefficients().walls[link_.boundary];
    std::vector<double> alpha = wall.robin.sample(map->sites());
    for (std::vector<double>* data : {&g, &alpha})
      terms_.scaleAsFlux(element_, link_, points.points, *data);
    const auto robin = entries(alpha).transpose();
    return WeightedNorm::of(
        weights, (values.row(1).array() + robin * values.row(0).array() - entries(g).transpose()) /
                     (fluxDecay() + robin + (wall.law ? edge_.robin : 0)));
  }

  /// The effect of f − Lu at depths from the first node down to below the width of a layer.
  double hiddenResidual(const double* x, double age) const {
    const int region = terms_.layout().regionOf(element_);
    const Material& material = terms_.coefficients().materials[region];
    // Constant data hide nothing between the nodes, and a fan lies within any layer.
    if ((material.isPlain() && loads_.sources[region].constant()) || terms_[element_].isCollocated)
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

    const ChainRule chain(patchwork_, {patchwork_, cell_, grid});
    const CellMap& map = chain.map();
    Equation equation(material, patchwork_, cell_, chain, xi.points, eta.points);
    Row effect = entries(loads_.sources[region].sample(map.sites()));
    const auto depthAt = [&](int i) {
      return depths[normal_ == Axis::X ? i / eta.points.size() : i % eta.points.size()];
    };
    // What the element misses of the source piles up from step to step. It may go on along the
    // face through the neighbours, and then fades only with the depth.
    Row piled = Row::Zero(effect.size());
    if (terms_.step().past && !loads_.sources[region].constant()) {
      piled = effect - sourceAsSeen(loads_.sources[region], xi, eta);
      for (int i = 0; i < piled.size(); ++i) {
        const double rate = equation.reaction[i] + entries(terms_[element_].capacity).mean() / age;
        const double decay = std::max(std::sqrt(rate / edge_.diffusion), 1 / resolvedDepth());
        piled[i] /= rate + stiffness(depthAt(i), decay);
      }
    }
    effect -= entries(applied(equation.factors, terms_.space().in(x, element_, terms_.field()),
                              {{&xi, &eta}}))
                  .matrix()
                  .transpose();
    if (const Step& step = terms_.step(); step.past) {
      const std::size_t offset = terms_.space().offsetOf(terms_.field());
      const Matrix rate = step.shift * matrixAt(element_.in(x + offset)) -
                          matrixAt(element_.in(step.past->data() + offset));
      // What was stored before is known only at the nodes.
      if (material.storage) return 0;
      const std::vector<double> capacity = material.capacity.sample(map.sites());
      effect.array() -= (entries(capacity) *
                         entries(transformed(xi[0], view(rate), eta[0]).data(), effect.size()))
                            .transpose();
      entries(equation.reaction) += step.shift * entries(capacity);
    }
    if (const ElementLaws* laws = terms_[element_].laws.get()) {
      const State state =
          Collocation(terms_.coefficients(), material, chain, {{&xi, &eta}}, terms_.step())
              .stateOf(terms_.space(), element_, x);
      const Sites sites = withState(map.sites(), state);
      const Kinetics::Rates rates = material.kinetics.regularised(
          sites, state.at(material.kinetics.own), laws->regularisation);
      effect -= (entries(rates.g) + entries(material.spreading.at(sites))).matrix().transpose();
      entries(equation.reaction) = (entries(equation.reaction) + entries(rates.slope))
                                       .abs()
                                       .max(material.isCoupled ? scales_.leastReaction : 0);
    }
    for (int i = 0; i < effect.size(); ++i)
      effect[i] /= equation.reaction[i] + stiffness(depthAt(i), fluxDecay()) +
                   edge_.diffusion * std::pow(rateAlong(), 2);
    return WeightedNorm::of(norm_.weightsAt(map.sites()),
                            effect.cwiseAbs().cwiseMax(piled.cwiseAbs()));
  }

 private:
  /// Its projection on the element's modes, at the points of some tables.
  Row sourceAsSeen(const Input& source, const ModeTables& xi, const ModeTables& eta) const {
    const auto& [x, y] = terms_[element_].rules.values;
    const std::vector<double> f = source.sample(terms_.nodesOf(element_).sites());
    const Matrix modes =
        transformed(x->projection, {f.data(), x->size(), y->size()}, y->projection);
    const Matrix values = transformed(xi[0], view(modes), eta[0]);
    return entries(values.data(), values.size()).transpose();
  }

  double resolvedDepth() const {
    return 2 * scales_.halfWidth[normal_] / std::pow(element_.modes(normal_), 2);
  }
  double rateAlong() const {
    return element_.modes(other(normal_)) / scales_.reach(other(normal_)) *
           scales_.stretch[normal_];
  }

  /// A flux that the mesh does not see moves u by its size over this.
  double fluxDecay() const {
    return std::max({edge_.layerRate, 1 / resolvedDepth(), edge_.modes / edge_.halfLength});
  }

  /// The size of L − a on the response to a load within `depth` of the wall, if that falls
  /// at the rate `decay` beyond it and does not vary along the wall.
  double stiffness(double depth, double decay) const {
    const double reach = edge_.kind == EdgeTerm::Kind::Dirichlet ? 1 / depth : decay + edge_.robin;
    // A flow collects all of the load, which is e times its largest product with the depth.
    const double speed = scales_.transport[normal_] * scales_.halfWidth[normal_];
    return (std::max(0.0, edge_.diffusion * reach - speed) + speed / M_E) / depth +
           scales_.transport[other(normal_)];
  }

  const TermTable& terms_;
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
double meanResidual(const TermTable& terms, const WeightedNorm& norm, const Element& element,
                    const Form::Audit& audit) {
  const ElementScales& scales = terms[element].scales;
  double stiffness = scales.mostReaction;
  for (const Axis axis : allAxes)
    stiffness += scales.diffusion / std::pow(scales.reach(axis), 2) + scales.transport[axis];
  const Sites centre =
      !norm.isUniform()
          ? siteAt(terms.layout().patchwork().pointAt(terms.layout().cellOf(element).centre()))
          : Sites{};
  return WeightedNorm::of(
      norm.weightsAt(centre),
      Matrix::Constant(1, 1, audit.unmet[terms.field()] / scales.area / stiffness));
}

}  // namespace

std::vector<PerSide<double>> defectsOf(const Form& form, int field, const Loads& loads,
                                       const std::vector<Form::Audit>& audits,
                                       const WeightedNorm& norm, const std::vector<double>& x,
                                       double age) {
  const Layout& layout = form.layout();
  // Those of a flow's mass show in its velocity.
  if (form.coefficients(field).isPressure())
    return std::vector<PerSide<double>>(layout.elements().size());
  std::vector<double> widths;
  for (const Element& element : layout.elements()) {
    for (const Link& link : layout.linksOf(element))
      widths.push_back(form.terms(0)[element].scales.halfWidth[normalOf(link.side)]);
  }
  const std::vector<double> widthsAcross = swapAcross(layout, widths);
  const Traces& traces = form.tracesOf(x.data(), Laws::Exact);
  std::vector<PerSide<double>> defects(layout.elements().size());
  collectively(layout.comm(), [&] {
    inThreads(layout.elements(), [&](const Element& element) {
      const double inside = meanResidual(form.terms(field), norm, element, audits[element.number]);
      for (const Link& link : layout.linksOf(element)) {
        if (form.terms(field)[link].isIdle) continue;
        const FaceInspection face(form.terms(field), loads, norm, element, link);
        // At a wall, or next to a needle that may be too short.
        const bool mayHoldLayer = link.boundary != none ||
                                  (besideNeedle * widthsAcross[link.number] < widths[link.number] &&
                                   link.share > largeShare);
        double& defect = defects[element.number][link.side];
        defect = std::max({defect, face.misfit(traces), link.isWall() ? 0 : inside,
                           mayHoldLayer ? face.hiddenResidual(x.data(), age) : 0});
      }
    });
  });
  return defects;
}

}  // namespace Stroma::detail
