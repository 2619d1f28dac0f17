#include "detail/Stroma_Arc.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace Stroma::detail {
namespace {

/// The degree of the Chebyshev series. It has converged if so many of its last terms are noise.
constexpr int order = 32;
constexpr int quietTerms = 4;
/// Points are in line if they leave their chord by less than this share of it.
constexpr double inLineWithin = 1e-12;
/// Rounding may move them by this share of their coordinates besides.
constexpr double roundingOfNodes = 2e-15;
/// The noise in a series, as a share of the bulge: at best, and after sums that cancel.
constexpr double leastNoise = 4e-16;
constexpr double usualNoise = 1e-13;

/// cos(πk / order)
double cosine(int k) {
  static const auto table = [] {
    std::array<double, 2 * order> values{};
    for (int i = 0; i < 2 * order; ++i)
      values[i] = static_cast<double>(std::cos(M_PIl * i / order));
    return values;
  }();
  return table[k % (2 * order)];
}

}  // namespace

std::string describe(Planar point) {
  return fmt::format("({:.10g}, {:.10g})", point.real() + 0.0, point.imag() + 0.0);
}

std::optional<Arc> Arc::fit(const Path& path, double noise) {
  Arc arc(path(0), path(1));
  std::array<Planar, order + 5> series{};
  for (int i = 1; i < order; ++i) {
    const double s = (1 + cosine(i)) / 2;
    const Planar bulge = (path(s) - arc.from) - s * (arc.to - arc.from);
    for (int k = 0; k <= order; ++k) series[k] += 2.0 / order * cosine(i * k) * bulge;
  }
  int degree = order;
  while (degree >= 2 && lengthOf(series[degree]) <= noise) series[degree--] = 0;
  if (degree > order - quietTerms) return std::nullopt;
  if (degree < 2) return arc;

  // Divide by 1 − x², from (1 − x²)Tₖ = Tₖ/2 − (Tₖ₊₂ + T|ₖ₋₂|)/4.
  std::vector<Planar> quotient(degree + 3);
  for (int k = degree; k >= 2; --k)
    quotient[k - 2] = 2.0 * quotient[k] - quotient[k + 2] - 4.0 * series[k];
  quotient[0] /= 2;
  arc.series_.assign(quotient.begin(), quotient.begin() + degree - 1);
  return arc;
}

Arc Arc::through(const std::vector<Planar>& points) {
  const auto degree = static_cast<int>(points.size()) - 1;
  const Planar chord = points.back() - points.front();
  std::vector<Planar> bulges;
  double size = 0;
  double width = 0;
  for (int k = 0; k <= degree; ++k) {
    bulges.push_back(points[k] - points.front() - 1.0 * k / degree * chord);
    size = std::max(size, lengthOf(bulges[k]));
    width = std::max(width, std::abs(cross(bulges[k], chord)));
  }
  Arc arc;
  if (width >
      lengthOf(chord) * (inLineWithin * lengthOf(chord) + roundingOfNodes * lengthOf(points[0]))) {
    const Path path = [&](double s) {
      Planar sum;
      for (int k = 1; k < degree; ++k) {
        double basis = 1;
        for (int j = 0; j <= degree; ++j) basis *= j == k ? 1 : (s * degree - j) / (k - j);
        sum += basis * bulges[k];
      }
      return sum;
    };
    arc = fit(path, usualNoise * size).value_or(Arc());
  }
  arc.from = points.front();
  arc.to = points.back();
  return arc;
}

Arc Arc::blend(Planar start, Planar end, double p, const Arc& a, double q, const Arc& b) {
  Arc arc(start, end);
  for (const auto& [factor, series] : {std::pair{p, &a.series_}, {q, &b.series_}}) {
    if (factor == 0) continue;
    arc.series_.resize(std::max(arc.series_.size(), series->size()));
    for (std::size_t k = 0; k < series->size(); ++k) arc.series_[k] += factor * (*series)[k];
  }
  return arc;
}

