#pragma once

#include <memory>
#include <vector>

#include "Stroma_Mesh.hpp"
#include "detail/Stroma_Patchwork.hpp"

namespace Stroma::detail {

/// The shape of an element: a box of one patch's parameters, with a degree for each axis.
struct Cell {
  const Interval& operator[](Axis axis) const { return box[axis]; }
  Interval& operator[](Axis axis) { return box[axis]; }
  int size() const { return box[Axis::X].modes() * box[Axis::Y].modes(); }
  /// Where a side lies on the axis that crosses it.
  Coordinate positionOf(Side side) const {
    return isUpper(side) ? box[normalOf(side)].upper : box[normalOf(side)].lower;
  }
  Place centre() const { return {patch, {{box[Axis::X].at(0), box[Axis::Y].at(0)}}}; }

  /// Its edges included.
  bool holds(const Place& place) const {
    const auto isWithin = [&](Axis axis) {
      return place.at[axis] - box[axis].lower >= 0 && box[axis].upper - place.at[axis] >= 0;
    };
    return place.patch == patch && isWithin(Axis::X) && isWithin(Axis::Y);
  }

  int patch = 0;
  PerAxis<Interval> box;
};

/// A face, as one of its cells sees it: a stretch of a side that it shares with one other cell or
/// with a wall.
struct Contact {
  bool isWall() const { return other == none; }
  bool isBorder() const { return other != none && boundary != none; }
  bool isWhole() const { return share == 1; }

  Side side = Side::Left;
  Side otherSide = Side::Left;
  long long other = none;
  int boundary = none;      ///< of a wall or a border
  bool isReversed = false;  ///< whether the other's parameter runs the other way
  double start = -1;        ///< on the side's reference interval
  double share = 1;         ///< of the side's length
  double otherShare = 1;
};

/// The cells of a mesh and their faces. Those of a product mesh are worked out when asked for, with
/// y running fastest; those of a local mesh are listed, patch after patch.
class Cells {
 public:
  using DegreeRule = int (*)(int);

  /// On a rectangle with the periodic sides and the axis of `like`, if that is given.
  explicit Cells(PerAxis<Partition> partitions, const Patchwork* like = nullptr);
  /// The cells must fill the patches.
  Cells(std::shared_ptr<const Patchwork> patchwork, std::vector<Cell> cells);

  const Patchwork& patchwork() const { return *patchwork_; }
  const std::shared_ptr<const Patchwork>& sharedPatchwork() const { return patchwork_; }
  bool isProduct() const { return cells_.empty(); }
  /// On a rectangle: the intervals between all lines that bound a cell, with their highest degree.
  const Partition& partition(Axis axis) const { return partitions_[axis]; }
  /// In a product mesh.
  PerAxis<int> indexOf(long long cell) const;

  /// The two numbers by which a file names a cell: those of its intervals in a product mesh, or
  /// else its patch and its own.
  PerAxis<long long> labelOf(long long cell) const;
  /// "product" or "local"; and the count of cells, as "3 x 4" or "12".
  std::string kindName() const { return isProduct() ? "product" : "local"; }
  std::string describeCount() const;

  long long count() const;
  long long unknowns() const { return unknowns_; }
  int mostModes() const { return mostModes_; }
  Cell operator[](long long cell) const;
  std::vector<Cell> all() const;
  /// In the order of their sides. The apex of a fan has none.
  std::vector<Contact> contactsOf(long long cell) const;

  long long locate(const Place& anywhere) const;
  /// The cells that share some area with a box of the same patch, and perhaps some that touch it.
  std::vector<long long> overlapping(const Cell& box) const;

  /// The same cells with the degree `rule(degree)` along each axis.
  Cells withDegrees(DegreeRule rule) const;

 private:
  void tally();

  std::shared_ptr<const Patchwork> patchwork_;
  PerAxis<Partition> partitions_;
  std::vector<Cell> cells_;
  std::vector<long long> firstOfPatch_;
  std::shared_ptr<const std::vector<std::vector<Contact>>> contacts_;
  long long unknowns_ = 0;
  int mostModes_ = 0;
};

/// The mesh with the periodic sides and the axis of this domain.
Mesh fitted(const Mesh& mesh, const Patchwork& domain);

/// Throws an InputError unless the cells were made for this domain.
void requireCover(const Cells& cells, const Patchwork& domain);

/// Throws an InputError that blames `parameter` unless all faces are whole sides of equal degrees.
void requireEdgeToEdge(const std::string& parameter, const std::string& who, const Cells& cells);

/// The faces of each cell.
std::vector<std::vector<Contact>> findContacts(const Patchwork& patchwork,
                                               const std::vector<Cell>& cells);

}  // namespace Stroma::detail
