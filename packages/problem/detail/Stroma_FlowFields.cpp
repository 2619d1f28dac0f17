#include "detail/Stroma_FlowFields.hpp"

#include <algorithm>
#include <cmath>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Algebra.hpp"
#include "detail/Stroma_Limits.hpp"

namespace Stroma::detail {
namespace {

using FlowKind = FlowCondition::Kind;
using FlowVector = PerAxis<Function>;

/// An inlet is straight if no vertex is further from its chord than this share of it.
constexpr double straightInlet = 1e-9;

Function variableOf(const Variable& variable) { return Formula(expressionOf(variable)); }
const std::string& componentAlong(Axis axis) { return flowNames[static_cast<int>(axis)]; }
/// ∂vᵢ/∂xⱼ
Function shearOf(Axis i, Axis j) { return variableOf(slopeOf(componentAlong(i), j)); }
Function dotOf(const FlowVector& a, const FlowVector& b) {
  return a[Axis::X] * b[Axis::X] + a[Axis::Y] * b[Axis::Y];
}
Function coordinateOf(Axis axis) { return Formula(axis == Axis::X ? "x" : "y"); }
Function quotientOf(const Function& a, const Function& b) {
  return Formula(applied(Operation::Divide, a.formula()->expression(), b.formula()->expression()));
}

Function formulaOrZero(const Function& function, const std::string& parameter) {
  if (function && !function.formula())
    throw InputError(parameter, "this must be a number or a Formula.");
  return function ? function : 0.0;
}

/// A straight boundary, from one end to the other.
struct Inlet {
  Inlet(const std::string& name, const Flow& flow, const Patchwork& domain);

