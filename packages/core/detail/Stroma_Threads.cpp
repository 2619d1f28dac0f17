#include "detail/Stroma_Threads.hpp"

#include <pthread.h>
#include <sys/resource.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdlib>
#include <ctime>
#include <exception>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace Stroma::detail {
namespace {

/// In seconds: about what it takes to wake a thread and fill its cache. A loop runs alone for that
/// long, which tells what the rest will take.
constexpr double wakingTime = 3e-5;
/// The rest is shared if it would take so many such times.
constexpr double leastSharedWakings = 4;
/// A thread that has no core to itself holds the others up. After it has, loops run alone for so
/// many times as long as was lost.
constexpr double restAfterLoss = 20;

struct NeedsUsersThread {};

thread_local int ownNumber = 0;
thread_local bool isInTeam = false;
thread_local double aloneUntil = 0;

std::atomic<bool> hasRivals = false;
/// GNU's OpenMP would wait for ever for the threads that a forked child has lost.
std::atomic<bool> isForked = false;
[[maybe_unused]] const int forkHandler = pthread_atfork(nullptr, nullptr, [] { isForked = true; });

double secondsOn(clockid_t clock) {
  timespec now{};
  clock_gettime(clock, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

/// OpenMP ends the process if a thread's stack does not fit.
[[maybe_unused]] bool hasLimitedSpace() {
  const auto isLimited = [](auto resource) {
    rlimit limit{};
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
  };
  return isLimited(RLIMIT_AS) || isLimited(RLIMIT_DATA);
}

int teamSize() {
#ifdef _OPENMP
  static const bool isGiven = std::getenv("OMP_NUM_THREADS") != nullptr;
  static const bool isCramped = hasLimitedSpace();
  if (!isInTeam && !isForked && omp_in_parallel() == 0 && (isGiven || !(hasRivals || isCramped)))
    return std::min(mostThreads(), omp_get_max_threads());
#endif
  return 1;
}

/// What one thread has left undone, and why.
struct Remnant {
  std::size_t first = 0;
  std::size_t end = 0;
  std::exception_ptr failure{};
  double busySeconds = 0;
};

/// Deals the numbers out in rising order, a chunk at a time, until a thread meets an exception.
/// Returns the first that was not dealt.
std::size_t share(std::size_t first, std::size_t count, std::size_t chunk,
                  const std::function<void(std::size_t)>& work, std::vector<Remnant>& remnants) {
  std::atomic<std::size_t> next = first;
  std::atomic<bool> isStopped = false;
  const auto takePart = [&](int number) {
    const double start = secondsOn(CLOCK_THREAD_CPUTIME_ID);
    ownNumber = number;
    isInTeam = true;
    Remnant own;
    try {
      while (!isStopped && (own.first = next.fetch_add(chunk)) < count) {
        for (own.end = std::min(own.first + chunk, count); own.first < own.end; ++own.first)
          work(own.first);
      }
    } catch (const NeedsUsersThread&) {
      isStopped = true;
    } catch (...) {
      isStopped = true;
      own.failure = std::current_exception();
    }
    ownNumber = 0;
    isInTeam = false;
    own.busySeconds = secondsOn(CLOCK_THREAD_CPUTIME_ID) - start;
    remnants[number] = own;
  };
#ifdef _OPENMP
#pragma omp parallel num_threads(static_cast <int>(remnants.size()))
  takePart(omp_get_thread_num());
#else
  takePart(0);
#endif
  return next;
}

}  // namespace

void inThreads(std::size_t count, const std::function<void(std::size_t)>& work) {
  std::size_t next = 0;
  const int threads = teamSize();
  const double start = threads > 1 ? secondsOn(CLOCK_MONOTONIC) : -HUGE_VAL;
  while (start >= aloneUntil && next + 2 < count) {
    work(next++);
    const double now = secondsOn(CLOCK_MONOTONIC);
    const double each = (now - start) / static_cast<double>(next);
    if (now - start < wakingTime ||
        each * static_cast<double>(count - next) < leastSharedWakings * wakingTime)
      continue;

    std::vector<Remnant> remnants(threads);
    next = share(next, count, 1 + static_cast<std::size_t>(wakingTime / each), work, remnants);
    const double end = secondsOn(CLOCK_MONOTONIC);
    double loss = end - now;
    for (const Remnant& remnant : remnants) loss -= remnant.busySeconds;
    aloneUntil = end + restAfterLoss * loss;

    std::sort(remnants.begin(), remnants.end(),
              [](const Remnant& a, const Remnant& b) { return a.first < b.first; });
    for (Remnant& remnant : remnants) {
      if (remnant.failure) std::rethrow_exception(remnant.failure);
      while (remnant.first < remnant.end) work(remnant.first++);
    }
    break;
  }
  while (next < count) work(next++);
}

void requireUsersThread() {
  if (ownNumber != 0) throw NeedsUsersThread();
}

void leaveCoresToRanks() { hasRivals = true; }

int mostThreads() {
#ifdef _OPENMP
  static const int most = omp_get_max_threads();
  return most;
#else
  return 1;
#endif
}

int threadNumber() { return ownNumber; }

}  // namespace Stroma::detail
