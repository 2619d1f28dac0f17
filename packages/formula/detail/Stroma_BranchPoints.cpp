#include <algorithm>
#include <cmath>

#include "detail/Stroma_Expression.hpp"

namespace Stroma::detail {
namespace {

/// The node whose sign decides the branch that `node` takes, if it has branches.
NodeId discriminant(Expression& graph, const Node& node) {
  switch (node.operation) {
    case Operation::Abs:
    case Operation::Sign:
      return node.operands[0];
    case Operation::Floor:
      return graph.apply(Operation::Sin,
                         graph.apply(Operation::Multiply, graph.constant(M_PI), node.operands[0]));
    case Operation::Less:
    case Operation::LessEqual:
    case Operation::Min:
    case Operation::Max:
      return graph.apply(Operation::Subtract, node.operands[0], node.operands[1]);
    default:
      return noNode;
  }
}

/// Adds the sign changes of a function of one variable, each bisected to the last bit.
void addRoots(const Expression& function, double low, double high, std::vector<double>& roots) {
  const auto at = [&](double t) {
    double value = 0;
    evaluate(function, {t}, {t}, &value);
    return value;
  };
  const int cells = function.nodes().back().isAffine() ? 1 : 1000;
  for (int cell = 0; cell < cells; ++cell) {
    double a = low + (high - low) * cell / cells;
    double b = low + (high - low) * (cell + 1) / cells;
    const bool startsNegative = at(a) < 0;
    if (startsNegative == (at(b) < 0)) continue;
    for (double middle = (a + b) / 2; a < middle && middle < b; middle = (a + b) / 2) {
      ((at(middle) < 0) == startsNegative ? a : b) = middle;
    }
    const double root = std::abs(at(a)) < std::abs(at(b)) ? a : b;
    const double rounding = 1e-15 * std::max(std::abs(low), std::abs(high));
    if (low + rounding < root && root < high - rounding) roots.push_back(root);
  }
}

}  // namespace

std::vector<double> branchPoints(const Expression& expression, Axis axis, double low, double high) {
  Expression graph = expression;
  std::vector<double> points;
  for (const Node& node : expression.nodes()) {
    const NodeId id = discriminant(graph, node);
    if (id == noNode) continue;
    const Node& decider = graph.nodes()[id];
    if (decider.usesX == (axis == Axis::X) && decider.usesY == (axis == Axis::Y)) {
      addRoots(graph.extract(id), low, high, points);
    }
  }
  return points;
}

}  // namespace Stroma::detail
