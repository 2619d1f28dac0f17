// The part of Patchwork that deals with fans.

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Patchwork.hpp"

namespace Stroma::detail {
namespace {

/// The apex stands for a point this far into the fan, where the map still has a Jacobian.
constexpr double nearestShare = 1e-100;
/// A point on the edge of a box may miss it by this share.
constexpr double edgeSlack = 1e-12;

double along(Axis axis, Planar offset) { return axis == Axis::X ? offset.real() : offset.imag(); }

Coordinate moved(Coordinate from, double distance) { return {from.anchor, from.offset + distance}; }

/// The image of a vector of parameters.
Planar pushed(const Derivatives& d, Planar v) {
  return v.real() * d.first[Axis::X] + v.imag() * d.first[Axis::Y];
}

/// The second derivative along two such vectors.
Planar bent(const Derivatives& d, Planar v, Planar w) {
  return v.real() * w.real() * d.second[Axis::X] + v.imag() * w.imag() * d.second[Axis::Y] +
         (v.real() * w.imag() + v.imag() * w.real()) * d.mixed;
}

}  // namespace

std::array<Planar, 2> Fan::outerEdge() const {
  const Planar diagonal(far[Axis::X] - apex.at[Axis::X], far[Axis::Y] - apex.at[Axis::Y]);
  const Planar ray = radial == Axis::X ? Planar(diagonal.real(), 0) : Planar(0, diagonal.imag());
  return cross(ray, diagonal) > 0 ? std::array{ray, diagonal} : std::array{diagonal, ray};
}

std::optional<Side> Fan::sideOfBox(Side side) const {
  const auto farSide = [&](Axis axis) {
    return far[axis] - apex.at[axis] > 0 ? upperSide(axis) : lowerSide(axis);
  };
  if (side == Side::Right) return farSide(radial);
  if (side == Side::Left || along(other(radial), outerEdge()[isUpper(side) ? 1 : 0]) != 0)
    return std::nullopt;
  return opposite(farSide(other(radial)));
}

Patchwork::Patchwork(Patchwork plain, std::vector<Fan> fans) : Patchwork(std::move(plain)) {
  patches_.resize(patches_.size() - fans_.size());
  fans_ = std::move(fans);
  fansIn_.clear();
  for (const Fan& fan : fans_) {
    fansIn_.emplace(fan.apex.patch, patches_.size());
    const Patch parent = patches_[fan.apex.patch];
    Patch& patch = patches_.emplace_back(Patch{parent.vertices, {}, parent.region});
    for (const Side side : sidesAcross(Axis::Y)) {
      const std::optional<Side> ofBox = fan.sideOfBox(side);
      if (ofBox && fan.apex.at[normalOf(*ofBox)] - positionOf(*ofBox, frame_) == 0) {
        patch.seams[side].boundary = parent.seams[*ofBox].boundary;
        patch.seams[side].border = parent.seams[*ofBox].border;
      }
    }
  }
  joinFans();
}

/// Each fan's last ray is the first of the one about the same point that starts nearest to it.
void Patchwork::joinFans() {
  const auto first = static_cast<int>(patches_.size() - fans_.size());
  std::map<int, std::vector<int>> about;
  std::vector<std::array<Planar, 2>> rays;
  for (const Fan& fan : fans_) {
    about[fan.point].push_back(first + static_cast<int>(rays.size()));
    const Derivatives d = derivativesAt(fan.apex);
    rays.push_back({pushed(d, fan.outerEdge()[0]), pushed(d, fan.outerEdge()[1])});
  }
  for (const auto& [point, members] : about) {
    for (const int patch : members) {
      if (patches_[patch].seams[Side::Top].boundary != none) continue;
      const auto gapTo = [&](int next) {
        const bool isFree = next != patch && patches_[next].seams[Side::Bottom].boundary == none;
        return isFree ? lengthOf(rays[next - first][0] - rays[patch - first][1]) : HUGE_VAL;
      };
      const int next = *std::min_element(members.begin(), members.end(),
                                         [&](int a, int b) { return gapTo(a) < gapTo(b); });
      const int border = patches_[patch].seams[Side::Top].border;
      patches_[patch].seams[Side::Top] = {next, Side::Bottom, false, none, none, border};
      patches_[next].seams[Side::Bottom] = {patch, Side::Top, false, none, none, border};
    }
  }
}

Place Patchwork::inFan(const Place& place) const {
  for (auto [entry, end] = fansIn_.equal_range(place.patch); entry != end; ++entry) {
    const Fan& fan = *fanOf(entry->second);
    const auto shareAlong = [&](Axis axis) {
      return (place.at[axis] - fan.apex.at[axis]) / (fan.far[axis] - fan.apex.at[axis]);
    };
    const double out = shareAlong(fan.radial);
    const double aside = shareAlong(other(fan.radial));
    if (out > 1 + edgeSlack || aside < 0 || aside > out) continue;
    const double t = out > 0 ? aside / out : 0;
    const bool startsOnRay = fan.sideOfBox(Side::Bottom).has_value();
    return {entry->second,
            {{std::pow(std::min(out, 1.0), 1.0 / fan.power),
              startsOnRay ? Coordinate(t) : Coordinate(1, -t)}}};
  }
  return place;
}

Place Patchwork::inParent(const Place& place) const {
  const Fan* fan = fanOf(place.patch);
  if (fan == nullptr) return place;
  const double out = std::pow(place.at[Axis::X].value(), fan->power);
  const auto [from, to] = fan->outerEdge();
  const Planar offset = out * ((1.0 - place.at[Axis::Y]) * from + (place.at[Axis::Y] - 0.0) * to);
  Place result = fan->apex;
  for (const Axis axis : allAxes) {
    const bool isFar = along(axis, offset) == fan->far[axis] - fan->apex.at[axis];
    result.at[axis] = isFar ? fan->far[axis] : moved(result.at[axis], along(axis, offset));
  }
  return result;
}

Image Patchwork::imageOfFan(const Fan& fan, const Grid& grid) const {
  const auto [from, to] = fan.outerEdge();
  const Axis aside = other(fan.radial);
  std::vector<Planar> rays;
  for (const Coordinate& t : grid[Axis::Y]) rays.push_back((1.0 - t) * from + (t - 0.0) * to);
  const double nearest = std::pow(nearestShare, 1.0 / fan.power);

  Image result{{{}, {}, false}, {}};
  const std::size_t size = grid[Axis::X].size() * rays.size();
  result.sites.x.reserve(size);
  result.sites.y.reserve(size);
  result.derivatives.reserve(size);
  Grid line{{Coordinates(1), Coordinates(1)}};
  line[aside].resize(rays.size());
  for (const Coordinate& at : grid[Axis::X]) {
    const double s = std::max(at.value(), nearest);
    const double q = std::pow(s, fan.power);
    const double slope = fan.power * q / s;
    const double curvature = (fan.power - 1) * slope / s;
    line[fan.radial][0] = moved(fan.apex.at[fan.radial], q * along(fan.radial, from));
    for (std::size_t j = 0; j < rays.size(); ++j)
      line[aside][j] = moved(fan.apex.at[aside], q * along(aside, rays[j]));
    const Image parent = image(fan.apex.patch, line);
    for (std::size_t j = 0; j < rays.size(); ++j) {
      const Derivatives& d = parent[j];
      const Planar outward = slope * rays[j];
      const Planar round = q * (to - from);
      const Point site = parent.sites[j];
      result.sites.x.push_back(site.x);
      result.sites.y.push_back(site.y);
      result.derivatives.push_back(
          {{{pushed(d, outward), pushed(d, round)}},
           {{bent(d, outward, outward) + pushed(d, curvature * rays[j]), bent(d, round, round)}},
           bent(d, outward, round) + pushed(d, slope * (to - from))});
    }
  }
  return result;
}

}  // namespace Stroma::detail
