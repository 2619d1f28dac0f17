#pragma once

#include <vector>

#include "detail/Stroma_Cells.hpp"
#include "detail/Stroma_Irregularities.hpp"
#include "detail/Stroma_Layers.hpp"

namespace Stroma::detail {

/// Beside a wall that holds no value, u changes by its own size over about this share of the
/// domain.
inline constexpr double slopeLength = 0.25;

/// A model of u beside a singular point, as a share of its largest value. The first mesh takes its
/// degrees from that.
class CornerProfile {
 public:
  /// `layer` holds those of all walls and borders that end at the point.
  CornerProfile(const Singularity& singularity, Layer layer, bool isHeld, double diameter);

  /// The size of the singular part at a distance.
  double sizeAt(double distance) const;

  /// The degree along an edge whose ends lie at these offsets from the point.
  int degreeAlong(Planar from, Planar to, double accuracy) const;

  /// The same in a plain element of this size that has the point as a corner.
  int degreeOfTip(double size, double accuracy) const;

  /// The power of a fan, and the intervals of s that are cheapest with it.
  struct Rings {
    int power;
    Partition intervals;
  };
  Rings ringsWithin(double radius, double accuracy) const;

  /// The degree of t in such an interval, whose outer edge is given as for degreeAlong.
  int degreeAround(Planar from, Planar to, double accuracy) const;

 private:
  /// The singular part, or the smooth one, at a distance.
  double at(double distance, bool isSmoothPart) const;
  int degreeBetween(double from, double to, int power, double radius, double accuracy) const;

  const Singularity& singularity_;
  Layer layer_;
  double length_;      ///< on which u changes near the point
  bool isInLayer_;     ///< whether that is the width of a layer
  double height_ = 0;  ///< of that change
  double exponent_;
  double strength_;
};

}  // namespace Stroma::detail
