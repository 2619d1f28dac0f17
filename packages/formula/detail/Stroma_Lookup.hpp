#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace Stroma::detail {

/// What is wrong with one of a table's pairs, counted from 0.
struct BadPair {
  std::size_t index;
  std::string reason;
};
std::optional<BadPair> firstBadPair(const std::vector<double>& pairs);

/// The polygon through the pairs of a Table. A value costs a binary search.
class Lookup {
 public:
  explicit Lookup(const std::vector<double>& pairs);
  /// Not a polygon, but Hermite's cubics with these slopes. The arguments rise, and no cubic may
  /// turn by more than it errs.
  Lookup(std::vector<double> arguments, std::vector<double> values, std::vector<double> tangents);

  double value(double argument) const;

  /// The least and the largest value between two arguments.
  std::pair<double, double> valuesBetween(double low, double high) const;

  /// The most prominent peak (1) or dip (−1) between two arguments. Its height is that above the
  /// higher of the valleys on its two sides, and 0 if there is none.
  struct Peak {
    double argument;
    double width;
    double height;
  };
  Peak peakBetween(double low, double high, int sign) const;

  /// It jumps at the kinks. Between those it is the slope of the curve that was sampled, and not
  /// the polygon's staircase, which Gauss rules would take for noise.
  std::shared_ptr<const Lookup> derivative() const;

  /// The arguments at which it turns sharply, in ascending order. The other turns are those of a
  /// smooth curve that was sampled, or of its noise, and are left to refinement.
  const std::vector<double>& kinks() const { return kinks_; }
  /// Whether an argument has two values. It takes the one that holds above it.
  bool jumps() const { return jumps_; }

  /// How far the polygon lies from that curve, over its largest value; and the mean gap between its
  /// arguments.
  double ripple() const { return ripple_; }
  double gap() const;

 private:
  Lookup() = default;

  /// The number of arguments up to this one, and so that of the straight piece which holds it.
  std::size_t pieceOf(double argument) const;
  void findSlopes();
  void findKinks();

  std::vector<double> arguments_;
  std::vector<double> values_;
  std::vector<double> slopes_;    ///< of the pieces, with the level ones beyond the ends
  std::vector<double> tangents_;  ///< of the cubics, at the arguments
  std::vector<double> kinks_;
  bool jumps_ = false;
  double ripple_ = 0;
  mutable std::shared_ptr<const Lookup> derivative_;
};

}  // namespace Stroma::detail
