#include "detail/Stroma_Cells.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Partitions.hpp"

namespace Stroma::detail {
namespace {

Patchwork rectangleLike(const Rectangle& frame, const Patchwork* like) {
  if (like == nullptr) return Patchwork(frame);
  const Patchwork plain(frame, like->periodic());
  return like->symmetryAxis() ? plain.revolved(*like->symmetryAxis()) : plain;
}

/// The cell of a fan counts as the whole of its box.
Partition envelopeOf(const Patchwork& patchwork, std::vector<Cell> cells, Axis axis) {
  for (Cell& cell : cells) {
    const Fan* fan = patchwork.fanOf(cell.patch);
    if (fan == nullptr) continue;
    const bool isUpward = fan->far[axis] - fan->apex.at[axis] > 0;
    cell[axis].lower = isUpward ? fan->apex.at[axis] : fan->far[axis];
    cell[axis].upper = isUpward ? fan->far[axis] : fan->apex.at[axis];
  }
  Coordinates lines;
  for (const Cell& cell : cells) lines.insert(lines.end(), {cell[axis].lower, cell[axis].upper});
  std::sort(lines.begin(), lines.end(), [](Coordinate a, Coordinate b) { return a - b < 0; });
  lines.erase(std::unique(lines.begin(), lines.end(),
                          [](Coordinate a, Coordinate b) { return a - b == 0; }),
              lines.end());
  Partition envelope;
  for (std::size_t i = 1; i < lines.size(); ++i)
    envelope.push_back({lines[i - 1], lines[i], lines[i] - lines[i - 1]});
  for (const Cell& cell : cells) {
    for (int i = locate(envelope, cell[axis].upper);
         i >= 0 && envelope[i].upper - cell[axis].lower > 0; --i)
      envelope[i].degree = std::max(envelope[i].degree, cell[axis].degree);
  }
  return envelope;
}

}  // namespace

Cells::Cells(PerAxis<Partition> partitions, const Patchwork* like)
    : partitions_(std::move(partitions)) {
  const Partition& x = partitions_[Axis::X];
  const Partition& y = partitions_[Axis::Y];
  patchwork_ = std::make_shared<const Patchwork>(
      rectangleLike({x.front().lower.value(), x.back().upper.value(), y.front().lower.value(),
                     y.back().upper.value()},
                    like));
  tally();
}

Cells::Cells(std::shared_ptr<const Patchwork> patchwork, std::vector<Cell> cells)
    : patchwork_(std::move(patchwork)),
      cells_(std::move(cells)),
      firstOfPatch_(patchwork_->patches().size() + 1) {
  std::stable_sort(cells_.begin(), cells_.end(),
                   [](const Cell& a, const Cell& b) { return a.patch < b.patch; });
  for (const Cell& cell : cells_) ++firstOfPatch_[cell.patch + 1];
  std::partial_sum(firstOfPatch_.begin(), firstOfPatch_.end(), firstOfPatch_.begin());
  contacts_ =
      std::make_shared<const std::vector<std::vector<Contact>>>(findContacts(*patchwork_, cells_));
  for (const Axis axis : allAxes) {
    if (patchwork_->isRectangle()) partitions_[axis] = envelopeOf(*patchwork_, cells_, axis);
  }
  tally();
}

void Cells::tally() {
  unknowns_ = isProduct() ? modesOf(partitions_[Axis::X]) * modesOf(partitions_[Axis::Y]) : 0;
  mostModes_ = 0;
  for (const Cell& cell : cells_) {
    unknowns_ += cell.size();
    mostModes_ = std::max({mostModes_, cell[Axis::X].modes(), cell[Axis::Y].modes()});
  }
  for (const Partition& partition : partitions_.values) {
    for (const Interval& interval : partition) mostModes_ = std::max(mostModes_, interval.modes());
  }
}

PerAxis<int> Cells::indexOf(long long cell) const {
  const auto columns = static_cast<long long>(partitions_[Axis::Y].size());
  return {{static_cast<int>(cell / columns), static_cast<int>(cell % columns)}};
}

PerAxis<long long> Cells::labelOf(long long cell) const {
  if (isProduct()) return {{indexOf(cell)[Axis::X], indexOf(cell)[Axis::Y]}};
  return {{patchwork_->inParent(cells_[cell].centre()).patch, cell}};
}

std::string Cells::describeCount() const {
  if (!isProduct()) return std::to_string(count());
  return std::to_string(partitions_[Axis::X].size()) + " x " +
         std::to_string(partitions_[Axis::Y].size());
}

long long Cells::count() const {
  return static_cast<long long>(
      isProduct() ? partitions_[Axis::X].size() * partitions_[Axis::Y].size() : cells_.size());
}

Cell Cells::operator[](long long cell) const {
  if (!isProduct()) return cells_[cell];
  const PerAxis<int> index = indexOf(cell);
  return {0, {{partitions_[Axis::X][index[Axis::X]], partitions_[Axis::Y][index[Axis::Y]]}}};
}

std::vector<Contact> Cells::contactsOf(long long cell) const {
  if (!isProduct()) return (*contacts_)[cell];
  std::vector<Contact> contacts;
  contacts.reserve(allSides.size());
  for (const Side side : allSides) {
    PerAxis<int> index = indexOf(cell);
    const auto size = static_cast<int>(partitions_[normalOf(side)].size());
    const int moved = index[normalOf(side)] + outwardSign(side);
    index[normalOf(side)] = (moved + size) % size;
    const int boundary =
        moved < 0 || moved == size ? patchwork_->patches()[0].seams[side].boundary : none;
    const long long next =
        index[Axis::X] * static_cast<long long>(partitions_[Axis::Y].size()) + index[Axis::Y];
    contacts.push_back({side, opposite(side), boundary == none ? next : none, boundary});
  }
  return contacts;
}

Mesh fitted(const Mesh& mesh, const Patchwork& domain) {
  const Cells& cells = mesh.cells();
  const Patchwork& own = cells.patchwork();
  if (domain.isRectangle() != own.isRectangle() ||
      (domain.periodic().values == own.periodic().values &&
       domain.symmetryAxis() == own.symmetryAxis()))
    return mesh;
  if (cells.isProduct()) return Mesh(Cells({{mesh[Axis::X], mesh[Axis::Y]}}, &domain));
  if (!own.isRectangle() && own.symmetryAxis())
    throw InputError(
        "Mesh",
        "it was made for a body of revolution about another axis, or this problem has none.");
  Patchwork plain = own.isRectangle() ? rectangleLike(own.frame(), &domain)
                                      : Patchwork(own, {}).revolved(domain.symmetryAxis().value());
  return Mesh(Cells(std::make_shared<const Patchwork>(std::move(plain), own.fans()), cells.all()));
}

void requireCover(const Cells& cells, const Patchwork& domain) {
  for (const Side side : allSides) {
    if (domain.isRectangle() && cells.patchwork().isRectangle() &&
        positionOf(side, domain.frame()) != positionOf(side, cells.patchwork().frame()))
      throw InputError("Mesh",
                       "its " + nameOf(side) + " side is not that of the problem's domain.");
  }
  if (!coverTheSame(domain, cells.patchwork()))
    throw InputError("Mesh", "it was made for another domain than the problem's.");
}

std::vector<Cell> Cells::all() const {
  std::vector<Cell> cells;
  for (long long cell = 0; cell < count(); ++cell) cells.push_back((*this)[cell]);
  return cells;
}

void requireEdgeToEdge(const std::string& parameter, const std::string& who, const Cells& cells) {
  for (long long cell = 0; !cells.isProduct() && cell < cells.count(); ++cell) {
    for (const Contact& contact : cells.contactsOf(cell)) {
      if (contact.isWall() ||
          (contact.isWhole() && cells[cell][tangentOf(contact.side)].degree ==
                                    cells[contact.other][tangentOf(contact.otherSide)].degree))
        continue;
      throw InputError(
          parameter,
          who + " needs elements that meet edge to edge, with equal degrees, and those near " +
              describe(planar(cells.patchwork().pointAt(cells[cell].centre()))) +
              " do not. Use Mesh/Type p.");
    }
  }
}

long long Cells::locate(const Place& anywhere) const {
  const Place place = patchwork_->inFan(anywhere);
  if (isProduct()) {
    return detail::locate(partitions_[Axis::X], place.at[Axis::X]) *
               static_cast<long long>(partitions_[Axis::Y].size()) +
           detail::locate(partitions_[Axis::Y], place.at[Axis::Y]);
  }
  const auto holds = [&](const Cell& cell) { return cell.holds(place); };
  return std::find_if(cells_.begin() + firstOfPatch_[place.patch],
                      cells_.begin() + firstOfPatch_[place.patch + 1] - 1, holds) -
         cells_.begin();
}

std::vector<long long> Cells::overlapping(const Cell& box) const {
  std::vector<long long> found;
  if (isProduct()) {
    const PerAxis<int> first = indexOf(locate({0, {{box[Axis::X].lower, box[Axis::Y].lower}}}));
    const PerAxis<int> last = indexOf(locate({0, {{box[Axis::X].upper, box[Axis::Y].upper}}}));
    for (long long i = first[Axis::X]; i <= last[Axis::X]; ++i) {
      for (int j = first[Axis::Y]; j <= last[Axis::Y]; ++j)
        found.push_back(i * static_cast<long long>(partitions_[Axis::Y].size()) + j);
    }
    return found;
  }
  for (long long cell = firstOfPatch_[box.patch]; cell < firstOfPatch_[box.patch + 1]; ++cell) {
    if (commonPart(cells_[cell][Axis::X], box[Axis::X]).width > 0 &&
        commonPart(cells_[cell][Axis::Y], box[Axis::Y]).width > 0)
      found.push_back(cell);
  }
  return found;
}

Cells Cells::withDegrees(int (*rule)(int)) const {
  Cells changed = *this;
  for (const Axis axis : allAxes) {
    for (Interval& interval : changed.partitions_[axis]) interval.degree = rule(interval.degree);
    for (Cell& cell : changed.cells_) cell[axis].degree = rule(cell[axis].degree);
  }
  changed.tally();
  return changed;
}

}  // namespace Stroma::detail
