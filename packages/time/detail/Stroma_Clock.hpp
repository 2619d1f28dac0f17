#pragma once

#include <optional>

#include "detail/Stroma_Schedule.hpp"
#include "detail/Stroma_StepControl.hpp"

namespace Stroma::detail {

/// Where a run stands in time, and where its next step ends. The histories count from the last
/// fresh start, so that short steps keep their digits.
class Clock {
 public:
  explicit Clock(double time) : time_(time), start_(time) {}

  double time() const { return time_; }
  double start() const { return start_; }
  double elapsed() const { return elapsed_; }
  int steps() const { return steps_; }
  int stepsSinceStart() const { return stepsSinceStart_; }
  /// Whether the last step has ended on a kink of the data.
  bool isAtKink() const { return isAtKink_; }

  struct Stride {
    double length;
    double elapsed;  ///< at its end
    double time;
    double dataTime;
    int order;
    std::optional<Switch> lands{};
  };
  /// `first` is the length after a fresh start, and `frequency` is as for the StepControl.
  Stride next(Schedule& schedule, double first, int mostOrder, double frequency);
  /// After that.
  StepControl& control() { return control_.value(); }

  void advance(const Stride& stride);
  /// The steps then start afresh.
  void leapTo(double time, int steps);
  void undoFirstStep();
  void startAfresh();

  bool isRough = false;  ///< whether the solution was not smooth at that start

 private:
  double time_;
  double start_;
  double elapsed_ = 0;
  int steps_ = 0;
  int stepsSinceStart_ = 0;
  bool isAtKink_ = false;
  std::optional<StepControl> control_;
};

/// A switch is looked for so many steps ahead, which is early enough to fit them to it.
inline constexpr double stepsAhead = 64;

}  // namespace Stroma::detail
