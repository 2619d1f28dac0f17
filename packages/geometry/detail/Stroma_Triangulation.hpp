#pragma once

#include <map>
#include <optional>
#include <set>

#include "detail/Stroma_Delaunay.hpp"
#include "detail/Stroma_Strips.hpp"

namespace Stroma::detail {

/// Ruppert's Delaunay refinement of all that strips leave, with the angles taken between true
/// tangents. It adds points until no triangle is skinny, but for those in a sharp corner or at a
/// rung.
class Triangulation {
 public:
  Triangulation(Framework framework, double longestEdge);

  /// The triangles alone. Throws an InputError, with the place, if refinement does not end.
  Tiling refine();

  /// Halves the segment between two points, if there is one that bends. Tells whether it did.
  bool splitIfCurved(int a, int b);

  bool isFixed(int a, int b) const { return mesh_->isFixed(mesh_->sideBetween(a, b)); }
  const Framework& framework() const { return framework_; }

 private:
  /// Each tells whether it changed the points.
  bool constrain();
  bool splitCoveringArcs();
  bool splitEncroached();
  bool improve();
  bool splitAll(const std::set<int>& segments);

  void label();
  /// The segments that a new point would crowd; or nothing, if a rung is in its way.
  std::optional<std::set<int>> crowdedBy(Planar point, int triangle) const;
  double shareFor(int segment, const std::vector<std::vector<HalfEdge>>& stars) const;
  Planar corner(int side) const { return framework_.points[mesh_->startOf(side)]; }
  Arc arcOf(int side) const;

  Framework framework_;
  double longestEdge_;
  std::size_t givenPoints_;
  std::optional<Delaunay> mesh_;
  std::vector<HalfEdge> edgeAt_;               ///< each side; none if it is no segment
  std::vector<int> regions_;                   ///< of each triangle; none if it is not wanted
  std::vector<std::array<int, 3>> openRungs_;  ///< their ends, and the region on their left
};

}  // namespace Stroma::detail
