#include "detail/Stroma_Kinetics.hpp"
#include "detail/Stroma_LeastEigenvalue.hpp"
#include "detail/Stroma_Threads.hpp"

#include <algorithm>
#include <cmath>

namespace Stroma::detail {
namespace {

using Values = Kinetics::Values;

/// Polynomials on a planned mesh undershoot by less than this share of the largest |u|.
constexpr double strayShare = 0.02;

/// An even number, so that 0 is among the values at which g is first tried.
constexpr int cuspIntervals = 32;
/// A cusp is found by two secants. The wide one spans this share of the range of u.
constexpr double wideSecant = 1e-4;
/// The narrow one spans this share.
constexpr double narrowSecant = 1e-7;
/// At a cusp the narrow secant is steeper by this factor. That holds for u^p up to p = 0.97.
constexpr double steepening = 1.2;

/// Halvings that take an interval down to round-off.
constexpr int bisections = 56;

/// Roots are looked for between these sizes, in steps of this factor.
constexpr double smallestRoot = 1e-30;
constexpr double largestRoot = 1e30;
constexpr double rootStep = 8;

/// An interval of u, with g at its ends.
struct Bracket {
  bool isEdge() const {
    return std::isnan(gLow) != std::isnan(gHigh) && std::isfinite(std::fmin(gLow, gHigh));
  }
  double rise() const {
    return isEdge() ? HUGE_VAL : std::isfinite(gHigh - gLow) ? std::abs(gHigh - gLow) : 0;
  }

