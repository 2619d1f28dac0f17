#include "detail/Stroma_Expression.hpp"

#include <algorithm>

namespace Stroma::detail {
namespace {

bool isFinite(const Affine& form) {
  return isfinite(form.constant) && isfinite(form.x) && isfinite(form.y);
}

Affine scaled(const Affine& form, const Quad& factor) {
  return {form.constant * factor, form.x * factor, form.y * factor};
}

Affine added(const Affine& a, const Affine& b) {
  return {a.constant + b.constant, a.x + b.x, a.y + b.y};
}

bool isBranch(const Node& node) {
  constexpr std::array branches{
      Operation::Less, Operation::LessEqual, Operation::Equal, Operation::Select, Operation::Min,
      Operation::Max,  Operation::Abs,       Operation::Sign,  Operation::Floor,  Operation::Table};
  return std::count(branches.begin(), branches.end(), node.operation) != 0;
}

}  // namespace

NodeId Expression::affine(const Affine& form) {
  const auto next = static_cast<NodeId>(nodes_.size());
  if (isFinite(form)) {  // a NaN would break the order of the map
    const auto [known, isNew] = knownForms_.try_emplace({form.constant, form.x, form.y}, next);
    if (!isNew) return known->second;
  }
  nodes_.push_back({Operation::Affine, {noNode, noNode, noNode}, form, form.x != 0, form.y != 0});
  return next;
}

NodeId Expression::unknown(const Variable& variable) {
  const auto known = std::find_if(nodes_.begin(), nodes_.end(), [&](const Node& node) {
    return node.operation == Operation::Unknown && node.variable == variable;
  });
  const auto id = static_cast<NodeId>(known - nodes_.begin());
  if (known == nodes_.end())
    nodes_.push_back({Operation::Unknown,
                      {noNode, noNode, noNode},
                      {},
                      true,
                      true,
                      !variable.isNormal(),
                      variable});
  return id;
}

NodeId Expression::include(const Expression& other,
                           const std::function<NodeId(const Variable&)>& replace) {
  std::vector<NodeId> renamed;
  const auto operand = [&](NodeId id) { return id == noNode ? noNode : renamed[id]; };
  for (const Node& node : other.nodes()) {
    const auto [a, b, c] = node.operands;
    if (node.operation == Operation::Unknown) {
      renamed.push_back(replace && node.usesUnknown ? replace(node.variable)
                                                    : unknown(node.variable));
    } else {
      renamed.push_back(
          node.isAffine() ? affine(node.affine)
                          : apply(node.operation, operand(a), operand(b), operand(c), node.table));
    }
  }
  return renamed.back();
}

NodeId Expression::apply(Operation operation, NodeId a, NodeId b, NodeId c,
                         const std::shared_ptr<const Lookup>& table) {
  if (const NodeId folded = c == noNode ? fold(operation, a, b, table.get()) : noNode;
      folded != noNode) {
    return folded;
  }
  if (const NodeId simpler = simplify(operation, a, b, c); simpler != noNode) return simpler;

  Node node{operation, {a, b, c}};
  node.table = table;
  const auto [known, isNew] = knownOperations_.try_emplace({operation, node.operands, table.get()},
                                                           static_cast<NodeId>(nodes_.size()));
  if (isNew) {
    for (const NodeId operand : node.operands) {
      if (operand == noNode) continue;
      node.usesX = node.usesX || nodes_[operand].usesX;
      node.usesY = node.usesY || nodes_[operand].usesY;
      node.usesUnknown = node.usesUnknown || nodes_[operand].usesUnknown;
    }
    nodes_.push_back(node);
  }
  return known->second;
}

/// The result as one affine node, if it is affine.
NodeId Expression::fold(Operation operation, NodeId a, NodeId b, const Lookup* table) {
  const Node& left = nodes_[a];
  const Node& right = nodes_[b == noNode ? a : b];
  if (!left.isAffine() || !right.isAffine()) return noNode;

  if (isFinite(left.affine) && isFinite(right.affine)) {
    if (operation == Operation::Add) return affine(added(left.affine, right.affine));
    if (operation == Operation::Subtract)
      return affine(added(left.affine, scaled(right.affine, -1)));
    if (operation == Operation::Multiply && left.isConstant()) {
      return affine(scaled(right.affine, left.affine.constant));
    }
    if (operation == Operation::Multiply && right.isConstant()) {
      return affine(scaled(left.affine, right.affine.constant));
    }
    if (operation == Operation::Divide && right.isConstant() && right.affine.constant != 0) {
      const Quad& divisor = right.affine.constant;
      return affine(
          {left.affine.constant / divisor, left.affine.x / divisor, left.affine.y / divisor});
    }
  }
  if (!left.isConstant() || !right.isConstant()) return noNode;
  double value = 0;
  withArithmetic(operation, table, [&](auto f) {
    value =
        f(static_cast<double>(left.affine.constant), static_cast<double>(right.affine.constant));
  });
  return constant(value);
}

/// A cheaper node with the same value, if there is one.
NodeId Expression::simplify(Operation operation, NodeId a, NodeId b, NodeId c) {
  switch (operation) {
    case Operation::Add:
      if (equals(a, 0)) return b;
      [[fallthrough]];
    case Operation::Subtract:
      return equals(b, 0) ? a : noNode;
    case Operation::Multiply:
      if (equals(a, 1) || equals(b, 0)) return b;
      [[fallthrough]];
    case Operation::Divide:
      return equals(b, 1) || equals(a, 0) ? a : noNode;
    case Operation::Power:
      if (equals(b, 0)) return constant(1);
      if (equals(b, 1)) return a;
      if (equals(b, 2)) return apply(Operation::Multiply, a, a);
      return noNode;
    case Operation::Select:
      if (!nodes_[a].isConstant()) return b == c ? b : noNode;
      if (isnan(nodes_[a].affine.constant)) return a;
      return equals(a, 0) ? c : b;
    default:
      return noNode;
  }
}

bool Expression::equals(NodeId id, int value) const {
  return nodes_[id].isConstant() && nodes_[id].affine.constant == value;
}

bool hasBranches(const Expression& expression) {
  return std::any_of(expression.nodes().begin(), expression.nodes().end(), isBranch);
}

bool usesNormal(const Expression& expression) {
  return std::any_of(expression.nodes().begin(), expression.nodes().end(),
                     [](const Node& node) { return node.variable.isNormal(); });
}

bool branchesInUnknown(const Expression& expression) {
  return std::any_of(expression.nodes().begin(), expression.nodes().end(),
                     [](const Node& node) { return node.usesUnknown && isBranch(node); });
}

std::vector<Expression> patternsOf(const Expression& expression) {
  const std::vector<Node>& nodes = expression.nodes();
  std::vector<Expression> patterns;
  for (const Node& node : nodes) {
    for (const NodeId operand : node.operands) {
      if (operand != noNode && node.usesUnknown && !nodes[operand].usesUnknown &&
          !nodes[operand].isConstant())
        patterns.push_back(expression.extract(operand));
    }
  }
  Expression frozen;
  const NodeId whole =
      frozen.include(expression, [&](const Variable&) { return frozen.constant(genericValue); });
  if (!frozen.nodes()[whole].isConstant()) patterns.push_back(frozen.extract(whole));
  return patterns;
}

Expression Expression::extract(NodeId root) const {
  std::vector<bool> needed(root + 1);
  needed[root] = true;
  for (NodeId id = root; id >= 0; --id) {
    for (const NodeId operand : nodes_[id].operands) {
      if (needed[id] && operand != noNode) needed[operand] = true;
    }
  }
  Expression result;
  std::vector<NodeId> renamed(root + 1);
  for (NodeId id = 0; id <= root; ++id) {
    if (!needed[id]) continue;
    renamed[id] = static_cast<NodeId>(result.nodes_.size());
    for (NodeId& operand : result.nodes_.emplace_back(nodes_[id]).operands) {
      if (operand != noNode) operand = renamed[operand];
    }
  }
  return result;
}

}  // namespace Stroma::detail
