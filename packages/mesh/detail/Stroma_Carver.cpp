#include "detail/Stroma_Carver.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Partitions.hpp"

namespace Stroma::detail {
namespace {

/// A cut at distance d is made only in an interval that reaches from below this times d to above d
/// over this.
constexpr double clearance = 0.6;

/// A cut moves onto a neighbour's if that lies between these multiples of its distance. A needle
/// must stay about as deep as it was planned.
constexpr double nearestSnap = 0.93;
constexpr double furthestSnapOfNeedle = 1.25;

/// A cell that reaches this many times as far as a box is long beside it.
constexpr double longBesideBox = 8;
/// A cell that crosses the box and is thinner than this share of it is an inner needle.
constexpr double thinBesideBox = 0.5;
/// Such a needle keeps its degree across, unless that lacks more than so many, and so was not
/// chosen for a layer.
constexpr int needleBelowBox = 2;
/// Sizes that differ by less than this share are taken as equal, when snapping has moved them,
constexpr double snapSlack = 0.01;
/// and when only round-off has.
constexpr double roundOffSlack = 1e-9;
/// A cut along the edge of a feature is left out if it would part less than this share of a cell.
constexpr double thinnestPart = 1e-6;

/// The rays of the fans about a point differ in length by at most this factor. The further a box
/// is from a square, the nearer its apex is to the long outer edge.
constexpr double longestRay = 2.2;

/// Replaces cell i by its two parts at a position, and returns the index of the upper one.
std::size_t cut(std::vector<Cell>& cells, std::size_t i, Axis axis, Coordinate position) {
  Cell upper = cells[i];
  Interval& lower = cells[i][axis];
  lower.upper = upper[axis].lower = position;
  lower.width = position - lower.lower;
  upper[axis].width = upper[axis].upper - position;
  cells.push_back(upper);
  return cells.size() - 1;
}

/// The distances of an interval's ends from a position, looking up (1) or down (−1).
std::pair<double, double> distancesFrom(Coordinate start, int direction, const Interval& interval) {
  return direction > 0 ? std::pair(interval.lower - start, interval.upper - start)
                       : std::pair(start - interval.upper, start - interval.lower);
}

/// Cuts those of the chosen cells that have room for it. The new ones are chosen too.
void cutAtDistance(std::vector<Cell>& cells, std::vector<std::size_t>& chosen, Axis axis,
                   Coordinate start, int direction, double distance) {
  for (std::size_t k = chosen.size(); k-- > 0;) {
    const auto [near, far] = distancesFrom(start, direction, cells[chosen[k]][axis]);
    if (near < clearance * distance && clearance * far > distance)
      chosen.push_back(cut(cells, chosen[k], axis, shifted(start, direction * distance)));
  }
}

/// A cell with a point at one of its corners.
struct Tip {
  Place apex;
  std::size_t cell;
  PerAxis<int> direction;
  PerAxis<Planar> ray;    ///< the true direction and length of a unit of each parameter
  PerAxis<double> reach;  ///< in true lengths, along its sides from the point
};

std::vector<Tip> tipsAt(const Patchwork& patchwork, const std::vector<std::vector<Cell>>& cells,
                        const std::vector<Place>& point) {
  std::vector<Tip> tips;
  for (const Place& place : point) {
    const Derivatives derivatives = patchwork.derivativesAt(place);
    for (std::size_t i = 0; i < cells[place.patch].size(); ++i) {
      Tip tip{place, i, {}, {}, {}};
      for (const Axis axis : allAxes) {
        const Interval& interval = cells[place.patch][i][axis];
        tip.direction[axis] = interval.lower - place.at[axis] == 0   ? 1
                              : interval.upper - place.at[axis] == 0 ? -1
                                                                     : 0;
        tip.ray[axis] = 1.0 * tip.direction[axis] * derivatives.first[axis];
        tip.reach[axis] = interval.width * lengthOf(tip.ray[axis]);
      }
      if (tip.direction[Axis::X] * tip.direction[Axis::Y] != 0) tips.push_back(tip);
    }
  }
  return tips;
}

/// How far each tip may reach, if its box is to hold no other point.
std::vector<PerAxis<double>> clearReaches(const std::vector<Tip>& tips,
                                          const std::multimap<int, Place>& others) {
  std::vector<PerAxis<double>> reaches;
  for (const Tip& tip : tips) {
    PerAxis<double>& reach = reaches.emplace_back(tip.reach);
    for (auto [entry, end] = others.equal_range(tip.apex.patch); entry != end; ++entry) {
      PerAxis<double> shares;
      for (const Axis axis : allAxes)
        shares[axis] = (entry->second.at[axis] - tip.apex.at[axis]) * tip.direction[axis] *
                       lengthOf(tip.ray[axis]) / tip.reach[axis];
      const auto [less, more] = std::minmax(shares[Axis::X], shares[Axis::Y]);
      if (less < 0 || more == 0 || more > 1 + roundOffSlack) continue;
      for (const Axis axis : allAxes) {
        if (shares[axis] == more) reach[axis] = std::min(reach[axis], more * tip.reach[axis] / 2);
      }
    }
  }
  return reaches;
}

/// Shortens the reaches until they agree on each ray, differ little, and leave no slivers.
void harmonise(const std::vector<Tip>& tips, std::vector<PerAxis<double>>& reaches) {
  for (bool isChanged = true; isChanged;) {
    isChanged = false;
    const auto limit = [&](std::size_t k, Axis axis, double most) {
      if (reaches[k][axis] <= most * (1 + roundOffSlack)) return;
      reaches[k][axis] = std::min(most, clearance * tips[k].reach[axis]);
      isChanged = true;
    };
    for (std::size_t k = 0; k < tips.size(); ++k) {
      for (const Axis axis : allAxes) {
        limit(k, axis, longestRay * reaches[k][other(axis)]);
        for (std::size_t l = 0; l < tips.size(); ++l) {
          for (const Axis itsAxis : allAxes) {
            if (l != k &&
                std::abs(angleBetween(tips[k].ray[axis], tips[l].ray[itsAxis])) < roundOffSlack)
              limit(k, axis, reaches[l][itsAxis]);
          }
        }
      }
    }
  }
}

/// How far an interval stays from a core, and how far it reaches beyond it.
double gapBetween(const Interval& interval, const Interval& core) {
  return std::max(interval.lower - core.upper, core.lower - interval.upper);
}
double reachBeyond(const Interval& interval, const Interval& core) {
  return std::max(interval.upper - core.upper, core.lower - interval.lower);
}

}  // namespace

Carver::Carver(std::shared_ptr<const Patchwork> patchwork, const std::vector<Cell>& cells)
    : patchwork_(std::move(patchwork)), cells_(patchwork_->patches().size()) {
  for (const Cell& cell : cells) cells_[cell.patch].push_back(cell);
}

/// A distance that a neighbour has cut at already, if one is within the ratio: that saves a face.
double Carver::snapped(const std::vector<Edge>& edges, double distance, double ratio) {
  if (patchwork_->parents() == 1) return distance;
  for (const Edge& edge : edges) {
    const std::vector<double>& known = cuts_[edge];
    const auto near = std::find_if(known.begin(), known.end(), [&](double d) {
      return d > nearestSnap * distance && d < ratio * distance;
    });
    if (near == known.end()) continue;
    distance = *near;
    break;
  }
  for (const Edge& edge : edges) cuts_[edge].push_back(distance);
  return distance;
}

void Carver::addNeedles(const PatchLine& line, const Bands& bands, int degreeAlong) {
  const Axis axis = normalOf(line.side);
  const int inward = -outwardSign(line.side);
  const Patch& patch = patchwork_->patches()[line.patch];
  std::vector<Edge> edges;
  for (const Side side : sidesAcross(other(axis)))
    edges.emplace_back(patch.end(side, isUpper(line.side)), patch.end(side, !isUpper(line.side)));
  const double slope = slopesAcross(*patchwork_, line).second;
  std::vector<Cell>& cells = cells_[line.patch];
  for (const Band& band : bands) {
    const double depth = snapped(edges, slope * band.reach, furthestSnapOfNeedle);
    std::vector<std::size_t> chosen;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const auto [near, far] = distancesFrom(line.position, inward, cells[i][axis]);
      const Interval& along = cells[i][other(axis)];
      if (far > 0 && near < clearance * depth && along.upper - line.from > 0 &&
          line.to - along.lower > 0)
        chosen.push_back(i);
    }
    cutAtDistance(cells, chosen, axis, line.position, inward, depth);
    for (const std::size_t i : chosen) {
      const auto [near, far] = distancesFrom(line.position, inward, cells[i][axis]);
      if (near >= clearance * depth) continue;
      // A cell that the band does not cut keeps what it needs for its other tasks.
      cells[i][axis].degree = std::abs(far / depth - 1) < roundOffSlack
                                  ? band.degree
                                  : std::max(band.degree, cells[i][axis].degree);
      cells[i][other(axis)].degree = std::max(cells[i][other(axis)].degree, degreeAlong);
    }
  }
}

