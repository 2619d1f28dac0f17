#pragma once

#include <memory>
#include <vector>

#include "detail/Stroma_Guides.hpp"
#include "detail/Stroma_Layers.hpp"
#include "detail/Stroma_Sketch.hpp"

namespace Stroma::detail {

/// The thin fronts that a flow carries from the walls into the domain: from where it leaves a wall
/// that holds u, or where the value that it brings in jumps. A patch that one crosses at a slant
/// must be cut all along it, so each becomes a guide.
class Wakes {
 public:
  Wakes() = default;
  Wakes(const std::vector<Sketch>& fields, Outline outline);

  /// Plane patches that follow them, none longer than `size`. Null if there are no wakes, or if the
  /// mesher cannot follow them.
  std::shared_ptr<const Patchwork> patches(double size) const;

  /// The sides of those patches that lie on a guide.
  std::vector<PatchLine> linesIn(const Patchwork& patchwork) const;
  /// The layer of the wakes whose guides pass through a point.
  Layer layerAt(Planar point) const;
  /// On a side of one of those patches; nothing unless a wake runs along it.
  Layer layerAt(const Patchwork& patchwork, const PatchLine& line) const;

 private:
  struct Wake {
    std::size_t nearest(Planar point) const;
    Decay decayAt(Planar point) const;

    std::vector<Waypoint> way;

    std::vector<Arc> guide;
  };

  bool isOnGuide(const Wake& wake, Planar point) const;

  Outline outline_;
  std::vector<Wake> wakes_;
};

}  // namespace Stroma::detail
