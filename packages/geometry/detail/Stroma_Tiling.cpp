#include "detail/Stroma_Tiling.hpp"

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <cmath>
#include <utility>

namespace Stroma::detail {

namespace {

/// A line within a tile need not follow the map closely.
constexpr double spokeAccuracy = 1e-6;
/// Straight lines within a tile are cheaper, but would leave a thin one that bends. So they bend
/// too, if an edge's sag times its length exceeds this share of the area.
constexpr double notableBend = 0.25;

/// Gives each set of patches that seams join about a point a vertex of its own.
void separateVertices(std::vector<Patch>& patches, std::vector<Planar>& vertices) {
  boost::disjoint_sets_with_storage<> sets(4 * patches.size());
  const auto cornerAt = [](std::size_t patch, Side side, bool upper) {
    const bool isAcrossX = normalOf(side) == Axis::X;
    return 4 * patch + ((isAcrossX ? isUpper(side) : upper) ? 2 : 0) +
           ((isAcrossX ? upper : isUpper(side)) ? 1 : 0);
  };
  for (std::size_t patch = 0; patch < patches.size(); ++patch) {
    if (patches[patch].isCollapsed()) sets.union_set(4 * patch, 4 * patch + 1);
    for (const Side side : allSides) {
      const Seam& seam = patches[patch].seams[side];
      for (const bool upper : {false, true}) {
        if (seam.isInner())
          sets.union_set(cornerAt(patch, side, upper),
                         cornerAt(seam.patch, seam.side, upper != seam.isReversed));
      }
    }
  }
  std::vector<bool> isTaken(vertices.size());
  std::vector<int> numbers(4 * patches.size(), none);
  for (std::size_t corner = 0; corner < numbers.size(); ++corner) {
    int& vertex = patches[corner / 4].vertices[corner % 4];
    int& number = numbers[sets.find_set(corner)];
    if (number == none) {
      number = isTaken[vertex] ? static_cast<int>(vertices.size()) : vertex;
      if (isTaken[vertex]) vertices.push_back(vertices[vertex]);
      isTaken[vertex] = true;
    }
    vertex = number;
  }
}

}  // namespace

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
    const double far = s / 3;
    const double near = (1 - far) / 2;
    return blended(0, near, near) + blended(1, near, far) + blended(2, far, near);
  };
  return Arc::fit(path, spokeAccuracy * sag).value_or(Arc());
}

std::set<Tiling::Pair> Tiling::halvedEdges(bool all) const {
  std::set<Pair> halved;
  std::multimap<Pair, Pair> opposites;
  std::vector<Pair> pending;
  for (const Tile& tile : tiles) {
    for (int i = 0; i < tile.size(); ++i) {
      const Pair edge = std::minmax({tile.corner(i), tile.corner(i + 1)});
      if (all || tile.size() == 3) pending.push_back(edge);
      if (!all && tile.size() == 4 && edge.first != edge.second)
        opposites.emplace(edge, std::minmax({tile.corner(i + 2), tile.corner(i + 3)}));
    }
  }
  while (!pending.empty()) {
    const Pair edge = pending.back();
    pending.pop_back();
    if (edge.first == edge.second || !halved.insert(edge).second) continue;
    for (auto [next, end] = opposites.equal_range(edge); next != end; ++next)
      pending.push_back(next->second);
  }
  return halved;
}

int Tiling::middleOf(int a, int b) {
  if (a == b) return a;
  const auto [known, isNew] = middles_.try_emplace(std::minmax(a, b), points.size());
  if (!isNew) return known->second;
  const Arc arc = edge(a, b);
  points.push_back(arc.at(0.5));
  setEdge(a, known->second, arc.part(0, 0.5), boundaryOf(a, b));
  setEdge(known->second, b, arc.part(0.5, 1), boundaryOf(a, b));
  return known->second;
}

