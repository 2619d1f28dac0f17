#include "detail/Stroma_Clock.hpp"

#include <algorithm>
#include <cmath>

namespace Stroma::detail {
namespace {

/// Between two switches there are at least so many steps, for the two marches to differ.
constexpr double fewestStepsToSwitch = 4;

/// A length by which a clock at this time can advance exactly, so that the data have no noise.
double onClock(double length, double time) {
  const double tick = std::nextafter(std::abs(time), HUGE_VAL) - std::abs(time);
  const double ticks = std::round(length / tick);
  return ticks >= 1 && std::isfinite(ticks) ? ticks * tick : length;
}

}  // namespace

Clock::Stride Clock::next(Schedule& schedule, double first, int mostOrder, double frequency) {
  const Schedule::Stop stop =
      schedule.after(time_, stepsAhead * (control_ ? control_->length() : first));
  if (!control_)
    control_.emplace(std::min(first, (stop.time - time_) / fewestStepsToSwitch), mostOrder);
  const double distance = (stop.time - start_) - elapsed_;
  const double wanted = control_->lengthTowards(distance, schedule.longestStep(), frequency);
  if (wanted == distance)
    return {distance, elapsed_ + distance, stop.time, stop.dataTime, control_->order(), stop.at};
  const double length = onClock(wanted, start_);
  const double time = start_ + (elapsed_ + length);
  return {length, elapsed_ + length, time, std::max(time, start_ + schedule.resolutionAt(start_)),
          control_->order()};
}

void Clock::advance(const Stride& stride) {
  time_ = stride.time;
  elapsed_ = stride.elapsed;
  ++steps_;
  ++stepsSinceStart_;
  isAtKink_ = stride.lands && !stride.lands->mayJump;
}

void Clock::leapTo(double time, int steps) {
  time_ = time;
  steps_ += steps;
  startAfresh();
}

void Clock::undoFirstStep() {
  time_ = start_;
  elapsed_ = 0;
  --steps_;
  stepsSinceStart_ = 0;
}

void Clock::startAfresh() {
  const int steps = steps_;
  *this = Clock(time_);
  steps_ = steps;
}

}  // namespace Stroma::detail
