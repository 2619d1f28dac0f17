#pragma once

#include <deque>
#include <vector>

namespace Stroma::detail {

/// The highest order of a backward difference formula that is stable.
inline constexpr int highestOrder = 6;

/// The last few solutions, newest first, and the polynomials in time through them.
struct History {
  int size() const { return static_cast<int>(times.size()); }
  void push(double time, std::vector<double> x);

  /// The polynomial P of this degree through the newest, as α·P + β·P′ at a time.
  std::vector<double> extrapolated(int degree, double time, double alpha = 1,
                                   double beta = 0) const;

  /// The formula of order k takes ∂u/∂t as P′ + (γₖ/h)·(u − P), with P of degree k, or lower if
  /// there are too few solutions. On equal steps that is the classical one, and on others it keeps
  /// its matrix. As shift·u − past, these are its two parts.
  double shiftOf(int order, double length) const;
  std::vector<double> pastOf(int order, double time, double shift) const;

  /// Forgets all but the newest, which gets the time 0.
  void startAfresh();
  void dropNewest();

  std::deque<double> times;
  std::deque<std::vector<double>> values;
};

}  // namespace Stroma::detail
