#include "detail/Stroma_QuantityErrors.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Comparison.hpp"
#include "detail/Stroma_Limits.hpp"

namespace Stroma::detail {
namespace {

/// Two degrees may agree on a sum by chance, so this share of what its parts differ by counts too.
constexpr double shareOfParts = 0.1;
/// Nor does a quantity converge as evenly as its fields, so the richer one is credited with no more
/// than this share of the difference.
constexpr double remainderOfQuantity = 0.5;
constexpr double roundOffInSum = 1e-14;

/// At a point where a quantity is infinite, two degrees differ by more than this share of what the
/// element there holds; and that is more than this share of the whole.
constexpr double unsettledShare = 1e-3;

/// The power with which its formula grows with the slopes of the fields, or with a pressure.
double orderOf(const Quantity& quantity, const Form& form) {
  if (quantity.kind == Quantity::Kind::Influx) return 1;
  const Expression formula = quantity.formula.formula()->expression();
  const Sites site = siteAt(middleOf(form.equations().domain(), 0));
  const auto sizeAt = [&](double slope) {
    int count = 0;
    return Formula(substituted(formula, [&](const Variable& variable) {
      const bool isSteep = variable.isSlope() || (form.equations().flow() && variable.field == "p");
      return (isSteep ? slope : 1) * genericValue / (1 + genericValue * count++);
    }))(site[0].x, site[0].y);
  };
  const double steep = limits::largestScale / 1e10;
  return std::log2(std::abs(sizeAt(2 * std::sqrt(steep)) / sizeAt(std::sqrt(steep))));
}

/// Whether an Influx is through just one of two walls that both hold its field. The two that meet
/// at a jump have infinite ones, which cancel.
bool passesJump(const Quantity& quantity, const Form& form, const Corner& corner) {
  const Patchwork& patchwork = form.layout().patchwork();
  const Coefficients& field = form.coefficients(
      quantity.field.empty() ? 0 : fieldNumber(form.coefficients(0).given->fields, quantity.field));
  int counted = 0;
  for (const Ray& ray : corner.walls) {
    const int part = patchwork.patches()[ray.patch].seams[ray.side].boundary;
    if (part == none || !field.walls[part].isDirichlet()) return false;
    for (const Group& group : patchwork.boundaries().groups)
      counted += findName(group.name, quantity.over)
                     ? static_cast<int>(std::count(group.parts.begin(), group.parts.end(), part))
                     : 0;
  }
  return counted == 1;
}

/// A singular point whose exponent makes the quantity infinite, and at which it is seen to grow.
std::optional<Point> poleOf(const Quantity& quantity, const Form& form,
                            const QuantityResult& coarse, const QuantityResult& rich,
                            const Irregularities& irregularities) {
  const Layout& layout = form.layout();
  const Names regions = layout.patchwork().regions().names();
  const bool isSum =
      quantity.kind == Quantity::Kind::Integral || quantity.kind == Quantity::Kind::Mean;
  const bool isOverArea =
      quantity.over.empty() || std::count(regions.begin(), regions.end(), quantity.over[0]) > 0;
  const int dimension = quantity.kind == Quantity::Kind::Influx ? 1
                        : !isSum                                ? 0
                        : isOverArea                            ? 2
                                                                : 1;
  const double order = orderOf(quantity, form);
  for (const Singularity& singularity : irregularities.singularities) {
    constexpr double roundOffInOrder = 1e-6;
    if (singularity.strength == 0 || singularity.smallest > 0 ||
        !(order * (1 - singularity.exponent) > dimension - roundOffInOrder) || !(order > 0))
      continue;
    bool grows =
        quantity.kind == Quantity::Kind::Influx && passesJump(quantity, form, singularity.corner);
    for (const Place& place : singularity.corner.places) {
      const Element* element = layout.find(layout.cells().locate(place));
      if (element == nullptr) continue;
      const double part = rich.parts[element->number];
      grows = grows ||
              ((dimension > 0 || quantity.at || part > 0) &&
               std::abs(part) > unsettledShare * std::abs(rich.value) &&
               std::abs(part - coarse.parts[element->number]) > unsettledShare * std::abs(part));
    }
    if (maxOverRanks(layout.comm(), grows ? 1 : 0) > 0)
      return Point{singularity.corner.point.real(), singularity.corner.point.imag()};
  }
  return std::nullopt;
}

}  // namespace

QuantityErrors::QuantityErrors(const Statement& questions, const Form& form,
                               const std::vector<QuantityResult>& coarse,
                               const std::vector<QuantityResult>& rich, const Estimate& estimate,
                               const std::vector<double>& magnitudes) {
  const std::size_t count = questions.quantities.size();
  for (std::size_t k = 0; k < rich.size(); ++k) {
    const QuantityResult& one = rich[k];
    const Quantity* quantity = k < count ? &questions.quantities[k] : nullptr;
    std::vector<double> parts{0};
    if (quantity != nullptr && !one.at)
      parts[0] = (entries(one.parts) - entries(coarse[k].parts)).abs().sum();
    sumOverRanks(form.layout().comm(), parts);
    const double magnitude =
        quantity != nullptr ? one.magnitude : std::max(std::abs(one.value), magnitudes[k - count]);
    const double remainder = estimate.remainder < 1
                                 ? std::max(estimate.remainder, remainderOfQuantity)
                                 : 2 * estimate.remainder;
    // What the fields' degrees share, those of a quantity share too.
    const double sharedError =
        std::max({estimate.levelRoundOff, estimate.newtonError,
                  quantity != nullptr && quantity->kind != Quantity::Kind::Influx
                      ? 2 * estimate.defect
                      : 0,
                  estimate.largestMiss(), estimate.unaccounted}) /
        std::max(estimate.scale, limits::smallestScale);
    const double error =
        remainder * std::max(std::abs(one.value - coarse[k].value), shareOfParts * parts[0]) +
        roundOffInSum * magnitude + sharedError * std::abs(one.value);
    const bool vanishes = std::abs(one.value) <= error && error < vanishingShare * magnitude;
    const double size = vanishes ? vanishingShare * magnitude : std::abs(one.value);
    Entry& entry = entries_.emplace_back(
        Entry{error == 0 ? 0 : std::min(error / size, 1.0),
              quantity != nullptr ? quantity->tolerance : std::nullopt, quantity == nullptr});
    if (vanishes && entry.tolerance)
      entry.warning = fmt::format(
          "{} is 0 within its error, which is therefore measured against {:.1e}.", one.name, size);
    if (!std::isfinite(one.value)) {
      entry.error = HUGE_VAL;
      entry.warning = fmt::format("the formula of {} is not finite everywhere.", one.name);
    } else if (const auto pole = quantity != nullptr ? poleOf(*quantity, form, coarse[k], one,
                                                              *estimate.irregularities)
                                                     : std::nullopt) {
      entry.error = HUGE_VAL;
      entry.warning = fmt::format(
          "{} does not converge: it is infinite in truth, because of the singular point at {}.",
          one.name, describe(planar(*pole)));
    }
  }
}

double QuantityErrors::excess(double tolerance) const {
  double largest = 0;
  for (const Entry& entry : entries_) {
    if (std::isfinite(entry.error) && (entry.tolerance || entry.isUnknown))
      largest = std::max(largest, entry.error / entry.tolerance.value_or(tolerance));
  }
  return largest;
}

void QuantityErrors::report(std::optional<double> tolerance, Result& result) const {
  for (std::size_t k = 0; k < entries_.size(); ++k) {
    const Entry& entry = entries_[k];
    result.quantities[k].errorEstimate = entry.error;
    if (!entry.warning.empty()) result.warnings.push_back(entry.warning);
    const double wanted =
        entry.tolerance.value_or(entry.isUnknown ? tolerance.value_or(HUGE_VAL) : HUGE_VAL);
    if (std::isfinite(entry.error) && entry.error <= wanted) continue;
    result.converged = false;
    if (std::isfinite(entry.error))
      result.warnings.push_back(
          fmt::format("{} has not reached the tolerance {:g}: its estimated error is {:.1e}.",
                      result.quantities[k].name, wanted, entry.error));
  }
}

}  // namespace Stroma::detail
