#include "detail/Stroma_Irregularities.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <set>

#include "detail/Stroma_Exponent.hpp"
#include "detail/Stroma_WallSteps.hpp"

namespace Stroma::detail {
namespace {

using Cause = Singularity::Cause;

/// Angles, exponents and ratios of ν that differ by less are equal.
constexpr double sameWithin = 1e-8;

/// Within this of a whole number n, r^λ is rⁿ plus (λ − n)·rⁿ ln r.
constexpr double nearlyWhole = 0.1;
/// Beyond this exponent, u is so smooth that any mesh will do.
constexpr double highestExponent = 4.5;
/// The strength of r² ln r where a Robin wall meets a Dirichlet one at a right angle, as measured.
constexpr double robinCornerStrength = 0.1;

/// Where a wall meets an open end at a right angle. A developed flow has none of this singularity,
/// so little of it is planned for.
constexpr double openEndExponent = 1.35;
constexpr double openEndStrength = 1e-3;

/// Of the width of a layer, or of the domain: see Irregularities::jumpRadius.
constexpr double jumpRadiusShare = 0.01;

/// r^λ; but a whole exponent gives a polynomial, unless the data conflict and bring in a logarithm.
/// `conflict(n)` is the strength of that with rⁿ.
template <class Conflict>
Singularity powerAt(const Corner& corner, double exponent, Conflict conflict) {
  const double whole = std::round(exponent);
  if (exponent > highestExponent) return {corner, Cause::Shape, exponent, 0};
  if (whole == 0 || std::abs(exponent - whole) > nearlyWhole)
    return {corner, Cause::Shape, exponent, 1};
  const double strength = std::max(std::abs(exponent - whole), conflict(static_cast<int>(whole)));
  return {corner, Cause::Shape, whole, strength < sameWithin ? 0 : strength};
}

/// Two singularities are compared at this share of their length.
constexpr double comparedDistance = 1e-3;

void keepStronger(Singularity& kept, const Singularity& rival) {
  const auto sizeOf = [](const Singularity& s) {
    return s.strength * std::pow(comparedDistance, s.exponent);
  };
  const double step = std::max(kept.curvatureStep, rival.curvatureStep);
  if (sizeOf(rival) > sizeOf(kept)) kept = rival;
  kept.curvatureStep = step;
}

class Inspection : WallSurvey {
 public:
  explicit Inspection(const WallSurvey& survey) : WallSurvey(survey) {}

  /// Where the field ends, a corner falls into parts. A contact does so from near by, but not from
  /// afar.
  Singularity atCorner(const Corner& corner) const {
    if (!patchwork_.hasBorders()) return atWholeCorner(corner);
    Singularity worst{corner, Cause::Shape, 2, 0};
    for (const bool partsAtContacts : {false, true}) {
      for (const Corner& part : partsOf(corner, partsAtContacts))
        keepStronger(worst, atWholeCorner(part));
    }
    worst.corner = corner;
    return worst;
  }

