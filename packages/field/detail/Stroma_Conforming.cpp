#include "detail/Stroma_Conforming.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Halo.hpp"
#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_Limits.hpp"

namespace Stroma::detail {
namespace {

/// The coefficients of (1 ± t) / 2.
Eigen::Vector2d blendTowards(bool upper) {
  return {constantMode, (upper ? 1 : -1) / std::sqrt(6.0)};
}

/// The two rows φₖ(−1) and φₖ(1).
Matrix valuesAtEnds(int modes) {
  return endValues(modes)(Eigen::seq(0, 2, 2), Eigen::seqN(0, modes));
}

/// The least and the largest value that the elements around a vertex have there.
using Range = std::array<double, 2>;

Range& atEnd(std::array<Range, 4>& corners, Side side, int end) {
  const int across = isUpper(side) ? 1 : 0;
  return corners[normalOf(side) == Axis::X ? 2 * across + end : 2 * end + across];
}

/// Passes the ranges on across the faces, and tells whether any has grown on any rank.
bool spread(const Layout& layout, std::vector<std::array<Range, 4>>& ranges) {
  std::vector<std::array<Range, 2>> own;
  for (const Element& element : layout.elements()) {
    for (const Link& link : layout.linksOf(element))
      own.push_back({atEnd(ranges[element.number], link.side, 0),
                     atEnd(ranges[element.number], link.side, 1)});
  }
  const auto across = swapAcross(layout, own);
  bool hasGrown = false;
  for (const Element& element : layout.elements()) {
    for (const Link& link : layout.linksOf(element)) {
      for (const int end : {0, 1}) {
        Range& range = atEnd(ranges[element.number], link.side, end);
        const Range& other = across[link.number][link.isReversed ? 1 - end : end];
        hasGrown = hasGrown || other[0] < range[0] || other[1] > range[1];
        range = {std::min(range[0], other[0]), std::max(range[1], other[1])};
      }
    }
  }
  return maxOverRanks(layout.comm(), hasGrown ? 1 : 0) > 0;
}

void joinVertices(const Layout& layout, double* x) {
  const auto cornersOf = [&](const Element& element) {
    return transformed(valuesAtEnds(element.rows).transpose(), element.in(x),
                       valuesAtEnds(element.cols).transpose());
  };
  std::vector<std::array<Range, 4>> ranges(layout.elements().size());
  for (const Element& element : layout.elements()) {
    const Matrix corners = cornersOf(element);
    for (int i = 0; i < 4; ++i) ranges[element.number][i].fill(corners.data()[i]);
  }
  while (spread(layout, ranges)) {
  }
  for (const Element& element : layout.elements()) {
    const Matrix corners = cornersOf(element);
    for (int i = 0; i < 4; ++i) {
      const Range& range = ranges[element.number][i];
      matrixAt(element.in(x)).topLeftCorner(2, 2) +=
          ((range[0] + range[1]) / 2 - corners.data()[i]) * blendTowards(i >= 2) *
          blendTowards(i % 2 == 1).transpose();
    }
  }
}

}  // namespace

void requireConformable(const Cells& cells) {
  const std::string parameter = "Discretization/Conforming";
  const PerAxis<bool> periodic = cells.patchwork().periodic();
  if (periodic[Axis::X] || periodic[Axis::Y])
    throw InputError(parameter, "the correction does not cross periodic sides.");
  requireEdgeToEdge(parameter, "the correction", cells);
}

void makeConforming(const Layout& layout, double* x) {
  joinVertices(layout, x);
  std::vector<std::array<double, limits::largestDegree + 1>> own(layout.links().size());
  for (const Element& element : layout.elements()) {
    const auto u = matrixAt(element.in(x));
    for (const Link& link : layout.linksOf(element)) {
      const Row end =
          valuesAtEnds(element.modes(normalOf(link.side))).row(isUpper(link.side) ? 1 : 0);
      entries(own[link.number].data(), link.modes) =
          normalOf(link.side) == Axis::X ? Row(end * u) : Row(end * u.transpose());
    }
  }
  const auto across = swapAcross(layout, own);
  for (const Element& element : layout.elements()) {
    auto u = matrixAt(element.in(x));
    for (const Link& link : layout.linksOf(element)) {
      Row halfJump(link.modes);
      for (int k = 0; k < link.modes; ++k)
        halfJump[k] = ((link.isReversed && k % 2 == 1 ? -1 : 1) * across[link.number][k] -
                       own[link.number][k]) /
                      2;
      const Matrix change = blendTowards(isUpper(link.side)) * halfJump;
      normalOf(link.side) == Axis::X ? void(u.topRows(2) += change)
                                     : void(u.leftCols(2) += change.transpose());
    }
  }
}

}  // namespace Stroma::detail
