#pragma once

#include <cstddef>
#include <list>
#include <memory>

namespace Stroma::detail {

/// Room for many arrays that are given up together. Threads may share one.
///
/// Clearing fresh pages costs the system as much as the elimination that fills them. So an arena
/// asks for huge pages, and leaves its memory to the next one, for as long as any arena lives.
/// Whoever factors one matrix after another keeps an empty arena meanwhile.
class Arena {
 public:
  Arena();
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;
  ~Arena();

  /// So many undefined values, at the start of a cache line.
  double* take(std::size_t size);
  /// Gives up all arrays.
  void clear() noexcept;

 private:
  struct Block {
    std::unique_ptr<double, void (*)(void*)> values;
    std::size_t size;
    std::size_t used = 0;
  };
  using Blocks = std::list<Block>;

  std::shared_ptr<Blocks> spares_;
  Blocks blocks_;
};

}  // namespace Stroma::detail
