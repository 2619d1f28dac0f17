#pragma once

#include <functional>
#include <optional>
#include <vector>

namespace Stroma::detail {

/// A linear equation that does not change in time needs no small steps, however rough its start.
///
/// One of Euler's steps multiplies each mode by some y between 0 and 1, and the whole span by a
/// smooth function of y. A leap takes that function's Chebyshev polynomial instead. Each degree
/// costs one step, all with the same factors, and gains a factor of about 2.4.
class Leap {
 public:
  /// The length of the steps that suits an accuracy, as a share of the span.
  static double shareFor(double accuracy);

  /// No mode errs by more than the accuracy times its change in one step, and one that only grows
  /// in proportion to the time does not err at all.
  Leap(double share, double accuracy);

  int steps() const { return static_cast<int>(coefficients_.size()) + 1; }

  using State = std::vector<double>;
  /// Gives nothing if it fails.
  using Step = std::function<std::optional<State>(const State&)>;
  /// The state at the end of the span. It is the result of the last step.
  std::optional<State> from(const State& start, const Step& step) const;

 private:
  std::vector<double> coefficients_;
};

}  // namespace Stroma::detail