  double low = 0;
  double high = 0;
  double gLow = 0;
  double gHigh = 0;
};

/// At each site, the point of (−range, range) at which g changes fastest or stops being defined.
std::vector<Bracket> steepestPoints(const Kinetics& kinetics, const Sites& sites, double range) {
  std::vector<Bracket> brackets(sites.size());
  Values previous;
  for (int k = 0; k <= cuspIntervals; ++k) {
    const auto valueOf = [&](int i) { return range * (2 * i - cuspIntervals) / cuspIntervals; };
    const Values g = kinetics.at(sites, Values(sites.size(), valueOf(k))).g;
    for (std::size_t i = 0; i < previous.size(); ++i) {
      const Bracket next{valueOf(k - 1), valueOf(k), previous[i], g[i]};
      if (next.rise() > brackets[i].rise()) brackets[i] = next;
    }
    previous = g;
  }
  Values middles(sites.size());
  for (int step = 0; step < bisections; ++step) {
    for (std::size_t i = 0; i < middles.size(); ++i)
      middles[i] = (brackets[i].low + brackets[i].high) / 2;
    const Values g = kinetics.at(sites, middles).g;
    for (std::size_t i = 0; i < middles.size(); ++i) {
      const Bracket lower{brackets[i].low, middles[i], brackets[i].gLow, g[i]};
      const Bracket upper{middles[i], brackets[i].high, g[i], brackets[i].gHigh};
      brackets[i] = lower.rise() > upper.rise() ? lower : upper;
    }
  }
  return brackets;
}

/// How much g changes from a distance below some values to as far above.
Values swingsAbout(const Kinetics& kinetics, const Sites& sites, const Values& u, double distance) {
  Values below = u;
  Values above = u;
  for (double& value : below) value -= distance;
  for (double& value : above) value += distance;
  below = kinetics.at(sites, below).g;
  above = kinetics.at(sites, above).g;
  for (std::size_t i = 0; i < u.size(); ++i) above[i] = std::abs(above[i] - below[i]);
  return above;
}

/// Too low a slope only lengthens a step, where too high a one would hide an error.
Kinetics::Rates withFiniteSlopes(Kinetics::Rates rates) {
  for (double& slope : rates.slope) slope = std::isfinite(slope) ? slope : 0;
  return rates;
}

Kinetics::Rates mirroredAt(const Kinetics& kinetics, const Sites& sites, const Values& u,
                           const Cusp& cusp) {
  const auto isBeyond = [&](double value) { return (value - cusp.at) * cusp.definedSide < 0; };
  if (std::none_of(u.begin(), u.end(), isBeyond)) return withFiniteSlopes(kinetics.at(sites, u));
  Values images = u;
  for (double& value : images) value = isBeyond(value) ? 2 * cusp.at - value : value;
  Kinetics::Rates rates = withFiniteSlopes(kinetics.at(sites, images));
  const Values centre = kinetics.at(sites, Values(u.size(), cusp.at)).g;
  for (std::size_t i = 0; i < u.size(); ++i) {
    if (isBeyond(u[i])) rates.g[i] = 2 * centre[i] - rates.g[i];
  }
  return rates;
}

}  // namespace

Kinetics::Rates Kinetics::at(const Sites& sites, const Values& u) const {
  Rates rates{Values(u.size()), Values(u.size())};
  const Law& known = sites.state != nullptr ? law : typical;
  const auto valuesOf = [&](const Variable& variable) {
    return variable == own ? u.data() : sites.state->at(variable).data();
  };
  if (known) evaluate(known.expression(), sites, valuesOf, rates.g.data());
  if (const Expression* slope = known.partial(own))
    evaluate(*slope, sites, valuesOf, rates.slope.data());
  if (callables) requireUsersThread();
  for (std::size_t i = 0; callables && i < u.size(); ++i) {
    const auto [x, y] = sites[i];
    rates.g[i] += callables.callable()(u[i], x.value(), y.value());
    rates.slope[i] += callables.slope()(u[i], x.value(), y.value());
  }
  return rates;
}

Kinetics::Rates Kinetics::regularised(const Sites& sites, const Values& u,
                                      const Regularisation& regularisation) const {
  Rates rates = regularisation.cusp ? mirroredAt(*this, sites, u, *regularisation.cusp)
                                    : withFiniteSlopes(at(sites, u));
  const auto isNear = [&](double value) {
    return regularisation.cusp && std::abs(value - regularisation.cusp->at) < regularisation.radius;
  };
  if (std::any_of(u.begin(), u.end(), isNear)) {
    const double start = regularisation.cusp->at - regularisation.radius;
    const double width = 2 * regularisation.radius;
    const Rates low = mirroredAt(*this, sites, Values(u.size(), start), *regularisation.cusp);
    const Rates high =
        mirroredAt(*this, sites, Values(u.size(), start + width), *regularisation.cusp);
    for (std::size_t i = 0; i < u.size(); ++i) {
      if (!isNear(u[i])) continue;
      // Hermite's cubic.
      const double t = (u[i] - start) / width;
      const double secant = (high.g[i] - low.g[i]) / width;
      const double square = 3 * secant - 2 * low.slope[i] - high.slope[i];
      const double cube = low.slope[i] + high.slope[i] - 2 * secant;
      rates.g[i] = low.g[i] + width * t * (low.slope[i] + t * (square + t * cube));
      rates.slope[i] = low.slope[i] + t * (2 * square + 3 * t * cube);
    }
  }

  return rates;
}

Kinetics::Rates Kinetics::rising(const Sites& sites, const Values& a, const Values& f,
                                 const Values& u, const Regularisation& regularisation) const {
  Rates rates = regularised(sites, u, regularisation);
  for (const double direction : {1, -1}) {
    std::vector<std::size_t> strays;
    for (std::size_t i = 0; i < u.size(); ++i) {
      if (a[i] + rates.slope[i] < 0) strays.push_back(i);
    }
    if (strays.empty()) break;
    const double margin = direction * strayShare * regularisation.scale;
    Values near(u.size(), smallestRoot);
    Values far(u.size(), 1);
    Values trial = u;
    const auto moveTo = [&](const auto& shareOf) {
      for (const std::size_t i : strays) trial[i] = u[i] + shareOf(i) * margin;
      return regularised(sites, trial, regularisation);
    };
    const auto rises = [&](const Rates& there, std::size_t i) {
      return a[i] + there.slope[i] >= 0;
    };
    const Rates atMargin = moveTo([](std::size_t) { return 1; });
    strays.erase(std::remove_if(strays.begin(), strays.end(),
                                [&](std::size_t i) { return !rises(atMargin, i); }),
                 strays.end());
    if (strays.empty()) continue;

    // The turning point, by bisection on the logarithm of its distance.
    for (int step = 0; step < bisections / 2; ++step) {
      const auto middle = [&](std::size_t i) { return std::sqrt(near[i] * far[i]); };
      const Rates there = moveTo(middle);
      for (const std::size_t i : strays) (rises(there, i) ? far : near)[i] = middle(i);
    }
    const Rates beyond = moveTo([&](std::size_t i) { return far[i] + 1; });
    const Rates turn = moveTo([&](std::size_t i) { return far[i]; });
    for (const std::size_t i : strays) {
      const bool isDoubleRoot = std::abs(a[i] * trial[i] + turn.g[i] - f[i]) <
                                std::abs(a[i] * margin + beyond.g[i] - turn.g[i]);
      if (!isDoubleRoot || a[i] + beyond.slope[i] < leastEigenvalue * regularisation.diffusion)
        continue;
      rates.g[i] = 2 * (turn.g[i] + a[i] * (trial[i] - u[i])) - rates.g[i];
      rates.slope[i] = -2 * a[i] - rates.slope[i];
    }
  }
  return rates;
}

std::vector<std::optional<Cusp>> Kinetics::cusps(const Sites& sites, double range) const {
  std::vector<std::optional<Cusp>> found(sites.size());
  const std::vector<Bracket> brackets = steepestPoints(*this, sites, range);
  Values steepest;
  for (const Bracket& bracket : brackets)
    steepest.push_back(std::isnan(bracket.gLow) ? bracket.high : bracket.low);
  // A root at 0 comes last, as a steeper term may have hidden it.
  for (const Values& u : {steepest, Values(sites.size())}) {
    const Values wide = swingsAbout(*this, sites, u, wideSecant * range);
    const Values narrow = swingsAbout(*this, sites, u, narrowSecant * range);
    const Values whole = swingsAbout(*this, sites, u, range / cuspIntervals);
    const Values here = at(sites, u).g;
    for (std::size_t i = 0; i < u.size(); ++i) {
      const Bracket& bracket = brackets[i];
      const bool isBounded = narrow[i] < 2 * whole[i];  // unlike a pole
      if (bracket.isEdge()) {
        found[i] = Cusp{steepest[i], std::isnan(bracket.gLow) ? 1 : -1};
      } else if (isBounded && narrow[i] / narrowSecant > steepening * wide[i] / wideSecant &&
                 narrow[i] > narrowSecant * std::abs(here[i])) {
        found[i] = Cusp{u[i]};
      }
    }
  }
  // The least undershoot of a polynomial would pass a pole just below 0, as that of u/(K + u).
  Values halfway = steepest;
  for (double& value : halfway) value /= 2;
  const Values before = at(sites, halfway).g;
  for (std::size_t i = 0; i < found.size(); ++i) {
    const double least = std::min(std::abs(brackets[i].gLow), std::abs(brackets[i].gHigh));
    if (steepest[i] < 0 && -steepest[i] < strayShare * range && !brackets[i].isEdge() &&
        wideSecant * least > std::abs(before[i]))
      found[i] = Cusp{halfway[i], 1};
  }
  return found;
}

// Each site steps away from 0 until the residual changes its sign, and then bisects.
Kinetics::Values Kinetics::root(const Sites& sites, const Values& a, const Values& f,
                                int direction) const {
  const std::size_t count = f.size();
  const Rates start = at(sites, Values(count));
  Values near(count);  // the residual has its first sign here,
  Values far(count);   // and not here, once `isBracketed`
  Values sign(count);
  std::vector<bool> isBracketed(count);
  std::vector<bool> isDone(count);
  for (std::size_t i = 0; i < count; ++i) {
    const double residual = f[i] - start.g[i];
    const double slope = a[i] + start.slope[i];
    sign[i] = residual == 0 ? direction : std::copysign(1, residual);
    isDone[i] = !std::isfinite(residual) || (residual == 0 && !(slope < 0));
    const double step = std::abs(residual / slope);
    far[i] =
        isDone[i] ? 0 : sign[i] * (step > smallestRoot && step < largestRoot ? step : smallestRoot);
  }
  Values trial = far;
  for (int step = 0; step < 4 * bisections && std::count(isDone.begin(), isDone.end(), false) > 0;
       ++step) {
    const Rates rates = at(sites, trial);
    for (std::size_t i = 0; i < count; ++i) {
      if (isDone[i]) continue;
      const double residual = f[i] - a[i] * trial[i] - rates.g[i];
      const double newton = trial[i] + residual / (a[i] + rates.slope[i]);
      isBracketed[i] = isBracketed[i] || !(residual * sign[i] > 0);
      (residual * sign[i] > 0 ? near : far)[i] = trial[i];
      if (!isBracketed[i]) {
        isDone[i] = std::abs(trial[i]) > largestRoot;
        trial[i] = isDone[i] ? 0 : rootStep * trial[i];
        continue;
      }
      // Every other step halves, as Newton's crawls down an exponential.
      const bool isInside = (newton - near[i]) * (far[i] - newton) >= 0;
      const double next = isInside && step % 2 == 0 ? newton : (near[i] + far[i]) / 2;
      constexpr double settled = 1e-10;
      isDone[i] = std::abs(newton - trial[i]) <= settled * std::abs(trial[i]) || next == trial[i];
      if (!isDone[i]) trial[i] = next;
    }
  }
  return trial;
}

}  // namespace Stroma::detail
