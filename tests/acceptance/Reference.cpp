#include "Reference.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <cmath>

namespace Stroma::test {
namespace {

/// In units of ε: the solution in a half plane with the data 1 on a stretch of its edge that begins
/// level with the point and ends `length` further on. Its Poisson kernel is x·K₁(r) / (πr).
double stretchValue(double x, double length) {
  if (x > 50) return 0;
  const auto kernel = [x](double v) {  // along the edge as x·sinh(v)
    return x * std::cyl_bessel_k(1, x * std::cosh(v)) / M_PI;
  };
  const double end = std::asinh(std::min(std::abs(length), 50.0) / x);
  const int panels = static_cast<int>(std::ceil(end));
  double sum = 0;
  for (int i = 0; i < panels; ++i) {
    sum += boost::math::quadrature::gauss<double, 30>::integrate(kernel, end * i / panels,
                                                                 end * (i + 1) / panels);
  }
  return std::copysign(sum, length);
}

}  // namespace

double hotWallValue(double epsilon, double x, double y) {
  double sum = 0;
  if (epsilon <= 0.02) {
    // Odd images of the hot side in the bottom and the top; all others are beyond e⁻⁵⁰.
    const double depth = x / epsilon;
    return 2 * (stretchValue(depth, y / epsilon) + stretchValue(depth, (1 - y) / epsilon)) -
           2 * stretchValue(depth, 50);
  }
  for (int n = 1; n * M_PI * x < 40; n += 2) {
    const double rate = std::hypot(n * M_PI, 1 / epsilon);
    sum += 4 / (n * M_PI) * std::sin(n * M_PI * y) * std::exp(-rate * x) *
           std::expm1(-2 * rate * (1 - x)) / std::expm1(-2 * rate);
  }
  return sum;
}

double constantSourceValue(double epsilon, double x, double y) {
  // The square's symmetries move the point next to the origin, where doubles are dense.
  x = std::min(x, 1 - x);
  y = std::min(y, 1 - y);
  return 1 - hotWallValue(epsilon, x, y) - hotWallValue(epsilon, 1 - x, y) -
         hotWallValue(epsilon, y, x) - hotWallValue(epsilon, 1 - y, x);
}

}  // namespace Stroma::test
