#include "detail/Stroma_CornerProfile.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "detail/Stroma_Bands.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Tables.hpp"

namespace Stroma::detail {
namespace {

/// Where the patches at a corner are longer than this many times their width, it ends a strip.
constexpr double squareCorner = 2.5;
/// Along that, u settles within so many widths.
constexpr double settlingWidths = 1.5;
/// Outside a layer, the next singularity of u is about this many sizes of the corner away.
constexpr double nextSingularity = 1.5;
/// Of the singular part of u, polynomials on a neighbouring element see about this share in the
/// first mode that they lack. It is measured on the L shape and on wedges.
constexpr double neighbourShare = 0.07;
/// The same for the modes around a fan.
constexpr double aroundShare = 0.16;

/// A plain element at the point has this many times the error of the profile's best polynomial.
constexpr double plainMargin = 30;
/// A fan has this many times that error.
constexpr double fanMargin = 3;
/// The height is a guess. Below r¹ refinement would take many steps to make up for a fan, so a
/// point gets one unless it is this far below the accuracy.
constexpr double hiddenHeight = 100;
/// No fan is made that would be wider than so many layers, as it could not be given needles later.
constexpr double widestFan = 100;

/// An element costs the sixth power of its degree, so beyond this one a cut is cheaper.
constexpr int highestInRing = 10;
/// VTK's cells can follow a power up to their own order.
constexpr int highestPower = 16;
/// With a power that raises the exponent this far, the first singular term no longer shows.
constexpr double enoughExponent = 4;
/// The depths of a ring that are tried, in ln r.
constexpr std::array ringDepths{1.3, 2.0, 3.0, 4.5, 7.0, 10.0, 15.0, 25.0};
constexpr std::size_t mostRings = 12;
/// What an element costs besides its modes, in modes.
constexpr int costOfRing = 3;

/// The modes of the profile that are looked at.
constexpr int profileModes = 24;

/// The factor by which the modes along an edge fall, for a function with a singularity at 0:
/// Bernstein's ellipse.
double rateAlong(Planar from, Planar to) {
  const Planar z = (from + to) / (to - from);
  const Planar root = std::sqrt(z * z - 1.0);
  return std::max(
      {lengthOf(z + root), lengthOf(z - root), 1 + std::numeric_limits<float>::epsilon() * 1.0});
}

}  // namespace

CornerProfile::CornerProfile(const Singularity& singularity, Layer layer, bool isHeld,
                             double diameter)
    : singularity_(singularity),
      layer_(std::move(layer)),
      length_(std::min({thinnestOf(layer_), singularity.corner.size,
                        squareCorner * singularity.corner.shortest})),
      isInLayer_(length_ == thinnestOf(layer_)),
      exponent_(singularity.exponent),
      strength_(singularity.strength) {
  for (const Decay& decay : layer_) height_ = std::max(height_, decay.height);
  if (singularity.cause != Singularity::Cause::Shape || (isHeld && !isInLayer_)) height_ = 1;
  if (!isHeld && !isInLayer_)
    height_ = std::max(height_, std::min(1.0, length_ / (slopeLength * diameter)));
  if (const double step = singularity.curvatureStep * length_ / M_PI; step > strength_) {
    exponent_ = 2;
    strength_ = std::min(step, 1.0);
  }
}

double CornerProfile::sizeAt(double distance) const {
  const double exponent = distance > singularity_.robinLength ? exponent_ / 2 : exponent_;
  const auto within = [&](double width) {
    return std::pow(std::min(1.0, distance / width), exponent);
  };
  const Corner& corner = singularity_.corner;
  double size = isInLayer_ ? 0 : height_ * within(length_);
  if (corner.size > squareCorner * length_)
    size *= std::exp(-distance / (settlingWidths * corner.shortest));
  for (const auto& [width, height, turn] : layer_)
    if (width < corner.size)
      size = std::max(size, (singularity_.cause == Singularity::Cause::Shape ? height : 1) *
                                within(width) * std::exp(-distance / width));
  return strength_ * size;
}

double CornerProfile::at(double distance, bool isSmoothPart) const {
  const double x = std::hypot(distance, singularity_.smallest) / length_;
  const double envelope = height_ * (isInLayer_ ? std::exp(-distance / length_)
                                                : 1 / (1 + std::pow(x / nextSingularity, 2)));
  if (isSmoothPart) return envelope * (isInLayer_ ? 1 : distance / length_);
  // A jump is the same at every distance, and the next term has r ln r.
  const double exponent = exponent_ > 0 ? exponent_ : 1;
  const double logarithm = exponent == std::round(exponent) ? std::log(x) / 2 : 1;
  const double robin = singularity_.robinLength < length_
                           ? std::pow(x + singularity_.robinLength / length_, -exponent / 2)
                           : 1;
  return envelope * strength_ * std::pow(x, exponent) * logarithm * robin;
}

int CornerProfile::degreeBetween(double from, double to, int power, double radius,
                                 double accuracy) const {
  const Quadrature& rule = gaussRule(profileModes, profileModes);
  Matrix values(2, profileModes);
  for (int i = 0; i < profileModes; ++i) {
    const double distance = radius * std::pow(from + (to - from) * (1 + rule.nodes[i]) / 2, power);
    values.col(i) << at(distance, false), power > 1 ? at(distance, true) : 0;
  }
  const Row modes = product(values, rule.projection).cwiseAbs().colwise().maxCoeff();
  int degree = profileModes - 1;
  for (double error = 0;
       degree > lowestPlanned && (error += std::sqrt(degree + 0.5) * modes[degree]) < accuracy;)
    --degree;
  return degree;
}

int CornerProfile::degreeAlong(Planar from, Planar to, double accuracy) const {
  const double size = neighbourShare * std::max(sizeAt(std::min(lengthOf(from), lengthOf(to))),
                                                sizeAt(lengthOf(from + to) / 2));
  return size > accuracy ? degreeForRate(rateAlong(from, to), accuracy / size) : 0;
}

int CornerProfile::degreeOfTip(double size, double accuracy) const {
  if (exponent_ == 0) return profileModes;
  if (strength_ * height_ * hiddenHeight < accuracy || (isInLayer_ && size > widestFan * length_))
    return 0;
  if (exponent_ < 1) return profileModes;
  return degreeBetween(0, 1, 1, size, accuracy / plainMargin);
}

CornerProfile::Rings CornerProfile::ringsWithin(double radius, double accuracy) const {
  Rings best{};
  double leastCost = HUGE_VAL;
  const int most = static_cast<int>(std::clamp<double>(
      std::ceil(enoughExponent / (exponent_ > 0 ? exponent_ : 1)), 2, highestPower));
  for (int power = std::max(2, most / 4); power <= most; ++power) {
    Rings rings{power, {}};
    double cost = 0;
    for (double outer = 1; outer > 0;) {
      double inner = 0;
      int degree = degreeBetween(0, outer, power, radius, accuracy / fanMargin);
      for (auto depth = ringDepths.rbegin(); degree > highestInRing && depth != ringDepths.rend() &&
                                             rings.intervals.size() < mostRings;
           ++depth) {
        const double trial = outer * std::exp(-*depth / power);
        // Within a ring, as in the tip, a polynomial of s gains little from more than this ratio.
        if (trial < boxGrading * outer && depth + 1 != ringDepths.rend()) continue;
        inner = trial;
        degree = degreeBetween(inner, outer, power, radius, accuracy / fanMargin);
      }
      rings.intervals.push_back({inner, outer, outer - inner, std::min(degree, highestPlanned)});
      cost += degree + costOfRing;
      outer = inner;
    }
    if (cost < leastCost) best = rings;
    leastCost = std::min(leastCost, cost);
  }
  return best;
}

int CornerProfile::degreeAround(Planar from, Planar to, double accuracy) const {
  const double distance = std::max(lengthOf(from), lengthOf(to));
  const double size =
      std::max(sizeAt(std::min(distance, length_)),
               height_ * std::pow(std::min(1.0, distance / length_), 2) * strength_);
  const int forLayer = isInLayer_ && height_ > accuracy
                           ? degreeForDecay(lengthOf(to - from) / length_, accuracy / height_)
                           : 0;
  return std::max(
      {degreeForRate(rateAlong(from, to), accuracy / std::max(aroundShare * size, accuracy)),
       forLayer, lowestPlanned});
}

}  // namespace Stroma::detail
