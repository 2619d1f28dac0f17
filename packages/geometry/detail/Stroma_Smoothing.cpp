#include "detail/Stroma_Smoothing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "detail/Stroma_Spline.hpp"

namespace Stroma::detail {
namespace {

constexpr double degreeInRadians = M_PI / 180;
/// Exact points are in line within this share of the domain's size, and of their coordinates.
constexpr double inLine = 1e-12;
constexpr double roundOffInPoints = 1e-15;
/// An edge this many times as long as a neighbour is straight, though the corner between them is
/// slight.
constexpr double longEdge = 4;
/// So many corners that turn by less than this draw the warning.
constexpr int manyCorners = 30;
constexpr double slightCorner = 15 * degreeInRadians;

/// The straight segment that goes on from a half-edge, with the same on both sides; none if there
/// is no such.
HalfEdge onwardFrom(const Outline& outline, const std::vector<std::vector<HalfEdge>>& stars,
                    HalfEdge edge) {
  const std::vector<HalfEdge>& star = stars[outline.endOf(edge)];
  if (star.size() != 2) return none;
  const HalfEdge next = star[star[0] == (edge ^ 1) ? 1 : 0];
  const Segment& a = outline.segments[edge / 2];
  const Segment& b = outline.segments[next / 2];
  const bool isAlike = a.arc.isStraight() && b.arc.isStraight() && a.boundary == b.boundary &&
                       outline.regionOf(edge) == outline.regionOf(next) &&
                       outline.regionOf(edge ^ 1) == outline.regionOf(next ^ 1);
  return isAlike ? next : none;
}

double turnAt(Planar before, Planar point, Planar after) {
  return std::abs(angleBetween(point - before, after - point));
}

class Smoother {
 public:
  Smoother(const Outline& outline, double degrees)
      : given_(outline),
        stars_(outline.stars()),
        largestTurn_(degrees * degreeInRadians),
        result_(outline) {
    result_.segments.clear();
    std::vector<bool> isDone(outline.segments.size());
    for (HalfEdge edge = 0; edge < outline.halfEdges(); edge += 2) {
      if (isDone[edge / 2]) continue;
      HalfEdge first = edge;
      for (HalfEdge back = onwardFrom(outline, stars_, edge ^ 1);
           back != none && back != (edge ^ 1); back = onwardFrom(outline, stars_, back))
        first = back ^ 1;
      std::vector<int> chain{outline.startOf(first)};
      for (HalfEdge next = first; next != none && !isDone[next / 2];
           next = onwardFrom(outline, stars_, next)) {
        isDone[next / 2] = true;
        chain.push_back(outline.endOf(next));
      }
      model_ = {{},
                outline.arcOf(first),
                outline.segments[first / 2].boundary,
                {outline.regionOf(first), outline.regionOf(first ^ 1)}};
      chain.size() == 2 ? add(chain[0], chain[1], model_.arc)
                        : addChain(chain, onwardFrom(outline, stars_, first ^ 1) != none);
    }
  }

  /// Without the points that no segment has any more.
  Outline outline() {
    std::vector<int> numbers(result_.points.size(), none);
    std::vector<Planar> points;
    for (Segment& segment : result_.segments) {
      for (int& end : segment.ends) {
        if (numbers[end] == none) {
          numbers[end] = static_cast<int>(points.size());
          points.push_back(result_.points[end]);
        }
        end = numbers[end];
      }
    }
    result_.points = std::move(points);
    return result_;
  }

 private:
  Planar at(int point) const { return given_.points[point]; }

  void add(int from, int to, const Arc& arc) {
    result_.segments.push_back({{from, to}, arc, model_.boundary, model_.regions});
  }

