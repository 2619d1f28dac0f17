#include "detail/Stroma_Bands.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Bessel.hpp"

namespace Stroma::detail {
namespace {

constexpr int lowestPlanned = 3;
constexpr int highestPlanned = 18;

}  // namespace

int degreeForDecay(double length, double accuracy) {
  int degree = lowestPlanned;
  while (degree < highestPlanned && 30 * scaledBesselI(degree + 1, length / 2) > accuracy) ++degree;
  return degree;
}

int degreeForRate(double rate, double accuracy) {
  return static_cast<int>(std::clamp<double>(std::ceil(-std::log(accuracy) / std::log(rate)),
                                             lowestPlanned, highestPlanned));
}

int ringDegree(double accuracy, double ratio) {
  const double root = std::sqrt(ratio);
  return std::max(4, degreeForRate((1 + root) / (1 - root), 20 * accuracy));
}

Bands needlesFor(const Layer& layer, double accuracy) {
  double outer = 0;
  double inner = HUGE_VAL;
  for (const auto& [width, height] : layer) {
    if (!(height > accuracy)) continue;
    const double depth = 2 + std::log(height / accuracy);
    outer = std::max(outer, depth * width);
    inner = std::min(inner, (depth < 7 ? 1 : 0.3) * depth * width);
  }
  if (outer == 0 || std::isinf(outer)) return {};
  const int cuts = static_cast<int>(std::ceil(std::log(outer / inner) / std::log(4.0) - 0.05));
  Bands bands;
  for (int k = 0; k <= cuts; ++k)
    bands.push_back(
        {k == 0 ? outer : outer * std::pow(inner / outer, 1.0 * k / cuts), lowestPlanned});
  for (int k = 0; k <= cuts; ++k) {
    const double start = k < cuts ? bands[k + 1].reach : 0;
    for (const auto& [width, height] : layer) {
      const double left = height * std::exp(-start / width);
      if (left > accuracy)
        bands[k].degree = std::max(
            bands[k].degree, degreeForDecay((bands[k].reach - start) / width, accuracy / left));
    }
  }
  return bands;
}

}  // namespace Stroma::detail