void Carver::addBoxes(const Place& point, const Bands& bands) {
  const auto [x, y] = point.at.values;
  addBoxes(Cell{point.patch, {{Interval{x, x}, Interval{y, y}}}}, bands);
}

void Carver::addBoxes(const Cell& core, const Bands& bands) {
  const Derivatives derivatives = patchwork_->derivativesAt(core.centre());
  const Patch& patch = patchwork_->patches()[core.patch];
  const PerAxis<double> at{{core[Axis::X].lower.value(), core[Axis::Y].lower.value()}};
  const bool isVertex = patchwork_->fanOf(core.patch) == nullptr &&
                        std::all_of(allAxes.begin(), allAxes.end(), [&](Axis axis) {
                          return core[axis].width == 0 && (at[axis] == 0 || at[axis] == 1);
                        });
  for (const Band& band : bands) {
    PerAxis<double> reach;
    for (const Axis axis : allAxes) {
      reach[axis] = band.reach / lengthOf(derivatives.first[axis]);
      if (!isVertex) continue;
      PerAxis<bool> end{{at[Axis::X] == 1, at[Axis::Y] == 1}};
      const int from = patch.corner(end[Axis::X], end[Axis::Y]);
      end[axis] = !end[axis];
      reach[axis] =
          snapped({{from, patch.corner(end[Axis::X], end[Axis::Y])}}, reach[axis], 1 / clearance);
    }
    addBox(core, reach, band.degree);
    // A point becomes a corner of cells, within the widest box alone.
    if (&band == &bands.front() && core[Axis::X].width + core[Axis::Y].width == 0) addEdges(core);
  }
}

