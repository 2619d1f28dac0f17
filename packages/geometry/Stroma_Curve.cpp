// Turns each kind of curve into arcs.

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/special_functions/cos_pi.hpp>
#include <boost/math/special_functions/sin_pi.hpp>
#include <cmath>

#include "Stroma_Error.hpp"
#include "Stroma_Shape.hpp"
#include "detail/Stroma_Expression.hpp"
#include "detail/Stroma_FormulaParser.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Outline.hpp"
#include "detail/Stroma_Spikes.hpp"
#include "detail/Stroma_Spline.hpp"

namespace Stroma {

using namespace detail;

namespace {

/// An arc follows a formula to this share of its coordinates, or as many times that as it must if
/// the formula loses digits. The last is allowed only on this share of the curve.
constexpr double roundOffInCurve = 4e-16;
constexpr std::array slacks{1.0, 30.0, 1000.0};
constexpr double noisyShare = 0.1;
/// A piece below this share of a curve that is still not tame has a kink.
constexpr double kinkShare = 1e-4;
/// A curve's size is sampled in a prime number of steps, which no period divides.
constexpr int stepsOfCurve = 61;
/// A curve that is shorter than this share of its coordinates is a point.
constexpr double noLength = 1e-14;
/// Kinks within this share of the range are one.
constexpr double sameKink = 1e-12;
/// Ends within this share of a curve's length join by themselves.
constexpr double joinedGap = 1e-9;
/// A notch gets cuts at its summit, and so many widths to either side.
constexpr double widthsOfNotch = 8;

[[noreturn]] void refuse(const std::string& name, const std::string& reason) {
  throw InputError(curveParameter(name), reason);
}

void requireFinite(const std::string& name, const std::vector<double>& numbers) {
  if (!std::all_of(numbers.begin(), numbers.end(), [](double v) { return std::isfinite(v); }))
    refuse(name, "its numbers must be finite.");
}

std::vector<Planar> pointsFrom(const std::string& name, const std::vector<double>& pairs,
                               bool isClosed) {
  requireFinite(name, pairs);
  const std::size_t least = isClosed ? 3 : 2;
  if (pairs.size() % 2 != 0 || pairs.size() < 2 * least)
    refuse(name, fmt::format("give at least {} x, y pairs, not {} numbers.", least, pairs.size()));
  std::vector<Planar> points;
  for (std::size_t i = 0; i < pairs.size(); i += 2) points.emplace_back(pairs[i], pairs[i + 1]);
  // A last point that was computed may miss the first by round-off.
  if (isClosed && lengthOf(points.back() - points.front()) <=
                      noLength * (lengthOf(points[0]) + lengthOf(points[1])))
    points.pop_back();
  if (isClosed) points.push_back(points.front());
  points.erase(std::unique(points.begin(), points.end()), points.end());
  if (points.size() == 1)
    refuse(name, fmt::format("it has no length: it stays at {}.", describe(points[0])));
  return points;
}

Curve polyline(const std::string& name, const std::vector<double>& pairs, bool isClosed) {
  const std::vector<Planar> points = pointsFrom(name, pairs, isClosed);
  CurveParts parts{name};
  for (std::size_t i = 1; i < points.size(); ++i) parts.arcs.emplace_back(points[i - 1], points[i]);
  return Curve(parts);
}

/// Halves the path until its pieces are tame. Returns the point near which that fails, if it does.
std::optional<Planar> addArcs(const Arc::Path& path, double from, double to, double noise,
                              std::vector<Arc>& arcs) {
  const Arc::Path piece = [&](double s) { return path(s == 1 ? to : from + s * (to - from)); };
  for (const double slack : slacks) {
    const std::optional<Arc> arc = Arc::fit(piece, slack * noise);
    if (!arc || (slack == slacks.back() && to - from > noisyShare)) continue;
    if (!arc->isTame()) break;
    arcs.push_back(*arc);
    return std::nullopt;
  }
  if (to - from < kinkShare) return path(from);
  const double middle = (from + to) / 2;
  const std::optional<Planar> fault = addArcs(path, from, middle, noise, arcs);
  return fault ? fault : addArcs(path, middle, to, noise, arcs);
}

void addStretch(const std::function<Planar(double t)>& curve, double from, double to,
                CurveParts& parts) {
  const auto at = [&](double share) {
    const double t = share <= 0.5 ? from + share * (to - from) : to - (1 - share) * (to - from);
    const Planar point = curve(t);
    if (!std::isfinite(lengthOf(point)))
      refuse(parts.name, fmt::format("it is {} at t = {}.", describe(point), t));
    return point;
  };
  double magnitude = 0;
  double extent = 0;
  for (int i = 0; i <= stepsOfCurve; ++i) {
    magnitude = std::max(magnitude, lengthOf(at(1.0 * i / stepsOfCurve)));
    extent = std::max(extent, lengthOf(at(1.0 * i / stepsOfCurve) - at(0)));
  }
  if (extent <= noLength * magnitude)
    refuse(parts.name, fmt::format("it has no length: it stays at {}.", describe(at(0))));

  // A root at an end, as in y = sqrt(1 - t^2), goes away if t slows down there.
  const auto slow = [](double s) { return 2 * std::pow(std::sin(M_PI_4 * s), 2); };
  const std::vector<Arc::Path> paths{
      at, [&](double s) { return at(s == 1 ? 1 : slow(s)); },
      [&](double s) { return at(s == 0 ? 0 : 1 - slow(1 - s)); },
      [&](double s) { return at(std::pow(std::sin(M_PI_2 * s), 2)); }};
  std::optional<Planar> firstFault;
  for (const Arc::Path& path : paths) {
    std::vector<Arc> arcs;
    const std::optional<Planar> fault = addArcs(path, 0, 1, roundOffInCurve * magnitude, arcs);
    if (!fault) {
      parts.arcs.insert(parts.arcs.end(), arcs.begin(), arcs.end());
      return;
    }
    if (!firstFault) firstFault = fault;
  }
  refuse(parts.name,
         fmt::format(
             "it has a kink, stops or jumps near {}. Split it there into two curves, each with a "
             "speed that does not vanish.",
             describe(*firstFault)));
}

/// It is cut at the `kinks`, which are values of t.
Curve curveOf(const std::string& name, const std::function<Planar(double t)>& curve, double from,
              double to, std::vector<double> kinks = {}) {
  requireFinite(name, {from, to});
  kinks.insert(kinks.end(), {from, to});
  std::sort(kinks.begin(), kinks.end());
  const auto areClose = [&](double a, double b) { return b - a < sameKink * std::abs(to - from); };
  kinks.erase(std::unique(kinks.begin(), kinks.end(), areClose), kinks.end());
  CurveParts parts{name};
  for (std::size_t i = 1; i < kinks.size(); ++i) addStretch(curve, kinks[i - 1], kinks[i], parts);
  return Curve(parts);
}

}  // namespace

Curve::Curve(CurveParts parts) : parts_(std::make_shared<const CurveParts>(std::move(parts))) {}

Curve Curve::points(const std::string& name, const std::vector<double>& pairs) {
  return polyline(name, pairs, false);
}

Curve Curve::polygon(const std::string& name, const std::vector<double>& pairs) {
  return polyline(name, pairs, true);
}

Curve Curve::spline(const std::string& name, const std::vector<double>& pairs) {
  const std::vector<Planar> points = pointsFrom(name, pairs, false);
  if (points.size() > limits::arcs)
    refuse(name, fmt::format("the limit is {} points.", limits::arcs));
  if (points.front() == points.back() && points.size() < 4)
    refuse(name, "a closed spline needs three different points.");
  return Curve(CurveParts{name, splineThrough(points, roundingOf(points))});
}

Curve Curve::circle(const std::string& name, double x, double y, double radius) {
  return arc(name, x, y, radius, 0, 360);
}

Curve Curve::arc(const std::string& name, double x, double y, double radius, double from,
                 double to) {
  requireFinite(name, {x, y, radius, from, to});
  const Planar centre(x, y);
  const double sweep = std::abs(to - from);
  if (radius < 0) refuse(name, "its radius must be positive.");
  constexpr double roundOffInDegrees = 1e-9;
  constexpr double noiseOfSines = 1e-15;
  if (sweep > 360 + roundOffInDegrees) refuse(name, "an arc turns by at most 360 degrees.");
  const auto fromCentre = [&](double degrees) {
    return radius * Planar(boost::math::cos_pi(degrees / 180), boost::math::sin_pi(degrees / 180));
  };
  if (radius * sweep == 0)
    refuse(name,
           fmt::format("it has no length: it stays at {}.", describe(centre + fromCentre(from))));

  CurveParts parts{name};
  const int count = static_cast<int>(std::ceil(sweep * M_PI / 180 / largestTurn));
  for (int i = 0; i < count; ++i) {
    Arc piece = Arc::fit([&](double s) { return fromCentre(from + (to - from) * (i + s) / count); },
                         noiseOfSines * radius)
                    .value();
    piece.from += centre;
    piece.to += centre;
    parts.arcs.push_back(piece);
  }
  return Curve(parts);
}

Curve Curve::parametric(const std::string& name, const std::string& x, const std::string& y,
                        double from, double to, const std::map<std::string, double>& constants) {
  const auto [low, high] = std::minmax(from, to);
  std::vector<Expression> parts;
  std::vector<double> kinks;
  for (const Axis axis : allAxes) {
    try {
      parts.push_back(parseFormula(axis == Axis::X ? x : y, constants, {{}, false, true}));
    } catch (const InputError& error) {
      throw InputError(curveParameter(name) + '/' + nameOf(axis), error.what());
    }
    const auto more = branchPoints(parts.back(), Axis::X, low, high);
    kinks.insert(kinks.end(), more.begin(), more.end());
    // A narrow notch could lie between all points at which an arc is fitted.

    for (const Spike& spike : findSpikes(parts.back(), {{low, high, 0, 0}})) {
      for (const double widths : {-widthsOfNotch, 0.0, widthsOfNotch})
        kinks.push_back(std::clamp(
            spike.summit[Axis::X] + widths * (spike.upper[Axis::X] - spike.lower[Axis::X]), low,
            high));
    }
  }
  const auto at = [&](double t) {
    std::array<double, 2> point{};
    for (const int i : {0, 1}) evaluate(parts[i], siteAt({t, 0.0}), &point[i]);
    return Planar(point[0], point[1]);
  };
  return curveOf(name, at, from, to, kinks);
}

Curve Curve::parametric(const std::string& name, const std::function<double(double)>& x,
                        const std::function<double(double)>& y, double from, double to) {
  return curveOf(
      name, [&](double t) { return Planar(x(t), y(t)); }, from, to);
}

Curve Curve::closed(bool isClosed) const {
  CurveParts parts = *parts_;
  parts.ends = CurveParts::Ends::Open;
  const Planar first = parts.arcs.front().from;
  const Planar last = parts.arcs.back().to;
  double length = 0;
  for (const Arc& arc : parts.arcs) length += arc.chord();
  if (isClosed && lengthOf(last - first) > joinedGap * length) parts.arcs.emplace_back(last, first);
  return Curve(parts);
}

Curve Curve::asRegion() const {
  return Curve(CurveParts{parts_->name, parts_->arcs, CurveParts::Role::Region});
}

Curve Curve::asBorder() const {
  return Curve(CurveParts{parts_->name, parts_->arcs, CurveParts::Role::Border});
}

}  // namespace Stroma