  Singularity atWholeCorner(const Corner& corner) const {
    // Beside a cusp that opens slowly, a wall or a material sets in by degrees.
    if (corner.hasCusp) return {corner, Cause::Shape, 1, 1};
    if (corner.walls.size() != 2)
      return betweenMaterials(
          corner, corner.borders.empty() ? std::vector<Wedge>() : wedgesOf(corner), std::nullopt);
    const bool isSwapped =
        wallOf(corner.walls[1]).isDirichlet() && !wallOf(corner.walls[0]).isDirichlet();
    const Ray& a = corner.walls[isSwapped ? 1 : 0];
    const Ray& b = corner.walls[isSwapped ? 0 : 1];
    const int dirichlet =
        static_cast<int>(wallOf(a).isDirichlet()) + static_cast<int>(wallOf(b).isDirichlet());
    // A value that follows other fields may well be continuous.
    if (dirichlet == 2 &&
        !(wallOf(a).law.variables().empty() && wallOf(b).law.variables().empty()) &&
        boundaryOf(a) != boundaryOf(b))
      return {corner, Cause::Shape, std::min(1.0, M_PI / corner.angle), 1};
    if (dirichlet == 2 && differ(dataOf(a), a, dataOf(b), b, sizeOfData_))
      return {corner, Cause::DataJump, 0, 1};
    const bool isOnAxis = patchwork_.isAxial(boundaryOf(a)) || patchwork_.isAxial(boundaryOf(b));
    if (isOnAxis && !corner.borders.empty())
      return powerAt(corner, exponentOnAxis(corner, dirichlet == 1),
                     [&](int order) { return order == 1 || loads_.exact ? 0.0 : 1.0; });
    if (!corner.borders.empty()) {
      const Ray& first = corner.sectors[0].first;
      const Ray& last = a.patch == first.patch && a.side == first.side ? b : a;
      return betweenMaterials(corner, wedgesOf(corner),
                              {{wallOf(first).isDirichlet(), wallOf(last).isDirichlet()}});
    }

    const bool isCone = patchwork_.isAxial(boundaryOf(a)) != patchwork_.isAxial(boundaryOf(b)) &&
                        std::abs(corner.angle - M_PI_2) > sameWithin;
    double angle = 0;
    for (const Wedge& wedge : wedgesOf(corner)) angle += wedge.angle;
    const double exponent =
        isCone ? exponentOnAxis(corner, dirichlet == 1) : M_PI / angle / (dirichlet == 1 ? 2 : 1);
    const bool isStraight = std::abs(corner.angle - M_PI) < sameWithin;
    const bool hasRobinStep = dirichlet == 0 && !isOnAxis &&
                              differ(wallOf(a).robin, a, wallOf(b).robin, b, 1 / corner.size);
    Singularity found = powerAt(corner, exponent, [&](int order) {
      if (order == 1) return hasRobinStep || fluxConflicts(a, b) ? 1.0 : 0.0;
      return order == 2 && dirichlet > 0 && sourceConflicts(a, b) ? 1.0 : 0.0;
    });
    if (found.exponent == 1 && found.strength == 1)
      found.cause = hasRobinStep && isStraight ? Cause::RobinStep : Cause::FluxJump;
    if (found.strength == 0 && dirichlet == 1 &&
        (wallOf(b).law || wallOf(b).resistance || wallOf(b).robin.constant() != 0.0) &&
        !loads_.exact)
      found = {corner, Cause::Shape, 2, robinCornerStrength};
    // The pressure takes up what the walls of a flow ask of its curvature.
    if (coefficients_.isOfFlow() && found.exponent == 2) found.strength = 0;
    if (coefficients_.isOfFlow() && dirichlet == 1 && !isOnAxis && found.strength < 1 &&
        std::abs(corner.angle - M_PI_2) < sameWithin)
      found = {corner, Cause::Shape, openEndExponent, openEndStrength};
    if (isStraight && !loads_.exact)
      found.curvatureStep = lengthOf(curvatureAt(a) - curvatureAt(b));
    if (hasRobinStep)
      found.robinLength =
          1 / std::max(valueAt(wallOf(a).robin, beside(a)), valueAt(wallOf(b).robin, beside(b)));
    return found;
  }