  std::array<Planar, 2> ends{};
  Planar inward;
  std::array<bool, 2> slips{};  ///< whether the wall that goes on from an end has no shear
};

bool isFluidIn(const Flow& flow, const Patchwork& domain, int region) {
  return flow.onlyIn.empty() ||
         std::any_of(flow.onlyIn.begin(), flow.onlyIn.end(), [&](const std::string& name) {
           const std::vector<int>& parts =
               domain.regions().find("region", flowList + "Only In", name).parts;
           return std::count(parts.begin(), parts.end(), region) > 0;
         });
}

bool isCoveredBy(const std::string& name, int part, const Patchwork& domain) {
  const std::vector<int>& parts =
      domain.boundaries().find("boundary", flowList + "Boundary/" + name, name).parts;
  return std::count(parts.begin(), parts.end(), part) > 0;
}

Inlet::Inlet(const std::string& name, const Flow& flow, const Patchwork& domain) {
  std::vector<Planar> points;
  std::vector<Planar> slippery;
  double length = 0;
  bool isCurved = false;
  for (const Patch& patch : domain.patches()) {
    for (const Side side : allSides) {
      const int part = patch.seams[side].part();
      if (part == none || !isFluidIn(flow, domain, patch.region)) continue;
      const std::array both{domain.vertices()[patch.end(side, false)],
                            domain.vertices()[patch.end(side, true)]};
      const auto slipsThere = [&](const auto& wall) {
        return wall.second.kind == FlowKind::Slip && isCoveredBy(wall.first, part, domain);
      };
      if (domain.isAxial(part) || std::any_of(flow.walls.begin(), flow.walls.end(), slipsThere))
        slippery.insert(slippery.end(), both.begin(), both.end());
      if (!isCoveredBy(name, part, domain)) continue;
      points.insert(points.end(), both.begin(), both.end());
      length += lengthOf(both[1] - both[0]);
      isCurved = isCurved || (patch.seams[side].arc != none &&
                              domain.arc(patch.seams[side].arc).sag() > straightInlet * length);
      inward = (both[1] - both[0]) / lengthOf(both[1] - both[0]) *
               Planar(0, side == Side::Bottom || side == Side::Right ? 1 : -1);
    }
  }
  const auto isBefore = [&](Planar a, Planar b) { return cross(inward, a) < cross(inward, b); };
  if (!points.empty())
    ends = {*std::min_element(points.begin(), points.end(), isBefore),
            *std::max_element(points.begin(), points.end(), isBefore)};
  if (points.empty() || isCurved ||
      std::abs(cross(inward, ends[1] - ends[0]) / length - 1) > straightInlet ||
      std::abs(dot(inward, ends[1] - ends[0])) > straightInlet * length)
    throw InputError(
        flowList + "Boundary/" + name + "/Inflow",
        "this needs one straight stretch of the fluid's boundary. Give Velocity X and Y instead.");
  for (const int k : {0, 1}) slips[k] = std::count(slippery.begin(), slippery.end(), ends[k]) > 0;
}

/// The speed of a developed flow of a unit volume, along an axis of symmetry.
Function profileAlongAxis(const Inlet& inlet, const Patchwork& domain) {
  const auto radiusOf = [&](int k) {
    return std::abs(domain.radiusAt({inlet.ends[k].real(), inlet.ends[k].imag()}));
  };
  const int inner = radiusOf(0) < radiusOf(1) ? 0 : 1;
  const double a = radiusOf(inner);
  const double b = radiusOf(1 - inner);
  const double area = M_PI * (b * b - a * a);
  if (inlet.slips[0] && inlet.slips[1]) return 1 / area;
  // c + k·ln(r/b) − r², whose slope vanishes where it slips.
  const double logarithm = a > 0 ? std::log(a / b) : 0;
  const double k = inlet.slips[inner]       ? 2 * a * a
                   : inlet.slips[1 - inner] ? 2 * b * b
                                            : (a * a - b * b) / logarithm;
  const double c = inlet.slips[1 - inner] ? a * a - k * logarithm : b * b;
  const double volume = area * (c - (a * a + b * b + k) / 2) - k * M_PI * a * a * logarithm;
  const std::string r = domain.symmetryAxis() == Axis::X ? "y" : "x";
  return Formula("(c + k*log(" + r + "^2/b^2)/2 - " + r + "^2)/volume",
                 {{"c", c}, {"k", k}, {"b", b}, {"volume", volume}});
}

Function profileOf(const Inlet& inlet, const Patchwork& domain) {
  const std::optional<Axis> axis = domain.symmetryAxis();
  if (axis && std::abs(axis == Axis::X ? inlet.inward.imag() : inlet.inward.real()) < straightInlet)
    return profileAlongAxis(inlet, domain);
  const Planar chord = inlet.ends[1] - inlet.ends[0];
  const Planar rate = chord / std::norm(chord);
  const Function s = (coordinateOf(Axis::X) - inlet.ends[0].real()) * rate.real() +
                     (coordinateOf(Axis::Y) - inlet.ends[0].imag()) * rate.imag();
  const Function one = 1.0;
  const Function shape = inlet.slips[0] && inlet.slips[1] ? one
                         : inlet.slips[0]                 ? (one - s) * (one + s) * 1.5
                         : inlet.slips[1]                 ? s * (one - s + one) * 1.5
                                                          : s * (one - s) * 6.0;
  const Function girth =
      axis ? coordinateOf(other(*axis)) *
                 std::copysign(2 * M_PI,
                               domain.radiusAt({inlet.ends[0].real(), inlet.ends[0].imag()}) +
                                   domain.radiusAt({inlet.ends[1].real(), inlet.ends[1].imag()}))
           : one;
  return quotientOf(shape, girth * lengthOf(chord));
}

class FlowStatement {
 public:
  FlowStatement(const Flow& flow, const Patchwork& domain)
      : flow_(flow),
        domain_(domain),
        mu_(formulaOrZero(flow.viscosity, flowList + "Viscosity")),
        transposed_(mu_.at(genericValue).constant() ? 0.0 : mu_) {
    if (!flow.viscosity || !(mu_.constant().value_or(1) > 0))
      throw InputError(flowList + "Viscosity", "give a positive viscosity.");
    if (!(flow.density.constant().value_or(-1) >= 0 && std::isfinite(*flow.density.constant())))
      throw InputError(flowList + "Density",
                       "give a number that is not negative. Buoyancy is a Force.");
  }

  NamedField momentum(Axis axis) const {
    NamedField field = fieldNamed(componentAlong(axis));
    field.diffusion = mu_;
    field.capacity = flow_.density;
    field.source = flow_.force[axis] ? flow_.force[axis] : 0.0;
    field.initialValue = flow_.initialVelocity[axis];
    for (const Axis along : allAxes) {
      field.velocity[along] = flow_.density * velocity_[along];
      field.flux[along] = (along == axis ? pressure_ : 0.0) - transposed_ * shearOf(along, axis);
    }
    // The stress round the axis pushes outwards.
    if (domain_.symmetryAxis() == other(axis)) {
      const Function r = coordinateOf(axis);
      field.reaction = quotientOf(mu_ + transposed_, r * r);
      field.nonlinearReaction = NonlinearReaction(*quotientOf(pressure_ * -1.0, r).formula());
    }
    for (const auto& [name, wall] : flow_.walls) field.walls[name] = conditionOf(name, wall, axis);
    return field;
  }

