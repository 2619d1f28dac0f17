#include "detail/Stroma_Corners.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace Stroma::detail {
namespace {

void addPatch(const Patchwork& patchwork, const std::vector<int>& kinds, int number,
              const PerAxis<bool>& isFar, Corner& corner, std::vector<Planar>& borders) {
  const Patch& patch = patchwork.patches()[number];
  const Rectangle& frame = patchwork.frame();
  const auto sideAcross = [&](Axis axis) {
    return isFar[axis] ? upperSide(axis) : lowerSide(axis);
  };
  if (patch.isCollapsed() && !isFar[Axis::X]) {
    corner.hasCusp = true;
    const Side side = sideAcross(Axis::Y);
    if (patch.seams[side].isWall()) corner.walls.push_back({number, side, false});
    return;
  }
  const Place place{
      number, {{positionOf(sideAcross(Axis::X), frame), positionOf(sideAcross(Axis::Y), frame)}}};
  PerAxis<Planar> legs = patchwork.derivativesAt(place).first;
  for (const Axis axis : allAxes) {
    legs[axis] *= (isFar[axis] ? -1 : 1) * lengthOf(axis, frame);
    corner.shortest = std::min(corner.size > 0 ? corner.shortest : HUGE_VAL, lengthOf(legs[axis]));
    corner.size = std::max(corner.size, lengthOf(legs[axis]));
    const Side side = sideAcross(other(axis));
    if (patch.seams[side].isWall()) corner.walls.push_back({number, side, isFar[axis]});
    if (!isBorder(patchwork, kinds, patch, side)) continue;
    corner.borders.push_back({number, side, isFar[axis]});
    if (patch.seams[side].patch > number) borders.push_back(legs[axis]);
  }
  const double angle = std::abs(angleBetween(legs[Axis::X], legs[Axis::Y]));
  const Axis first = cross(legs[Axis::X], legs[Axis::Y]) > 0 ? Axis::X : Axis::Y;
  corner.sectors.push_back({{number, sideAcross(other(first)), isFar[first]}, legs[first], angle});
  corner.places.push_back(place);
  corner.angle += angle;
  corner.sharpest = std::min({corner.sharpest, angle, M_PI - angle});
}

void sortSectors(const Patchwork& patchwork, std::vector<Sector>& sectors) {
  Planar start = sectors[0].direction;
  for (const Sector& sector : sectors) {
    if (patchwork.patches()[sector.first.patch].seams[sector.first.side].isWall())
      start = sector.direction;
  }
  const auto turnTo = [&](const Sector& sector) {
    const double angle = angleBetween(start, sector.direction);
    return angle < -straightWithin ? angle + 2 * M_PI : angle;
  };
  std::sort(sectors.begin(), sectors.end(),
            [&](const Sector& a, const Sector& b) { return turnTo(a) < turnTo(b); });
}

}  // namespace

bool isBorder(const Patchwork& patchwork, const std::vector<int>& kinds, const Patch& patch,
              Side side) {
  const Seam& seam = patch.seams[side];
  return seam.isInner() && kinds[patchwork.patches()[seam.patch].region] != kinds[patch.region];
}

Place Ray::at(double share, const Rectangle& frame) const {
  const Axis axis = tangentOf(side);
  const Side start = fromUpper ? upperSide(axis) : lowerSide(axis);
  return placeOn(patch, side, frame,
                 {positionOf(start, frame), -outwardSign(start) * share * lengthOf(axis, frame)});
}

bool Corner::isFlat() const {
  if (hasCusp) return false;
  return walls.empty()
             ? places.size() == 4 && bend < straightWithin
             : places.size() == 2 && borders.empty() && std::abs(angle - M_PI) < straightWithin;
}

std::vector<Corner> cornersOf(const Patchwork& patchwork, const std::vector<int>& kinds) {
  std::vector<bool> isCorner(patchwork.vertices().size());
  const auto forEachEnd = [&](auto use) {
    for (int number = 0; number < static_cast<int>(patchwork.patches().size()); ++number) {
      for (const bool x : {false, true}) {
        for (const bool y : {false, true})
          use(number, PerAxis<bool>{{x, y}}, patchwork.patches()[number].corner(x, y));
      }
    }
  };
  forEachEnd([&](int number, const PerAxis<bool>& isFar, int vertex) {
    const Patch& patch = patchwork.patches()[number];
    for (const Axis axis : allAxes) {
      const Side side = isFar[axis] ? upperSide(axis) : lowerSide(axis);
      if (patch.seams[side].isWall() || isBorder(patchwork, kinds, patch, side))
        isCorner[vertex] = true;
    }
  });
  std::map<int, std::pair<Corner, std::vector<Planar>>> found;
  forEachEnd([&](int number, const PerAxis<bool>& isFar, int vertex) {
    if (isCorner[vertex])
      addPatch(patchwork, kinds, number, isFar, found[vertex].first, found[vertex].second);
  });
  std::vector<Corner> corners;
  for (auto& [vertex, parts] : found) {
    auto& [corner, borders] = parts;
    if (corner.places.empty()) continue;
    corner.point = patchwork.vertices()[vertex];
    sortSectors(patchwork, corner.sectors);
    if (!borders.empty())
      corner.bend = borders.size() == 2 ? std::abs(angleBetween(borders[0], -borders[1])) : M_PI_2;
    // A periodic side leaves no corner.
    if (corner.walls.size() != 1) corners.push_back(corner);
  }
  return corners;
}

}  // namespace Stroma::detail
