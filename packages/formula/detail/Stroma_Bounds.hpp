#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <vector>

#include "Stroma_Geometry.hpp"
#include "detail/Stroma_Expression.hpp"

namespace Stroma::detail {

struct Bounds {
  double width() const { return high - low; }
  double magnitude() const { return std::max(-low, high); }

  double low;
  double high;
};

/// Bounds on x, on y, and on each variable of an expression in the order of `variablesOf`.
using Extent = std::vector<Bounds>;

/// An expression in plain doubles, which shows the value or the bounds of every node. The
/// expression must outlive it.
class NodeInspector {
 public:
  explicit NodeInspector(const Expression& expression);

  /// For the nodes up to `last`. Each result is valid until the next call of its kind.
  const std::vector<double>& valuesAt(double x, double y, NodeId last);
  /// By interval arithmetic, without directed rounding: they guide a search and prove nothing.
  const std::vector<Bounds>& boundsOn(const Rectangle& box, NodeId last);
  const std::vector<Bounds>& boundsOn(const Extent& extent, NodeId last);

 private:
  struct Form {
    double constant;
    double x;
    double y;
    int slot = 0;  ///< of a variable in an Extent
  };

  /// c₀ + c₁A + c₂B + c₃AB, for a node A in x alone and a node B in y alone. Its extremes lie at
  /// theirs, where interval arithmetic would take each use of A for another variable.
  struct Bilinear {
    PerAxis<NodeId> parts;
    std::array<double, 4> factors;
  };

  std::optional<Bilinear> bilinearOf(NodeId id) const;
  const std::vector<Bounds>& boundsOn(const Bounds* extent, NodeId last);

  const std::vector<Node>& nodes_;
  std::vector<Form> forms_;
  std::vector<std::optional<Bilinear>> bilinears_;
  std::vector<double> values_;
  std::vector<Bounds> bounds_;
};

}  // namespace Stroma::detail