void Carver::addBox(const Cell& core, const PerAxis<double>& reach, int degree) {
  std::vector<Cell>& cells = cells_[core.patch];
  const auto reaches = [&](const Cell& cell, Axis axis) {
    return gapBetween(cell[axis], core[axis]) < (1 - snapSlack) * reach[axis];
  };
  const auto extent = [&](const Cell& cell, Axis axis) {
    return reachBeyond(cell[axis], core[axis]) / reach[axis];
  };
  for (std::size_t i = cells.size(); i-- > 0;) {
    if (!reaches(cells[i], Axis::X) || !reaches(cells[i], Axis::Y)) continue;
    // A cell near the size of the box is quartered. Of a long one, only the end is cut across.
    const Axis longer = extent(cells[i], Axis::X) >= extent(cells[i], Axis::Y) ? Axis::X : Axis::Y;
    const bool isLong = extent(cells[i], longer) > longBesideBox;
    std::vector<std::size_t> parts{i};
    for (const Axis axis : {longer, other(longer)}) {
      if (isLong)
        parts.erase(std::remove_if(parts.begin(), parts.end(),
                                   [&](std::size_t k) { return !reaches(cells[k], longer); }),
                    parts.end());
      cutAtDistance(cells, parts, axis, core[axis].upper, 1, reach[axis]);
      cutAtDistance(cells, parts, axis, core[axis].lower, -1, reach[axis]);
    }
    for (const std::size_t k : parts) {
      Cell& part = cells[k];
      if (!reaches(part, Axis::X) || !reaches(part, Axis::Y)) continue;
      const bool isWithin =
          std::max(extent(part, Axis::X), extent(part, Axis::Y)) < 1 + snapSlack &&
          parts.size() > 1 && degree > 0;
      for (const Axis axis : allAxes) {
        const bool isNeedle = extent(part, axis) < thinBesideBox &&
                              extent(part, other(axis)) > thinBesideBox &&
                              degree <= part[axis].degree + needleBelowBox;
        part[axis].degree = isWithin ? degree : std::max(isNeedle ? 0 : degree, part[axis].degree);
      }
    }
  }
}

