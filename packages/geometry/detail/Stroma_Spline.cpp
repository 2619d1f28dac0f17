#include "detail/Stroma_Spline.hpp"

#include <Eigen/SparseCholesky>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <utility>

namespace Stroma::detail {
namespace {

/// Points with fewer decimals were typed, and those with more are as good as exact.
constexpr int fewestDecimals = 4;
constexpr int mostDecimals = 9;
/// Decimals that are coarser than this share of the points' distances are no rounding of them.
constexpr double coarsestRounding = 0.05;

/// Each degree is taken unless it bends this much more than the cubic does: it would oscillate.
constexpr std::array degrees{7, 5};
constexpr double extraBending = 1.1;
/// The parameter becomes the length along the curve in so many rounds, each measuring in so many
/// steps between two points.
constexpr int rounds = 3;
constexpr int stepsBetweenPoints = 8;
/// The fewest intervals that are tried, and by what factor their number grows.
constexpr int fewestIntervals = 4;
constexpr double moreIntervals = 1.5;
/// A fit may miss exact points by this share of its length.
constexpr double fitAccuracy = 1e-10;
/// The arcs follow the fit to this share of its length.
constexpr double arcAccuracy = 2e-11;
/// For rounded points, they need follow it only to this share of the rounding.
constexpr double belowRounding = 1e-4;
/// Where a spline doubles back, no piece is cut below this share of it.
constexpr double shortestPiece = 1e-5;
/// The weight that holds an open curve to its ends.
constexpr double endWeight = 1e3;

/// A sum of B-splines, fitted to points by least squares.
class BSpline {
 public:
  BSpline(const std::vector<Planar>& points, const std::vector<double>& at, int degree,
          int intervals)
      : degree_(degree), intervals_(intervals), isClosed_(points.front() == points.back()) {
    const auto last = static_cast<int>(at.size()) - 1;
    // An open curve has no knots next to its ends, or it would have more coefficients than points.
    const double margin = isClosed_ ? 0 : (degree - 1) / 2.0 * intervals / (last + 1 - degree);
    for (int j = -degree; j <= intervals + degree; ++j) {
      const int turns = isClosed_ ? static_cast<int>(std::floor(1.0 * j / intervals)) : 0;
      const int k = j - turns * intervals;
      const double position = k <= 0           ? 0
                              : k >= intervals ? last
                                               : margin + k * (last - 2 * margin) / intervals;
      const int i = std::min(static_cast<int>(position), last - 1);
      knots_.push_back(turns * at.back() + at[i] + (position - i) * (at[i + 1] - at[i]));
    }
    const int rows = isClosed_ ? last : last + 1;
    std::vector<Eigen::Triplet<double>> entries;
    Eigen::MatrixX2d targets(rows, 2);
    for (int i = 0; i < rows; ++i) {
      const double weight = !isClosed_ && (i == 0 || i == last) ? endWeight : 1;
      forEachBasis(at[i], [&](int column, double value) {
        entries.emplace_back(i, column, weight * value);
      });
      targets.row(i) << weight * points[i].real(), weight * points[i].imag();
    }
    Eigen::SparseMatrix<double> basis(rows, isClosed_ ? intervals : intervals + degree);
    basis.setFromTriplets(entries.begin(), entries.end());
    const Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> normal(basis.transpose() * basis);
    coefficients_ = normal.solve(basis.transpose() * targets);
    coefficients_ += normal.solve(basis.transpose() * (targets - basis * coefficients_));
  }

  Planar operator()(double t) const {
    Planar sum;
    forEachBasis(t, [&](int column, double value) {
      sum += value * Planar(coefficients_(column, 0), coefficients_(column, 1));
    });
    return sum;
  }

  std::vector<double> breaks() const { return {knots_.begin() + degree_, knots_.end() - degree_}; }

 private:
  /// By the recurrence of Cox and de Boor.
  template <class Use>
  void forEachBasis(double t, Use use) const {
    const auto span = static_cast<int>(std::upper_bound(knots_.begin() + degree_ + 1,
                                                        knots_.begin() + degree_ + intervals_, t) -
                                       knots_.begin()) -
                      1;
    std::array<double, degrees[0] + 1> values{1};
    for (int level = 1; level <= degree_; ++level) {
      double carried = 0;
      for (int k = 0; k < level; ++k) {
        const double right = knots_[span + k + 1] - t;
        const double left = t - knots_[span + k + 1 - level];
        const double share = values[k] / (right + left);
        values[k] = std::exchange(carried, left * share) + right * share;
      }
      values[level] = carried;
    }
    for (int k = 0; k <= degree_; ++k)
      use(isClosed_ ? (span - degree_ + k) % intervals_ : span - degree_ + k, values[k]);
  }

