#include "detail/Stroma_Exponent.hpp"

#include <algorithm>
#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_cash_karp54.hpp>
#include <cmath>
#include <utility>

namespace Stroma::detail {

namespace {

/// Roots are bracketed from this exponent on.
constexpr double lowestExponent = 1e-8;
/// Each step of the search is this share of the exponent.
constexpr double shareOfExponent = 0.25;
/// No step is longer than this, which parts the two roots of a checkerboard.
constexpr double longestExponentStep = 0.01;
/// So many halvings of a bracket leave only round-off.
constexpr int exponentHalvings = 40;
/// About a whole circle, a trace that exceeds 2 by less does so by round-off.
constexpr double roundOffInTrace = 1e-13;

/// Cones have no close roots. Their equation is integrated to this accuracy, and clear of the axis
/// by this angle.
constexpr double longestStepOnAxis = 0.1;
constexpr double accuracyOnAxis = 1e-11;
constexpr double clearOfAxis = 1e-7;

/// Where a test first differs from `atFirst`; or else `highest`.
template <class Test>
double firstChange(Test test, bool atFirst, double longestStep, double highest) {
  for (double low = lowestExponent; low < highest;) {
    double high = low + std::fmin(shareOfExponent * low, longestStep);
    if (test(high) == atFirst) {
      low = high;
      continue;
    }
    for (int step = 0; step < exponentHalvings; ++step) {
      const double middle = (low + high) / 2;
      (test(middle) == atFirst ? low : high) = middle;
    }
    return std::fmin(high, highest);
  }
  return highest;
}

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
  double spiral = 0;
  for (const Wedge& wedge : wedges) spiral += std::log(wedge.growth);
  const auto isPositive = [&](double exponent) {
    if (!isDirichlet)
      return carried(exponent, 0)[0] + carried(exponent, 1)[1] >
             2 * std::cosh(exponent * spiral) + roundOffInTrace;
    return carried(exponent, (*isDirichlet)[0] ? 1 : 0)[(*isDirichlet)[1] ? 0 : 1] > 0;
  };
  return firstChange(isPositive, isDirichlet && isPositive(std::pow(lowestExponent, 4)),
                     longestExponentStep, 2);
}

// Legendre's equation, (ν sin θ·m′)′ = −λ(λ + 1)·ν sin θ·m, for m and its flux over λ(λ + 1).
double leastExponentOnAxis(const std::vector<Wedge>& wedges, bool isDirichlet, double highest) {
  // On a plane across the axis, the first solutions are z and 2z² − r².
  if (wedges.size() == 1 && std::abs(wedges[0].angle - M_PI / 2) < clearOfAxis)
    return std::min(isDirichlet ? 1.0 : 2.0, highest);
  namespace odeint = boost::numeric::odeint;
  using Pair = std::array<double, 2>;
  const auto isPositive = [&](double exponent) {
    Pair state{1, 0};
    double from = clearOfAxis;
    double end = 0;
    for (std::size_t i = 0; i < wedges.size(); ++i) {
      if (i > 0) state[1] *= wedges[i - 1].diffusion / wedges[i].diffusion;
      const double to = std::clamp(end += wedges[i].angle, from, M_PI - clearOfAxis);
      const auto slopes = [&](const Pair& m, Pair& slope, double angle) {
        slope = {-exponent * (exponent + 1) * m[1] / std::sin(angle), std::sin(angle) * m[0]};
      };
      odeint::integrate_adaptive(odeint::make_controlled<odeint::runge_kutta_cash_karp54<Pair>>(
                                     accuracyOnAxis, accuracyOnAxis),
                                 slopes, state, std::exchange(from, to), to, clearOfAxis);
    }
    return state[isDirichlet ? 0 : 1] > 0;
  };
  return firstChange(isPositive, true, longestStepOnAxis, highest);
}

}  // namespace Stroma::detail
