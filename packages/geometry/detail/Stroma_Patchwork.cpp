#include "detail/Stroma_Patchwork.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace Stroma::detail {

Patchwork::Patchwork(const Rectangle& rectangle, const PerAxis<bool>& periodic)
    : vertices_{{rectangle.x0, rectangle.y0},
                {rectangle.x0, rectangle.y1},
                {rectangle.x1, rectangle.y0},
                {rectangle.x1, rectangle.y1}},
      patches_{{{0, 1, 2, 3}}},
      boundaries_({"Left", "Right", "Bottom", "Top"}),
      regions_(Names{""}),
      isRectangle_(true),
      frame_(rectangle),
      bounds_(rectangle) {
  for (const Side side : allSides) {
    patches_[0].seams[side] = periodic[normalOf(side)]
                                  ? Seam{0, opposite(side)}
                                  : Seam{none, side, false, static_cast<int>(side)};
  }
}

Patchwork::Patchwork(std::vector<Planar> vertices, std::vector<Patch> patches,
                     std::vector<Arc> arcs, Grouping boundaries, Grouping regions)
    : vertices_(std::move(vertices)),
      patches_(std::move(patches)),
      arcs_(std::move(arcs)),
      boundaries_(std::move(boundaries)),
      regions_(std::move(regions)) {
  buildIndex();
}

// Gordon and Hall's map: the bilinear one, plus each side's bulge fading towards the opposite side.
Image Patchwork::image(int patch, const Grid& grid) const {
  const Coordinates& ss = grid[Axis::X];
  const Coordinates& ts = grid[Axis::Y];
  if (const Fan* fan = fanOf(patch)) return imageOfFan(*fan, grid);
  if (isRectangle_) return {{ss, ts}, {{{{Planar(1, 0), Planar(0, 1)}}}}};

  const Patch& p = patches_[patch];
  const bool farS = ss.front().value() + ss.back().value() > 1;
  const bool farT = ts.front().value() + ts.back().value() > 1;
  const auto vertex = [&](bool s, bool t) { return vertices_[p.corner(s, t)]; };
  const Planar anchor = vertex(farS, farT);
  const Planar alongS = vertex(true, farT) - vertex(false, farT);
  const Planar alongT = vertex(farS, true) - vertex(farS, false);
  const Planar twist =
      (vertex(true, true) - vertex(false, true)) - (vertex(true, false) - vertex(false, false));
  const auto bulge = [&](Side side, Coordinate at) {
    const int arc = p.seams[side].arc;
    return arc == none ? Jet{} : arcs_[arc].bulge(at - 0.0, 1.0 - at);
  };
  std::vector<std::array<Jet, 2>> sides;
  sides.reserve(ts.size());
  for (const Coordinate& t : ts) sides.push_back({bulge(Side::Left, t), bulge(Side::Right, t)});

  Image image{{{}, {}, false}, {}};
  image.sites.x.reserve(ss.size() * ts.size());
  image.sites.y.reserve(ss.size() * ts.size());
  image.derivatives.reserve(ss.size() * ts.size());
  for (const Coordinate& sAt : ss) {
    const Jet bottom = bulge(Side::Bottom, sAt);
    const Jet top = bulge(Side::Top, sAt);
    const double s = sAt - 0.0;
    const double sRest = 1.0 - sAt;
    const double ds = farS ? -sRest : s;
    for (std::size_t j = 0; j < ts.size(); ++j) {
      const auto& [left, right] = sides[j];
      const double t = ts[j] - 0.0;
      const double tRest = 1.0 - ts[j];
      const double dt = farT ? -tRest : t;
      const Planar offset = ds * alongS + dt * (alongT + ds * twist) + sRest * left.value +
                            s * right.value + tRest * bottom.value + t * top.value;
      image.sites.x.emplace_back(anchor.real(), offset.real());
      image.sites.y.emplace_back(anchor.imag(), offset.imag());
      image.derivatives.push_back(
          {{{alongS + dt * twist + right.value - left.value + tRest * bottom.first + t * top.first,
             alongT + ds * twist + top.value - bottom.value + sRest * left.first +
                 s * right.first}},
           {{tRest * bottom.second + t * top.second, sRest * left.second + s * right.second}},
           twist + right.first - left.first + top.first - bottom.first});
    }
  }
  return image;
}

int Patchwork::periodicSideAt(const Place& place) const {
  for (const Side side : allSides) {
    if (periodic()[normalOf(side)] &&
        inParent(place).at[normalOf(side)] - positionOf(side, frame_) == 0)
      return static_cast<int>(side);
  }
  return none;
}

Derivatives Patchwork::derivativesAt(const Place& place) const {
  return image(place.patch, gridAt(place.at))[0];
}

Point Patchwork::pointAt(const Place& place) const {
  return image(place.patch, gridAt(place.at)).sites[0];
}

std::optional<PerAxis<double>> Patchwork::scalesIfRectangular(int patch) const {
  if (fanOf(patch) != nullptr) return std::nullopt;
  if (isRectangle_) return PerAxis<double>{{1, 1}};
  const Patch& p = patches_[patch];
  if (p.isCurved()) return std::nullopt;
  const auto vertex = [&](int i) { return vertices_[p.vertices[i]]; };
  const Planar s = vertex(2) - vertex(0);
  const Planar t = vertex(1) - vertex(0);
  const PerAxis<double> scales{{lengthOf(s), lengthOf(t)}};
  const double least = std::min(scales[Axis::X], scales[Axis::Y]);
  constexpr double roundOff = 1e-15;
  const bool isRight = std::abs(dot(s, t)) <= roundOff * scales[Axis::X] * scales[Axis::Y] &&
                       lengthOf(vertex(3) - vertex(1) - s) <= roundOff * least;
  return isRight ? std::optional(scales) : std::nullopt;
}

bool shareParents(const Patchwork& a, const Patchwork& b) {
  return a.isRectangle() || a.vertices() == b.vertices();
}

bool sharePatches(const Patchwork& a, const Patchwork& b) {
  const auto areEqual = [](const Fan& p, const Fan& q) {
    return p.apex.patch == q.apex.patch && p.power == q.power && p.outerEdge() == q.outerEdge() &&
           p.far[Axis::X] - q.far[Axis::X] == 0 && p.far[Axis::Y] - q.far[Axis::Y] == 0;
  };
  return shareParents(a, b) &&
         std::equal(a.fans().begin(), a.fans().end(), b.fans().begin(), b.fans().end(), areEqual);
}

bool coverTheSame(const Patchwork& a, const Patchwork& b) {
  // The bounds of curved walls are taken from samples, and may miss this share.
  constexpr double unsampled = 1e-2;
  const double slack = a.isRectangle() ? 0 : unsampled * a.diameter();
  return a.isRectangle() == b.isRectangle() && a.boundaries().parts == b.boundaries().parts &&
         a.regions().parts == b.regions().parts &&
         std::all_of(allSides.begin(), allSides.end(), [&](Side side) {
           return std::abs(positionOf(side, a.bounds()) - positionOf(side, b.bounds())) <= slack;
         });
}

}  // namespace Stroma::detail
