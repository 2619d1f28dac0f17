#include <algorithm>
#include <cmath>
#include <optional>

#include "detail/Stroma_Expression.hpp"

namespace Stroma::detail {
namespace {

bool hasDiscriminant(Operation operation) {
  using O = Operation;
  const std::array branching{O::Abs, O::Sign, O::Floor, O::Less, O::LessEqual, O::Min, O::Max};
  return std::find(branching.begin(), branching.end(), operation) != branching.end();
}

/// The node whose sign decides the branch that `node` takes.
NodeId discriminant(Expression& graph, const Node& node) {
  switch (node.operation) {
    case Operation::Abs:
    case Operation::Sign:
      return node.operands[0];
    case Operation::Floor:
      return graph.apply(Operation::Sin,
                         graph.apply(Operation::Multiply, graph.constant(M_PI), node.operands[0]));
    default:
      return graph.apply(Operation::Subtract, node.operands[0], node.operands[1]);
  }
}

using Path = std::function<Sites(const Coordinates&)>;

/// Adds the points of a path at which a function crosses one of some ascending levels, each
/// bisected to the last bit.
void addCrossings(const Expression& function, const std::vector<double>& levels, const Path& path,
                  double low, double high, int steps, std::vector<double>& roots) {
  const auto at = [&](double t) {
    double value = 0;
    evaluate(function, path({t}), &value);
    return value;
  };
  Coordinates ends;
  for (int step = 0; step <= steps; ++step) ends.emplace_back(low + (high - low) * step / steps);
  std::vector<double> values(ends.size());
  evaluate(function, path(ends), values.data());
  const auto above = [&](double value) {
    return std::upper_bound(levels.begin(), levels.end(), value);
  };
  for (int step = 0; step < steps; ++step) {
    const auto [first, last] = std::minmax({above(values[step]), above(values[step + 1])});
    for (auto level = first; level != last; ++level) {
      double a = ends[step].anchor;
      double b = ends[step + 1].anchor;
      const bool startsBelow = values[step] < *level;
      for (double middle = (a + b) / 2; a < middle && middle < b; middle = (a + b) / 2)
        ((at(middle) < *level) == startsBelow ? a : b) = middle;
      const double root = std::abs(at(a) - *level) < std::abs(at(b) - *level) ? a : b;
      // A root this near an end is that end. A path through a map has more round-off than a line.
      constexpr double roundOffOnLine = 1e-15;
      constexpr double roundOffOnPath = 1e-13;
      const double rounding = (path({low}).isGrid ? roundOffOnLine : roundOffOnPath) *
                              std::max(std::abs(low), std::abs(high));
      if (low + rounding < root && root < high - rounding) roots.push_back(root);
    }
  }
}

}  // namespace

std::vector<Branch> branchesOf(const Expression& expression) {
  std::vector<Branch> branches;
  std::optional<Expression> graph;
  for (const Node& node : expression.nodes()) {
    if (node.table)
      branches.push_back(
          {expression.extract(node.operands[0]), node.table->kinks(), node.table->jumps()});
    if (!hasDiscriminant(node.operation)) continue;
    if (!graph) graph = expression;
    const bool kinks = node.operation == Operation::Abs || node.operation == Operation::Min ||
                       node.operation == Operation::Max;
    branches.push_back({graph->extract(discriminant(*graph, node)), {0.0}, !kinks});
  }
  return branches;
}

std::vector<double> branchPoints(const Expression& expression, const Path& path, double low,
                                 double high, int steps) {
  std::vector<double> points;
  for (const Branch& branch : branchesOf(expression))
    addCrossings(branch.decider, branch.levels, path, low, high, steps, points);
  return points;
}

std::vector<double> branchPoints(const Expression& expression, Axis axis, double low, double high) {
  const Path line = [axis](const Coordinates& along) {
    return axis == Axis::X ? Sites{along, {0.0}} : Sites{{0.0}, along};
  };
  std::vector<double> points;
  for (const auto& [decider, levels, mayJump] : branchesOf(expression)) {
    const Node& root = decider.nodes().back();
    if (root.usesX == (axis == Axis::X) && root.usesY == (axis == Axis::Y))
      addCrossings(decider, levels, line, low, high, root.isAffine() ? 1 : 1000, points);
  }
  return points;
}

}  // namespace Stroma::detail
