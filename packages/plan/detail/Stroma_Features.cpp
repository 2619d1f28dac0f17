#include "detail/Stroma_Features.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "detail/Stroma_Response.hpp"
#include "detail/Stroma_Tangent.hpp"

namespace Stroma::detail {
namespace {

/// A spike with sides in this ratio is a strip.
constexpr double stripAspect = 30;
/// Lines cross the domain at these shares, which no user is likely to choose.
constexpr std::array transectShares{0.093, 0.291, 0.613, 0.877};
/// More lines pass each spike, up to so many in all.
constexpr std::size_t mostTransects = 12;
/// They pass it at this share of its length from its summit.
constexpr double besideSummit = 0.37;
/// Or they pass it at so many of its widths.
constexpr double clearWidths = 20;
/// A strip's height is tried at these shares of its length, and at these many widths across it.
constexpr std::array sharesOfStrip{0.5, 0.13, 0.79};
constexpr std::array widthsAcross{-2.0, -0.35, 0.35, 2.0};
/// A box jumps within this share of its size from its edge.
constexpr double edgeOfBox = 1e-6;
/// Inside, a box varies by less than this share of its height.
constexpr double levelInBox = 0.1;

class FeatureSearch {
 public:
  FeatureSearch(const Coefficients& coefficients, const Patchwork& patchwork)
      : patchwork_(patchwork), response_(coefficients, patchwork) {}

  /// In one region, or in all.
  void searchInside(const Input& input, Role role, bool isCoefficient, int region = none) {
    const auto locate = [&](const PerAxis<double>& summit) {
      const std::optional<Place> place = patchwork_.locate({summit[Axis::X], summit[Axis::Y]});
      return place && (region == none || patchwork_.patches()[place->patch].region == region)
                 ? place
                 : std::nullopt;
    };
    const Chart whole{patchwork_.bounds()};
    const std::vector<Spike> spikes = input.spikes(whole);
    record(spikes, input, whole, role, isCoefficient, locate);
    for (const Chart& line : transects(spikes))
      record(input.spikes(line), input, line, role, isCoefficient, locate, true);
  }

  void searchWall(const Input& input, Role role, bool isCoefficient, int patch, Side side) {
    const Chart chart = chartOf(patchwork_, patch, side);
    record(input.spikes(chart), input, chart, role, isCoefficient,
           [&](const PerAxis<double>& summit) {
             return std::optional(placeOn(patch, side, patchwork_.frame(), summit[Axis::X]));
           });
  }

  std::vector<Feature> features;

 private:
  /// Lines that pass the spikes by, and so meet only those that run on as ridges. On a rectangle,
  /// elements follow one that runs along an axis.
  std::vector<Chart> transects(const std::vector<Spike>& spikes) const {
    const Rectangle& bounds = patchwork_.bounds();
    PerAxis<std::set<double>> positions;
    for (const Spike& spike : spikes) {
      const PerAxis<double> widths{{spike.upper[Axis::X] - spike.lower[Axis::X],
                                    spike.upper[Axis::Y] - spike.lower[Axis::Y]}};
      const auto [least, most] = std::minmax(widths[Axis::X], widths[Axis::Y]);
      if (patchwork_.isRectangle() && most > stripAspect * least) continue;
      for (const Axis axis : allAxes) {
        for (const double share : transectShares)
          positions[axis].insert(positionOf(lowerSide(axis), bounds) +
                                 share * lengthOf(axis, bounds));
        for (const double way : {-1, 1}) {
          if (positions[axis].size() < mostTransects)
            positions[axis].insert(spike.summit[axis] + way * std::max(besideSummit * widths[axis],
                                                                       clearWidths * least));
        }
      }
    }
    std::vector<Chart> lines;
    for (const double y : positions[Axis::Y]) lines.push_back({{bounds.x0, bounds.x1, y, y}});
    for (const double x : positions[Axis::X]) lines.push_back({{x, x, bounds.y0, bounds.y1}});
    return lines;
  }

