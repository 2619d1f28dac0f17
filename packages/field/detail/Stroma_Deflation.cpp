#include "detail/Stroma_Deflation.hpp"

#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <limits>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Balances.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Leaks.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Resolution.hpp"

namespace Stroma::detail {
namespace {

/// The supply to a constant mode, the same of its sizes, and by how much other rules differ on it.
std::vector<double> survey(const TermTable& terms, const Loads& loads, const ConstantMode& mode) {
  const Layout& layout = terms.layout();
  std::vector<double> sums(3);
  collectively(layout.comm(), [&] {
    for (const Element& element : layout.elements()) {
      if (!terms.nearNullSpace().holds(mode, element.cell)) continue;
      const auto [supply, turnover] = supplyOf(terms, element, loads, 0);
      sums[0] += supply;
      sums[1] += turnover;
      sums[2] += mode.isSingular ? quadratureErrorOf(terms, element, loads) : 0;
    }
  });
  sumOverRanks(layout.comm(), sums);
  return sums;
}

/// Sets a row that takes u to ∫u on an element.
void setIntegral(const TermTable& terms, const Element& element, double* row) {
  const auto& [x, y] = terms[element].rules.values;
  const CellMap map = terms.nodesOf(element);
  std::vector<double> measure(map.size());
  for (std::size_t i = 0; i < measure.size(); ++i)
    measure[i] = map[i].jacobian() * terms.layout().patchwork().girthAt(map.sites()[i]);
  matrixAt(element.in(row)) =
      transformed(x->projection, {measure.data(), x->size(), y->size()}, y->projection);
}

void requireBalance(const TermTable& terms, const Loads& loads, const ConstantMode& mode,
                    const std::vector<double>& sums) {
  // Data balance if they miss by no more than so many times the error of the quadrature, and this
  // share of the turnover.
  constexpr double quadratureMargin = 30;
  constexpr double turnoverShare = 1e-8;
  if (std::abs(sums[0]) <= quadratureMargin * sums[2] + turnoverShare * sums[1]) return;
  const Layout& layout = terms.layout();
  // The rules may have missed what restores the balance.
  for (const Feature& feature :
       narrowFeatures(terms.coefficients(), loads, Patchwork(layout.patchwork(), {}))) {
    if (!isResolved(feature, layout.cells())) return;
  }
  if (terms.coefficients().isPressure())
    throw InputError(
        terms.coefficients().given->list + "Boundary",
        fmt::format(
            "the vessel is closed, but its inflows add up to {:.6g}, of {:.6g} in all. Make "
            "them cancel, or give one end a Pressure.",
            sums[0], sums[1]));
  throw InputError(
      terms.coefficients().given->list + "Boundary",
      fmt::format(
          "with a = 0 and no Dirichlet or Robin side the problem is singular, and has a solution "
          "only if the data balance. "
          "But for the part of the domain that holds {}, the integral of f plus that of nu du/dn "
          "along the walls is {:.6g}, of {:.6g} in all. "
          "Remove this imbalance, give one side such a condition, or make the Reaction positive.",
          describe(planar(layout.patchwork().pointAt(layout.cells()[mode.pinned].centre()))),
          sums[0], sums[1]));
}

}  // namespace

Deflation::Deflation(const Form& form, const std::vector<Loads>& loads, const Correct& correct)
    : form_(form) {
  for (int field = 0; field < form.fields(); ++field) {
    for (const ConstantMode& mode : form.terms(field).nearNullSpace().all())
      members_.push_back({field, &mode});
  }
  const auto count = static_cast<int>(members_.size());
  if (count == 0) return;
  loads_ = form.project(loads);
  sinks_.setZero(count, static_cast<Eigen::Index>(form.size()));
  rises_ = sinks_;
  for (int k = 0; k < count; ++k) {
    const auto [field, mode] = members_[k];
    const std::vector<double> sums = survey(form.terms(field), loads[field], *mode);
    if (mode->isSingular) requireBalance(form.terms(field), loads[field], *mode, sums);
    turnovers_.push_back(sums[1]);
    if (!correct) continue;
    std::vector<double> inside(form.fields() * form.layout().elements().size());
    for (const Element& element : form.layout().elements()) {
      if (!holds(k, element)) continue;
      inside[1L * form.fields() * element.number + field] = 1;
      if (mode->isSingular)
        setIntegral(form.terms(field), element, sinks_.row(k).data() + form.offsetOf(field));
    }
    if (!mode->isSingular) form.balances().addTransposed(1, inside, sinks_.row(k).data());
    rises_.row(k) = entries(riseOf(k, correct));
  }
  if (!correct) return;

  Matrix products(count, count);
  for (int k = 0; k < count; ++k) products.col(k) = losses(rises_.row(k).data());
  const Eigen::VectorXd scales = products.cwiseAbs().rowwise().maxCoeff().cwiseInverse();
  response_ = Eigen::MatrixXd(scales.asDiagonal() * products).inverse() * scales.asDiagonal();
}

bool Deflation::holds(int k, const Element& element) const {
  return form_.terms(members_[k].field).nearNullSpace().holds(*members_[k].mode, element.cell);
}

std::vector<double> Deflation::constantOn(int k) const {
  std::vector<double> x(form_.size());
  for (const Element& element : form_.layout().elements())
    x[form_.offsetOf(members_[k].field) + element.offset] = holds(k, element) ? 2 : 0;
  return x;
}

std::vector<double> Deflation::riseOf(int k, const Correct& correct) const {
  std::vector<double> rise = constantOn(k);
  entries(rise) *= form_.sizes()[members_[k].field];
  if (members_[k].mode->isUniform && !form_.isConservative()) return rise;
  Residual r{rise, form_.balances().leaks(rise.data(), nullptr, Laws::Linearised)};
  form_.residual(rise.data(), form_.noLoads(), r.values.data(), Laws::Linearised);
  correct(r);
  entries(rise) += entries(r.values);
  return rise;
}

Eigen::VectorXd Deflation::losses(const double* x) const {
  std::vector<double> sums(members_.size());
  for (int k = 0; k < sinks_.rows(); ++k) sums[k] = dot(sinks_.row(k).data(), x, form_.size());
  sumOverRanks(form_.layout().comm(), sums);
  return entries(sums);
}

// What passes between two elements of a constant mode is left out, for its round-off.
Eigen::VectorXd Deflation::surpluses(const std::vector<double>& x, Laws laws,
                                     const ProjectedLoads* otherLoads) const {
  const Layout& layout = form_.layout();
  const Balances::Account account =
      form_.balances().account(x.data(), otherLoads != nullptr ? otherLoads : &loads_, laws);
  std::vector<double> sums(members_.size());
  for (int k = 0; k < sinks_.rows(); ++k) {
    const auto [field, mode] = members_[k];
    if (mode->isSingular) sums[k] = -dot(sinks_.row(k).data(), x.data(), form_.size());
    for (const Element& element : layout.elements()) {
      if (mode->isSingular || !holds(k, element)) continue;
      sums[k] -= account.sinks[1L * form_.fields() * element.number + field];
      for (const Link& link : layout.linksOf(element)) {
        if (link.isWall() || !form_.terms(field).nearNullSpace().holds(*mode, link.other))
          sums[k] += account.influxes[1L * form_.fields() * link.number + field];
      }
    }
  }
  sumOverRanks(layout.comm(), sums);
  return entries(sums);
}

void Deflation::settle(const std::vector<double>& x, std::vector<double>& step, Laws laws,
                       const ProjectedLoads* otherLoads) const {
  if (members_.empty()) return;
  const Eigen::VectorXd surplus = surpluses(x, laws, otherLoads) - losses(step.data());
  if (surplus.isZero(0)) return;
  const Eigen::VectorXd heights = response_ * surplus;
  for (int k = 0; k < rises_.rows(); ++k)
    entries(step) += heights[k] * rises_.row(k).transpose().array();
}

bool Deflation::lift(std::vector<double>& x) const {
  bool isLifted = false;
  for (int k = 0; k < static_cast<int>(members_.size()); ++k) {
    if (!members_[k].mode->isPart || members_[k].mode->isSingular) continue;
    const auto raised = [&](double height) {
      std::vector<double> y = constantOn(k);
      entries(y) = entries(x) + height * entries(y);
      return y;
    };
    const double sign = std::copysign(1, surpluses(x, Laws::Exact)[k]);
    const auto isTooLow = [&](double height) {
      return sign * surpluses(raised(sign * height), Laws::Exact)[k] > 0;
    };
    if (isTooLow(limits::largestScale)) continue;
    double low = limits::smallestScale;
    double high = limits::largestScale;
    constexpr double nearEnough = 1.001;  // Newton's method does the rest
    while (high > nearEnough * low) {
      const double middle = std::sqrt(low * high);
      (isTooLow(middle) ? low : high) = middle;
    }
    x = raised(sign * low);
    isLifted = true;
  }
  return isLifted;
}

std::vector<double> Deflation::roundOff(const std::vector<double>& x) const {
  std::vector<double> errors(form_.fields());
  if (members_.empty()) return errors;
  std::vector<double> sizes(members_.size());
  for (int k = 0; k < sinks_.rows(); ++k) {
    const int field = members_[k].field;
    sizes[k] = (sinks_.row(k).transpose().array() * entries(x).head(sinks_.cols())).abs().sum();
    // What a flow carries in and out of each element cancels only to round-off.
    for (const Element& element : form_.layout().elements()) {
      const ElementScales& scales = form_.terms(field)[element].scales;
      if (!holds(k, element)) continue;
      sizes[k] += scales.area * (scales.transport[Axis::X] + scales.transport[Axis::Y]) *
                  std::abs(x[form_.offsetOf(field) + element.offset]);
    }
  }
  sumOverRanks(form_.layout().comm(), sizes);
  for (std::size_t k = 0; k < sizes.size(); ++k)
    sizes[k] = members_[k].mode->isSingular ? 0 : std::max(sizes[k], turnovers_[k]);
  const Eigen::VectorXd heights =
      std::numeric_limits<double>::epsilon() * response_.cwiseAbs() * entries(sizes).matrix();
  for (int k = 0; k < heights.size(); ++k) {
    const int field = members_[k].field;
    errors[field] = std::max(errors[field], heights[k] * form_.sizes()[field]);
  }
  return errors;
}

}  // namespace Stroma::detail
