#include "detail/Stroma_Tangent.hpp"

#include "Stroma_Error.hpp"
#include "detail/Stroma_Sides.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

namespace Stroma::detail {

namespace {

/// A region or a boundary gets spots in at most so many patches, at these shares of each axis,
/// which miss the zeros of a sine.
constexpr int mostSpotted = 6;
constexpr std::array spotShares{0.13, 0.47, 0.83};
}  // namespace

double sampled(const Input& input, const Point& point) {
  const double value = input.unchecked(siteAt(point))[0];
  return std::isfinite(value) ? value : 0;
}

double densityOf(const Equations& equations) {
  const Statement& momentum = *equations[equations.flow().value()].given;
  const std::vector<Patch>& patches = equations.domain().patches();
  const auto fluid = std::find_if(patches.begin(), patches.end(), [&](const Patch& patch) {
    return momentum.movesIn(patch.region);
  });
  const Law carried(expressionIn(momentum.regions[fluid->region].velocity[Axis::X]));
  return carried ? constantOf(*carried.partial({momentum.fields[*equations.flow()]})).value() : 0;
}

Chart chartOf(const Patchwork& domain, int patch, Side side) {
  const Rectangle& frame = domain.frame();
  const Axis tangent = tangentOf(side);
  return {{positionOf(lowerSide(tangent), frame), positionOf(upperSide(tangent), frame), 0, 0},
          [&domain, patch, side](double along, double /*t*/) {
            const Planar point =
                planar(domain.pointAt(placeOn(patch, side, domain.frame(), along)));
            return std::array{point.real(), point.imag()};
          }};
}

std::vector<Spot> spotsOf(const Patchwork& domain) {
  const Rectangle& frame = domain.frame();
  const auto along = [&](Axis axis, double share) {
    return positionOf(lowerSide(axis), frame) + share * lengthOf(axis, frame);
  };
  std::vector<Spot> spots;
  std::map<std::pair<int, int>, int> counts;
  for (int patch = 0; patch < static_cast<int>(domain.patches().size()); ++patch) {
    const int region = domain.patches()[patch].region;
    const bool isSpotted = ++counts[{region, none}] <= mostSpotted;
    for (const double s : spotShares) {
      for (const double t : spotShares) {
        if (isSpotted && (s == t || domain.parents() == 1))
          spots.push_back(
              {domain.pointAt({patch, {{along(Axis::X, s), along(Axis::Y, t)}}}), region});
      }
    }
    for (const Side side : allSides) {
      const int boundary = domain.patches()[patch].seams[side].part();
      if (boundary == none || ++counts[{region, boundary}] > mostSpotted) continue;
      for (const double share : spotShares)
        spots.push_back({domain.pointAt(placeOn(patch, side, frame, along(tangentOf(side), share))),
                         region, boundary});
    }
  }
  return spots;
}

Tangent::Tangent(const Equations& equations, const Spot& spot, const std::vector<double>& values,
                 double rate)
    : diffusion(Row::Zero(equations.size())),
      reaction(Matrix::Zero(equations.size(), equations.size())),
      velocity{{reaction, reaction}},
      drift(velocity),
      conduction{reaction, reaction, reaction},
      supply(Row::Zero(equations.size())) {
  using Kind = Variable::Kind;
  State state;
  for (int i = 0; i < equations.size(); ++i) {
    const std::string& name = equations[i].name();
    state[{name}] = {values[i]};
    state[{name, Kind::SlopeX}] = state[{name, Kind::SlopeY}] = {rate * values[i]};
    state[{name, Kind::Rate}] = {0};
  }
  Sites site = siteAt(spot.point);
  site.state = &state;
  for (int i = 0; i < equations.size(); ++i) {
    const Material& material = equations[i].materials[spot.region];
    if (material.isAbsent() || equations[i].isPressure()) continue;
    for (const Axis axis : allAxes) {
      for (const Variable& variable : material.flux[axis].variables()) {
        const double slope = material.flux[axis].partial(variable, site)[0];
        const int j = equations[i].fieldOf(variable);
        if (variable.kind == Kind::Value) drift[axis](i, j) = slope;
        if (variable.isSlope() && j != i)
          conduction[static_cast<int>(axis) + (variable.kind == Kind::SlopeY ? 1 : 0)](i, j) -=
              slope;
      }
    }
    if (material.moves() && !(material.whole && material.whole->driver())) {
      double nu = material.diffusionLaw.at(site)[0];
      if (!(nu > 0 && std::isfinite(nu))) nu = sampled(material.diffusion, spot.point);
      const SymmetricTensor k =
          material.whole ? material.whole->typicalAt(spot.point) : SymmetricTensor{nu, 0, nu};
      diffusion[i] = nu;
      conduction[0](i, i) = k.xx;
      conduction[1](i, i) = 2 * k.xy;
      conduction[2](i, i) = k.yy;
    }
    const Wall* wall = equations[i].wallAt(spot.boundary, spot.region);
    if (wall == nullptr && spot.boundary != none) continue;
    const Law& law = wall != nullptr ? wall->law : material.kinetics.law;
    const double sign = wall != nullptr ? -1 : 1;
    if (wall != nullptr) {
      reaction(i, i) = wall->isDirichlet() ? 1 : sampled(wall->robin, spot.point);
    } else {
      reaction(i, i) = sampled(material.reaction, spot.point);
      if (const NonlinearReaction& g = material.kinetics.callables)
        reaction(i, i) += g.slope()(values[i], spot.point.x.value(), spot.point.y.value());
      for (const Axis axis : allAxes)
        velocity[axis](i, i) = sampled(material.velocity[axis], spot.point);
    }
    if (const double value = law.at(site)[0]; std::isfinite(value)) supply[i] = -sign * value;
    for (const Variable& variable : law.variables()) {
      if (variable.kind == Kind::Rate) continue;
      Matrix& matrix = variable.kind == Kind::Value
                           ? reaction
                           : velocity[variable.kind == Kind::SlopeX ? Axis::X : Axis::Y];
      matrix(i, equations[i].fieldOf(variable)) += sign * law.partial(variable, site)[0];
    }
  }
}

Matrix Tangent::conductionAlong(Planar way) const {
  return way.real() * way.real() * conduction[0] + way.real() * way.imag() * conduction[1] +
         way.imag() * way.imag() * conduction[2];
}

// What drives a field, over what holds it. In a loop of couplings, only the ratios of the gains
// count.
}  // namespace Stroma::detail
