#include "detail/Stroma_Layers.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace Stroma::detail {
namespace {

constexpr int samplesOnWall = 33;
constexpr int samplesOnPatch = 9;

/// The coefficients at a point, with b split about a line.
struct Local {
  /// A flow along the line thins a layer as a reaction would, over the length of the domain.
  Local(double nu, double a, Planar b, Planar normal, double diameter)
      : diffusion(nu),
        sink(a + 4 * std::abs(cross(b, normal)) / diameter),
        outflow(dot(b, normal)) {}

  /// 1/k, where νk² − (b·n)k = sink.
  double width() const {
    const double root = std::hypot(outflow, 2 * std::sqrt(diffusion) * std::sqrt(sink));
    if (outflow >= 0) return 2 * diffusion / (outflow + root);
    return (root - outflow) / (2 * sink);
  }

  double diffusion;
  double sink;
  double outflow;
};

/// A rectangle's side is the whole of a wall, and any other patch's only a part.
int samplesAlong(const Patchwork& patchwork) {
  return patchwork.patches().size() == 1 ? samplesOnWall : samplesOnPatch;
}

/// Points along a line, just behind it, as a coefficient may jump on it.
Image pointsBehind(const Patchwork& patchwork, const PatchLine& line, int count,
                   double depth = 1e-14) {
  const Axis normal = normalOf(line.side);
  const double inset =
      depth * std::max(std::abs(line.position.anchor), lengthOf(normal, patchwork.frame()));
  const Coordinate position(line.position.anchor,
                            line.position.offset - outwardSign(line.side) * inset);
  const double from = std::max(line.from, positionOf(lowerSide(other(normal)), patchwork.frame()));
  const double to = std::min(line.to, positionOf(upperSide(other(normal)), patchwork.frame()));
  Coordinates along;
  for (int i = 0; i < count; ++i) along.emplace_back(from, (to - from) * (i + 0.5) / count);
  return patchwork.image(line.patch, gridAcross(normal, {position}, along));
}

/// ε/√a for the least a on the line itself, its ends included.
double classicWidth(const Coefficients& coefficients, const Patchwork& patchwork,
                    const PatchLine& line) {
  const Input& reaction = coefficients.materialOf(patchwork, line.patch).reaction;
  double least = reaction.constant().value_or(0);
  if (!reaction.constant()) {
    const Grid points = gridAcross(normalOf(line.side), {line.position},
                                   evenlyAlong(tangentOf(line.side), patchwork.frame(), 64));
    const std::vector<double> values = reaction.sample(patchwork.image(line.patch, points).sites);
    least = *std::min_element(values.begin(), values.end());
  }
  return least > 0 ? coefficients.epsilon / std::sqrt(least) : coefficients.epsilon;
}

std::vector<Local> localsAlong(const Material& material, const Patchwork& patchwork,
                               const PatchLine& line) {
  const Image points =
      pointsBehind(patchwork, line, material.isPlain() ? 1 : samplesAlong(patchwork));
  const std::vector<double> nu = material.diffusion.sample(points.sites);
  const std::vector<double> a = material.reaction.sample(points.sites);
  const std::vector<double> bx = material.velocity[Axis::X].sample(points.sites);
  const std::vector<double> by = material.velocity[Axis::Y].sample(points.sites);
  std::vector<Local> locals;
  for (std::size_t i = 0; i < nu.size(); ++i) {
    const Planar gradient = points[i].gradient(normalOf(line.side));
    locals.emplace_back(nu[i], a[i], Planar(bx[i], by[i]),
                        outwardSign(line.side) / lengthOf(gradient) * gradient,
                        patchwork.diameter());
  }
  return locals;
}

/// The thinnest and the widest layer of the linear terms; infinite if there is none.
std::pair<double, double> widthsOf(const std::vector<Local>& locals, bool flows) {
  double thinnest = HUGE_VAL;
  double widest = 0;
  double alongFlow = HUGE_VAL;
  for (const Local& local : locals) {
    thinnest = std::min(thinnest, local.width());
    widest = std::max(widest, local.width());
    alongFlow = std::min(alongFlow, std::sqrt(local.diffusion / local.sink));
  }
  // Where the flow stagnates or enters, a layer ends rather than widens.
  if (flows) widest = std::max(thinnest, std::min(widest, 1.5 * alongFlow));
  return {thinnest, widest};
}

/// How far u is from its outer value at a wall with ∂u/∂n + αu = g, by the first integral of the
/// equation.
double heightAtFlux(const Material& material, const Point& point, double outer, double alpha,
                    double g) {
  const auto rateAt = [&](double u) {
    return material.reaction.at(point) * u + material.kinetics.at(siteAt(point), {u}).g[0];
  };
  const double nu = material.diffusion.at(point);
  const double base = rateAt(outer);
  double height = std::copysign(1e-6 * (std::abs(outer) + 1), g - alpha * outer);
  double energy = 0;
  for (int step = 0; step < 1000 && std::sqrt(2 * energy / nu) + alpha * std::abs(height) <
                                        std::abs(g - alpha * outer);
       ++step) {
    energy += std::abs((rateAt(outer + 1.025 * height) - base) * 0.05 * height);
    height *= 1.05;
  }
  return height;
}

/// The values that u may take at a line, at the sites along it.
std::vector<double> valuesAt(const Coefficients& coefficients, const Loads& loads,
                             const Patchwork& patchwork, const PatchLine& line, const Sites& sites,
                             std::vector<double> outer) {
  const Seam& seam = patchwork.patches()[line.patch].seams[line.side];
  if (line.position - positionOf(line.side, patchwork.frame()) != 0 || !seam.isWall()) {
    for (double& value : outer) value += 1e-3 * std::max(1.0, std::abs(value));
    return outer;
  }
  std::vector<double> g = loads.walls[seam.boundary].value.sample(sites);
  if (coefficients.walls[seam.boundary].isDirichlet()) return g;
  const std::vector<double> alpha = coefficients.walls[seam.boundary].robin.sample(sites);
  for (std::size_t i = 0; i < g.size(); i += 4)
    outer[i] += heightAtFlux(coefficients.materialOf(patchwork, line.patch), sites[i], outer[i],
                             alpha[i], g[i]);
  return outer;
}

/// From the wall's value down to the outer one, each part of the height with its own width.
Layer nonlinearLayer(const Coefficients& coefficients, const Loads& loads,
                     const Patchwork& patchwork, const PatchLine& line) {
  const int region = patchwork.patches()[line.patch].region;
  const Material& material = coefficients.materials[region];
  const Image points = pointsBehind(patchwork, line, 9);
  const Sites& sites = points.sites;
  const std::vector<double> outer =
      outerSolution(material, loads.sources[region], sites, patchwork.diameter());
  const std::vector<double> atShore = valuesAt(coefficients, loads, patchwork, line, sites, outer);
  std::size_t highest = 0;
  for (std::size_t i = 0; i < outer.size(); ++i) {
    if (std::abs(atShore[i] - outer[i]) > std::abs(atShore[highest] - outer[highest])) highest = i;
  }
  const Point point = sites[highest];
  const Planar gradient = points[highest].gradient(normalOf(line.side));
  const Planar normal = outwardSign(line.side) / lengthOf(gradient) * gradient;
  const double a = material.reaction.at(point);
  Layer layer;
  double previous = HUGE_VAL;
  for (double height = 1; height > 1e-14; height -= std::min(height / 2, 0.0625)) {
    const double u = outer[highest] + height * (atShore[highest] - outer[highest]);
    const double width =
        layerWidthAt(material, a + material.kinetics.at(siteAt(point), {u}).slope[0], point, normal,
                     patchwork.diameter());
    if (!(width > 0 && width < patchwork.diameter())) continue;
    // While the width grows, the profile is steeper at first than an exponential, and then lags
    // behind it.
    const bool grows = width > 1.1 * previous;
    previous = width;
    layer.push_back({width, height});
    if (grows) layer.push_back({height < 0.1 ? 4 * width : width / 3, height});
  }
  return layer;
}

/// The width of a layer in the source, as a derived one may have; 0 if it shows none within ten
/// times `width`.
double widthOfSource(const Input& source, const Patchwork& patchwork, const PatchLine& line,
                     double width) {
  const Image points = pointsBehind(patchwork, line, 3);
  const double unit =
      -outwardSign(line.side) * width * lengthOf(points[1].gradient(normalOf(line.side)));
  if (source.constant() ||
      !(300 * std::abs(unit) < lengthOf(normalOf(line.side), patchwork.frame())))
    return 0;
  // Second differences leave out what is smooth.
  std::array<double, 2> bends{};
  for (const int k : {0, 1}) {
    std::array<std::vector<double>, 3> f;
    for (int i = 0; i < 3; ++i) {
      PatchLine deeper = line;
      deeper.position.offset += (4 + 4 * k + 2 * i) * unit;
      f[i] = source.unchecked(pointsBehind(patchwork, deeper, 3).sites);
    }
    for (int j = 0; j < 3; ++j)
      bends[k] = std::max(bends[k], std::abs(f[0][j] - 2 * f[1][j] + f[2][j]));
  }
  const double ratio = 4 / std::log(bends[0] / bends[1]);
  return ratio > 0 && ratio < 10 ? ratio * width : 0;
}

/// Where ν nearly vanishes at a line, u is like a logarithm: a sum of layers of all widths.
Layer layerOfDiffusion(const Input& diffusion, const Patchwork& patchwork, const PatchLine& line) {
  if (diffusion.constant() || !diffusion.isKnown()) return {};
  const Image points = pointsBehind(patchwork, line, 1, 1e-10);
  const Image deeper = pointsBehind(patchwork, line, 1, 2e-10);
  const double nu = diffusion.at(points.sites[0]);
  const double step = lengthOf(between(points.sites[0], deeper.sites[0]));
  const double doubling = step * nu / (diffusion.at(deeper.sites[0]) - nu);
  Layer layer;
  for (double width = doubling; width > 10 * step && width < 0.005 * patchwork.diameter();
       width *= 2)
    layer.push_back({width});
  return layer;
}

Layer linearLayer(const Coefficients& coefficients, const Loads& loads, const Patchwork& patchwork,
                  const PatchLine& line) {
  const Material& material = coefficients.materialOf(patchwork, line.patch);
  const auto [thinnest, widest] =
      widthsOf(localsAlong(material, patchwork, line), material.flows());
  if (std::isinf(thinnest) || (material.flows() && thinnest > patchwork.diameter() / 4)) return {};
  const double own = coefficients.isClassic
                         ? classicWidth(coefficients, patchwork, line)
                         : std::min(widest, std::max(thinnest, patchwork.diameter()));
  const double given =
      widthOfSource(loads.sources[patchwork.patches()[line.patch].region], patchwork, line, own);
  Layer layer{{given > 1.15 * own ? given : own}};
  const double least =
      std::min(coefficients.isClassic ? own : thinnest, given > 0.2 * own ? given : own);
  while (layer.back().width > 1.3 * least)
    layer.push_back({std::max(layer.back().width / 2, least)});
  return layer;
}

}  // namespace

