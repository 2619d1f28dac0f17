#include "detail/Stroma_Bounds.hpp"

#include <algorithm>
#include <boost/numeric/interval/arith.hpp>
#include <boost/numeric/interval/arith2.hpp>
#include <boost/numeric/interval/checking.hpp>
#include <boost/numeric/interval/policies.hpp>
#include <boost/numeric/interval/rounded_arith.hpp>
#include <boost/numeric/interval/rounding.hpp>
#include <boost/numeric/interval/utility.hpp>
#include <cmath>
#include <limits>

#include "detail/Stroma_Algebra.hpp"

namespace Stroma::detail {
namespace {

namespace library = boost::numeric::interval_lib;
using Range = boost::numeric::interval<
    double, library::policies<library::save_state_nothing<library::rounded_arith_exact<double>>,
                              library::checking_base<double>>>;

constexpr double infinity = std::numeric_limits<double>::infinity();

double calculate(Operation operation, double a, double b, const Lookup* table = nullptr) {
  double value = 0;
  withArithmetic(operation, table, [&](auto f) { value = f(a, b); });
  return value;
}

/// The arguments for which a function of one argument has a value.
Range domainOf(Operation operation) {
  using O = Operation;
  if (operation == O::Sqrt || operation == O::Log) return {0, infinity};
  if (operation == O::Log1p) return {-1, infinity};
  if (operation == O::Acosh) return {1, infinity};
  if (operation == O::Asin || operation == O::Acos || operation == O::Atanh) return {-1, 1};
  return Range::whole();
}

/// For a function that is monotone in each argument on either side of zero.
Range fromEnds(Operation operation, const Range& a, const Range& b) {
  const auto endsOf = [](const Range& r) {
    return std::array{r.lower(), r.upper(), std::clamp(0.0, r.lower(), r.upper())};
  };
  Range range = Range::empty();
  const std::array<double, 3> xs = endsOf(a);
  const std::array<double, 3> ys = endsOf(b);
  for (int i = 0; i < (zero_in(a) ? 3 : 2); ++i) {
    for (int j = 0; j < (singleton(b) ? 1 : zero_in(b) ? 3 : 2); ++j)
      range = hull(range, calculate(operation, xs[i], ys[j]));
  }
  return range;
}

/// Whether `first` plus some multiple of `period` lies in the range.
bool reaches(const Range& range, double first, double period) {
  return std::floor((range.upper() - first) / period) >= (range.lower() - first) / period;
}

Range wave(Operation operation, const Range& a) {
  const double crest = operation == Operation::Sin ? M_PI_2 : 0;
  Range range = fromEnds(operation, a, 0.0);
  if (reaches(a, crest, 2 * M_PI)) range = hull(range, 1.0);
  return reaches(a, crest + M_PI, 2 * M_PI) ? hull(range, -1.0) : range;
}

Range rangeOf(const Node& node, const Range& a, const Range& b, const Range& c) {
  using O = Operation;
  const bool isUnary = node.operands[1] == noNode;
  switch (node.operation) {
    case O::Add:
      return a + b;
    case O::Subtract:
      return a - b;
    case O::Multiply:
      return node.operands[0] == node.operands[1] ? square(a) : a * b;
    case O::Divide:
      return a / b;
    case O::Select:
      return !zero_in(a) ? b : singleton(a) ? c : hull(b, c);
    case O::Sin:
    case O::Cos:
      return wave(node.operation, a);
    case O::Table: {
      const auto [least, largest] = node.table->valuesBetween(a.lower(), a.upper());
      return {least, largest};
    }
    case O::Tan:
      return reaches(a, M_PI_2, M_PI) ? Range::whole() : fromEnds(O::Tan, a, 0.0);
    default:
      const Range inside = isUnary ? intersect(a, domainOf(node.operation)) : a;
      return empty(inside) ? inside : fromEnds(node.operation, inside, isUnary ? 0.0 : b);
  }
}

}  // namespace

NodeInspector::NodeInspector(const Expression& expression)
    : nodes_(expression.nodes()), values_(nodes_.size()), bounds_(nodes_.size()) {
  const std::vector<Variable> variables = variablesOf(expression);
  for (const Node& node : nodes_) {
    const Affine& form = node.affine;
    forms_.push_back(node.isAffine()
                         ? Form{static_cast<double>(form.constant), static_cast<double>(form.x),
                                static_cast<double>(form.y)}
                         : Form{});
    if (node.operation == Operation::Unknown)
      forms_.back().slot = static_cast<int>(
          2 + (std::find(variables.begin(), variables.end(), node.variable) - variables.begin()));
    bilinears_.push_back(bilinearOf(static_cast<NodeId>(bilinears_.size())));
  }
}

std::optional<NodeInspector::Bilinear> NodeInspector::bilinearOf(NodeId id) const {
  const Node& node = nodes_[id];
  if (node.isConstant()) return Bilinear{{{noNode, noNode}}, {forms_[id].constant, 0, 0, 0}};
  if (node.usesUnknown) return std::nullopt;
  if (!node.usesY) return Bilinear{{{id, noNode}}, {0, 1, 0, 0}};
  if (!node.usesX) return Bilinear{{{noNode, id}}, {0, 0, 1, 0}};
  const bool isProduct = node.operation == Operation::Multiply;
  if (!isProduct && node.operation != Operation::Add && node.operation != Operation::Subtract)
    return std::nullopt;
  const std::optional<Bilinear>& a = bilinears_[node.operands[0]];
  const std::optional<Bilinear>& b = bilinears_[node.operands[1]];
  if (!a || !b) return std::nullopt;
  Bilinear both{};
  for (const Axis axis : allAxes) {
    const auto [less, more] = std::minmax(a->parts[axis], b->parts[axis]);
    if (less != noNode && (isProduct || less != more)) return std::nullopt;
    both.parts[axis] = more;
  }
  for (std::size_t i = 0; i < both.factors.size(); ++i) {
    if (!isProduct) both.factors[i] = calculate(node.operation, a->factors[i], b->factors[i]);
    for (std::size_t j = 0; isProduct && j < both.factors.size(); ++j)
      both.factors[i | j] += a->factors[i] * b->factors[j];
  }
  return both;
}

const std::vector<double>& NodeInspector::valuesAt(double x, double y, NodeId last) {
  for (NodeId id = 0; id <= last; ++id) {
    const auto [a, b, c] = nodes_[id].operands;
    if (nodes_[id].isAffine()) {
      values_[id] = forms_[id].constant + forms_[id].x * x + forms_[id].y * y;
    } else if (a == noNode) {
      values_[id] = genericValue;  // a normal
    } else if (c == noNode) {
      values_[id] = calculate(nodes_[id].operation, values_[a], values_[std::max(b, 0)],
                              nodes_[id].table.get());
    } else {
      values_[id] = choose(values_[a], values_[b], values_[c]);
    }
  }
  return values_;
}

const std::vector<Bounds>& NodeInspector::boundsOn(const Rectangle& box, NodeId last) {
  const std::array<Bounds, 2> extent{{{box.x0, box.x1}, {box.y0, box.y1}}};
  return boundsOn(extent.data(), last);
}

const std::vector<Bounds>& NodeInspector::boundsOn(const Extent& extent, NodeId last) {
  return boundsOn(extent.data(), last);
}

const std::vector<Bounds>& NodeInspector::boundsOn(const Bounds* extent, NodeId last) {
  const auto given = [&](int slot) { return Range(extent[slot].low, extent[slot].high); };
  for (NodeId id = 0; id <= last; ++id) {
    const Node& node = nodes_[id];
    const auto operand = [&](int i) {
      const Bounds& bounds = bounds_[std::max(node.operands[i], 0)];
      return Range(bounds.low, bounds.high);
    };
    const Form& form = forms_[id];
    Range range = node.isAffine()            ? form.constant + form.x * given(0) + form.y * given(1)
                  : node.variable.isNormal() ? Range(-1, 1)
                  : node.operation == Operation::Unknown
                      ? given(form.slot)
                      : rangeOf(node, operand(0), operand(1), operand(2));
    if (const std::optional<Bilinear>& sum = bilinears_[id];
        sum && node.usesX && node.usesY && std::isfinite(width(range))) {
      const Bounds& a = bounds_[sum->parts[Axis::X]];
      const Bounds& b = bounds_[sum->parts[Axis::Y]];
      const auto at = [&, c = sum->factors](double end) {
        return c[0] + c[1] * end + (c[2] + c[3] * end) * Range(b.low, b.high);
      };
      range = hull(at(a.low), at(a.high));
    }
    if (empty(range)) range = Range::whole();
    bounds_[id] = {range.lower(), range.upper()};
  }
  return bounds_;
}

}  // namespace Stroma::detail
