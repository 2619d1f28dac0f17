#pragma once

#include <boost/range/iterator_range_core.hpp>
#include <cstddef>
#include <optional>
#include <vector>

#include "Stroma_Types.hpp"
#include "detail/Stroma_Cells.hpp"
#include "detail/Stroma_Multiply.hpp"
#include "detail/product/Stroma_RankGrid.hpp"

namespace Stroma::detail {

/// A cell of this rank. Its coefficients form a matrix with the modes along ξ as rows.
struct Element {
  int modes(Axis axis) const { return axis == Axis::X ? rows : cols; }
  int size() const { return rows * cols; }
  View in(double* vector) const { return {vector + offset, rows, cols}; }
  ConstView in(const double* vector) const { return {vector + offset, rows, cols}; }

  long long cell;
  int rows;
  int cols;
  std::size_t offset;  ///< in this rank's part of a vector
  int number;          ///< among this rank's elements
  int firstLink = 0;
  int endLink = 0;
};

/// A face, as an element of this rank sees it.
struct Link : Contact {
  /// Whether the element's parameter runs against the face's, which is that of its first element.
  bool runsBackwards() const { return isReversed && !isFirst; }

  int modes = 0;  ///< the more of its two elements'
  bool isFirst = true;
  int number = 0;      ///< among this rank's links
  int partner = none;  ///< the other element's link, if that is this rank's
  int wallOffset = 0;  ///< of a wall's data, among this rank's
};

/// Where elements live. Every rank knows all cells and their owners, but only its own elements.
class Layout {
 public:
  /// Collective.
  Layout(Mesh mesh, Comm comm);
  /// The same cells on the same ranks, with the degrees `rule(degree)`.
  Layout(const Layout& like, int (*rule)(int));

  const Mesh& mesh() const { return mesh_; }
  const Cells& cells() const { return mesh_.cells(); }
  const Patchwork& patchwork() const { return cells().patchwork(); }
  const Comm& comm() const { return comm_; }
  int mostModes() const { return cells().mostModes(); }

  const std::vector<Element>& elements() const { return elements_; }
  Cell cellOf(const Element& element) const { return cells()[element.cell]; }
  int regionOf(const Element& element) const {
    return patchwork().patches()[cellOf(element).patch].region;
  }
  int regionAcross(const Link& link) const {
    return patchwork().patches()[cells()[link.other].patch].region;
  }
  /// That of a wall or a border, or the side of a periodic rectangle that a face lies on, or none.
  int boundaryAt(const Element& element, const Link& link) const {
    if (link.boundary != none) return link.boundary;
    const Cell cell = cellOf(element);
    Place place = cell.centre();
    place.at[normalOf(link.side)] = cell.positionOf(link.side);
    return patchwork().periodicSideAt(place);
  }
  const std::vector<Link>& links() const { return links_; }
  auto linksOf(const Element& element) const {
    return boost::make_iterator_range(links_.begin() + element.firstLink,
                                      links_.begin() + element.endLink);
  }
  std::size_t localSize() const { return localSize_; }
  std::size_t wallSize() const { return wallSize_; }

  int ownerOf(long long cell) const { return owners_[cell]; }
  bool hasIdleRanks() const { return hasIdleRanks_; }
  /// Null if another rank owns it.
  const Element* find(long long cell) const;
  /// The position of a cell's first coefficient in the whole vector.
  long long globalOffset(long long cell) const { return offsets_[cell]; }
  /// The same in a vector of so many fields, of which each rank holds one after the other.
  long long globalOffset(long long cell, int field, int fields) const {
    const long long start = starts_[owners_[cell]];
    return offsets_[cell] + (fields - 1) * start + field * (starts_[owners_[cell] + 1] - start);
  }

  /// For each of the fields in x, half of its largest mode: for a smooth one, its largest mean on
  /// an element. Collective.
  std::vector<double> largestMeans(const std::vector<double>& x, int fields) const;

  /// Of a product mesh.
  const RankGrid& grid() const { return grid_.value(); }

 private:
  void listElements();
  void listLinks();

  Mesh mesh_;
  Comm comm_;
  std::optional<RankGrid> grid_;
  std::vector<int> owners_;
  std::vector<long long> offsets_;
  std::vector<long long> starts_;  ///< of each rank, and the end of the last
  std::vector<Element> elements_;
  std::vector<Link> links_;
  std::size_t localSize_ = 0;
  std::size_t wallSize_ = 0;
  bool hasIdleRanks_ = false;
};

}  // namespace Stroma::detail
