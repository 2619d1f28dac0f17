// The part of TermTable that makes the terms of the faces.

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Equation.hpp"
#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_TermTable.hpp"
#include "detail/Stroma_Weights.hpp"

namespace Stroma::detail {
namespace {

double meanOf(const std::vector<double>& values, const Quadrature& rule) {
  return (entries(values) * entries(rule.weights)).sum() / 2;
}

/// The Gram matrix of the least N1(p) + N0(q) with p + αq = v, which is (N1⁻¹ + αN0⁻¹α)⁻¹.
/// At each frequency it passes from the Neumann norm to the Dirichlet one as α grows.
Matrix robinGram(const Matrix& n0, const Matrix& n1, const Matrix& alpha) {
  const Matrix identity = Matrix::Identity(alpha.rows(), alpha.cols());
  const Matrix inverse = n1.llt().solve(identity) + product(alpha, n0.llt().solve(alpha));
  const Matrix gram = inverse.llt().solve(identity);
  return (gram + gram.transpose()) / 2;
}

}  // namespace

Approach TermTable::approachTo(const Element& element, const Link& link) {
  const InteriorTerm& term = (*this)[element];
  const double outerEnd =
      normalOf(link.side) == Axis::X ? outwardSign(link.side) : link.start + 2 * link.share;
  const double shrinking =
      term.isCollocated ? shrinkingAt(layout_.patchwork(), layout_.cellOf(element), {outerEnd})[0]
                        : 1;
  const ElementScales scales = term.scales.shrunk(shrinking);
  const double halfLength = link.share * scales.halfWidth[tangentOf(link.side)];
  Approach approach{halfLength,    halfLength,       term.scales.halfWidth[normalOf(link.side)],
                    scales.size(), scales.diffusion, scales.reaction,
                    scales.rate()};
  approach.shrinking = shrinking;
  EdgeTerm& edge = edges_[link.number];
  const Wall* wall = wallAt(element, link);
  edge.isIdle = !materialOf(element).moves();
  edge.conducts = !edge.isIdle && (wall == nullptr || wall->isInflux());
  if (edge.isIdle) return approach;
  if (!term.reaction.empty()) {
    approach.reaction =
        meanOf(coefficients_.materials[0].reaction.sample(nodesOf(element, link.side).sites()),
               *term.rules[tangentOf(link.side)]);
  }
  if (!term.isSeparable()) addTraceMap(element, link, approach);
  return approach;
}

/// Of a mapped element. Its factors still lack the ν that fluxes are measured in.
void TermTable::addTraceMap(const Element& element, const Link& link, Approach& approach) {
  const Patchwork& patchwork = layout_.patchwork();
  const Material& material = materialOf(element);
  const Quadrature& rule = gaussRule(link.modes, link.modes);
  const std::shared_ptr<const FaceGeometry> face = space_.geometry().of(element, link);
  const bool varies = material.diffusionVaries();
  const Sites& inside = varies || material.flows() ? face->inside() : face->map.sites();
  const ElementScales& scales = (*this)[element].scales;
  const bool needsState =
      (material.diffusionLaw || material.whole || (equations_.flow() && material.kinetics)) &&
      state_.u != nullptr;
  const State state = needsState ? stateOn(element, link, *face) : State();
  std::vector<double> diffusion = material.diffusionLaw && needsState
                                      ? usableDiffusion(material, withState(inside, state))
                                      : material.diffusion.sample(inside);
  if (material.whole) {
    const std::vector<SymmetricTensor> tensors =
        tensorsAt(material, needsState ? withState(inside, state) : inside);
    std::vector<double> means;
    for (int i = 0; i < link.modes; ++i) {
      diffusion[i] = tensors[i].along(face->map.normal(i, link.side));
      means.push_back(tensors[i].mean());
    }
    approach.stretch = meanOf(diffusion, rule) / meanOf(means, rule);
  }
  const double insideAcross = scales.diffusion / std::pow(scales.stretch[normalOf(link.side)], 2);
  // It may be infinite on an axis.
  if (link.isWall() && patchwork.isAxial(link.boundary))
    entries(diffusion) = entries(diffusion).min(insideAcross);
  EdgeTerm& edge = edges_[link.number];
  approach.diffusion = varies ? meanOf(diffusion, rule) : diffusion[0];
  MappedFace& own = *(mappedFaces_[link.number] = std::make_unique<MappedFace>());
  if (varies) edge.nodalDiffusion = &(own.diffusion = entries(diffusion).transpose());
  if (!edge.conducts) {
    // A condition on u or its slope holds even where ν vanishes.
    if (varies) approach.diffusion = std::max(approach.diffusion, insideAcross);
    entries(diffusion) = approach.diffusion;
  }
  if (material.whole) approach.size /= scales.stretch[normalOf(link.side)];

  TraceMap& traceMap = own.traceMap = {&rule, nullptr, face->normalSlopes};
  traceMap.factors *=
      face->shares.transpose().cwiseProduct(entries(diffusion).matrix()).asDiagonal();
  // The side's trace is per unit of the mean half-width.
  traceMap.factors.row(0) *= approach.halfWidthAcross;
  edge.traceMap = &traceMap;
  edge.area = face->areas.sum();
  if (patchwork.patches()[layout_.cellOf(element).patch].seams[link.side].arc != none ||
      !link.isWall() || (*this)[element].isCollocated || patchwork.symmetryAxis()) {
    const Wall* wall = wallAt(element, link);
    const bool mayGrow = face->ofApex.size() > 0 && (wall == nullptr || wall->isDirichlet());
    edge.measure = &(own.measure = mayGrow ? face->measure + face->ofApex : face->measure);
  }

  approach.halfLength = face->halfLength;
  approach.normLength = face->normLength;
  approach.halfWidthAcross = face->halfWidthAcross;
  // A face on the axis has no girth of its own.
  if (patchwork.symmetryAxis())
    approach.girth =
        std::max(face->girth, 2 * M_PI * std::min(approach.halfWidthAcross, approach.size));
  approach.normal = face->map.normal(link.modes / 2, link.side);
  if (material.flows()) {
    std::vector<double> outflow = material.velocity[Axis::X].sample(inside);
    const std::vector<double> y = material.velocity[Axis::Y].sample(inside);
    for (int i = 0; i < link.modes; ++i)
      outflow[i] = dot(face->map.normal(i, link.side), {outflow[i], y[i]});
    edge.outflow = &(own.outflow = entries(outflow).transpose() * face->areas.array());
    entries(outflow) = entries(outflow).abs() * face->shares.transpose().array();
    approach.outflow = meanOf(outflow, rule);
  }
  if (equations_.flow() && needsState) {
    const auto carried = [&](Axis axis) {
      return material.kinetics.law.partial(slopeOf(coefficients_.name(), axis),
                                           withState(inside, state));
    };
    std::vector<double> outflow = carried(Axis::X);
    const std::vector<double> y = carried(Axis::Y);
    for (int i = 0; i < link.modes; ++i)
      outflow[i] =
          face->shares[i] * std::abs(dot(face->map.normal(i, link.side), {outflow[i], y[i]}));
    approach.outflow += meanOf(outflow, rule);
  } else if (const Dependence* dependence = (*this)[element].dependence.get())
    approach.outflow += std::abs(dot(approach.normal, {dependence->velocity[Axis::X][field_],
                                                       dependence->velocity[Axis::Y][field_]}));
}

void TermTable::weighFace(const Element& element, const Link& link, const Approach& own,
                          const Approach& beyond) {
  using Kind = EdgeTerm::Kind;
  EdgeTerm& edge = edges_[link.number];
  edge.modes = link.modes;
  edge.hasData = link.isWall();
  const Wall* wall = link.boundary == none ? nullptr : &coefficients_.walls[link.boundary];
  const bool isWalled = wall != nullptr && !wall->isContact() && !(link.isWall() && edge.isIdle);
  edge.kind = isWalled      ? wall->isDirichlet() ? Kind::Dirichlet : Kind::Flux
              : edge.isIdle ? Kind::None
                            : Kind::Inner;
  if (edge.isIdle) return;
  const Approach& across = isWalled ? own : beyond;
  edge.halfLength = (own.halfLength + across.halfLength) / 2;

  edge.diffusion = std::max(own.diffusion, across.diffusion);
  edge.trust = edge.kind == Kind::Inner ? across.diffusion / (own.diffusion + across.diffusion)
               : edge.kind == Kind::Dirichlet ? 1
                                              : 0;
  if (edge.traceMap == nullptr) edge.area = 2 * edge.halfLength;
  if (isWalled && edge.conducts) edge.dataScale = wall->diffusion / edge.diffusion;

  const int sideModes = element.modes(tangentOf(link.side));
  const double ratio = own.diffusion / edge.diffusion;
  if (edge.traceMap != nullptr || !link.isWhole() || link.runsBackwards() ||
      sideModes != link.modes || ratio != 1) {
    const Quadrature& rule = gaussRule(link.modes, link.modes);
    const TwoWayMatrix& tables =
        restrictions_({sideModes, link.modes, link.start, link.share, link.runsBackwards()}, [&] {
          const Matrix values = legendreTable(sideModes, onSide(link, rule.nodes));
          Matrix both(sideModes, 2 * link.modes);
          both << values, innerProducts(firstDerivative(sideModes), values);
          return TwoWayMatrix{both, both.transpose()};
        });
    if (edge.traceMap == nullptr) {
      edge.traceMap = &uniformTraceMaps_({&tables, ratio}, [&] {
        return TraceMap{&rule, &tables, Eigen::Vector2d(ratio, 0).replicate(1, link.modes)};
      });
    } else {
      TraceMap& traceMap = mappedFaces_[link.number]->traceMap;
      traceMap.tables = &tables;
      traceMap.factors /= edge.diffusion;
    }
  }

  const FaceScales scales(link, own, across, isWeighted_, equations_);
  edge.layerRate = scales.layerRate;
  edge.k = scales.ofFlux.k;
  edge.valueWeight = scales.ofValue.valueWeight();
  edge.fluxWeight = scales.ofFlux.fluxWeight();

  const bool isPublished = functional_ == Functional::Published;

  const SobolevNorm value =
      isPublished ? publishedValueNorm(link.isWall(), scales.halfLength) : scales.valueNorm();
  if (edge.kind != Kind::Flux) edge.valueGram = gramOf(value, link.modes);
  if (edge.kind != Kind::Dirichlet)
    edge.fluxGram = gramOf(isPublished ? publishedFluxNorm : scales.fluxNorm(), link.modes);
  if (wall != nullptr && wall->resistance) addResistance(element, link, *wall->resistance, scales);
  if (edge.kind == Kind::Flux && link.isWall())
    robins_[link.number] = std::make_unique<Robin>(Robin{gramOf(value, link.modes), edge.fluxGram});
}

// The mean of the two fluxes errs as that of the poorer conductor does.
void TermTable::addResistance(const Element& element, const Link& link, const Input& given,
                              const FaceScales& scales) {
  EdgeTerm& edge = edges_[link.number];
  const std::shared_ptr<const FaceGeometry> face = space_.geometry().of(element, link);
  std::vector<double> values = given.sample(face->map.sites());
  const Row resistances = edge.diffusion * entries(values).transpose() / face->shares.array();
  entries(values) = entries(values).inverse();
  edge.admittance = meanOf(values, gaussRule(link.modes, link.modes));
  resistances_[link.number] = std::make_unique<Resistance>(
      resistances, *edge.valueGram, *gramOf(scales.poorerFluxNorm(), link.modes));
  edge.resistance = resistances_[link.number].get();
  edge.valueGram = &edge.resistance->gram;
}

void TermTable::renewWalls() {
  collectively(layout_.comm(), [&] { addRobins(true); });
  summarise();
}

void TermTable::addRobins(bool onlyRenewed) {
  const auto isDue = [&](int boundary) { return !onlyRenewed || equations_.renews(boundary); };
  for (int boundary = 0; boundary < static_cast<int>(mostRobin_.size()); ++boundary) {
    if (!isDue(boundary)) continue;
    leastRobin_[boundary] = HUGE_VAL;
    mostRobin_[boundary] = 0;
  }
  for (const Element& element : layout_.elements()) {
    for (const Link& link : layout_.linksOf(element)) {
      if (robins_[link.number] && isDue(link.boundary)) addRobin(element, link);
    }
  }
}

void TermTable::addRobin(const Element& element, const Link& link) {
  EdgeTerm& edge = edges_[link.number];
  Robin& robin = *robins_[link.number];
  edge.fluxGram = robin.fluxGram;
  edge.robinProduct = edge.robinBlame = nullptr;
  edge.robin = 0;
  if (coefficients_.walls[link.boundary].robin.constant() == 0.0) return;
  const Quadrature& rule = *(*this)[element].rules[tangentOf(link.side)];
  std::vector<double> alpha =
      coefficients_.walls[link.boundary].robin.sample(nodesOf(element, link.side).sites());
  edge.robin = edge.dataScale * meanOf(alpha, rule);
  leastRobin_[link.boundary] = std::min(leastRobin_[link.boundary], entries(alpha).minCoeff());
  mostRobin_[link.boundary] = std::max(mostRobin_[link.boundary], entries(alpha).maxCoeff());
  scaleAsFlux(element, link, rule.nodes, alpha);
  robin.product = product(rule.evaluation * entries(alpha).matrix().asDiagonal(), rule.projection);
  robin.gram = robinGram(*robin.valueGram, *robin.fluxGram, robin.product);
  robin.blame = robin.fluxGram->llt().solve(robin.gram);
  edge.robinProduct = &robin.product;
  edge.robinBlame = &robin.blame;
  if (functional_ == Functional::Scaled) edge.fluxGram = &robin.gram;
}

const Matrix* TermTable::gramOf(const SobolevNorm& norm, int modes) {
  return &grams_({modes, norm.l2, norm.half, norm.slope, norm.slopeHalf},
                 [&] { return Matrix(sobolevGrams(modes)(norm, modes) / (unit_ * unit_)); });
}

}  // namespace Stroma::detail
