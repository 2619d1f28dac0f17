#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "Stroma_Function.hpp"
#include "detail/Stroma_Patchwork.hpp"
#include "detail/Stroma_Sides.hpp"
#include "detail/Stroma_Sites.hpp"
#include "detail/Stroma_Spikes.hpp"

namespace Stroma::detail {

inline constexpr const char* exactName = "Exact Solution";

/// a + b, which stays a number or a Formula if the other is 0.
inline Function plus(const Function& a, const Function& b) {
  return b.constant() == 0.0 ? a : a.constant() == 0.0 ? b : a + b;
}

/// A function from the user, with the parameter to blame when it gives a bad value.
class Input {
 public:
  enum class Range { Finite, NonNegative, Positive };

  Input() = default;
  Input(Function function, std::string parameter, Range range = Range::Finite);

  /// Throws an InputError that names the first point out of range.
  std::vector<double> sample(const Sites& sites) const;
  double at(const Point& point) const { return sample(siteAt(point))[0]; }
  std::vector<double> unchecked(const Sites& sites) const;
  /// The largest finite value, less the least.
  double spread(const Sites& sites) const;

  /// The value, if it is constant and in range.
  std::optional<double> constant() const;

  /// Whether it is made of numbers and formulas. A callable may serve only in this rank's elements.
  bool isKnown() const { return !function_.hasCallables_; }
  /// Whether it is derived from an exact solution.
  bool isExact() const;
  /// False if it is known to be smooth.
  bool mayJump() const;
  /// Nothing unless it is a constant or a Formula.
  std::optional<Function> derivative(Axis axis) const;

  /// Where its formulas may jump or kink across the whole domain, if that is a rectangle,
  std::vector<double> branchPoints(Axis axis, const Patchwork& domain) const;
  /// or along a path, which is searched in so many steps.
  std::vector<double> branchPoints(const std::function<Sites(const Coordinates&)>& path, double low,
                                   double high, int steps) const;
  std::vector<Spike> spikes(const Chart& chart) const;

  const Function& function() const { return function_; }
  const std::string& parameter() const { return parameter_; }

 private:
  [[noreturn]] void refuse(double value, const Point& point) const;

  Function function_;
  std::string parameter_;
  double least_ = 0;
};

}  // namespace Stroma::detail
