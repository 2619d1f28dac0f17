#include "detail/Stroma_Placement.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "detail/Stroma_Collective.hpp"

namespace Stroma::detail {
namespace {

/// Within so many diameters of the origin, a layer is measured from its wall, wherever round-off
/// has put that: doubles could not address it better. Further off, its shift counts as an error.
constexpr double nearOrigin = 1000;

/// How far a side of a patch may lie from where it should. One along an axis is where it was given.
double shiftOf(const Patchwork& patchwork, const Patch& patch, Side side) {
  const Planar from = patchwork.vertices()[patch.end(side, false)];
  const Planar to = patchwork.vertices()[patch.end(side, true)];
  if (patch.seams[side].arc == none && (from.real() == to.real() || from.imag() == to.imag()))
    return 0;
  return std::numeric_limits<double>::epsilon() / 2 * std::max(lengthOf(from), lengthOf(to));
}

}  // namespace

double placementError(const Form& form, int field, const std::vector<double>& x, double scale) {
  const Layout& layout = form.layout();
  const Patchwork& patchwork = layout.patchwork();

  const double farShift =
      nearOrigin * std::numeric_limits<double>::epsilon() * patchwork.diameter();
  const Traces& traces = form.tracesOf(x.data(), Laws::Linearised);
  // Of each boundary, and last of all borders: its length, and ∫ shift·|∂u/∂n|.
  std::vector<double> sums(2 * (form.coefficients(0).walls.size() + 1));
  for (const Element& element : layout.elements()) {
    const Cell cell = layout.cellOf(element);
    const Patch& patch = patchwork.patches()[cell.patch];
    for (const Link& link : layout.linksOf(element)) {
      if (!link.isWall() &&
          patchwork.patches()[layout.cells()[link.other].patch].region == patch.region)
        continue;
      const EdgeTerm& edge = form.terms(field)[link];
      const Fan* fan = patchwork.fanOf(cell.patch);
      const std::optional<Side> side = fan == nullptr ? link.side : fan->sideOfBox(link.side);
      const double shift = shiftOf(
          patchwork, fan == nullptr ? patch : patchwork.patches()[fan->apex.patch], side.value());
      const double flux =
          shift > farShift ? std::abs(edge.integral(traces.own(link, field) + edge.modes)) : 0;
      double* const sum = &sums[link.isWall() ? 2L * link.boundary : sums.size() - 2];
      sum[0] += edge.area;
      sum[1] += shift * std::max(flux, edge.area * scale / patchwork.diameter());
    }
  }
  sumOverRanks(layout.comm(), sums);
  double error = 0;
  for (std::size_t i = 0; i < sums.size(); i += 2) error = std::fmax(error, sums[i + 1] / sums[i]);
  return error;
}

}  // namespace Stroma::detail
