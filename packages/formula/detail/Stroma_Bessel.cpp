#include "detail/Stroma_Bessel.hpp"

#include <boost/math/special_functions/bessel.hpp>
#include <cmath>
#include <limits>

namespace Stroma::detail {
namespace {

namespace policies = boost::math::policies;
using Quietly = policies::policy<policies::overflow_error<policies::ignore_error>,
                                 policies::domain_error<policies::ignore_error>,
                                 policies::evaluation_error<policies::ignore_error>,
                                 policies::promote_double<false>>;

/// From here on, Hankel's series reaches round-off within its twelve terms.
constexpr double large = 100;

/// Σ aₖ / xᵏ, with aₖ = (4n² − 1)(4n² − 9)…(4n² − (2k − 1)²) / (k! 8ᵏ).
double hankelSeries(double order, double x) {
  double sum = 1;
  double term = 1;
  for (int k = 1; k < 12; ++k) {
    term *= (4 * order * order - (2 * k - 1) * (2 * k - 1)) / (8 * k * x);
    sum += term;
  }
  return sum;
}

double parity(double order, double x) { return x < 0 ? std::pow(-1, order) : 1; }

}  // namespace

double besselI(double order, double x) {
  if (std::isnan(x)) return x;
  if (std::abs(x) > large) return scaledBesselI(order, x) * std::exp(std::abs(x));
  return parity(order, x) * boost::math::cyl_bessel_i(std::abs(order), std::abs(x), Quietly());
}

double besselK(double order, double x) {
  if (!(x >= 0)) return std::numeric_limits<double>::quiet_NaN();
  if (x == 0) return std::numeric_limits<double>::infinity();
  if (x > large) return scaledBesselK(order, x) * std::exp(-x);
  return boost::math::cyl_bessel_k(static_cast<int>(std::abs(order)), x, Quietly());
}

double scaledBesselI(double order, double x) {
  const double size = std::abs(x);
  if (!(size > large)) return besselI(order, x) * std::exp(-size);
  return parity(order, x) * hankelSeries(order, -size) / std::sqrt(2 * M_PI * size);
}

double scaledBesselK(double order, double x) {
  if (!(x > large)) return besselK(order, x) * std::exp(x);
  return hankelSeries(order, x) * std::sqrt(M_PI / (2 * x));
}

}  // namespace Stroma::detail
