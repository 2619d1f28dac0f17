#include "detail/Stroma_Kinetics.hpp"

#include <algorithm>
#include <cmath>

namespace Stroma::detail {

Kinetics::Rates Kinetics::at(const Sites& sites, const Values& u) const {
  Rates rates{Values(u.size()), Values(u.size())};
  reaction.evaluate(sites, u.data(), rates.g.data(), rates.slope.data());
  return rates;
}

Kinetics::Rates Kinetics::rising(const Sites& sites, const Values& a, const Values& u,
                                 double margin) const {
  Rates rates = at(sites, u);
  for (const double shift : {margin, -margin}) {
    std::vector<std::size_t> strays;
    for (std::size_t i = 0; i < u.size(); ++i) {
      if (a[i] + rates.slope[i] < 0) strays.push_back(i);
    }
    if (strays.empty()) break;
    // The turning point, by bisection on the logarithm of its distance and then on the distance.
    Values near(u.size(), 1e-30);
    Values far(u.size(), 1);
    Values trial = u;
    Rates there;
    const auto moveTo = [&](const auto& shareOf) {
      for (const std::size_t i : strays) trial[i] = u[i] + shareOf(i) * shift;
      there = at(sites, trial);
    };
    for (int step = 0; step < 24; ++step) {
      const auto middle = [&](std::size_t i) { return std::sqrt(near[i] * far[i]); };
      moveTo(middle);
      for (const std::size_t i : strays) (a[i] + there.slope[i] >= 0 ? far : near)[i] = middle(i);
    }
    moveTo([&](std::size_t i) { return far[i]; });
    for (const std::size_t i : strays) {
      if (!(a[i] + there.slope[i] >= 0)) continue;
      rates.g[i] = 2 * (there.g[i] + a[i] * (trial[i] - u[i])) - rates.g[i];
      rates.slope[i] = -2 * a[i] - rates.slope[i];
    }
  }
  return rates;
}

void Kinetics::blunt(const Sites& sites, const Values& u, double reach, Values& slopes) const {
  const auto shiftedBy = [&](double shift) {
    Values moved = u;
    for (double& value : moved) value += shift;
    return at(sites, moved).g;
  };
  const Values below = shiftedBy(-reach);
  const Values here = shiftedBy(0);
  const Values above = shiftedBy(reach);
  for (std::size_t i = 0; i < u.size(); ++i) {
    const double secant = (above[i] - here[i]) / reach;
    if (!std::isfinite(slopes[i])) {
      slopes[i] = std::fmin(secant, (here[i] - below[i]) / reach);
    } else if (secant > 0 && reach > 1e-7 * std::abs(u[i])) {
      slopes[i] = std::min(slopes[i], 4 * secant);
    }
  }
}

// Newton's method at each site. A step is cut until it lowers the residual.
Kinetics::Values Kinetics::root(const Sites& sites, const Values& a, const Values& f) const {
  Values u(f.size());
  Values trial(f.size());
  Values least(f.size(), HUGE_VAL);
  Values steps(f.size());
  bool moves = true;
  for (int iteration = 0; moves && iteration < 200; ++iteration) {
    const Rates rates = at(sites, trial);
    moves = false;
    for (std::size_t i = 0; i < u.size(); ++i) {
      const double residual = f[i] - a[i] * trial[i] - rates.g[i];
      const double slope = a[i] + rates.slope[i];
      if (std::abs(residual) < least[i] && slope > 0) {
        u[i] = trial[i];
        least[i] = std::abs(residual);
        steps[i] = residual / slope;
      } else {
        steps[i] /= 4;
      }
      trial[i] = u[i] + steps[i];
      moves = moves || std::abs(steps[i]) > 1e-13 * std::abs(u[i]);
    }
  }
  return u;
}

}  // namespace Stroma::detail
