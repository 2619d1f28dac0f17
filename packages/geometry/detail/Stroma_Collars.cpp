// Rings about small loops. Their number grows with the logarithm of the loop's size, and triangles
// would take three times as many patches.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "detail/Stroma_Cycles.hpp"
#include "detail/Stroma_Strips.hpp"

namespace Stroma::detail {
namespace {

/// Each ring is at most this many times as large as the last, which a degree of 8 follows to five
/// digits.
constexpr double ringRatio = 3.6;
/// A collar reaches this share of the way to the nearest other curve.
constexpr double shareOfRoom = 0.62;
/// It reaches less than half way if that curve may have a collar too.
constexpr double shareBesideIsland = 0.45;
/// It takes up to this many times that room rather than be left out, which still keeps two collars
/// apart.
constexpr double tightRoom = 1.25;
/// A collar's corners must lie this many times as far out as a loop of four sides does.
constexpr double leastRatio = 1.75;
/// Any other loop first gets a square whose corners lie so many times as far out, and a collar only
/// if there is room for leastRatio beyond that.
constexpr double squareRatio = 2.4;
/// The line from a loop's corner to the collar's leaves both sides at this angle or more, in
/// radians, or the patch between them would nearly fold.
constexpr double leastOpening = 0.25;
/// A loop is round if its distance from its centre varies by less than this share, and two face
/// each other if their points do within that of the gap.
constexpr double roundness = 0.03;
/// A loop of four sides is joined straight to its collar, unless its corners are further than this
/// from those of a square, in radians.
constexpr double largestTwist = 0.55;
constexpr int samplesOfSide = 8;

/// A connected part of the outline, by the walk around its outside, which runs clockwise.
struct Island {
  Island(const Outline& outline, std::vector<HalfEdge> outside) : walk(std::move(outside)) {
    Rectangle box = boxAbout(outline.points[outline.startOf(walk[0])], 0);
    std::vector<Planar> samples;
    for (const HalfEdge edge : walk) {
      const Arc& arc = outline.segments[edge / 2].arc;
      for (int k = 0; k <= samplesOfSide; ++k)
        box = joined(box, boxAbout(samples.emplace_back(arc.at(1.0 * k / samplesOfSide)), 0));
      centre += outline.points[outline.startOf(edge)] / static_cast<double>(walk.size());
    }
    if (walk.size() != 4) centre = {(box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2};
    for (const Planar point : samples) {
      radius = std::max(radius, lengthOf(point - centre));
      nearest = std::min(nearest, lengthOf(point - centre));
    }
  }

  bool isRound() const { return nearest > (1 - roundness) * radius; }

  std::vector<HalfEdge> walk;
  Planar centre;
  double radius = 0;
  double nearest = HUGE_VAL;
};

class Collars {
 public:
  Collars(Framework& framework, double longestEdge)
      : framework_(framework), cycles_(framework), longestEdge_(longestEdge) {
    for (const Segment& segment : framework.segments) arcs_.push_back(segment.arc);
    std::vector<Rectangle> boxes;
    for (const Arc& arc : arcs_) boxes.push_back(boxAbout(arc, 0));
    index_ = BoxIndex(boxes);
    for (const int walk : cycles_.outsideOf) {
      if (framework.regionOf(cycles_.walks[walk][0]) != none)
        surround(Island(framework, cycles_.walks[walk]));
    }
  }

 private:
  /// How far from the centre a collar may reach, and the segment that limits it.
  std::pair<double, int> roomAbout(const Island& island) const {
    const int part = cycles_.partOf[cycles_.walkOf[island.walk[0]]];
    std::pair<double, int> room{HUGE_VAL, none};
    for (double reach = 2 * island.radius; room.first > shareBesideIsland * reach / 2 &&
                                           shareBesideIsland * reach / 2 < 2 * framework_.size;
         reach *= 2) {
      for (const int segment : index_.meeting(boxAbout(island.centre, reach))) {
        const Arc& arc = arcs_[segment];
        double distance = lengthOf(arc.at(arc.footOf(island.centre)) - island.centre);
        for (int k = 0; k <= samplesOfSide && !arc.isStraight(); ++k)
          distance = std::min(distance, lengthOf(arc.at(1.0 * k / samplesOfSide) - island.centre));
        const int other = cycles_.partOf[cycles_.walkOf[2L * segment]];
        const double share = framework_.regionOf(cycles_.walks[cycles_.outsideOf[other]][0]) == none
                                 ? shareOfRoom
                                 : shareBesideIsland;
        if (other == part || share * distance >= room.first) continue;
        if (distance > island.radius || !winds(framework_, island.walk, arc.from))
          room = {share * distance, segment};
      }
    }
    return room;
  }

  void surround(const Island& island) {
    const auto [room, segment] = roomAbout(island);
    if (segment == none || (island.isRound() && joinToRound(island, segment))) return;
    const int region = framework_.regionOf(island.walk[0]);
    const double reach = std::min(std::clamp(leastRatio * island.radius, room, tightRoom * room),
                                  longestEdge_ / M_SQRT2);
    if (const std::optional<Planar> direction = squareFor(island, reach)) {
      if (reach >= leastRatio * island.radius)
        joinToSquare(island.walk, island.centre, *direction * reach, reach / island.radius,
                     island.isRound());
    } else if (reach >= leastRatio * squareRatio * island.radius) {
      const Planar corner = std::polar(squareRatio * island.radius, M_PI_4);
      std::vector<HalfEdge> square = framework_.addRing(squareAbout(island.centre, corner), region);
      joinToSquare(square, island.centre, corner * (reach / lengthOf(corner)),
                   reach / lengthOf(corner), false);
    }
  }