double thinnestOf(const Layer& layer) {
  double thinnest = HUGE_VAL;
  for (const Decay& decay : layer) thinnest = std::min(thinnest, decay.width);
  return thinnest;
}

Layer layerAt(const Coefficients& coefficients, const Loads& loads, const Patchwork& patchwork,
              const PatchLine& line) {
  const Material& material = coefficients.materialOf(patchwork, line.patch);
  Layer layer =
      (material.kinetics ? nonlinearLayer : linearLayer)(coefficients, loads, patchwork, line);
  const Layer more = layerOfDiffusion(material.diffusion, patchwork, line);
  layer.insert(layer.end(), more.begin(), more.end());
  return layer;
}

double layerWidth(const Coefficients& coefficients, const Patchwork& patchwork,
                  const PatchLine& line) {
  const Material& material = coefficients.materialOf(patchwork, line.patch);
  if (coefficients.isClassic) return classicWidth(coefficients, patchwork, line);
  std::vector<Local> locals = localsAlong(material, patchwork, line);
  if (material.kinetics) {
    const Point point = pointsBehind(patchwork, line, 1).sites[0];
    const double slope = material.kinetics.at(siteAt(point), {0}).slope[0];
    for (Local& local : locals)
      local.sink = std::max(0.0, local.sink + (std::isfinite(slope) ? slope : 0));
  }
  const double widest = widthsOf(locals, material.flows()).second;
  if (std::isfinite(widest)) return widest;
  return material.flows() ? patchwork.diameter() : std::sqrt(locals[locals.size() / 2].diffusion);
}

