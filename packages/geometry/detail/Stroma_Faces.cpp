// Tells what lies on either side of each segment: the outside, a hole, or a region.

#include <fmt/format.h>

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <cmath>
#include <set>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Cycles.hpp"
#include "detail/Stroma_Junctions.hpp"

namespace Stroma::detail {
namespace {

using Role = CurveParts::Role;

/// An open wall whose ends are nearer than this share of its length was meant to be closed.
constexpr double nearlyClosed = 0.01;
/// So may one be within this share, as the bluntest aerofoils are.
constexpr double bluntlyClosed = 0.15;
constexpr const char* adviceOnClosing =
    " Set Closed to true to join its ends, or to false for an open wall with two faces.";
/// A point that names a region must be this far from every curve, as a share of the domain's size.
constexpr double clearOfCurves = 1e-12;

int numberOf(const std::string& name, Names& names) {
  const auto position = std::find(names.begin(), names.end(), name) - names.begin();
  if (position == static_cast<std::ptrdiff_t>(names.size())) names.push_back(name);
  return static_cast<int>(position);
}

/// A closed walk of walls, or the curve of a region.
struct Loop {
  int curve;
  int region = none;
  double area = 0;
};

/// A face is known by the walk around it. The unbounded one follows all walks.
class Faces {
 public:
  explicit Faces(const std::vector<Curve>& curves)
      : network_(curves),
        outline_(network_.outline),
        loopsAlong_(outline_.segments.size()),
        cycles_(outline_),
        unbounded_(static_cast<int>(cycles_.walks.size())) {
    findLoopsOfWalls();
    findLoopsOfRegions();
    nestParts();
    spreadLoops();
    classify();
    requireTheRestInside();
  }

  void addRegion(const std::string& name, const std::vector<double>& pairs) {
    const std::string parameter = "Problem/Regions/" + name + "/Inside";
    if (pairs.empty() || pairs.size() % 2 != 0) throw InputError(parameter, "give x, y pairs.");
    const int region = numberOf(name, regions_);
    for (std::size_t i = 0; i < pairs.size(); i += 2) {
      const Planar point(pairs[i], pairs[i + 1]);
      for (const Segment& segment : outline_.segments) {
        if (!(lengthOf(segment.arc.at(segment.arc.footOf(point)) - point) >
              clearOfCurves * outline_.size))
          throw InputError(
              parameter,
              fmt::format("{} lies on a curve. Give a point within the part that is meant.",
                          describe(point)));
      }
      const int face = faceAround(point, none);
      if (regionOf_[face] == none)
        throw InputError(parameter, describe(point) + " is outside the domain.");
      const auto [claim, isNew] = claims_.try_emplace(face, name);
      if (claim->second != name)
        throw InputError(
            parameter,
            fmt::format(
                R"({} is in the same part of the domain as a point of "{}". A Border must part the two.)",
                describe(point), claim->second));
      regionOf_[face] = region;
    }
  }

  Outline outline() const {
    Outline result = outline_;
    Names boundaries;
    for (const CurveParts* parts : network_.parts) {
      if (parts->role == Role::Wall) numberOf(parts->name, boundaries);
    }
    for (std::size_t i = 0; i < result.segments.size(); ++i) {
      const CurveParts& parts = *network_.parts[network_.curvesAlong[i][0]];
      if (parts.role == Role::Wall) result.segments[i].boundary = numberOf(parts.name, boundaries);
      for (const int side : {0, 1})
        result.segments[i].regions[side] = regionOf_[faceOf(2 * static_cast<int>(i) + side)];
      const auto [low, high] =
          std::minmax(result.segments[i].regions[0], result.segments[i].regions[1]);
      if (parts.role == Role::Wall || low == none || low == high) continue;
      BorderPiece& piece =
          result.borders.emplace_back(BorderPiece{result.segments[i].arc, {low, high}, {}});
      for (const int curve : network_.curvesAlong[i]) numberOf(nameOf(curve), piece.names);
    }
    result.warnings = warnings_;
    result.boundaries = Grouping(boundaries);
    result.regions = Grouping(regions_);
    return result;
  }

