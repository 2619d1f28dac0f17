// Turns the cells of a mesh file into patches, and its physical groups into names.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Outline.hpp"
#include "detail/Stroma_Tiling.hpp"
#include "detail/gmsh/Stroma_GmshFile.hpp"

namespace Stroma::detail {
namespace {

/// A mesh is plane if z varies by less than this share of its size.
constexpr double planeWithin = 1e-9;
/// What z varies by below this share of itself is round-off.
constexpr double roundOffInZ = 1e-14;
/// An angle above this is straight, as far as the map of a square can tell.
constexpr double straightAngle = 3.1;
/// Behind a wall is looked at from this share of the domain away, which is well beyond round-off.
constexpr double behindWall = 1e-9;

using Tags = std::set<int>;

constexpr const char* lostGroups =
    "names physical groups, but none of its elements is in one. MSH 2.2 loses them with "
    "Mesh.SaveAll (-save_all): save it without that, or as MSH 4.1.";

/// Numbers each set of physical groups that occurs as one part.
class Parts {
 public:
  int of(const Tags& tags) {
    return numbers_.try_emplace(tags, static_cast<int>(numbers_.size())).first->second;
  }

  /// The part that is in no group is called `rest`.
  Grouping named(const GmshFile& file, int dimension, const std::string& rest) const {
    Grouping grouping;
    grouping.parts.resize(numbers_.size(), rest);
    std::map<std::string, std::size_t> positions;
    std::map<int, std::pair<Group, std::string>> numbered;
    const auto add = [&](const std::string& name, int tag, int part) {
      const auto [position, isNew] = positions.try_emplace(name, grouping.groups.size());
      if (isNew) grouping.groups.push_back({name, {}});
      std::vector<int>& parts = grouping.groups[position->second].parts;
      if (parts.empty() || parts.back() != part) parts.push_back(part);
      numbered.try_emplace(tag, Group{fmt::to_string(tag), {}}, name)
          .first->second.first.parts.push_back(part);
    };
    for (const auto& [tags, part] : numbers_) {
      Names names;
      for (const int tag : tags) {
        const auto given = file.groupNames.find({dimension, tag});
        names.push_back(given == file.groupNames.end() ? fmt::to_string(tag) : given->second);
        add(names.back(), tag, part);
      }
      if (!names.empty()) grouping.parts[part] = fmt::format("{}", fmt::join(names, " + "));
      if (names.empty() && !rest.empty()) add(rest, 0, part);
    }
    for (const auto& [tag, group] : numbered) grouping.numbered.push_back(group);
    grouping.hint = file.hasLostGroups ? std::string(" The file ") + lostGroups
                                       : fmt::format(
                                             " In a mesh file it must be a Physical {}. MSH 2.2 "
                                             "loses those if it is saved with Mesh.SaveAll.",
                                             dimension == 1 ? "Curve on a wall" : "Surface");
    return grouping;
  }

 private:
  std::map<Tags, int> numbers_;
};

class Converter {
 public:
  Converter(const GmshFile& file, const ShapeOptions& options) : file_(file), options_(options) {}

  Shape shape() {
    if (file_.cells.empty())
      refuse(
          "it has no triangles or quadrilaterals. Mesh with gmsh -2; and if the script has any "
          "Physical group, it needs a Physical Surface too.");
    requirePlane();
    regions_.of({});
    addCells();
    addWalls();
    const bool needsSplit = std::any_of(tiling_.tiles.begin(), tiling_.tiles.end(),
                                        [](const Tile& tile) { return tile.size() == 3; });
    outline_.boundaries = walls_.named(file_, 1, "unnamed");
    outline_.regions = regions_.named(file_, 2, "");
    const Tiling finer = tiling_.split(needsSplit);
    const auto patchwork = finer.patchwork(outline_.boundaries, outline_.regions);
    for (int patch = 0; patch < static_cast<int>(finer.tiles.size()); ++patch) {
      if (!(evenness(*patchwork, patch) > 0))
        refuseTangled(finer.tiles[patch].parent, "it folds over or has no area");
    }
    outline_.points = tiling_.points;
    outline_.size = patchwork->diameter();
    requireNoOverlap(*patchwork);
    const bool hasSlits = warnOfSlits(*patchwork);
    if (file_.hasLostGroups) warnings_.push_back(file_.name + ": it " + lostGroups);
    if (file_.isPeriodic)
      warnings_.push_back(file_.name +
                          ": its $Periodic section is not applied. Those curves are "
                          "walls like the others.");
    return {patchwork, hasSlits ? nullptr : &outline_, options_, warnings_, borders_};
  }

