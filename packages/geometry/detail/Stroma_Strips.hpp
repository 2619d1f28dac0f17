#pragma once

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "detail/Stroma_Outline.hpp"
#include "detail/Stroma_Tiling.hpp"

namespace Stroma::detail {

/// An outline in which some half-edges face each other in pairs. Between the two of a pair lies a
/// *strip*: a quadrilateral that needs no triangles, however thin. Its other two sides are its
/// *rungs*.
class Framework : public Outline {
 public:
  struct Strip {
    HalfEdge opposite = none;
    /// A strip that widens from this half-edge by a large ratio is cut into so many rings,
    int rings = 1;
    double ratio = 1;
    /// which are similar to the half-edge as seen from here, if that is round.
    std::optional<Planar> centre{};
  };

  explicit Framework(const Outline& outline) : Outline(outline), strips_(halfEdges()) {}

  bool hasStrip(HalfEdge edge) const { return strips_[edge].opposite != none; }
  HalfEdge oppositeOf(HalfEdge edge) const { return strips_[edge].opposite; }
  void join(HalfEdge edge, const Strip& strip);
  /// A closed walk of new segments through some points, within a region. Returns its half-edges.
  std::vector<HalfEdge> addRing(const std::vector<Planar>& corners, int region);

  /// Cuts a segment, and all that strips join it to. It does not if one of those is a rung, and
  /// tells whether it did.
  bool split(int segment, double share);
  void keepWhole(int segment) { rungs_.insert(segment); }
  bool isRung(int segment) const { return rungs_.count(segment) != 0; }

  /// Adds the tiles of all strips in the domain. The tiling has the framework's points first.
  void addStrips(Tiling& tiling) const;

 private:
  std::vector<Strip> strips_;  ///< of each half-edge
  std::set<int> rungs_;
};

/// Fills the room between round loops with one centre, and about each small loop, with rings.
void addCollars(Framework& framework, double longestEdge);

/// Cuts the two sides of each thin gap at the same places, and joins them by strips.
void addThinStrips(Framework& framework);

}  // namespace Stroma::detail
