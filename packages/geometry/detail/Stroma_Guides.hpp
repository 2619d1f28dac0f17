#pragma once

#include <vector>

#include "detail/Stroma_Outline.hpp"

// A *guide* is a line inside a region that the patches must follow.
namespace Stroma::detail {

/// A point of a guide.
struct Waypoint {
  Planar point;
  Planar direction;  ///< of length 1
  double width;      ///< of what lies along the guide, which may stray by a part of this
};

/// The point of an outline that is nearest to another.
struct Foot {
  int segment = none;
  double share = 0;
  double distance = HUGE_VAL;
};

Foot footOn(const Outline& outline, Planar point);

/// Adds a guide through points that keep clear of all segments, and returns its arcs. It starts at
/// the vertex `from`, if that is given. It runs on to the next segment, if it heads steeply for one
/// that is within `reach`.
std::vector<Arc> addGuide(Outline& outline, std::vector<Waypoint> way, int region, int from,
                          double reach);

}  // namespace Stroma::detail
