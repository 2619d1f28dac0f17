// Finds the gaps, coats and wedges that are too thin for triangles.

#include <algorithm>
#include <cmath>
#include <utility>

#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Strips.hpp"

namespace Stroma::detail {
namespace {

/// A segment is cut opposite a point that is nearer than its length over this.
constexpr double thinAspect = 5;
/// A strip is at least so many times as long as it is wide.
constexpr double leastAspect = 2.5;
/// A point faces the end of a segment if its foot is within this many gaps of that end, as at a
/// mitred corner.
constexpr double mitre = 1.25;
/// The sides of a strip are parallel within this angle, in radians, and its width varies by at most
/// the factor.
constexpr double largestFlare = 0.4;
constexpr double largestTaper = 5;
/// A corner that is sharper than this, in radians, is the tip of a strip. Triangles serve wider
/// ones.
constexpr double wedgeAngle = 0.14;
/// A point within this many widths of a rung is in its way.
constexpr double rungClearance = 0.75;
/// The strip then ends so many widths sooner.
constexpr double setback = 1.5;
/// A point within this share of the width from a side's line lies on that side, or behind it.
constexpr double onSideShare = 0.05;
/// The parameters of two sides are matched if they would shear the strip by more than this share of
/// its width.
constexpr double largestShear = 0.1;
/// An arc is continued by this share beyond its ends.
constexpr double overhang = 0.3;
/// That continuation is fitted to within this share of its length.
constexpr double fitNoise = 2e-15;

constexpr std::array samples{0.1, 0.3, 0.5, 0.7, 0.9};
constexpr int mostCuttingRounds = 100;

/// What a point of a half-edge has in front of it.
struct Sight {
  HalfEdge edge = none;
  double gap = HUGE_VAL;
  double flare = 0;
};

class ThinStrips {
 public:
  explicit ThinStrips(Framework& framework) : framework_(framework) {
    const std::size_t most = 10 * framework.segments.size() + limits::addedSegments;
    for (int round = 0; round < mostCuttingRounds && framework.segments.size() < most; ++round) {
      index();
      if (!cutOppositePoints() && !cutWhatDoesNotFit()) break;
    }
    index();
    join();
  }

 private:
  void index() {
    std::vector<Rectangle> boxes;
    for (const Segment& segment : framework_.segments) boxes.push_back(boxAbout(segment.arc, 0));
    segments_ = BoxIndex(boxes);
    boxes.clear();
    for (const Planar point : framework_.points) boxes.push_back(boxAbout(point, 0));
    points_ = BoxIndex(boxes);
    between_.clear();
    for (HalfEdge edge = 0; edge < framework_.halfEdges(); ++edge)
      between_[{framework_.startOf(edge), framework_.endOf(edge)}] = edge / 2;
  }

  /// Outside the domain only a curve needs a strip, or its chord might cross the other side's.
  bool mayHaveStrip(HalfEdge edge) const {
    return !framework_.hasStrip(edge) &&
           (framework_.regionOf(edge) != none || !framework_.segments[edge / 2].arc.isStraight());
  }

  /// Cuts at these shares, which are of the whole segment.
  bool cutAt(int segment, const std::set<double>& shares) {
    double length = 1;
    for (auto share = shares.rbegin(); share != shares.rend(); ++share)
      framework_.split(segment, *share / std::exchange(length, *share));
    return !shares.empty();
  }

