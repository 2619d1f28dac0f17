#pragma once

#include <vector>

#include "detail/Stroma_Patchwork.hpp"

namespace Stroma::detail {

/// Lines that meet within this of a straight angle, in radians, miss it by round-off.
inline constexpr double straightWithin = 1e-9;

/// A side of a patch, from one of its ends.
struct Ray {
  /// The place at this share of the side's length.
  Place at(double share, const Rectangle& frame) const;
  /// The patch's other side from the same vertex.
  Ray turned() const {
    return {patch, fromUpper ? upperSide(tangentOf(side)) : lowerSide(tangentOf(side)),
            isUpper(side)};
  }

  int patch;
  Side side;
  bool fromUpper;
};

/// What one patch covers about a vertex.
struct Sector {
  Ray first;         ///< from which it runs counter-clockwise
  Planar direction;  ///< of that
  double angle;
};

/// A vertex where walls meet, or where regions do.
struct Corner {
  /// Whether a layer along its sides can pass it with needles alone.
  bool isFlat() const;

  Planar point;
  std::vector<Place> places;      ///< one in each of its patches
  std::vector<Ray> walls;         ///< two, or none inside the domain
  std::vector<Ray> borders;       ///< between regions, each seen from both sides
  double angle = 0;               ///< the sum over its patches
  double sharpest = M_PI;         ///< the least angle of one patch, or of its complement
  double bend = 0;                ///< by how much two borders fall short of a straight line
  double size = 0;                ///< the longest side of a patch that ends at it
  std::vector<Sector> sectors{};  ///< counter-clockwise, from a wall if there is one
  double shortest = size;         ///< the shortest such side
  bool hasCusp = false;  ///< whether a collapsed patch ends here too. It has no place or sector.
};

/// Regions of the same kind have no border.
bool isBorder(const Patchwork& patchwork, const std::vector<int>& kinds, const Patch& patch,
              Side side);

std::vector<Corner> cornersOf(const Patchwork& patchwork, const std::vector<int>& kinds);

}  // namespace Stroma::detail
