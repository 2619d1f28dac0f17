#pragma once

#include <mpi.h>

#include <cstddef>
#include <cstring>
#include <functional>
#include <type_traits>
#include <vector>

#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Matrix.hpp"

namespace Stroma::detail {

/// Swaps numbers across the faces between ranks, in one message to each neighbouring rank.
class Halo {
 public:
  /// `sizeOf` must give the same count on both sides of a face.
  Halo(const Layout& layout, const std::function<int(const Link&)>& sizeOf);

  /// Sends the numbers at `own[link.number]`. Collective.
  void exchange(const std::vector<const double*>& own);

  /// Where the other side's numbers arrive, for a link to another rank.
  const double* received(const Link& link) const { return &received_[offsets_[link.number]]; }

 private:
  struct Peer {
    int rank;
    std::size_t offset;
    int size = 0;
  };

  Comm comm_;
  std::vector<Peer> peers_;
  std::vector<std::pair<int, int>> outgoing_;  ///< links and their sizes, in the order of the faces
  std::vector<std::size_t> offsets_;
  std::vector<double> sent_;
  std::vector<double> received_;
  std::vector<MPI_Request> requests_;
};

/// For each link, what the other side of its face holds; at a wall, its own. Collective.
template <class Value>
std::vector<Value> swapAcross(const Layout& layout, const std::vector<Value>& own) {
  static_assert(std::is_trivially_copyable_v<Value> && sizeof(Value) % sizeof(double) == 0);
  constexpr std::size_t bytes = sizeof(Value);
  Halo halo(layout, [](const Link&) { return bytes / sizeof(double); });
  std::vector<const double*> sources;
  sources.reserve(own.size());
  for (const Value& value : own) sources.push_back(reinterpret_cast<const double*>(&value));
  halo.exchange(sources);
  std::vector<Value> across = own;
  for (const Link& link : layout.links()) {
    if (link.partner != none) {
      across[link.number] = own[link.partner];
    } else if (!link.isWall()) {
      std::memcpy(static_cast<void*>(&across[link.number]), halo.received(link), sizeof(Value));
    }
  }
  return across;
}

/// The same for matrices, which have one size on both sides.
std::vector<Matrix> swapAcross(const Layout& layout, const std::vector<Matrix>& own);

}  // namespace Stroma::detail