  bool cutOppositePoints() {
    bool isCut = false;
    const auto count = static_cast<int>(framework_.segments.size());
    for (int segment = 0; segment < count; ++segment) {
      const Segment own = framework_.segments[segment];
      const double length = own.arc.chord();
      std::vector<std::pair<double, double>> feet;  // gaps and shares
      for (const int point : points_.meeting(boxAbout(own.arc, length / thinAspect))) {
        const double foot = own.arc.footOf(framework_.points[point]);
        const double height = own.arc.heightOf(framework_.points[point], foot);
        if (point != own.ends[0] && point != own.ends[1] && foot > 0 && foot < 1 &&
            mayHaveStrip(2 * segment + (height > 0 ? 0 : 1)) &&
            isInSight(own.arc.at(foot), point, segment))
          feet.emplace_back(std::abs(height), foot);
      }
      std::sort(feet.begin(), feet.end());
      std::set<double> shares{0, 1};
      for (const auto& [gap, foot] : feet) {
        const double after = *shares.lower_bound(foot);
        const double before = *std::prev(shares.lower_bound(foot));
        const double room = std::min(lengthOf(own.arc.at(after) - own.arc.at(foot)),
                                     lengthOf(own.arc.at(foot) - own.arc.at(before)));
        if ((after - before) * length > thinAspect * gap && room > mitre * gap) shares.insert(foot);
      }
      isCut = cutAt(segment, {std::next(shares.begin()), std::prev(shares.end())}) || isCut;
    }
    return isCut;
  }

  /// Whether no other segment lies between a point and its foot on one.
  bool isInSight(Planar foot, int point, int segment) const {
    const Planar target = framework_.points[point];
    for (const int other : segments_.meeting(boxAbout(Arc(foot, target), 0))) {
      const auto& [ends, arc, boundary, regions] = framework_.segments[other];
      if (other == segment || ends[0] == point || ends[1] == point) continue;
      const double s = arc.footOf(target);
      if (s > 0 && s < 1 && arc.heightOf(target, s) * arc.heightOf(foot, arc.footOf(foot)) < 0)
        return false;
    }
    return true;
  }

  Sight sightFrom(HalfEdge edge, double s) const {
    const Arc& own = framework_.segments[edge / 2].arc;
    const Planar point = own.at(edge % 2 == 0 ? s : 1 - s);
    const Planar along = (edge % 2 == 0 ? 1.0 : -1.0) * own.tangent(edge % 2 == 0 ? s : 1 - s);
    Sight sight;
    for (const int segment : segments_.meeting(boxAbout(point, own.chord() / leastAspect))) {
      if (segment == edge / 2) continue;
      const Arc& arc = framework_.segments[segment].arc;
      const double foot = arc.footOf(point);
      const Planar offset = arc.at(foot) - point;
      const double gap = lengthOf(offset);
      if (gap >= sight.gap || cross(along, offset) < M_SQRT1_2 * gap * lengthOf(along)) continue;
      const bool isLeft = arc.heightOf(point, foot) > 0;
      sight = {2 * segment + (isLeft ? 0 : 1), gap,
               std::abs(angleBetween(along, (isLeft ? -1.0 : 1.0) * arc.tangent(foot)))};
    }
    return sight;
  }

  /// The angle at a common end of two half-edges that face each other; 0 if they have none.
  double wedgeOf(HalfEdge edge, HalfEdge opposite) const {
    if (framework_.startOf(edge) == framework_.endOf(opposite)) std::swap(edge, opposite);
    if (framework_.endOf(edge) != framework_.startOf(opposite)) return 0;
    return std::abs(
        angleBetween(-framework_.arcOf(edge).tangent(1), framework_.arcOf(opposite).tangent(0)));
  }

  bool isLens(HalfEdge a, HalfEdge b) const {
    return framework_.startOf(a) == framework_.endOf(b) &&
           framework_.startOf(b) == framework_.endOf(a);
  }

