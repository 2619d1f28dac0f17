// The part of TermTable that makes the terms of the faces.

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "detail/Stroma_EdgeNorms.hpp"
#include "detail/Stroma_Equation.hpp"
#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_TermTable.hpp"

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

std::vector<double> onSide(const Link& link, const std::vector<double>& points) {
  std::vector<double> reference = points;
  if (link.runsBackwards()) entries(reference) *= -1;
  if (!link.isWhole()) entries(reference) = link.start + link.share * (1 + entries(reference));
  return reference;
}

TermTable::Approach TermTable::approachTo(const Element& element, const Link& link) {
  const InteriorTerm& term = (*this)[element];
  const double outerEnd =
      normalOf(link.side) == Axis::X ? outwardSign(link.side) : link.start + 2 * link.share;
  const ElementScales scales =
      term.isCollocated ? term.scales.shrunk(shrinkingAt(layout_.patchwork(),
                                                         layout_.cellOf(element), {outerEnd})[0])
                        : term.scales;
  const double halfLength = link.share * scales.halfWidth[tangentOf(link.side)];
  Approach approach{halfLength,
                    halfLength,
                    term.scales.halfWidth[normalOf(link.side)],
                    scales.size(),
                    scales.diffusion,
                    scales.reaction,
                    scales.rate(),
                    0};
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
  const Cell cell = layout_.cellOf(element);
  const Material& material = coefficients_.materialOf(patchwork, cell.patch);
  const Quadrature& rule = gaussRule(link.modes, link.modes);
  const std::vector<double> along = onSide(link, rule.nodes);
  const CellMap map(patchwork, cell, link.side, along);
  const bool varies = !material.diffusion.constant() || material.flows();
  const Sites inside = varies ? justInside(patchwork, cell, link.side, along) : map.sites();
  const std::vector<double> diffusion = material.diffusion.sample(inside);

  TraceMap& traceMap = traceMaps_.emplace_back(TraceMap{&rule, nullptr, Matrix(2, link.modes)});
  std::vector<double> speeds(link.modes);
  std::vector<double> slopes(link.modes);
  for (int i = 0; i < link.modes; ++i) {
    speeds[i] = link.share * map.speed(i, link.side);
    slopes[i] = map.speed(i, link.side) / map[i].jacobian();
    // The side's trace is per unit of the mean half-width.
    traceMap.factors(0, i) = diffusion[i] * slopes[i] * approach.halfWidthAcross;
    traceMap.factors(1, i) =
        diffusion[i] * dot(map.normal(i, link.side), map[i].gradient(tangentOf(link.side)));
  }
  approach.halfLength = meanOf(speeds, rule);
  if ((*this)[element].isCollocated && normalOf(link.side) == Axis::Y) {
    std::vector<double> shares = shrinkingAt(patchwork, cell, along);
    entries(shares) /= shrinkingAt(patchwork, cell, {link.start + 2 * link.share})[0];
    traceMap.factors *= entries(shares).matrix().asDiagonal();
    entries(speeds) /= entries(shares);
  }
  approach.normLength = meanOf(speeds, rule);
  approach.halfWidthAcross = 1 / meanOf(slopes, rule);
  approach.diffusion = material.diffusion.constant().value_or(meanOf(diffusion, rule));
  if (material.flows()) {
    std::vector<double> outflow = material.velocity[Axis::X].sample(inside);
    const std::vector<double> y = material.velocity[Axis::Y].sample(inside);
    for (int i = 0; i < link.modes; ++i)
      outflow[i] = std::abs(dot(map.normal(i, link.side), {outflow[i], y[i]}));
    approach.outflow = meanOf(outflow, rule);
  }
  EdgeTerm& edge = edges_[link.number];
  edge.traceMap = &traceMap;
  if (patchwork.patches()[cell.patch].seams[link.side].arc != none || !link.isWall() ||
      (*this)[element].isCollocated)
    edge.measure =
        &unshared_.emplace_back(product({speeds.data(), 1, link.modes}, view(rule.projection)));
}

