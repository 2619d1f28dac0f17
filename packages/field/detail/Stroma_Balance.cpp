#include "detail/Stroma_Balance.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Legendre.hpp"

namespace Stroma::detail {
namespace {

/// The Legendre coefficients of a on an element.
Matrix reactionOn(const Form& form, const Element& element) {
  const InteriorTerm& term = form.terms()[element].interior;
  const Quadrature& x = *term.rules[Axis::X];
  const Quadrature& y = *term.rules[Axis::Y];
  if (!term.reaction.empty())
    return transformed(x.projection, {term.reaction.data(), x.size(), y.size()}, y.projection);
  Matrix a = Matrix::Zero(element.rows, element.cols);
  a(0, 0) = 2 * form.terms().leastReaction();
  return a;
}

}  // namespace

Balance::Balance(const Form& form, const ProjectedLoads& loads, const std::vector<double>& x) {
  const Coefficients& c = form.coefficients();
  const Layout& layout = form.layout();
  const double diffusion = c.epsilon * c.epsilon;
  const double size = std::min(lengthOf(Axis::X, c.domain), lengthOf(Axis::Y, c.domain));
  const std::vector<PerSide<double>> outflows = form.outflows(x.data(), loads);
  std::vector<double> surpluses(9);  // in 3 × 3 parts, as a gain in one can hide a loss in another
  for (const Element& element : layout.elements()) {
    const auto third = [&](Axis axis) {
      const double position =
          layout.interval(element, axis).at(0) - positionOf(lowerSide(axis), c.domain);
      return static_cast<int>(2.99 * position / lengthOf(axis, c.domain));
    };
    double& part = surpluses[3 * third(Axis::X) + third(Axis::Y)];
    const ElementTerms& terms = form.terms()[element];
    const Matrix a = reactionOn(form, element);
    const double reacted = a.cwiseProduct(matrixAt(element.in(x.data()))).sum();
    part += terms.interior.jacobian * (2 * loads.source[element.offset] - reacted);
    turnover += terms.interior.jacobian * 2 *
                largestMagnitude(&loads.source[element.offset], element.size());
    conductance += terms.interior.jacobian * 2 * a(0, 0);
    for (const EdgeTerm& edge : terms.edges.values) {
      const double inflow = diffusion * outflows[element.number][edge.side];
      part += inflow;
      if (edge.kind == EdgeTerm::Kind::Inner) continue;
      turnover += std::abs(inflow);
      // A wall conducts no better than the domain behind it.
      const double behind = std::max(std::sqrt(edge.reaction) / c.epsilon, 2 / size);
      const double wall =
          edge.kind == EdgeTerm::Kind::Dirichlet ? behind : std::min(edge.robin, behind);
      conductance += diffusion * layout.interval(element, tangentOf(edge.side)).width * wall;
    }
  }
  std::vector<double> sums{turnover, conductance};
  sumOverRanks(layout.comm(), sums);
  turnover = sums[0];
  conductance = sums[1];
  sumOverRanks(layout.comm(), surpluses);
  surplus = entries(surpluses).sum();
  // The leaks of a floating problem are evened out by diffusion, however weak its sinks are.
  const double evening =
      std::max(conductance, diffusion * size /
                                std::max(lengthOf(Axis::X, c.domain), lengthOf(Axis::Y, c.domain)));
  error = std::max(std::abs(surplus) / conductance, entries(surpluses).abs().sum() / evening) +
          roundOff();
}

void settleLevel(const Form& form, const ProjectedLoads& loads, std::vector<double>& x) {
  if (!form.terms().floats()) return;
  const Balance balance(form, loads, x);
  for (const Element& element : form.layout().elements())
    x[element.offset] += 2 * balance.surplus / balance.conductance;
}

}  // namespace Stroma::detail