  int degree_;
  int intervals_;
  bool isClosed_;
  std::vector<double> knots_;
  Eigen::MatrixX2d coefficients_;
};

struct Fit {
  std::optional<BSpline> spline;
  double miss = 0;     ///< the largest distance from a point
  double bending = 0;  ///< ∫κ²
};

Fit fitOf(const std::vector<Planar>& points, int degree, int intervals) {
  std::vector<double> at{0};
  for (std::size_t i = 1; i < points.size(); ++i)
    at.push_back(at.back() + lengthOf(points[i] - points[i - 1]));
  Fit fit;
  for (int round = 0; round < rounds; ++round) {
    fit = {BSpline(points, at, degree, intervals)};
    std::vector<double> lengths{0};
    Planar heading;
    for (std::size_t i = 1; i < points.size(); ++i) {
      // A chord falls short of its arc by the square of its turn.
      constexpr double shortfall = 24;
      Planar last = (*fit.spline)(at[i - 1]);
      const Planar start = last;
      double turn = 0;
      for (int k = 1; k <= stepsBetweenPoints; ++k) {
        const Planar step =
            (*fit.spline)(at[i - 1] + (at[i] - at[i - 1]) * k / stepsBetweenPoints) - last;
        const double angle = heading == 0.0 ? 0 : angleBetween(heading, step);
        fit.bending += angle * angle / lengthOf(step);
        turn += k > 1 ? angle * stepsBetweenPoints / (stepsBetweenPoints - 1) : 0;
        last += heading = step;
      }
      const Planar offset = points[i] - last;
      fit.miss = std::max(fit.miss, std::abs(cross(heading, offset)) / lengthOf(heading));
      const Planar chord = points[i] - points[i - 1];
      lengths.push_back(lengths.back() + std::abs(dot(chord, last - start)) /
                                             lengthOf(last - start) *
                                             (1 + turn * turn / shortfall));
    }
    at = lengths;
  }
  return fit;
}

/// With as few knots as keep it within the tolerance.
Fit leanFit(const std::vector<Planar>& points, int degree, double tolerance) {
  const int most = static_cast<int>(points.size()) - (points.front() == points.back() ? 1 : degree);
  for (int intervals = fewestIntervals; moreIntervals * intervals < most;
       intervals = static_cast<int>(moreIntervals * intervals)) {
    if (Fit fit = fitOf(points, degree, intervals); fit.miss <= tolerance) return fit;
  }
  return fitOf(points, degree, most);
}

/// Halves a stretch, at a knot if it holds one, until a tame arc follows it.
void addSplineArcs(const BSpline& spline, const std::vector<double>& breaks, double from, double to,
                   double noise, std::vector<Arc>& arcs) {
  const std::optional<Arc> arc =
      Arc::fit([&](double s) { return spline(from + s * (to - from)); }, noise);
  if ((arc && arc->isTame()) || to - from < shortestPiece * breaks.back())
    return arcs.push_back(arc.value_or(Arc(spline(from), spline(to))));
  const auto first = std::upper_bound(breaks.begin(), breaks.end(), from);
  const auto last = std::lower_bound(breaks.begin(), breaks.end(), to);
  const auto isNearer = [&](double a, double b) {
    return std::abs(2 * a - from - to) < std::abs(2 * b - from - to);
  };
  const double middle = first < last ? *std::min_element(first, last, isNearer) : (from + to) / 2;
  addSplineArcs(spline, breaks, from, middle, noise, arcs);
  addSplineArcs(spline, breaks, middle, to, noise, arcs);
}

}  // namespace

double roundingOf(const std::vector<Planar>& points) {
  std::vector<double> gaps;
  for (std::size_t i = 1; i < points.size(); ++i)
    gaps.push_back(lengthOf(points[i] - points[i - 1]));
  std::sort(gaps.begin(), gaps.end());
  constexpr double decade = 10;
  for (int decimals = 0; decimals <= mostDecimals && !gaps.empty(); ++decimals) {
    const double unit = std::pow(decade, -decimals);
    const auto isRound = [&](double value) {
      return std::abs(std::remainder(value, unit)) <=
             4 * std::numeric_limits<double>::epsilon() * std::abs(value);
    };
    if (std::all_of(points.begin(), points.end(),
                    [&](Planar point) { return isRound(point.real()) && isRound(point.imag()); }))
      return decimals >= fewestDecimals && unit < coarsestRounding * gaps[gaps.size() / 2] ? unit
                                                                                           : 0;
  }
  return 0;
}

std::vector<Arc> splineThrough(const std::vector<Planar>& points, double rounding) {
  if (points.size() == 2) return {Arc(points[0], points[1])};
  std::vector<Planar> offsets = points;
  double length = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    offsets[i] -= points[0];
    length += i > 0 ? lengthOf(points[i] - points[i - 1]) : 0;
  }
  const double tolerance = std::max(rounding, fitAccuracy * length);
  const auto count = static_cast<int>(points.size());
  Fit best = leanFit(offsets, std::min(3, count - 1), tolerance);
  for (const int degree : degrees) {
    if (count <= degree + 1) continue;
    const Fit fit = leanFit(offsets, degree, tolerance);
    if (!(fit.bending <= extraBending * best.bending && fit.miss <= tolerance)) continue;
    best = fit;
    break;
  }
  const std::vector<double> breaks = best.spline->breaks();
  std::vector<Arc> arcs;
  addSplineArcs(*best.spline, breaks, 0, breaks.back(),
                std::max(arcAccuracy * length, belowRounding * rounding), arcs);
  for (Arc& arc : arcs) {
    arc.from += points[0];
    arc.to += points[0];
  }
  if (points.front() != points.back()) {
    arcs.front().from = points.front();
    arcs.back().to = points.back();
  } else {
    arcs.back().to = arcs.front().from;
  }
  return arcs;
}

}  // namespace Stroma::detail
