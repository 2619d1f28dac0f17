// What threads promise. They run only where OMP_NUM_THREADS is above 1.

#include <atomic>
#include <chrono>
#include <stdexcept>
#include <thread>

#include "Support.hpp"
#include "detail/Stroma_Threads.hpp"

namespace Stroma::test {
namespace {

constexpr std::size_t count = 200;

/// Long enough for a loop to be shared.
void labour() {
  const auto end = std::chrono::steady_clock::now() + std::chrono::microseconds(100);
  while (std::chrono::steady_clock::now() < end) {
  }
}

TEST(SerialThreads, DoEachItemOnce) {
  std::vector<std::atomic<int>> calls(count);
  detail::inThreads(count, [&](std::size_t i) {
    labour();
    ++calls[i];
  });
  for (const std::atomic<int>& each : calls) EXPECT_EQ(each, 1);
}

TEST(SerialThreads, ThrowTheFirstFailureInOrder) {
  const auto work = [](std::size_t i) {
    for (int k = 0; k < (i == 50 ? 50 : 1); ++k) labour();
    if (i >= 50) throw std::runtime_error(std::to_string(i));
  };
  try {
    detail::inThreads(count, work);
    ADD_FAILURE();
  } catch (const std::runtime_error& error) {
    EXPECT_STREQ(error.what(), "50");
  }
}

TEST(SerialThreads, HandWorkBackToTheUsersThread) {
  std::vector<std::thread::id> doers(count);
  detail::inThreads(count, [&](std::size_t i) {
    labour();
    if (i % 7 == 0) detail::requireUsersThread();
    doers[i] = std::this_thread::get_id();
  });
  for (std::size_t i = 0; i < count; ++i) {
    EXPECT_NE(doers[i], std::thread::id());
    EXPECT_TRUE(i % 7 != 0 || doers[i] == std::this_thread::get_id());
  }
}

// u = x² + y² on an L shape.
TEST(SerialThreads, CallCallablesOnlyOnTheUsersThread) {
  const std::thread::id user = std::this_thread::get_id();
  std::atomic<int> strangers = 0;
  const auto noted = [&](double value) {
    strangers += std::this_thread::get_id() != user ? 1 : 0;
    return value;
  };
  const auto u = [&](double x, double y) { return noted(x * x + y * y); };
  Problem problem(0.01);
  problem.shape = Shape({lShape()});
  problem.reaction = [&](double x, double) { return noted(2 + x); };
  problem.nonlinearReaction = {[&](double v, double, double) { return noted(v * v * v); },
                               [&](double v, double, double) { return noted(3 * v * v); }};
  problem.source = [&](double x, double y) {
    return (2 + x) * u(x, y) + std::pow(u(x, y), 3) - 4e-4;
  };
  problem.walls["wall"] = BoundaryCondition::dirichlet(u);
  const Result result = solve(problem, world());
  EXPECT_TRUE(result.converged);
  EXPECT_NEAR(result.field.value(-0.3, 0.4), 0.25, 2e-6);
  EXPECT_EQ(strangers, 0);
}

}  // namespace
}  // namespace Stroma::test
