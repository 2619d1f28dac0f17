#include "detail/Stroma_WholeFlux.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Coefficients.hpp"
#include "detail/Stroma_Limits.hpp"

namespace Stroma::detail {
namespace {

/// Far below any slope that matters, though its square is still a number.
constexpr double leastSlope = 1e-30;
/// A flux is degenerate if K changes twofold from there to this slope.
constexpr double slightSlope = 1e-20;

bool usesSlopeOf(const Given& given, const std::string& field = "") {
  if (!given.function.usesFields()) return false;
  const std::vector<Variable> variables = variablesOf(expressionIn(given));
  return std::any_of(variables.begin(), variables.end(), [&](const Variable& variable) {
    return variable.isSlope() && (field.empty() || variable.field == field);
  });
}

bool isAffineInSlopes(const Expression& flux) {
  const auto frozen = [](const Variable& variable) {
    return variable.isSlope() ? std::nullopt : std::optional(genericValue);
  };
  return isAffineInVariables(substituted(flux, frozen));
}

/// Of the symmetric part of −∂J/∂∇v.
std::array<Expression, 3> tensorOf(const PerAxis<Expression>& flux, const std::string& v) {
  const auto entry = [&](Axis row, Axis column) {
    return -1 * differentiate(flux[row], slopeOf(v, column));
  };
  return {entry(Axis::X, Axis::X), 0.5 * (entry(Axis::X, Axis::Y) + entry(Axis::Y, Axis::X)),
          entry(Axis::Y, Axis::Y)};
}

bool isZero(const std::array<Expression, 3>& tensor) {
  return std::all_of(tensor.begin(), tensor.end(),
                     [](const Expression& e) { return constantOf(e) == 0.0; });
}

PerAxis<Expression> fluxOf(const GivenRegion& region, const std::string& field) {
  const auto entry = [&](const Given& given, const Given& fallback) {
    return expressionIn(given.function ? given : fallback);
  };
  const Expression xy = entry(region.diffusionXY, {0.0, ""});
  PerAxis<Expression> flux;
  for (const Axis axis : allAxes) {
    flux[axis] = withLeastSlopes(
        expressionIn(region.flux[axis]) -
        entry(axis == Axis::X ? region.diffusionXX : region.diffusionYY, region.diffusion) *
            expressionOf(slopeOf(field, axis)) -
        xy * expressionOf(slopeOf(field, other(axis))));
  }
  return flux;
}

}  // namespace

Expression withLeastSlopes(const Expression& term) {
  if (isAffineInSlopes(term)) return term;
  return replaced(term, [](const Variable& variable) {
    return expressionOf(variable) + expressionOf(variable.isSlope() ? leastSlope : 0);
  });
}

bool WholeFlux::isNeeded(const GivenRegion& region, const std::string& field) {
  return region.presence == Presence::Moving &&
         (region.hasTensor() || region.diffusion.function.constant() == 0.0 ||
          usesSlopeOf(region.diffusion) || usesSlopeOf(region.flux[Axis::X], field) ||
          usesSlopeOf(region.flux[Axis::Y], field));
}

WholeFlux::WholeFlux(const GivenRegion& region, const Statement& statement,
                     const std::vector<double>& typical, double size) {
  const bool isAllFlux = region.diffusion.function.constant() == 0.0;
  for (const Given* given : {isAllFlux ? &region.flux[Axis::X] : &region.diffusion,
                             &region.diffusionYY, &region.diffusionXX, &region.diffusionXY})
    parameter_ = given->function ? given->parameter : parameter_;
  const PerAxis<Expression> flux = fluxOf(region, statement.name());
  for (const Axis axis : allAxes) flux_[axis] = Law(flux[axis]);
  std::array<Expression, 3> tensor = tensorOf(flux, statement.name());
  for (int field = 0; isZero(tensor) && field < static_cast<int>(typical.size()); ++field) {
    tensor = tensorOf(flux, statement.fields[field]);
    driver_ = field;
  }
  if (driver_) {
    // Only its size matters, and its sign is the system's affair.
    const Expression mean = 0.5 * applied(Operation::Hypot, tensor[0] + tensor[2], tensor[1]);
    tensor = {mean, expressionOf(0), mean};
  }

  const auto setTypical = [&](double slope, double shift = 0) {
    const Substitution atRest = typicalBut({}, statement.fields, typical);
    for (int k = 0; k < 3; ++k)
      typical_[k] = Formula(substituted(tensor[k], [&](const Variable& variable) {
        return variable.isSlope() ? slope : *atRest(variable) + shift;
      }));
  };
  for (int k = 0; k < 3; ++k) {
    entries_[k] = Law(tensor[k]);
    isFixed_ = isFixed_ && entries_[k].variables().empty();
  }
  const Point middle = middleOf(*statement.domain, 0);
  const auto traceAt = [&](double slope) {
    setTypical(slope);
    return typical_[0](middle.x, middle.y) + typical_[2](middle.x, middle.y);
  };
  if (!isFixed_ && std::abs(std::log2(traceAt(slightSlope) / traceAt(0))) > 1)
    typicalSlope_ = size / statement.domain->diameter();
  if (traceAt(typicalSlope_) == 0 && driver_) setTypical(typicalSlope_, genericValue * size);
  inMiddle_ = {typical_[0](middle.x, middle.y), typical_[1](middle.x, middle.y),
               typical_[2](middle.x, middle.y)};
}

std::vector<SymmetricTensor> WholeFlux::entriesAt(const Sites& sites) const {
  const std::array values{entries_[0].at(sites), entries_[1].at(sites), entries_[2].at(sites)};
  std::vector<SymmetricTensor> tensors(sites.size());
  for (std::size_t i = 0; i < tensors.size(); ++i)
    tensors[i] = {values[0][i], values[1][i], values[2][i]};
  return tensors;
}

std::vector<SymmetricTensor> WholeFlux::tensorsAt(const Sites& sites) const {
  const bool isKnown = isFixed_ || (sites.state != nullptr && !driver_);
  std::vector<SymmetricTensor> tensors =
      isKnown ? entriesAt(sites) : std::vector<SymmetricTensor>(sites.size());
  for (std::size_t i = 0; i < tensors.size(); ++i) {
    if (!tensors[i].isDefinite()) tensors[i] = typicalAt(sites[i]);
  }
  return tensors;
}

bool WholeFlux::diffusesAt(const Sites& sites) const {
  if (isFixed_ || driver_) return true;
  const std::vector<SymmetricTensor> tensors = entriesAt(sites);
  return std::all_of(tensors.begin(), tensors.end(),
                     [](const SymmetricTensor& k) { return k.isDefinite(); });
}

SymmetricTensor WholeFlux::typicalAt(const Point& point) const {
  const auto [x, y] = point;
  const SymmetricTensor k{typical_[0](x, y), typical_[1](x, y), typical_[2](x, y)};
  if (k.isDefinite()) return k;
  // Typical values may be far from any that the fields have there, as on an axis.
  if (!isFixed_ && inMiddle_.isDefinite()) return inMiddle_;
  throw InputError(
      parameter_,
      fmt::format("the diffusion must be positive definite, but has XX = {:.6g}, XY = {:.6g} "
                  "and YY = {:.6g} at (x, y) = ({}, {}){}.",
                  k.xx, k.xy, k.yy, x.value(), y.value(),
                  isFixed_ ? "" : ", at the first guess. Give an Initial Guess at which it is"));
}

Function WholeFlux::typicalDiffusion() const {
  if (!isFixed_ && inMiddle_.isDefinite()) return inMiddle_.mean();
  const Function determinant = typical_[0] * typical_[2] - typical_[1] * typical_[1];
  return Formula(applied(Operation::Power,
                         applied(Operation::Max, determinant.formula()->expression(),
                                 expressionOf(std::pow(limits::smallestDiffusion, 2))),
                         expressionOf(0.5)));
}

}  // namespace Stroma::detail