double Arc::footOf(Planar point, double slack) const {
  constexpr int mostSteps = 20;
  constexpr double settled = 1e-9;  // Newton's method then doubles the digits
  double s = std::clamp(dot(point - from, to - from) / std::norm(to - from), -slack, 1 + slack);
  for (int step = 0; step < mostSteps && !isStraight(); ++step) {
    const Jet jet = bulge(s, 1 - s);
    const Planar miss = (point - from) - s * (to - from) - jet.value;
    const Planar along = to - from + jet.first;
    const double stiffness =
        std::max(std::norm(along) - dot(miss, jet.second), std::norm(along) / 2);
    const double last =
        std::exchange(s, std::clamp(s + dot(miss, along) / stiffness, -slack, 1 + slack));
    if (std::abs(s - last) < settled) break;
  }
  return s;
}

double Arc::heightOf(Planar point, double s) const {
  const Jet jet = bulge(s, 1 - s);
  const Planar along = to - from + jet.first;
  return cross(along, (point - from) - s * (to - from) - jet.value) / lengthOf(along);
}

Jet Arc::bulge(double s, double rest) const {
  const double x = s - rest;
  // Clenshaw's recurrence, with its derivatives.
  Jet next;
  Jet later;
  for (auto k = static_cast<int>(series_.size()) - 1; k >= 0; --k) {
    const double factor = k == 0 ? 1 : 2;
    const Jet current{series_[k] + factor * x * next.value - later.value,
                      factor * (next.value + x * next.first) - later.first,
                      factor * (2.0 * next.first + x * next.second) - later.second};
    later = next;
    next = current;
  }
  const double weight = 4 * s * rest;
  return {weight * next.value, 2.0 * (weight * next.first - 2 * x * next.value),
          4.0 * (weight * next.second - 4 * x * next.first - 2.0 * next.value)};
}

Planar Arc::at(double s) const {
  return (s <= 0.5 ? from + s * (to - from) : to - (1 - s) * (to - from)) + bulge(s, 1 - s).value;
}

Planar Arc::tangent(double s) const { return to - from + bulge(s, 1 - s).first; }

double Arc::sag() const {
  double sum = 0;
  for (const Planar& coefficient : series_) sum += lengthOf(coefficient);
  return sum;
}

double Arc::extentAlong(Planar direction, Planar origin) const {
  const double start = dot(direction, from - origin);
  const double rise = dot(direction, to - from);
  double height = isStraight() ? 0 : dot(direction, series_[0]);
  for (std::size_t k = 1; k < series_.size(); ++k) height += std::abs(dot(direction, series_[k]));
  // The top of the parabola start + rise·s + height·4s(1 − s).
  if (4 * height <= std::abs(rise)) return start + std::max(rise, 0.0);
  return start + std::pow(rise + 4 * height, 2) / (16 * height);
}

double Arc::turn() const {
  constexpr int steps = 16;
  double sum = 0;
  for (int i = 0; i < steps && !isStraight(); ++i)
    sum += std::abs(angleBetween(tangent(1.0 * i / steps), tangent((i + 1.0) / steps)));
  return sum;
}

bool Arc::isTame() const {
  constexpr int steps = 8;
  constexpr double unevenSpeed = 2.5;
  std::array<double, steps + 1> speeds{};
  for (int i = 0; i <= steps; ++i) speeds[i] = lengthOf(tangent(1.0 * i / steps));
  const auto [slowest, fastest] = std::minmax_element(speeds.begin(), speeds.end());
  return turn() <= largestTurn && *fastest < unevenSpeed * *slowest;
}

Arc Arc::part(double start, double end) const {
  Arc piece;
  if (!isStraight()) {
    const Path path = [&](double s) {
      const double whole = start + s * (end - start);
      return bulge(whole, 1 - whole).value;
    };
    const std::optional<Arc> close = fit(path, leastNoise * sag());
    piece = close ? *close : *fit(path, usualNoise * sag());
  }
  piece.from = at(start);
  piece.to = at(end);
  return piece;
}

Arc Arc::reversed() const {
  Arc image = *this;
  std::swap(image.from, image.to);
  for (std::size_t k = 1; k < series_.size(); k += 2) image.series_[k] *= -1;
  return image;
}

}  // namespace Stroma::detail