  /// The half-edge with which this one makes a strip, if nothing is in the way; none if there is no
  /// such.
  HalfEdge opposite(HalfEdge edge) const {
    const Sight middle = sightFrom(edge, 0.5);
    const HalfEdge other = middle.edge;
    if (other == none || framework_.hasStrip(other) || isLens(edge, other) ||
        wedgeOf(edge, other) > wedgeAngle)
      return none;
    const Arc own = framework_.arcOf(edge);
    const Arc far = framework_.arcOf(other);
    std::vector<double> widths;
    for (const double s : samples) {
      const double foot = far.footOf(own.at(s), overhang);
      widths.push_back(far.heightOf(own.at(s), foot));
      if (std::abs(angleBetween(own.tangent(s), -far.tangent(foot))) > largestFlare) return none;
    }
    bool isWedge = false;
    for (const double end : {0.0, 1.0}) {
      const Planar rung = far.at(1 - end) - own.at(end);
      isWedge = isWedge || rung == 0.0;
      if (rung == 0.0) continue;
      const Planar along = own.tangent(end) / lengthOf(own.tangent(end));
      widths.push_back(cross(along, rung));
      if (std::abs(dot(along, rung)) > (mitre + largestFlare) * widths.back()) return none;
    }
    const auto [least, most] = std::minmax_element(widths.begin(), widths.end());
    const bool fits = *least > 0 && leastAspect * *most < own.chord() &&
                      (isWedge || *most < largestTaper * *least);
    return fits && sightFrom(other, 0.5).edge == edge ? other : none;
  }

  /// The share of the first half-edge at which something is in the way of their strip.
  std::optional<double> obstacleIn(HalfEdge edge, HalfEdge other) const {
    const Arc own = framework_.arcOf(edge);
    const Arc far = framework_.arcOf(other);
    const std::array corners{framework_.startOf(edge), framework_.endOf(edge),
                             framework_.startOf(other), framework_.endOf(other)};
    for (const int end : {0, 1}) {
      const auto rung = between_.find({corners[end], corners[3 - end]});
      if (rung != between_.end() && !framework_.segments[rung->second].arc.isStraight()) return end;
    }
    const double widest = std::max(lengthOf(own.to - far.from), lengthOf(own.from - far.to));
    for (const int point : points_.meeting(joined(boxAbout(own, widest), boxAbout(far, widest)))) {
      if (std::count(corners.begin(), corners.end(), point) > 0) continue;
      const Planar place = framework_.points[point];
      const double foot = own.footOf(place);
      const double fromOwn = own.heightOf(place, foot);
      const double fromFar = far.heightOf(place, far.footOf(place));
      if (std::min(fromOwn, fromFar) <= 0) continue;
      const bool isNearEnd = foot > 0.5;
      const Arc rung = isNearEnd ? Arc(own.to, far.from) : Arc(far.to, own.from);
      if (rung.chord() == 0) continue;
      const double depth = rung.heightOf(place, 0);
      if (depth > 0 || (depth > -rungClearance * rung.chord() &&
                        std::min(fromOwn, fromFar) > onSideShare * (fromOwn + fromFar)))
        return foot;
    }
    return std::nullopt;
  }

  /// Shortens strips that something is in the way of, and halves what is thin in places.
  bool cutWhatDoesNotFit() {
    std::map<int, std::set<double>> cuts;
    for (HalfEdge edge = 0; edge < framework_.halfEdges(); ++edge) {
      if (!mayHaveStrip(edge)) continue;
      const double length = framework_.segments[edge / 2].arc.chord();
      const auto cut = [&](double share) {
        cuts.try_emplace(edge / 2, std::set{edge % 2 == 0 ? share : 1 - share});
      };
      if (const HalfEdge other = opposite(edge); other != none) {
        const std::optional<double> obstacle = obstacleIn(edge, other);
        if (!obstacle || (other < edge && mayHaveStrip(other))) continue;
        const double share =
            setback * sightFrom(edge, *obstacle > 0.5 ? samples.back() : samples.front()).gap /
            length;
        if (share < 1 / leastAspect) cut(*obstacle > 0.5 ? *obstacle - share : *obstacle + share);
        continue;
      }
      for (const double s : samples) {
        const Sight sight = sightFrom(edge, s);
        if (sight.edge == none || sight.flare > largestFlare ||
            wedgeOf(edge, sight.edge) > wedgeAngle)
          continue;
        const double otherLength = framework_.segments[sight.edge / 2].arc.chord();
        // Only one side is cut, and the other then opposite that.
        if (2 * thinAspect * sight.gap < std::min(length, otherLength) &&
            cuts.count(sight.edge / 2) == 0)
          cut(0.5);
      }
    }
    for (const auto& [segment, shares] : cuts) cutAt(segment, shares);
    return !cuts.empty();
  }

