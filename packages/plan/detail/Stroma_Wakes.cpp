#include "detail/Stroma_Wakes.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Mesher.hpp"

namespace Stroma::detail {
namespace {

/// A wall is searched in so many steps for where the flow turns from it.
constexpr int stepsAlongWall = 8;
/// Below this sine of their angle, a flow runs along a wall.
constexpr double tangentWithin = 1e-9;

/// Values that differ by less than this share of those nearby differ by round-off.
constexpr double leastJump = 1e-12;

/// The steps along a streamline start at this share of the domain.
constexpr double firstStep = 1e-5;
/// Each is longer than the last by this factor.
constexpr double stepGrowth = 1.25;
/// None is longer than this share of the domain.
constexpr double longestStep = 0.02;
/// A wake that takes more steps than this creeps along a wall, whose needles hold it.
constexpr std::size_t mostWaypoints = 2000;
/// A streamline ends before it can come round to itself, in radians.
constexpr double widestTurn = 3;
/// A reaction has worn a wake away after so many of its times.
constexpr double lifetimes = 14;

/// A guide keeps so many widths from other curves. Nearer to a wall, the wall's patches run along
/// the wake anyway.
constexpr double clearWidthsOfGuide = 12;
/// A guide pays if it is so many times as long as the wake is wide at its end.
constexpr double leastSlenderness = 30;
/// A front like erfc(y/2w) is planned as a layer of this width over w.
constexpr double decayOfFront = 0.7;
/// A wall runs along a wake if the cosine of their angle is above this.
constexpr double alongCosine = 0.85;

/// Where a wake may start.
struct Origin {
  Planar point;
  int vertex;  ///< or none
  int region;
  double runUp = 0;  ///< the length of wall along which its layer has grown
};

struct Streamline {
  std::vector<Waypoint> way;
  std::size_t clear = 0;  ///< the first waypoint that is clear of the wall, if any is
  bool isSteep = true;    ///< whether it left the wall at a wide angle
};

class Tracer {
 public:
  Tracer(const Sketch& field, const Outline& outline) : field_(field), outline_(outline) {}

  std::vector<Origin> origins() const {
    std::vector<Origin> found;
    const std::vector<std::vector<HalfEdge>> stars = outline_.stars();
    for (HalfEdge edge = 0; edge < outline_.halfEdges(); ++edge) {
      if (!isWall(edge)) continue;
      if (holds(edge)) addTangencies(edge, found);
      // The wall that arrives where this one starts.
      const std::vector<HalfEdge>& star = stars[outline_.startOf(edge)];
      for (const HalfEdge other : star) {
        if (isWall(other ^ 1) && (other != edge || star.size() == 1))
          addCorner(other ^ 1, edge, found);
      }
    }
    return found;
  }

  /// The streamline from an origin, for as long as it is a thin front that keeps clear of all
  /// curves.
  Streamline trace(const Origin& origin) const {
    const Material& material = field_.coefficients.materials[origin.region];
    Planar point = origin.point;
    Planar b = velocityAt(point, origin.region);
    // In von Mises's variables the front spreads with ∫ν|b|g² ds, for the girth g, whatever the
    // streamlines do.
    const auto flowAt = [&] {
      return lengthOf(b) * field_.coefficients.domain->girthAt({point.real(), point.imag()});
    };
    const double first = std::sqrt(valueOf(material.diffusion, point) * origin.runUp / lengthOf(b));
    double spread = std::pow(first * flowAt(), 2);
    double age = 0;
    double turn = 0;
    double length = 0;
    Streamline line{{{point, b / lengthOf(b), first}}};
    auto& [way, clear, isSteep] = line;
    for (double step = firstStep * outline_.size; way.size() < mostWaypoints;) {
      point = advanced(point, step, origin.region);
      length += step;
      if (!std::isfinite(lengthOf(point)) || (clear == 0 && !isIn(point, origin.region))) break;
      b = velocityAt(point, origin.region);
      spread += step * valueOf(material.diffusion, point) / lengthOf(b) * std::pow(flowAt(), 2);
      age += step * valueOf(material.reaction, point) / lengthOf(b);
      turn += std::abs(angleBetween(way.back().direction, b));
      const double width = std::sqrt(spread) / flowAt();
      const double room = footOn(outline_, point).distance;
      if (!(room > onCurveWithin * outline_.size && leastSlenderness * width < outline_.size &&
            age < lifetimes && turn < widestTurn))
        break;
      way.push_back({point, b / lengthOf(b), width});
      const bool isClear = room > clearWidthsOfGuide * width;
      if (clear > 0 && !isClear) break;
      if (clear == 0) isSteep = isSteep && room > length / 2;
      if (clear == 0 && isClear) clear = way.size() - 1;
      step = std::min(
          {stepGrowth * step, longestStep * outline_.size, clear > 0 ? room / 2 : HUGE_VAL});
    }
    return line;
  }