  /// Clockwise.
  static std::vector<Planar> squareAbout(Planar centre, Planar corner) {
    return {centre + corner, centre - Planar(0, 1) * corner, centre - corner,
            centre + Planar(0, 1) * corner};
  }

  /// The direction of the first corner of a square that suits the island, if one does.
  std::optional<Planar> squareFor(const Island& island, double reach) const {
    if (island.walk.size() != 4) return std::nullopt;
    std::array<Planar, 4> turned{};
    Planar quarter = 1;
    for (int i = 0; i < 4; ++i, quarter *= Planar(0, 1))
      turned[i] = quarter * (framework_.points[framework_.startOf(island.walk[i])] - island.centre);
    const Planar mean = std::accumulate(turned.begin(), turned.end(), Planar());
    const std::vector<Planar> square = squareAbout(island.centre, mean * (reach / lengthOf(mean)));
    for (int i = 0; i < 4; ++i) {
      const Arc arc = framework_.arcOf(island.walk[i]);
      const bool isConvex =
          angleBetween(arc.tangent(1), framework_.arcOf(island.walk[(i + 1) % 4]).tangent(0)) <
              roundness &&
          arc.heightOf(island.centre, 0.5) < 0;

      const auto opens = [&](int end) {
        const double angle = angleBetween(arc.tangent(end), square[(i + end) % 4] - arc.at(end));
        return angle > leastOpening && angle < M_PI - leastOpening;
      };
      if (!isConvex || !opens(0) || !opens(1) ||
          !(std::abs(angleBetween(mean, turned[i])) < largestTwist))
        return std::nullopt;
    }
    return mean / lengthOf(mean);
  }

  static int ringsFor(double ratio) {
    return std::max(1, static_cast<int>(std::ceil(std::log(ratio) / std::log(ringRatio))));
  }

  void joinToSquare(const std::vector<HalfEdge>& walk, Planar centre, Planar corner, double ratio,
                    bool isRound) {
    const std::vector<HalfEdge> square =
        framework_.addRing(squareAbout(centre, corner), framework_.regionOf(walk[0]));
    for (int i = 0; i < 4; ++i)
      framework_.join(walk[i], {square[i] ^ 1, ringsFor(ratio), ratio,
                                isRound ? std::optional(centre) : std::nullopt});
  }

  /// Tells whether the nearest segment is of a round loop whose points face the island's.
  bool joinToRound(const Island& island, int segment) {
    const Arc& nearest = arcs_[segment];
    const HalfEdge inward = 2 * segment + (nearest.heightOf(island.centre, 0.5) > 0 ? 0 : 1);
    std::vector<HalfEdge> outer = cycles_.walks[cycles_.walkOf[inward]];
    const Island around(framework_, outer);
    const double ratio = around.radius / island.radius;
    const double slack = roundness * (around.radius - island.radius);
    if (outer.size() != island.walk.size() || around.radius - around.nearest > slack ||
        island.radius - island.nearest > slack ||
        around.radius * (1 - 1 / ringRatio) > longestEdge_ ||
        lengthOf(around.centre - island.centre) > slack || framework_.hasStrip(inward))
      return false;
    // Nothing else may lie between the two.
    for (const int other : index_.meeting(boxAbout(island.centre, around.radius))) {
      const double distance = lengthOf(arcs_[other].from - island.centre);
      const int part = cycles_.partOf[cycles_.walkOf[2L * other]];
      const bool isEither = part == cycles_.partOf[cycles_.walkOf[inward]] ||
                            part == cycles_.partOf[cycles_.walkOf[island.walk[0]]];
      if (!isEither && distance > island.nearest && distance < around.radius) return false;
    }
    std::vector<HalfEdge> opposites;
    for (const HalfEdge edge : island.walk) {
      const Planar image =
          island.centre + ratio * (framework_.points[framework_.startOf(edge)] - island.centre);
      const auto found = std::find_if(outer.begin(), outer.end(), [&](HalfEdge other) {
        return lengthOf(framework_.points[framework_.endOf(other)] - image) < slack;
      });
      if (found == outer.end()) return false;
      const Planar middle =
          island.centre + ratio * (framework_.arcOf(edge).at(1.0 / 3) - island.centre);
      if (lengthOf(framework_.arcOf(*found).at(2.0 / 3) - middle) > slack) return false;
      opposites.push_back(*found);
    }
    for (std::size_t i = 0; i < opposites.size(); ++i)
      framework_.join(island.walk[i], {opposites[i], ringsFor(ratio), ratio, island.centre});
    return true;
  }

  Framework& framework_;
  Cycles cycles_;
  double longestEdge_;
  std::vector<Arc> arcs_;  ///< of the segments that were there at first
  BoxIndex index_;
};

}  // namespace

void addCollars(Framework& framework, double longestEdge) {
  const Collars collars(framework, longestEdge);
}

}  // namespace Stroma::detail
