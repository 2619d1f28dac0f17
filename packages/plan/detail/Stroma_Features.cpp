#include "detail/Stroma_Features.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace Stroma::detail {
namespace {

class FeatureSearch {
 public:
  FeatureSearch(const Coefficients& coefficients, const Patchwork& patchwork)
      : coefficients_(coefficients), patchwork_(patchwork) {}

  enum class Role { Solution, Source, Flux, Diffusion, Velocity, Kinetics };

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
    const Rectangle& frame = patchwork_.frame();
    const Axis tangent = tangentOf(side);
    const auto placeAt = [&](double along) { return placeOn(patch, side, frame, along); };
    const Chart chart{
        {positionOf(lowerSide(tangent), frame), positionOf(upperSide(tangent), frame), 0, 0},
        [&](double along, double /*t*/) {
          const Planar point = planar(patchwork_.pointAt(placeAt(along)));
          return std::array{point.real(), point.imag()};
        }};
    record(input.spikes(chart), input, chart, role, isCoefficient,
           [&](const PerAxis<double>& summit) { return std::optional(placeAt(summit[Axis::X])); });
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
      if (patchwork_.isRectangle() && most > 30 * least) continue;
      for (const Axis axis : allAxes) {
        for (const double share : {0.093, 0.291, 0.613, 0.877})
          positions[axis].insert(positionOf(lowerSide(axis), bounds) +
                                 share * lengthOf(axis, bounds));
        for (const double way : {-1, 1}) {
          if (positions[axis].size() < 12)
            positions[axis].insert(spike.summit[axis] +
                                   way * std::max(0.37 * widths[axis], 20 * least));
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
                          height * responseTo(role, extent, *place, isSection), isCoefficient,
                          !isSection && lengthOf(Axis::Y, chart.box) == 0,
                          isBox(input, extent, height), isSection});
    }
  }

  /// In the whole input, which may have scaled or masked the spike. A strip is tried in three
  /// places.
  static double heightOf(const Spike& spike, const Input& input, const Chart& chart) {
    double height = 0;
    for (const double share : {0.5, 0.13, 0.79}) {
      PerAxis<std::vector<double>> stencil;
      for (const Axis axis : allAxes) {
        const double low = positionOf(lowerSide(axis), chart.box);
        const double high = positionOf(upperSide(axis), chart.box);
        const double width = spike.upper[axis] - spike.lower[axis];
        const bool isNarrow = width < widestSpike * (high - low);
        stencil[axis] = {isNarrow || share == 0.5 ? spike.summit[axis]
                                                  : spike.lower[axis] + share * width};
        for (const double step : {-2.0, -0.35, 0.35, 2.0}) {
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
    const double dx = 1e-6 * lengthOf(Axis::X, extent);
    const double dy = 1e-6 * lengthOf(Axis::Y, extent);
    const Sites inside{{extent.x0 + dx, extent.x1 - dx}, {extent.y0 + dy, extent.y1 - dy}};
    return dx * dy > 0 &&
           input.spread({{extent.x0 - dx, extent.x0 + dx}, {extent.y0 + dy}}) > height / 2 &&
           input.spread(inside) < height / 10;
  }

  /// How far u moves for a unit of height.
  double responseTo(Role role, const Rectangle& extent, const Place& place, bool isSection) {
    if (role == Role::Solution) return 1;
    if (role == Role::Kinetics) return HUGE_VAL;  // u is not known yet
    const Material& material = coefficients_.materialOf(patchwork_, place.patch);
    const Point summit = patchwork_.pointAt(place);
    const double diffusion = material.diffusion.at(summit);
    // A peak of a does not shorten the reach of a disturbance.
    const Sites around{{extent.x0, extent.x1}, {extent.y0, extent.y1}};
    const double reaction =
        std::max(0.0, material.reaction.at(summit) - material.reaction.spread(around) * 2);
    const double reach = std::min(patchwork_.diameter(), std::sqrt(diffusion / reaction));
    const auto [shorter, longer] = std::minmax({extent.x1 - extent.x0, extent.y1 - extent.y0});
    const double width = isSection ? longer : shorter;
    const double length = isSection ? patchwork_.diameter() : longer;
    if (role == Role::Diffusion) return std::min(1.0, length / reach) / diffusion;
    if (role == Role::Velocity) return width * std::min(1.0, length / reach) / diffusion;
    // It moves u nearby, and the level of u everywhere.
    if (role == Role::Flux)
      return std::max(std::min(4 * length, reach), 2 * length * diffusion / hold());
    return std::max(std::min(width, reach) * std::min(2 * length, reach) / diffusion,
                    2 * width * length / hold());
  }

  /// Roughly ∫a + ∮να, which a supply must overcome to lift the level of u. It is infinite if a
  /// Dirichlet wall or a zero mean fixes that.
  double hold() {
    if (hold_ > 0) return hold_;
    const Rectangle& frame = patchwork_.frame();
    const PerAxis<double> middle{
        {frame.x0 + 0.47 * lengthOf(Axis::X, frame), frame.y0 + 0.53 * lengthOf(Axis::Y, frame)}};
    for (int patch = 0; patch < static_cast<int>(patchwork_.patches().size()); ++patch) {
      const Material& material = coefficients_.materialOf(patchwork_, patch);
      const Place centre{patch, {{middle[Axis::X], middle[Axis::Y]}}};
      const Derivatives derivatives = patchwork_.derivativesAt(centre);
      hold_ += material.reaction.at(patchwork_.pointAt(centre)) * derivatives.jacobian() *
               lengthOf(Axis::X, frame) * lengthOf(Axis::Y, frame);
      for (const Side side : allSides) {
        const Seam& seam = patchwork_.patches()[patch].seams[side];
        if (!seam.isWall()) continue;
        const Wall& wall = coefficients_.walls[seam.boundary];
        if (wall.isDirichlet()) return hold_ = HUGE_VAL;
        const Axis axis = tangentOf(side);
        hold_ += material.diffusion.at(patchwork_.pointAt(centre)) *
                 wall.robin.at(patchwork_.pointAt(placeOn(patch, side, frame, middle[axis]))) *
                 lengthOf(derivatives.first[axis]) * lengthOf(axis, frame);
      }
    }
    return hold_ = hold_ > 0 ? hold_ : HUGE_VAL;
  }

  const Coefficients& coefficients_;
  const Patchwork& patchwork_;
  double hold_ = 0;
};

}  // namespace

bool Feature::isStrip(const Patchwork& patchwork) const {
  return patchwork.isRectangle() && std::any_of(allAxes.begin(), allAxes.end(), [&](Axis axis) {
           return lengthOf(axis, extent) == lengthOf(axis, patchwork.frame());
         });
}

std::vector<Feature> narrowFeatures(const Coefficients& coefficients, const Loads& loads,
                                    const Patchwork& patchwork) {
  using Role = FeatureSearch::Role;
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
      if (loads.exact && data.parameter() == exactParameter) continue;
      search.searchWall(data,
                        coefficients.walls[boundary].isDirichlet() ? Role::Solution : Role::Flux,
                        false, patch, side);
      search.searchWall(coefficients.walls[boundary].robin, Role::Flux, true, patch, side);
    }
  }
  return search.features;
}

}  // namespace Stroma::detail
