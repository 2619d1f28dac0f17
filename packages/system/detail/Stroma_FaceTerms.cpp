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

/// Where Dirichlet data jump, the flux along a ray grows like 1/r. Its integral is then taken from
/// this share of the domain on, which is the same for all rays, so that their balances hold.
constexpr double shortestRay = 1e-16;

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

/// What the Gauss rule on a ray from the apex lacks of such an integral, for each mode of r·flux.
/// `speed` is that of the node next to the apex, over its shrinking.
Row apexCorrection(const Link& link, int power, double speed, double diameter) {
  const Quadrature& rule = gaussRule(link.modes, link.modes);
  const double length = speed * (1 + rule.nodes[0]) / power;
  const double byRule = power * (entries(rule.weights) / (1 + entries(rule.nodes))).sum();
  return length * (std::log(length / (shortestRay * diameter)) - byRule) *
         legendreTable(link.modes, {link.runsBackwards() ? 1.0 : -1.0}).transpose();
}

}  // namespace

std::vector<double> onSide(const Link& link, const std::vector<double>& points) {
  std::vector<double> reference = points;
  if (link.runsBackwards()) entries(reference) *= -1;
  if (!link.isWhole()) entries(reference) = link.start + link.share * (1 + entries(reference));
  return reference;
}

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
  edges_[link.number].conducts = !link.isWall() || coefficients_.walls[link.boundary].isInflux();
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
  const bool varies = !material.diffusion.constant() || material.diffusionLaw;
  const Sites inside =
      varies || material.flows() ? justInside(patchwork, cell, link.side, along) : map.sites();
  std::vector<double> diffusion = diffusionOn(element, link, map, inside);
  EdgeTerm& edge = edges_[link.number];
  approach.diffusion = varies ? meanOf(diffusion, rule) : diffusion[0];
  if (varies) edge.nodalDiffusion = &unshared_.emplace_back(entries(diffusion).transpose());
  if (!edge.conducts) {
    // A condition on u or its slope holds even where ν vanishes.
    if (varies)
      approach.diffusion = std::max(approach.diffusion, (*this)[element].scales.diffusion);
    entries(diffusion) = approach.diffusion;
  }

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
  std::vector<double> girths(link.modes);
  for (int i = 0; i < link.modes; ++i) girths[i] = patchwork.girthAt(map.sites()[i]);
  const Eigen::ArrayXd areas = entries(girths) * entries(speeds) * entries(rule.weights);
  edge.area = areas.sum();
  Row ofApex = Row::Zero(link.modes);
  if ((*this)[element].isCollocated && normalOf(link.side) == Axis::Y) {
    std::vector<double> shares = shrinkingAt(patchwork, cell, along);
    entries(shares) /= shrinkingAt(patchwork, cell, {link.start + 2 * link.share})[0];
    traceMap.factors *= entries(shares).matrix().asDiagonal();
    entries(speeds) /= entries(shares);
    if (cell[Axis::X].lower.value() == 0 && link.start == -1 &&
        (!link.isWall() || coefficients_.walls[link.boundary].isDirichlet())) {
      const int first = link.runsBackwards() ? link.modes - 1 : 0;
      ofApex = apexCorrection(link, patchwork.fanOf(cell.patch)->power, speeds[first],
                              patchwork.diameter()) *
               patchwork.girthAt(patchwork.pointAt(patchwork.fanOf(cell.patch)->apex));
    }
  }
  approach.normLength = meanOf(speeds, rule);
  approach.halfWidthAcross = 1 / meanOf(slopes, rule);
  // A face on the axis has no girth of its own.
  if (patchwork.symmetryAxis())
    approach.girth = std::max(meanOf(girths, rule),
                              2 * M_PI * std::min(approach.halfWidthAcross, approach.size));
  approach.normal = map.normal(link.modes / 2, link.side);
  if (material.flows()) {
    std::vector<double> outflow = material.velocity[Axis::X].sample(inside);
    const std::vector<double> y = material.velocity[Axis::Y].sample(inside);
    for (int i = 0; i < link.modes; ++i)
      outflow[i] = dot(map.normal(i, link.side), {outflow[i], y[i]});
    edge.outflow = &unshared_.emplace_back((entries(outflow) * areas).transpose());
    entries(outflow) = entries(outflow).abs();
    approach.outflow = meanOf(outflow, rule);
  }
  if (const Dependence* dependence = (*this)[element].dependence.get())
    approach.outflow += std::abs(dot(approach.normal, {dependence->velocity[Axis::X][field_],
                                                       dependence->velocity[Axis::Y][field_]}));

  entries(speeds) *= entries(girths);
  edge.traceMap = &traceMap;
  if (patchwork.patches()[cell.patch].seams[link.side].arc != none || !link.isWall() ||
      (*this)[element].isCollocated || patchwork.symmetryAxis())
    edge.measure = &unshared_.emplace_back(
        product({speeds.data(), 1, link.modes}, view(rule.projection)) + ofApex);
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
  edge.trust = edge.kind == Kind::Inner ? across.diffusion / (own.diffusion + across.diffusion)
               : edge.kind == Kind::Dirichlet ? 1
                                              : 0;
  if (edge.traceMap == nullptr) edge.area = 2 * edge.halfLength;
  if (link.isWall() && edge.conducts)
    edge.dataScale = coefficients_.walls[link.boundary].diffusion / edge.diffusion;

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
  if (edge.kind == Kind::Flux && coefficients_.walls[link.boundary].robin.constant() != 0.0)
    addRobin(element, link, *gramOf(value, link.modes));
}

void TermTable::addRobin(const Element& element, const Link& link, const Matrix& valueGram) {
  EdgeTerm& edge = edges_[link.number];
  const Quadrature& rule = *(*this)[element].rules[tangentOf(link.side)];
  std::vector<double> alpha =
      coefficients_.walls[link.boundary].robin.sample(nodesOf(element, link.side).sites());
  edge.robin = edge.dataScale * meanOf(alpha, rule);
  leastRobin_[link.boundary] = std::min(leastRobin_[link.boundary], entries(alpha).minCoeff());
  mostRobin_[link.boundary] = std::max(mostRobin_[link.boundary], entries(alpha).maxCoeff());
  scaleAsFlux(element, link, rule.nodes, alpha);
  edge.robinProduct = &unshared_.emplace_back(
      product(rule.evaluation * entries(alpha).matrix().asDiagonal(), rule.projection));
  Matrix gram = robinGram(valueGram, *edge.fluxGram, *edge.robinProduct);
  edge.robinBlame = &unshared_.emplace_back(edge.fluxGram->llt().solve(gram));
  if (functional_ == Functional::Scaled) edge.fluxGram = &unshared_.emplace_back(std::move(gram));
}

const Matrix* TermTable::gramOf(const SobolevNorm& norm, int modes) {
  Matrix& gram = grams_[{modes, norm.l2, norm.half, norm.slope, norm.slopeHalf}];
  if (gram.size() == 0) gram = sobolevGrams(modes)(norm, modes);
  return &gram;
}

}  // namespace Stroma::detail