 private:
  [[noreturn]] void refuse(const std::string& reason) const {
    throw InputError(file_.name + ": " + reason);
  }

  [[noreturn]] void refuseTangled(std::size_t tile, const std::string& how) const {
    refuse(
        fmt::format("cell {}, at {}, is tangled: {}. Mesh again with smaller cells there, or if "
                    "they are curved with gmsh -optimize_ho.",
                    tags_[tile], describe(tiling_.points[tiling_.tiles[tile].corner(0)]), how));
  }

  Planar pointOf(long long node) const {
    const std::array<double, 3>& point = file_.nodes.at(node);
    return {point[0], point[1]};
  }

  void requirePlane() const {
    const std::array<double, 3>* first = nullptr;
    double size = 0;
    std::pair<double, long long> highest{0, 0};
    for (const GmshElement& cell : file_.cells) {
      for (const long long node : cell.nodes) {
        const auto found = file_.nodes.find(node);
        if (found == file_.nodes.end())
          refuse(fmt::format("cell {} uses node {}, which $Nodes lacks. Save the mesh again.",
                             cell.tag, node));
        const auto [x, y, z] = found->second;
        if (!(std::abs(x) + std::abs(y) + std::abs(z) < limits::largestScale))
          refuse(fmt::format("node {} is at ({}, {}, {}), beyond the limit of {}.", node, x, y, z,
                             limits::largestScale));
        if (first == nullptr) first = &found->second;
        size = std::max({size, std::abs(x - (*first)[0]), std::abs(y - (*first)[1])});
        highest = std::max(highest, {std::abs(z - (*first)[2]) - roundOffInZ * std::abs(z), node});
      }
    }
    if (highest.first > planeWithin * size)
      refuse(
          fmt::format("this is a surface in 3D: node {} has z = {}, but node {} has z = {}. Turn "
                      "it into a plane z = constant.",
                      highest.second, file_.nodes.at(highest.second)[2], file_.cells[0].nodes[0],
                      file_.nodes.at(file_.cells[0].nodes[0])[2]));
    if (size < limits::smallestScale) refuse("the mesh has no extent.");
  }

  int vertexOf(long long node) {
    const auto [known, isNew] = vertices_.try_emplace(node, static_cast<int>(vertices_.size()));
    if (isNew) tiling_.points.push_back(pointOf(node));
    return known->second;
  }

  /// MSH 2.2 lists a cell once for each of its groups.
  void addCells() {
    std::map<std::vector<long long>, Tags> groups;
    const auto keyOf = [](const GmshElement& cell) {
      std::vector<long long> key(cell.nodes.begin(), cell.nodes.begin() + cell.corners);
      std::sort(key.begin(), key.end());
      return key;
    };
    for (const GmshElement& cell : file_.cells)
      groups[keyOf(cell)].insert(cell.groups.begin(), cell.groups.end());
    for (const GmshElement& cell : file_.cells) {
      if (const auto entry = groups.extract(keyOf(cell)))
        addCell(cell, regions_.of(entry.mapped()));
    }
  }

