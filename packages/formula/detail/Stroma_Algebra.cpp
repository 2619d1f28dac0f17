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
    if (node.operation == Operation::Unknown && node.usesUnknown) found.insert(node.variable);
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

Expression replaced(const Expression& expression,
                    const std::function<Expression(const Variable&)>& replacement) {
  Expression graph;
  return graph.extract(graph.include(
      expression, [&](const Variable& variable) { return graph.include(replacement(variable)); }));
}

Expression partFreeOfFields(const Expression& expression) {
  Expression graph = expression;
  const NodeId zero = graph.constant(0);
  std::vector<NodeId> parts;
  for (const Node& node : expression.nodes()) {
    const auto own = static_cast<NodeId>(parts.size());
    const auto [a, b, c] = node.operands;
    const auto isFree = [&](NodeId id) { return id == noNode || parts[id] == id; };
    NodeId part = zero;
    if (node.operation == Operation::Unknown) {
      if (node.variable.kind == Variable::Kind::Time || node.variable.isNormal()) part = own;
    } else if (isFree(a) && isFree(b) && isFree(c)) {
      part = own;
    } else if (node.operation == Operation::Add || node.operation == Operation::Subtract) {
      part = graph.apply(node.operation, parts[a], parts[b]);
    } else if (node.operation == Operation::Select && isFree(a)) {
      part = graph.apply(Operation::Select, a, parts[b], parts[c]);
    }
    parts.push_back(part);
  }
  return graph.extract(parts.back());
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
