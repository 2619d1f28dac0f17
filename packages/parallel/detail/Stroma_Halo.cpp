#include "detail/Stroma_Halo.hpp"

#include <Teuchos_DefaultMpiComm.hpp>
#include <algorithm>
#include <tuple>

namespace Stroma::detail {

Halo::Halo(const Layout& layout, const std::function<int(const Link&)>& sizeOf)
    : comm_(layout.comm()) {
  // Both ranks order their common faces by the first side of each, then the second.
  using CellSide = std::pair<long long, Side>;
  std::vector<std::tuple<int, CellSide, CellSide, int>> faces;
  for (const Element& element : layout.elements()) {
    for (const Link& link : layout.linksOf(element)) {
      if (link.isWall() || link.partner != none) continue;
      const CellSide own{element.cell, link.side};
      const CellSide across{link.other, link.otherSide};
      faces.emplace_back(layout.ownerOf(link.other), std::min(own, across), std::max(own, across),
                         link.number);
    }
  }
  if (faces.empty()) return;
  std::sort(faces.begin(), faces.end());
  offsets_.resize(layout.links().size());
  std::size_t total = 0;
  for (const auto& [rank, first, second, link] : faces) {
    if (peers_.empty() || peers_.back().rank != rank) peers_.push_back({rank, total});
    const int size = sizeOf(layout.links()[link]);
    outgoing_.emplace_back(link, size);
    offsets_[link] = total;
    peers_.back().size += size;
    total += size;
  }
  sent_.resize(total);
  received_.resize(total);
  requests_.resize(2 * peers_.size());
}

void Halo::exchange(const std::vector<const double*>& own) {
  if (peers_.empty()) return;
  for (const auto& [link, size] : outgoing_) std::copy_n(own[link], size, &sent_[offsets_[link]]);
  MPI_Comm comm = Teuchos::getRawMpiComm(*comm_);
  constexpr int tag = 26001;
  auto request = requests_.begin();
  for (const Peer& peer : peers_) {
    MPI_Irecv(&received_[peer.offset], peer.size, MPI_DOUBLE, peer.rank, tag, comm, &*request++);
    MPI_Isend(&sent_[peer.offset], peer.size, MPI_DOUBLE, peer.rank, tag, comm, &*request++);
  }
  MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
}

std::vector<Matrix> swapAcross(const Layout& layout, const std::vector<Matrix>& own) {
  Halo halo(layout, [&](const Link& link) { return static_cast<int>(own[link.number].size()); });
  std::vector<const double*> sources;
  sources.reserve(own.size());
  for (const Matrix& matrix : own) sources.push_back(matrix.data());
  halo.exchange(sources);
  std::vector<Matrix> across = own;
  for (const Link& link : layout.links()) {
    if (!link.isWall())
      std::copy_n(link.partner != none ? sources[link.partner] : halo.received(link),
                  own[link.number].size(), across[link.number].data());
  }
  return across;
}

}  // namespace Stroma::detail
