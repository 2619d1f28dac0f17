#include "detail/Stroma_Halo.hpp"

#include <Tpetra_Import.hpp>
#include <algorithm>
#include <utility>

#include "detail/Stroma_Vectors.hpp"

namespace Stroma::detail {
namespace {

struct Rim {
  Rim(const Layout& layout, const Index& place)
      : modes{{layout.span(Axis::X, place[Axis::X]).modes,
               layout.span(Axis::Y, place[Axis::Y]).modes}} {}

  std::size_t size(Side side) const { return 2 * static_cast<std::size_t>(modes[tangentOf(side)]); }
  std::size_t size() const { return 2 * (size(Side::Left) + size(Side::Bottom)); }

  std::size_t offset(Side side) const {
    const std::size_t before = normalOf(side) == Axis::Y ? 2 * size(Side::Left) : 0;
    return before + (isUpper(side) ? size(side) : 0);
  }

  PerAxis<int> modes;
};

/// Where the rim of the rank at `place` starts among the rims of all ranks.
GlobalIndex firstOfRim(const Layout& layout, const Index& place) {
  const int alongY = layout.ranksAlong(Axis::Y);
  std::size_t first = 0;
  for (int rank = 0; rank < place[Axis::X] * alongY + place[Axis::Y]; ++rank) {
    first += Rim(layout, {{rank / alongY, rank % alongY}}).size();
  }
  return globalIndex(static_cast<long long>(first));
}

}  // namespace

std::size_t rimSize(const Layout& layout) {
  return layout.place() ? Rim(layout, *layout.place()).size() : 0;
}

std::size_t rimOffset(const Layout& layout, const Element& element, Side side) {
  return Rim(layout, *layout.place()).offset(side) +
         2 * static_cast<std::size_t>(layout.firstLocalMode(element, tangentOf(side)));
}

struct Halo::Transfer {
  Transfer(const Teuchos::RCP<const Map>& rims, const Teuchos::RCP<const Map>& facing)
      : import(rims, facing), sent(rims), received(facing) {}

  Tpetra::Import<> import;
  Vector sent;
  Vector received;
  std::vector<std::pair<std::size_t, std::size_t>> runs;  ///< offset and size in the rim
};

Halo::Halo(const Layout& layout) {
  requireKokkos();
  if (layout.ranksAlong(Axis::X) * layout.ranksAlong(Axis::Y) == 1) return;
  std::vector<GlobalIndex> wanted;
  std::vector<std::pair<std::size_t, std::size_t>> runs;
  for (const Side side : allSides) {
    if (!layout.place()) break;
    Index there = *layout.place();
    const int moved = there[normalOf(side)] += outwardSign(side);
    if (moved < 0 || moved == layout.ranksAlong(normalOf(side))) continue;
    const Rim own(layout, *layout.place());
    runs.emplace_back(own.offset(side), own.size(side));
    auto index = firstOfRim(layout, there) +
                 static_cast<GlobalIndex>(Rim(layout, there).offset(opposite(side)));
    for (std::size_t i = 0; i < own.size(side); ++i) wanted.push_back(index++);
  }
  const auto rims = Teuchos::rcp(new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
                                         rimSize(layout), 0, layout.comm()));
  transfer_ = std::make_unique<Transfer>(rims, overlappingMap(wanted, layout.comm()));
  transfer_->runs = std::move(runs);
}

Halo::~Halo() = default;

void Halo::exchange(const double* mine, double* theirs) const {
  if (!transfer_) return;
  withValues(transfer_->sent, [&](double* sent) {
    for (const auto& [offset, size] : transfer_->runs)
      std::copy_n(mine + offset, size, sent + offset);
  });
  transfer_->received.doImport(transfer_->sent, transfer_->import, Tpetra::INSERT);
  withValues(std::as_const(transfer_->received), [&](const double* received) {
    for (const auto& [offset, size] : transfer_->runs) {
      std::copy_n(received, size, theirs + offset);
      received += size;
    }
  });
}

}  // namespace Stroma::detail
