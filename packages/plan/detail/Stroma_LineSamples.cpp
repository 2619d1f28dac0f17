#include "detail/Stroma_LineSamples.hpp"

#include <algorithm>
#include <cmath>

namespace Stroma::detail {
namespace {

/// A rectangle's side is the whole of a wall, and any other patch's only a part.
constexpr int samplesOnWall = 33;
constexpr int samplesOnPatch = 9;

}  // namespace

int samplesAlong(const Patchwork& patchwork) {
  return patchwork.patches().size() == 1 ? samplesOnWall : samplesOnPatch;
}

Image pointsBehind(const Patchwork& patchwork, const PatchLine& line, int count, double depth) {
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

Planar normalAt(const Derivatives& point, const PatchLine& line) {
  const Planar gradient = point.gradient(normalOf(line.side));
  return outwardSign(line.side) / lengthOf(gradient) * gradient;
}

}  // namespace Stroma::detail
