#include "detail/Stroma_Balance.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Collective.hpp"

namespace Stroma::detail {

double imbalance(const Form& form, const std::vector<Form::Audit>& audits) {
  const Layout& layout = form.layout();
  const Rectangle& bounds = layout.patchwork().bounds();
  const double size = std::min(lengthOf(Axis::X, bounds), lengthOf(Axis::Y, bounds));
  // The leaks in 3 × 3 parts, as a gain in one can hide a loss in another. Then the leak that a
  // mean error of 1 makes, and the same of an error that diffusion must even out.
  std::vector<double> sums(11);
  for (const Element& element : layout.elements()) {
    const Planar centre = planar(layout.patchwork().pointAt(layout.cellOf(element).centre()));
    const auto third = [](double position, double low, double high) {
      return std::clamp(static_cast<int>(2.99 * (position - low) / (high - low)), 0, 2);
    };
    sums[3 * third(centre.real(), bounds.x0, bounds.x1) +
         third(centre.imag(), bounds.y0, bounds.y1)] += audits[element.number].leak;
    const ElementScales& scales = form.terms()[element].scales;
    // A flow carries off a leak as a reaction would.
    sums[9] += scales.area * (scales.reaction + 2 * scales.speed() / layout.patchwork().diameter());
    sums[10] += 2 * scales.area * scales.diffusion / std::pow(layout.patchwork().diameter(), 2);
  }
  for (const Link& link : layout.links()) {
    const EdgeTerm& edge = form.terms()[link];
    // A wall conducts no better than the domain behind it.
    const double behind = std::max(edge.layerRate, 2 / size);
    if (link.isWall())
      sums[9] += 2 * edge.halfLength * edge.diffusion *
                 (edge.kind == EdgeTerm::Kind::Dirichlet ? behind : std::min(edge.robin, behind));
  }
  sumOverRanks(layout.comm(), sums);
  const auto leaks = entries(sums).head(9);
  return std::max(!form.terms().pools().all().empty() ? 0 : std::abs(leaks.sum()) / sums[9],
                  leaks.abs().sum() / std::max(sums[9], sums[10]));
}

}  // namespace Stroma::detail
