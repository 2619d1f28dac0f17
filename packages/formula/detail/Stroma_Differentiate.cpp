#include <cmath>
#include <optional>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Expression.hpp"

namespace Stroma::detail {
namespace {

/// A node with arithmetic, so that the rules below read as they do on paper.
struct Term {
  Term number(double value) const { return {graph, graph->constant(value)}; }

  Expression* graph;
  NodeId id;
};

Term applied(Operation operation, Term a) { return {a.graph, a.graph->apply(operation, a.id)}; }
Term applied(Operation operation, Term a, Term b) {
  return {a.graph, a.graph->apply(operation, a.id, b.id)};
}
Term select(Term condition, Term yes, Term no) {
  return {yes.graph, yes.graph->apply(Operation::Select, condition.id, yes.id, no.id)};
}
Term operator+(Term a, Term b) { return applied(Operation::Add, a, b); }
Term operator-(Term a, Term b) { return applied(Operation::Subtract, a, b); }
Term operator*(Term a, Term b) { return applied(Operation::Multiply, a, b); }
Term operator/(Term a, Term b) { return applied(Operation::Divide, a, b); }
Term operator-(Term a) { return a.number(-1) * a; }

/// f′(a), where f = operation(a).
Term slope(Operation operation, Term f, Term a) {
  const Term one = a.number(1);
  const auto root = [](Term t) { return applied(Operation::Sqrt, t); };
  const auto bell = [&] { return a.number(M_2_SQRTPI) * applied(Operation::Exp, -(a * a)); };
  // clang-format off
  switch (operation) {
    case Operation::Abs: return applied(Operation::Sign, a);
    case Operation::Sqrt: return a.number(0.5) / f;
    case Operation::Exp: return f;
    case Operation::Expm1: return applied(Operation::Exp, a);
    case Operation::Log: return one / a;
    case Operation::Log1p: return one / (one + a);
    case Operation::Sin: return applied(Operation::Cos, a);
    case Operation::Cos: return -applied(Operation::Sin, a);
    case Operation::Tan: return one + f * f;
    case Operation::Asin: return one / root((one - a) * (one + a));
    case Operation::Acos: return -one / root((one - a) * (one + a));
    case Operation::Atan: return one / (one + a * a);
    case Operation::Sinh: return applied(Operation::Cosh, a);
    case Operation::Cosh: return applied(Operation::Sinh, a);
    case Operation::Tanh: return one - f * f;
    case Operation::Asinh: return one / root(a * a + one);
    case Operation::Acosh: return one / root((a - one) * (a + one));
    case Operation::Atanh: return one / ((one - a) * (one + a));
    case Operation::Erf: return bell();
    case Operation::Erfc: return -bell();
    case Operation::Sech: return -f * applied(Operation::Tanh, a);
    default: return a.number(0);  // steps
  }
  // clang-format on
}

/// The derivative of f = operation(a, b), given da and db.
Term binaryRule(Operation operation, Term f, Term a, Term b, Term da, Term db) {
  const auto besideOrder = [&] {
    const Term one = a.number(1);
    return a.number(0.5) * (applied(operation, a - one, b) + applied(operation, a + one, b));
  };
  // clang-format off
  switch (operation) {
    case Operation::Add: return da + db;
    case Operation::Subtract: return da - db;
    case Operation::Multiply: return da * b + a * db;
    case Operation::Divide: return (da - f * db) / b;
    case Operation::Power:
      return b * applied(Operation::Power, a, b - a.number(1)) * da + f * applied(Operation::Log, a) * db;
    case Operation::Atan2: return (da * b - a * db) / (a * a + b * b);
    case Operation::Hypot: return (a * da + b * db) / f;
    case Operation::BesselI: return besideOrder() * db;
    case Operation::BesselK: return -besideOrder() * db;
    case Operation::ScaledBesselI: return (besideOrder() - applied(Operation::Sign, b) * f) * db;
    case Operation::ScaledBesselK: return (f - besideOrder()) * db;
    case Operation::Min: return select(applied(Operation::Less, a, b), da, db);
    case Operation::Max: return select(applied(Operation::Less, a, b), db, da);
    default: return a.number(0);  // comparisons
  }
  // clang-format on
}

/// `ofLeaf` gives the derivative of a variable or of an affine node.
template <class Varies, class OfLeaf>
Expression derivativeOf(const Expression& expression, Varies varies, OfLeaf ofLeaf) {
  Expression graph = expression;
  std::vector<Term> d;
  for (const Node& node : expression.nodes()) {
    const Term f{&graph, static_cast<NodeId>(d.size())};
    const auto [a, b, c] = node.operands;
    if (!varies(node)) {
      d.push_back(f.number(0));
    } else if (a == noNode) {
      d.push_back({&graph, ofLeaf(graph, node)});
    } else if (node.operation == Operation::Table) {
      d.push_back(
          Term{&graph, graph.apply(Operation::Table, a, noNode, noNode, node.table->derivative())} *
          d[a]);
    } else if (b == noNode) {
      d.push_back(slope(node.operation, f, {&graph, a}) * d[a]);
    } else if (c == noNode) {
      d.push_back(binaryRule(node.operation, f, {&graph, a}, {&graph, b}, d[a], d[b]));
    } else {
      d.push_back(select({&graph, a}, d[b], d[c]));
    }
  }
  return graph.extract(d.back().id);
}

}  // namespace

Expression differentiate(const Expression& expression, Axis axis) {
  const bool isX = axis == Axis::X;
  return derivativeOf(
      expression, [=](const Node& node) { return isX ? node.usesX : node.usesY; },
      [=](Expression& graph, const Node& node) {
        if (node.isAffine()) return graph.constant(isX ? node.affine.x : node.affine.y);
        using Kind = Variable::Kind;
        const auto& [field, kind] = node.variable;
        if (kind == Kind::Time || node.variable.isNormal()) return graph.constant(0);
        if (kind == Kind::Value) return graph.unknown({field, isX ? Kind::SlopeX : Kind::SlopeY});
        if (kind == Kind::SlopeX)
          return graph.unknown({field, isX ? Kind::SecondXX : Kind::SecondXY});
        if (kind == Kind::SlopeY)
          return graph.unknown({field, isX ? Kind::SecondXY : Kind::SecondYY});
        throw InputError("this derivative of a field cannot be differentiated.");
      });
}

Expression differentiate(const Expression& expression, const Variable& variable) {
  return derivativeOf(
      expression, [](const Node& node) { return node.usesUnknown; },
      [&](Expression& graph, const Node& node) {
        return graph.constant(node.variable == variable ? 1 : 0);
      });
}

}  // namespace Stroma::detail