 private:
  static double valueOf(const Input& input, Planar point) {
    const std::optional<double> constant = input.constant();
    return constant ? *constant : input.unchecked(siteAt({point.real(), point.imag()}))[0];
  }

  Planar velocityAt(Planar point, int region) const {
    const PerAxis<Input>& b = field_.coefficients.materials[region].velocity;
    return {valueOf(b[Axis::X], point), valueOf(b[Axis::Y], point)};
  }

  /// By the classical Runge–Kutta method, in the arc length.
  Planar advanced(Planar point, double step, int region) const {
    const auto slope = [&](Planar at) {
      const Planar b = velocityAt(at, region);
      return step * b / lengthOf(b);
    };
    const Planar k1 = slope(point);
    const Planar k2 = slope(point + k1 / 2.0);
    const Planar k3 = slope(point + k2 / 2.0);
    return point + (k1 + 2.0 * (k2 + k3) + slope(point + k3)) / 6.0;
  }

  bool isIn(Planar point, int region) const {
    const Patchwork& domain = *field_.coefficients.domain;
    const std::optional<Place> place = domain.locate({point.real(), point.imag()});
    return place && domain.patches()[place->patch].region == region;
  }

  int boundaryOf(HalfEdge edge) const { return outline_.segments[edge / 2].boundary; }

  /// Whether it is a wall with a flow on its left, whose terms may be evaluated anywhere.
  bool isWall(HalfEdge edge) const {
    if (boundaryOf(edge) == none || outline_.regionOf(edge) == none) return false;
    const Material& material = field_.coefficients.materials[outline_.regionOf(edge)];
    const std::vector<const Input*> inputs = material.inputs();
    return material.flows() && std::all_of(inputs.begin(), inputs.end(),
                                           [](const Input* input) { return input->isKnown(); });
  }

  bool holds(HalfEdge edge) const {
    return !isInsulated(field_.coefficients, field_.loads, boundaryOf(edge));
  }

  /// The sine of the angle at which the flow enters.
  double inflowAt(HalfEdge edge, double share) const {
    const Arc arc = outline_.arcOf(edge);
    return std::sin(
        angleBetween(arc.tangent(share), velocityAt(arc.at(share), outline_.regionOf(edge))));
  }

  void addTangencies(HalfEdge edge, std::vector<Origin>& found) const {
    for (int i = 0; i < stepsAlongWall; ++i) {
      double low = 1.0 * i / stepsAlongWall;
      double high = (i + 1.0) / stepsAlongWall;
      const double first = inflowAt(edge, low);
      const double last = inflowAt(edge, high);
      // One at the end of a step counts there, unless that is a vertex.
      if (std::abs(first) < tangentWithin ||
          (std::abs(last) < tangentWithin ? i + 1 == stepsAlongWall : !(first * last < 0)))
        continue;
      while (high - low > tangentWithin) {
        const double middle = (low + high) / 2;
        (inflowAt(edge, middle) * first > 0 ? low : high) = middle;
      }
      found.push_back({outline_.arcOf(edge).at(low), none, outline_.regionOf(edge)});
    }
  }

  /// Whether the condition does, from one wall to the next.
  bool jumps(HalfEdge before, HalfEdge after) const {
    const auto valueOn = [&](HalfEdge edge, double share) {
      return valueOf(field_.loads.walls[boundaryOf(edge)].value, outline_.arcOf(edge).at(share));
    };
    const std::vector<Wall>& walls = field_.coefficients.walls;
    return walls[boundaryOf(before)].kind != walls[boundaryOf(after)].kind ||
           std::abs(valueOn(before, 1) - valueOn(after, 0)) >
               leastJump * (std::abs(valueOn(before, 0.5)) + std::abs(valueOn(after, 0.5)));
  }

  void addCorner(HalfEdge before, HalfEdge after, std::vector<Origin>& found) const {
    const auto [least, most] = std::minmax({inflowAt(before, 1), inflowAt(after, 0)});

    if (!(most > -tangentWithin) || !(holds(before) || holds(after))) return;
    // Where the flow enters on both sides, only a jump of its value makes a front.
    if (least > tangentWithin && !(holds(before) && holds(after) && jumps(before, after))) return;
    Origin origin{outline_.points[outline_.startOf(after)], outline_.startOf(after),
                  outline_.regionOf(after)};
    for (const HalfEdge edge : {before, after}) {
      if (holds(edge) && std::abs(inflowAt(edge, 0.5)) < tangentWithin)
        origin.runUp = outline_.arcOf(edge).chord();
    }
    found.push_back(origin);
  }

