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
void addOnSide(const TermTable& terms, const Element& element, Side side, const Matrix& weights,
               double* sink) {
  const Axis normal = normalOf(side);
  const Matrix ends = endsOf(element.modes(normal), terms[element].scales.halfWidth[normal], side);
  matrixAt(element.in(sink)) +=
      normal == Axis::X ? innerProducts(ends, weights) : innerProducts(weights, ends);
}

/// The part of ∫b·∇u on a mapped element, as its term has it.
void addTransport(const TermTable& terms, const Element& element, const Material& material,
                  double* sink) {
  const InteriorTerm& term = terms[element];
  const auto add = [&](const std::vector<double>& factor, int xi, int eta) {
    const Row weights = term.factors.row(6)
                            .cwiseProduct(term.factors.row(7))
                            .cwiseProduct(entries(factor).matrix().transpose());
    matrixAt(element.in(sink)) += transformed(term.tables[Axis::X]->transposed[xi],
                                              {weights.data(), element.rows, element.cols},
                                              term.tables[Axis::Y]->transposed[eta]);
  };

  const Cell cell = terms.layout().cellOf(element);
  const std::vector<double>& xi = term.tables[Axis::X]->points;
  const std::vector<double>& eta = term.tables[Axis::Y]->points;
  const Equation equation(material, terms.layout().patchwork(), cell,
                          {terms.layout().patchwork(), cell, xi, eta}, xi, eta);
  add(equation.transport[Axis::X], 1, 0);
  add(equation.transport[Axis::Y], 0, 1);
}

/// What a flow carries into an element through an inner face. Both sides together give its part in
/// ∫b·∇u where u jumps, which would swamp a weak reaction if it were left out.
void addConvection(const TermTable& terms, const Element& element, const Link& link, double* sink) {
  const Layout& layout = terms.layout();
  const int region = layout.regionOf(element);
  const Material& material = terms.coefficients().materials[region];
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
                layout.patchwork().girthAt(map.sites()[i]) *
                dot(map.normal(i, link.side), {inflow[i], y[i]});
  Matrix weights = Matrix::Zero(2, element.modes(tangentOf(link.side)));
  weights.row(0) =
      legendreTable(static_cast<int>(weights.cols()), along).lazyProduct(entries(inflow).matrix());
  addOnSide(terms, element, link.side, weights, sink);
}

/// ∫(b·∇u + a·u) + ∮να·u on an element, or ∫u.
void addSink(const TermTable& terms, const Element& element, bool isMean, double* sink) {
  const Material& material = terms.coefficients().materials[terms.layout().regionOf(element)];
  const auto& rules = terms[element].rules;
  const CellMap inside = terms.nodesOf(element);
  std::vector<double> a = material.reaction.sample(inside.sites());
  for (std::size_t i = 0; i < a.size(); ++i)
    a[i] = (isMean ? 1 : a[i]) * inside[i].jacobian() *
           terms.layout().patchwork().girthAt(inside.sites()[i]);
  matrixAt(element.in(sink)) += transformed(
      rules[Axis::X]->projection, {a.data(), rules[Axis::X]->size(), rules[Axis::Y]->size()},
      rules[Axis::Y]->projection);
  if (material.flows()) addTransport(terms, element, material, sink);
  for (const Link& link : terms.layout().linksOf(element)) {
    if (!link.isWall()) continue;
    const Quadrature& rule = *rules[tangentOf(link.side)];
    const CellMap wall = terms.nodesOf(element, link.side);

    std::vector<double> alpha =
        terms.coefficients().walls[link.boundary].robin.sample(wall.sites());
    entries(alpha) *= entries(conductanceAt(terms, element, link, rule.nodes, wall));
    Matrix weights = Matrix::Zero(2, rule.projection.cols());
    weights.row(0) = product({alpha.data(), 1, rule.size()}, view(rule.projection));
    addOnSide(terms, element, link.side, weights, sink);
  }
}

/// What enters a poor conductor through one face. Only on this side does the slope tell that.
void addInflow(const TermTable& terms, const Element& element, const Link& link, double* sink) {
  const EdgeTerm& edge = terms[link];
  const int n = element.modes(tangentOf(link.side));
  const Matrix mismatches = edge.mismatches(n);
  Matrix weights(2, n);
  for (int i = 0; i < 2 * n; ++i)
    weights.data()[i] = edge.diffusion * edge.integral(&mismatches(i, edge.modes));
  addOnSide(terms, element, link.side, weights, sink);
}

