#pragma once

#include <vector>

#include "detail/Stroma_Outline.hpp"

namespace Stroma::detail {

/// The closed walks that keep one face of some segments on their left.
struct Cycles {
  /// Of the chosen segments; of all, if none are.
  explicit Cycles(const Outline& outline, const std::vector<bool>& isChosen = {});

  std::vector<std::vector<HalfEdge>> walks;
  std::vector<int> walkOf;  ///< each half-edge; none if it is not chosen
  /// The connected part of the segments that each walk belongs to, and the walk around the outside
  /// of each part.
  std::vector<int> partOf;
  std::vector<int> outsideOf;
};

/// Positive if the walk runs counter-clockwise. Curved edges count to a few digits.
double areaWithin(const Outline& outline, const std::vector<HalfEdge>& walk);

/// Whether a walk winds about a point that is not on it.
bool winds(const Outline& outline, const std::vector<HalfEdge>& walk, Planar point);

}  // namespace Stroma::detail
