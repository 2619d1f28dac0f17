#include "detail/Stroma_NonlinearState.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Collective.hpp"

#include "detail/Stroma_Limits.hpp"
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

/// A field that is found far smaller than the others may be only their pollution. So its size falls
/// by at most this factor against theirs, until the next solve tells.
constexpr double steepestShrinking = 1e-6;
/// Where a reactant is used up, a coarse mesh takes it below 0, and so gives its partner a falling
/// reaction, of up to this share of the steepest.
constexpr double slightFall = 0.02;

/// Calls `use(laws, state, element)` at the nodes of each element on which a field has nonlinear
/// terms.
template <class Use>
void forEachState(const Form& form, int field, const std::vector<double>& x, Use use) {
  collectively(form.layout().comm(), [&] {
    for (const Element& element : form.layout().elements()) {
      if (const ElementLaws* laws = form.terms(field)[element].laws.get())
        use(*laws, laws->collocation.stateOf(form.space(), element, x.data()), element);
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

/// The text for the node at which `weigh(laws, state, u)` is largest, if that is positive anywhere.
template <class Weigh, class Describe>
std::string worstNode(const Form& form, int field, const std::vector<double>& x, Weigh weigh,
                      Describe textFor) {
  double worst = 0;
  std::string text;
  forEachState(form, field, x,
               [&](const ElementLaws& part, const State& state, const Element& /*element*/) {
                 const std::vector<double>& u = state.at(part.material->kinetics.own);
                 const std::vector<double> weights = weigh(part, state, u);
                 for (std::size_t i = 0; i < u.size(); ++i) {
                   if (!(weights[i] > worst)) continue;
                   worst = weights[i];
                   text = textFor(*part.material, worst, describe(planar(part.sites[i])), u[i]);
                 }
               });
  return heaviest(form.layout().comm(), worst, text);
}

std::vector<double> moved(std::vector<double> u, double shift) {
  entries(u) += shift;
  return u;
}

/// The typical value, with the typical slope of a flux that needs one.
std::vector<double> rampOf(const Equations& equations, int field, const Material& material,
                           const Sites& sites) {
  const Planar middle = planar(middleOf(equations.domain(), 0));
  const Planar slope = std::polar(material.whole->typicalSlope(), genericValue);
  std::vector<double> values(sites.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = equations.typical()[field] + dot(slope, planar(sites[i]) - middle);
  return values;
}

void guessField(const Equations& equations, int field, const Loads& loads, const Layout& layout,
                double* x) {
  const Coefficients& coefficients = equations[field];
  const Given& given = coefficients.given->guess;
  const std::vector<double> walls = wallExtremes(coefficients, loads, layout);
  collectively(layout.comm(), [&] {
    inThreads(layout.elements(), [&](const Element& element) {
      const int region = layout.regionOf(element);
      const Material& material = coefficients.materials[region];
      if (material.isAbsent()) return;
      // A flow starts from rest.
      if (coefficients.isOfFlow() && !(material.whole && material.whole->typicalSlope() > 0))
        return;
      element.in(x).data[0] = 2 * equations.typical()[field];
      if (material.whole && material.whole->typicalSlope() > 0 && !given.function)
        return interpolate(
            layout, element,
            [&](const Sites& sites) { return rampOf(equations, field, material, sites); }, x);
      if (!given.function &&
          !(material.kinetics && (equations.isScalar() || equations.startsAtRoots)))
        return;
      interpolate(
          layout, element,
          [&](const Sites& sites) {
            return given.function
                       ? Input(given.function, given.parameter).sample(sites)
                       : outerSolution(material, loads.sources[region], sites,
                                       layout.patchwork().diameter(), walls[0] > walls[1] ? -1 : 1,
                                       equations.typical()[field]);
          },
          x);
    });
  });
}

/// Of each element, up to this size of u.
std::vector<std::optional<Cusp>> cuspsOf(const Coefficients& coefficients, const Layout& layout,
                                         double range) {
  std::vector<std::optional<Cusp>> found(layout.elements().size());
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
      const auto cusps = coefficients.materials[region].kinetics.cusps(centres[region], range);
      for (std::size_t i = 0; i < cusps.size(); ++i) found[members[region][i]] = cusps[i];
    }
  });
  return found;
}

bool runsAgainstU(const ElementLaws& laws, const std::vector<double>& u,
                  const std::vector<double>& v) {
  const Kinetics::Rates before =
      laws.material->kinetics.regularised(laws.sites, u, laws.regularisation);
  const Kinetics::Rates after =
      laws.material->kinetics.regularised(laws.sites, v, laws.regularisation);
  // Smaller shares of g and of u may be round-off.
  constexpr double notableRise = 1e-3;
  constexpr double notableStep = 1e-6;
  for (std::size_t i = 0; i < u.size(); ++i) {
    const double a = laws.reaction[i];
    const double rise = a * (v[i] - u[i]) + after.g[i] - before.g[i];
    if (a + before.slope[i] > 0 && a + after.slope[i] > 0 && rise * (v[i] - u[i]) < 0 &&
        std::abs(rise) > notableRise * (std::abs(before.g[i]) + std::abs(a * u[i])) &&
        std::abs(v[i] - u[i]) > notableStep * std::abs(u[i]))
      return true;
  }
  return false;
}

/// How steeply a·u + g falls with a field's own value, and the fall that is too slight to matter.
struct Fall {
  double steepest;
  double slight;
};

Fall fallOf(const Form& form, int field, const std::vector<double>& x) {
  std::vector<double> largest(2);
  forEachState(
      form, field, x, [&](const ElementLaws& laws, State state, const Element& /*element*/) {
        const Variable& own = laws.material->kinetics.own;
        // A flow that depends on u, as in u·∂u/∂x, is no reaction.
        for (auto& [variable, values] : state) {
          if (variable.field == own.field && variable.kind != own.kind) entries(values) = 0;
        }
        const Eigen::ArrayXd slopes =
            entries(laws.reaction) + entries(laws.ratesAt(state, state.at(own)).slope);
        largest = {std::max(largest[0], -slopes.minCoeff()),
                   std::max(largest[1],
                            slightFall * slopes.abs().maxCoeff() + laws.regularisation.diffusion)};
      });
  maxOverRanks(form.layout().comm(), largest);
  return {largest[0], largest[1]};
}

bool diffuses(const ElementLaws& laws, const State& state) {
  if (laws.material->whole) return laws.material->whole->diffusesAt(withState(laws.sites, state));
  return !laws.material->diffusionLaw ||
         (entries(laws.material->diffusionLaw.at(withState(laws.sites, state))) > 0).all();
}

}  // namespace

void interpolate(const Layout& layout, const Element& element,
                 const std::function<std::vector<double>(const Sites&)>& valuesAt, double* x) {
  const Quadrature& xi = gaussRule(element.rows, element.rows);
  const Quadrature& eta = gaussRule(element.cols, element.cols);
  const std::vector<double> values =
      valuesAt(CellMap(layout.patchwork(), layout.cellOf(element), xi.nodes, eta.nodes).sites());
  matrixAt(element.in(x)) =
      transformed(xi.projection, {values.data(), xi.size(), eta.size()}, eta.projection);
}

std::vector<double> firstGuess(const Equations& equations, const std::vector<Loads>& loads,
                               const Layout& layout) {
  std::vector<double> x(equations.size() * layout.localSize());
  for (int field = 0; field < equations.size(); ++field)
    guessField(equations, field, loads[field], layout, x.data() + field * layout.localSize());
  return x;
}

std::vector<double> sizesAtStart(const Equations& equations, const std::vector<Loads>& loads,
                                 const Layout& layout, const std::vector<double>& x,
                                 std::vector<double> sizes) {
  if (equations.size() == 1) {
    const double size =
        std::max(maxOverRanks(layout.comm(), largestMagnitude(x.data(), layout.localSize())) / 2,
                 largestMagnitude(wallExtremes(equations[0], loads[0], layout)));
    sizes = {size > 0 ? size : 1};
  }
  return sizes;
}

std::vector<std::optional<Cusp>> cuspsOf(const Equations& equations, const Layout& layout,
                                         const std::vector<double>& sizes) {
  std::vector<std::optional<Cusp>> all;
  for (int field = 0; field < equations.size(); ++field) {
    const auto cusps = cuspsOf(equations[field], layout, cuspRange * sizes[field]);
    all.insert(all.end(), cusps.begin(), cusps.end());
  }
  return all;
}

std::vector<double> sizesOf(const Equations& equations, const Layout& layout,
                            const std::vector<double>& x, std::vector<double> before) {
  const std::vector<double> found =
      equations.sharingSizes(layout.largestMeans(x, equations.size()));
  const double growth = (entries(found) / entries(before)).maxCoeff();
  if (growth == 0 || !std::isfinite(growth)) return before;
  const double common = (entries(found) / entries(equations.sizes())).maxCoeff();
  for (int field = 0; field < equations.size(); ++field) {
    before[field] = found[field] == 0
                        ? growth * before[field]
                        : std::max({found[field], steepestShrinking * growth * before[field],
                                    limits::smallestScale * common * equations.sizes()[field]});
  }
  // A fluid whose pressure bears all of its forces stays at rest, but for round-off.
  constexpr double restingShare = 1e-3;
  if (const std::optional<int> vx = equations.flow())
    before[*vx] = std::max(before[*vx], restingShare * equations.sizes()[*vx]);
  return equations.sharingSizes(before);
}

bool crossesPole(const Form& form, const std::vector<double>& x, const std::vector<double>& y) {
  bool crosses = false;
  for (int field = 0; field < form.fields(); ++field) {
    if (!form.equations().isScalar() && !form.coefficients(field).hasDiffusionLaw()) continue;
    forEachState(form, field, x,
                 [&](const ElementLaws& laws, const State& before, const Element& element) {
                   const State after = laws.collocation.stateOf(form.space(), element, y.data());
                   const Variable& own = laws.material->kinetics.own;
                   crosses = crosses || (form.equations().isScalar()
                                             ? runsAgainstU(laws, before.at(own), after.at(own))
                                             : diffuses(laws, before) && !diffuses(laws, after));
                 });
  }
  return maxOverRanks(form.layout().comm(), crosses ? 1 : 0) > 0;
}

bool plunges(const Form& form, const std::vector<double>& x, const std::vector<double>& y) {
  for (int field = 0; field < form.fields() && !form.equations().isScalar(); ++field) {
    if (form.coefficients(field).isOfFlow() || form.equations().unknowns() > 0) continue;
    const Fall before = fallOf(form, field, x);
    const Fall after = fallOf(form, field, y);
    if (after.steepest > 2 * before.steepest + std::max(before.slight, after.slight)) return true;
  }
  return false;
}

std::string whereLargest(const Form& form, const std::vector<double>& x) {
  const Layout& layout = form.layout();
  double most = -1;
  std::string place;
  for (const Element& element : layout.elements()) {
    double size = 0;
    for (int field = 0; field < form.fields(); ++field)
      size = std::max(size,
                      largestMagnitude(&x[form.offsetOf(field) + element.offset], element.size()) /
                          form.sizes()[field]);
    if (!(size > most)) continue;
    most = size;
    place = describe(planar(layout.patchwork().pointAt(layout.cellOf(element).centre())));
  }
  return heaviest(layout.comm(), most, place);
}

std::string whereReactionFalls(const Form& form, int field, const std::vector<double>& x,
                               double margin) {
  const bool isScalar = form.equations().isScalar();
  if (form.coefficients(field).isOfFlow() || form.equations().unknowns() > 0) return "";
  if (!isScalar) {
    const Fall fall = fallOf(form, field, x);
    if (fall.steepest <= fall.slight) return "";
  }
  const auto falls = [&](const ElementLaws& part, const State& state,
                         const std::vector<double>& u) {
    std::vector<double> least(u.size(), HUGE_VAL);
    for (const double shift : {-margin, 0.0, margin})
      entries(least) = entries(least).min(-entries(part.reaction) -
                                          entries(part.ratesAt(state, moved(u, shift)).slope));
    return least;
  };
  return worstNode(
      form, field, x, falls,
      [&](const Material& material, double fall, const std::string& place, double u) {
        return fmt::format(
            R"(with "{0}", a + dg/d{1} is negative: {2:.3g} at {3}, where {1} = {4:.6g}.)",
            material.kinetics.parameter, form.coefficients(field).name(), -fall, place, u);
      });
}

std::string whereItStrays(const Form& form, int field, const std::vector<double>& x,
                          double margin) {
  const auto strays = [&](const ElementLaws& part, const State& state,
                          const std::vector<double>& u) {
    const Sites sites = withState(part.sites, state);
    std::vector<double> isMirrored(u.size(), 1);
    for (const double shift : {-margin, 0.0, margin}) {
      const std::vector<double> v = moved(u, shift);
      const std::vector<double> given = part.material->kinetics.at(sites, v).g;
      const std::vector<double> regularised =
          part.material->kinetics.regularised(sites, v, part.regularisation).g;
      const std::vector<double> used = part.ratesAt(state, v).g;
      const Cusp cusp = part.regularisation.cusp.value_or(Cusp{});
      for (std::size_t i = 0; i < u.size(); ++i) {
        const bool isBeyond = (v[i] - cusp.at) * cusp.definedSide < 0;
        isMirrored[i] *= isBeyond || std::isnan(given[i]) || used[i] != regularised[i] ? 1 : 0;
      }
    }
    return isMirrored;
  };
  const auto insulates = [](const ElementLaws& part, const State& state,
                            const std::vector<double>& u) {
    return std::vector<double>(u.size(), diffuses(part, state) ? 0 : 1);
  };
  const std::string& name = form.coefficients(field).name();
  std::string stray = worstNode(
      form, field, x, strays,
      [&](const Material& material, double /*weight*/, const std::string& place, double u) {
        return fmt::format(
            R"(no solution was found: at {}, {} = {:.6g} lies where "{}" is not defined, or past a pole or a double root, where it is unstable.)",
            place, name, u, material.kinetics.parameter);
      });
  if (!stray.empty() || !form.coefficients(field).hasDiffusionLaw()) return stray;
  return worstNode(
      form, field, x, insulates,
      [](const Material& material, double /*weight*/, const std::string& place, double /*u*/) {
        return fmt::format(R"(no solution was found: "{}" is not positive near {}.)",
                           material.diffusion.parameter(), place);
      });
}

}  // namespace Stroma::detail
