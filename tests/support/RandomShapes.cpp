#include "RandomShapes.hpp"

#include <algorithm>
#include <cmath>

namespace Stroma::test {
namespace {

using Complex = std::complex<double>;

double uniform(std::mt19937& random, double low, double high) {
  return low + (high - low) * static_cast<double>(random() % 100000) / 100000;
}

double distance(Complex point, Complex a, Complex b) {
  return std::abs(point - a - std::clamp(((point - a) / (b - a)).real(), 0.0, 1.0) * (b - a));
}

/// The angle on the left of a loop at its point i.
double angleAt(const std::vector<Complex>& loop, std::size_t i) {
  const std::size_t n = loop.size();
  return M_PI - std::arg((loop[(i + 1) % n] - loop[i]) / (loop[i] - loop[(i + n - 1) % n]));
}

/// The domain is about 2 across.
bool keepsItsDistance(const std::vector<std::vector<Complex>>& loops) {
  for (const auto& loop : loops) {
    for (std::size_t i = 0; i < loop.size(); ++i) {
      if (std::abs(angleAt(loop, i) - M_PI) > 170 * M_PI / 180) return false;
      const Complex a = loop[i];
      const Complex b = loop[(i + 1) % loop.size()];
      for (const auto& other : loops) {
        for (std::size_t j = 0; j < other.size(); ++j) {
          const Complex c = other[j];
          const Complex d = other[(j + 1) % other.size()];
          if (c == a || c == b) continue;
          const auto side = [](Complex p, Complex from, Complex to) {
            return ((p - from) / (to - from)).imag();
          };
          const bool crosses =
              d != a && side(c, a, b) * side(d, a, b) < 0 && side(a, c, d) * side(b, c, d) < 0;
          if (crosses || distance(c, a, b) < 0.02) return false;
        }
      }
    }
  }
  return true;
}

bool holds(const std::vector<Complex>& loop, Complex point) {
  double sweep = 0;
  for (std::size_t i = 0; i < loop.size(); ++i)
    sweep += std::arg((loop[(i + 1) % loop.size()] - point) / (loop[i] - point));
  return std::abs(sweep) > M_PI;
}

/// Counter-clockwise about a centre.
std::vector<Complex> star(std::mt19937& random, Complex centre, double radius, unsigned count) {
  std::vector<double> angles(count);
  for (double& angle : angles) angle = uniform(random, 0, 2 * M_PI);
  std::sort(angles.begin(), angles.end());
  std::vector<Complex> loop;
  loop.reserve(angles.size());
  double area = 0;
  for (const double angle : angles)
    loop.push_back(centre + std::polar(radius * uniform(random, 0.25, 1), angle));
  for (unsigned i = 0; i < count; ++i) area += (std::conj(loop[i]) * loop[(i + 1) % count]).imag();
  if (area < 0) std::reverse(loop.begin(), loop.end());
  return loop;
}

}  // namespace

double cornerCoefficient(double angle) {
  // The integrand is even and analytic, so the midpoint rule converges exponentially.
  constexpr double step = 0.02;
  double sum = 0;
  for (int i = 0; i < 6000; ++i) {
    const double s = (i + 0.5) * step;
    sum += std::sinh((M_PI - angle) * s) / std::sinh(M_PI * s) / std::cosh(angle * s);
  }
  return 4 * step * sum;
}

RandomShape::RandomShape(unsigned seed) {
  std::mt19937 random(seed);
  seed % 2 == 0 ? makePolygons(random) : makeSmooth(random);
}

void RandomShape::makePolygons(std::mt19937& random) {
  do {
    polygons_ = {star(random, 0, 1, 3 + random() % 10)};
  } while (!keepsItsDistance(polygons_));
  for (unsigned tries = 0, holes = random() % 3; tries < 200 && polygons_.size() <= holes;
       ++tries) {
    const Complex centre{uniform(random, -0.7, 0.7), uniform(random, -0.7, 0.7)};
    const double radius = uniform(random, 0.05, 0.3);
    Loop hole = star(random, centre, radius, 3 + random() % 3);
    std::reverse(hole.begin(), hole.end());
    const bool isApart =
        holds(polygons_[0], hole[0]) &&
        std::none_of(polygons_.begin() + 1, polygons_.end(), [&](const Loop& other) {
          return holds(other, hole[0]) || holds(hole, other[0]);
        });
    polygons_.push_back(hole);
    if (!isApart || !keepsItsDistance(polygons_)) polygons_.pop_back();
  }
  for (const Loop& loop : polygons_) {
    for (std::size_t i = 0; i < loop.size(); ++i) {
      const Complex next = loop[(i + 1) % loop.size()];
      area += (std::conj(loop[i]) * next).imag() / 2;
      perimeter += std::abs(next - loop[i]);
      cornerTerm += cornerCoefficient(angleAt(loop, i));
    }
  }
}

void RandomShape::makeSmooth(std::mt19937& random) {
  harmonics_.resize(1 + random() % 6);
  double least = 1;
  for (Complex& harmonic : harmonics_) {
    const double size = uniform(random, 0, 0.6 / static_cast<double>(harmonics_.size()));
    harmonic = std::polar(size, uniform(random, 0, 2 * M_PI));
    least -= size;
  }
  constexpr int points = 2000;
  for (int i = 0; i < points; ++i) {
    const double t = 2 * M_PI * i / points;
    area += (std::conj(smoothAt(t)) * smoothAt(t, 1)).imag() * M_PI / points;
    perimeter += std::abs(smoothAt(t, 1)) * 2 * M_PI / points;
  }
  cornerTerm = M_PI;
  if (random() % 2 == 0) return;
  const double radius = uniform(random, 0.02, least - 0.03);
  circles_.emplace_back(std::polar(least - 0.02 - radius, uniform(random, 0, 2 * M_PI)), radius);
  area -= M_PI * radius * radius;
  perimeter += 2 * M_PI * radius;
  cornerTerm = 0;
}

Complex RandomShape::smoothAt(double t, int derivative) const {
  double radius = 1;
  double slope = 0;
  for (std::size_t k = 0; k < harmonics_.size(); ++k) {
    const auto order = static_cast<double>(k + 1);
    const Complex term = harmonics_[k] * std::polar(1.0, order * t);
    radius += term.real();
    slope -= order * term.imag();
  }
  return std::polar(1.0, t) * (derivative == 0 ? Complex(radius) : Complex(slope, radius));
}

std::vector<Curve> RandomShape::curves(Complex factor, Complex shift, bool isReversed) const {
  std::vector<Curve> all;
  for (Loop loop : polygons_) {
    if (isReversed) std::reverse(loop.begin(), loop.end());
    std::vector<double> pairs;
    for (const Complex point : loop)
      pairs.insert(pairs.end(), {(factor * point + shift).real(), (factor * point + shift).imag()});
    all.push_back(Curve::polygon(all.empty() ? "outline" : "hole", pairs));
  }
  if (!harmonics_.empty()) {
    const auto at = [&](double t) { return factor * smoothAt(isReversed ? -t : t) + shift; };
    all.push_back(Curve::parametric(
        "outline", [&](double t) { return at(t).real(); }, [&](double t) { return at(t).imag(); },
        0, 2 * M_PI));
  }
  for (const auto& [centre, radius] : circles_) {
    const Complex moved = factor * centre + shift;
    all.push_back(Curve::circle("hole", moved.real(), moved.imag(), std::abs(factor) * radius));
  }
  if (isReversed) std::reverse(all.begin(), all.end());
  return all;
}

}  // namespace Stroma::test
