#include "detail/Stroma_Level.hpp"

#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <limits>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Balance.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Equation.hpp"
#include "detail/Stroma_Legendre.hpp"
#include "detail/Stroma_Limits.hpp"
#include "detail/Stroma_Resolution.hpp"

namespace Stroma::detail {
namespace {

/// Adds a function of an element's trace on a side: a row for the value, and one for the outward
/// derivative.
void addOnSide(const Form& form, const Element& element, Side side, const Matrix& weights,
               double* sink) {
  const Axis normal = normalOf(side);
  const Matrix ends =
      endsOf(element.modes(normal), form.terms()[element].scales.halfWidth[normal], side);
  matrixAt(element.in(sink)) +=
      normal == Axis::X ? innerProducts(ends, weights) : innerProducts(weights, ends);
}

/// The part of ∫(b·∇u + u·∂g/∂u) on a mapped element, as its term has them.
void addTransportAndSlopes(const Form& form, const Element& element, const Material& material,
                           double* sink) {
  const InteriorTerm& term = form.terms()[element];
  const auto add = [&](const std::vector<double>& factor, int xi, int eta) {
    const Row weights = term.factors.row(6)
                            .cwiseProduct(term.factors.row(7))
                            .cwiseProduct(entries(factor).matrix().transpose());
    matrixAt(element.in(sink)) += transformed(term.tables[Axis::X]->transposed[xi],
                                              {weights.data(), element.rows, element.cols},
                                              term.tables[Axis::Y]->transposed[eta]);
  };
  if (term.nonlinear) add(term.nonlinear->slopes, 0, 0);
  if (!material.flows()) return;
  const Cell cell = form.layout().cellOf(element);
  const std::vector<double>& xi = term.tables[Axis::X]->points;
  const std::vector<double>& eta = term.tables[Axis::Y]->points;
  const Equation equation(material, form.layout().patchwork(), cell,
                          {form.layout().patchwork(), cell, xi, eta}, xi, eta);
  add(equation.transport[Axis::X], 1, 0);
  add(equation.transport[Axis::Y], 0, 1);
}

/// What a flow carries into an element through an inner face. Both sides together give its part in
/// ∫b·∇u where u jumps, which would swamp a weak reaction if it were left out.
void addConvection(const Form& form, const Element& element, const Link& link, double* sink) {
  const Layout& layout = form.layout();
  const int region = layout.regionOf(element);
  const Material& material = form.coefficients().materials[region];
  const auto& [bx, by] = material.velocity.values;
  if (!material.flows() || bx.mayJump() || by.mayJump() ||
      layout.patchwork().patches()[layout.cells()[link.other].patch].region != region)
    return;
  const Quadrature& rule = gaussRule(link.modes, link.modes);
  const std::vector<double> along = onSide(link, rule.nodes);
  const CellMap map(layout.patchwork(), layout.cellOf(element), link.side, along);
  std::vector<double> inflow = bx.sample(map.sites());
  const std::vector<double> y = by.sample(map.sites());
  for (int i = 0; i < rule.size(); ++i)
    inflow[i] = -rule.weights[i] * link.share * map.speed(i, link.side) *
                dot(map.normal(i, link.side), {inflow[i], y[i]});
  Matrix weights = Matrix::Zero(2, element.modes(tangentOf(link.side)));
  weights.row(0) =
      legendreTable(static_cast<int>(weights.cols()), along).lazyProduct(entries(inflow).matrix());
  addOnSide(form, element, link.side, weights, sink);
}

/// ∫(b·∇u + a·u + u·∂g/∂u) + ∮να·u on an element, or ∫u.
void addSink(const Form& form, const Element& element, bool isMean, double* sink) {
  const Material& material = form.coefficients().materials[form.layout().regionOf(element)];
  const auto& rules = form.terms()[element].rules;
  const CellMap inside = form.terms().nodesOf(element);
  std::vector<double> a = material.reaction.sample(inside.sites());
  for (std::size_t i = 0; i < a.size(); ++i) a[i] = (isMean ? 1 : a[i]) * inside[i].jacobian();
  matrixAt(element.in(sink)) += transformed(
      rules[Axis::X]->projection, {a.data(), rules[Axis::X]->size(), rules[Axis::Y]->size()},
      rules[Axis::Y]->projection);
  if (!form.terms()[element].isSeparable()) addTransportAndSlopes(form, element, material, sink);
  for (const Link& link : form.layout().linksOf(element)) {
    if (!link.isWall()) continue;
    const Quadrature& rule = *rules[tangentOf(link.side)];
    const CellMap wall = form.terms().nodesOf(element, link.side);
    const std::vector<double> nu = material.diffusion.sample(justInside(
        form.layout().patchwork(), form.layout().cellOf(element), link.side, rule.nodes));
    std::vector<double> alpha = form.coefficients().walls[link.boundary].robin.sample(wall.sites());
    for (int i = 0; i < rule.size(); ++i) alpha[i] *= nu[i] * wall.speed(i, link.side);
    Matrix weights = Matrix::Zero(2, rule.projection.cols());
    weights.row(0) = product({alpha.data(), 1, rule.size()}, view(rule.projection));
    addOnSide(form, element, link.side, weights, sink);
  }
}

/// What enters a poor conductor through one face. Only on this side does the slope tell that.
void addInflow(const Form& form, const Element& element, const Link& link, double* sink) {
  const EdgeTerm& edge = form.terms()[link];
  const int n = element.modes(tangentOf(link.side));
  const Matrix mismatches = edge.mismatches(n);
  Matrix weights(2, n);
  for (int i = 0; i < 2 * n; ++i)
    weights.data()[i] = edge.diffusion * edge.integral(&mismatches(i, edge.modes));
  addOnSide(form, element, link.side, weights, sink);
}

/// The supply to a pool, the same of its sizes, and by how much other rules differ on it. It fills
/// the pool's sink.
std::vector<double> survey(const Form& form, const Loads& loads, const Pool& pool, double* sink) {
  const Layout& layout = form.layout();
  const Pools& pools = form.terms().pools();
  std::vector<double> sums(3);
  collectively(layout.comm(), [&] {
    for (const Element& element : layout.elements()) {
      if (!pools.holds(pool, element.cell)) {
        for (const Link& link : layout.linksOf(element)) {
          if (!link.isWall() && pools.holds(pool, link.other)) addInflow(form, element, link, sink);
        }
        continue;
      }
      addSink(form, element, pool.isSingular, sink);
      for (const Link& link : layout.linksOf(element)) {
        if (!link.isWall() && pools.holds(pool, link.other))
          addConvection(form, element, link, sink);
      }
      const auto [supply, turnover] = supplyOf(form, element, loads, 0);
      sums[0] += supply;
      sums[1] += turnover;
      sums[2] += pool.isSingular ? doubtOf(form, element, loads) : 0;
    }
  });
  sumOverRanks(layout.comm(), sums);
  return sums;
}

void requireBalance(const Form& form, const Loads& loads, const Pool& pool,
                    const std::vector<double>& sums) {
  if (std::abs(sums[0]) <= 30 * sums[2] + 1e-8 * sums[1]) return;
  const Layout& layout = form.layout();
  // The rules may have missed what restores the balance.
  for (const Feature& feature :
       narrowFeatures(form.coefficients(), loads, Patchwork(layout.patchwork(), {}))) {
    if (!isResolved(feature, layout.cells())) return;
  }
  throw InputError(
      "Problem/Boundary",
      fmt::format(
          "with a = 0 and no Dirichlet or Robin side the problem is singular, and has a solution "
          "only if the data balance. "
          "But for the part of the domain that holds {}, the integral of f plus that of nu du/dn "
          "along the walls is {:.6g}, of {:.6g} in all. "
          "Remove this imbalance, give one side such a condition, or make the Reaction positive.",
          describe(planar(layout.patchwork().pointAt(layout.cells()[pool.pinned].centre()))),
          sums[0], sums[1]));
}

std::vector<double> constantOn(const Form& form, const Pool& pool) {
  std::vector<double> x(form.layout().localSize());
  for (const Element& element : form.layout().elements())
    x[element.offset] = form.terms().pools().holds(pool, element.cell) ? 2 : 0;
  return x;
}

std::vector<double> riseOf(const Form& form, const Pool& pool, const Level::Correct& correct) {
  std::vector<double> rise = constantOn(form, pool);
  if (pool.isUniform) return rise;
  std::vector<double> correction(rise.size());
  form.residual(rise.data(), form.noLoads(), correction.data());
  correct(correction);
  entries(rise) += entries(correction);
  return rise;
}

}  // namespace

Level::Level(const Form& form, const Loads& loads, const Correct& correct) : form_(form) {
  const std::vector<Pool>& pools = form.terms().pools().all();
  const auto count = static_cast<int>(pools.size());
  if (count == 0) return;
  sinks_.setZero(count, static_cast<Eigen::Index>(form.layout().localSize()));
  rises_ = sinks_;

  for (int k = 0; k < count; ++k) {
    const std::vector<double> sums = survey(form, loads, pools[k], sinks_.row(k).data());
    if (pools[k].isSingular) requireBalance(form, loads, pools[k], sums);
    supplies_.push_back(pools[k].isSingular ? 0 : sums[0]);
    turnovers_.push_back(sums[1]);
    if (correct) rises_.row(k) = entries(riseOf(form, pools[k], correct));
  }
  if (!correct) return;
  std::vector<double> products(1L * count * count);
  const auto matrix = [&] { return Eigen::Map<Matrix>(products.data(), count, count); };
  matrix() = sinks_.lazyProduct(rises_.transpose());
  sumOverRanks(form.layout().comm(), products);
  const Eigen::VectorXd scales = matrix().cwiseAbs().rowwise().maxCoeff().cwiseInverse();
  response_ = Eigen::MatrixXd(scales.asDiagonal() * matrix()).inverse() * scales.asDiagonal();
}

Eigen::VectorXd Level::surpluses(const std::vector<double>& x,
                                 const std::vector<double>* state) const {
  const Pools& pools = form_.terms().pools();
  std::vector<double> sums(supplies_.size());
  for (int k = 0; k < sinks_.rows(); ++k) sums[k] = -dot(sinks_.row(k).data(), x.data(), x.size());
  if (form_.coefficients().isNonlinear() && state != nullptr) {
    const std::vector<double> rest = form_.withReaction(form_.noLoads(), state->data()).source;
    for (const Element& element : form_.layout().elements()) {
      for (std::size_t k = 0; k < sums.size(); ++k) {
        if (pools.holds(pools.all()[k], element.cell))
          sums[k] += form_.terms()[element].integral(&rest[element.offset]);
      }
    }
  }
  sumOverRanks(form_.layout().comm(), sums);
  return entries(sums) + entries(supplies_);
}

void Level::settle(std::vector<double>& x, const std::vector<double>* state) const {
  if (supplies_.empty()) return;
  const Eigen::VectorXd surplus = surpluses(x, state);
  if (surplus.isZero(0)) return;
  const Eigen::VectorXd heights = response_ * surplus;
  for (int k = 0; k < rises_.rows(); ++k)
    entries(x) += heights[k] * rises_.row(k).transpose().array();
}

bool Level::lift(std::vector<double>& x) const {
  const std::vector<Pool>& pools = form_.terms().pools().all();
  bool isLifted = false;
  for (int k = 0; k < static_cast<int>(pools.size()); ++k) {
    if (!pools[k].isPart || pools[k].isSingular) continue;
    const auto raised = [&](double height) {
      std::vector<double> y = constantOn(form_, pools[k]);
      entries(y) = entries(x) + height * entries(y);
      return y;
    };
    const double sign = std::copysign(1, surpluses(x, &x)[k]);
    const auto isTooLow = [&](double height) {
      const std::vector<double> y = raised(sign * height);
      return sign * surpluses(y, &y)[k] > 0;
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

double Level::roundOff(const std::vector<double>& x) const {
  if (supplies_.empty()) return 0;
  std::vector<double> sizes(supplies_.size());
  for (int k = 0; k < sinks_.rows(); ++k)
    sizes[k] = (sinks_.row(k).transpose().array() * entries(x)).abs().sum();
  // What a flow carries in and out of each element cancels only to round-off.
  const Pools& pools = form_.terms().pools();
  for (const Element& element : form_.layout().elements()) {
    const ElementScales& scales = form_.terms()[element].scales;
    const double carried = scales.area * (scales.transport[Axis::X] + scales.transport[Axis::Y]) *
                           std::abs(x[element.offset]);
    for (std::size_t k = 0; k < sizes.size(); ++k)
      sizes[k] += pools.holds(pools.all()[k], element.cell) ? carried : 0;
  }
  sumOverRanks(form_.layout().comm(), sizes);
  for (std::size_t k = 0; k < sizes.size(); ++k)
    sizes[k] = pools.all()[k].isSingular ? 0 : std::max(sizes[k], turnovers_[k]);
  return std::numeric_limits<double>::epsilon() *
         (response_.cwiseAbs() * entries(sizes).matrix()).maxCoeff();
}

}  // namespace Stroma::detail
