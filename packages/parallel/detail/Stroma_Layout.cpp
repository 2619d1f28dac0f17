#include "detail/Stroma_Layout.hpp"

#include <fmt/format.h>
#include <mpi.h>

#include <Teuchos_CommHelpers.hpp>
#include <algorithm>
#include <numeric>
#include <utility>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Partitioner.hpp"
#include "detail/Stroma_Streams.hpp"
#include "detail/Stroma_Threads.hpp"

namespace Stroma::detail {
namespace {

void requireRoom(long long unknowns) {
  if (static_cast<double>(unknowns) <= limits::unknownsPerRank) return;
  throw InputError(
      "Mesh", fmt::format("a rank would hold {:.3g} unknowns; the limit is {:g}. Use more ranks.",
                          static_cast<double>(unknowns), limits::unknownsPerRank));
}

/// In the whole job, whichever communicator a problem has.
bool hasOtherRanks() {
  int isStarted = 0;
  int ranks = 1;
  MPI_Initialized(&isStarted);
  if (isStarted != 0) MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  return ranks > 1;
}

}  // namespace

Layout::Layout(Mesh mesh, Comm comm) : mesh_(std::move(mesh)), comm_(std::move(comm)) {
  requireCommunicator(comm_);
  if (hasOtherRanks()) leaveCoresToRanks();
  if (mesh_.isProduct()) {
    grid_.emplace(mesh_, comm_->getSize(), comm_->getRank());
    requireRoom(grid_->largestBlock());
    for (long long cell = 0; cell < cells().count(); ++cell)
      owners_.push_back(grid_->ownerOf(cells().indexOf(cell)));
  } else {
    owners_.resize(cells().count());
    collectively(comm_, [&] {
      if (comm_->getRank() == 0) owners_ = partition(cells(), comm_->getSize());
    });
    Teuchos::broadcast(*comm_, 0, static_cast<int>(owners_.size()), owners_.data());
  }
  listElements();
}

Layout::Layout(const Layout& like, int (*rule)(int))
    : mesh_(like.cells().withDegrees(rule)), comm_(like.comm_), owners_(like.owners_) {
  if (like.grid_) grid_ = like.grid_->on(mesh_);
  listElements();
}

const Element* Layout::find(long long cell) const {
  if (owners_[cell] != comm_->getRank()) return nullptr;
  if (elements_.size() == owners_.size()) return &elements_[cell];
  return &*std::partition_point(elements_.begin(), elements_.end(),
                                [=](const Element& element) { return element.cell < cell; });
}

std::vector<double> Layout::largestMeans(const std::vector<double>& x, int fields) const {
  std::vector<double> means(fields);
  for (int field = 0; field < fields; ++field)
    means[field] = largestMagnitude(x.data() + field * localSize_, localSize_) / 2;
  maxOverRanks(comm_, means);
  return means;
}

void Layout::listElements() {
  std::vector<long long> sizes(comm_->getSize());
  offsets_.reserve(owners_.size());
  for (long long number = 0; number < cells().count(); ++number) {
    const Cell cell = cells()[number];
    long long& size = sizes[owners_[number]];
    if (owners_[number] == comm_->getRank())
      elements_.push_back({number, cell[Axis::X].modes(), cell[Axis::Y].modes(),
                           static_cast<std::size_t>(size), static_cast<int>(elements_.size())});
    offsets_.push_back(size);
    size += cell.size();
  }
  requireRoom(*std::max_element(sizes.begin(), sizes.end()));
  localSize_ = sizes[comm_->getRank()];
  hasIdleRanks_ = std::count(sizes.begin(), sizes.end(), 0) != 0;
  std::exclusive_scan(sizes.begin(), sizes.end(), sizes.begin(), 0LL);
  for (std::size_t cell = 0; cell < owners_.size(); ++cell) offsets_[cell] += sizes[owners_[cell]];
  starts_ = sizes;
  starts_.push_back(cells().unknowns());
  listLinks();
}

void Layout::listLinks() {
  links_.reserve(4 * elements_.size());
  for (Element& element : elements_) {
    element.firstLink = static_cast<int>(links_.size());
    for (const Contact& contact : cells().contactsOf(element.cell)) {
      Link link{contact, element.modes(tangentOf(contact.side)), true,
                static_cast<int>(links_.size())};
      if (contact.isWall()) {
        link.wallOffset = static_cast<int>(std::exchange(wallSize_, wallSize_ + link.modes));
      } else {
        link.modes =
            std::max(link.modes, cells()[contact.other][tangentOf(contact.otherSide)].modes());
        link.isFirst =
            std::pair(element.cell, contact.side) < std::pair(contact.other, contact.otherSide);
      }
      links_.push_back(link);
    }
    element.endLink = static_cast<int>(links_.size());
  }
  for (const Element& element : elements_) {
    for (int i = element.firstLink; i < element.endLink; ++i) {
      Link& link = links_[i];
      const Element* next = link.isWall() ? nullptr : find(link.other);
      if (next == nullptr) continue;
      for (const Link& back : linksOf(*next)) {
        if (back.other == element.cell && back.side == link.otherSide &&
            back.otherSide == link.side)
          link.partner = back.number;
      }
    }
  }
}

}  // namespace Stroma::detail
