// Reads MSH 2.2, 4.0 and 4.1. Nothing is allocated for a count before its data have been read.

#include "detail/gmsh/Stroma_GmshFile.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/trim.hpp>
#include <cmath>
#include <optional>
#include <set>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Text.hpp"
#include "detail/gmsh/Stroma_GmshStream.hpp"

namespace Stroma::detail {
namespace {

struct ElementType {
  int nodesOnEdges() const { return corners <= 2 ? nodes : corners * order; }

  int corners;
  int order;
  int nodes;
};

std::optional<ElementType> typeNumbered(int number) {
  // Gmsh's numbers, by order. An incomplete cell has nodes on its edges alone.
  using Family = std::array<int, 10>;
  constexpr Family lines{1, 8, 26, 27, 28, 62, 63, 64, 65, 66};
  constexpr Family triangles{2, 9, 21, 23, 25, 42, 43, 44, 45, 46};
  constexpr Family hollowTriangles{2, 9, 20, 22, 24, 52, 53, 54, 55, 56};
  constexpr Family quadrilaterals{3, 10, 36, 37, 38, 47, 48, 49, 50, 51};
  constexpr Family hollowQuadrilaterals{3, 16, 39, 40, 41, 57, 58, 59, 60, 61};
  if (number == 15) return {{1, 0, 1}};
  for (int p = 1; p <= 10; ++p) {
    if (number == lines[p - 1]) return {{2, p, p + 1}};
    if (number == triangles[p - 1]) return {{3, p, (p + 1) * (p + 2) / 2}};
    if (number == hollowTriangles[p - 1]) return {{3, p, 3 * p}};
    if (number == quadrilaterals[p - 1]) return {{4, p, (p + 1) * (p + 1)}};
    if (number == hollowQuadrilaterals[p - 1]) return {{4, p, 4 * p}};
  }
  return std::nullopt;
}

bool isSolid(int type) {
  const auto within = [=](int first, int last) { return type >= first && type <= last; };
  return within(4, 7) || within(11, 14) || within(17, 19) || within(29, 33) || within(71, 75) ||
         within(79, 83) || within(90, 132) || type == 137;
}

class Parser {
 public:
  Parser(const std::string& bytes, const std::string& name) : in_(bytes, name), file_{name} {}

  GmshFile parse() {
    for (std::string section; !(section = in_.openSection()).empty();) {
      if (section == "MeshFormat") {
        readFormat();
      } else if (version_ == 0) {
        in_.skipSection();
        continue;
      } else if (section == "PhysicalNames") {
        readNames();
      } else if (version_ >= 40 && (section == "Entities" || section == "PartitionedEntities")) {
        readEntities(section != "Entities");
      } else if (section == "Nodes" || section == "ParametricNodes") {
        version_ < 40 ? readOldNodes(section != "Nodes") : readNodes();
      } else if (section == "Elements") {
        version_ < 40 ? readOldElements() : readElements();
      } else {
        file_.isPeriodic = file_.isPeriodic || section == "Periodic";
        in_.skipSection();
        continue;
      }
      in_.closeSection();
    }
    requireAllPartitions();
    const auto isInGroup = [](const GmshElement& element) { return !element.groups.empty(); };
    file_.hasLostGroups = version_ < 40 && !file_.groupNames.empty() &&
                          std::none_of(file_.cells.begin(), file_.cells.end(), isInGroup) &&
                          std::none_of(file_.lines.begin(), file_.lines.end(), isInGroup);
    return std::move(file_);
  }

 private:
  /// MSH 2.2 does not count its partitions. There the first file of a split mesh shows by the nodes
  /// that it lacks.
  void requireAllPartitions() const {
    const auto count = static_cast<long long>(file_.nodes.size());
    const bool lacksNodes =
        version_ < 40 && std::any_of(file_.nodes.begin(), file_.nodes.end(),
                                     [&](const auto& node) { return node.first > count; });
    if (owners_.size() != 1 || (partitions_ < 2 && !lacksNodes)) return;
    throw InputError(
        fmt::format("{}: this is only partition {} of a mesh that was split into files. Save it "
                    "without -part_split: Stroma shares out a whole mesh by itself.",
                    file_.name, *owners_.begin()));
  }