 private:
  int segmentCount() const { return static_cast<int>(outline_.segments.size()); }
  int curveOf(int segment) const { return network_.curvesAlong[segment][0]; }
  bool isWall(int curve) const { return network_.parts[curve]->role == Role::Wall; }
  const std::string& nameOf(int curve) const { return network_.parts[curve]->name; }
  int faceOf(HalfEdge edge) const { return faceOfWalk_[cycles_.walkOf[edge]]; }

  /// Walls that join end to end in pairs are a loop. Of the others, the outermost are, and the rest
  /// have two faces.
  void findLoopsOfWalls() {
    const auto count = static_cast<int>(network_.parts.size());
    std::map<int, std::vector<int>> endingAt;
    for (int curve = 0; curve < count; ++curve) {
      for (const int end : network_.endsOf[curve]) {
        if (isWall(curve) && !network_.isClosed(curve)) endingAt[end].push_back(curve);
      }
    }
    boost::disjoint_sets_with_storage<> chains(count);
    for (const auto& [point, curves] : endingAt) {
      for (const int curve : curves) chains.union_set(curve, curves[0]);
    }
    std::set<std::size_t> unpaired;
    for (const auto& [point, curves] : endingAt) {
      if (curves.size() != 2) unpaired.insert(chains.find_set(curves[0]));
    }
    std::map<std::size_t, int> loopOfChain;
    std::vector<bool> isLeft(segmentCount());
    for (int segment = 0; segment < segmentCount(); ++segment) {
      if (!isWall(curveOf(segment))) continue;
      const std::size_t chain = chains.find_set(curveOf(segment));
      isLeft[segment] = unpaired.count(chain) != 0;
      if (isLeft[segment]) continue;
      const auto [known, isNew] = loopOfChain.try_emplace(chain, loops_.size());
      if (isNew) loops_.push_back({curveOf(segment)});
      loopsAlong_[segment].push_back(known->second);
    }
    if (unpaired.empty()) return;

    const Cycles withBridges(outline_, isLeft);
    for (int segment = 0; segment < segmentCount(); ++segment)
      isLeft[segment] = isLeft[segment] &&
                        withBridges.walkOf[2L * segment] != withBridges.walkOf[2L * segment + 1];
    const Cycles rest(outline_, isLeft);
    for (const int walk : rest.outsideOf) {
      for (const HalfEdge edge : rest.walks[walk])
        loopsAlong_[edge / 2].push_back(static_cast<int>(loops_.size()));
      loops_.push_back({curveOf(rest.walks[walk][0] / 2)});
    }
  }

  void findLoopsOfRegions() {
    std::map<int, int> loopOfCurve;
    for (int curve = 0; curve < static_cast<int>(network_.parts.size()); ++curve) {
      if (network_.parts[curve]->role != Role::Region) continue;
      const auto [first, last] = network_.endsOf[curve];
      if (first != last) refuseGap(curve, first, curve, last);
      loopOfCurve[curve] = static_cast<int>(loops_.size());
      loops_.push_back({curve, numberOf(nameOf(curve), regions_)});
    }
    for (int segment = 0; segment < segmentCount(); ++segment) {
      for (const int curve : network_.curvesAlong[segment]) {
        if (loopOfCurve.count(curve) != 0) loopsAlong_[segment].push_back(loopOfCurve[curve]);
      }
    }
  }

  /// The smallest that holds a point, but for those of one connected part.
  int faceAround(Planar point, int exceptPart) const {
    int face = unbounded_;
    for (const int walk : index_.meeting(boxAbout(point, 0))) {
      const int part = cycles_.partOf[walk];
      if (part == exceptPart || cycles_.outsideOf[part] == walk ||
          (face != unbounded_ && areas_[face] < areas_[walk]))
        continue;
      if (winds(outline_, cycles_.walks[walk], point)) face = walk;
    }
    return face;
  }

  void nestParts() {
    std::vector<Rectangle> boxes;
    for (const std::vector<HalfEdge>& walk : cycles_.walks) {
      faceOfWalk_.push_back(static_cast<int>(areas_.size()));
      areas_.push_back(areaWithin(outline_, walk));
      Rectangle& box = boxes.emplace_back(boxAbout(outline_.segments[walk[0] / 2].arc, 0));
      for (const HalfEdge edge : walk)
        box = joined(box, boxAbout(outline_.segments[edge / 2].arc, 0));
    }
    index_ = BoxIndex(boxes);
    for (const int walk : cycles_.outsideOf)
      faceOfWalk_[walk] = faceAround(outline_.points[outline_.startOf(cycles_.walks[walk][0])],
                                     cycles_.partOf[walk]);
  }

