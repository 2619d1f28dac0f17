#include "detail/Stroma_Irregularities.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "detail/Stroma_Exponent.hpp"

namespace Stroma::detail {
namespace {

using Cause = Singularity::Cause;

/// Across a jump the difference stays as the step shrinks; across a kink it shrinks too.
/// `difference(n)` is that between the points n tiny steps to either side.
template <class Difference>
bool jumps(Difference difference, double least) {
  return std::abs(difference(1)) > std::max(least, std::abs(difference(8)) / 2);
}

/// A whole exponent gives a polynomial, unless the data conflict and bring in a logarithm.
double strengthOf(double exponent) {
  const double strength =
      exponent < 0.6 ? 1 : std::min(1.0, 3 * std::abs(exponent - std::round(exponent)));
  return strength < 1e-8 ? 0 : strength;
}

class Inspection {
 public:
  Inspection(const Coefficients& coefficients, const Loads& loads, const Patchwork& patchwork)
      : coefficients_(coefficients),
        loads_(loads),
        patchwork_(patchwork),
        frame_(patchwork.frame()) {
    for (int patch = 0; patch < static_cast<int>(patchwork.patches().size()); ++patch) {
      for (const Side side : allSides) {
        const Ray ray{patch, side, false};
        if (boundaryOf(ray) == none) continue;
        walls_.push_back(ray);
        if (!wallOf(ray).isDirichlet()) continue;
        for (const double share : {1e-40, 0.15, 0.35, 0.55, 0.8, 1 - 1e-16})
          sizeOfData_ =
              std::max(sizeOfData_, std::abs(valueAt(dataOf(ray), ray.at(share, frame_))));
      }
    }
  }

  Singularity atCorner(const Corner& corner) const {
    if (corner.walls.size() != 2) return betweenMaterials(corner, wedgesOf(corner), std::nullopt);
    const Ray& a = corner.walls[0];
    const Ray& b = corner.walls[1];
    const auto stepOf = [&](const Input& first, const Input& second) {
      // A curve passes its vertex only to round-off.
      const double step = patchwork_.isRectangle() ? 1e-40 : 1e-13;
      return [&, step](int n) {
        return valueAt(first, a.at(n * step, frame_)) - valueAt(second, b.at(n * step, frame_));
      };
    };
    const int dirichlet =
        static_cast<int>(wallOf(a).isDirichlet()) + static_cast<int>(wallOf(b).isDirichlet());
    if (dirichlet == 2 && jumps(stepOf(dataOf(a), dataOf(b)), 1e-11 * sizeOfData_))
      return {corner, Cause::DataJump, 0, 1};

    if (!corner.borders.empty()) {
      const Ray& first = corner.sectors[0].first;
      const Ray& last = a.patch == first.patch && a.side == first.side ? b : a;
      return betweenMaterials(corner, wedgesOf(corner),
                              {{wallOf(first).isDirichlet(), wallOf(last).isDirichlet()}});
    }
    const double exponent = M_PI / corner.angle / (dirichlet == 1 ? 2 : 1);
    const bool isStraight = std::abs(corner.angle - M_PI) < 1e-9;
    if (dirichlet == 0 && isStraight &&
        jumps(stepOf(wallOf(a).robin, wallOf(b).robin), 1e-11 / corner.size))
      return {corner, Cause::RobinStep, 1, 1};

    const bool losesThroughOne =
        dirichlet == 1 && (wallOf(a).robin.constant() != 0.0 || wallOf(b).robin.constant() != 0.0);
    if (losesThroughOne && strengthOf(exponent) == 0 && !loads_.exact)
      return {corner, Cause::Shape, 2, 0.1};
    if (exponent > 1.9 && dirichlet == 2 && conflictsAt(a, b)) return {corner, Cause::Shape, 2, 1};
    return {corner, Cause::Shape, exponent, strengthOf(exponent)};
  }

  /// Where the lines on which a rectangle's ν jumps cross, and where they meet a wall.
  std::vector<Singularity> atCrossings() const {
    const Input& diffusion = coefficients_.materials[0].diffusion;
    PerAxis<std::vector<double>> lines;
    for (const Axis axis : allAxes) {
      lines[axis] = diffusion.branchPoints(axis, frame_);
      for (const Side side : sidesAcross(axis)) {
        if (!patchwork_.periodic()[axis]) lines[axis].push_back(positionOf(side, frame_));
      }
      std::sort(lines[axis].begin(), lines[axis].end());
      lines[axis].erase(std::unique(lines[axis].begin(), lines[axis].end()), lines[axis].end());
    }
    std::vector<Singularity> found;
    for (const double x : lines[Axis::X]) {
      for (const double y : lines[Axis::Y]) {
        std::vector<Wedge> wedges;
        for (const Planar way : {Planar(1, 1), Planar(-1, 1), Planar(-1, -1), Planar(1, -1)}) {
          const Point point{{x, 1e-12 * patchwork_.diameter() * way.real()},
                            {y, 1e-12 * patchwork_.diameter() * way.imag()}};
          if (patchwork_.locate(point)) wedges.push_back({M_PI_2, diffusion.at(point)});
        }
        const auto differs = [&](const Wedge& wedge) {
          return std::abs(wedge.diffusion / wedges[0].diffusion - 1) > 1e-8;
        };
        if (std::none_of(wedges.begin(), wedges.end(), differs)) continue;
        const Corner corner{
            {x, y},   {{0, {{x, y}}}},
            {},       {},
            2 * M_PI, M_PI_2,
            M_PI_2,   std::min(lengthOf(Axis::X, frame_), lengthOf(Axis::Y, frame_)) / 2};
        found.push_back(betweenMaterials(corner, wedges.size() == 4 ? wedges : std::vector<Wedge>(),
                                         std::nullopt));
      }
    }
    return found;
  }

