#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Collocation.hpp"
#include "detail/Stroma_Evaluation.hpp"
#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Text.hpp"
#include "detail/Stroma_Writers.hpp"

namespace Stroma::detail {
namespace {

/// Point i of `count` from a to b. It is a plain double, so that the file says exactly where it is.
double spaced(double a, double b, int i, int count) {
  const int last = count - 1;
  return 2 * i <= last ? a + (b - a) * i / last : b - (b - a) * (last - i) / last;
}

/// The columns of the place come first, and then those of each field: its value and two more.
std::string headerOf(const Names& ofPlace, const Names& ofU, const Names& suffixes,
                     const Equations& equations) {
  std::vector<Heading> headings;
  if (equations.isInTime()) headings.push_back({"t", 0});
  for (const std::string& name : ofPlace) headings.push_back({name, 0});
  for (const Coefficients& field : equations) {
    headings.push_back({field.name(), 1});
    for (std::size_t i = 0; i < suffixes.size(); ++i)
      headings.push_back({hasNamedFields(equations) ? field.name() + suffixes[i] : ofU[i], 2});
  }
  return csvHeader(headings);
}

std::string timeOf(const Result& result) {
  return result.time ? fmt::format("{},", *result.time) : "";
}

/// The side of a cell on a wall.
struct WallPiece {
  /// Whether its parameter runs with the domain on the right.
  bool runsBackwards() const { return side == Side::Left || side == Side::Top; }