  /// Each step across a segment enters or leaves the loops along it.
  void spreadLoops() {
    std::vector<std::vector<HalfEdge>> edgesOf(unbounded_ + 1);
    for (HalfEdge edge = 0; edge < outline_.halfEdges(); ++edge)
      edgesOf[faceOf(edge)].push_back(edge);
    loopsAround_.resize(edgesOf.size());
    std::vector<bool> isKnown(edgesOf.size());
    isKnown[unbounded_] = true;
    for (std::vector<int> pending{unbounded_}; !pending.empty();) {
      const int face = pending.back();
      pending.pop_back();
      for (const HalfEdge edge : edgesOf[face]) {
        const int next = faceOf(edge ^ 1);
        if (isKnown[next]) continue;
        isKnown[next] = true;
        std::set<int>& around = loopsAround_[next] = loopsAround_[face];
        for (const int loop : loopsAlong_[edge / 2]) {
          if (!around.insert(loop).second) around.erase(loop);
        }
        pending.push_back(next);
      }
    }
    for (int walk = 0; walk < unbounded_; ++walk) {
      for (const int loop : loopsAround_[faceOfWalk_[walk]]) loops_[loop].area += areas_[walk];
    }
  }

  void classify() {
    int outer = none;
    for (int loop = 0; loop < static_cast<int>(loops_.size()); ++loop) {
      if (loops_[loop].region == none && (outer == none || loops_[loop].area > loops_[outer].area))
        outer = loop;
    }
    if (outer == none) refuseOpenOutline();
    regionOf_.resize(loopsAround_.size(), none);
    for (int face = 0; face < unbounded_; ++face) {
      std::vector<int> around(loopsAround_[face].begin(), loopsAround_[face].end());
      if (around.empty()) continue;
      const std::string place = describe(outline_.segments[cycles_.walks[face][0] / 2].arc.at(0.5));
      if (loopsAround_[face].count(outer) == 0) {
        if (!looseEnds().empty()) refuseOpenOutline();
        network_.refuse(
            loops_[around[0]].curve,
            fmt::format(
                R"(at {} it lies outside the outline, which "{}" is part of. The domain must be one piece.)",
                place, nameOf(loops_[outer].curve)));
      }
      around.erase(std::find(around.begin(), around.end(), outer));
      std::stable_sort(around.begin(), around.end(), [&](int a, int b) {
        return std::pair(-loops_[a].area, loops_[a].region == none) <
               std::pair(-loops_[b].area, loops_[b].region == none);
      });
      const auto hole = std::find_if(around.begin(), around.end(),
                                     [&](int loop) { return loops_[loop].region == none; });
      if (hole != around.end() && hole + 1 != around.end())
        network_.refuse(loops_[hole[1]].curve, fmt::format(R"(at {} it lies inside the hole "{}".)",
                                                           place, nameOf(loops_[*hole].curve)));
      regionOf_[face] = hole != around.end() ? none
                        : around.empty()     ? 0
                                             : loops_[around.back()].region;
    }
  }

  /// The points at which a wall ends on no other, each with its curve.
  std::vector<std::pair<int, int>> looseEnds() const {
    std::vector<std::pair<int, int>> ends;
    for (const std::vector<HalfEdge>& star : outline_.stars()) {
      const auto isOfWall = [&](HalfEdge edge) { return isWall(curveOf(edge / 2)); };
      if (std::count_if(star.begin(), star.end(), isOfWall) == 1)
        ends.emplace_back(outline_.startOf(star[0]),
                          curveOf(*std::find_if(star.begin(), star.end(), isOfWall) / 2));
    }
    return ends;
  }

  [[noreturn]] void refuseGap(int curve, int point, int otherCurve, int otherPoint) const {
    network_.refuse(
        curve,
        fmt::format(
            R"(it leaves a gap at its end {}. The nearest loose end is that of "{}" at {}, {:.2g} away.{})",
            describe(outline_.points[point]), nameOf(otherCurve),
            describe(outline_.points[otherPoint]),
            lengthOf(outline_.points[point] - outline_.points[otherPoint]),
            curve == otherCurve ? adviceOnClosing : ""));
  }