  /// Jumps of g and steps of α between the corners.
  std::vector<Singularity> alongWalls() const {
    std::vector<Singularity> found;
    for (const Ray& ray : walls_) {
      const bool isDirichlet = wallOf(ray).isDirichlet();
      const Input& input = isDirichlet ? dataOf(ray) : wallOf(ray).robin;
      if (input.constant()) continue;
      const std::size_t before = found.size();
      for (const double at : jumpsAlong(
               input, ray, isDirichlet ? 1e-11 * sizeOfData_ : 1e-11 / patchwork_.diameter()))
        found.push_back({pointOn(ray, at), isDirichlet ? Cause::DataJump : Cause::RobinStep,
                         isDirichlet ? 0.0 : 1.0, 1});
      if (!isDirichlet && found.size() == before) addSteepSteps(input, ray, found);
    }
    return found;
  }

 private:
  std::vector<Wedge> wedgesOf(const Corner& corner) const {
    std::vector<Wedge> wedges;
    for (std::size_t i = 0; i < corner.sectors.size() && !corner.borders.empty(); ++i) {
      Place place = corner.sectors[i].first.at(1e-9, frame_);
      const Side side = corner.sectors[i].first.side;
      place.at[normalOf(side)].offset -= outwardSign(side) * 1e-9;
      wedges.push_back(
          {corner.sectors[i].angle,
           valueAt(coefficients_.materialOf(patchwork_, place.patch).diffusion, place)});
    }
    return wedges;
  }

  /// Where no power is singular, the data of two materials still conflict at a corner.
  Singularity betweenMaterials(const Corner& corner, const std::vector<Wedge>& wedges,
                               const std::optional<std::array<bool, 2>>& isDirichlet) const {
    const double exponent = wedges.empty() ? 2 : leastExponent(wedges, isDirichlet);
    if (strengthOf(exponent) > 1e-5) return {corner, Cause::Shape, exponent, strengthOf(exponent)};
    const double conflict = loads_.exact ? 0 : isDirichlet ? 1 : std::min(corner.bend, 1.0);
    return {corner, Cause::Shape, 2, conflict < 1e-8 ? 0 : conflict};
  }

  int boundaryOf(const Ray& ray) const {
    return patchwork_.patches()[ray.patch].seams[ray.side].boundary;
  }
  const Wall& wallOf(const Ray& ray) const { return coefficients_.walls[boundaryOf(ray)]; }
  const Input& dataOf(const Ray& ray) const { return loads_.walls[boundaryOf(ray)].value; }
  double valueAt(const Input& input, const Place& place) const {
    return input.constant() ? *input.constant() : input.at(patchwork_.pointAt(place));
  }

  Sites sitesAlong(const Ray& ray, const Coordinates& along) const {
    return patchwork_
        .image(ray.patch, gridAcross(normalOf(ray.side), {positionOf(ray.side, frame_)}, along))
        .sites;
  }

  /// Whether the equation and the Dirichlet data may ask for different things at a corner.
  bool conflictsAt(const Ray& ray, const Ray& other) const {
    if (loads_.exact && dataOf(ray).parameter() == exactParameter) return false;
    const int region = patchwork_.patches()[ray.patch].region;
    const Material& material = coefficients_.materials[region];
    if (!dataOf(ray).constant() || !dataOf(other).constant() || material.kinetics ||
        !loads_.sources[region].isKnown())
      return true;
    const auto sourceAt = [&](double share) {
      return loads_.sources[region].unchecked(siteAt(patchwork_.pointAt(ray.at(share, frame_))))[0];
    };
    const double sink = valueAt(material.reaction, ray.at(1e-40, frame_)) * *dataOf(ray).constant();
    return !(std::abs(sourceAt(1e-40) - sink) <= 1e-12 * std::abs(sourceAt(0.4)));
  }