  template <class Locate>
  void record(const std::vector<Spike>& spikes, const Input& input, const Chart& chart, Role role,
              bool isCoefficient, Locate locate, bool isSection = false) {
    for (const Spike& spike : spikes) {
      const std::optional<Place> place = locate(spike.summit);
      const double height = place ? heightOf(spike, input, chart) : 0;
      if (height == 0) continue;
      const auto [x0, y0] = chart.place(spike.lower[Axis::X], spike.lower[Axis::Y]);
      const auto [x1, y1] = chart.place(spike.upper[Axis::X], spike.upper[Axis::Y]);
      const Rectangle extent{std::min(x0, x1), std::max(x0, x1), std::min(y0, y1),
                             std::max(y0, y1)};
      features.push_back({input.parameter(), extent, *place,
                          height * response_(role, extent, *place, isSection), isCoefficient,
                          !isSection && lengthOf(Axis::Y, chart.box) == 0,
                          isBox(input, extent, height), isSection});
    }
  }

  /// In the whole input, which may have scaled or masked the spike.
  static double heightOf(const Spike& spike, const Input& input, const Chart& chart) {
    double height = 0;
    for (const double share : sharesOfStrip) {
      PerAxis<std::vector<double>> stencil;
      for (const Axis axis : allAxes) {
        const double low = positionOf(lowerSide(axis), chart.box);
        const double high = positionOf(upperSide(axis), chart.box);
        const double width = spike.upper[axis] - spike.lower[axis];
        const bool isNarrow = width < widestSpike * (high - low);
        stencil[axis] = {isNarrow || share == sharesOfStrip[0] ? spike.summit[axis]
                                                               : spike.lower[axis] + share * width};
        for (const double step : widthsAcross) {
          const double position = spike.summit[axis] + step * width;
          if (isNarrow && low < position && position < high) stencil[axis].push_back(position);
        }
      }
      Sites sites{{}, {}, false};
      for (const double s : stencil[Axis::X]) {
        for (const double t : stencil[Axis::Y]) {
          const auto [x, y] = chart.place(s, t);
          sites.x.emplace_back(x);
          sites.y.emplace_back(y);
        }
      }
      height = std::max(height, input.spread(sites));
    }
    return height;
  }

  static bool isBox(const Input& input, const Rectangle& extent, double height) {
    const double dx = edgeOfBox * lengthOf(Axis::X, extent);
    const double dy = edgeOfBox * lengthOf(Axis::Y, extent);
    const Sites inside{{extent.x0 + dx, extent.x1 - dx}, {extent.y0 + dy, extent.y1 - dy}};
    return dx * dy > 0 &&
           input.spread({{extent.x0 - dx, extent.x0 + dx}, {extent.y0 + dy}}) > height / 2 &&
           input.spread(inside) < levelInBox * height;
  }

  const Patchwork& patchwork_;
  Response response_;
};

}  // namespace

bool Feature::isStrip(const Patchwork& patchwork) const {
  return patchwork.isRectangle() && std::any_of(allAxes.begin(), allAxes.end(), [&](Axis axis) {
           return lengthOf(axis, extent) == lengthOf(axis, patchwork.frame());
         });
}

std::vector<Feature> narrowFeatures(const Coefficients& coefficients, const Loads& loads,
                                    const Patchwork& patchwork) {
  FeatureSearch search(coefficients, patchwork);
  // Data that are derived from u have its features, which are its own errors if missed.
  if (loads.exact) search.searchInside(*loads.exact, Role::Solution, false);
  for (int region = 0; !loads.exact && region < static_cast<int>(loads.sources.size()); ++region) {
    search.searchInside(loads.sources[region], Role::Source, false, region);

    const Material& material = coefficients.materials[region];
    search.searchInside(material.reaction, Role::Source, true, region);
    search.searchInside(material.diffusion, Role::Diffusion, true, region);
    for (const Input& velocity : material.velocity.values)
      search.searchInside(velocity, Role::Velocity, true, region);
    for (const Input& pattern : material.patterns)
      search.searchInside(pattern, Role::Kinetics, true, region);
  }
  for (int patch = 0; patch < static_cast<int>(patchwork.patches().size()); ++patch) {
    for (const Side side : allSides) {
      const int boundary = patchwork.patches()[patch].seams[side].boundary;
      if (boundary == none) continue;
      const Input& data = loads.walls[boundary].value;
      if (loads.exact && data.isExact()) continue;
      search.searchWall(data,
                        coefficients.walls[boundary].isDirichlet() ? Role::Solution : Role::Flux,
                        false, patch, side);
      search.searchWall(coefficients.walls[boundary].robin, Role::Flux, true, patch, side);
    }
  }
  return search.features;
}

}  // namespace Stroma::detail
