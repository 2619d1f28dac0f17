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
  int border = none;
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
    contacts[own->cell].push_back({own->side, across->side, across->cell, a.border,
                                   a.isReversed != b.isReversed, shareOf(*own) == 1 ? -1 : start,
                                   shareOf(*own), shareOf(*across)});
  }
}

}  // namespace

namespace {

/// Where a cell's side lies. That of a fan's outer edge is in the patch that the fan was cut from.
struct Border {
  Border(const Patchwork& patchwork, const Cell& cell, Side ofCell)
      : patch(cell.patch),
        side(ofCell),
        position(cell.positionOf(side)),
        along(cell[tangentOf(side)]) {
    const Fan* fan = patchwork.fanOf(patch);
    if (fan == nullptr || side != Side::Right || position - 1.0 != 0) return;
    const auto inParent = [&](Coordinate t) {
      return patchwork.inParent({cell.patch, {{1.0, t}}}).at[other(fan->radial)];
    };
    const Coordinate first = inParent(along.lower);
    const Coordinate last = inParent(along.upper);
    isReversed = last - first < 0;
    patch = fan->apex.patch;
    side = *fan->sideOfBox(side);
    position = fan->far[fan->radial];
    along = {isReversed ? last : first, isReversed ? first : last, std::abs(last - first)};
  }

  int patch;
  Side side;
  Coordinate position;
  Interval along;
  bool isReversed = false;
};

}  // namespace

std::vector<std::vector<Contact>> findContacts(const Patchwork& patchwork,
                                               const std::vector<Cell>& cells) {
  std::vector<std::vector<Contact>> contacts(cells.size());
  std::vector<Stretch> stretches;
  stretches.reserve(4 * cells.size());
  for (long long number = 0; number < static_cast<long long>(cells.size()); ++number) {
    const Cell& cell = cells[number];
    for (const Side side : allSides) {
      if (patchwork.hasApex(cell.patch) && side == Side::Left && cell.positionOf(side) - 0.0 == 0)
        continue;  // the apex
      const Border border(patchwork, cell, side);
      const Seam& seam = patchwork.patches()[border.patch].seams[border.side];
      Stretch stretch{{border.patch, 4 + static_cast<int>(normalOf(border.side)),
                       border.position.anchor, border.position.offset},
                      isUpper(border.side),
                      border.along,
                      border.isReversed,
                      number,
                      side};
      if (border.position - positionOf(border.side, patchwork.frame(border.patch)) == 0) {
        if (seam.isWall()) {
          contacts[number].push_back({side, side, none, seam.boundary});
          continue;
        }
        stretch.border = seam.border;
        // A seam is named after the first of its two sides, and runs that one's way.
        stretch.isBehind = std::pair(seam.patch, seam.side) < std::pair(border.patch, border.side);
        stretch.line = {stretch.isBehind ? seam.patch : border.patch,
                        static_cast<int>(stretch.isBehind ? seam.side : border.side), 0, 0};
        if (stretch.isBehind && seam.isReversed) {
          stretch.isReversed = !stretch.isReversed;
          stretch.along = {mirrored(border.along.upper), mirrored(border.along.lower),
                           border.along.width};
        }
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