/// The supply to a pool, the same of its sizes, and by how much other rules differ on it. It fills
/// the pool's sink.
std::vector<double> survey(const TermTable& terms, const Loads& loads, const Pool& pool,
                           double* sink) {
  const Layout& layout = terms.layout();
  const Pools& pools = terms.pools();
  std::vector<double> sums(3);
  collectively(layout.comm(), [&] {
    for (const Element& element : layout.elements()) {
      if (!pools.holds(pool, element.cell)) {
        for (const Link& link : layout.linksOf(element)) {
          if (!link.isWall() && pools.holds(pool, link.other))
            addInflow(terms, element, link, sink);
        }
        continue;
      }
      addSink(terms, element, pool.isSingular, sink);
      for (const Link& link : layout.linksOf(element)) {
        if (!link.isWall() && pools.holds(pool, link.other))
          addConvection(terms, element, link, sink);
      }
      const auto [supply, turnover] = supplyOf(terms, element, loads, 0);
      sums[0] += supply;
      sums[1] += turnover;
      sums[2] += pool.isSingular ? doubtOf(terms, element, loads) : 0;
    }
  });
  sumOverRanks(layout.comm(), sums);
  return sums;
}

void requireBalance(const TermTable& terms, const Loads& loads, const Pool& pool,
                    const std::vector<double>& sums) {
  // Data balance if they miss by no more than so many times the doubt of the rules, and this share
  // of the turnover.
  constexpr double doubtMargin = 30;
  constexpr double turnoverShare = 1e-8;
  if (std::abs(sums[0]) <= doubtMargin * sums[2] + turnoverShare * sums[1]) return;
  const Layout& layout = terms.layout();
  // The rules may have missed what restores the balance.
  for (const Feature& feature :
       narrowFeatures(terms.coefficients(), loads, Patchwork(layout.patchwork(), {}))) {
    if (!isResolved(feature, layout.cells())) return;
  }
  throw InputError(
      terms.coefficients().given->list + "Boundary",
      fmt::format(
          "with a = 0 and no Dirichlet or Robin side the problem is singular, and has a solution "
          "only if the data balance. "
          "But for the part of the domain that holds {}, the integral of f plus that of nu du/dn "
          "along the walls is {:.6g}, of {:.6g} in all. "
          "Remove this imbalance, give one side such a condition, or make the Reaction positive.",
          describe(planar(layout.patchwork().pointAt(layout.cells()[pool.pinned].centre()))),
          sums[0], sums[1]));
}

}  // namespace

Level::Level(const Form& form, const std::vector<Loads>& loads, const Correct& correct)
    : form_(form) {
  for (int field = 0; field < form.fields(); ++field) {
    for (const Pool& pool : form.terms(field).pools().all()) members_.push_back({field, &pool});
  }
  const auto count = static_cast<int>(members_.size());
  if (count == 0) return;
  sinks_.setZero(count, static_cast<Eigen::Index>(form.size()));
  rises_ = sinks_;
  for (int k = 0; k < count; ++k) {
    const auto [field, pool] = members_[k];
    const std::vector<double> sums =
        survey(form.terms(field), loads[field], *pool, sinks_.row(k).data() + form.offsetOf(field));
    if (pool->isSingular) requireBalance(form.terms(field), loads[field], *pool, sums);
    supplies_.push_back(pool->isSingular ? 0 : sums[0]);
    turnovers_.push_back(sums[1]);
    if (correct) rises_.row(k) = entries(riseOf(k, correct));
  }
  if (!correct) return;

  Matrix products(count, count);
  for (int k = 0; k < count; ++k) products.col(k) = losses(rises_.row(k).data(), nullptr);
  const Eigen::VectorXd scales = products.cwiseAbs().rowwise().maxCoeff().cwiseInverse();
  response_ = Eigen::MatrixXd(scales.asDiagonal() * products).inverse() * scales.asDiagonal();
}

bool Level::holds(int k, const Element& element) const {
  return form_.terms(members_[k].field).pools().holds(*members_[k].pool, element.cell);
}

