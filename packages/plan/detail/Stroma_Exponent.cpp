#include "detail/Stroma_Exponent.hpp"

#include <cmath>

namespace Stroma::detail {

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
    if (!isDirichlet) return carried(exponent, 0)[0] + carried(exponent, 1)[1] > 2 + 1e-13;
    return carried(exponent, (*isDirichlet)[0] ? 1 : 0)[(*isDirichlet)[1] ? 0 : 1] > 0;
  };
  const bool atFirst = isDirichlet && isPositive(1e-30);
  for (double low = 1e-8; low < 2;) {
    double high = low + std::fmin(low / 4, 0.01);
    if (isPositive(high) == atFirst) {
      low = high;
      continue;
    }
    for (int step = 0; step < 40; ++step) {
      const double middle = (low + high) / 2;
      (isPositive(middle) == atFirst ? low : high) = middle;
    }
    return std::fmin(high, 2);
  }
  return 2;
}

}  // namespace Stroma::detail
