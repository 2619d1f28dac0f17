#include "detail/Stroma_NonlinearState.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Collective.hpp"

#include "detail/Stroma_NonlinearLayer.hpp"

namespace Stroma::detail {
namespace {

/// Cusps are looked for up to this many times the largest |u| of the start and the walls.
constexpr double cuspRange = 4;

/// The text of the rank with the largest weight.
std::string heaviest(const Comm& comm, double weight, std::string text) {
  const bool isHeaviest = !(weight < maxOverRanks(comm, weight));
  broadcast(comm, static_cast<int>(maxOverRanks(comm, isHeaviest ? comm->getRank() : 0)), text);
  return text;
}

/// Calls `use(part, u, element)` at the nodes of each nonlinear element.
template <class Use>
void forEachState(const Form& form, const std::vector<double>& x, Use use) {
  collectively(form.layout().comm(), [&] {
    for (const Element& element : form.layout().elements()) {
      const InteriorTerm& term = form.terms()[element];
      if (term.nonlinear) use(*term.nonlinear, term.atNodes(element.in(x.data())), element);
    }
  });
}

/// The largest −g and the largest g on Dirichlet walls, or 0.
std::vector<double> wallExtremes(const Coefficients& coefficients, const Loads& loads,
                                 const Layout& layout) {
  std::vector<double> extremes(2);
  collectively(layout.comm(), [&] {
    for (const Element& element : layout.elements()) {
      for (const Link& link : layout.linksOf(element)) {
        if (!link.isWall() || !coefficients.walls[link.boundary].isDirichlet()) continue;
        const CellMap map(layout.patchwork(), layout.cellOf(element), link.side,
                          atGaussNodes(link.modes).points);
        for (const double g : loads.walls[link.boundary].value.sample(map.sites()))
          extremes = {std::max(extremes[0], -g), std::max(extremes[1], g)};
      }
    }
  });
  maxOverRanks(layout.comm(), extremes);
  return extremes;
}

/// The text for the node at which `weigh(part, u)` is largest, if that is positive anywhere.
template <class Weigh, class Describe>
std::string worstNode(const Form& form, const std::vector<double>& x, Weigh weigh,
                      Describe textFor) {
  double worst = 0;
  std::string text;
  forEachState(form, x, [&](const NonlinearPart& part, const auto& u, const Element& /*element*/) {
    const std::vector<double> weights = weigh(part, u);
    for (std::size_t i = 0; i < u.size(); ++i) {
      if (!(weights[i] > worst)) continue;
      worst = weights[i];
      text = textFor(part.kinetics->parameter, worst, describe(planar(part.sites[i])), u[i]);
    }
  });
  return heaviest(form.layout().comm(), worst, text);
}

std::vector<double> moved(std::vector<double> u, double shift) {
  entries(u) += shift;
  return u;
}

}  // namespace

std::vector<double> firstGuess(const Function& given, const Coefficients& coefficients,
                               const Loads& loads, const Layout& layout) {
  std::vector<double> x(layout.localSize());
  const std::vector<double> walls = wallExtremes(coefficients, loads, layout);
  collectively(layout.comm(), [&] {
    for (const Element& element : layout.elements()) {
      const int region = layout.regionOf(element);
      const Material& material = coefficients.materials[region];
      if (!given && !material.kinetics) continue;
      const Quadrature& xi = gaussRule(element.rows, element.rows);
      const Quadrature& eta = gaussRule(element.cols, element.cols);
      const CellMap map(layout.patchwork(), layout.cellOf(element), xi.nodes, eta.nodes);
      const std::vector<double> values =
          given ? Input(given, "Problem/Initial Guess").sample(map.sites())
                : outerSolution(material, loads.sources[region], map.sites(),
                                layout.patchwork().diameter(), walls[0] > walls[1] ? -1 : 1);
      matrixAt(element.in(x.data())) =
          transformed(xi.projection, {values.data(), xi.size(), eta.size()}, eta.projection);
    }
  });
  return x;
}

Linearisation survey(const Coefficients& coefficients, const Loads& loads, const Layout& layout,
                     const std::vector<double>& x) {
  Linearisation state;
  state.scale = std::max(maxOverRanks(layout.comm(), largestMagnitude(x)) / 2,
                         largestMagnitude(wallExtremes(coefficients, loads, layout)));
  if (state.scale == 0) state.scale = 1;
  state.cusps.resize(layout.elements().size());
  collectively(layout.comm(), [&] {
    std::vector<Sites> centres(coefficients.materials.size(), {{}, {}, false});
    std::vector<std::vector<int>> members(centres.size());
    for (const Element& element : layout.elements()) {
      const int region = layout.regionOf(element);
      if (!coefficients.materials[region].kinetics) continue;
      const Point centre = layout.patchwork().pointAt(layout.cellOf(element).centre());
      centres[region].x.push_back(centre.x);
      centres[region].y.push_back(centre.y);
      members[region].push_back(element.number);
    }
    for (std::size_t region = 0; region < centres.size(); ++region) {
      if (members[region].empty()) continue;
      const auto cusps =
          coefficients.materials[region].kinetics.cusps(centres[region], cuspRange * state.scale);
      for (std::size_t i = 0; i < cusps.size(); ++i) state.cusps[members[region][i]] = cusps[i];
    }
  });
  return state;
}

bool crossesPole(const Form& form, const std::vector<double>& x, const std::vector<double>& y) {
  double crosses = 0;
  forEachState(form, x, [&](const NonlinearPart& part, const auto& u, const Element& element) {
    const std::vector<double> v = form.terms()[element].atNodes(element.in(y.data()));
    const Kinetics::Rates before = part.kinetics->eased(part.sites, u, part.easing);
    const Kinetics::Rates after = part.kinetics->eased(part.sites, v, part.easing);
    for (std::size_t i = 0; i < u.size(); ++i) {
      const double a = part.reaction[i];
      const double rise = a * (v[i] - u[i]) + after.g[i] - before.g[i];
      if (a + before.slope[i] > 0 && a + after.slope[i] > 0 && rise * (v[i] - u[i]) < 0 &&
          std::abs(rise) > 1e-3 * (std::abs(before.g[i]) + std::abs(a * u[i])) &&
          std::abs(v[i] - u[i]) > 1e-6 * std::abs(u[i]))
        crosses = 1;
    }
  });
  return maxOverRanks(form.layout().comm(), crosses) > 0;
}

std::string whereLargest(const Layout& layout, const std::vector<double>& x) {
  double most = -1;
  std::string place;
  for (const Element& element : layout.elements()) {
    const double size = largestMagnitude(&x[element.offset], element.size());
    if (!(size > most)) continue;
    most = size;
    place = describe(planar(layout.patchwork().pointAt(layout.cellOf(element).centre())));
  }
  return heaviest(layout.comm(), most, place);
}

std::string whereReactionFalls(const Form& form, const std::vector<double>& x, double margin) {
  const auto falls = [&](const NonlinearPart& part, const std::vector<double>& u) {
    std::vector<double> least(u.size(), HUGE_VAL);
    for (const double shift : {-margin, 0.0, margin})
      entries(least) = entries(least).min(-entries(part.reaction) -
                                          entries(part.ratesAt(moved(u, shift)).slope));
    return least;
  };
  return worstNode(
      form, x, falls,
      [](const std::string& parameter, double fall, const std::string& place, double u) {
        return fmt::format(R"(with "{}", a + dg/du is negative: {:.3g} at {}, where u = {:.6g}.)",
                           parameter, -fall, place, u);
      });
}

std::string whereItStrays(const Form& form, const std::vector<double>& x, double margin) {
  const auto strays = [&](const NonlinearPart& part, const std::vector<double>& u) {
    std::vector<double> isMirrored(u.size(), 1);
    for (const double shift : {-margin, 0.0, margin}) {
      const std::vector<double> v = moved(u, shift);
      const std::vector<double> given = part.kinetics->at(part.sites, v).g;
      const std::vector<double> eased = part.kinetics->eased(part.sites, v, part.easing).g;
      const std::vector<double> used = part.ratesAt(v).g;
      for (std::size_t i = 0; i < u.size(); ++i)
        isMirrored[i] *= std::isnan(given[i]) || used[i] != eased[i] ? 1 : 0;
    }
    return isMirrored;
  };
  return worstNode(
      form, x, strays,
      [](const std::string& parameter, double /*weight*/, const std::string& place, double u) {
        return fmt::format(
            R"(no solution was found: at {}, u = {:.6g} lies where "{}" is not defined, or past a double root, where it is unstable.)",
            place, u, parameter);
      });
}

}  // namespace Stroma::detail