  void addCell(const GmshElement& cell, int region) {
    Tile tile{{}, region};
    for (int i = 0; i < cell.corners; ++i) {
      std::vector<Planar> points{pointOf(cell.nodes[i])};
      for (int k = 0; k < cell.order - 1; ++k)
        points.push_back(pointOf(cell.nodes[cell.corners + i * (cell.order - 1) + k]));
      points.push_back(pointOf(cell.nodes[(i + 1) % cell.corners]));
      const int from = vertexOf(cell.nodes[i]);
      const int to = vertexOf(cell.nodes[(i + 1) % cell.corners]);
      // A quadrilateral that repeats a node is a triangle.
      if (from == to) continue;
      tile.corners.push_back(from);
      if (cell.order > 1) tiling_.setEdge(from, to, Arc::through(points));
    }
    if (tile.size() < 3) refuse(fmt::format("cell {} has no area. Mesh again.", cell.tag));
    if (tiling_.areaOf(tile) < 0) std::reverse(tile.corners.begin(), tile.corners.end());
    // No map of a square serves a quadrilateral with a straight or re-entrant angle.
    for (int i = 0; i < tile.size() && tile.size() == 4; ++i) {
      if (!(tiling_.angleAt(tile, i) > straightAngle)) continue;
      tiling_.tiles.push_back({{tile.corner(i), tile.corner(i + 1), tile.corner(i + 2)}, region});
      tags_.push_back(cell.tag);
      tile.corners.erase(tile.corners.begin() + (i + 1) % 4);
    }
    tiling_.tiles.push_back(tile);
    tags_.push_back(cell.tag);
  }

  void addBorder(const Segment& segment, const Tags& tags) {
    const auto [low, high] = std::minmax(segment.regions[0], segment.regions[1]);
    BorderPiece& piece = borders_.emplace_back(BorderPiece{segment.arc, {low, high}, {}});
    for (const int tag : tags) {
      const auto name = file_.groupNames.find({1, tag});
      piece.names.push_back(name == file_.groupNames.end() ? fmt::to_string(tag) : name->second);
    }
  }

  /// Of the physical curves with these names or numbers.
  Tags tagsOf(const Names& names) const {
    Tags tags;
    for (const GmshElement& line : file_.lines) {
      for (const int tag : line.groups) {
        const auto name = file_.groupNames.find({1, tag});
        if (std::count(names.begin(), names.end(), fmt::to_string(tag)) > 0 ||
            (name != file_.groupNames.end() &&
             std::count(names.begin(), names.end(), name->second) > 0))
          tags.insert(tag);
      }
    }
    return tags;
  }

  /// A wall is an edge with a cell on one side only, whether or not a line lies on it; or an inner
  /// line that was asked for. Walls and borders make the outline.
  void addWalls() {
    std::map<std::pair<int, int>, std::size_t> leftOf;
    for (std::size_t number = 0; number < tiling_.tiles.size(); ++number) {
      const Tile& tile = tiling_.tiles[number];
      for (int i = 0; i < tile.size(); ++i) {
        const auto [known, isNew] =
            leftOf.try_emplace({tile.corner(i), tile.corner(i + 1)}, number);
        if (!isNew) refuseTangled(number, fmt::format("it overlaps cell {}", tags_[known->second]));
      }
    }
    std::map<std::pair<int, int>, Tags> groups;
    for (const GmshElement& line : file_.lines) {
      const auto from = vertices_.find(line.nodes[0]);
      const auto to = vertices_.find(line.nodes[1]);
      if (from != vertices_.end() && to != vertices_.end())
        groups[std::minmax(from->second, to->second)].insert(line.groups.begin(),
                                                             line.groups.end());
    }
    Tags inner = tagsOf(options_.innerWalls);
    const Tags borders = tagsOf(options_.borders);
    for (const auto& [edge, tile] : leftOf) {
      if (leftOf.count({edge.second, edge.first}) != 0) continue;
      // A group that has outer walls too is given its condition for those.
      for (const int tag : groups[std::minmax(edge.first, edge.second)]) inner.erase(tag);
    }
    for (const auto& [edge, tile] : leftOf) {
      const auto [from, to] = edge;
      const auto across = leftOf.find({to, from});
      const bool isOuter = across == leftOf.end();
      const std::array regions{tiling_.tiles[tile].region,
                               isOuter ? none : tiling_.tiles[across->second].region};
      const auto lines = groups.find(std::minmax(from, to));
      const Tags tags = lines == groups.end() ? Tags() : lines->second;
      const bool isWall =
          isOuter || std::any_of(tags.begin(), tags.end(), [&](int tag) {
            return inner.count(tag) != 0 && (borders.count(tag) == 0 || regions[0] == regions[1]);
          });
      if (!isOuter && (from > to || (!isWall && regions[0] == regions[1]))) continue;
      const Segment& segment = outline_.segments.emplace_back(
          Segment{{from, to}, tiling_.edge(from, to), isWall ? walls_.of(tags) : none, regions});
      tiling_.setEdge(from, to, segment.arc, segment.boundary);
      if (!isWall) addBorder(segment, tags);
      if (isWall && !isOuter) twoFaced_.insert(segment.boundary);
    }
  }

