#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "detail/Stroma_Arc.hpp"
#include "detail/Stroma_BoxIndex.hpp"
#include "detail/Stroma_Grouping.hpp"
#include "detail/Stroma_Sides.hpp"
#include "detail/Stroma_Sites.hpp"

namespace Stroma::detail {

inline constexpr int none = -1;

/// A point by the parameters of a patch.
struct Place {
  int patch;
  PerAxis<Coordinate> at;
};

/// A line of a patch on which one parameter is constant, seen as that side of what lies behind it.
struct PatchLine {
  int patch;
  Side side;
  Coordinate position;
  double from = -HUGE_VAL;  ///< along the line, if it is only a stretch
  double to = HUGE_VAL;
};

/// One side of a patch, and what lies behind it.
struct Seam {
  bool isWall() const { return boundary != none; }
  bool isInner() const { return patch != none; }
  /// That of a wall or a border, or none.
  int part() const { return isWall() ? boundary : border; }

  int patch = none;
  Side side = Side::Left;   ///< of that patch
  bool isReversed = false;  ///< whether its parameter runs the other way
  int boundary = none;      ///< of a wall
  int arc = none;           ///< none if it is straight
  int border = none;        ///< the boundary between two regions; see Patchwork::bordered
};

/// A piece of a curve that parts two regions, with the names of the curves along it.
struct BorderPiece {
  Arc arc;
  std::array<int, 2> regions;  ///< in ascending order
  Names names;
};

/// Half of a box of parameters that has a singular point at one corner, the apex. It is a patch of
/// its own, in which (s, t) stands for apex + s^power·(the point at the share t of the outer edge).
///
/// So r^λ becomes s^(λ·power), which polynomials follow well, and a jump at the apex is a function
/// of t.
struct Fan {
  /// The offsets from the apex of the outer edge's ends, counter-clockwise.
  std::array<Planar, 2> outerEdge() const;
  /// The side of the box that a side of the fan lies on; nothing for the apex and the diagonal.
  std::optional<Side> sideOfBox(Side side) const;

  Place apex;
  PerAxis<Coordinate> far;  ///< the opposite corner of the box
  Axis radial;              ///< the axis that crosses the outer edge
  int power = 1;
  int point =
      0;  ///< the same for all fans about one point, which have one power and meet edge to edge
};

/// A curved quadrilateral: the image of a box of parameters under the transfinite map of its sides.
struct Patch {
  int corner(bool upperX, bool upperY) const {
    return vertices[(upperX ? 2 : 0) + (upperY ? 1 : 0)];
  }

  /// The vertex at the lower or the upper end of a side.
  int end(Side side, bool upper) const {
    return normalOf(side) == Axis::X ? corner(isUpper(side), upper) : corner(upper, isUpper(side));
  }
  /// Whether its left side has shrunk to a point, at the tip of a cusp or a very sharp corner.
  bool isCollapsed() const { return vertices[0] == vertices[1]; }
  bool isCurved() const {
    return std::any_of(seams.values.begin(), seams.values.end(),
                       [](const Seam& seam) { return seam.arc != none; });
  }

  std::array<int, 4> vertices{};
  PerSide<Seam> seams{};
  int region = 0;
};

/// The first and second derivatives of a patch's map at one point.
struct Derivatives {
  PerAxis<Planar> first;
  PerAxis<Planar> second{};
  Planar mixed{};

  double jacobian() const { return cross(first[Axis::X], first[Axis::Y]); }
  /// The gradient of a parameter.
  Planar gradient(Axis axis) const {
    const Planar along = first[other(axis)] / jacobian();
    return axis == Axis::X ? Planar(along.imag(), -along.real())
                           : Planar(-along.imag(), along.real());
  }
};

/// The image of a grid of parameters.
struct Image {
  const Derivatives& operator[](std::size_t point) const {
    return derivatives[derivatives.size() == 1 ? 0 : point];
  }

