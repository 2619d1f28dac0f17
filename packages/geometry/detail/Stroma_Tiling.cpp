#include "detail/Stroma_Tiling.hpp"

#include <algorithm>
#include <cmath>

namespace Stroma::detail {

void Tiling::setEdge(int a, int b, const Arc& arc, int boundary) {
  if (arc.isStraight() && boundary == none) return;
  edges_[std::minmax(a, b)] = {a < b ? arc : arc.reversed(), boundary};
}

Arc Tiling::edge(int a, int b) const {
  const auto found = edges_.find(std::minmax(a, b));
  Arc arc;
  if (found != edges_.end()) arc = a < b ? found->second.arc : found->second.arc.reversed();
  arc.from = points[a];
  arc.to = points[b];
  return arc;
}

int Tiling::boundaryOf(int a, int b) const {
  const auto found = edges_.find(std::minmax(a, b));
  return found == edges_.end() ? none : found->second.boundary;
}

double Tiling::angleAt(const Tile& tile, int corner) const {
  const Arc next = edge(tile.corner(corner), tile.corner(corner + 1));
  const Arc previous = edge(tile.corner(corner), tile.corner(corner + tile.size() - 1));
  const double ofChords = angleBetween(next.to - next.from, previous.to - previous.from);
  return (ofChords < 0 ? ofChords + 2 * M_PI : ofChords) +
         angleBetween(next.tangent(0), next.to - next.from) +
         angleBetween(previous.to - previous.from, previous.tangent(0));
}

double Tiling::areaOf(const Tile& tile) const {
  const Planar origin = points[tile.corner(0)];
  double area = 0;
  for (int i = 0; i < tile.size(); ++i) {
    const Arc arc = edge(tile.corner(i), tile.corner(i + 1));
    area += cross(arc.from - origin, arc.to - origin) / 2 +
            2 * cross(arc.bulge(0.5, 0.5).value, arc.to - arc.from) / 3;
  }
  return area;
}

Arc Tiling::spoke(const Tile& tile, int side) const {
  std::vector<Arc> edges;
  double sag = 0;
  for (int i = 0; i < tile.size(); ++i)
    sag += edges.emplace_back(edge(tile.corner(side + i), tile.corner(side + i + 1))).sag();
  const auto bulge = [&](int i, double s) { return edges[i].bulge(s, 1 - s).value; };
  // Of the edge between two barycentric coordinates.
  const auto blended = [&](int i, double from, double to) {
    const double s = (1 + to - from) / 2;
    return from * to / (s * (1 - s)) * bulge(i, s);
  };
  const Arc::Path path = [&](double s) {
    if (tile.size() == 4)
      return (1 - s / 2) * bulge(0, 0.5) + s / 2 * bulge(2, 0.5) +
             (bulge(1, s / 2) + bulge(3, 1 - s / 2)) / 2.0;
    const double far = s / 3;
    const double near = (1 - far) / 2;
    return blended(0, near, near) + blended(1, near, far) + blended(2, far, near);
  };
  return Arc::fit(path, 1e-6 * sag).value_or(Arc());
}

Tiling Tiling::split() const {
  Tiling finer;
  finer.points = points;
  const auto add = [&](Planar point) {
    finer.points.push_back(point);
    return static_cast<int>(finer.points.size()) - 1;
  };
  std::map<std::pair<int, int>, int> middles;
  const auto middleOf = [&](int a, int b) {
    const auto [known, isNew] = middles.try_emplace(std::minmax(a, b));
    if (isNew) {
      const Arc arc = edge(a, b);
      known->second = add(arc.at(0.5));
      finer.setEdge(a, known->second, arc.part(0, 0.5), boundaryOf(a, b));
      finer.setEdge(known->second, b, arc.part(0.5, 1), boundaryOf(a, b));
    }
    return known->second;
  };
  for (const Tile& tile : tiles) {
    Tile ring;
    // The centre of the quadratic map through the corners and the middles.
    const double ofMiddle = tile.size() == 3 ? 4.0 / 9 : 0.5;
    const Planar origin = points[tile.corner(0)];
    Planar centre;
    for (int i = 0; i < tile.size(); ++i) {
      ring.corners.push_back(middleOf(tile.corner(i), tile.corner(i + 1)));
      centre += ofMiddle * (finer.points[ring.corner(i)] - origin) +
                (1.0 / tile.size() - ofMiddle) * (points[tile.corner(i)] - origin);
    }
    const int inner = add(origin + centre);
    // Straight spokes are cheaper, but would leave a thin tile that bends.
    double bend = 0;
    for (int i = 0; i < tile.size(); ++i) {
      const Arc arc = edge(tile.corner(i), tile.corner(i + 1));
      bend = std::max(bend, arc.sag() * lengthOf(arc.to - arc.from));
    }
    for (int i = 0; i < tile.size() && bend > 0.5 * areaOf(tile); ++i)
      finer.setEdge(ring.corner(i), inner, spoke(tile, i));
    for (int i = 0; i < tile.size(); ++i)
      finer.tiles.push_back(
          {{tile.corner(i), ring.corner(i), inner, ring.corner(i + tile.size() - 1)}, tile.region});
  }
  return finer;
}

std::shared_ptr<const Patchwork> Tiling::patchwork(const Grouping& boundaries,
                                                   const Grouping& regions) const {
  struct Use {
    std::pair<int, int> edge;
    int patch;
    Side side;
    bool ascends;
  };
  std::vector<Use> uses;
  std::vector<Patch> patches;
  std::vector<Arc> arcs;
  for (const Tile& tile : tiles) {
    Patch& patch = patches.emplace_back(
        Patch{{tile.corner(0), tile.corner(3), tile.corner(1), tile.corner(2)}, {}, tile.region});
    for (const Side side : allSides) {
      const auto end = [&](bool upper) { return patch.end(side, upper); };
      patch.seams[side].boundary = boundaryOf(end(false), end(true));
      if (Arc arc = edge(end(false), end(true)); !arc.isStraight()) {
        patch.seams[side].arc = static_cast<int>(arcs.size());
        arcs.push_back(std::move(arc));
      }
      uses.push_back({std::minmax(end(false), end(true)), static_cast<int>(patches.size()) - 1,
                      side, end(false) < end(true)});
    }
  }
  std::sort(uses.begin(), uses.end(), [](const Use& a, const Use& b) { return a.edge < b.edge; });
  for (std::size_t i = 1; i < uses.size(); ++i) {
    if (uses[i - 1].edge != uses[i].edge) continue;
    for (const auto& [own, across] : {std::pair{uses[i - 1], uses[i]}, {uses[i], uses[i - 1]}}) {
      Seam& seam = patches[own.patch].seams[own.side];
      seam = {across.patch, across.side, own.ascends != across.ascends, none, seam.arc};
    }
  }
  return std::make_shared<const Patchwork>(points, std::move(patches), std::move(arcs), boundaries,
                                           regions);
}

double evenness(const Patchwork& patchwork, int patch) {
  const Coordinates line = patchwork.patches()[patch].isCurved()
                               ? Coordinates{0, 0.04, 0.15, 0.3, 0.5, 0.7, 0.85, 0.96, 1}
                               : Coordinates{0, 1};
  const std::vector<Derivatives> all = patchwork.image(patch, {{line, line}}).derivatives;
  const auto [least, most] =
      std::minmax_element(all.begin(), all.end(),
                          [](const auto& a, const auto& b) { return a.jacobian() < b.jacobian(); });
  return least->jacobian() / std::abs(most->jacobian());
}

}  // namespace Stroma::detail
