#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

/// Threads within one rank. No result may depend on how many there are, or on which does what.
namespace Stroma::detail {

/// Calls `work` once with each number below `count`, on several threads if that pays. The calls
/// must be independent, and must not communicate. Of their exceptions, the first in order is
/// thrown.
void inThreads(std::size_t count, const std::function<void(std::size_t)>& work);

/// The same for each entry of a vector.
template <class Item, class Work>
void inThreads(const std::vector<Item>& items, const Work& work) {
  inThreads(items.size(), [&](std::size_t i) { work(items[i]); });
}

/// To be called before a user's callable. On any thread but the user's own, it unwinds the work in
/// hand, which that thread then starts again. So such work must not overwrite its input before.
void requireUsersThread();

/// From now on there is one thread, unless OMP_NUM_THREADS asks for more.
void leaveCoresToRanks();

int mostThreads();
/// Below mostThreads; 0 on the user's own.
int threadNumber();

/// A copy of some work space for each thread that asks for one.
template <class T>
class PerThread {
 public:
  /// The arguments make it, the first time.
  template <class... Arguments>
  T& own(const Arguments&... arguments) const {
    std::optional<T>& value = slots_[threadNumber()].value;
    return value ? *value : value.emplace(arguments...);
  }

 private:
  static constexpr int cacheLine = 64;
  struct alignas(cacheLine) Slot {
    std::optional<T> value;
  };
  mutable std::vector<Slot> slots_ = std::vector<Slot>(mostThreads());
};

/// Values that are made when a thread first asks for them, and then stay where they are.
template <class Key, class Value>
class Memo {
 public:
  template <class Make>
  const Value& operator()(const Key& key, const Make& make) {
    std::unique_lock lock(mutex_);
    if (const auto found = known_.find(key); found != known_.end()) return found->second;
    lock.unlock();
    Value value = make();
    lock.lock();
    return known_.try_emplace(key, std::move(value)).first->second;
  }

 private:
  std::mutex mutex_;
  std::map<Key, Value> known_;
};

}  // namespace Stroma::detail
