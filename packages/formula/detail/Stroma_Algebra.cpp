#include "detail/Stroma_Algebra.hpp"

#include "detail/Stroma_Bounds.hpp"

#include <algorithm>
#include <set>

namespace Stroma::detail {

Expression expressionOf(double constant) {
  Expression graph;
  graph.constant(constant);
  return graph;
}

Expression expressionOf(const Variable& variable) {
  Expression graph;
  graph.unknown(variable);
  return graph;
}

Expression applied(Operation operation, const Expression& a, const Expression& b) {
  Expression graph;
  const NodeId left = graph.include(a);
  const NodeId right = graph.include(b);
  return graph.extract(graph.apply(operation, left, right));
}

std::optional<double> constantOf(const Expression& expression) {
  const Node& root = expression.nodes().back();
  return root.isConstant() ? std::optional(static_cast<double>(root.affine.constant))
                           : std::nullopt;
}

std::vector<Variable> variablesOf(const Expression& expression) {
  std::set<Variable> found;
  for (const Node& node : expression.nodes()) {
    if (node.operation == Operation::Unknown) found.insert(node.variable);
  }
  return {found.begin(), found.end()};
}

Expression substituted(const Expression& expression, const Substitution& valueOf) {
  Expression graph;
  return graph.extract(graph.include(expression, [&](const Variable& variable) {
    const std::optional<double> value = valueOf(variable);
    return value ? graph.constant(*value) : graph.unknown(variable);
  }));
}

Expression alongTime(const Expression& expression, double x, double y) {
  Expression graph;
  std::vector<NodeId> renamed;
  const auto operand = [&](NodeId id) { return id == noNode ? noNode : renamed[id]; };
  for (const Node& node : expression.nodes()) {
    const auto [a, b, c] = node.operands;
    if (node.operation == Operation::Unknown) {
      renamed.push_back(node.variable.kind == Variable::Kind::Time ? graph.affine({0, 1})
                                                                   : graph.constant(genericValue));
    } else {
      renamed.push_back(
          node.isAffine()
              ? graph.constant(node.affine.constant + node.affine.x * x + node.affine.y * y)
              : graph.apply(node.operation, operand(a), operand(b), operand(c), node.table));
    }
  }
  return graph.extract(renamed.back());
}

bool isAffineInVariables(const Expression& expression) {
  const std::vector<Variable> variables = variablesOf(expression);
  return !branchesInUnknown(expression) &&
         std::all_of(variables.begin(), variables.end(), [&](const Variable& variable) {
           return variablesOf(differentiate(expression, variable)).empty();
         });
}

bool isNonNegative(const Expression& expression, const Rectangle& box) {
  const auto last = static_cast<NodeId>(expression.nodes().size()) - 1;
  return NodeInspector(expression).boundsOn(box, last)[last].low >= 0;
}

}  // namespace Stroma::detail
