#include <cmath>

#include "Peer.hpp"

namespace peer {

std::vector<Patch> disk(const std::vector<double>& outwards, int around) {
  using Point = std::complex<double>;
  constexpr double half = 0.32;  // of the inner square's side
  std::vector<double> even;
  for (int i = 0; i <= around; ++i) even.push_back(1.0 * i / around);
  // Polar near the wall, where a share of the depth is half as long.
  const auto ring = [=](double out, double along) {
    const Point way = std::polar(1.0, M_PI_2 * (along - 0.5));
    return (1 + out) / 2 * way +
           (1 - out) * (1 - out) * (Point(half, half * (2 * along - 1)) - way / 2.0);
  };
  const Point quarter(0, 1);
  return {{[=](double s, double t) { return half * Point(2 * s - 1, 2 * t - 1); }, even, even},
          {[=](double s, double t) { return ring(s, t); }, outwards, even, true},
          {[=](double s, double t) { return -quarter * ring(s, t); }, outwards, even, true},
          {[=](double s, double t) { return quarter * ring(t, 1 - s); }, even, outwards, true},
          {[=](double s, double t) { return -ring(t, 1 - s); }, even, outwards, true}};
}

}  // namespace peer