  void readFormat() {
    if (version_ != 0) in_.refuse("$MeshFormat is given twice. Give one mesh to a file.");
    const double version = in_.realText();
    if (!(version >= 2 && version < 2.25) && !(version >= 4 && version < 4.15))
      in_.refuse(
          fmt::format("Stroma reads MSH 2.2, 4.0 and 4.1, not {}. Convert the file with "
                      "gmsh FILE -save -format msh41 -o NEW.msh.",
                      version));
    version_ = static_cast<int>(std::lround(10 * version));
    const bool isBinary = in_.integer() != 0;
    const int bytesOfSize = in_.integer();
    if (isBinary) in_.becomeBinary(bytesOfSize);
  }

  void readNames() {
    for (long long count = in_.wholeText(); count > 0; --count) {
      const auto dimension = static_cast<int>(in_.wholeText());
      const auto tag = static_cast<int>(in_.wholeText());
      std::string name = boost::trim_copy(std::string(in_.restOfLine()));
      if (name.size() > limits::pathLength)
        in_.refuse(fmt::format("the limit for a name is {} characters.", limits::pathLength));
      if (name.size() >= 2 && name.front() == '"' && name.back() == '"')
        name = name.substr(1, name.size() - 2);
      if (!name.empty()) file_.groupNames[{dimension, tag}] = fromNarrow(printable(name));
    }
  }

  template <class Read>
  void skip(long long count, Read read) {
    for (; count > 0; --count) (in_.*read)();
  }

  void readEntities(bool isPartitioned) {
    if (isPartitioned) {
      partitions_ = in_.size();
      for (long long ghosts = in_.size(); ghosts > 0; --ghosts) skip(2, &GmshStream::integer);
    }
    const std::array<long long, 4> counts{in_.size(), in_.size(), in_.size(), in_.size()};
    for (int dimension = 0; dimension < 4; ++dimension) {
      for (long long i = 0; i < counts[dimension]; ++i) {
        std::vector<int>& groups = groupsOfEntity_[{dimension, in_.integer()}];
        if (isPartitioned) {
          skip(2, &GmshStream::integer);
          for (long long count = in_.size(); count > 0; --count) {
            const int partition = in_.integer();
            if (dimension == 2) owners_.insert(partition);
          }
        }
        skip(dimension == 0 && version_ > 40 ? 3 : 6, &GmshStream::real);
        groups.clear();
        for (long long count = in_.size(); count > 0; --count) groups.push_back(readGroup());
        if (groups.size() > limits::groupsOfEntity)
          in_.refuse(fmt::format("the limit is {} physical groups for one curve or surface.",
                                 limits::groupsOfEntity));
        if (dimension > 0) skip(in_.size(), &GmshStream::integer);
      }
    }
  }

  /// A sign only tells an orientation.
  int readGroup() { return static_cast<int>(std::llabs(in_.integer())); }

  long long readTag() { return version_ > 40 ? in_.size() : in_.integer(); }

  void readNode(long long tag) {
    const std::array<double, 3> point{in_.real(), in_.real(), in_.real()};
    const auto [known, isNew] = file_.nodes.try_emplace(tag, point);
    if (!isNew && known->second != point)
      in_.refuse(fmt::format("node {} is given twice, at two places. Save the mesh again.", tag));
  }

  /// MSH 2.2 writes the count as text in a binary file too.
  long long readOldCount() {
    const long long count = in_.wholeText();
    in_.restOfLine();
    return count;
  }

  void readOldNodes(bool isParametric) {
    for (long long count = readOldCount(); count > 0; --count) {
      readNode(readTag());
      if (!isParametric) continue;
      const int dimension = in_.integer();
      in_.integer();
      skip(dimension < 3 ? dimension : 0, &GmshStream::real);
    }
  }

  /// The count of blocks. The totals that follow it are not needed.
  long long readHeading() {
    const long long blocks = in_.size();
    skip(version_ > 40 ? 3 : 1, &GmshStream::size);
    return blocks;
  }

  /// Its dimension and its tag.
  std::pair<int, int> readEntity() {
    const int first = in_.integer();
    const int second = in_.integer();
    return version_ > 40 ? std::pair(first, second) : std::pair(second, first);
  }

