#include "detail/Stroma_TermTable.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <limits>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_EdgeNorms.hpp"
#include "detail/Stroma_Partitions.hpp"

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

void requireSameDomain(const Rectangle& problem, const Rectangle& mesh) {
  for (const Side side : allSides) {
    if (positionOf(side, problem) != positionOf(side, mesh)) {
      throw InputError("Mesh",
                       "its " + nameOf(side) + " side is not that of the problem's domain.");
    }
  }
}

}  // namespace

TermTable::TermTable(const Coefficients& coefficients, const Layout& layout, Functional functional)
    : coefficients_(coefficients), layout_(layout), functional_(functional) {
  requireSameDomain(coefficients.domain, layout.mesh().domain());
  leastRobin_.values.fill(std::numeric_limits<double>::infinity());
  collectively(layout.comm(), [&] {
    const SobolevGrams grams(layout.mostModes());
    terms_.reserve(layout.elements().size());
    for (const Element& element : layout.elements()) addElement(element, grams);
  });
  summarise();

  const bool isAnchored = std::any_of(allSides.begin(), allSides.end(), [&](Side side) {
    return coefficients.isDirichlet(side) || mostRobin_[side] > 0;
  });
  if (!isAnchored && mostReaction() == 0) {
    throw InputError("Problem/Boundary",
                     "with a = 0 and Neumann conditions on all sides the problem is singular. Give "
                     "one side a Dirichlet or Robin condition, or make the Reaction positive.");
  }
  if (coefficients.pinsLevel) pinIfFloating();
}

void TermTable::pinIfFloating() {
  const Rectangle& domain = coefficients_.domain;
  const double area = lengthOf(Axis::X, domain) * lengthOf(Axis::Y, domain);
  const double rate = std::pow(
      coefficients_.epsilon / std::max(lengthOf(Axis::X, domain), lengthOf(Axis::Y, domain)), 2);
  double sink = mostReaction();
  for (const Side side : allSides) {
    if (coefficients_.isDirichlet(side)) return;
    sink +=
        std::pow(coefficients_.epsilon, 2) * mostRobin_[side] / lengthOf(normalOf(side), domain);
  }
  floats_ = sink < 1e-3 * rate;
  Index largest;
  for (const Axis axis : allAxes) {
    const Partition& cells = layout_.mesh()[axis];
    largest[axis] =
        static_cast<int>(std::max_element(cells.begin(), cells.end(),
                                          [](auto& a, auto& b) { return a.width < b.width; }) -
                         cells.begin());
  }
  if (const Element* element = layout_.find(largest); floats_ && element != nullptr)
    terms_[element->number].interior.pin = 25 * rate * rate * area;
}

void TermTable::addElement(const Element& element, const SobolevGrams& grams) {
  const std::optional<double> constant = coefficients_.reaction.constant();
  ElementTerms& terms = terms_.emplace_back();
  terms.interior.jacobian = 1;
  for (const Axis axis : allAxes) {
    const Interval& interval = layout_.interval(element, axis);
    InteriorTerm::Line& line = lines_[{interval.degree, interval.width}];
    if (line.matrix.size() == 0) {
      line.matrix = lineOperator(interval, coefficients_.epsilon, constant.value_or(0) / 2);
      line.transposed = line.matrix.transpose();
    }
    terms.interior.lines[axis] = &line;
    terms.interior.rules[axis] = &ruleFor(interval, axis);
    terms.interior.jacobian *= interval.halfWidth();
  }
  if (!constant) terms.interior.reaction = coefficients_.reaction.sample(nodesOf(element));
  for (const Side side : allSides) terms.edges[side] = edgeTerm(element, side, grams);
}

