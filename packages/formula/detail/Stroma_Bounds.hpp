#pragma once

#include <vector>

#include "Stroma_Geometry.hpp"
#include "detail/Stroma_Expression.hpp"

namespace Stroma::detail {

struct Bounds {
  double low;
  double high;
};

/// An expression in plain doubles, which shows the value or the bounds of every node.
class NodeInspector {
 public:
  explicit NodeInspector(const Expression& expression);

  /// For the nodes up to `last`. Each result is valid until the next call of its kind.
  const std::vector<double>& valuesAt(double x, double y, NodeId last);
  /// By interval arithmetic, without directed rounding: they guide a search and prove nothing.
  const std::vector<Bounds>& boundsOn(const Rectangle& box, NodeId last);

 private:
  struct Form {
    double constant;
    double x;
    double y;
  };

  const std::vector<Node>& nodes_;
  std::vector<Form> forms_;
  std::vector<double> values_;
  std::vector<Bounds> bounds_;
};

}  // namespace Stroma::detail