  Corner pointOn(const Ray& ray, double along) const {
    const Place place = placeOn(ray.patch, ray.side, frame_, along);
    Corner corner{planar(patchwork_.pointAt(place)), {place}, {ray, ray}, {}, M_PI, M_PI_2};
    for (const Axis axis : allAxes)
      corner.size = std::max(corner.size, lengthOf(patchwork_.derivativesAt(place).first[axis]) *
                                              lengthOf(axis, frame_) / 2);
    return corner;
  }

  int stepsAlong(int forAll) const {
    return std::max(16, forAll * 4 / static_cast<int>(std::max<std::size_t>(walls_.size(), 4)));
  }

  std::vector<double> jumpsAlong(const Input& input, const Ray& ray, double least) const {
    const Axis axis = tangentOf(ray.side);
    std::vector<double> points = input.branchPoints(
        [&](const Coordinates& along) { return sitesAlong(ray, along); },
        positionOf(lowerSide(axis), frame_), positionOf(upperSide(axis), frame_), stepsAlong(1000));
    const auto isSmooth = [&](double at) {
      const double step = (patchwork_.isRectangle() ? 1e-15 : 1e-13) *
                          std::max(std::abs(at), lengthOf(axis, frame_));
      return !jumps(
          [&](int n) {
            const std::vector<double> values =
                input.sample(sitesAlong(ray, {{at, -n * step}, {at, n * step}}));
            return values[1] - values[0];
          },
          least);
    };
    points.erase(std::remove_if(points.begin(), points.end(), isSmooth), points.end());
    std::sort(points.begin(), points.end());
    points.erase(std::unique(points.begin(), points.end()), points.end());
    return points;
  }

  /// Where α changes by a fifth of its size between two of some 200 samples.
  void addSteepSteps(const Input& alpha, const Ray& ray, std::vector<Singularity>& found) const {
    const Coordinates along = evenlyAlong(tangentOf(ray.side), frame_, stepsAlong(201) | 1);
    const std::vector<double> values =
        alpha.sample(sitesAlong(ray, Coordinates(along.begin() + 1, along.end() - 1)));
    const double size = *std::max_element(values.begin(), values.end());
    const auto at = [&](double position) {
      return valueAt(alpha, placeOn(ray.patch, ray.side, frame_, position));
    };
    for (std::size_t i = 1; i < values.size(); ++i) {
      if (!(std::abs(values[i] - values[i - 1]) > size / 5)) continue;
      const auto crossing = [&](double share) {
        const double level = values[i - 1] + share * (values[i] - values[i - 1]);
        std::array<double, 2> ends{along[i].value(), along[i + 1].value()};
        for (int step = 0; step < 60; ++step) {
          const double middle = (ends[0] + ends[1]) / 2;
          ends[(at(middle) < level) == (values[i - 1] < level) ? 0 : 1] = middle;
        }
        return ends[1];
      };
      const Corner corner = pointOn(ray, crossing(0.5));
      const double width =
          lengthOf(pointOn(ray, crossing(0.75)).point - pointOn(ray, crossing(0.25)).point);
      found.push_back({corner, Cause::RobinStep, 1, 1, width});
      ++i;
    }
  }

  const Coefficients& coefficients_;
  const Loads& loads_;
  const Patchwork& patchwork_;
  const Rectangle& frame_;
  std::vector<Ray> walls_;
  double sizeOfData_ = 0;
};

}  // namespace

Irregularities::Irregularities(const Coefficients& coefficients, const Loads& loads,
                               const Patchwork& patchwork)
    : features(narrowFeatures(coefficients, loads, patchwork)) {
  const Inspection inspection(coefficients, loads, patchwork);
  for (const Corner& corner : cornersOf(patchwork, kindsOfRegions(coefficients, loads)))
    singularities.push_back(inspection.atCorner(corner));
  for (const Singularity& found : inspection.alongWalls()) singularities.push_back(found);
  for (const Singularity& found :
       patchwork.isRectangle() ? inspection.atCrossings() : std::vector<Singularity>())
    singularities.push_back(found);

  double length =
      std::min(lengthOf(Axis::X, patchwork.bounds()), lengthOf(Axis::Y, patchwork.bounds()));
  for (const Singularity& singularity : singularities) {
    if (singularity.cause != Cause::DataJump) continue;
    const Place& place = singularity.corner.places[0];
    const Material& material = coefficients.materialOf(patchwork, place.patch);
    const Point point = patchwork.pointAt(place);
    const double diffusion = material.diffusion.at(point);
    const double speed =
        std::hypot(material.velocity[Axis::X].at(point), material.velocity[Axis::Y].at(point));
    length =
        std::min({length, std::sqrt(diffusion / material.reaction.at(point)), diffusion / speed});
  }
  jumpRadius = length / 100;
}

std::vector<Point> Irregularities::pointsOf(Cause cause) const {
  std::vector<Point> points;
  for (const Singularity& singularity : singularities) {
    if (singularity.cause == cause)
      points.push_back({singularity.corner.point.real(), singularity.corner.point.imag()});
  }
  return points;
}

}  // namespace Stroma::detail