  Sites sites;
  std::vector<Derivatives> derivatives;  ///< one for all points, if the map is affine
};

/// A domain as patches that meet edge to edge. Their parameters fill the unit square; but a
/// rectangle is one patch whose parameters are x and y themselves.
class Patchwork {
 public:
  /// The boundaries are its sides, in their order. Opposite sides across a periodic axis meet.
  explicit Patchwork(const Rectangle& rectangle, const PerAxis<bool>& periodic = {});
  /// Arcs run the way of their patch's parameter. Region 0 is the part in no named region.
  Patchwork(std::vector<Planar> vertices, std::vector<Patch> patches, std::vector<Arc> arcs,
            Grouping boundaries, Grouping regions);
  /// The same domain with these fans in the place of any that it had. They follow the other
  /// patches.
  Patchwork(Patchwork plain, std::vector<Fan> fans);

  /// The section of a body of revolution about an axis. Walls on the axis leave any boundary that
  /// has others too.
  /// Throws an InputError if the domain crosses it.
  Patchwork revolved(Axis axis) const;

  /// With more parts of the boundary: the borders between regions, by their names and regions.
  Patchwork bordered(const std::vector<BorderPiece>& pieces) const;
  /// The two regions of such a part, in ascending order; nothing for a wall.
  std::optional<std::array<int, 2>> regionsAt(int boundary) const {
    const auto found = borders_.find(boundary);
    return found == borders_.end() ? std::nullopt : std::optional(found->second);
  }
  bool hasBorders() const { return !borders_.empty(); }

  std::optional<Axis> symmetryAxis() const { return symmetryAxis_; }
  /// Whether a boundary lies on that axis.
  bool isAxial(int boundary) const {
    return std::count(axialParts_.begin(), axialParts_.end(), boundary) != 0;
  }
  /// The signed distance from that axis.
  double radiusAt(const Point& point) const {
    return (symmetryAxis_ == Axis::X ? point.y : point.x).value();
  }
  /// What a length or an area is multiplied by in an integral over the body: 2πr, or else 1.
  double girthAt(const Point& point) const {
    return symmetryAxis_ ? 2 * M_PI * std::abs(radiusAt(point)) : 1;
  }

  bool isRectangle() const { return isRectangle_; }
  PerAxis<bool> periodic() const {
    const auto isJoined = [&](Side side) {
      return isRectangle_ && !patches_[0].seams[side].isWall();
    };
    return {{isJoined(Side::Left), isJoined(Side::Bottom)}};
  }
  /// The side of a rectangle that a part of the boundary is; nothing on another domain.
  std::optional<Side> sideOf(int boundary) const {
    return isRectangle_ ? std::optional(allSides[boundary]) : std::nullopt;
  }
  bool isPeriodic(int boundary) const {
    return isRectangle_ && periodic()[normalOf(allSides[boundary])];
  }
  /// The periodic side that a place lies on, as a boundary, or none.
  int periodicSideAt(const Place& place) const;
  /// Whether the parameters of a patch are x and y.
  bool isCartesian(int patch) const { return isRectangle_ && patch == 0; }
  /// The box of the parameters, in all patches but fans, and in a given one.
  const Rectangle& frame() const { return frame_; }
  Rectangle frame(int patch) const { return fanOf(patch) != nullptr ? Rectangle() : frame_; }
  const Rectangle& bounds() const { return bounds_; }
  double diameter() const {
    return std::hypot(lengthOf(Axis::X, bounds_), lengthOf(Axis::Y, bounds_));
  }

  /// How long a line along a parameter may be, if it runs on across the domain.
  double extent(Axis axis) const { return isRectangle_ ? lengthOf(axis, frame_) : diameter(); }

  const std::vector<Planar>& vertices() const { return vertices_; }
  const std::vector<Patch>& patches() const { return patches_; }
  const Arc& arc(int number) const { return arcs_[number]; }
  const Grouping& boundaries() const { return boundaries_; }
  const Grouping& regions() const { return regions_; }

