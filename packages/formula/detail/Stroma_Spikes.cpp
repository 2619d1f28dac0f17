#include "detail/Stroma_Spikes.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "detail/Stroma_Bounds.hpp"
#include "detail/Stroma_Sides.hpp"

namespace Stroma::detail {
namespace {

constexpr int firstCells = 8;  // along each axis
constexpr int deepest = 38;
constexpr long budget = 20000000;  // operations; about a tenth of a second

/// A spike counts from this share of its node's size.
constexpr double negligibleShare = 1e-4;
/// A spike below this is only underflow.
constexpr double underflow = 1e-100;
/// Bounds overestimate a little, so a sample that reaches this share of one confirms it.
constexpr double confirmingShare = 0.7;
/// A bound that keeps this share of its height in a smaller box has not begun to fall.
constexpr double keptShare = 0.9;
/// The search for a spike's edge starts at this share of the way, some roundings from the summit.
constexpr double firstStride = 0x1p-44;
/// Samples lie at these shares of a box, and then shifted by the last: at no round numbers, where
/// users put their peaks.
constexpr double middleSample = 0.4719;
constexpr double lowSample = 0.0537;
constexpr double highSample = 0.9421;
constexpr double secondShift = 0.0273;

using Position = PerAxis<double>;

enum class Finding { Nothing, Overestimate, Spike };

/// What the samples and the bounds tell of one node on one box.
struct Survey {
  /// How far the bounds reach beyond the samples, upwards (1) or downwards (−1).
  double excess(int sign) const {
    return sign > 0 ? bounds.high - seen.high : seen.low - bounds.low;
  }

  bool isSuspect(int sign, double negligible) const {
    return excess(sign) > std::max({seen.high - seen.low, negligible, underflow});
  }

  Bounds bounds;
  Bounds seen;
};

class Search {
 public:
  Search(const Expression& expression, const Chart& chart)
      : nodes_(expression.nodes()), inspector_(expression), chart_(chart) {}

  std::vector<Spike> run() {
    const auto last = static_cast<NodeId>(nodes_.size()) - 1;
    const std::vector<Rectangle> cells = split(chart_.box, firstCells);
    std::vector<std::vector<Survey>> surveys;
    std::vector<double> sizes(nodes_.size());
    for (const Rectangle& cell : cells) {
      surveys.push_back(survey(cell, last));
      for (NodeId id = 0; id <= last; ++id) {
        const Bounds& seen = surveys.back()[id].seen;
        sizes[id] = std::max({sizes[id], seen.high, -seen.low});
      }
    }
    work_ = 0;
    std::vector<std::vector<Finding>> findings(cells.size(), std::vector<Finding>(nodes_.size()));
    for (NodeId id = 0; id <= last && work_ < budget; ++id) {
      const double negligible = negligibleShare * sizes[id];
      for (std::size_t cell = 0; cell < cells.size() && !nodes_[id].isAffine(); ++cell) {
        Finding inherited = Finding::Nothing;
        for (const NodeId operand : nodes_[id].operands) {
          if (operand != noNode) inherited = std::max(inherited, findings[cell][operand]);
        }
        const Survey& first = surveys[cell][id];
        // A sum or a product only hands an overestimate on; a function may make a spike under it.
        const bool isSettled =
            inherited == Finding::Spike ||
            (inherited == Finding::Overestimate && nodes_[id].operation <= Operation::Multiply);
        Finding& finding = findings[cell][id] = inherited;
        for (const int sign : {1, -1}) {
          if (!isSettled && finding != Finding::Spike && first.isSuspect(sign, negligible))
            finding = descend(cells[cell], id, first, sign, negligible);
        }
      }
    }
    addCrossings();
    return spikes_;
  }

 private:
  /// The product of a strip along x and one along y shows only where they cross.
  void addCrossings() {
    std::vector<Spike> crossings;
    const auto spans = [&](const Spike& spike, Axis axis) {
      return spike.upper[axis] - spike.lower[axis] == lengthOf(axis, chart_.box);
    };
    for (const Spike& upright : spikes_) {
      for (const Spike& level : spikes_) {
        if (spans(upright, Axis::X) || !spans(upright, Axis::Y) || !spans(level, Axis::X) ||
            spans(level, Axis::Y))
          continue;
        Spike& crossing = crossings.emplace_back(upright);
        for (const auto part : {&Spike::summit, &Spike::lower, &Spike::upper})
          (crossing.*part)[Axis::Y] = (level.*part)[Axis::Y];
      }
    }
    spikes_.insert(spikes_.end(), crossings.begin(), crossings.end());
  }

