// The part of Patchwork that names the borders between regions.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "detail/Stroma_Patchwork.hpp"

namespace Stroma::detail {
namespace {

void addToGroup(const std::string& name, int part, std::vector<Group>& groups) {
  const auto group = std::find_if(groups.begin(), groups.end(),
                                  [&](const Group& known) { return known.name == name; });
  (group == groups.end() ? groups.emplace_back(Group{name, {}}) : *group).parts.push_back(part);
}

}  // namespace

// The parts follow from the pieces alone, so all patchworks of a shape have the same. A seam takes
// the nearest piece, as smoothing may have moved it a little.
Patchwork Patchwork::bordered(const std::vector<BorderPiece>& pieces) const {
  Patchwork result = *this;
  std::map<std::pair<std::array<int, 2>, Names>, int> parts;
  std::map<std::array<int, 2>, std::vector<std::pair<const Arc*, int>>> arcs;
  for (const BorderPiece& piece : pieces) {
    const auto [known, isNew] = parts.try_emplace(
        {piece.regions, piece.names}, static_cast<int>(result.boundaries_.parts.size()));
    arcs[piece.regions].emplace_back(&piece.arc, known->second);
    if (!isNew) continue;
    result.borders_[known->second] = piece.regions;
    result.boundaries_.parts.push_back(fmt::format("{}", fmt::join(piece.names, " + ")));
    for (const std::string& name : piece.names)
      addToGroup(name, known->second, result.boundaries_.groups);
  }
  for (int patch = 0; patch < parents(); ++patch) {
    for (const Side side : allSides) {
      Seam& seam = result.patches_[patch].seams[side];
      if (!seam.isInner() || patches_[patch].region >= patches_[seam.patch].region) continue;
      const Planar middle = planar(pointAt(placeOn(patch, side, frame_, 0.5)));
      double least = HUGE_VAL;
      for (const auto& [arc, part] : arcs[{patches_[patch].region, patches_[seam.patch].region}]) {
        if (lengthOf(middle - arc->from) - arc->chord() - arc->sag() > least) continue;
        const double distance = arc->distanceTo(middle);
        if (distance < least)
          seam.border = result.patches_[seam.patch].seams[seam.side].border = part;
        least = std::min(least, distance);
      }
    }
  }
  return result;
}

}  // namespace Stroma::detail
