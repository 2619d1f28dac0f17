#include "detail/Stroma_NonlinearLayer.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_LeastEigenvalue.hpp"
#include "detail/Stroma_LineSamples.hpp"

namespace Stroma::detail {
namespace {

/// The height of a layer is sought at so many points of a line; at a wall with a flux, at every
/// fourth, as that is dear.
constexpr int samplesOfHeight = 9;
constexpr std::size_t strideAtFlux = 4;
/// The first integral is summed from this share of u.
constexpr double leastHeight = 1e-6;
/// Each step of that sum raises the height by this share.
constexpr double heightStep = 0.05;
/// So many steps span all heights that a double can tell.
constexpr int mostHeightSteps = 1000;
/// At a border, u is taken to leave its outer value by this share.
constexpr double heightAtBorder = 1e-3;
/// Widths are taken at heights that fall by this much, or by half, down to round-off.
constexpr double largestFall = 1.0 / 16;
constexpr double lowestHeight = 1e-14;
/// Where the width grows by more than this factor from one height to the next, the profile is no
/// exponential.
constexpr double growingWidth = 1.1;
/// This height parts the steep top of such a profile from its slow foot.
constexpr double footOfLayer = 0.1;
/// At its top it is steeper than an exponential by this factor.
constexpr double steeperBy = 3;
/// At its foot it lags behind one by this factor.
constexpr double laggingBy = 4;
/// The flow acts on the whole domain like a reaction of so many times |b|/diameter.
constexpr double lossByFlow = 3;

/// How far u is from its outer value at a wall with ∂u/∂n + αu = g, by the first integral of the
/// equation.
double heightAtFlux(const Material& material, const Point& point, double outer, double alpha,
                    double g) {
  const auto rateAt = [&](double u) {
    return material.reaction.at(point) * u + material.kinetics.at(siteAt(point), {u}).g[0];
  };
  const double nu = material.diffusion.at(point);
  const double base = rateAt(outer);
  double height = std::copysign(leastHeight * (std::abs(outer) + 1), g - alpha * outer);
  double energy = 0;
  for (int step = 0;
       step < mostHeightSteps &&
       std::sqrt(2 * energy / nu) + alpha * std::abs(height) < std::abs(g - alpha * outer);
       ++step) {
    energy +=
        std::abs((rateAt(outer + (1 + heightStep / 2) * height) - base) * heightStep * height);
    height *= 1 + heightStep;
  }
  return height;
}

/// The values that u may take at a line, at the sites along it.
std::vector<double> valuesAt(const Coefficients& coefficients, const Loads& loads,
                             const Patchwork& patchwork, const PatchLine& line, const Sites& sites,
                             std::vector<double> outer) {
  const Seam& seam = patchwork.patches()[line.patch].seams[line.side];
  if (line.position - positionOf(line.side, patchwork.frame()) != 0 || !seam.isWall()) {
    for (double& value : outer) value += heightAtBorder * std::max(1.0, std::abs(value));
    return outer;
  }
  std::vector<double> g = loads.walls[seam.boundary].value.sample(sites);
  if (coefficients.walls[seam.boundary].isDirichlet()) return g;
  const std::vector<double> alpha = coefficients.walls[seam.boundary].robin.sample(sites);
  for (std::size_t i = 0; i < g.size(); i += strideAtFlux)
    outer[i] += heightAtFlux(coefficients.materialOf(patchwork, line.patch), sites[i], outer[i],
                             alpha[i], g[i]);
  return outer;
}

}  // namespace

Layer nonlinearLayer(const Coefficients& coefficients, const Loads& loads,
                     const Patchwork& patchwork, const PatchLine& line) {
  const int region = patchwork.patches()[line.patch].region;
  const Material& material = coefficients.materials[region];
  const Image points = pointsBehind(patchwork, line, samplesOfHeight);
  const Sites& sites = points.sites;
  const std::vector<double> outer =
      outerSolution(material, loads.sources[region], sites, patchwork.diameter());
  const std::vector<double> atLine = valuesAt(coefficients, loads, patchwork, line, sites, outer);
  std::size_t highest = 0;
  for (std::size_t i = 0; i < outer.size(); ++i) {
    if (std::abs(atLine[i] - outer[i]) > std::abs(atLine[highest] - outer[highest])) highest = i;
  }
  const Point point = sites[highest];
  const Planar normal = normalAt(points[highest], line);
  const double a = material.reaction.at(point);
  Layer layer;
  double previous = HUGE_VAL;
  for (double height = 1; height > lowestHeight; height -= std::min(height / 2, largestFall)) {
    const double u = outer[highest] + height * (atLine[highest] - outer[highest]);
    const double width =
        layerWidthAt(material, a + material.kinetics.at(siteAt(point), {u}).slope[0], point, normal,
                     patchwork.diameter());
    if (!(width > 0 && width < patchwork.diameter())) continue;

    const bool grows = width > growingWidth * previous;
    previous = width;
    layer.push_back({width, height});
    if (grows)
      layer.push_back({height < footOfLayer ? laggingBy * width : width / steeperBy, height});
  }
  return layer;
}

std::vector<double> outerSolution(const Material& material, const Input& source, const Sites& sites,
                                  double diameter, int direction, double rest) {
  std::vector<double> a = material.reaction.sample(sites);
  std::vector<double> f = source.sample(sites);
  const std::vector<double> nu = material.diffusion.sample(sites);
  const std::vector<double> bx = material.velocity[Axis::X].sample(sites);
  const std::vector<double> by = material.velocity[Axis::Y].sample(sites);
  for (std::size_t i = 0; i < a.size(); ++i) {
    const double loss =
        (leastEigenvalue * nu[i] / diameter + lossByFlow * std::hypot(bx[i], by[i])) / diameter;
    a[i] += loss;
    f[i] += loss * rest;
  }
  return material.kinetics.root(sites, a, f, direction);
}

std::vector<double> outerState(const Equations& equations, const std::vector<Sketch>& fields,
                               const Spot& spot) {
  std::vector<double> values = equations.typical();
  for (int field = 0; field < equations.size(); ++field) {
    const Material& material = equations[field].materials[spot.region];
    if (material.kinetics)
      values[field] =
          outerSolution(material, fields[field].loads.sources[spot.region], siteAt(spot.point),
                        equations.domain().diameter(), 1, values[field])[0];
  }
  return values;
}

}  // namespace Stroma::detail
