#include "detail/Stroma_Coarsening.hpp"

#include <algorithm>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Tables.hpp"
#include "detail/Stroma_Transfer.hpp"

namespace Stroma::detail {
namespace {

/// What refinement has raised goes back to this degree, from which it can judge a cell again.
constexpr int plainDegree = 6;

bool liesWithin(const Cell& cell, const Cell& outer) {
  return outer.holds({cell.patch, {{cell[Axis::X].lower, cell[Axis::Y].lower}}}) &&
         outer.holds({cell.patch, {{cell[Axis::X].upper, cell[Axis::Y].upper}}});
}

Mesh meshOf(const Mesh& like, std::vector<Cell> cells) {
  std::stable_sort(cells.begin(), cells.end(),
                   [](const Cell& a, const Cell& b) { return a.patch < b.patch; });
  return Mesh(Cells(like.cells().sharedPatchwork(), std::move(cells)));
}

/// What the fields would lose on another mesh, for each of their own cells, over what is allowed.
std::vector<double> lossesOn(const Mesh& mesh, const std::vector<Field>& fields,
                             const std::vector<double>& allowed) {
  const Layout& layout = fields[0].layout();
  const auto trial = std::make_shared<const Layout>(mesh, layout.comm());
  std::vector<double> losses(layout.cells().count());
  const double* limit = allowed.data();
  for (const Field& field : fields) {
    std::vector<double> lost = transfer(Field(trial, transfer(field, *trial)), layout);
    entries(lost) -= entries(field.coefficients());
    for (const Element& element : layout.elements()) {
      const Matrix values = transformed(atGaussNodes(element.rows)[0], element.in(lost.data()),
                                        atGaussNodes(element.cols)[0]);
      losses[element.cell] =
          std::max(losses[element.cell], values.cwiseAbs().maxCoeff() / *limit++);
    }
  }
  maxOverRanks(layout.comm(), losses);
  return losses;
}

}  // namespace

Coarsening::Coarsening(const Mesh& mesh, const Mesh& floor, const std::vector<Field>& fields,
                       const std::vector<double>& allowed)
    : mesh_(mesh) {
  propose(floor.cells());
  if (mergers_.empty()) return;
  const std::vector<double> losses = lossesOn(appliedTo(mesh), fields, allowed);
  const auto losesTooMuch = [&](const Merger& merger) {
    return std::any_of(merger.parts.begin(), merger.parts.end(),
                       [&](long long part) { return losses[part] > 1; });
  };
  mergers_.erase(std::remove_if(mergers_.begin(), mergers_.end(), losesTooMuch), mergers_.end());
}

// Each cell is paired with its smallest free neighbour that it shares a whole side with.
void Coarsening::propose(const Cells& floor) {
  const Cells& cells = mesh_.cells();
  const auto areaOf = [&](long long i) {
    return cells[i][Axis::X].width * cells[i][Axis::Y].width;
  };
  std::vector<bool> isTaken(cells.count());
  for (long long number = 0; number < cells.count(); ++number) {
    if (isTaken[number]) continue;
    const Cell cell = cells[number];
    const Cell outer = floor[floor.locate(cell.centre())];
    Merger merger{{number}, cell};
    for (const Contact& contact : cells.contactsOf(number)) {
      if (contact.isWall() || contact.other == number || isTaken[contact.other] ||
          !contact.isWhole() || contact.otherShare != 1)
        continue;
      const Cell other = cells[contact.other];
      if (!liesWithin(other, outer) ||
          other.positionOf(opposite(contact.side)) - cell.positionOf(contact.side) != 0 ||
          (merger.parts.size() > 1 && areaOf(merger.parts[1]) <= areaOf(contact.other)))
        continue;
      merger = {{number, contact.other}, cell};
      const Axis axis = normalOf(contact.side);
      Interval& interval = merger.whole[axis];
      (isUpper(contact.side) ? interval.upper : interval.lower) = other.positionOf(contact.side);
      interval.width += other[axis].width;
      for (const Axis each : allAxes)
        merger.whole[each].degree = std::max(cell[each].degree, other[each].degree);
    }
    for (const Axis axis : allAxes)
      merger.whole[axis].degree =
          std::min(merger.whole[axis].degree, std::max(plainDegree, outer[axis].degree));
    if (merger.parts.size() == 1 && merger.whole.size() == cell.size()) continue;
    for (const long long part : merger.parts) isTaken[part] = true;
    mergers_.push_back(merger);
  }
}

Mesh Coarsening::appliedTo(const Mesh& refined) const {
  const Cells& cells = refined.cells();
  std::vector<bool> isMerged(cells.count());
  std::vector<Cell> result;
  for (const Merger& merger : mergers_) {
    std::vector<long long> found;
    for (const long long part : merger.parts) {
      const Cell before = mesh_.cells()[part];
      const long long now = cells.locate(before.centre());
      if (liesWithin(before, cells[now]) && cells[now].size() == before.size())
        found.push_back(now);
    }
    if (found.size() < merger.parts.size()) continue;
    for (const long long part : found) isMerged[part] = true;
    result.push_back(merger.whole);
  }
  if (result.empty()) return refined;
  for (long long number = 0; number < cells.count(); ++number) {
    if (!isMerged[number]) result.push_back(cells[number]);
  }
  return meshOf(refined, std::move(result));
}

}  // namespace Stroma::detail
