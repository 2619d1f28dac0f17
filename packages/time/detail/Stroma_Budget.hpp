#pragma once

#include <cmath>
#include <vector>

namespace Stroma::detail {

/// Errors are measured against at least this share of the size that a field is expected to reach.
inline constexpr double shareOfExpected = 0.1;

/// What the steps of a run may err by, and what that is measured against. It becomes stricter
/// whenever the errors have piled up too far.
class Budget {
 public:
  /// The scales are those that the fields are given, or 0.
  Budget(double tolerance, std::vector<double> scales);

  /// That which each step is held to, as a share of the sizes.
  double tolerance() const { return tolerance_ / strictness_; }
  /// Errors are trusted to fade for this share of the time to the next output.
  double trust() const { return trust_; }

  /// Of each field: its largest value so far, or its scale; and what its errors are measured
  /// against.
  const std::vector<double>& largest() const { return largest_; }
  const std::vector<double>& sizes() const { return sizes_; }
  /// The same for an estimate.
  std::vector<double> leastScales() const;
  /// Whether a field has been measured against more than it has reached, as it had hardly formed.
  bool isUnformed(int field) const { return largest_[field] < floors_[field]; }
  /// By how much a field has exceeded what was expected of it.
  double growth() const;

  void setLargest(std::vector<double> largest);
  /// The sizes by the next output; and any that a field may be given if it has none.
  void expect(const std::vector<double>& sizes);
  /// Those by the end of the run. A field that is still far below its own has hardly formed.
  void expectAtEnd(const std::vector<double>& sizes);
  void setFallbacks(std::vector<double> sizes);

  /// Makes the tolerance at most this, and says whether it had to.
  bool tightensTo(double tolerance);

  /// An error that is too large.
  struct Excess {
    double error;
    bool isAtOutput;
    bool isRough;       ///< whether the last start was
    double projection;  ///< the whole run's length over that so far
  };
  /// Makes the rules stricter for another try, unless that no longer helps.
  bool tightens(const Excess& excess);
  /// Whether the last such try was no better than the one before.
  bool hasStalled() const { return hasStalled_; }
  /// Whether it was a field's size that had to change, and with it the errors of all steps.
  bool hasResized() const { return hasResized_; }
  /// For another output; and for other data.
  void forgetExcess();
  void forgetTries() { tries_ = 0; }

 private:
  void sizeUp();
  bool shrinksSizes();

  double tolerance_;
  double strictness_ = 1;
  double trust_ = 1;

  std::vector<double> scales_;
  std::vector<double> largest_;
  std::vector<double> glimpsed_;  ///< the largest values in any attempt
  std::vector<double> expected_;
  std::vector<double> floors_;  ///< below which a field has hardly formed
  std::vector<double> fallbacks_;
  std::vector<double> sizes_;
  std::vector<bool> isShrunk_;  ///< whether a field was found far smaller than expected

  double lastExcess_ = HUGE_VAL;
  bool hasStalled_ = false;
  bool hasResized_ = false;
  int tries_ = 0;
};

}  // namespace Stroma::detail