  /// Its diffusion only fills a place.
  NamedField mass() const {
    NamedField field = fieldNamed(flowNames[2]);
    field.diffusion = limits::smallestDiffusion;
    field.capacity = 0.0;
    field.source = 0.0;
    field.velocity = {{0.0, 0.0}};
    field.flux = velocity_;
    field.otherWalls = BoundaryCondition::influx(0.0);
    for (const Side side : allSides) {
      if (domain_.isRectangle() && !domain_.isPeriodic(static_cast<int>(side)))
        field.boundary[side] = field.otherWalls;
    }
    for (const auto& [name, wall] : flow_.walls)
      field.walls[name] =
          wall.kind == FlowKind::Pressure
              ? BoundaryCondition::dirichlet(0.0)
              : BoundaryCondition::influx(dotOf(velocityOn(name, wall), normal_) * -1.0);
    return field;
  }

 private:
  NamedField fieldNamed(const std::string& name) const {
    NamedField field(name);
    field.onlyIn = flow_.onlyIn;
    return field;
  }

  FlowVector velocityOn(const std::string& name, const FlowCondition& wall) const {
    const std::string list = flowList + "Boundary/" + name;
    if (wall.kind != FlowKind::Inflow)
      return {{formulaOrZero(wall.velocity[Axis::X], list + "/Velocity X"),
               formulaOrZero(wall.velocity[Axis::Y], list + "/Velocity Y")}};
    const Inlet inlet(name, flow_, domain_);
    const Function speed = formulaOrZero(wall.value, list + "/Inflow") * profileOf(inlet, domain_);
    return {{speed * inlet.inward.real(), speed * inlet.inward.imag()}};
  }

  /// A component of ∇v·n, or of its transpose.
  Function slopeAcross(Axis axis, bool isTransposed) const {
    return dotOf(isTransposed ? FlowVector{{shearOf(Axis::X, axis), shearOf(Axis::Y, axis)}}
                              : FlowVector{{shearOf(axis, Axis::X), shearOf(axis, Axis::Y)}},
                 normal_);
  }

  BoundaryCondition conditionOf(const std::string& name, const FlowCondition& wall,
                                Axis axis) const {
    if (wall.kind == FlowKind::Pressure)
      return BoundaryCondition::influx(
          transposed_ * slopeAcross(axis, true) -
          formulaOrZero(wall.value, flowList + "Boundary/" + name + "/Pressure") * normal_[axis]);
    if (wall.kind != FlowKind::Slip)
      return BoundaryCondition::dirichlet(velocityOn(name, wall)[axis]);
    // Along the wall this leaves no shear. Across it, the wall takes any load, and all that is left
    // says v·n = 0.
    const Function stretching =
        dotOf({{slopeAcross(Axis::X, false), slopeAcross(Axis::Y, false)}}, normal_);
    const Function load =
        mu_ * (stretching * 2.0 - dotOf(velocity_, normal_) * (1 / domain_.diameter())) - pressure_;
    return BoundaryCondition::influx(load * normal_[axis] -
                                     (mu_ - transposed_) * slopeAcross(axis, true));
  }

  const Flow& flow_;
  const Patchwork& domain_;
  Function mu_;
  /// The factor of ∇vᵀ in the flux. It is 0 for a uniform μ, as that term then has no divergence.
  Function transposed_;
  FlowVector velocity_{{variableOf({flowNames[0]}), variableOf({flowNames[1]})}};
  Function pressure_ = variableOf({flowNames[2]});
  FlowVector normal_{
      {variableOf({"", Variable::Kind::NormalX}), variableOf({"", Variable::Kind::NormalY})}};
};

}  // namespace

std::vector<NamedField> fieldsOf(const Flow& flow, const Patchwork& domain) {
  const FlowStatement statement(flow, domain);
  return {statement.momentum(Axis::X), statement.momentum(Axis::Y), statement.mass()};
}

}  // namespace Stroma::detail
