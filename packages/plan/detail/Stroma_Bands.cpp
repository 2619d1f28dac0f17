#include "detail/Stroma_Bands.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Bessel.hpp"

namespace Stroma::detail {
namespace {

/// The minimiser's error is about this many times the first Chebyshev mode that it lacks.
constexpr double errorOverMode = 30;
/// In a ring of boxes, the error is this much below the singular part's first missing mode.
constexpr double ringMargin = 20;
/// No ring has a lower degree than this.
constexpr int lowestInRing = 4;

/// The needles reach this many widths further than the layer needs to fall to the accuracy.
constexpr double spareWidths = 2;
/// A layer that takes more widths than this gets an inner needle.
constexpr double deepLayer = 7;
/// That needle has this share of the layer's depth.
constexpr double innerShare = 0.3;
/// The largest ratio of successive needles, where a layer has several widths.
constexpr double needleRatio = 4.3;

/// Half of that Chebyshev mode of exp(−(1 + i·turn)·x) on (0, length). It is a Bessel function Iₙ,
/// whose leading term and first correction tell what the turn adds.
double modeOfDecay(int n, double length, double turn) {
  const double z = length / 2;
  return scaledBesselI(n, z) * std::pow(1 + turn * turn, n / 2.0) *
         std::exp(-std::pow(std::min<double>(z, n) * turn, 2) / (4 * (n + 1)));
}

}  // namespace

int degreeForDecay(double length, double accuracy, double turn) {
  int degree = lowestPlanned;
  while (degree < highestPlanned &&
         errorOverMode * modeOfDecay(degree + 1, length, turn) > accuracy)
    ++degree;
  return degree;
}

int degreeForRate(double rate, double accuracy) {
  return static_cast<int>(std::clamp<double>(std::ceil(-std::log(accuracy) / std::log(rate)),
                                             lowestPlanned, highestPlanned));
}

int ringDegree(double accuracy, double ratio) {
  const double root = std::sqrt(ratio);
  return std::max(lowestInRing, degreeForRate((1 + root) / (1 - root), ringMargin * accuracy));
}

Bands needlesFor(const Layer& layer, double accuracy) {
  double outer = 0;
  double inner = HUGE_VAL;
  for (const auto& [width, height, turn] : layer) {
    if (!(height > accuracy)) continue;
    const double depth = spareWidths + std::log(height / accuracy);
    outer = std::max(outer, depth * width);
    inner = std::min(inner, (depth < deepLayer ? 1 : innerShare) * depth * width);
  }
  if (outer == 0 || std::isinf(outer)) return {};

  const int cuts = static_cast<int>(std::ceil(std::log(outer / inner) / std::log(needleRatio)));
  Bands bands;
  for (int k = 0; k <= cuts; ++k)
    bands.push_back(
        {k == 0 ? outer : outer * std::pow(inner / outer, 1.0 * k / cuts), lowestPlanned});
  for (int k = 0; k <= cuts; ++k) {
    const double start = k < cuts ? bands[k + 1].reach : 0;
    for (const auto& [width, height, turn] : layer) {
      const double left = height * std::exp(-start / width);
      if (left > accuracy)
        bands[k].degree = std::max(bands[k].degree, degreeForDecay((bands[k].reach - start) / width,
                                                                   accuracy / left, turn));
    }
  }
  return bands;
}

}  // namespace Stroma::detail
