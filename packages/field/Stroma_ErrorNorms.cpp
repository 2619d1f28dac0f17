#include "Stroma_ErrorNorms.hpp"

#include <array>
#include <cmath>
#include <map>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Collective.hpp"
#include "detail/Stroma_Evaluation.hpp"
#include "detail/Stroma_Inputs.hpp"
#include "detail/Stroma_Layout.hpp"
#include "detail/Stroma_Partitions.hpp"
#include "detail/Stroma_Quadrature.hpp"

namespace Stroma {

using namespace detail;

namespace {

/// A rule on one interval.
struct LineRule {
  Coordinates points;
  std::vector<double> weights;
  ModeTables modes;
};

/// Makes composite Gauss rules whose panels shrink by fours towards an end that is near a wall.
class LayerRules {
 public:
  LayerRules(const Coefficients& coefficients, Axis axis)
      : axis_(axis), domain_(coefficients.domain) {
    for (const Side side : sidesAcross(axis)) {
      const double width = coefficients.layerWidth(axis, positionOf(side, domain_));
      finest_[side] = std::min(width, coefficients.epsilon) / 4;
    }
  }

  LineRule operator()(const Interval& interval) {
    Coordinates points;
    std::vector<double> weights;
    const Partition panels = panelsOf(interval);
    for (const Interval& panel : panels) {
      const double share = panel.width / lengthOf(axis_, domain_);
      const auto count = static_cast<int>(
          8 + 2 * interval.degree * std::sqrt(panel.width / interval.width) + 48 * share);
      const Quadrature& gauss = gauss_.try_emplace(count, count).first->second;
      for (int i = 0; i < count; ++i) {
        points.push_back(panel.at(gauss.nodes[i]));
        weights.push_back(panel.halfWidth() * gauss.weights[i]);
      }
    }
    // The largest error is often at an end; just inside it, singular derivatives are still finite.
    points.insert(points.end(), {panels.front().at(-1 + 1e-9), panels.back().at(1 - 1e-9)});
    weights.resize(points.size(), 0);
    std::vector<double> reference;
    for (const Coordinate& point : points) reference.push_back(interval.reference(point));
    return {points, weights, ModeTables(interval, reference, 2)};
  }

 private:
  Partition panelsOf(const Interval& interval) const {
    Partition panels{interval};
    for (const Side side : sidesAcross(axis_)) {
      const Coordinate end = isUpper(side) ? interval.upper : interval.lower;
      const double fromWall = std::abs(end - positionOf(side, domain_));
      std::vector<double> cuts;
      for (double d = std::max(finest_[side], fromWall / 4); d < interval.width / 4; d *= 4) {
        cuts.push_back(d);
      }
      const Partition pieces = splitFromEnd(panels.back(), isUpper(side), cuts);
      panels.pop_back();
      append(panels, pieces);
    }
    return panels;
  }

  Axis axis_;
  Rectangle domain_;
  PerSide<double> finest_;
  std::map<int, Quadrature> gauss_;
};

struct Derivative {
  int x;
  int y;
  Function ExactSolution::*exact;
};

constexpr std::array<Derivative, 6> derivatives{{{0, 0, &ExactSolution::u},
                                                 {1, 0, &ExactSolution::ux},
                                                 {0, 1, &ExactSolution::uy},
                                                 {2, 0, &ExactSolution::uxx},
                                                 {1, 1, &ExactSolution::uxy},
                                                 {0, 2, &ExactSolution::uyy}}};

}  // namespace

ErrorNorms errorNorms(const Field& field, const Problem& problem) {
  if (!problem.exact) throw InputError("Problem/Exact Solution", "error norms need it.");
  const Layout& layout = field.layout();
  const Coefficients coefficients(problem);
  const double epsilon = problem.epsilon;
  std::vector<double> squares(4);  // |e|₀², |e|₁², |e|₂², and the weighted norm of u
  double largest = 0;

  collectively(layout.comm(), [&] {
    PerAxis<std::vector<LineRule>> rules;
    for (const Axis axis : allAxes) {
      LayerRules ruleFor(coefficients, axis);
      const Span span = layout.span(axis);
      for (int i = span.begin; i < span.end; ++i)
        rules[axis].push_back(ruleFor(layout.mesh()[axis][i]));
    }
    for (const Derivative& d : derivatives) {
      const Input exact = exactInput(*problem.exact.*d.exact);
      for (const Element& element : layout.elements()) {
        const LineRule& x = rules[Axis::X][element.index[Axis::X] - layout.span(Axis::X).begin];
        const LineRule& y = rules[Axis::Y][element.index[Axis::Y] - layout.span(Axis::Y).begin];
        const auto integralOfSquare = [&](const Matrix& v) {
          return entries(x.weights).matrix().dot(
              v.cwiseAbs2().lazyProduct(entries(y.weights).matrix()));
        };
        const Matrix u = sampled(exact, {{x.points, y.points}});
        const Matrix error =
            transformed(x.modes[d.x], element.in(field.coefficients().data()), y.modes[d.y]) - u;
        const int order = d.x + d.y;
        squares[order] += integralOfSquare(error);
        squares[3] += std::pow(epsilon, 2 * order) * integralOfSquare(u);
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
