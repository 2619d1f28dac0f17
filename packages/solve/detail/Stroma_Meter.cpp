#include "detail/Stroma_Meter.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Evaluation.hpp"

namespace Stroma::detail {
namespace {

using QuantityKind = Quantity::Kind;

/// Beyond those that the square of a field needs, a rule has so many points for the rest of a
/// formula.
constexpr int pointsForFormula = 4;
/// On a curved element, it has so many.
constexpr int pointsForCurves = 10;

std::string parameterOf(const Quantity& quantity) { return "Problem/Quantities/" + quantity.name; }

bool isOfAField(const Variable& variable) { return !variable.field.empty(); }

}  // namespace

Meter::Meter(const Statement& questions, const Form& form, const ProjectedLoads& loads,
             const std::vector<double>& x)
    : questions_(questions), form_(form), layout_(form.layout()), loads_(loads), x_(x) {}

double Meter::unknown(std::size_t number) const {
  return x_.size() > form_.size() ? x_[form_.size() + number]
                                  : questions_.unknowns[number].start.value();
}

std::vector<QuantityResult> Meter::all() const {
  std::vector<QuantityResult> results;
  for (const Quantity& quantity : questions_.quantities) results.push_back((*this)(quantity));
  for (std::size_t k = 0; k < questions_.unknowns.size(); ++k)
    results.push_back({questions_.unknowns[k].name, unknown(k)});
  return results;
}

QuantityResult Meter::operator()(const Quantity& quantity) const {
  QuantityResult result{quantity.name};
  result.parts.resize(layout_.elements().size());
  if (quantity.kind == QuantityKind::Influx) {
    sumInflux(quantity, result);
    return result;
  }
  const double sign = quantity.kind == QuantityKind::Minimum ? -1 : 1;
  const Formula formula(
      sign * substituted(quantity.formula.formula()->expression(),
                         [&](const Variable& variable) -> std::optional<double> {
                           for (std::size_t k = 0; k < questions_.unknowns.size(); ++k) {
                             if (variable.field == questions_.unknowns[k].name)
                               return variable.kind == Variable::Kind::Value ? unknown(k) : 0;
                           }
                           return std::nullopt;
                         }));
  const std::vector<Stretch> stretches = stretchesOf(quantity, formula.expression());
  if (maxOverRanks(layout_.comm(), stretches.empty() ? 0 : 1) == 0)
    throw InputError(parameterOf(quantity), "its fields do not all live there.");
  if (quantity.kind == QuantityKind::Integral || quantity.kind == QuantityKind::Mean) {
    integrate(formula, stretches, quantity.kind == QuantityKind::Mean, result);
    return result;
  }
  const StretchFunction function = [&](const Stretch& stretch,
                                       const PerAxis<std::vector<double>>& grid) {
    return valuesOf(formula, stretch, grid);
  };
  Peak peak(layout_, stretches, function);
  result.value = sign * peak.value;
  result.magnitude = peak.magnitude;
  result.parts = std::move(peak.parts);
  if (!quantity.at) {
    result.at = peak.at;
    return result;
  }
  // A value that vanishes is measured against those around it.
  for (const Stretch& stretch : stretches)
    result.magnitude = std::max(
        result.magnitude,
        largestMagnitude(function(
            stretch, {{std::vector{besideApex, 1.0}, std::vector{-1.0, genericValue, 1.0}}})));
  result.magnitude = maxOverRanks(layout_.comm(), result.magnitude);
  return result;
}

Meter::Extent Meter::extentOf(const Quantity& quantity) const {
  const Patchwork& patchwork = layout_.patchwork();
  const auto areAllOf = [&](const Grouping& grouping) {
    const Names names = grouping.names();
    return std::all_of(quantity.over.begin(), quantity.over.end(), [&](const std::string& name) {
      return patchwork.isRectangle() ? findName(name, names).has_value()
                                     : std::count(names.begin(), names.end(), name) > 0;
    });
  };
  Extent extent{quantity.kind == QuantityKind::Influx || !areAllOf(patchwork.regions()), {}};
  const Grouping& grouping = extent.isOfBoundaries ? patchwork.boundaries() : patchwork.regions();
  if (!areAllOf(grouping)) {
    const Names regions =
        quantity.kind == QuantityKind::Influx ? Names() : patchwork.regions().names();
    throw InputError(parameterOf(quantity) + "/Over",
                     fmt::format("give some of the boundaries {}{}{}.",
                                 fmt::join(patchwork.boundaries().names(), ", "),
                                 regions.empty() ? "" : ", or else some of the regions ",
                                 fmt::join(regions, ", ")));
  }
  extent.parts.assign(std::max<std::size_t>(grouping.parts.size(), 1), quantity.over.empty());
  for (const std::string& name : quantity.over) {
    const Names names = grouping.names();
    for (const int part : grouping
                              .find("boundary", parameterOf(quantity),
                                    patchwork.isRectangle() ? names[*findName(name, names)] : name)
                              .parts)
      extent.parts[part] = true;
  }
  return extent;
}

bool Meter::livesIn(const Expression& formula, int region) const {
  const std::vector<Variable> variables = variablesOf(formula);
  return std::none_of(variables.begin(), variables.end(), [&](const Variable& variable) {
    return isOfAField(variable) &&
           form_.coefficients(fieldNumber(questions_.fields, variable.field))
               .materials[region]
               .isAbsent();
  });
}

std::vector<Stretch> Meter::stretchesOf(const Quantity& quantity, const Expression& formula) const {
  const Patchwork& patchwork = layout_.patchwork();
  const Extent extent = extentOf(quantity);
  bool hasSlope = false;
  for (const Variable& variable : variablesOf(formula)) {
    hasSlope = hasSlope || variable.isSlope();
    if (variable.kind == Variable::Kind::Rate || variable.kind == Variable::Kind::Time)
      throw InputError(parameterOf(quantity), "it may use no rate of change.");
  }
  if (usesNormal(formula) && !extent.isOfBoundaries)
    throw InputError(parameterOf(quantity), "only a boundary has a normal. Name one in Over.");

  std::vector<Stretch> stretches;
  if (quantity.at) {
    if (!patchwork.locate(*quantity.at))
      throw InputError(parameterOf(quantity) + "/At", "this point lies outside the domain.");
    const std::optional<Place> place = patchwork.locateIn(*quantity.at, [&](int patch) {
      return livesIn(formula, patchwork.patches()[patch].region);
    });
    if (const Element* element = place ? layout_.find(layout_.cells().locate(*place)) : nullptr) {
      Stretch& point = stretches.emplace_back(Stretch{element});
      for (const Axis axis : allAxes)
        point.ends[axis].fill(layout_.cellOf(*element)[axis].reference(place->at[axis]));
    }
  }
  for (const Element& element : layout_.elements()) {
    const int region = layout_.regionOf(element);
    if (quantity.at || !livesIn(formula, region)) continue;
    if (!extent.isOfBoundaries && extent.parts[region]) stretches.push_back({&element});
    for (const Link& link : layout_.linksOf(element)) {
      const int boundary = extent.isOfBoundaries ? layout_.boundaryAt(element, link) : none;
      if (boundary == none || !extent.parts[boundary] ||
          (link.isBorder() && region < layout_.regionAcross(link) &&
           livesIn(formula, layout_.regionAcross(link))))
        continue;
      Stretch& face = stretches.emplace_back(Stretch{&element, {}, link.side});
      const std::vector<double> ends = onSide(link, {-1, 1});
      face.ends[tangentOf(link.side)] = {std::min(ends[0], ends[1]), std::max(ends[0], ends[1])};
      face.ends[normalOf(link.side)].fill(outwardSign(link.side));
    }
  }
  for (Stretch& stretch : stretches) {
    const Cell cell = layout_.cellOf(*stretch.element);
    if (!hasSlope || quantity.kind == QuantityKind::Integral ||
        quantity.kind == QuantityKind::Mean || !patchwork.hasApex(cell.patch) ||
        cell[Axis::X].lower.value() > 0)
      continue;
    // A higher degree comes a little nearer, so that a slope which has no limit shows that.
    for (double& end : stretch.ends[Axis::X])
      end = std::max(end, besideApex + genericValue / stretch.element->rows);
  }
  return stretches;
}

std::vector<double> Meter::valuesOf(const Formula& formula, const Stretch& stretch,
                                    const PerAxis<std::vector<double>>& grid,
                                    std::vector<double>* measure) const {
  const Element& element = *stretch.element;
  const CellMap map(layout_.patchwork(), layout_.cellOf(element), grid[Axis::X], grid[Axis::Y]);
  const ModeTables xi(element.rows, grid[Axis::X]);
  const ModeTables eta(element.cols, grid[Axis::Y]);
  State state;
  for (const Variable& variable : variablesOf(formula.expression())) {
    if (!isOfAField(variable)) continue;
    const ConstView u =
        form_.space().in(x_.data(), element, fieldNumber(questions_.fields, variable.field));
    const int which = !variable.isSlope() ? 0 : variable.kind == Variable::Kind::SlopeX ? 1 : 2;
    const Matrix values = derivativesOf(u, map, xi, eta, std::min(which, 1))[which];
    state[variable].assign(values.data(), values.data() + values.size());
  }
  Sites sites = withState(map.sites(), state);
  for (std::size_t i = 0; i < map.size(); ++i) {
    if (stretch.side) sites.normals.push_back(map.normal(i, *stretch.side));
    if (measure != nullptr)
      measure->push_back((stretch.side ? map.speed(i, *stretch.side) : map[i].jacobian()) *
                         layout_.patchwork().girthAt(sites[i]));
  }
  const Law law(formula.expression());
  return law.at(sites);
}

void Meter::integrate(const Formula& formula, const std::vector<Stretch>& stretches, bool isMean,
                      QuantityResult& result) const {
  std::vector<double> sums(3);  // of the formula, of its size, and of 1
  collectively(layout_.comm(), [&] {
    for (const Stretch& stretch : stretches) {
      const bool isCurved = layout_.patchwork().isCurved(layout_.cellOf(*stretch.element).patch);
      PerAxis<std::vector<double>> grid;
      PerAxis<std::vector<double>> weights;
      for (const Axis axis : allAxes) {
        const auto [low, high] = stretch.ends[axis];
        const Quadrature& rule = gaussRule(
            low < high
                ? stretch.element->modes(axis) + (isCurved ? pointsForCurves : pointsForFormula)
                : 1,
            0);
        for (int i = 0; i < rule.size(); ++i) {
          grid[axis].push_back((low + high + (high - low) * rule.nodes[i]) / 2);
          weights[axis].push_back(low < high ? rule.weights[i] * (high - low) / 2 : 1);
        }
      }
      std::vector<double> measure;
      const std::vector<double> values = valuesOf(formula, stretch, grid, &measure);
      for (std::size_t i = 0; i < values.size(); ++i) {
        const double weight = measure[i] * weights[Axis::X][i / grid[Axis::Y].size()] *
                              weights[Axis::Y][i % grid[Axis::Y].size()];
        result.parts[stretch.element->number] += weight * values[i];
        entries(sums) += weight * Eigen::Array3d(values[i], std::abs(values[i]), 1);
      }
    }
  });
  sumOverRanks(layout_.comm(), sums);
  const double divisor = isMean ? sums[2] : 1;
  result.value = sums[0] / divisor;
  result.magnitude = sums[1] / divisor;
  entries(result.parts) /= divisor;
}

void Meter::sumInflux(const Quantity& quantity, QuantityResult& result) const {
  const int field = quantity.field.empty() ? 0 : fieldNumber(questions_.fields, quantity.field);
  const Extent extent = extentOf(quantity);
  form_.tracesOf(x_.data(), Laws::Exact);
  std::vector<double> sums(2);  // and of all that passes any wall
  for (const Element& element : layout_.elements()) {
    for (const Link& link : layout_.linksOf(element)) {
      const int boundary = layout_.boundaryAt(element, link);
      if (boundary == none || !form_.countsFlux(element, link, field)) continue;
      const double influx = form_.fluxesAt(element, link, x_.data(), loads_).influxes[field];
      const bool counts =
          quantity.over.empty() ? form_.terms(field)[link].isOwnWall() : extent.parts[boundary];
      result.parts[element.number] += counts ? influx : 0;
      entries(sums) += Eigen::Array2d(counts ? influx : 0, std::abs(influx));
    }
  }
  sumOverRanks(layout_.comm(), sums);
  result.value = sums[0];
  result.magnitude = sums[1];
}

}  // namespace Stroma::detail
