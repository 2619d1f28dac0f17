#include "detail/Stroma_Extremes.hpp"

#include <algorithm>
#include <cmath>

#include "detail/Stroma_CellMap.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Legendre.hpp"

namespace Stroma::detail {
namespace {

/// Between two points for each mode, a polynomial rises by less than this share of its range.
constexpr double riseBetweenPoints = 0.1;
/// The search closes in on a peak by grids of so many points a side, until they are this narrow.
constexpr int pointsOfZoom = 5;
constexpr double narrowestZoom = 1e-6;
constexpr int mostZooms = 60;
/// Of many elements with about the same largest value, so many are searched.
constexpr std::size_t mostSearched = 24;

/// The highest point of a grid.
struct Highest {
  Highest(const Stretch& stretch, const PerAxis<int>& counts, const StretchFunction& function)
      : whole(stretch) {
    PerAxis<std::vector<double>> grid;
    for (const Axis axis : allAxes) {
      const auto [low, high] = stretch.ends[axis];
      for (int i = 0; i < (low < high ? counts[axis] : 1); ++i)
        grid[axis].push_back(low + (high - low) *
                                       std::pow(std::sin(M_PI / 2 * i / (counts[axis] - 1)), 2));
    }
    std::vector<double> values = function(stretch, grid);
    entries(values) = entries(values).isNaN().select(HUGE_VAL, entries(values));
    const auto best =
        static_cast<std::size_t>(std::max_element(values.begin(), values.end()) - values.begin());
    value = values[best];
    least = entries(values).minCoeff();
    for (const Axis axis : allAxes) {
      const std::vector<double>& line = grid[axis];
      const std::size_t i =
          axis == Axis::X ? best / grid[Axis::Y].size() : best % grid[Axis::Y].size();
      at[axis] = line[i];
    }
  }

  Stretch whole;
  PerAxis<double> at{};
  double value;
  double least;
};

/// The grids follow the highest point, and shrink while that stays well inside them.
Highest climbed(Highest top, const StretchFunction& function) {
  const Stretch whole = top.whole;
  const auto hasLength = [&](Axis axis) { return whole.ends[axis][0] < whole.ends[axis][1]; };
  if (!hasLength(Axis::X) && !hasLength(Axis::Y)) return top;
  double reach = 1.0 / std::min(whole.element->rows, whole.element->cols);
  for (int zoom = 0; zoom < mostZooms && reach > narrowestZoom; ++zoom) {
    Stretch box = whole;
    for (const Axis axis : allAxes)
      box.ends[axis] = {std::max(whole.ends[axis][0], top.at[axis] - reach),
                        std::min(whole.ends[axis][1], top.at[axis] + reach)};
    const Highest next(box, {{pointsOfZoom, pointsOfZoom}}, function);
    const double stride = std::max(std::abs(next.at[Axis::X] - top.at[Axis::X]),
                                   std::abs(next.at[Axis::Y] - top.at[Axis::Y]));
    if (!(next.value > top.value) || stride < reach / 2) reach /= 3;
    if (next.value > top.value) top = next;
  }
  return top;
}

}  // namespace

Peak::Peak(const Layout& layout, const std::vector<Stretch>& stretches,
           const StretchFunction& function)
    : parts(layout.elements().size()) {
  std::vector<Highest> found;
  std::optional<Highest> best;
  collectively(layout.comm(), [&] {
    for (const Stretch& stretch : stretches) {
      const Highest& top = found.emplace_back(
          stretch, PerAxis<int>{{2 * stretch.element->rows, 2 * stretch.element->cols}}, function);
      parts[stretch.element->number] = top.value;
      magnitude = std::max({magnitude, std::abs(top.value), std::abs(top.least)});
    }
    std::stable_sort(found.begin(), found.end(),
                     [](const Highest& a, const Highest& b) { return a.value > b.value; });
    for (std::size_t k = 0; k < std::min(found.size(), mostSearched); ++k) {
      Highest top = found[k];
      if (best && top.value + riseBetweenPoints * (top.value - top.least) <= best->value) continue;
      top = climbed(top, function);
      if (!best || top.value > best->value) best = top;
    }
  });
  magnitude = maxOverRanks(layout.comm(), magnitude);
  value = maxOverRanks(layout.comm(), best ? best->value : -HUGE_VAL);
  const int rank = layout.comm()->getRank();
  const auto owner =
      static_cast<int>(maxOverRanks(layout.comm(), best && best->value == value ? rank : 0));
  Planar point;
  if (best)
    point = planar(CellMap(layout.patchwork(), layout.cellOf(*best->whole.element),
                           std::vector{best->at[Axis::X]}, std::vector{best->at[Axis::Y]})
                       .sites()[0]);
  std::array coordinates{point.real(), point.imag()};
  broadcast(layout.comm(), owner, coordinates.data(), coordinates.size());
  at = {coordinates[0], coordinates[1]};
}

std::array<double, 2> rangeOf(const Field& field) {
  const Layout& layout = field.layout();
  std::vector<Stretch> stretches;
  for (const Element& element : layout.elements()) {
    if (field.livesIn(layout.regionOf(element))) stretches.push_back({&element});
  }
  const auto largestOf = [&](double sign) {
    return Peak(layout, stretches,
                [&](const Stretch& stretch, const PerAxis<std::vector<double>>& grid) {
                  const Element& element = *stretch.element;
                  const Matrix values =
                      sign * transformed(legendreTable(element.rows, grid[Axis::X]),
                                         element.in(field.coefficients().data()),
                                         legendreTable(element.cols, grid[Axis::Y]));
                  return std::vector(values.data(), values.data() + values.size());
                })
        .value;
  };
  return {0 - largestOf(-1), largestOf(1)};
}

}  // namespace Stroma::detail