EdgeTerm TermTable::edgeTerm(const Element& element, Side side, const SobolevGrams& grams) {
  const Axis normal = normalOf(side);
  const Axis tangent = tangentOf(side);
  const Quadrature& rule = *terms_[element.number].interior.rules[tangent];
  const Input& reaction = coefficients_.reaction;

  EdgeTerm edge{EdgeTerm::Kind::Inner, side, element.modes(tangent)};
  edge.reaction = reaction.constant() ? *reaction.constant()
                                      : meanOf(reaction.sample(nodesOf(element, side)), rule);
  if (!layout_.neighbour(element, side)) {
    edge.kind = coefficients_.isDirichlet(side) ? EdgeTerm::Kind::Dirichlet : EdgeTerm::Kind::Flux;
  }

  if (edge.kind == EdgeTerm::Kind::Flux && coefficients_.robin[side].constant() != 0.0) {
    const std::vector<double> alpha = coefficients_.robin[side].sample(nodesOf(element, side));
    edge.robin = meanOf(alpha, rule);
    leastRobin_[side] = std::min(leastRobin_[side], entries(alpha).minCoeff());
    mostRobin_[side] = std::max(mostRobin_[side], entries(alpha).maxCoeff());
    edge.robinProduct = &unshared_.emplace_back(
        product(rule.evaluation * entries(alpha).matrix().asDiagonal(), rule.projection));
  }

  EdgeScales scales = scalesAt(layout_.mesh()[normal], element.index[normal], side,
                               coefficients_.epsilon, edge.reaction);
  scales.halfWidthAlong = layout_.interval(element, tangent).halfWidth();
  const EdgeNorms norms = edgeNorms(functional_, edge.kind, scales);
  const auto gramOf = [&](const SobolevNorm& norm) {
    Matrix& gram = grams_[{edge.modes, norm.l2, norm.half, norm.slope, norm.slopeHalf}];
    if (gram.size() == 0) gram = grams(norm, edge.modes);
    return &gram;
  };
  if (edge.kind != EdgeTerm::Kind::Flux) edge.valueGram = gramOf(norms.value);
  if (edge.kind != EdgeTerm::Kind::Dirichlet) edge.fluxGram = gramOf(norms.flux);
  if (edge.robinProduct != nullptr && functional_ == Functional::Scaled)
    edge.fluxGram = &unshared_.emplace_back(
        robinGram(*gramOf(norms.value), *edge.fluxGram, *edge.robinProduct));
  return edge;
}

const Quadrature& TermTable::ruleFor(const Interval& interval, Axis axis) {
  const double share = interval.width / lengthOf(axis, coefficients_.domain);
  const int points = std::max(2 * interval.degree + 1,
                              static_cast<int>(std::lround(coefficients_.fewestSamples * share)));
  return rules_.try_emplace({points, interval.modes()}, points, interval.modes()).first->second;
}

void TermTable::summarise() {
  double least = std::numeric_limits<double>::infinity();
  for (const Axis axis : allAxes) reactionPeaks_[axis].resize(layout_.mesh()[axis].size());
  for (const Element& element : layout_.elements()) {
    const ElementTerms& terms = terms_[element.number];
    const std::optional<double> constant = coefficients_.reaction.constant();
    least = std::min(least, constant ? *constant : entries(terms.interior.reaction).minCoeff());
    for (const Axis axis : allAxes) {
      double& peak = reactionPeaks_[axis][element.index[axis]];
      peak = std::max(peak, constant ? *constant : largestMagnitude(terms.interior.reaction));
    }
  }
  leastReaction_ = -maxOverRanks(layout_.comm(), -least);
  for (const Axis axis : allAxes) maxOverRanks(layout_.comm(), reactionPeaks_[axis]);
  for (const Side side : allSides) {
    mostRobin_[side] = maxOverRanks(layout_.comm(), mostRobin_[side]);
    leastRobin_[side] =
        mostRobin_[side] > 0 ? -maxOverRanks(layout_.comm(), -leastRobin_[side]) : 0;
  }
}

double TermTable::mostReaction() const { return largestMagnitude(reactionPeaks_[Axis::X]); }

Grid TermTable::nodesOf(const Element& element) const {
  Grid grid;
  for (const Axis axis : allAxes) {
    grid[axis] =
        pointsOf(layout_.interval(element, axis), (*this)[element].interior.rules[axis]->nodes);
  }
  return grid;
}

Grid TermTable::nodesOf(const Element& element, Side side) const {
  Grid grid = nodesOf(element);
  grid[normalOf(side)] = {layout_.positionOf(element, side)};
  return grid;
}

std::size_t TermTable::scratchSize() const {
  const std::size_t points = rules_.empty() ? 0 : rules_.rbegin()->second.size();
  return 2 * points * points;
}

}  // namespace Stroma::detail
