#include "detail/Stroma_Features.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Spikes.hpp"

namespace Stroma::detail {
namespace {

struct Shape {
  Rectangle extent;
  double height;  ///< in the whole input, which may have scaled or masked the spike
  double width;
  double length;
};

std::vector<Shape> shapesIn(const Input& input, const Chart& chart) {
  std::vector<Shape> shapes;
  for (const Spike& spike : input.spikes(chart)) {
    Grid stencil;
    PerAxis<double> widths;
    for (const Axis axis : allAxes) {
      const double low = positionOf(lowerSide(axis), chart.box);
      const double high = positionOf(upperSide(axis), chart.box);
      widths[axis] = spike.upper[axis] - spike.lower[axis];
      stencil[axis] = {spike.summit[axis]};
      if (!(widths[axis] < widestSpike * (high - low))) continue;
      for (const double step : {-2.0, -0.35, 0.35, 2.0}) {
        const double position = spike.summit[axis] + step * widths[axis];
        if (low < position && position < high) stencil[axis].emplace_back(position);
      }
    }
    double height = input.spread(stencil);
    for (const Axis axis : allAxes) {  // a strip may be masked at its summit alone
      if (stencil[axis].size() > 1) continue;
      for (const double share : {0.13, 0.79}) {
        stencil[axis] = {spike.lower[axis] + share * widths[axis]};
        height = std::max(height, input.spread(stencil));
      }
    }
    if (height == 0) continue;
    const auto [width, length] = std::minmax(widths[Axis::X], widths[Axis::Y]);
    shapes.push_back(
        {{spike.lower[Axis::X], spike.upper[Axis::X], spike.lower[Axis::Y], spike.upper[Axis::Y]},
         height,
         width,
         length});
  }
  return shapes;
}

}  // namespace

std::vector<Feature> narrowFeatures(const Coefficients& c, const Loads& loads) {
  const double size = std::max(lengthOf(Axis::X, c.domain), lengthOf(Axis::Y, c.domain));
  const double diffusion = c.epsilon * c.epsilon;
  // How far a disturbance reaches. A peak of a does not shorten that.
  const auto reachOf = [&](const Shape& shape) {
    const Rectangle& box = shape.extent;
    const std::vector<double> a =
        c.reaction.sample({{Coordinates{box.x0, box.x1}, Coordinates{box.y0, box.y1}}});
    return std::min(size, c.epsilon / std::sqrt(*std::min_element(a.begin(), a.end())));
  };

  std::vector<Feature> features;
  // Data that are derived from u have its features, which are its own errors if missed.
  if (loads.exact) {
    for (const Shape& shape : shapesIn(*loads.exact, {c.domain}))
      features.push_back({loads.exact->parameter(), shape.extent, shape.height, false});
  }
  for (const Input* input : {&loads.source, &c.reaction}) {
    if (loads.exact) break;
    for (const Shape& shape : shapesIn(*input, {c.domain})) {
      const double reach = reachOf(shape);
      const double response =
          std::min(shape.width, reach) * std::min(2 * shape.length, reach) / diffusion;
      features.push_back(
          {input->parameter(), shape.extent, shape.height * response, input == &c.reaction});
    }
  }
  for (const Side side : allSides) {
    Rectangle line = c.domain;
    const double position = positionOf(side, c.domain);
    (normalOf(side) == Axis::X ? line.x0 : line.y0) = position;
    (normalOf(side) == Axis::X ? line.x1 : line.y1) = position;
    for (const Input* input : {&loads.boundary[side], &c.robin[side]}) {
      if (loads.exact && input->parameter() == loads.exact->parameter()) continue;
      for (const Shape& shape : shapesIn(*input, {line})) {
        const double response =
            c.isDirichlet(side) ? 1 : std::min(4 * shape.length, reachOf(shape));
        features.push_back(
            {input->parameter(), shape.extent, shape.height * response, input == &c.robin[side]});
      }
    }
  }
  return features;
}

}  // namespace Stroma::detail