  /// The outline is not closed. Its gap is taken to be between the two loose ends that are nearest.
  [[noreturn]] void refuseOpenOutline() const {
    const std::vector<std::pair<int, int>> ends = looseEnds();
    if (ends.size() < 2)
      throw InputError(
          "Problem/Curves",
          "give curves that close around the domain, and are neither a Region nor a Border.");
    std::array<std::size_t, 2> nearest{0, 1};
    const auto gapOf = [&](std::size_t i, std::size_t j) {
      return lengthOf(outline_.points[ends[i].first] - outline_.points[ends[j].first]);
    };
    for (std::size_t i = 0; i < ends.size(); ++i) {
      for (std::size_t j = i + 1; j < ends.size(); ++j) {
        if (gapOf(i, j) < gapOf(nearest[0], nearest[1])) nearest = {i, j};
      }
    }
    refuseGap(ends[nearest[0]].second, ends[nearest[0]].first, ends[nearest[1]].second,
              ends[nearest[1]].first);
  }

  /// Walls with two faces, and borders.
  void requireTheRestInside() {
    std::vector<bool> isOpenWall(segmentCount());
    for (int segment = 0; segment < segmentCount(); ++segment) {
      isOpenWall[segment] = loopsAlong_[segment].empty() && isWall(curveOf(segment));
      if (regionOf_[faceOf(2 * segment)] != none || regionOf_[faceOf(2 * segment + 1)] != none)
        continue;
      if (isOpenWall[segment] && looseEnds().size() > 1 && !network_.isClosed(curveOf(segment)) &&
          faceOf(2 * segment) == unbounded_)
        refuseOpenOutline();
      network_.refuse(curveOf(segment),
                      fmt::format("at {} it lies outside the domain.",
                                  describe(outline_.segments[segment].arc.at(0.5))));
    }
    const Cycles open(outline_, isOpenWall);
    for (const std::vector<HalfEdge>& walk : open.walks) {
      std::vector<HalfEdge> tips;
      double length = 0;
      for (std::size_t i = 0; i < walk.size(); ++i) {
        length += outline_.segments[walk[i] / 2].arc.chord() / 2;
        if (walk[(i + 1) % walk.size()] == (walk[i] ^ 1)) tips.push_back(walk[i]);
      }
      if (tips.size() != 2) continue;
      const std::array curves{curveOf(tips[0] / 2), curveOf(tips[1] / 2)};
      const std::array points{outline_.endOf(tips[0]), outline_.endOf(tips[1])};
      const double gap = lengthOf(outline_.points[points[0]] - outline_.points[points[1]]) / length;
      const CurveParts::Ends ends = network_.parts[curves[0]]->ends;
      const bool isBlunt = curves[0] == curves[1] && gap < bluntlyClosed;
      if (ends == CurveParts::Ends::Open) continue;
      if (gap < nearlyClosed || (isBlunt && ends == CurveParts::Ends::Measured))
        refuseGap(curves[0], points[0], curves[1], points[1]);
      if (isBlunt)
        warnings_.push_back(
            fmt::format(R"("{}" nearly closes, but is taken as a slit, not a hole.{})",
                        curveParameter(nameOf(curves[0])), adviceOnClosing));
    }
  }

  Network network_;
  const Outline& outline_;
  std::vector<Loop> loops_;
  Names warnings_;
  std::vector<std::vector<int>> loopsAlong_;  ///< each segment
  Cycles cycles_;
  int unbounded_;
  std::vector<double> areas_;  ///< of each walk
  BoxIndex index_;
  std::vector<int> faceOfWalk_;
  std::vector<std::set<int>> loopsAround_;  ///< each face
  std::vector<int> regionOf_;
  std::map<int, std::string> claims_;  ///< on faces, by the points of regions
  Names regions_{""};
};

}  // namespace

Outline outlineOf(const std::vector<Curve>& curves,
                  const std::map<std::string, std::vector<double>>& insides) {
  if (std::none_of(curves.begin(), curves.end(),
                   [](const Curve& curve) { return curve.parts().role == Role::Wall; }))
    throw InputError("Problem/Curves",
                     "give at least one curve that is not a Region or a Border, as the outline.");
  Faces faces(curves);
  for (const auto& [name, pairs] : insides) faces.addRegion(name, pairs);
  return faces.outline();
}

}  // namespace Stroma::detail