  /// Where two surfaces overlap, a wall of one lies within the other. Its patch is sampled a little
  /// inside, as the two faces of a slit touch.
  void requireNoOverlap(const Patchwork& patchwork) const {
    const Coordinates along{0.02, 0.25, 0.5, 0.75, 0.98};
    for (int patch = 0; patch < static_cast<int>(patchwork.patches().size()); ++patch) {
      for (const Side side : allSides) {
        if (!patchwork.patches()[patch].seams[side].isWall()) continue;
        const Coordinates across{isUpper(side) ? along.back() : along.front(), 0.5};
        const Sites sites = patchwork.image(patch, gridAcross(normalOf(side), across, along)).sites;
        for (std::size_t i = 0; i < sites.size(); ++i) {
          if (patchwork.locate(sites[i], patch))
            refuse(
                fmt::format("two surfaces overlap at {}. Cut one out of the other, or join them "
                            "with BooleanFragments, and mesh again.",
                            describe(planar(sites[i]))));
        }
      }
    }
  }

  bool warnOfSlits(const Patchwork& patchwork) {
    for (int patch = 0; patch < static_cast<int>(patchwork.patches().size()); ++patch) {
      for (const Side side : allSides) {
        const Seam& seam = patchwork.patches()[patch].seams[side];
        if (!seam.isWall() || twoFaced_.count(seam.boundary) != 0) continue;
        const Place place = placeOn(patch, side, patchwork.frame(), 0.5);
        const Planar outward =
            patchwork.derivativesAt(place).gradient(normalOf(side)) * (1.0 * outwardSign(side));
        const Planar behind = planar(patchwork.pointAt(place)) +
                              behindWall * patchwork.diameter() * outward / lengthOf(outward);
        if (!patchwork.locate({behind.real(), behind.imag()})) continue;
        warnings_.push_back(fmt::format(
            "{}: the wall at {} has cells behind it that do not share its nodes. If no slit is "
            "meant there, join the surfaces with Coherence or BooleanFragments, and mesh again.",
            file_.name, describe(planar(patchwork.pointAt(place)))));
        return true;
      }
    }
    return false;
  }

  const GmshFile& file_;
  const ShapeOptions& options_;
  Outline outline_;
  Tiling tiling_;
  std::vector<long long> tags_;  ///< of each tile's cell
  std::unordered_map<long long, int> vertices_;
  Parts walls_;
  std::set<int> twoFaced_;  ///< their parts
  Parts regions_;
  Names warnings_;
  std::vector<BorderPiece> borders_;
};

}  // namespace

Shape shapeOf(const GmshFile& file, const ShapeOptions& options) {
  return Converter(file, options).shape();
}

}  // namespace Stroma::detail