  const Sketch& field_;
  const Outline& outline_;
};

}  // namespace

Wakes::Wakes(const std::vector<Sketch>& fields, Outline outline) : outline_(std::move(outline)) {
  for (const Sketch& field : fields) {
    // Data that are derived from a smooth u leave no wake.
    if (field.loads.exact) continue;
    const Tracer tracer(field, outline_);
    for (const Origin& origin : tracer.origins()) {
      const auto [way, clear, isSteep] = tracer.trace(origin);
      const Waypoint& end = way.back();
      if (clear == 0 || !(lengthOf(end.point - way[clear].point) > leastSlenderness * end.width))
        continue;
      const int from = isSteep ? origin.vertex : none;
      const auto first = way.begin() + static_cast<std::ptrdiff_t>(from == none ? clear : 0);
      wakes_.push_back({way, addGuide(outline_, {first, way.end()}, origin.region, from,
                                      clearWidthsOfGuide * end.width)});
    }
  }
}

std::shared_ptr<const Patchwork> Wakes::patches(double size) const {
  try {
    return wakes_.empty() ? nullptr : patchesWithin(outline_, size);
  } catch (const InputError&) {
    return nullptr;  // refinement will find them
  }
}

std::size_t Wakes::Wake::nearest(Planar point) const {
  return std::min_element(way.begin(), way.end(),
                          [&](const Waypoint& a, const Waypoint& b) {
                            return std::norm(a.point - point) < std::norm(b.point - point);
                          }) -
         way.begin();
}

Decay Wakes::Wake::decayAt(Planar point) const {
  // At its origin it may have no width.
  const Waypoint& at = way[std::max<std::size_t>(nearest(point), 1)];
  return {decayOfFront *
          (at.width + std::abs(cross(at.direction, point - at.point)) / clearWidthsOfGuide)};
}

bool Wakes::isOnGuide(const Wake& wake, Planar point) const {
  return std::any_of(wake.guide.begin(), wake.guide.end(), [&](const Arc& arc) {
    return arc.distanceTo(point) < onCurveWithin * outline_.size;
  });
}

Layer Wakes::layerAt(Planar point) const {
  Layer layer;
  for (const Wake& wake : wakes_) {
    if (isOnGuide(wake, point)) layer.push_back(wake.decayAt(point));
  }
  return layer;
}

std::vector<PatchLine> Wakes::linesIn(const Patchwork& patchwork) const {
  std::vector<PatchLine> lines;
  for (int patch = 0; !wakes_.empty() && patch < patchwork.parents(); ++patch) {
    for (const Side side : allSides) {
      const PatchLine line{patch, side, positionOf(side, patchwork.frame())};
      if (patchwork.patches()[patch].seams[side].isInner() && !layerAt(patchwork, line).empty())
        lines.push_back(line);
    }
  }
  return lines;
}

Layer Wakes::layerAt(const Patchwork& patchwork, const PatchLine& line) const {
  if (wakes_.empty()) return {};
  const Image image = patchwork.image(
      line.patch, gridAcross(normalOf(line.side), {line.position}, Coordinates{0, 0.5, 1}));
  const std::array points{planar(image.sites[0]), planar(image.sites[1]), planar(image.sites[2])};
  const bool isWall = patchwork.patches()[line.patch].seams[line.side].isWall();
  Layer layer;
  for (const Wake& wake : wakes_) {
    const std::size_t middle = wake.nearest(points[1]);
    const Waypoint& beside = wake.way[middle];
    const Planar chord = points[2] - points[0];
    const bool isBeside = isWall && middle > 0 &&
                          lengthOf(beside.point - points[1]) < clearWidthsOfGuide * beside.width &&
                          std::abs(dot(beside.direction, chord)) > alongCosine * lengthOf(chord);
    if (!isBeside && !std::all_of(points.begin(), points.end(),
                                  [&](Planar point) { return isOnGuide(wake, point); }))
      continue;
    layer.insert(layer.end(),
                 {wake.decayAt(points[1]),
                  wake.decayAt(wake.nearest(points[0]) > middle ? points[0] : points[2])});
  }
  return layer;
}

}  // namespace Stroma::detail