void TermTable::weighFace(const Element& element, const Link& link, const Approach& own,
                          const Approach& across) {
  using Kind = EdgeTerm::Kind;
  EdgeTerm& edge = edges_[link.number];
  edge.modes = link.modes;
  if (link.isWall())
    edge.kind = coefficients_.walls[link.boundary].isDirichlet() ? Kind::Dirichlet : Kind::Flux;
  edge.halfLength = (own.halfLength + across.halfLength) / 2;

  edge.diffusion = std::max(own.diffusion, across.diffusion);

  const int sideModes = element.modes(tangentOf(link.side));
  const double ratio = own.diffusion / edge.diffusion;
  if (edge.traceMap != nullptr || !link.isWhole() || link.runsBackwards() ||
      sideModes != link.modes || ratio != 1) {
    const Quadrature& rule = gaussRule(link.modes, link.modes);
    TwoWayMatrix& tables =
        restrictions_[{sideModes, link.modes, link.start, link.share, link.runsBackwards()}];
    if (tables.matrix.size() == 0) {
      const Matrix values = legendreTable(sideModes, onSide(link, rule.nodes));
      tables.matrix.resize(sideModes, 2 * link.modes);
      tables.matrix << values, innerProducts(firstDerivative(sideModes), values);
      tables.transposed = tables.matrix.transpose();
    }
    if (edge.traceMap == nullptr) {
      edge.traceMap =
          &uniformTraceMaps_
               .try_emplace(
                   {&tables, ratio},
                   TraceMap{&rule, &tables, Eigen::Vector2d(ratio, 0).replicate(1, link.modes)})
               .first->second;
    } else {
      TraceMap& traceMap = traceMaps_[finishedTraceMaps_++];
      traceMap.tables = &tables;
      traceMap.factors /= edge.diffusion;
      if (link.isWall()) removeDiffusion(element, link, traceMap);
    }
  }

  const double outflow = std::max(own.outflow, across.outflow);
  const auto layerRateOf = [&](const Approach& a) {
    return std::max(std::sqrt(a.reaction / a.diffusion), outflow / a.diffusion);
  };
  const double h = (own.normLength + across.normLength) / 2;
  const double halfSide = h / std::max(link.share, link.otherShare);
  const auto absorbed = [](const Approach& a) {
    return a.reaction / (a.rate + a.diffusion / (a.size * a.size));
  };
  const double firmness =
      coefficients_.hasFirmFaces ? std::max(0.0, 1 - (absorbed(own) + absorbed(across)) / 2) : 0;
  const auto scalesOf = [&](const Approach& a) -> EdgeScales {
    if (!isWeighted_)
      return {a.diffusion,
              std::max(layerRateOf(a), 1 / std::min(own.halfWidthAcross, across.halfWidthAcross))};
    const double size = std::min(own.size, across.size);
    const double k = std::max({std::sqrt(a.rate / a.diffusion), outflow / a.diffusion, 1 / size});
    const double mu =
        std::max(a.rate + a.diffusion / (size * size), outflow * outflow / a.diffusion);
    // The end of a sliver counts as little as the sliver does.
    return {a.diffusion, k, mu / std::min(1.0, k * halfSide), firmness};
  };
  // The side that conducts better sets the scale of fluxes. Where ν jumps, the other sets that of
  // values.
  std::array<EdgeScales, 2> sides{scalesOf(own), scalesOf(across)};
  const bool jumps = std::min(own.diffusion, across.diffusion) < 0.99 * edge.diffusion;
  const auto order = [&](const EdgeScales& s) {
    return std::tuple((jumps ? s.diffusion : 1) * s.k, s.mu, s.diffusion);
  };
  if (order(sides[0]) > order(sides[1])) std::swap(sides[0], sides[1]);
  const EdgeScales& ofValue = sides[jumps ? 0 : 1];
  const EdgeScales ofFlux{edge.diffusion, sides[1].k, sides[1].mu, firmness};
  edge.layerRate = layerRateOf(own);
  edge.k = ofFlux.k;
  edge.valueWeight = ofValue.valueWeight();
  edge.fluxWeight = ofFlux.fluxWeight();

  const bool isPublished = functional_ == Functional::Published;

  const SobolevNorm value =
      isPublished ? publishedValueNorm(link.isWall(), h) : valueNorm(ofValue, h, halfSide);
  if (edge.kind != Kind::Flux) edge.valueGram = gramOf(value, link.modes);
  if (edge.kind != Kind::Dirichlet)
    edge.fluxGram = gramOf(isPublished ? publishedFluxNorm : fluxNorm(ofFlux, h), link.modes);
  if (edge.kind == Kind::Flux && coefficients_.walls[link.boundary].robin.constant() != 0.0)
    addRobin(element, link, *gramOf(value, link.modes));
}

/// Makes a wall's flux ∂u/∂n at every node, as its data prescribe that.
void TermTable::removeDiffusion(const Element& element, const Link& link,
                                TraceMap& traceMap) const {
  const Cell cell = layout_.cellOf(element);
  const Input& diffusion = coefficients_.materialOf(layout_.patchwork(), cell.patch).diffusion;
  if (diffusion.constant()) return;
  const std::vector<double> values =
      diffusion.sample(justInside(layout_.patchwork(), cell, link.side, traceMap.rule->nodes));
  traceMap.factors *= (edges_[link.number].diffusion / entries(values)).matrix().asDiagonal();
}

void TermTable::addRobin(const Element& element, const Link& link, const Matrix& valueGram) {
  EdgeTerm& edge = edges_[link.number];
  const Quadrature& rule = *(*this)[element].rules[tangentOf(link.side)];
  std::vector<double> alpha =
      coefficients_.walls[link.boundary].robin.sample(nodesOf(element, link.side).sites());
  edge.robin = meanOf(alpha, rule);
  leastRobin_[link.boundary] = std::min(leastRobin_[link.boundary], entries(alpha).minCoeff());
  mostRobin_[link.boundary] = std::max(mostRobin_[link.boundary], entries(alpha).maxCoeff());
  scaleAsFlux(element, link.side, rule.nodes, alpha);
  edge.robinProduct = &unshared_.emplace_back(
      product(rule.evaluation * entries(alpha).matrix().asDiagonal(), rule.projection));
  if (functional_ == Functional::Scaled)
    edge.fluxGram =
        &unshared_.emplace_back(robinGram(valueGram, *edge.fluxGram, *edge.robinProduct));
}

const Matrix* TermTable::gramOf(const SobolevNorm& norm, int modes) {
  Matrix& gram = grams_[{modes, norm.l2, norm.half, norm.slope, norm.slopeHalf}];
  if (gram.size() == 0) gram = sobolevGrams(modes)(norm, modes);
  return &gram;
}

}  // namespace Stroma::detail
