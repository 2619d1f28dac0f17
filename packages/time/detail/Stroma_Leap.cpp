#include "detail/Stroma_Leap.hpp"

#include <cmath>
#include <utility>

#include "detail/Stroma_Matrix.hpp"

namespace Stroma::detail {
namespace {

/// The degree is least if the span has so many steps for each factor e of the accuracy.
constexpr double stepsOfFactorE = 0.8;
/// This is far beyond what round-off allows.
constexpr int highestLeapDegree = 48;

/// A mode changes by (1 − f)/(1 − y) times its change in the first step, where f = exp(n − n/y) for
/// a span of n steps. With one step more at the end, it must first change by this.
double factorAt(double y, double n) {
  if (y == 1) return n - 1;
  const double exponent = y > 0 ? n * (y - 1) / y : -HUGE_VAL;
  return y > 1.0 / 2 ? (-std::expm1(exponent) / (1 - y) - 1) / y
                     : (1 - (y > 0 ? std::exp(exponent) / y : 0)) / (1 - y);
}

/// Of the polynomial through that at the extrema of the highest of them, which include y = 1.
std::vector<double> chebyshevCoefficients(int degree, double n) {
  std::vector<double> coefficients(degree + 1);
  const auto weightOf = [=](int k) { return k == 0 || k == degree ? 0.5 : 1.0; };
  for (int j = 0; j <= degree; ++j) {
    const double value = factorAt((1 + std::cos(M_PI * j / degree)) / 2, n);
    for (int k = 0; k <= degree; ++k)
      coefficients[k] +=
          2 * weightOf(j) * weightOf(k) * value * std::cos(M_PI * j * k / degree) / degree;
  }
  return coefficients;
}

}  // namespace

double Leap::shareFor(double accuracy) { return -1 / (stepsOfFactorE * std::log(accuracy)); }

Leap::Leap(double share, double accuracy) {
  const std::vector<double> all = chebyshevCoefficients(highestLeapDegree, 1 / share);
  int degree = highestLeapDegree;
  for (double rest = 0; degree > 2 && (rest += std::abs(all[degree])) <= accuracy;) --degree;
  coefficients_ = chebyshevCoefficients(degree, 1 / share);
}

std::optional<Leap::State> Leap::from(const State& start, const Step& step) const {
  const std::optional<State> first = step(start);
  if (!first) return std::nullopt;
  State term = *first;
  entries(term) -= entries(start);
  State earlier(term.size());
  State sum = start;
  entries(sum) += coefficients_[0] * entries(term);
  for (std::size_t k = 1; k < coefficients_.size(); ++k) {
    State moved = start;
    entries(moved) += entries(term);
    std::optional<State> next = step(moved);
    if (!next) return std::nullopt;
    entries(*next) = (k == 1 ? 1 : 2) * (2 * (entries(*next) - entries(*first)) - entries(term)) -
                     entries(earlier);
    earlier = std::exchange(term, std::move(*next));
    entries(sum) += coefficients_[k] * entries(term);
  }
  return step(sum);
}

}  // namespace Stroma::detail
