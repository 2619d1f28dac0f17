#include "ProgressDisplay.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <iostream>
#include <utility>

namespace Stroma::drivers {
namespace {

constexpr const char* eraseLine = "\r\033[K";

std::string describe(const Progress& progress) {
  switch (progress.stage) {
    case Progress::Stage::Iteration:
      return fmt::format("iteration {}, residual {:.1e}", progress.iteration, progress.value);
    case Progress::Stage::Estimate:
      return fmt::format("error estimate {:.1e}", progress.value);
    case Progress::Stage::Step:
      return fmt::format("step {}, t = {:.12g}", progress.iteration, progress.value);
    default:
      return "set up";
  }
}

}  // namespace

ProgressDisplay::ProgressDisplay(const Comm& comm)
    : speaks_(comm->getRank() == 0),
      isTerminal_(isatty(STDERR_FILENO) != 0),
      due_(isTerminal_ ? 0.3 : 2) {}

void ProgressDisplay::show(const Progress& progress, const std::string& context) {
  const double now = stopwatch_.seconds();
  if (!speaks_ || now < due_) return;
  due_ = now + (isTerminal_ ? 0.1 : std::clamp(now / 4, 2.0, 60.0));
  const std::string line = fmt::format("[{:.1f} s] {}{} unknowns, {}", now, context,
                                       progress.unknowns, describe(progress));
  std::cerr << (isTerminal_ ? eraseLine + line : line + '\n');
  isShowing_ = isTerminal_;
}

void ProgressDisplay::clear() {
  if (std::exchange(isShowing_, false)) std::cerr << eraseLine;
}

}  // namespace Stroma::drivers