  /// Follows the highest bound to a point that comes near it, if there is one.
  /// Bounds that do not fall, as beside a jump, are each followed in turn.
  Finding descend(const Rectangle& cell, NodeId id, const Survey& first, int sign,
                  double negligible) {
    const double ground = sign > 0 ? first.seen.high : first.seen.low;
    const double least = std::max((first.seen.high - first.seen.low) / 2, negligible);
    struct Candidate {
      Rectangle box;
      int depth;
      double height;
    };
    std::vector<Candidate> pending{{cell, 0, first.excess(sign)}};
    for (int boxes = 0; !pending.empty() && boxes < 4 * deepest && work_ < budget; ++boxes) {
      const Candidate next = pending.back();
      pending.pop_back();
      for (const Position& point : samplesOf(next.box)) {
        const double height = sign * (valueAt(point, id) - ground);
        if (!(height > confirmingShare * next.height) || std::isinf(height)) continue;
        return record(point, id, sign, ground) ? Finding::Spike : Finding::Nothing;
      }
      if (next.depth == deepest) continue;
      const auto older = static_cast<std::ptrdiff_t>(pending.size());
      for (const Rectangle& box : split(next.box, 2)) {
        const Bounds bounds = boundsOn(box, id)[id];
        const double height = sign > 0 ? bounds.high - ground : ground - bounds.low;
        if (height > least) pending.push_back({box, next.depth + 1, height});
      }
      std::sort(pending.begin() + older, pending.end(),
                [](const Candidate& a, const Candidate& b) { return a.height < b.height; });
      while (pending.end() - pending.begin() > older + 1 &&
             pending[older].height < keptShare * next.height)
        pending.erase(pending.begin() + older);
    }
    return Finding::Overestimate;
  }

  /// Measures the spike through a point of it, then again through its middle. Tells whether it is
  /// narrow.
  bool record(Position point, NodeId id, int sign, double ground) {
    Spike spike{point, point, point};
    for (const Axis axis : {Axis::X, Axis::Y, Axis::X, Axis::Y}) {
      const double half = (valueAt(spike.summit, id) + ground) / 2;
      const auto isHigh = [&](double position) {
        point = spike.summit;
        point[axis] = position;
        return sign * (valueAt(point, id) - half) > 0;
      };
      spike.lower[axis] = edge(isHigh, spike.summit[axis], positionOf(lowerSide(axis), chart_.box));
      spike.upper[axis] = edge(isHigh, spike.summit[axis], positionOf(upperSide(axis), chart_.box));
      const double middle = (spike.lower[axis] + spike.upper[axis]) / 2;
      if (isHigh(middle) && std::isfinite(valueAt(point, id))) spike.summit[axis] = middle;
    }
    const auto isNarrow = [&](Axis axis) {
      return spike.upper[axis] - spike.lower[axis] < widestSpike * lengthOf(axis, chart_.box);
    };
    if (!isNarrow(Axis::X) && !isNarrow(Axis::Y)) return false;
    const auto isSame = [&](const Spike& known) {
      return std::all_of(allAxes.begin(), allAxes.end(), [&](Axis axis) {
        const double slack = (spike.upper[axis] - spike.lower[axis]) / 2;
        return std::abs(known.lower[axis] - spike.lower[axis]) <= slack &&
               std::abs(known.upper[axis] - spike.upper[axis]) <= slack;
      });
    };
    if (std::none_of(spikes_.begin(), spikes_.end(), isSame)) spikes_.push_back(spike);
    return true;
  }

  /// The first position from `start` towards `end` that is not high, to the last bit.
  template <class Test>
  static double edge(const Test& isHigh, double start, double end) {
    double inside = start;
    double outside = end;
    for (double share = firstStride; share < 1 && start != end; share *= 4) {
      const double position = start + share * (end - start);
      if (!isHigh(position)) {
        outside = position;
        break;
      }
      inside = position;
    }
    for (int step = 0; step < std::numeric_limits<double>::digits + 1; ++step) {
      const double middle = (inside + outside) / 2;
      if (middle == inside || middle == outside) break;
      (isHigh(middle) ? inside : outside) = middle;
    }
    return outside;
  }

