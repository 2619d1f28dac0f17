#include "detail/Stroma_Warnings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "detail/Stroma_CellMap.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Names.hpp"

namespace Stroma::detail {
namespace {

/// An error below this share of |u| is not worth a warning.
constexpr double harmlessError = 1e-10;
/// Nor is a missed layer below this share.
constexpr double harmlessLayer = 1e-4;
/// A fixed mesh draws a warning if its error is above this.
constexpr double coarseError = 1e-2;
/// One cause outweighs another from this factor on.
constexpr double outweighs = 10;
/// A defect below this share of the largest may be only its pollution.
constexpr double minorDefect = 0.01;
/// Below this exponent, u has not settled to four digits at the least distance from a corner.
constexpr double steepExponent = 0.24;
/// The least share of the domain that a double can tell.
constexpr double leastDistance = 1e-16;

std::string listOf(const std::vector<Point>& points) {
  Names texts;
  for (const Point& point : points)
    texts.push_back(fmt::format("({}, {})", point.x.value(), point.y.value()));
  return fmt::format("{}", fmt::join(texts, ", "));
}

}  // namespace

std::string describeRoughest(const Cells& cells, const std::vector<Indicator>& indicators) {
  const auto roughest =
      std::max_element(indicators.begin(), indicators.end(),
                       [](const Indicator& a, const Indicator& b) { return a.tail() < b.tail(); });
  const Cell cell = cells[roughest - indicators.begin()];
  const Planar centre = planar(cells.patchwork().pointAt(cell.centre()));
  const PerAxis<double> halves = halfWidthsOf(cells.patchwork(), cell);
  return fmt::format(
      "the solution is least resolved near ({:.6g}, {:.6g}), in an element {:.1e} by {:.1e} in "
      "size.",
      centre.real(), centre.imag(), 2 * halves[Axis::X], 2 * halves[Axis::Y]);
}

void warnOfMesh(const Estimate& estimate, Result& result) {
  // A fixed mesh may be as coarse as it likes, but not blind to what matters most.
  if (estimate.largestMiss() >
      std::max(outweighs * estimate.measured(), harmlessError * estimate.scale))
    result.converged = false;

  const Layout& layout = result.field.layout();
  const Names& boundaries = layout.patchwork().boundaries().parts;
  std::vector<double> sizes(2 * boundaries.size());  // the defect and the tail at each
  for (const Element& element : layout.elements()) {
    const Indicator& indicator = estimate.indicators[element.number];
    for (const Link& link : layout.linksOf(element)) {
      if (!link.isWall()) continue;
      double* const size = &sizes[2L * link.boundary];
      size[0] = std::max(size[0], indicator.defects[link.side]);
      size[1] = std::max(size[1], indicator.along[normalOf(link.side)].tail);
    }
  }
  maxOverRanks(layout.comm(), sizes);
  Names missed;
  for (std::size_t i = 0; i < boundaries.size(); ++i) {
    if (sizes[2 * i] > std::max({harmlessLayer * estimate.scale, outweighs * sizes[2 * i + 1],
                                 minorDefect * estimate.defect}))
      missed.push_back(boundaries[i]);
  }
  if (!missed.empty()) {
    result.warnings.push_back(
        fmt::format("the mesh misses a layer at these sides: {}. Use Mesh/Type Automatic, or rp or "
                    "hp with them among the Layer Sides.",
                    fmt::join(missed, ", ")));
  } else if (!(estimate.relative() < coarseError)) {
    result.warnings.push_back(
        fmt::format("the estimated error is {:.1e} of the largest |u|: a layer or the data are not "
                    "resolved. Refine the mesh or use Mesh/Type Automatic.",
                    estimate.relative()));
  }
}

void warnOfInstability(double amplification, Result& result) {
  result.converged = false;
  result.errorEstimate = std::max(result.errorEstimate.value_or(1), 1.0);
  for (FieldResult& field : result.fields) field.errorEstimate = result.errorEstimate;
  result.warnings.push_back(
      fmt::format("the problem is too ill-conditioned, so u may be wrong by its own size: it "
                  "answers a source at least {:.0e} "
                  "times more strongly than its coefficients suggest. Usually a flow enters "
                  "through a Neumann wall, spreads from a point "
                  "or circles, or a conductor is held only through a far poorer one. Add a "
                  "Dirichlet wall there, or a Reaction.",
                  amplification));
}

void warnOfFall(const Estimate& estimate, std::optional<bool> isStable, Result& result) {
  if (estimate.fall.empty() || !result.converged) return;
  result.warnings.push_back(
      estimate.fall +
      (!isStable   ? " This solution may be unstable, and an Initial Guess may lead to another."
       : *isStable ? " This solution is stable, but others may exist."
                   : " This solution is unstable, and an Initial Guess may lead to another. Modes "
                     "says how it grows."));
}

void warnOfEstimate(const Estimate& estimate, Result& result) {
  if (!estimate.stray.empty() && result.converged) {
    result.converged = false;
    result.warnings.push_back(estimate.stray);
  }
  if (!estimate.isReliable) {
    result.warnings.emplace_back(
        "the solve behind the error estimate did not converge, so the estimate may be too low.");
  }
  const double error = estimate.relative() * estimate.scale;
  if (estimate.levelRoundOff > std::max(error / outweighs, harmlessError * estimate.scale)) {
    result.warnings.push_back(fmt::format(
        "the problem is nearly singular: so little holds the level of u that round-off in the data "
        "limits it to about {:.0e} of the largest |u|.",
        estimate.levelRoundOff / estimate.scale));
  }
  if (estimate.placement > std::max(error / 2, harmlessError * estimate.scale)) {
    result.warnings.push_back(
        fmt::format("the domain lies so far from the origin that round-off in its coordinates "
                    "limits u to about {:.0e} of its largest value. Move it nearer.",
                    estimate.placement / estimate.scale));
  }
  for (const Feature& feature : estimate.missed) {
    if (feature.effect(estimate.scale) < error) continue;
    const Rectangle& box = feature.extent;
    const double wide = box.x1 - box.x0;
    const double high = box.y1 - box.y0;
    result.warnings.push_back(fmt::format(
        R"("{}" has a narrow feature near ({:.6g}, {:.6g}), {}, that the mesh does not resolve.)",
        feature.parameter, (box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2,
        feature.isSection ? fmt::format("a ridge {:.1e} across", wide + high)
                          : fmt::format("{:.1e} by {:.1e} in size", wide, high)));
    break;
  }
  const Irregularities& irregularities = *estimate.irregularities;
  if (estimate.bendsAtRobinSteps) {
    result.warnings.push_back(fmt::format(
        "a Robin Coefficient jumps at {}, and no product mesh removes the error that this causes. "
        "Use Mesh/Type Automatic, with neither Tensor nor a Discretization list.",
        listOf(irregularities.pointsOf(Singularity::Cause::RobinStep))));
  }
  for (const Singularity& singularity : irregularities.singularities) {
    if (singularity.cause != Singularity::Cause::Shape || singularity.exponent > steepExponent)
      continue;
    result.warnings.push_back(
        fmt::format("{} {} so that u behaves like r^{:.2g} at a distance r. Its "
                    "gradient is infinite there, and u still differs from its value at that point "
                    "by {:.1g} of its range at 1e-16 of the domain's size.",
                    singularity.corner.borders.empty() ? "walls meet at" : "materials meet at",
                    describe(singularity.corner.point), singularity.exponent,
                    std::pow(leastDistance, singularity.exponent)));
    break;
  }
  if (!estimate.pressurePoles.empty())
    result.warnings.push_back(fmt::format(
        "the pressure may be singular at {}. Its error estimate holds from a distance of {:.1e}.",
        listOf(estimate.pressurePoles), estimate.poleRadius));
  const std::vector<Point> jumps = irregularities.pointsOf(Singularity::Cause::DataJump);
  if (jumps.empty()) return;
  result.warnings.push_back(
      fmt::format("the Dirichlet data jump at {}. {} flux through a side that touches a jump is "
                  "infinite in truth.",
                  listOf(jumps),
                  estimate.isWeightedAtJumps
                      ? fmt::format("The error estimate holds from a distance of {:.1e}, and the",
                                    irregularities.jumpRadius)
                      : "The"));
}

}  // namespace Stroma::detail