void Tiling::addThirds(const Tile& tile) {
  // The centre of the quadratic map through the corners and the middles.
  constexpr double ofMiddle = 4.0 / 9;
  const Planar origin = points[tile.corner(0)];
  Tile ring;
  Planar centre;
  double bend = 0;
  for (int i = 0; i < 3; ++i) {
    ring.corners.push_back(middleOf(tile.corner(i), tile.corner(i + 1)));
    centre += ofMiddle * (points[ring.corner(i)] - origin) +
              (1.0 / 3 - ofMiddle) * (points[tile.corner(i)] - origin);
    const Arc arc = edge(tile.corner(i), tile.corner(i + 1));
    bend = std::max(bend, arc.sag() * arc.chord());
  }
  const auto inner = static_cast<int>(points.size());
  points.push_back(origin + centre);
  for (int i = 0; i < 3 && bend > 2 * notableBend * areaOf(tile); ++i)
    setEdge(ring.corner(i), inner, spoke(tile, i));
  for (int i = 0; i < 3; ++i)
    tiles.push_back(
        {{tile.corner(i), ring.corner(i), inner, ring.corner(i + 2)}, tile.region, tile.parent});
}

std::array<Tile, 2> Tiling::halves(const Tile& tile, int side) {
  const auto corner = [&](int i) { return tile.corner(side + i); };
  const int from = middleOf(corner(0), corner(1));
  const int to = middleOf(corner(2), corner(3));
  const Arc left = edge(corner(0), corner(3));
  const Arc right = edge(corner(1), corner(2));
  if (std::max(left.sag() * left.chord(), right.sag() * right.chord()) >
          notableBend * areaOf(tile) ||
      (!left.isStraight() && !right.isStraight()))
    setEdge(from, to, Arc::blend(points[from], points[to], 0.5, left, 0.5, right));
  std::array parts{tile, tile};
  parts[0].corners[side + 1] = parts[1].corners[side] = from;
  parts[0].corners[side + 2] = parts[1].corners[(side + 3) % 4] = to;
  return parts;
}

Tiling Tiling::split(bool all) const {
  const std::set<Pair> halved = halvedEdges(all);
  Tiling finer = *this;
  finer.tiles.clear();
  for (std::size_t number = 0; number < tiles.size(); ++number) {
    std::vector<Tile> parts{tiles[number]};
    parts[0].parent = static_cast<int>(number);
    if (parts[0].size() == 3) {
      finer.addThirds(parts[0]);
      continue;
    }
    for (const int side : {1, 0}) {
      if (halved.count(std::minmax({tiles[number].corner(side), tiles[number].corner(side + 1)})) ==
          0)
        continue;
      for (const Tile& part : std::exchange(parts, {})) {
        for (const Tile& half : finer.halves(part, side)) parts.push_back(half);
      }
    }
    finer.tiles.insert(finer.tiles.end(), parts.begin(), parts.end());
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
      if (end(false) != end(true) && !patch.seams[side].isWall())
        uses.push_back({std::minmax({end(false), end(true)}), static_cast<int>(patches.size()) - 1,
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
  std::vector<Planar> vertices = points;
  separateVertices(patches, vertices);
  return std::make_shared<const Patchwork>(std::move(vertices), std::move(patches), std::move(arcs),
                                           boundaries, regions);
}

double evenness(const Patchwork& patchwork, int patch) {
  const Coordinates line = patchwork.isCurved(patch)
                               ? Coordinates{0, 0.04, 0.15, 0.3, 0.5, 0.7, 0.85, 0.96, 1}
                               : Coordinates{0, 1};
  const Coordinates along(line.begin() + (patchwork.hasApex(patch) ? 1 : 0), line.end());
  const std::vector<Derivatives> all = patchwork.image(patch, {{along, line}}).derivatives;
  const auto [least, most] =
      std::minmax_element(all.begin(), all.end(),
                          [](const auto& a, const auto& b) { return a.jacobian() < b.jacobian(); });
  return least->jacobian() / std::abs(most->jacobian());
}

}  // namespace Stroma::detail