  void join() {
    std::vector<std::pair<HalfEdge, HalfEdge>> pairs;
    for (HalfEdge edge = 0; edge < framework_.halfEdges(); ++edge) {
      const HalfEdge other = mayHaveStrip(edge) ? opposite(edge) : none;
      if (other == none || obstacleIn(edge, other)) continue;
      framework_.join(edge, {other});
      pairs.emplace_back(edge, other);
      for (const std::pair<int, int>& ends :
           {std::pair{framework_.endOf(edge), framework_.startOf(other)},
            {framework_.endOf(other), framework_.startOf(edge)}}) {
        if (const auto rung = between_.find(ends); rung != between_.end())
          framework_.keepWhole(rung->second);
      }
    }
    // A straight side sets the pace of its stack, if there is one.
    std::vector<bool> isSettled(framework_.segments.size());
    for (const bool straight : {true, false}) {
      for (const auto& [edge, other] : pairs) {
        for (const int segment : {edge / 2, other / 2}) {
          if (isSettled[segment] || framework_.segments[segment].arc.isStraight() != straight)
            continue;
          isSettled[segment] = true;
          for (const int side : {0, 1}) {
            for (HalfEdge lead = 2 * segment + side;
                 framework_.hasStrip(lead) && !isSettled[framework_.oppositeOf(lead) / 2];
                 lead = framework_.oppositeOf(lead) ^ 1) {
              keepPace(framework_.arcOf(lead), framework_.oppositeOf(lead) ^ 1);
              isSettled[framework_.oppositeOf(lead) / 2] = true;
            }
          }
        }
      }
    }
  }

  /// Gives a half-edge that runs beside an arc the parameter of that.
  void keepPace(const Arc& lead, HalfEdge edge) {
    const Arc own = framework_.arcOf(edge);
    if (own.isStraight() && lead.isStraight()) return;
    const double first = own.footOf(lead.from, overhang);
    const double last = own.footOf(lead.to, overhang);
    const auto paceAt = [&](double s) {
      return s == 0 || s == 1 ? s : (own.footOf(lead.at(s), overhang) - first) / (last - first);
    };
    const auto shears = [&](double s) {
      return std::abs(paceAt(s) - s) * own.chord() >
             largestShear * std::abs(own.heightOf(lead.at(s), paceAt(s)));
    };
    const double narrowest = std::min(lengthOf(own.from - lead.from), lengthOf(own.to - lead.to));
    if (narrowest > own.chord() / thinAspect ||
        (narrowest > 0 && std::none_of(samples.begin(), samples.end(), shears)))
      return;
    const Arc::Path path = [&](double s) {
      const double pace = paceAt(s);
      return pace * (own.to - own.from) + own.bulge(pace, 1 - pace).value;
    };
    std::optional<Arc> paced;
    for (double noise = fitNoise; !paced && noise < std::sqrt(fitNoise); noise *= thinAspect)
      paced = Arc::fit(path, noise * own.chord());
    if (!paced) return;
    paced->from = own.from;
    paced->to = own.to;
    framework_.segments[edge / 2].arc = edge % 2 == 0 ? *paced : paced->reversed();
  }

  Framework& framework_;
  BoxIndex segments_;
  BoxIndex points_;
  std::map<std::pair<int, int>, int> between_;  ///< the segment between two points
};

}  // namespace

void addThinStrips(Framework& framework) { const ThinStrips strips(framework); }

}  // namespace Stroma::detail
