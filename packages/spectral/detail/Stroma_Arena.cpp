#include "detail/Stroma_Arena.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <mutex>
#include <new>
#include <utility>

namespace Stroma::detail {
namespace {

/// In doubles.
constexpr std::size_t cacheLine = 8;
constexpr std::size_t hugePage = 1 << 18;
/// Blocks double from this size, so that a small problem stays in the cache.
constexpr std::size_t smallestBlock = hugePage / 8;
/// They stop at this size, which bounds what is reserved in vain.
constexpr std::size_t usualBlock = 8 * hugePage;

std::size_t roundedUp(std::size_t size, std::size_t unit) {
  return (size + unit - 1) / unit * unit;
}

/// Of all arenas.
std::mutex arenaMutex;

}  // namespace

Arena::Arena() {
  static std::weak_ptr<Blocks> known;
  const std::lock_guard lock(arenaMutex);
  spares_ = known.lock();
  if (!spares_) known = spares_ = std::make_shared<Blocks>();
}

Arena::~Arena() { clear(); }

double* Arena::take(std::size_t size) {
  const std::lock_guard lock(arenaMutex);
  size = roundedUp(size, cacheLine);
  const auto hasRoom = [=](const Block& block) { return block.used + size <= block.size; };
  auto block = std::find_if(blocks_.begin(), blocks_.end(), hasRoom);
  if (block != blocks_.end()) {
    blocks_.splice(blocks_.begin(), blocks_, block);
  } else if (block = std::find_if(spares_->begin(), spares_->end(), hasRoom);
             block != spares_->end()) {
    blocks_.splice(blocks_.begin(), *spares_, block);
  } else {
    std::size_t held = 0;
    for (const Block& each : blocks_) held += each.size;
    const std::size_t wanted = std::max(size, std::clamp(held, smallestBlock, usualBlock));
    const std::size_t unit = wanted < hugePage ? cacheLine : hugePage;
    const std::size_t bytes = roundedUp(wanted, unit) * sizeof(double);
    blocks_.push_front(
        {{static_cast<double*>(std::aligned_alloc(unit * sizeof(double), bytes)), std::free},
         bytes / sizeof(double)});
    if (!blocks_.front().values) {
      blocks_.pop_front();
      throw std::bad_alloc();
    }
#ifdef MADV_HUGEPAGE
    if (unit == hugePage) madvise(blocks_.front().values.get(), bytes, MADV_HUGEPAGE);
#endif
  }
  Block& chosen = blocks_.front();
  return chosen.values.get() + std::exchange(chosen.used, chosen.used + size);
}

void Arena::clear() noexcept {
  const std::lock_guard lock(arenaMutex);
  for (Block& block : blocks_) block.used = 0;
  spares_->splice(spares_->end(), blocks_);
  // The smallest that fits is found first.
  spares_->sort([](const Block& a, const Block& b) { return a.size < b.size; });
}

}  // namespace Stroma::detail