  long long cell;
  Side side;
};

/// The pieces of each boundary, as walks with the domain on their left.
std::vector<std::vector<WallPiece>> walksAlong(const Cells& cells) {
  const Patchwork& patchwork = cells.patchwork();
  std::map<std::pair<int, Side>, std::vector<WallPiece>> ofSides;
  for (long long cell = 0; cell < cells.count(); ++cell) {
    for (const Contact& contact : cells.contactsOf(cell)) {
      if (contact.isWall())
        ofSides[patchwork.wallOf(cells[cell].patch, contact.side)].push_back({cell, contact.side});
    }
  }
  // A patch's side by its boundary and its first vertex, and with its last.
  std::multimap<std::pair<int, int>, std::pair<int, const std::vector<WallPiece>*>> open;
  std::map<std::pair<int, int>, int> arrivals;
  for (auto& [key, pieces] : ofSides) {
    const Side side = key.second;
    const bool isBackwards = WallPiece{0, side}.runsBackwards();
    const auto positionOf = [&](const WallPiece& piece) {
      Place place = cells[piece.cell].centre();
      place.at[normalOf(piece.side)] = cells[piece.cell].positionOf(piece.side);
      return patchwork.inParent(place).at[tangentOf(side)];
    };
    std::sort(pieces.begin(), pieces.end(), [&](const WallPiece& a, const WallPiece& b) {
      return (positionOf(a) - positionOf(b)) * (isBackwards ? -1 : 1) < 0;
    });
    const Patch& patch = patchwork.patches()[key.first];
    const int boundary = patch.seams[side].boundary;
    open.insert(
        {{boundary, patch.end(side, isBackwards)}, {patch.end(side, !isBackwards), &pieces}});
    ++arrivals[{boundary, patch.end(side, !isBackwards)}];
  }
  std::vector<std::vector<WallPiece>> walks(patchwork.boundaries().parts.size());
  while (!open.empty()) {
    auto next = std::find_if(open.begin(), open.end(),
                             [&](const auto& entry) { return arrivals.count(entry.first) == 0; });
    for (next = next == open.end() ? open.begin() : next; next != open.end();) {
      const int boundary = next->first.first;
      const auto [last, pieces] = next->second;
      walks[boundary].insert(walks[boundary].end(), pieces->begin(), pieces->end());
      open.erase(next);
      next = open.find({boundary, last});
    }
  }
  return walks;
}

/// The numbers in a row of wall samples.
std::size_t widthOf(const Result& result) { return 3 + 3 * result.fields.size(); }

/// For each point along a piece: the length so far, x and y; and u, ∂u/∂n and −J·n of each field.
/// A last row has its whole length.
void sampleWall(const Equations& equations, const Result& result, const WallPiece& piece, int count,
                double* rows) {
  const Layout& layout = result.field.layout();
  const Cell cell = layout.cells()[piece.cell];
  const double sign = piece.runsBackwards() ? -1 : 1;
  std::vector<double> along(count);
  for (int i = 0; i < count; ++i) along[i] = sign * ((2.0 * i + 1) / count - 1);
  std::vector<SideValues> sides;
  State state;
  for (const FieldResult& entry : result.fields) {
    const SideValues& side = sides.emplace_back(
        layout.patchwork(), cell, layout.find(piece.cell)->in(entry.field.coefficients().data()),
        piece.side, along);
    state[{entry.name}] = side.values;
    state[{entry.name, Variable::Kind::SlopeX}] = side.slopes[Axis::X];
    state[{entry.name, Variable::Kind::SlopeY}] = side.slopes[Axis::Y];
  }
  const Sites inside = withState(justInside(layout.patchwork(), cell, piece.side, along), state);
  std::vector<std::vector<double>> influxes;
  for (const Coefficients& field : equations) {
    const Material& material = field.materialOf(layout.patchwork(), cell.patch);
    const SideValues& side = sides[influxes.size()];
    std::vector<double>& influx =
        influxes.emplace_back(material.diffusionLaw ? material.diffusionLaw.at(inside)
                                                    : material.diffusion.unchecked(inside));
    if (material.whole || !material.moves()) entries(influx) = 0;
    const std::vector<double> x = material.flux[Axis::X].at(inside);
    const std::vector<double> y = material.flux[Axis::Y].at(inside);
    for (int i = 0; i < count; ++i)
      influx[i] =
          influx[i] * side.normalDerivatives[i] - dot(side.map.normal(i, piece.side), {x[i], y[i]});
  }
  const Quadrature& rule = gaussRule(12, 0);
  for (int i = 0; i <= count; ++i, rows += widthOf(result)) {
    const double half = i == count ? 1 : (i + 0.5) / count;
    std::vector<double> nodes = rule.nodes;
    entries(nodes) = sign * (half * (1 + entries(nodes)) - 1);
    const CellMap map(layout.patchwork(), cell, piece.side, nodes);
    for (int k = 0; k < rule.size(); ++k)
      rows[0] += half * rule.weights[k] * map.speed(k, piece.side);
    if (i == count) break;
    const Planar point = planar(sides[0].map.sites()[i]);
    entries(rows + 1, 2) << point.real(), point.imag();
    for (std::size_t k = 0; k < sides.size(); ++k) {
      auto own = entries(rows + 3 + 3 * k, 3);
      own << sides[k].values[i], sides[k].normalDerivatives[i], influxes[k][i];
      if (!result.fields[k].field.livesIn(layout.patchwork().patches()[cell.patch].region))
        own = std::nan("");
    }
  }
}

}  // namespace

std::string headerOfSamples(const Equations& equations) {
  return headerOf({"x", "y"}, {"ux", "uy"}, {"_x", "_y"}, equations);
}

std::string headerOfWallSamples(const Equations& equations) {
  return headerOf({"boundary", "s", "x", "y"}, {"dudn", "influx"}, {"_dudn", "_influx"}, equations);
}

long long writeSamples(std::ostream& out, const Outputs& outputs, const Result& result) {
  const Field& field = result.field;
  const Rectangle domain = field.mesh().domain();
  const std::vector<double>& line = outputs.sampleLine;
  const std::vector<double> box = outputs.sampleGrid.empty()
                                      ? std::vector{domain.x0, domain.x1, domain.y0, domain.y1}
                                      : outputs.sampleGrid;
  const int first = outputs.sampleCounts.front();
  const int second = line.empty() ? outputs.sampleCounts.back() : 1;
  const auto pointAt = [&](int i) -> Point {
    if (line.empty())
      return {spaced(box[0], box[1], i / second, first),
              spaced(box[2], box[3], i % second, second)};
    return {spaced(line[0], line[2], i, first), spaced(line[1], line[3], i, first)};
  };

  constexpr int batch = 10000;
  long long skipped = 0;
  for (int start = 0; start < first * second; start += batch) {
    std::vector<Point> points;
    for (int i = start; i < std::min(start + batch, first * second); ++i) {
      const Point point = pointAt(i);
      field.layout().patchwork().locate(point) ? points.push_back(point) : void(++skipped);
    }
    std::vector<std::vector<Sample>> samples;
    for (const FieldResult& entry : result.fields) samples.push_back(entry.field.sample(points));
    for (std::size_t i = 0; i < points.size() && field.layout().comm()->getRank() == 0; ++i) {
      out << timeOf(result) << fmt::format("{},{}", points[i].x.value(), points[i].y.value());
      for (const std::vector<Sample>& one : samples)
        out << csvCell(one[i].value) << csvCell(one[i].gradient.x) << csvCell(one[i].gradient.y);
      out << '\n';
    }
  }
  return skipped;
}

void writeWallSamples(std::ostream& out, const Equations& equations, const Result& result) {
  const Layout& layout = result.field.layout();
  const std::vector<std::vector<WallPiece>> walks = walksAlong(layout.cells());
  const std::size_t width = widthOf(result);
  for (std::size_t boundary = 0; boundary < walks.size(); ++boundary) {
    if (layout.patchwork().isAxial(static_cast<int>(boundary))) continue;
    const std::vector<WallPiece>& walk = walks[boundary];
    const int count =
        std::max(4, 200 / static_cast<int>(std::clamp<std::size_t>(walk.size(), 8, 50)));
    const std::size_t size = width * (count + 1);
    std::vector<double> rows(size * walk.size());
    for (std::size_t i = 0; i < walk.size(); ++i) {
      if (layout.find(walk[i].cell) != nullptr)
        sampleWall(equations, result, walk[i], count, &rows[size * i]);
    }
    sumOverRanks(layout.comm(), rows);
    const std::string name = csvText(layout.patchwork().boundaries().parts[boundary]);
    double length = 0;
    for (std::size_t i = 0; i < walk.size() && layout.comm()->getRank() == 0; ++i) {
      const double* row = &rows[size * i];
      for (int k = 0; k < count; ++k, row += width) {
        out << timeOf(result) << name << csvCell(length + row[0]);
        for (std::size_t column = 1; column < width; ++column) out << csvCell(row[column]);
        out << '\n';
      }
      length += row[0];
    }
  }
}

}  // namespace Stroma::detail