  /// Where the lines on which a rectangle's ν jumps cross, and where they meet a wall.
  std::vector<Singularity> atCrossings() const {
    const Input& diffusion = coefficients_.materials[0].diffusion;
    PerAxis<std::vector<double>> lines{
        {diffusion.branchPoints(Axis::X, patchwork_), diffusion.branchPoints(Axis::Y, patchwork_)}};
    if (lines[Axis::X].empty() && lines[Axis::Y].empty()) return {};
    for (const Axis axis : allAxes) {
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
          const Point point{{x, roundOffShare * patchwork_.diameter() * way.real()},
                            {y, roundOffShare * patchwork_.diameter() * way.imag()}};
          if (patchwork_.locate(point)) wedges.push_back({M_PI_2, diffusion.at(point)});
        }
        const auto differs = [&](const Wedge& wedge) {
          return std::abs(wedge.diffusion / wedges[0].diffusion - 1) > sameWithin;
        };
        if (std::none_of(wedges.begin(), wedges.end(), differs) || isOnMirror({{x, y}})) continue;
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

  /// Whether a point of a rectangle lies on an insulated side, across which u is its own image.
  bool isOnMirror(const PerAxis<double>& point) const {
    return std::any_of(walls_.begin(), walls_.end(), [&](const Ray& ray) {
      return point[normalOf(ray.side)] == positionOf(ray.side, frame_) &&
             !wallOf(ray).isDirichlet() && wallOf(ray).robin.constant() == 0.0 &&
             dataOf(ray).constant() == 0.0;
    });
  }

 private:
  Place beside(const Ray& ray, int steps = 1) const {
    return ray.at(steps * (patchwork_.isCartesian(ray.patch) ? besideCorner : besideCurvedCorner),
                  frame_);
  }

  /// Whether two inputs of about this size jump from one ray to the other.
  bool differ(const Input& first, const Ray& a, const Input& second, const Ray& b,
              double size) const {
    return jumps(
        [&](int n) { return valueAt(first, beside(a, n)) - valueAt(second, beside(b, n)); },
        roundOffShare * size);
  }

  /// Towards the centre of curvature, at the corner.
  Planar curvatureAt(const Ray& ray) const {
    const Derivatives d = patchwork_.derivativesAt(ray.at(0, frame_));
    const Planar tangent = d.first[tangentOf(ray.side)];
    return Planar(0, 1) * tangent * cross(tangent, d.second[tangentOf(ray.side)]) /
           std::pow(std::norm(tangent), 2);
  }

  /// Whether two walls ask for different slopes, where the angle leaves room for only one. If one
  /// is a Dirichlet wall, it is the first.
  bool fluxConflicts(const Ray& a, const Ray& b) const {
    // The pressure takes up a load on the fluid.
    if ((loads_.exact && dataOf(b).isExact()) ||
        (coefficients_.isOfFlow() && !wallOf(b).isDirichlet()))
      return false;
    const auto valueOf = [&](const Ray& ray) { return valueAt(dataOf(ray), beside(ray)); };
    if (!wallOf(a).isDirichlet())
      return differ(dataOf(a), a, dataOf(b), b, std::abs(valueOf(a)) + std::abs(valueOf(b)));
    // The slope is a difference over this share of a side.
    constexpr double step = 1e-7;
    // That gives it to this share of the data's own.
    constexpr double accuracy = 1e-4;
    const auto slopeOf = [&](const Ray& ray) {
      const double length = lengthOf(
          between(patchwork_.pointAt(beside(ray)), patchwork_.pointAt(ray.at(step, frame_))));
      return (valueAt(dataOf(ray), ray.at(step, frame_)) - valueOf(ray)) / length;
    };
    const double rival = wallOf(b).isDirichlet()
                             ? slopeOf(b)
                             : valueOf(b) - valueAt(wallOf(b).robin, beside(b)) * valueOf(a);
    const double fluxNearby = wallOf(b).isDirichlet() ? 0 : valueAt(dataOf(b), b.at(0.5, frame_));
    return std::abs(slopeOf(a) + rival) > accuracy * (std::abs(rival) + std::abs(fluxNearby) +
                                                      sizeOfData_ / patchwork_.diameter());
  }

  std::vector<Wedge> wedgesOf(const Corner& corner) const {
    std::vector<Wedge> wedges;
    for (const Sector& sector : corner.sectors) {
      Place place = sector.first.at(withinPatch, frame_);
      const Side side = sector.first.side;
      place.at[normalOf(side)].offset -=
          outwardSign(side) * withinPatch * lengthOf(normalOf(side), frame_);
      const Material& material = coefficients_.materialOf(patchwork_, place.patch);
      Wedge& wedge = wedges.emplace_back(
          Wedge{sector.angle, corner.borders.empty() ? 1 : valueAt(material.diffusion, place)});
      if (!material.whole) continue;
      const SymmetricTensor tensor = material.whole->typicalAt(patchwork_.pointAt(place));
      const Planar from = tensor.isotropic(sector.direction);
      const Planar to = tensor.isotropic(sector.direction * std::polar(1.0, sector.angle));
      wedge.angle = std::abs(angleBetween(from, to));
      wedge.growth = lengthOf(to) / lengthOf(from);
    }
    return wedges;
  }

  /// The runs of sectors in which the field moves, between the walls and borders that bound them.
  std::vector<Corner> partsOf(const Corner& corner, bool partsAtContacts) const {
    const auto cuts = [&](const Ray& ray) {
      return boundaryOf(ray) != none &&
             (!wallOf(ray).isContact() || (partsAtContacts && wallOf(ray).resistance));
    };
    const auto moves = [&](const Sector& sector) {
      return coefficients_.materialOf(patchwork_, sector.first.patch).moves();
    };
    std::vector<Sector> sectors = corner.sectors;
    if (std::none_of(sectors.begin(), sectors.end(), moves)) return {};
    const auto first = std::find_if(sectors.begin(), sectors.end(),
                                    [&](const Sector& sector) { return cuts(sector.first); });
    if (first == sectors.end() || corner.hasCusp) return {corner};
    std::rotate(sectors.begin(), first, sectors.end());
    std::vector<Corner> parts;
    for (const Sector& sector : sectors) {
      if (!moves(sector)) continue;
      if (cuts(sector.first) || parts.empty()) {
        Corner& part = parts.emplace_back(corner);
        part.walls = {sector.first, sector.first};
        part.borders.clear();
        part.sectors.clear();
        part.angle = 0;
      } else if (boundaryOf(sector.first) != none) {
        parts.back().borders.push_back(sector.first);
      }
      parts.back().walls[1] = sector.first.turned();
      parts.back().sectors.push_back(sector);
      parts.back().angle += sector.angle;
    }
    return parts;
  }

  double exponentOnAxis(const Corner& corner, bool isDirichlet) const {
    std::vector<Wedge> wedges = wedgesOf(corner);
    for (; corner.borders.empty() && wedges.size() > 1; wedges.pop_back())
      wedges[0].angle += wedges.back().angle;
    if (!corner.borders.empty() && !patchwork_.isAxial(boundaryOf(corner.sectors[0].first)))
      std::reverse(wedges.begin(), wedges.end());
    return leastExponentOnAxis(wedges, isDirichlet, highestExponent + 1);
  }

  /// Where no power is singular, the data of two materials still conflict at a corner.
  Singularity betweenMaterials(const Corner& corner, const std::vector<Wedge>& wedges,
                               const std::optional<std::array<bool, 2>>& isDirichlet) const {
    const double exponent = wedges.empty() ? 2 : leastExponent(wedges, isDirichlet);
    if (Singularity found = powerAt(corner, exponent, [](int) { return 0.0; });
        found.strength > std::sqrt(sameWithin))
      return found;
    const double conflict = loads_.exact ? 0 : isDirichlet ? 1 : std::min(corner.bend, 1.0);
    return {corner, Cause::Shape, 2, conflict < sameWithin ? 0 : conflict};
  }

  /// Whether the equation and the Dirichlet data may ask for different things at a corner.
  bool sourceConflicts(const Ray& ray, const Ray& other) const {
    if (loads_.exact && dataOf(ray).isExact()) return false;
    const int region = patchwork_.patches()[ray.patch].region;
    const Material& material = coefficients_.materials[region];
    if (!dataOf(ray).constant() || !dataOf(other).constant() || material.kinetics ||
        !loads_.sources[region].isKnown())
      return true;
    const auto sourceAt = [&](double share) {
      return loads_.sources[region].unchecked(siteAt(patchwork_.pointAt(ray.at(share, frame_))))[0];
    };
    // Along an axis, the reaction may be infinite where u is 0.
    const double value = *dataOf(ray).constant();
    const double sink =
        value == 0 ? 0 : value * valueAt(material.reaction, ray.at(besideCorner, frame_));
    return !(std::abs(sourceAt(besideCorner) - sink) <= roundOffShare * std::abs(sourceAt(0.5)));
  }
};

std::vector<Singularity> singularitiesOf(const Sketch& field, const std::vector<Corner>& corners,
                                         const Patchwork& patchwork) {
  const WallSurvey survey(field.coefficients, field.loads, patchwork);
  const Inspection inspection(survey);
  std::vector<Singularity> all;
  all.reserve(corners.size());
  for (const Corner& corner : corners) all.push_back(inspection.atCorner(corner));
  for (const Singularity& found : stepsAlongWalls(survey)) all.push_back(found);
  for (const Singularity& found : inspection.atCrossings()) all.push_back(found);
  return all;
}

/// Fields whose slopes drive each other have exponents of their own. This is Williams's, for steel
/// that is clamped at a right angle to a free side.
constexpr double clampedExponent = 0.7;

/// Whether such fields are all held on one wall of a corner, and none on the other.
bool isClamped(const Corner& corner, const std::vector<Sketch>& fields,
               const Patchwork& patchwork) {
  if (corner.walls.size() != 2) return false;
  std::set<std::array<bool, 2>> holds;
  for (const Sketch& field : fields) {
    const Material& material = field.coefficients.materialOf(patchwork, corner.walls[0].patch);
    const std::vector<Variable>& variables = material.flux[Axis::X].variables();
    const auto isForeign = [&](const Variable& v) {
      return v.isSlope() && v.field != field.coefficients.name();
    };
    if (!material.whole || field.loads.exact || field.coefficients.isOfFlow() ||
        std::none_of(variables.begin(), variables.end(), isForeign))
      continue;
    const auto isHeldOn = [&](const Ray& ray) {
      return field.coefficients.walls[patchwork.patches()[ray.patch].seams[ray.side].boundary]
          .isDirichlet();
    };
    holds.insert({isHeldOn(corner.walls[0]), isHeldOn(corner.walls[1])});
  }
  return holds.size() == 1 && (*holds.begin())[0] != (*holds.begin())[1];
}

}  // namespace

Irregularities::Irregularities(const std::vector<Sketch>& fields, const Patchwork& patchwork) {
  const std::vector<Corner> corners = cornersOf(patchwork, kindsOfRegions(fields));
  for (const Sketch& field : fields) {
    if (field.coefficients.isPressure()) continue;
    for (const Feature& feature : narrowFeatures(field.coefficients, field.loads, patchwork))
      features.emplace_back(feature).field = field.coefficients.given->field;
    const std::vector<Singularity> own = singularitiesOf(field, corners, patchwork);
    if (&field == fields.data()) singularities = own;
    for (std::size_t i = 0; &field != fields.data() && i < own.size(); ++i) {
      const auto known =
          i < corners.size()
              ? singularities.begin() + static_cast<std::ptrdiff_t>(i)
              : std::find_if(singularities.begin(), singularities.end(), [&](const Singularity& s) {
                  return s.corner.point == own[i].corner.point;
                });
      known == singularities.end() ? singularities.push_back(own[i]) : keepStronger(*known, own[i]);
    }
  }

  for (std::size_t i = 0; i < corners.size(); ++i) {
    if (isClamped(corners[i], fields, patchwork))
      keepStronger(singularities[i], {corners[i], Cause::Shape, clampedExponent, 1});
  }

  double length =
      std::min(lengthOf(Axis::X, patchwork.bounds()), lengthOf(Axis::Y, patchwork.bounds()));
  for (const Singularity& singularity : singularities) {
    if (singularity.cause != Cause::DataJump) continue;
    const Place& place = singularity.corner.places[0];
    const Point point = patchwork.pointAt(place);
    for (const Sketch& field : fields) {
      const Material& material = field.coefficients.materialOf(patchwork, place.patch);
      if (!material.moves() || field.coefficients.isOfFlow()) continue;
      const double diffusion = material.diffusion.at(point);
      const double speed =
          std::hypot(material.velocity[Axis::X].at(point), material.velocity[Axis::Y].at(point));
      length =
          std::min({length, std::sqrt(diffusion / material.reaction.at(point)), diffusion / speed});
    }
  }
  jumpRadius = jumpRadiusShare * length;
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
