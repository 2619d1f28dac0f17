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

double imbalance(const Form& form, const ProjectedLoads& loads, const std::vector<double>& x) {
  const Coefficients& c = form.coefficients();
  if (std::any_of(allSides.begin(), allSides.end(), [&](Side side) { return c.isDirichlet(side); }))
    return 0;

  const Layout& layout = form.layout();
  const Traces& traces = form.tracesOf(x.data());
  double surplus = 0;
  double weight = 0;
  for (const Element& element : layout.elements()) {
    const ElementTerms& terms = form.terms()[element];
    const Matrix a = reactionOn(form, element);
    const double reacted = a.cwiseProduct(matrixAt(element.in(x.data()))).sum();
    surplus += terms.interior.jacobian * (2 * loads.source[element.offset] - reacted);
    weight += terms.interior.jacobian * 2 * a(0, 0);

    for (const EdgeTerm& edge : terms.edges.values) {
      if (edge.kind == EdgeTerm::Kind::Inner) continue;
      const double factor =
          c.epsilon * c.epsilon * layout.interval(element, tangentOf(edge.side)).halfWidth();
      double inflow = loads.walls[rimOffset(layout, element, edge.side)];
      if (edge.robinProduct != nullptr) {
        inflow -= dot(edge.robinProduct->data(),
                      traces.own(element) + Traces::offsetOf(element, edge.side), edge.modes);
      }
      surplus += factor * constantModeIntegral * inflow;
      weight += factor * 2 * edge.robin;
    }
  }
  std::vector<double> sums{surplus, weight};
  sumOverRanks(layout.comm(), sums);
  return std::abs(sums[0] / sums[1]);
}

}  // namespace Stroma::detail