  /// The number of patches that are not fans.
  int parents() const { return static_cast<int>(patches_.size() - fans_.size()); }
  const std::vector<Fan>& fans() const { return fans_; }
  /// Null for any other patch.
  const Fan* fanOf(int patch) const {
    const int number = patch - parents();
    return number < 0 ? nullptr : &fans_[number];
  }
  /// The same place in the fan that covers it, if one does; and in the patch that a fan was cut
  /// from.
  Place inFan(const Place& place) const;
  Place inParent(const Place& place) const;
  /// The side of a patch other than a fan, on which this side of a patch lies, if it is a wall.
  std::pair<int, Side> wallOf(int patch, Side side) const {
    const Fan* fan = fanOf(patch);
    return fan == nullptr ? std::pair(patch, side)
                          : std::pair(fan->apex.patch, fan->sideOfBox(side).value());
  }
  bool hasApex(int patch) const { return fanOf(patch) != nullptr || patches_[patch].isCollapsed(); }
  bool isCurved(int patch) const { return fanOf(patch) != nullptr || patches_[patch].isCurved(); }

  /// Points are anchored at the corner nearest to the grid, so that a tiny box there loses nothing.
  Image image(int patch, const Grid& grid) const;
  Derivatives derivativesAt(const Place& place) const;
  Point pointAt(const Place& place) const;
  /// The lengths for a unit of each parameter, if the patch has right angles and straight sides.
  std::optional<PerAxis<double>> scalesIfRectangular(int patch) const;

  /// Nothing for a point outside. One within round-off of a wall counts as on it.
  std::optional<Place> locate(const Point& point, int exceptPatch = none) const;
  /// The same among the patches that pass a test.
  std::optional<Place> locateIn(const Point& point, const std::function<bool(int)>& counts) const;
  /// Throws an InputError for a point outside.
  Place require(const Point& point) const;

  /// Writes or reads one that has no fans. To be read, it starts as the rectangle of its frame.
  template <class Archive>
  void archive(Archive& with) {
    with(vertices_, patches_, arcs_, boundaries_, regions_, isRectangle_, symmetryAxis_,
         axialParts_, borders_);
    if (!isRectangle_) buildIndex();
  }

 private:
  std::vector<Planar> vertices_;
  std::vector<Patch> patches_;
  std::vector<Arc> arcs_;
  Grouping boundaries_;
  Grouping regions_;
  bool isRectangle_ = false;
  Rectangle frame_;
  Rectangle bounds_;
  BoxIndex index_;
  double slack_ = 0;

  std::vector<Fan> fans_;
  std::multimap<int, int> fansIn_;  ///< their patches, by that of their apex

  std::optional<Axis> symmetryAxis_;
  std::vector<int> axialParts_;
  std::map<int, std::array<int, 2>> borders_;

  void buildIndex();
  void joinFans();
  Image imageOfFan(const Fan& fan, const Grid& grid) const;
};

inline Planar planar(const Point& point) { return {point.x.value(), point.y.value()}; }
/// The smallest rectangle that holds them.
inline Rectangle hullOf(const Sites& sites) {
  Rectangle hull{HUGE_VAL, -HUGE_VAL, HUGE_VAL, -HUGE_VAL};
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const Planar point = planar(sites[i]);
    hull = {std::min(hull.x0, point.real()), std::max(hull.x1, point.real()),
            std::min(hull.y0, point.imag()), std::max(hull.y1, point.imag())};
  }
  return hull;
}
/// a − b, with all its digits.
inline Planar between(const Point& b, const Point& a) { return {a.x - b.x, a.y - b.y}; }

/// The place on a side of the frame at this position along it.
inline Place placeOn(int patch, Side side, const Rectangle& frame, Coordinate along) {
  Place place{patch, {{along, along}}};
  place.at[normalOf(side)] = positionOf(side, frame);
  return place;
}

/// Whether their patches are the same, apart from fans; and their fans too.
bool shareParents(const Patchwork& a, const Patchwork& b);
bool sharePatches(const Patchwork& a, const Patchwork& b);

/// Whether two patchworks cover the same domain, as far as its bounds and names tell.
bool coverTheSame(const Patchwork& a, const Patchwork& b);

}  // namespace Stroma::detail
