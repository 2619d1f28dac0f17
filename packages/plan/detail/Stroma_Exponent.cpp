#include "detail/Stroma_Exponent.hpp"

#include <cmath>

namespace Stroma::detail {

namespace {

/// Roots are bracketed from this exponent on, in steps of the second share of it and at most the
/// third, which parts the two of a checkerboard; and then found in so many halvings.
constexpr double lowestExponent = 1e-8;
constexpr double shareOfExponent = 0.25;
constexpr double longestExponentStep = 0.01;
constexpr int exponentHalvings = 40;
/// About a whole circle, a trace that exceeds 2 by less does so by round-off.
constexpr double roundOffInTrace = 1e-13;

}  // namespace

double leastExponent(const std::vector<Wedge>& wedges,
                     const std::optional<std::array<bool, 2>>& isDirichlet) {
  // Carries m and ν·m′/λ through the wedges, from a start at which one of them is 1.
  const auto carried = [&](double exponent, int start) {
    std::array<double, 2> state{};
    state[start] = 1;
    for (const Wedge& wedge : wedges) {
      const double nu = wedge.diffusion / wedges[0].diffusion;
      const double c = std::cos(exponent * wedge.angle);
      const double s = std::sin(exponent * wedge.angle);
      state = {c * state[0] + s / nu * state[1], c * state[1] - s * nu * state[0]};
    }
    return state;
  };
  const auto isPositive = [&](double exponent) {
    if (!isDirichlet)
      return carried(exponent, 0)[0] + carried(exponent, 1)[1] > 2 + roundOffInTrace;
    return carried(exponent, (*isDirichlet)[0] ? 1 : 0)[(*isDirichlet)[1] ? 0 : 1] > 0;
  };
  const bool atFirst = isDirichlet && isPositive(std::pow(lowestExponent, 4));
  for (double low = lowestExponent; low < 2;) {
    double high = low + std::fmin(shareOfExponent * low, longestExponentStep);
    if (isPositive(high) == atFirst) {
      low = high;
      continue;
    }
    for (int step = 0; step < exponentHalvings; ++step) {
      const double middle = (low + high) / 2;
      (isPositive(middle) == atFirst ? low : high) = middle;
    }
    return std::fmin(high, 2);
  }
  return 2;
}

}  // namespace Stroma::detail
