#include "detail/Stroma_Quadrature.hpp"

#include <algorithm>
#include <cmath>
#include "detail/Stroma_Streams.hpp"

namespace Stroma::detail {
namespace {

using Extended = long double;

/// P₀(t), …, Pₙ(t) by their recurrence.
class LegendreValues {
 public:
  explicit LegendreValues(int degree) : ratio_(degree + 1), values_(degree + 1) {
    for (int k = 1; k <= degree; ++k) ratio_[k] = (k - 1.0L) / k;
  }

  /// Moves to t and returns Pₙ′(t).
  Extended moveTo(Extended t) {
    const int n = static_cast<int>(values_.size()) - 1;
    Extended previous = values_[0] = 1;
    Extended current = values_[1] = t;
    for (int k = 2; k <= n; ++k) {
      const Extended next = t * current + ratio_[k] * (t * current - previous);
      previous = current;
      current = values_[k] = next;
    }
    return n * (previous - t * current) / ((1 - t) * (1 + t));
  }

  Extended operator[](int k) const { return values_[k]; }

 private:
  std::vector<Extended> ratio_;
  std::vector<Extended> values_;
};

}  // namespace

Quadrature::Quadrature(int points, int modes)
    : nodes(points), weights(points), evaluation(modes, points), projection(points, modes) {
  LegendreValues legendre(points);
  std::vector<Extended> norms(modes);
  for (int k = 0; k < modes; ++k) norms[k] = std::sqrt(k + 0.5L);

  for (int i = 0; 2 * i < points; ++i) {
    const int mirror = points - 1 - i;
    // Newton's method from Tricomi's approximation. After a step this short the error is round-off.
    const double shrink = 1 - (points - 1) / (8 * std::pow(points, 3));
    Extended t = i == mirror ? 0 : shrink * std::cos(M_PI * (i + 0.75) / (points + 0.5));
    Extended slope = legendre.moveTo(t);
    for (Extended step = 1; std::abs(step) > 1e-12L;) {
      step = legendre[points] / slope;
      t -= step;
      slope = legendre.moveTo(t);
    }
    const Extended weight = 2 / ((1 - t) * (1 + t) * slope * slope);

    nodes[i] = -(nodes[mirror] = static_cast<double>(t));
    weights[i] = weights[mirror] = static_cast<double>(weight);
    for (int k = 0; k < modes; ++k) {
      const Extended value = norms[k] * legendre[k];
      const double parity = k % 2 == 0 ? 1 : -1;
      evaluation(k, i) = parity * (evaluation(k, mirror) = static_cast<double>(value));
      projection(i, k) = parity * (projection(mirror, k) = static_cast<double>(weight * value));
    }
  }
}

std::vector<double> chebyshevPoints(int count) {
  std::vector<double> points(count);
  for (int i = 0; i < count; ++i) points[i] = -std::cos(M_PI * i / (count - 1));
  return points;
}

double meanOf(const std::vector<double>& values, const Quadrature& x, const Quadrature& y) {
  double sum = 0;
  for (int i = 0; i < x.size(); ++i)
    sum += x.weights[i] * dot(&values[1L * i * y.size()], y.weights.data(), y.size());
  return sum / 4;
}

}  // namespace Stroma::detail
