#include "detail/Stroma_MeshGeometry.hpp"

#include <algorithm>
#include <cmath>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_Multiply.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Quadrature.hpp"

namespace Stroma::detail {
namespace {

/// Where Dirichlet data jump, the flux along a ray grows like 1/r. Its integral is then taken from
/// this share of the domain on, which is the same for all rays, so that their balances hold.
constexpr double shortestRay = 1e-16;

/// What the Gauss rule on a ray from the apex lacks of such an integral, for each mode of r·flux.
/// `speed` is that of the node next to the apex, over its shrinking.
Row apexCorrection(const Link& link, int power, double speed, double diameter) {
  const Quadrature& rule = gaussRule(link.modes, link.modes);
  const double length = speed * (1 + rule.nodes[0]) / power;
  const double byRule = power * (entries(rule.weights) / (1 + entries(rule.nodes))).sum();
  return length * (std::log(length / (shortestRay * diameter)) - byRule) *
         legendreTable(link.modes, {link.runsBackwards() ? 1.0 : -1.0}).transpose();
}

const std::vector<double>& gaussNodes(int count) { return gaussRule(count, count).nodes; }

/// With fewer modes, a thinned rule would not integrate u times the girth exactly.
constexpr int fewestThinnedModes = 5;

const NodalRule* nodesFor(int modes, bool isThinned) {
  return &nodalRule(modes, isThinned && modes >= fewestThinnedModes);
}

/// The entry of a cache, which is empty if it keeps nothing.
template <class Part, class... Arguments>
std::shared_ptr<const Part> cached(std::vector<std::shared_ptr<const Part>>& cache, int number,
                                   const Arguments&... arguments) {
  if (!cache.empty() && cache[number]) return cache[number];
  auto part = std::make_shared<const Part>(arguments...);
  if (!cache.empty()) cache[number] = part;
  return part;
}

}  // namespace

ElementGeometry::ElementGeometry(const Layout& layout, const Element& element, bool isThinned)
    : nodes{{nodesFor(element.rows, isThinned), nodesFor(element.cols, isThinned)}},
      chain(layout.patchwork(), {layout.patchwork(), layout.cellOf(element),
                                 nodes[Axis::X]->rule.nodes, nodes[Axis::Y]->rule.nodes}),
      weights(element.size()),
      girths(element.size()),
      shrinking(
          shrinkingAt(layout.patchwork(), layout.cellOf(element), nodes[Axis::X]->rule.nodes)) {
  const Patchwork& patchwork = layout.patchwork();
  const Quadrature& x = nodes[Axis::X]->rule;
  const Quadrature& y = nodes[Axis::Y]->rule;
  const CellMap& map = chain.map();
  PerAxis<double> slopes;
  girths.setOnes();
  for (int i = 0; i < element.size(); ++i) {
    const double weight = x.weights[i / element.cols] * y.weights[i % element.cols];
    if (!(map[i].jacobian() > 0))
      throw InputError("Mesh", "a patch folds over near " + describe(planar(map.sites()[0])) + '.');
    weights[i] = weight * map[i].jacobian();
    if (patchwork.symmetryAxis()) girths[i] = patchwork.girthAt(map.sites()[i]);
    for (const Axis axis : allAxes)
      slopes[axis] += weight * lengthOf(map[i].first[other(axis)]) / map[i].jacobian();
  }
  planeArea = weights.sum();
  weights = weights.cwiseProduct(girths);
  const Cell cell = layout.cellOf(element);
  halfWidth = patchwork.fanOf(cell.patch) != nullptr
                  ? halfWidthsOf(patchwork, cell)
                  : PerAxis<double>{{4 / slopes[Axis::X], 4 / slopes[Axis::Y]}};
}

FaceGeometry::FaceGeometry(const Layout& layout, const Element& element, const Link& link)
    : along(onSide(link, gaussNodes(link.modes))),
      map(layout.patchwork(), layout.cellOf(element), link.side, along),
      normalSlopes(2, link.modes),
      shares(Row::Ones(link.modes)),
      layout_(layout),
      element_(element),
      side_(link.side) {
  const Patchwork& patchwork = layout.patchwork();
  const Quadrature& rule = gaussRule(link.modes, link.modes);
  const auto weights = entries(rule.weights).matrix().transpose();
  Row speeds(link.modes);
  Row girths(link.modes);
  for (int i = 0; i < link.modes; ++i) {
    speeds[i] = link.share * map.speed(i, side_);
    girths[i] = patchwork.girthAt(map.sites()[i]);
    normalSlopes(0, i) = map.speed(i, side_) / map[i].jacobian();
    normalSlopes(1, i) = dot(map.normal(i, side_), map[i].gradient(tangentOf(side_)));
  }
  halfLength = weights.dot(speeds) / 2;
  halfWidthAcross = 2 / weights.dot(normalSlopes.row(0));
  girth = weights.dot(girths) / 2;
  areas = girths.cwiseProduct(speeds).cwiseProduct(weights);

  const Cell cell = layout.cellOf(element);
  if (const Fan* fan = patchwork.fanOf(cell.patch); fan != nullptr && normalOf(side_) == Axis::Y) {
    shares = entries(shrinkingAt(patchwork, cell, along)) /
             shrinkingAt(patchwork, cell, {link.start + 2 * link.share})[0];
    speeds = speeds.cwiseQuotient(shares);
    if (cell[Axis::X].lower.value() == 0 && link.start == -1)
      ofApex = apexCorrection(link, fan->power, speeds[link.runsBackwards() ? link.modes - 1 : 0],
                              patchwork.diameter()) *
               patchwork.girthAt(patchwork.pointAt(fan->apex));
  }
  normLength = weights.dot(speeds) / 2;
  speeds = speeds.cwiseProduct(girths);
  measure = product({speeds.data(), 1, link.modes}, view(rule.projection));
}

const Sites& FaceGeometry::inside() const {
  if (inside_) return *inside_;
  inside_ = justInside(layout_.patchwork(), layout_.cellOf(element_), side_, along);
  inside_->normals = map.sites().normals;
  return *inside_;
}

MeshGeometry::MeshGeometry(const Layout& layout, bool keeps, std::vector<bool> isThinned)
    : layout_(layout),
      isThinned_(std::move(isThinned)),
      elements_(keeps ? layout.elements().size() : 0),
      faces_(keeps ? layout.links().size() : 0) {}

bool MeshGeometry::isThinned(const Element& element) const {
  return isThinned_[layout_.regionOf(element)] &&
         layout_.patchwork().fanOf(layout_.cellOf(element).patch) == nullptr;
}

std::shared_ptr<const ElementGeometry> MeshGeometry::of(const Element& element) const {
  return cached(elements_, element.number, layout_, element, isThinned(element));
}

std::shared_ptr<const FaceGeometry> MeshGeometry::of(const Element& element,
                                                     const Link& link) const {
  return cached(faces_, link.number, layout_, element, link);
}

std::vector<double> onSide(const Link& link, const std::vector<double>& points) {
  std::vector<double> reference = points;
  if (link.runsBackwards()) entries(reference) *= -1;
  if (!link.isWhole()) entries(reference) = link.start + link.share * (1 + entries(reference));
  return reference;
}

Sites justInside(const Patchwork& patchwork, const Cell& cell, Side side,
                 const std::vector<double>& along) {
  const Coordinate end = cell.positionOf(side);
  const double width = cell[normalOf(side)].width;
  constexpr double pastRoundOff = 1e-14;
  const double inset =
      std::clamp(pastRoundOff * std::abs(end.anchor), pastRoundOff * width, width / 2);
  return patchwork
      .image(cell.patch, gridAcross(normalOf(side), {shifted(end, -outwardSign(side) * inset)},
                                    pointsOf(cell[tangentOf(side)], along)))
      .sites;
}

}  // namespace Stroma::detail
