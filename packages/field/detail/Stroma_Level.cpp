#include "detail/Stroma_Level.hpp"

#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Balance.hpp"
#include "detail/Stroma_Collective.hpp"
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

/// ∫a·u + ∮να·u on an element, or ∫u.
void addSink(const Form& form, const Element& element, bool isMean, double* sink) {
  const Material& material = form.coefficients().materials[form.layout().regionOf(element)];
  const auto& rules = form.terms()[element].rules;
  const CellMap inside = form.terms().nodesOf(element);
  std::vector<double> a = material.reaction.sample(inside.sites());
  for (std::size_t i = 0; i < a.size(); ++i) a[i] = (isMean ? 1 : a[i]) * inside[i].jacobian();
  matrixAt(element.in(sink)) += transformed(
      rules[Axis::X]->projection, {a.data(), rules[Axis::X]->size(), rules[Axis::Y]->size()},
      rules[Axis::Y]->projection);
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
  for (const Feature& feature : narrowFeatures(form.coefficients(), loads, layout.patchwork())) {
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

std::vector<double> riseOf(const Form& form, const Pool& pool, const Level::Correct& correct) {
  const Layout& layout = form.layout();
  std::vector<double> rise(layout.localSize());
  for (const Element& element : layout.elements())
    rise[element.offset] = form.terms().pools().holds(pool, element.cell) ? 2 : 0;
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
  Eigen::VectorXd noise(count);
  for (int k = 0; k < count; ++k) {
    const std::vector<double> sums = survey(form, loads, pools[k], sinks_.row(k).data());
    if (pools[k].isSingular) requireBalance(form, loads, pools[k], sums);
    supplies_.push_back(pools[k].isSingular ? 0 : sums[0]);
    noise[k] = pools[k].isSingular ? 0 : 2e-16 * sums[1];
    if (correct) rises_.row(k) = entries(riseOf(form, pools[k], correct));
  }
  if (!correct) return;
  std::vector<double> products(1L * count * count);
  const auto matrix = [&] { return Eigen::Map<Matrix>(products.data(), count, count); };
  matrix() = sinks_.lazyProduct(rises_.transpose());
  sumOverRanks(form.layout().comm(), products);
  const Eigen::VectorXd scales = matrix().cwiseAbs().rowwise().maxCoeff().cwiseInverse();
  response_ = Eigen::MatrixXd(scales.asDiagonal() * matrix()).inverse() * scales.asDiagonal();
  roundOff_ = (response_.cwiseAbs() * noise).maxCoeff();
}

void Level::settle(std::vector<double>& x) const {
  if (supplies_.empty()) return;
  std::vector<double> lacks(supplies_.size());
  for (int k = 0; k < sinks_.rows(); ++k) lacks[k] = -dot(sinks_.row(k).data(), x.data(), x.size());
  sumOverRanks(form_.layout().comm(), lacks);
  const Eigen::VectorXd heights = response_ * (entries(lacks) + entries(supplies_)).matrix();
  for (int k = 0; k < rises_.rows(); ++k)
    entries(x) += heights[k] * rises_.row(k).transpose().array();
}

}  // namespace Stroma::detail
