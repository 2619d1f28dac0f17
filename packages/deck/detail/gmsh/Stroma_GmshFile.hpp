#pragma once

#include <array>
#include <map>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "Stroma_Shape.hpp"

namespace Stroma::detail {

/// A line, a triangle or a quadrilateral.
struct GmshElement {
  long long tag;
  int corners;
  int order;
  /// The corners, then the nodes within each edge. Those inside a cell do not shape the domain.
  std::vector<long long> nodes;
  std::vector<int> groups;  ///< physical tags
};

/// What Stroma needs of a .msh file, whatever its version.
struct GmshFile {
  std::string name;
  std::unordered_map<long long, std::array<double, 3>> nodes{};
  std::vector<GmshElement> lines{};
  std::vector<GmshElement> cells{};
  std::map<std::pair<int, int>, std::string> groupNames{};  ///< by dimension and physical tag
  bool isPeriodic = false;
  bool hasLostGroups = false;  ///< as MSH 2.2 has, if it was saved with Mesh.SaveAll
};

/// Both throw an InputError that starts with the file's name.
GmshFile parseGmsh(const std::string& bytes, const std::string& name);
Shape shapeOf(const GmshFile& file, const ShapeOptions& options = {});

}  // namespace Stroma::detail