void Carver::addEdges(const Cell& core) {
  std::vector<Cell>& cells = cells_[core.patch];
  for (const Axis axis : allAxes) {
    for (const Coordinate position : {core[axis].lower, core[axis].upper}) {
      for (std::size_t i = cells.size(); i-- > 0;) {
        const Interval& across = cells[i][axis];
        const double margin = thinnestPart * across.width;
        if (gapBetween(cells[i][other(axis)], core[other(axis)]) <= 0 &&
            position - across.lower > margin && across.upper - position > margin)
          cut(cells, i, axis, position);
      }
    }
  }
}

std::vector<Fan> Carver::takeOutTips(const std::vector<Place>& point,
                                     const std::multimap<int, Place>& others) {
  for (const Place& place : point) {
    const auto [x, y] = place.at.values;
    addEdges({place.patch, {{Interval{x, x}, Interval{y, y}}}});
  }
  const std::vector<Tip> tips = tipsAt(*patchwork_, cells_, point);
  std::vector<PerAxis<double>> reaches = clearReaches(tips, others);
  harmonise(tips, reaches);

  std::vector<Fan> fans;
  for (std::size_t k = 0; k < tips.size(); ++k) {
    const Tip& tip = tips[k];
    std::vector<Cell>& cells = cells_[tip.apex.patch];
    std::size_t i = tip.cell;
    PerAxis<Coordinate> far;
    // The longer way is cut first, so that its rest stays in one piece.
    const bool isXFirst =
        tip.reach[Axis::X] * reaches[k][Axis::Y] > tip.reach[Axis::Y] * reaches[k][Axis::X];
    for (const Axis axis : {isXFirst ? Axis::X : Axis::Y, isXFirst ? Axis::Y : Axis::X}) {
      if (reaches[k][axis] < tip.reach[axis]) {
        const std::size_t upper =
            cut(cells, i, axis,
                shifted(tip.apex.at[axis],
                        tip.direction[axis] * reaches[k][axis] / lengthOf(tip.ray[axis])));
        if (tip.direction[axis] < 0) i = upper;
      }
      far[axis] = tip.direction[axis] > 0 ? cells[i][axis].upper : cells[i][axis].lower;
    }
    cells[i].patch = none;
    for (const Axis axis : allAxes)
      fans.push_back({tip.apex, far, axis, 1, static_cast<int>(fans_.size())});
  }
  for (const Place& place : point) {
    std::vector<Cell>& cells = cells_[place.patch];
    cells.erase(std::remove_if(cells.begin(), cells.end(),
                               [](const Cell& cell) { return cell.patch == none; }),
                cells.end());
  }
  return fans;
}

void Carver::addFan(const Fan& fan, std::vector<Cell> cells) {
  for (Cell& cell : cells) cell.patch = static_cast<int>(cells_.size());
  cells_.push_back(std::move(cells));
  fans_.push_back(fan);
}

Mesh Carver::mesh() const {
  std::vector<Cell> all;
  for (const std::vector<Cell>& cells : cells_) all.insert(all.end(), cells.begin(), cells.end());
  return Mesh(
      Cells(fans_.empty() ? patchwork_ : std::make_shared<const Patchwork>(*patchwork_, fans_),
            std::move(all)));
}

std::pair<double, double> slopesAcross(const Patchwork& patchwork, const PatchLine& line) {
  if (patchwork.isCartesian(line.patch)) return {1, 1};
  std::vector<double> slopes;
  const double from = std::max(line.from, 0.0);
  Coordinates along;
  for (const double share : {0.01, 0.25, 0.5, 0.75, 0.99})
    along.emplace_back(from + share * (std::min(line.to, 1.0) - from));
  const Grid grid = gridAcross(normalOf(line.side), {line.position}, along);
  for (const Derivatives& d : patchwork.image(line.patch, grid).derivatives)
    slopes.push_back(lengthOf(d.gradient(normalOf(line.side))));
  const auto [least, most] = std::minmax_element(slopes.begin(), slopes.end());
  return {*least, *most};
}

std::vector<Cell> wholePatches(const Patchwork& patchwork, int degree) {
  const Rectangle& frame = patchwork.frame();
  std::vector<Cell> cells(
      patchwork.patches().size(),
      {0, {{between({frame.x0, frame.x1}, degree)[0], between({frame.y0, frame.y1}, degree)[0]}}});
  for (std::size_t patch = 0; patch < cells.size(); ++patch)
    cells[patch].patch = static_cast<int>(patch);
  return cells;
}

}  // namespace Stroma::detail
