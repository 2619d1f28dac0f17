#pragma once

#include <array>
#include <utility>

namespace Stroma::detail {

/// At a front, higher orders only amplify its jolts, and the first order makes it lag.
inline constexpr int orderAtFront = 2;

/// Chooses the length and the order of the steps. Either change costs a factorisation, so both hold
/// for a stretch, until the step can double or must shrink.
class StepControl {
 public:
  /// The local errors that the step would have had with one order less, the same, and one more,
  /// each over what is allowed. One that is not known is infinite.
  using Errors = std::array<double, 3>;

  StepControl(double length, int mostOrder) : length_(length), mostOrder_(mostOrder) {}

  int order() const { return order_; }
  double length() const { return length_; }
  /// The next step, when a time that must be met lies this far ahead. `frequency` is that of the
  /// fastest mode which oscillates with little damping.
  double lengthTowards(double distance, double longest, double frequency);

  static bool accepts(const Errors& errors);
  /// At a front each step has its own factors, so there is no need to hold a length.
  void afterSuccess(const Errors& errors, bool isAtFront = false);
  void afterError(const Errors& errors);
  /// When its equation was not solved.
  void afterFailure();
  /// When it would pass over a peak of the data, or has passed over one of a term.
  void afterPeak();

 private:
  /// The order with which the errors allow the longest step, and the factor by which that is
  /// longer.
  std::pair<int, double> bestFor(const Errors& errors) const;
  double longestStable(int order) const;
  /// Growth that is taken back makes the next wait longer.
  void noteSetback();
  void change(int order, double factor);

  double length_;
  int mostOrder_;
  double frequency_ = 0;
  int order_ = 1;
  bool isNew_ = true;  ///< whether the length may be adjusted for free
  Errors worst_{};     ///< of the stretch
  int held_ = 0;
  int patience_ = 0;  ///< steps by which a stretch is longer, as earlier growth was taken back
  int failures_ = 0;
  bool hasGrown_ = false;
};

}  // namespace Stroma::detail
