#include "detail/Stroma_Layers.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "detail/Stroma_LineSamples.hpp"
#include "detail/Stroma_NonlinearLayer.hpp"

namespace Stroma::detail {
namespace {

/// Where the flow stagnates or enters, a layer ends rather than grow wider than so many times that
/// along the flow.
constexpr double widestInFlow = 1.5;
/// The least a is sought at so many points of a line.
constexpr int samplesOfReaction = 64;
/// A layer in the source is sought at so many points of a line.
constexpr int samplesOfSource = 3;
/// The differences take steps of so many widths, from twice that depth on.
constexpr double sourceStep = 2;
/// A layer in the source must be thinner than so many widths.
constexpr double widestInSource = 10;
/// The patch must be thicker than so many widths, or its own modes will hold that layer.
constexpr double roomForSource = 300;
/// A layer in the source counts if it is wider than the equation's by this factor.
constexpr double widerSource = 1.15;
/// It also counts if it is thinner, and less than this share of that.
constexpr double thinnerSource = 0.2;

/// The slope of ν is taken over this share of a patch.
constexpr double diffusionStep = 1e-10;
/// A width that it gives must hold so many such steps.
constexpr double fewestDiffusionSteps = 10;
/// Beyond this share of the domain, a logarithm is left to the bulk.
constexpr double widestOfDiffusion = 0.005;

/// The coefficients at a point, with b split about a line.
struct Local {
  Local(double nu, double a, Planar b, Planar normal, double diameter)
      : diffusion(nu),
        sink(a + sinkOfFlow * std::abs(cross(b, normal)) / diameter),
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

/// ε/√a for the least a on the line itself, its ends included.
double classicWidth(const Coefficients& coefficients, const Patchwork& patchwork,
                    const PatchLine& line) {
  const Input& reaction = coefficients.materialOf(patchwork, line.patch).reaction;
  double least = reaction.constant().value_or(0);
  if (!reaction.constant()) {
    const Grid points =
        gridAcross(normalOf(line.side), {line.position},
                   evenlyAlong(tangentOf(line.side), patchwork.frame(), samplesOfReaction));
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
    const Planar normal = normalAt(points[i], line);
    locals.emplace_back(
        material.whole ? material.whole->typicalAt(points.sites[i]).along(normal) : nu[i], a[i],
        Planar(bx[i], by[i]), normal, patchwork.diameter());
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

  if (flows) widest = std::max(thinnest, std::min(widest, widestInFlow * alongFlow));
  return {thinnest, widest};
}

/// The width of a layer in the source, as a derived one may have; 0 if it shows none near `width`.
double widthOfSource(const Input& source, const Patchwork& patchwork, const PatchLine& line,
                     double width) {
  const Image points = pointsBehind(patchwork, line, samplesOfSource);
  const double unit =
      -outwardSign(line.side) * width * lengthOf(points[1].gradient(normalOf(line.side)));
  if (source.constant() ||
      !(roomForSource * std::abs(unit) < lengthOf(normalOf(line.side), patchwork.frame())))
    return 0;
  // Second differences leave out what is smooth.
  std::array<double, 2> bends{};
  for (const int k : {0, 1}) {
    std::array<std::vector<double>, 3> f;
    for (int i = 0; i < 3; ++i) {
      PatchLine deeper = line;
      deeper.position.offset += sourceStep * (2 + 2 * k + i) * unit;
      f[i] = source.unchecked(pointsBehind(patchwork, deeper, samplesOfSource).sites);
    }
    for (int j = 0; j < samplesOfSource; ++j)
      bends[k] = std::max(bends[k], std::abs(f[0][j] - 2 * f[1][j] + f[2][j]));
  }
  const double ratio = 2 * sourceStep / std::log(bends[0] / bends[1]);
  return ratio > 0 && ratio < widestInSource ? ratio * width : 0;
}

/// That of a given ν which nearly vanishes at a line.
Layer layerOfDiffusion(const Input& diffusion, const Patchwork& patchwork, const PatchLine& line) {
  if (diffusion.constant() || !diffusion.isKnown()) return {};
  const Image points = pointsBehind(patchwork, line, 1, diffusionStep);
  const Image deeper = pointsBehind(patchwork, line, 1, 2 * diffusionStep);
  const double nu = diffusion.at(points.sites[0]);
  const double step = lengthOf(between(points.sites[0], deeper.sites[0]));
  const double doubling = step * nu / (diffusion.at(deeper.sites[0]) - nu);
  return doubling > fewestDiffusionSteps * step
             ? logarithmicLayer(doubling, 1, patchwork.diameter())
             : Layer();
}

Layer linearLayer(const Coefficients& coefficients, const Loads& loads, const Patchwork& patchwork,
                  const PatchLine& line) {
  const Material& material = coefficients.materialOf(patchwork, line.patch);
  const auto [thinnest, widest] =
      widthsOf(localsAlong(material, patchwork, line), material.flows());
  if (std::isinf(thinnest) || (material.flows() && thinnest > widestShare * patchwork.diameter()))
    return {};
  const double own = coefficients.isClassic
                         ? classicWidth(coefficients, patchwork, line)
                         : std::min(widest, std::max(thinnest, patchwork.diameter()));
  const double given =
      widthOfSource(loads.sources[patchwork.patches()[line.patch].region], patchwork, line, own);
  Layer layer{{given > widerSource * own ? given : own}};
  const double least =
      std::min(coefficients.isClassic ? own : thinnest, given > thinnerSource * own ? given : own);
  while (layer.back().width > sameWidth * least)
    layer.push_back({std::max(layer.back().width / 2, least)});
  return layer;
}

}  // namespace

Layer logarithmicLayer(double thinnest, double height, double diameter) {
  Layer layer;
  for (double width = thinnest; width < widestOfDiffusion * diameter; width *= 2)
    layer.push_back({width, height});
  return layer;
}

double thinnestOf(const Layer& layer) {
  double thinnest = HUGE_VAL;
  for (const Decay& decay : layer) thinnest = std::min(thinnest, decay.width);
  return thinnest;
}

Layer layerAt(const Coefficients& coefficients, const Loads& loads, const Patchwork& patchwork,
              const PatchLine& line) {
  const Material& material = coefficients.materialOf(patchwork, line.patch);
  const int boundary = line.position - positionOf(line.side, patchwork.frame()) == 0
                           ? patchwork.patches()[line.patch].seams[line.side].boundary
                           : none;
  // A reaction like 1/r² makes u a power of r, which has no width.
  if (boundary != none && patchwork.isAxial(boundary) && coefficients.walls[boundary].isDirichlet())
    return {};
  Layer layer =
      (material.kinetics ? nonlinearLayer : linearLayer)(coefficients, loads, patchwork, line);
  // Nothing flows through an insulated wall, however little it conducts there.
  if (boundary != none && isInsulated(coefficients, loads, boundary)) return layer;
  const Layer more = layerOfDiffusion(material.diffusion, patchwork, line);
  layer.insert(layer.end(), more.begin(), more.end());
  return layer;
}

double layerWidth(const Coefficients& coefficients, const Patchwork& patchwork,
                  const PatchLine& line) {
  const Material& material = coefficients.materialOf(patchwork, line.patch);
  if (coefficients.isClassic) return classicWidth(coefficients, patchwork, line);
  if (!material.moves()) return patchwork.diameter();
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
                const PatchLine& line, bool isStep) {
  const Patch& patch = patchwork.patches()[line.patch];
  const Seam& seam = patch.seams[line.side];
  const int across = seam.isWall() ? patch.region : patchwork.patches()[seam.patch].region;
  const Material& material = coefficients.materials[patch.region];
  if (!isStep && (material.flows() || coefficients.materials[across].flows() ||
                  (material.kinetics && seam.isWall())))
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
  if (!material.moves()) return HUGE_VAL;
  return Local(material.whole ? material.whole->typicalAt(point).along(normal)
                              : material.diffusion.at(point),
               reaction,
               {material.velocity[Axis::X].at(point), material.velocity[Axis::Y].at(point)}, normal,
               diameter)
      .width();
}

}  // namespace Stroma::detail
