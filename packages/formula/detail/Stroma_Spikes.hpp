#pragma once

#include <array>
#include <functional>
#include <vector>

#include "Stroma_Geometry.hpp"

namespace Stroma::detail {

class Expression;

/// Where to search: the image of a box of parameters, which may be a line, under a smooth map.
struct Chart {
  Rectangle box;
  std::function<std::array<double, 2>(double s, double t)> place = [](double s, double t) {
    return std::array{s, t};
  };
};

/// A peak, dip, box or strip in some part of a formula. All is in the parameters of a Chart.
struct Spike {
  PerAxis<double> summit;
  PerAxis<double> lower;  ///< where it has fallen to half its height, or jumps,
  PerAxis<double> upper;  ///< on the lines through the summit
};

/// As a share of the chart. What is wider along both axes is left to ordinary sampling.
inline constexpr double widestSpike = 0.02;

/// The spikes that a coarse sampling misses, down to 1e-12 of the chart.
///
/// Each part of the formula is bounded on boxes by interval arithmetic. Where the bounds exceed
/// the samples, the box is halved until samples confirm the excess, or until it melts away as mere
/// overestimates do. Every spike is therefore real. The work is bounded.
std::vector<Spike> findSpikes(const Expression& expression, const Chart& chart);

}  // namespace Stroma::detail