  void readNodes() {
    for (long long blocks = readHeading(); blocks > 0; --blocks) {
      const int dimension = readEntity().first;
      const int parameters = in_.integer() != 0 ? dimension : 0;
      const long long count = in_.size();
      std::vector<long long> tags;
      for (long long i = 0; version_ > 40 && i < count; ++i) tags.push_back(readTag());
      for (long long i = 0; i < count; ++i) {
        readNode(version_ > 40 ? tags[i] : readTag());
        skip(parameters, &GmshStream::real);
      }
    }
  }

  ElementType readType() {
    const int number = in_.integer();
    if (const std::optional<ElementType> type = typeNumbered(number)) return *type;
    if (isSolid(number))
      in_.refuse(
          "this is a 3D mesh, and Stroma solves in the plane. Mesh one plane surface, with "
          "gmsh -2.");
    in_.refuse(
        fmt::format("elements of type {} are not known. Use triangles and quadrilaterals of "
                    "order 1 to 10.",
                    number));
  }

  void readElement(long long tag, const ElementType& type, const std::vector<int>& groups) {
    GmshElement element{tag, type.corners, type.order, {}, groups};
    for (int i = 0; i < type.nodesOnEdges(); ++i) element.nodes.push_back(readTag());
    for (int i = type.nodesOnEdges(); i < type.nodes; ++i) readTag();
    if (type.corners > 1)
      (type.corners == 2 ? file_.lines : file_.cells).push_back(std::move(element));
    if (file_.cells.size() > limits::meshCells)
      in_.refuse(fmt::format("the limit is {} cells. Stroma needs only as many as the shape does.",
                             limits::meshCells));
  }

  void readOldElements() {
    const auto readRest = [&](long long tag, const ElementType& type, int labels) {
      const int group = labels > 0 ? readGroup() : 0;
      // The entity and a count of partitions follow; then the owner, and others as negative
      // numbers.
      for (int label = 1; label < labels; ++label) {
        const long long partition = in_.integer();
        if (label == 3 && type.corners > 2 && partition > 0) owners_.insert(partition);
        if (label >= 3) partitions_ = std::max(partitions_, std::llabs(partition));
      }
      // Here 0 stands for no group, unless it has a name.
      const bool isGroup =
          group != 0 || file_.groupNames.count({type.corners == 2 ? 1 : 2, 0}) != 0;
      readElement(tag, type, isGroup ? std::vector{group} : std::vector<int>{});
    };
    for (long long left = readOldCount(); left > 0;) {
      const long long tag = in_.isBinary() ? 0 : readTag();
      const ElementType type = readType();
      const int count = in_.isBinary() ? in_.integer() : 1;
      const int labels = in_.integer();
      for (int i = 0; i < count; ++i, --left)
        readRest(in_.isBinary() ? readTag() : tag, type, labels);
    }
  }

  void readElements() {
    for (long long blocks = readHeading(); blocks > 0; --blocks) {
      const std::vector<int>& groups = groupsOfEntity_[readEntity()];
      const ElementType type = readType();
      for (long long count = in_.size(); count > 0; --count) readElement(readTag(), type, groups);
    }
  }

  GmshStream in_;
  GmshFile file_;
  int version_ = 0;  ///< times ten
  long long partitions_ = 0;
  std::set<long long> owners_;  ///< the partitions that have cells here
  std::map<std::pair<int, int>, std::vector<int>> groupsOfEntity_;
};

bool looksLikeScript(const std::string& bytes, const std::string& name) {
  const std::array<const char*, 4> words{"Point(", "Point (", "SetFactory", "Surface("};
  return boost::iends_with(name, ".geo") ||
         std::any_of(words.begin(), words.end(),
                     [&](const char* word) { return bytes.find(word) != std::string::npos; });
}

}  // namespace

GmshFile parseGmsh(const std::string& bytes, const std::string& name) {
  if (bytes.find("$MeshFormat") != std::string::npos) return Parser(bytes, name).parse();
  if (looksLikeScript(bytes, name))
    throw InputError(
        fmt::format("{0}: this is a .geo script, not a mesh. Run gmsh -2 {0}, and give "
                    "the .msh file that it writes.",
                    name));
  throw InputError(name + (bytes.empty() ? ": the file is empty." : ": it has no $MeshFormat.") +
                   " Save the mesh from Gmsh, as MSH 2.2 or 4.1.");
}

}  // namespace Stroma::detail