std::vector<double> Level::constantOn(int k) const {
  std::vector<double> x(form_.size());
  for (const Element& element : form_.layout().elements())
    x[form_.offsetOf(members_[k].field) + element.offset] = holds(k, element) ? 2 : 0;
  return x;
}

std::vector<double> Level::riseOf(int k, const Correct& correct) const {
  std::vector<double> rise = constantOn(k);
  entries(rise) *= form_.sizes()[members_[k].field];
  if (members_[k].pool->isUniform) return rise;
  std::vector<double> correction(rise.size());
  form_.residual(rise.data(), form_.noLoads(), correction.data(), Laws::Linearised);
  correct(correction);
  entries(rise) += entries(correction);
  return rise;
}

Eigen::VectorXd Level::losses(const double* x, const std::vector<double>* state) const {
  std::vector<double> sums(members_.size());
  for (int k = 0; k < sinks_.rows(); ++k) sums[k] = dot(sinks_.row(k).data(), x, form_.size());
  if (form_.equations().hasLaws() || form_.equations().isInTime()) {
    std::vector<double> change(x, x + form_.size());
    if (state != nullptr) entries(change) -= entries(*state);
    collectively(form_.layout().comm(), [&] {
      for (int k = 0; k < sinks_.rows(); ++k) {
        for (const Element& element : form_.layout().elements()) {
          if (!holds(k, element)) continue;
          if (state == nullptr || state->data() != x)
            sums[k] += form_.lawLoss(members_[k].field, element, change.data(), Laws::Linearised);
          if (state != nullptr)
            sums[k] += form_.lawLoss(members_[k].field, element, state->data(), Laws::Exact);
        }
      }
    });
  }
  sumOverRanks(form_.layout().comm(), sums);
  return entries(sums);
}

Eigen::VectorXd Level::surpluses(const std::vector<double>& x,
                                 const std::vector<double>* state) const {
  return entries(supplies_).matrix() - losses(x.data(), state);
}

void Level::settle(std::vector<double>& x, const std::vector<double>* state) const {
  if (members_.empty()) return;
  const Eigen::VectorXd surplus = surpluses(x, state);
  if (surplus.isZero(0)) return;
  const Eigen::VectorXd heights = response_ * surplus;
  for (int k = 0; k < rises_.rows(); ++k)
    entries(x) += heights[k] * rises_.row(k).transpose().array();
}

bool Level::lift(std::vector<double>& x) const {
  bool isLifted = false;
  for (int k = 0; k < static_cast<int>(members_.size()); ++k) {
    if (!members_[k].pool->isPart || members_[k].pool->isSingular) continue;
    const auto raised = [&](double height) {
      std::vector<double> y = constantOn(k);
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

std::vector<double> Level::roundOff(const std::vector<double>& x) const {
  std::vector<double> errors(form_.fields());
  if (members_.empty()) return errors;
  std::vector<double> sizes(members_.size());
  for (int k = 0; k < sinks_.rows(); ++k) {
    const int field = members_[k].field;
    sizes[k] = (sinks_.row(k).transpose().array() * entries(x)).abs().sum();
    // What a flow carries in and out of each element cancels only to round-off.
    for (const Element& element : form_.layout().elements()) {
      const ElementScales& scales = form_.terms(field)[element].scales;
      if (!holds(k, element)) continue;
      sizes[k] += scales.area * (scales.transport[Axis::X] + scales.transport[Axis::Y]) *
                      std::abs(x[form_.offsetOf(field) + element.offset]) +
                  std::abs(form_.lawLoss(field, element, x.data(), Laws::Linearised));
    }
  }
  sumOverRanks(form_.layout().comm(), sizes);
  for (std::size_t k = 0; k < sizes.size(); ++k)
    sizes[k] = members_[k].pool->isSingular ? 0 : std::max(sizes[k], turnovers_[k]);
  const Eigen::VectorXd heights =
      std::numeric_limits<double>::epsilon() * response_.cwiseAbs() * entries(sizes).matrix();
  for (int k = 0; k < heights.size(); ++k) {
    const int field = members_[k].field;
    errors[field] = std::max(errors[field], heights[k] * form_.sizes()[field]);
  }
  return errors;
}

}  // namespace Stroma::detail
