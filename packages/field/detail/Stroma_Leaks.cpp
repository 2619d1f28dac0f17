#include "detail/Stroma_Leaks.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Collective.hpp"

namespace Stroma::detail {
namespace {

/// Means that differ by less than this share do so by round-off.
constexpr double roundOffInMean = 1e-13;
/// Leaks are summed in so many parts along each axis, as a gain in one can hide a loss in another.
/// Their borders are shifted a little, off the centres of a regular mesh.
constexpr int partsAcross = 3;
constexpr int partsInAll = partsAcross * partsAcross;
constexpr double offGrid = 0.01;
/// A supply is checked by Gauss rules with so many more points. One has an odd number more and one
/// an even, so that a jump in the middle shows.
constexpr std::array checkingPoints{3, 8};

int partOf(const Layout& layout, const Element& element) {
  const Rectangle& bounds = layout.patchwork().bounds();
  const Planar centre = planar(layout.patchwork().pointAt(layout.cellOf(element).centre()));
  const auto along = [](double position, double low, double high) {
    return std::clamp(static_cast<int>((partsAcross - offGrid) * (position - low) / (high - low)),
                      0, partsAcross - 1);
  };
  return partsAcross * along(centre.real(), bounds.x0, bounds.x1) +
         along(centre.imag(), bounds.y0, bounds.y1);
}

bool isHeldOnAxis(const Coefficients& field) {
  for (int part = 0; part < static_cast<int>(field.walls.size()); ++part) {
    if (field.domain->isAxial(part) && field.walls[part].isDirichlet()) return true;
  }
  return false;
}

/// By how much ∫Lu may differ, if the coefficients are taken at the points of the source.
double quadratureErrorOfCoefficients(const TermTable& terms, const Element& element,
                                     const ConstView& u) {
  const Layout& layout = terms.layout();
  const InteriorTerm& term = terms[element];
  const Material& material = terms.coefficients().materials[layout.regionOf(element)];
  const std::vector<const Input*> inputs = material.inputs();
  const auto varies = [](const Input* input) { return !input->constant(); };
  if (term.isSeparable() ||
      (!material.kinetics && std::none_of(inputs.begin(), inputs.end(), varies)))
    return 0;

  const std::array<PerAxis<const Quadrature*>, 2> rules{
      {term.rules,
       {{&gaussRule(element.rows, element.rows), &gaussRule(element.cols, element.cols)}}}};
  const auto mapOn = [&](int k) {
    return CellMap(layout.patchwork(), layout.cellOf(element), rules[k][Axis::X]->nodes,
                   rules[k][Axis::Y]->nodes);
  };
  const std::array maps{mapOn(0), mapOn(1)};
  const auto valuesOn = [&](int k) {
    const Matrix values =
        transformed(rules[k][Axis::X]->evaluation, u, rules[k][Axis::Y]->evaluation);
    return std::vector<double>(values.data(), values.data() + values.size());
  };
  // Between the two means of a term, beyond round-off. `sample` is given the number of a rule.
  const auto gapOf = [&](const auto& sample) {
    std::array<double, 2> means{};
    double largest = 0;
    for (const int k : {0, 1}) {
      std::vector<double> values = sample(k);
      for (std::size_t i = 0; layout.patchwork().symmetryAxis() && i < values.size(); ++i)
        values[i] *= layout.patchwork().girthAt(maps[k].sites()[i]) / term.scales.girth;
      means[k] = meanOf(values, *rules[k][Axis::X], *rules[k][Axis::Y]);
      largest = std::max(largest, largestMagnitude(values));
    }
    return std::fmax(0, std::abs(means[0] - means[1]) - roundOffInMean * largest);
  };
  const auto gapIn = [&](const Input& input) {
    return varies(&input) ? gapOf([&](int k) { return input.unchecked(maps[k].sites()); }) : 0;
  };
  const double mean = u.data[0] / 2;
  const double swing = largestMagnitude(u.data + 1, element.size() - 1);
  const double size = term.scales.size();
  double rate = (gapIn(material.velocity[Axis::X]) + gapIn(material.velocity[Axis::Y]) +
                 gapIn(material.diffusion) / size) *
                swing / size;
  // With u, as a may be infinite where that vanishes.
  if (varies(&material.reaction))
    rate += gapOf([&](int k) {
      std::vector<double> sink = material.reaction.unchecked(maps[k].sites());
      const std::vector<double> values = valuesOn(k);
      entries(sink) *= entries(values);
      return sink;
    });
  // So may g on an axis. Elsewhere the mean keeps a nonlinear one's own roughness out of this.
  const bool takesValues = (!material.kinetics.callables && material.kinetics.law.isAffine()) ||
                           isHeldOnAxis(terms.coefficients());
  if (material.kinetics && term.laws)
    rate += gapOf([&](int k) {
      return material.kinetics
          .regularised(maps[k].sites(),
                       takesValues ? valuesOn(k) : std::vector(maps[k].size(), mean),
                       term.laws->regularisation)
          .g;
    });
  return term.scales.area * rate;
}

/// What a wall's data are multiplied by in the balance: ν, the speed and the girth.
std::vector<double> conductanceAt(const TermTable& terms, const Element& element, const Link& link,
                                  const std::vector<double>& along, const CellMap& map) {
  const Patchwork& patchwork = terms.layout().patchwork();
  const Wall& wall = terms.coefficients().walls[link.boundary];
  std::vector<double> factors =
      wall.isInflux() ? std::vector(along.size(), wall.diffusion)
                      : terms.materialOf(element).diffusion.sample(justInside(
                            patchwork, terms.layout().cellOf(element), link.side, along));
  for (std::size_t i = 0; i < along.size(); ++i)
    factors[i] *= map.speed(i, link.side) * patchwork.girthAt(map.sites()[i]);
  return factors;
}

}  // namespace

double imbalance(const Form& form, const std::vector<Form::Audit>& audits) {
  const Layout& layout = form.layout();
  const Rectangle& bounds = layout.patchwork().bounds();
  const double size = std::min(lengthOf(Axis::X, bounds), lengthOf(Axis::Y, bounds));
  // The leaks of the parts; then the leak that a mean error of 1 makes, and the same of an error
  // that diffusion must even out.
  std::vector<double> sums(partsInAll + 2);
  double& held = sums[partsInAll];
  double& evened = sums[partsInAll + 1];
  for (const Element& element : layout.elements()) {
    sums[partOf(layout, element)] += audits[element.number].leak[0];
    const ElementScales& scales = form.terms(0)[element].scales;
    // A flow carries off a leak as a reaction would.
    held += scales.area * (scales.reaction + 2 * scales.speed() / layout.patchwork().diameter());
    evened += 2 * scales.area * scales.diffusion / std::pow(layout.patchwork().diameter(), 2);
  }
  for (const Link& link : layout.links()) {
    const EdgeTerm& edge = form.terms(0)[link];
    // A wall conducts no better than the domain behind it.
    const double behind = std::max(edge.layerRate, 2 / size);
    if (edge.isOwnWall())
      held += edge.area * edge.diffusion *
              (edge.kind == EdgeTerm::Kind::Dirichlet ? behind : std::min(edge.robin, behind));
  }
  sumOverRanks(layout.comm(), sums);
  const auto leaks = entries(sums).head(partsInAll);
  return std::max(!form.terms(0).nearNullSpace().all().empty() ? 0 : std::abs(leaks.sum()) / held,
                  leaks.abs().sum() / std::max(held, evened));
}

ProjectedLoads spreadLeaks(const Form& form, const std::vector<Form::Audit>& audits) {
  const Layout& layout = form.layout();
  const int fields = form.fields();
  std::vector<double> sums((fields + 1L) *
                           partsInAll);  // for each part, its leaks and then its area
  const auto sumsOf = [&](const Element& element) {
    return &sums[(fields + 1L) * partOf(layout, element)];
  };
  for (const Element& element : layout.elements()) {
    entries(sumsOf(element), fields) += entries(audits[element.number].leak);
    sumsOf(element)[fields] += form.terms(0)[element].scales.area;
  }
  sumOverRanks(layout.comm(), sums);
  return form.uniformLoads([&](const Element& element, int field) {
    return sumsOf(element)[field] / sumsOf(element)[fields];
  });
}

std::array<double, 2> supplyOf(const TermTable& terms, const Element& element, const Loads& loads,
                               int extra) {
  const Layout& layout = terms.layout();
  const Cell cell = layout.cellOf(element);
  const int region = layout.regionOf(element);
  const auto ruleAlong = [&](Axis axis) -> const Quadrature& {
    return gaussRule(terms[element].rules[axis]->size() + extra, 0);
  };
  std::array<double, 2> sums{};
  const auto add = [&](double amount) { sums = {sums[0] + amount, sums[1] + std::abs(amount)}; };
  const Quadrature& x = ruleAlong(Axis::X);
  const Quadrature& y = ruleAlong(Axis::Y);
  const CellMap inside(layout.patchwork(), cell, x.nodes, y.nodes);
  const std::vector<double> f = loads.sources[region].sample(inside.sites());
  for (std::size_t i = 0; i < f.size(); ++i)
    add(x.weights[i / y.size()] * y.weights[i % y.size()] * inside[i].jacobian() *
        layout.patchwork().girthAt(inside.sites()[i]) * f[i]);
  for (const Link& link : layout.linksOf(element)) {
    if (!link.isWall() || terms[link].isIdle) continue;
    const Quadrature& rule = ruleAlong(tangentOf(link.side));
    const CellMap wall(layout.patchwork(), cell, link.side, rule.nodes);
    const std::vector<double> conductance = conductanceAt(terms, element, link, rule.nodes, wall);
    const std::vector<double> g = loads.walls[link.boundary].sample(wall.sites());
    for (int i = 0; i < rule.size(); ++i) add(rule.weights[i] * conductance[i] * g[i]);
  }
  return sums;
}

double quadratureErrorOf(const TermTable& terms, const Element& element, const Loads& loads) {
  const auto supply = [&](int extra) { return supplyOf(terms, element, loads, extra)[0]; };
  const double own = supply(0);
  return (std::abs(supply(checkingPoints[0]) - own) + std::abs(supply(checkingPoints[1]) - own)) /
         2;
}

double samplingError(const TermTable& terms, const Element& element, const Loads& loads,
                     const ConstView& u, double hidden) {
  const Layout& layout = terms.layout();
  const Input& source = loads.sources[layout.regionOf(element)];
  const double error =
      (source.isKnown() && source.mayJump() ? quadratureErrorOf(terms, element, loads) : 0) +
      quadratureErrorOfCoefficients(terms, element, u) + hidden;
  if (error == 0) return 0;
  const ElementScales& scales = terms[element].scales;
  const double reach =
      std::min(layout.patchwork().diameter(), std::sqrt(scales.diffusion / scales.reaction));
  const double spreading =
      2 * M_PI * scales.girth * scales.diffusion / (1 + std::log1p(reach / scales.size()));
  return 2 * error / (spreading + scales.area * (scales.reaction + scales.speed() / scales.size()));
}

}  // namespace Stroma::detail
