#include <algorithm>
#include <cstddef>
#include <limits>

#include "Stroma_Error.hpp"
#include "detail/Stroma_Expression.hpp"

namespace Stroma::detail {
namespace {

/// An affine node on a grid. The large parts, constant + x·anchor + y·anchor, cancel in quadruple
/// precision, once for each run of points with the same anchors; the offsets follow in doubles.
class AffineOnGrid {
 public:
  AffineOnGrid(const Node& node, const Coordinates& ys)
      : form_(&node.affine),
        slopeX_(node.usesX ? static_cast<double>(form_->x) : 0),
        base_(node.usesY ? ys.size() : 1) {}

  void evaluate(Coordinate x, const Coordinates& ys, double* values) {
    if (x.anchor != anchor_) moveAnchor(x.anchor, ys);
    for (std::size_t j = 0; j < base_.size(); ++j) values[j] = base_[j] + slopeX_ * x.offset;
  }

 private:
  void moveAnchor(double anchor, const Coordinates& ys) {
    anchor_ = anchor;
    const Quad onLine = slopeX_ == 0 ? form_->constant : form_->constant + form_->x * anchor;
    if (form_->y.is_zero()) {
      base_[0] = static_cast<double>(onLine);
      return;
    }
    const auto slopeY = static_cast<double>(form_->y);
    double atAnchors = 0;
    for (std::size_t j = 0; j < base_.size(); ++j) {
      if (j == 0 || ys[j].anchor != ys[j - 1].anchor) {
        atAnchors = static_cast<double>(onLine + form_->y * ys[j].anchor);
      }
      base_[j] = atAnchors + slopeY * ys[j].offset;
    }
  }

  const Affine* form_;
  double slopeX_;
  double anchor_ = std::numeric_limits<double>::quiet_NaN();
  std::vector<double> base_;
};

/// The same at scattered points.
void evaluateAffine(const Affine& form, const Sites& sites, double* values) {
  const auto slopeX = static_cast<double>(form.x);
  const auto slopeY = static_cast<double>(form.y);
  double atAnchors = 0;
  Point last{0, 0};
  for (std::size_t i = 0; i < sites.size(); ++i) {
    const auto [x, y] = sites[i];
    if (i == 0 || x.anchor != last.x.anchor || y.anchor != last.y.anchor)
      atAnchors = static_cast<double>(form.constant + form.x * x.anchor + form.y * y.anchor);
    last = {x, y};
    values[i] = atAnchors + (slopeX * x.offset + slopeY * y.offset);
  }
}

/// A node's values on the current line x = const: one for each y, or one for all.
struct Line {
  double at(std::size_t j) const { return values[varies ? j : 0]; }

  double* values = nullptr;
  bool varies = false;
};

void combine(const Node& node, const std::vector<Line>& lines, std::size_t size, double* out) {
  const Line a = lines[node.operands[0]];
  const Line b = node.operands[1] == noNode ? a : lines[node.operands[1]];
  if (node.operation == Operation::Select) {
    const Line c = lines[node.operands[2]];
    for (std::size_t j = 0; j < size; ++j) out[j] = choose(a.at(j), b.at(j), c.at(j));
    return;
  }
  withArithmetic(node.operation, node.table.get(), [=](auto f) {
    // Three loops, so that each has unit strides and vectorises.
    if (a.varies == b.varies) {
      for (std::size_t j = 0; j < size; ++j) out[j] = f(a.values[j], b.values[j]);
    } else if (a.varies) {
      for (std::size_t j = 0; j < size; ++j) out[j] = f(a.values[j], b.values[0]);
    } else {
      for (std::size_t j = 0; j < size; ++j) out[j] = f(a.values[0], b.values[j]);
    }
  });
}

[[noreturn]] const double* refuseVariable(const Variable& /*variable*/) {
  throw InputError("a formula in the fields or the time has no value at a point alone.");
}

}  // namespace

void evaluate(const Expression& expression, const Coordinates& xs, const Coordinates& ys,
              double* values) {
  if (expression.nodes().back().usesUnknown) refuseVariable({});
  if (ys.empty()) return;
  if (usesNormal(expression)) return evaluate(expression, {xs, ys}, refuseVariable, values);
  const std::vector<Node>& nodes = expression.nodes();
  const auto sizeOf = [&](const Node& node) { return node.usesY ? ys.size() : 1; };

  std::size_t total = 0;
  for (const Node& node : nodes) total += sizeOf(node);
  std::vector<double> storage(total);
  std::vector<Line> lines;
  lines.reserve(nodes.size());
  std::vector<AffineOnGrid> leaves;
  double* next = storage.data();
  for (const Node& node : nodes) {
    lines.push_back({next, node.usesY});
    next += sizeOf(node);
    if (node.isAffine()) leaves.emplace_back(node, ys);
  }

  for (std::size_t i = 0; i < xs.size(); ++i) {
    auto leaf = leaves.begin();
    for (std::size_t id = 0; id < nodes.size(); ++id) {
      const Node& node = nodes[id];
      const bool isStale = i == 0 || node.usesX;
      if (node.isAffine()) {
        if (isStale) leaf->evaluate(xs[i], ys, lines[id].values);
        ++leaf;
      } else if (isStale) {
        combine(node, lines, sizeOf(node), lines[id].values);
      }
    }
    for (std::size_t j = 0; j < ys.size(); ++j) *values++ = lines.back().at(j);
  }
}

void evaluate(const Expression& expression, const Sites& sites, double* values) {
  if (sites.isGrid && !usesNormal(expression))
    return evaluate(expression, sites.x, sites.y, values);
  evaluate(expression, sites, refuseVariable, values);
}

void evaluate(const Expression& expression, const Sites& sites,
              const std::function<const double*(const Variable&)>& valuesOf, double* values) {
  const std::vector<Node>& nodes = expression.nodes();
  const std::size_t size = sites.size();
  if (size == 0) return;
  std::vector<double> storage(nodes.size() * size);
  std::vector<Line> lines;
  for (const Node& node : nodes) {
    double* const out = &storage[lines.size() * size];
    if (node.isConstant()) {
      out[0] = static_cast<double>(node.affine.constant);
    } else if (node.isAffine()) {
      evaluateAffine(node.affine, sites, out);
    } else if (node.variable.isNormal()) {
      for (std::size_t i = 0; i < size; ++i) {
        const auto normal =
            sites.normals.empty() ? std::polar(1.0, genericValue) : sites.normals[i];
        out[i] = node.variable.kind == Variable::Kind::NormalX ? normal.real() : normal.imag();
      }
    } else if (node.operation == Operation::Unknown) {
      std::copy_n(valuesOf(node.variable), size, out);
    } else {
      combine(node, lines, size, out);
    }
    lines.push_back({out, !node.isConstant()});
  }
  for (std::size_t i = 0; i < size; ++i) values[i] = lines.back().at(i);
}

}  // namespace Stroma::detail