  /// Only what two sets of samples agree on counts as seen, as one may hit a spike by chance.
  std::vector<Survey> survey(const Rectangle& box, NodeId last) {
    std::vector<Survey> surveys;
    for (const Bounds& bounds : boundsOn(box, last))
      surveys.push_back({bounds, {-HUGE_VAL, HUGE_VAL}});
    for (const double shift : {0.0, secondShift}) {
      std::vector<Bounds> seen(last + 1, {HUGE_VAL, -HUGE_VAL});
      for (const Position& point : samplesOf(box, shift)) {
        const std::vector<double>& values = valuesAt(point, last);
        for (NodeId id = 0; id <= last; ++id) {
          if (std::isfinite(values[id]))
            seen[id] = {std::min(seen[id].low, values[id]), std::max(seen[id].high, values[id])};
        }
      }
      for (NodeId id = 0; id <= last; ++id) {
        Bounds& both = surveys[id].seen;
        both = {std::max(both.low, seen[id].low), std::min(both.high, seen[id].high)};
      }
    }
    return surveys;
  }

  const std::vector<double>& valuesAt(const Position& point, NodeId last) {
    work_ += last + 1;
    const auto [x, y] = chart_.place(point[Axis::X], point[Axis::Y]);
    return inspector_.valuesAt(x, y, last);
  }

  double valueAt(const Position& point, NodeId id) { return valuesAt(point, id)[id]; }

  /// A curve leaves the hull of its samples by less than its middle leaves its chord.
  const std::vector<Bounds>& boundsOn(const Rectangle& box, NodeId last) {
    work_ += 4 * (last + 1);
    const auto first = chart_.place(box.x0, box.y0);
    const auto second = chart_.place(box.x1, box.y1);
    const auto middle = chart_.place((box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2);
    const auto along = [&](int i) {
      const double bulge = 2 * std::abs(middle[i] - (first[i] + second[i]) / 2);
      return Bounds{std::min(first[i], second[i]) - bulge, std::max(first[i], second[i]) + bulge};
    };
    return inspector_.boundsOn({along(0).low, along(0).high, along(1).low, along(1).high}, last);
  }

  /// The corners of `parts` equal parts of each side that has a length.
  static std::vector<double> cutsOf(double low, double high, int parts) {
    std::vector<double> cuts{low};
    for (int i = 1; i < parts && low < high; ++i) cuts.push_back(low + (high - low) * i / parts);
    cuts.push_back(high);
    return cuts;
  }

  static std::vector<Rectangle> split(const Rectangle& box, int parts) {
    const std::vector<double> xs = cutsOf(box.x0, box.x1, parts);
    const std::vector<double> ys = cutsOf(box.y0, box.y1, parts);
    std::vector<Rectangle> boxes;
    for (std::size_t i = 1; i < xs.size(); ++i) {
      for (std::size_t j = 1; j < ys.size(); ++j)
        boxes.push_back({xs[i - 1], xs[i], ys[j - 1], ys[j]});
    }
    return boxes;
  }

  /// The edges of the chart are sampled too, so
  /// that a boundary layer does not count as a spike; its corners are not.
  std::vector<Position> samplesOf(const Rectangle& box, double shift = 0) const {
    PerAxis<std::vector<double>> inner;
    for (const Axis axis : allAxes) {
      const double width = lengthOf(axis, box);
      const double low = positionOf(lowerSide(axis), box) + shift * width;
      inner[axis] = {low + middleSample * width};
      if (width > 0)
        inner[axis].insert(inner[axis].end(), {low + lowSample * width, low + highSample * width});
    }
    std::vector<Position> points;
    points.reserve(inner[Axis::X].size() * (inner[Axis::Y].size() + 2));
    for (const double x : inner[Axis::X]) {
      for (const double y : inner[Axis::Y]) points.push_back({{x, y}});
    }
    for (const Side side : allSides) {
      if (positionOf(side, box) != positionOf(side, chart_.box)) continue;
      for (const double along : inner[tangentOf(side)]) {
        Position& point = points.emplace_back(Position{{along, along}});
        point[normalOf(side)] = positionOf(side, box);
      }
    }
    return points;
  }

  const std::vector<Node>& nodes_;
  NodeInspector inspector_;
  const Chart& chart_;
  long work_ = 0;
  std::vector<Spike> spikes_;
};

}  // namespace

std::vector<Spike> findSpikes(const Expression& expression, const Chart& chart) {
  if (expression.nodes().back().isAffine()) return {};
  return Search(expression, chart).run();
}

}  // namespace Stroma::detail
