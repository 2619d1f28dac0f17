// Finds the faces of a local mesh, by merging the sides that lie on each line.

#include <algorithm>
#include <tuple>

#include "detail/Stroma_Cells.hpp"
#include "detail/Stroma_Partitions.hpp"

namespace Stroma::detail {
namespace {

/// Cuts that differ by less than this share of a side are taken as one.
constexpr double slack = 1e-11;

/// A cell's side, in the terms of the line that it lies on.
struct Stretch {
  std::tuple<int, int, double, double> line;
  bool isBehind;  ///< which of the line's two banks it is on
  Interval along;
  bool isReversed;
  long long cell;
  Side side;
};

Coordinate mirrored(Coordinate s) { return shifted(shifted(1.0, -s.anchor), -s.offset); }

void addFace(const Stretch& a, const Stretch& b, std::vector<std::vector<Contact>>& contacts) {
  const Interval common = commonPart(a.along, b.along);
  if (common.width <= slack * std::min(a.along.width, b.along.width)) return;
  const auto shareOf = [&](const Stretch& s) {
    return common.width > (1 - 2 * slack) * s.along.width ? 1 : common.width / s.along.width;
  };
  for (const auto& [own, across] : {std::pair{&a, &b}, {&b, &a}}) {
    const double start =
        own->isReversed ? -own->along.reference(common.upper) : own->along.reference(common.lower);
    contacts[own->cell].push_back({own->side, across->side, across->cell, none,
                                   a.isReversed != b.isReversed, shareOf(*own) == 1 ? -1 : start,
                                   shareOf(*own), shareOf(*across)});
  }
}

}  // namespace

std::vector<std::vector<Contact>> findContacts(const Patchwork& patchwork,
                                               const std::vector<Cell>& cells) {
  std::vector<std::vector<Contact>> contacts(cells.size());
  std::vector<Stretch> stretches;
  stretches.reserve(4 * cells.size());
  for (long long number = 0; number < static_cast<long long>(cells.size()); ++number) {
    const Cell& cell = cells[number];
    for (const Side side : allSides) {
      const Coordinate position = cell.positionOf(side);
      const Seam& seam = patchwork.patches()[cell.patch].seams[side];
      Stretch stretch{
          {cell.patch, 4 + static_cast<int>(normalOf(side)), position.anchor, position.offset},
          isUpper(side),
          cell[tangentOf(side)],
          false,
          number,
          side};
      if (position - positionOf(side, patchwork.frame()) == 0) {
        if (seam.isWall()) {
          contacts[number].push_back({side, side, none, seam.boundary});
          continue;
        }
        // A seam is named after the first of its two sides, and runs that one's way.
        stretch.isBehind = std::pair(seam.patch, seam.side) < std::pair(cell.patch, side);
        stretch.line = {stretch.isBehind ? seam.patch : cell.patch,
                        static_cast<int>(stretch.isBehind ? seam.side : side), 0, 0};
        stretch.isReversed = stretch.isBehind && seam.isReversed;
        const Interval own = stretch.along;
        if (stretch.isReversed)
          stretch.along = {mirrored(own.upper), mirrored(own.lower), own.width};
      }
      stretches.push_back(stretch);
    }
  }
  std::sort(stretches.begin(), stretches.end(), [](const Stretch& a, const Stretch& b) {
    if (std::tie(a.line, a.isBehind) != std::tie(b.line, b.isBehind))
      return std::tie(a.line, a.isBehind) < std::tie(b.line, b.isBehind);
    return a.along.lower - b.along.lower < 0;
  });
  for (auto first = stretches.begin(); first != stretches.end();) {
    const auto end = std::find_if(first, stretches.end(),
                                  [&](const Stretch& s) { return s.line != first->line; });
    const auto middle = std::find_if(first, end, [](const Stretch& s) { return s.isBehind; });
    for (auto a = first, b = middle; a != middle && b != end;) {
      addFace(*a, *b, contacts);
      ++(a->along.upper - b->along.upper < 0 ? a : b);
    }
    first = end;
  }
  for (std::vector<Contact>& own : contacts)
    std::stable_sort(own.begin(), own.end(),
                     [](const Contact& a, const Contact& b) { return a.side < b.side; });
  return contacts;
}

}  // namespace Stroma::detail