  void addChain(std::vector<int> chain, bool isRing) {
    std::vector<Planar> points(chain.size());
    std::transform(chain.begin(), chain.end(), points.begin(),
                   [&](int point) { return at(point); });
    rounding_ = roundingOf(points);
    if (isRing) {
      // It starts at its sharpest corner.
      chain.pop_back();
      const auto turnOf = [&](std::size_t i) {
        return turnAt(at(chain[(i + chain.size() - 1) % chain.size()]), at(chain[i]),
                      at(chain[(i + 1) % chain.size()]));
      };
      std::size_t sharpest = 0;
      for (std::size_t i = 0; i < chain.size(); ++i)
        sharpest = turnOf(i) > turnOf(sharpest) ? i : sharpest;
      std::rotate(chain.begin(), chain.begin() + static_cast<long>(sharpest), chain.end());
      chain.push_back(chain[0]);
    }
    std::vector<bool> isKept(chain.size());
    keepCorners(chain, 0, chain.size() - 1, isKept);
    std::vector<std::size_t> corners{0};
    for (std::size_t i = 1; i < chain.size(); ++i) {
      if (isKept[i] || i + 1 == chain.size()) corners.push_back(i);
    }
    // A smooth run takes all its points, as the least turns are lost among those in line.
    const auto isSmoothAt = [&](std::size_t before, std::size_t here, std::size_t after) {
      const auto [shorter, longer] = std::minmax({lengthOf(at(chain[here]) - at(chain[before])),
                                                  lengthOf(at(chain[after]) - at(chain[here]))});
      return turnAt(at(chain[before]), at(chain[here]), at(chain[after])) < largestTurn_ &&
             longer < longEdge * shorter;
    };
    std::vector<std::size_t> breaks{0};
    for (std::size_t k = 1; k + 1 < corners.size(); ++k) {
      if (!isSmoothAt(corners[k - 1], corners[k], corners[k + 1])) breaks.push_back(k);
    }
    breaks.push_back(corners.size() - 1);
    const bool closesSmoothly = isRing && isSmoothAt(corners[corners.size() - 2], 0, corners[1]);
    if (closesSmoothly && breaks.size() > 2) {
      chain.pop_back();
      std::rotate(chain.begin(), chain.begin() + static_cast<long>(corners[breaks[1]]),
                  chain.end());
      chain.push_back(chain[0]);
      return addChain(chain, false);
    }
    for (std::size_t k = 1; k < breaks.size(); ++k) {
      const auto first = chain.begin() + static_cast<long>(corners[breaks[k - 1]]);
      const auto last = chain.begin() + static_cast<long>(corners[breaks[k]]);
      breaks[k] == breaks[k - 1] + 1 ? add(*first, *last, {at(*first), at(*last)})
                                     : addSpline({first, last + 1}, closesSmoothly);
    }
  }

  /// Douglas and Peucker's rule: a stretch is a line, unless some point is too far from it.
  void keepCorners(const std::vector<int>& chain, std::size_t first, std::size_t last,
                   std::vector<bool>& isKept) const {
    const Arc line(at(chain[first]), at(chain[last]));
    std::pair<double, std::size_t> furthest{0, first};
    for (std::size_t i = first + 1; i < last; ++i)
      furthest = std::max(
          furthest, {lengthOf(at(chain[i]) -
                              (line.chord() > 0 ? line.at(line.footOf(at(chain[i]))) : line.from)),
                     i});
    if (furthest.first <= std::max({M_SQRT2 * rounding_, inLine * given_.size,
                                    roundOffInPoints * lengthOf(line.from)}))
      return;
    isKept[furthest.second] = true;
    keepCorners(chain, first, furthest.second, isKept);
    keepCorners(chain, furthest.second, last, isKept);
  }

  void addSpline(const std::vector<int>& run, bool isPeriodic) {
    std::vector<Planar> points(run.size());
    std::transform(run.begin(), run.end(), points.begin(), [&](int point) { return at(point); });
    // A loop with one corner is an open curve, whose ends differ in their last bit.
    if (run.front() == run.back() && !isPeriodic)
      points.back() += roundOffInPoints * (given_.size + lengthOf(points[0]));
    std::vector<Arc> arcs = splineThrough(points, rounding_);
    if (isPeriodic) result_.points[run[0]] = arcs[0].from;
    arcs.back().to = result_.points[run.back()];
    int from = run[0];
    for (const Arc& arc : arcs) {
      const int to = &arc == &arcs.back() ? run.back() : static_cast<int>(result_.points.size());
      if (&arc != &arcs.back()) result_.points.push_back(arc.to);
      add(std::exchange(from, to), to, arc);
    }
  }

  const Outline& given_;
  std::vector<std::vector<HalfEdge>> stars_;
  double largestTurn_;
  Outline result_;
  Segment model_{};  ///< for those of the current chain
  double rounding_ = 0;
};

}  // namespace

Outline smoothed(const Outline& outline, double degrees) {
  return Smoother(outline, degrees).outline();
}

std::string slightCorners(const Outline& outline) {
  const std::vector<std::vector<HalfEdge>> stars = outline.stars();
  int count = 0;
  double sharpest = 0;
  for (const std::vector<HalfEdge>& star : stars) {
    if (star.empty() || onwardFrom(outline, stars, star[0] ^ 1) == none) continue;
    const double turn =
        turnAt(outline.points[outline.endOf(star[0])], outline.points[outline.startOf(star[0])],
               outline.points[outline.endOf(star[1])]);
    if (turn < std::sqrt(inLine) || turn > slightCorner) continue;
    ++count;
    sharpest = std::max(sharpest, turn);
  }
  if (count < manyCorners) return "";
  constexpr double adviceMargin = 1.5;  // keeps the advised angle clear of the sharpest
  return fmt::format(
      "the domain has {} corners that turn by at most {:.2g} degrees, and resolving each makes the "
      "run dear. If they stand for a smooth curve, set Problem/Smooth Below to {:.0f}.",
      count, sharpest / degreeInRadians, std::ceil(adviceMargin * sharpest / degreeInRadians));
}

}  // namespace Stroma::detail
