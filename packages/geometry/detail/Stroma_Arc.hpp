#pragma once

#include <complex>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace Stroma::detail {

/// A point or a vector of the plane.
using Planar = std::complex<double>;

inline double dot(Planar a, Planar b) { return a.real() * b.real() + a.imag() * b.imag(); }
inline double cross(Planar a, Planar b) { return a.real() * b.imag() - a.imag() * b.real(); }
inline double lengthOf(Planar a) { return std::sqrt(dot(a, a)); }
/// The turn from a to b, counter-clockwise, in (−π, π].
inline double angleBetween(Planar a, Planar b) { return std::atan2(cross(a, b), dot(a, b)); }

/// Such as "(0.5, 1)".
std::string describe(Planar point);

/// A value with its first two derivatives.
struct Jet {
  Planar value;
  Planar first;
  Planar second;
};

/// A little over a right angle, so that a circle is four arcs.
inline constexpr double largestTurn = 1.6;

/// A smooth piece of a curve, for s from 0 to 1: its chord plus a bulge that vanishes at the ends.
/// The bulge is a polynomial that follows the curve to round-off.
class Arc {
 public:
  using Path = std::function<Planar(double s)>;

  Arc(Planar start = {}, Planar end = {}) : from(start), to(end) {}
  /// Nothing if no polynomial of a moderate degree comes within `noise` of the path.
  static std::optional<Arc> fit(const Path& path, double noise);

  /// The polynomial through points at equal steps of s; straight if they lie on a line.
  static Arc through(const std::vector<Planar>& points);

  /// The arc between two points whose bulge is p times that of a, plus q times that of b.
  static Arc blend(Planar start, Planar end, double p, const Arc& a, double q, const Arc& b);

  bool isStraight() const { return series_.empty(); }
  /// `rest` is 1 − s, which near 1 the caller knows better.
  Jet bulge(double s, double rest) const;
  Planar at(double s) const;
  Planar tangent(double s) const;
  double chord() const { return lengthOf(to - from); }
  /// The s nearest to a point, from −slack to 1 + slack. The arc must turn little, or the point lie
  /// near.
  double footOf(Planar point, double slack = 0) const;
  double distanceTo(Planar point) const { return lengthOf(point - at(footOf(point))); }
  /// The distance of a point from the tangent at its foot s, positive on the left.
  double heightOf(Planar point, double s) const;
  /// An upper bound on the distance from the chord.
  double sag() const;
  /// An upper bound on direction·(z − origin) over its points z.
  double extentAlong(Planar direction, Planar origin) const;
  /// The angle through which the tangent turns, left and right alike.
  double turn() const;
  /// Whether it would make a good side of a patch: it turns little, at a fairly even speed.
  bool isTame() const;

  Arc part(double start, double end) const;
  Arc reversed() const;

  template <class Archive>
  void archive(Archive& with) {
    with(from, to, series_);
  }

  Planar from;
  Planar to;

 private:
  std::vector<Planar> series_;  ///< bulge = 4s(1 − s)·Σ cₖTₖ(2s − 1)
};

}  // namespace Stroma::detail
