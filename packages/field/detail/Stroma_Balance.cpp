#include "detail/Stroma_Balance.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <tuple>
#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_Resolution.hpp"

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
    sums[9] += scales.area * scales.reaction;
    // A flow carries off a leak as a reaction would.
    sums[9] += scales.area *
               std::hypot(scales.transport[Axis::X] * scales.halfWidth[Axis::X],
                          scales.transport[Axis::Y] * scales.halfWidth[Axis::Y]) *
               2 / layout.patchwork().diameter();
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
  return std::max(form.terms().floats() ? 0 : std::abs(leaks.sum()) / sums[9],
                  leaks.abs().sum() / std::max(sums[9], sums[10]));
}

Level::Level(const Form& form, const Loads& loads) : form_(form) {
  if (!form.terms().floats()) return;
  const Layout& layout = form.layout();
  collectively(layout.comm(), [&] {
    sink_.resize(layout.localSize());
    for (const Element& element : layout.elements()) addElement(element, loads);
  });
  std::vector<double> sums{sinkOfOne_, supply_, turnover_, doubt_};
  sumOverRanks(layout.comm(), sums);
  std::tie(sinkOfOne_, supply_, turnover_, doubt_) = std::tuple(sums[0], sums[1], sums[2], sums[3]);
  if (!form.terms().isSingular()) return;
  const double excess = std::exchange(supply_, 0);
  if (std::abs(excess) <= 30 * doubt_ + 1e-10 * turnover_) return;
  // The rules may have missed what restores the balance.
  for (const Feature& feature : narrowFeatures(form.coefficients(), loads, layout.patchwork())) {
    if (!isResolved(feature, layout.cells())) return;
  }
  throw InputError(
      "Problem/Boundary",
      fmt::format(
          "with a = 0 and no Dirichlet or Robin side the problem is singular, and has a solution "
          "only if "
          "the data balance. But the integral of f plus that of nu du/dn along the walls is "
          "{:.6g}, of {:.6g} in all. "
          "Remove this imbalance, give one side such a condition, or make the Reaction positive.",
          excess, turnover_));
}

/// ∫f + ∮νg on an element, and the same of their sizes, by rules of `extra` more points than its
/// own.
std::pair<double, double> Level::supplyOf(const Element& element, const Loads& loads,
                                          int extra) const {
  const Layout& layout = form_.layout();
  const Cell cell = layout.cellOf(element);
  const int region = layout.regionOf(element);
  const auto ruleAlong = [&](Axis axis) -> const Quadrature& {
    return gaussRule(form_.terms()[element].rules[axis]->size() + extra, 0);
  };
  std::pair<double, double> sums;
  const auto add = [&](double amount) {
    sums = {sums.first + amount, sums.second + std::abs(amount)};
  };
  const Quadrature& x = ruleAlong(Axis::X);
  const Quadrature& y = ruleAlong(Axis::Y);
  const CellMap inside(layout.patchwork(), cell, x.nodes, y.nodes);
  const std::vector<double> f = loads.sources[region].sample(inside.sites());
  for (std::size_t i = 0; i < f.size(); ++i)
    add(x.weights[i / y.size()] * y.weights[i % y.size()] * inside[i].jacobian() * f[i]);
  for (const Link& link : layout.linksOf(element)) {
    if (!link.isWall()) continue;
    const Quadrature& rule = ruleAlong(tangentOf(link.side));
    const CellMap wall(layout.patchwork(), cell, link.side, rule.nodes);
    const std::vector<double> nu = form_.coefficients().materials[region].diffusion.sample(
        justInside(layout.patchwork(), cell, link.side, rule.nodes));
    const std::vector<double> g = loads.walls[link.boundary].sample(
        wall.sites(), [&](std::size_t i) { return wall.normal(i, link.side); });
    for (int i = 0; i < rule.size(); ++i)
      add(rule.weights[i] * wall.speed(i, link.side) * nu[i] * g[i]);
  }
  return sums;
}

void Level::addElement(const Element& element, const Loads& loads) {
  const int region = form_.layout().regionOf(element);
  const Material& material = form_.coefficients().materials[region];
  const auto& rules = form_.terms()[element].rules;
  const Quadrature& x = *rules[Axis::X];
  const Quadrature& y = *rules[Axis::Y];
  const auto [supply, turnover] = supplyOf(element, loads, 0);
  supply_ += supply;
  turnover_ += turnover;
  if (form_.terms().isSingular()) {
    for (const int extra : {3, 8})
      doubt_ += std::abs(supplyOf(element, loads, extra).first - supply) / 2;
  }
  const CellMap inside = form_.terms().nodesOf(element);
  std::vector<double> a = material.reaction.sample(inside.sites());
  for (std::size_t i = 0; i < a.size(); ++i)
    a[i] = (form_.terms().isSingular() ? 1 : a[i]) * inside[i].jacobian();
  auto sink = matrixAt(element.in(sink_.data()));
  sink = transformed(x.projection, {a.data(), x.size(), y.size()}, y.projection);

  for (const Link& link : form_.layout().linksOf(element)) {
    if (!link.isWall()) continue;
    const Quadrature& rule = *rules[tangentOf(link.side)];
    const CellMap wall = form_.terms().nodesOf(element, link.side);
    const std::vector<double> nu = material.diffusion.sample(wall.sites());
    std::vector<double> alpha =
        form_.coefficients().walls[link.boundary].robin.sample(wall.sites());
    for (int i = 0; i < rule.size(); ++i) alpha[i] *= nu[i] * wall.speed(i, link.side);
    const Matrix across =
        endValues(element.modes(normalOf(link.side))).row(isUpper(link.side) ? 2 : 0);
    const Matrix along = product({alpha.data(), 1, rule.size()}, view(rule.projection));
    sink += normalOf(link.side) == Axis::X ? innerProducts(across, along)
                                           : innerProducts(along, across);
  }
  sinkOfOne_ += 2 * sink(0, 0);
}

void Level::settle(std::vector<double>& x) const {
  if (!form_.terms().floats()) return;
  std::vector<double> sunk{dot(sink_.data(), x.data(), x.size())};
  sumOverRanks(form_.layout().comm(), sunk);
  for (const Element& element : form_.layout().elements())
    x[element.offset] += 2 * (supply_ - sunk[0]) / sinkOfOne_;
}

}  // namespace Stroma::detail
