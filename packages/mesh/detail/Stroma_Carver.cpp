#include "detail/Stroma_Carver.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Partitions.hpp"

namespace Stroma::detail {
namespace {

/// A cut at distance d is made only in an interval that reaches from below this times d to above d
/// over this.
constexpr double clearance = 0.6;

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
  if (patchwork_->isRectangle()) return distance;
  for (const Edge& edge : edges) {
    const std::vector<double>& known = cuts_[edge];
    const auto near = std::find_if(known.begin(), known.end(), [&](double d) {
      return d > 0.93 * distance && d < ratio * distance;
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
    const double depth = snapped(edges, slope * band.reach, 1.25);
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
      cells[i][axis].degree = std::abs(far / depth - 1) < 1e-9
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
  const bool isVertex = std::all_of(allAxes.begin(), allAxes.end(), [&](Axis axis) {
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
    return gapBetween(cell[axis], core[axis]) < 0.99 * reach[axis];
  };
  const auto extent = [&](const Cell& cell, Axis axis) {
    return reachBeyond(cell[axis], core[axis]) / reach[axis];
  };
  for (std::size_t i = cells.size(); i-- > 0;) {
    if (!reaches(cells[i], Axis::X) || !reaches(cells[i], Axis::Y)) continue;
    // A cell near the size of the box is quartered. Of a long one, only the end is cut across.
    const Axis longer = extent(cells[i], Axis::X) >= extent(cells[i], Axis::Y) ? Axis::X : Axis::Y;
    const bool isLong = extent(cells[i], longer) > 8;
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
          std::max(extent(part, Axis::X), extent(part, Axis::Y)) < 1.01 && parts.size() > 1;
      for (const Axis axis : allAxes)
        part[axis].degree = isWithin ? degree : std::max(degree, part[axis].degree);
    }
  }
}

void Carver::addEdges(const Cell& core) {
  std::vector<Cell>& cells = cells_[core.patch];
  for (const Axis axis : allAxes) {
    for (const Coordinate position : {core[axis].lower, core[axis].upper}) {
      for (std::size_t i = cells.size(); i-- > 0;) {
        const Interval& across = cells[i][axis];
        const double margin = 1e-6 * across.width;
        if (gapBetween(cells[i][other(axis)], core[other(axis)]) <= 0 &&
            position - across.lower > margin && across.upper - position > margin)
          cut(cells, i, axis, position);
      }
    }
  }
}

Mesh Carver::mesh() const {
  std::vector<Cell> all;
  for (const std::vector<Cell>& cells : cells_) all.insert(all.end(), cells.begin(), cells.end());
  return Mesh(Cells(patchwork_, std::move(all)));
}

std::pair<double, double> slopesAcross(const Patchwork& patchwork, const PatchLine& line) {
  if (patchwork.isRectangle()) return {1, 1};
  std::vector<double> slopes;
  const Grid grid = gridAcross(normalOf(line.side), {line.position}, {0.01, 0.25, 0.5, 0.75, 0.99});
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
