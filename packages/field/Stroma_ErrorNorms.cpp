#include "Stroma_ErrorNorms.hpp"

#include <array>
#include <cmath>
#include <map>
#include <tuple>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Equations.hpp"
#include "detail/Stroma_Errors.hpp"
#include "detail/Stroma_Evaluation.hpp"
#include "detail/Stroma_Layers.hpp"
#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Partitions.hpp"

namespace Stroma {

using namespace detail;

namespace {

/// A rule on one interval, with weights for its reference coordinate.
struct LineRule {
  Coordinates points;
  std::vector<double> weights;
  ModeTables modes;
};

/// Makes composite Gauss rules for one patch, whose panels shrink by fours towards a wall.
class LayerRules {
 public:
  LayerRules(const Coefficients& coefficients, const Patchwork& patchwork, int patch)
      : frame_(patchwork.frame(patch)) {
    if (patchwork.fanOf(patch) != nullptr) {
      // It lies within any layer. Nearer to its apex, the derivatives of u might overflow.
      constexpr double insetInFan = 1e-3;
      inset_ = insetInFan;
      extent_.values.fill(2);
      finest_.values.fill(HUGE_VAL);
      return;
    }
    const Derivatives centre = patchwork.derivativesAt({patch, {{0.5, 0.5}}});
    for (const Side side : allSides) {
      const Axis axis = normalOf(side);
      const double slope = lengthOf(centre.gradient(axis));
      extent_[axis] = slope * patchwork.extent(axis);
      const double width =
          std::min(layerWidth(coefficients, patchwork, {patch, side, positionOf(side, frame_)}),
                   coefficients.epsilon);
      finest_[side] = patchwork.patches()[patch].seams[side].isWall() &&
                              coefficients.materialOf(patchwork, patch).moves()
                          ? slope * width / 4
                          : HUGE_VAL;
    }
  }

  const LineRule& operator()(const Interval& interval, Axis axis) {
    const std::tuple key(axis, interval.lower.anchor, interval.lower.offset, interval.width,
                         interval.degree);
    if (const auto found = known_.find(key); found != known_.end()) return found->second;
    Coordinates points;
    std::vector<double> weights;
    const Partition panels = panelsOf(interval, axis);
    for (const Interval& panel : panels) {
      const auto count =
          static_cast<int>(8 + 2 * interval.degree * std::sqrt(panel.width / interval.width) +
                           48 * panel.width / extent_[axis]);
      const Quadrature& gauss = gaussRule(count, 0);
      for (int i = 0; i < count; ++i) {
        points.push_back(panel.at(gauss.nodes[i]));
        weights.push_back(panel.width / interval.width * gauss.weights[i]);
      }
    }
    // The largest error is often at an end; just inside it, singular derivatives are still finite.
    points.insert(points.end(), {panels.front().at(-1 + inset_), panels.back().at(1 - inset_)});
    weights.resize(points.size(), 0);
    return known_
        .emplace(key, LineRule{points, weights, {interval.modes(), referenceOf(interval, points)}})
        .first->second;
  }

 private:
  Partition panelsOf(const Interval& interval, Axis axis) const {
    Partition panels{interval};
    for (const Side side : sidesAcross(axis)) {
      const Coordinate end = isUpper(side) ? interval.upper : interval.lower;
      const double fromWall = std::abs(end - positionOf(side, frame_));
      std::vector<double> cuts;
      for (double d = std::max(finest_[side], fromWall / 4); d < interval.width / 4; d *= 4)
        cuts.push_back(d);
      const Partition pieces = splitFromEnd(panels.back(), isUpper(side), cuts);
      panels.pop_back();
      append(panels, pieces);
    }
    return panels;
  }

  Rectangle frame_;
  double inset_ = 1e-9;
  PerAxis<double> extent_;  ///< of the domain, in the patch's parameters
  PerSide<double> finest_;
  std::map<std::tuple<Axis, double, double, double, int>, LineRule> known_;
};

}  // namespace

ErrorNorms errorNorms(const Field& field, const Problem& problem) {
  return errorNorms(field, problem, fieldNames(problem)[0]);
}

ErrorNorms errorNorms(const Field& field, const Problem& problem, const std::string& name) {
  return errorsOf(field, Equations(problem)[fieldNumber(fieldNames(problem), name)]);
}

ErrorNorms detail::errorsOf(const Field& field, const Coefficients& coefficients) {
  const Statement& given = *coefficients.given;
  if (!given.exact[given.field]) throw InputError(given.list + exactName, "error norms need it.");
  const Layout& layout = field.layout();
  const double epsilon = coefficients.epsilon;
  std::vector<double> squares(4);  // |e|₀², |e|₁², |e|₂², and the weighted norm of u
  double largest = 0;

  collectively(layout.comm(), [&] {
    const ExactSolution& u = *given.exact[given.field];
    std::vector<Input> exact;
    for (const Function* part : {&u.u, &u.ux, &u.uy, &u.uxx, &u.uxy, &u.uyy})
      exact.push_back(exactInput(*part, given.list));
    std::optional<LayerRules> rules;
    int patch = none;
    for (const Element& element : layout.elements()) {
      const Cell cell = layout.cellOf(element);
      if (coefficients.materialOf(layout.patchwork(), cell.patch).isAbsent()) continue;
      if (std::exchange(patch, cell.patch) != cell.patch)
        rules.emplace(coefficients, layout.patchwork(), patch);
      const LineRule& x = (*rules)(cell[Axis::X], Axis::X);
      const LineRule& y = (*rules)(cell[Axis::Y], Axis::Y);
      const CellMap map(layout.patchwork(), cell, {{x.points, y.points}});
      Eigen::ArrayXd weights(map.size());
      for (int i = 0; i < weights.size(); ++i)
        weights[i] = x.weights[i / y.points.size()] * y.weights[i % y.points.size()] *
                     map[i].jacobian() * layout.patchwork().girthAt(map.sites()[i]);
      const std::array<Matrix, 6> computed =
          derivativesOf(element.in(field.coefficients().data()), map, x.modes, y.modes, 2);
      for (int k = 0; k < 6; ++k) {
        const std::vector<double> values = exact[k].sample(map.sites());
        const Eigen::ArrayXd error = entries(computed[k].data(), weights.size()) - entries(values);
        const int order = k == 0 ? 0 : k < 3 ? 1 : 2;
        squares[order] += (weights * error.square()).sum();
        squares[3] += std::pow(epsilon, 2 * order) * (weights * entries(values).square()).sum();
        if (order == 0) largest = std::max(largest, largestMagnitude(error.data(), error.size()));
      }
    }
  });
  sumOverRanks(layout.comm(), squares);

  const double weighted =
      squares[0] + std::pow(epsilon, 2) * squares[1] + std::pow(epsilon, 4) * squares[2];
  return {weighted == 0 ? 0 : std::sqrt(weighted / squares[3]),
          std::sqrt(epsilon * squares[1] + squares[0]), std::sqrt(squares[0]),
          maxOverRanks(layout.comm(), largest)};
}

}  // namespace Stroma
