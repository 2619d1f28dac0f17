#pragma once

#include <map>
#include <set>
#include <utility>
#include <vector>

#include "detail/Stroma_Outline.hpp"
#include "detail/Stroma_Tiling.hpp"

namespace Stroma::detail {

/// Ruppert's Delaunay refinement, with the angles taken between true tangents. It adds points until
/// every segment is an edge and no triangle is skinny, but for those in a sharp corner.
class Triangulation {
 public:
  Triangulation(const Outline& outline, double longestEdge);

  /// Throws an InputError, with the place, if refinement does not end.
  Tiling refine();

  /// Halves the segment between two points, if there is one that bends. Tells whether there is.
  bool splitIfCurved(int a, int b);
  bool isSegment(int a, int b) const { return segmentAt_.count(std::minmax(a, b)) != 0; }

 private:
  using Pair = std::pair<int, int>;

  bool triangulate();
  void keepTheInside(const std::map<Pair, int>& leftOf);
  bool splitEncroached();
  bool improve();
  void split(int segment);
  bool splitAll(const std::set<int>& segments);

  const Outline& outline_;
  double longestEdge_;
  std::vector<Segment> segments_;
  std::map<Pair, int> segmentAt_;
  Tiling tiling_;
};

}  // namespace Stroma::detail