double misfitAt(const Coefficients& coefficients, const Loads& loads, const Patchwork& patchwork,
                const PatchLine& line) {
  const Patch& patch = patchwork.patches()[line.patch];
  const Seam& seam = patch.seams[line.side];
  const int across = seam.isWall() ? patch.region : patchwork.patches()[seam.patch].region;
  const Material& material = coefficients.materials[patch.region];
  if (material.flows() || coefficients.materials[across].flows() ||
      (material.kinetics && seam.isWall()))
    return 1;
  const bool isConstant = seam.isWall() && material.isPlain() &&
                          loads.walls[seam.boundary].constant() &&
                          loads.sources[patch.region].constant();
  const Sites sites =
      pointsBehind(patchwork, line, isConstant ? 1 : samplesAlong(patchwork), 0).sites;
  const auto outerIn = [&](int region) {
    const Material& own = coefficients.materials[region];
    if (own.kinetics) return outerSolution(own, loads.sources[region], sites, HUGE_VAL);
    std::vector<double> f = loads.sources[region].unchecked(sites);
    const std::vector<double> a = own.reaction.unchecked(sites);
    std::transform(f.begin(), f.end(), a.begin(), f.begin(), std::divides<>());
    return f;
  };
  // A formula that branches on the border may take the wrong side's value there.
  const auto mayJump = [&](int region) {
    return loads.sources[region].mayJump() || coefficients.materials[region].reaction.mayJump() ||
           !coefficients.materials[region].patterns.empty();
  };
  if (!seam.isWall() && (mayJump(patch.region) || mayJump(across))) return 1;
  const std::vector<double> outer = outerIn(patch.region);
  const std::vector<double> rival =
      seam.isWall() ? loads.walls[seam.boundary].value.unchecked(sites) : outerIn(across);
  double misfit = 0;
  double size = std::numeric_limits<double>::min();
  for (std::size_t i = 0; i < outer.size(); ++i) {
    if (!std::isfinite(rival[i] - outer[i])) return 1;
    misfit = std::max(misfit, std::abs(rival[i] - outer[i]));
    size = std::max({size, std::abs(rival[i]), std::abs(outer[i])});
  }
  return misfit / size;
}

double layerWidthAt(const Material& material, double reaction, const Point& point, Planar normal,
                    double diameter) {
  return Local(material.diffusion.at(point), reaction,
               {material.velocity[Axis::X].at(point), material.velocity[Axis::Y].at(point)}, normal,
               diameter)
      .width();
}

std::vector<double> outerSolution(const Material& material, const Input& source, const Sites& sites,
                                  double diameter, int direction) {
  // Diffusion to the walls, and the flow, act on the whole domain like a weak reaction.
  std::vector<double> a = material.reaction.sample(sites);
  const std::vector<double> nu = material.diffusion.sample(sites);
  const std::vector<double> bx = material.velocity[Axis::X].sample(sites);
  const std::vector<double> by = material.velocity[Axis::Y].sample(sites);
  for (std::size_t i = 0; i < a.size(); ++i)
    a[i] += (30 * nu[i] / diameter + 3 * std::hypot(bx[i], by[i])) / diameter;
  return material.kinetics.root(sites, a, source.sample(sites), direction);
}

}  // namespace Stroma::detail
