#pragma once

#include <array>
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <functional>
#include <map>
#include <memory>
#include <tuple>
#include <utility>
#include <vector>

#include "Stroma_Coordinate.hpp"
#include "Stroma_Geometry.hpp"
#include "detail/Stroma_Operations.hpp"
#include "detail/Stroma_Sites.hpp"

namespace Stroma::detail {

using Quad = boost::multiprecision::cpp_bin_float_quad;

/// constant + x·X + y·Y. In quadruple precision, 5/ε − 5·(1/ε) is zero to a double's last digit.
struct Affine {
  Quad constant = 0;
  Quad x = 0;
  Quad y = 0;
};

/// A number at which no likely formula has a zero or a pole.
inline constexpr double genericValue = 0.618;

using NodeId = int;
inline constexpr NodeId noNode = -1;

struct Node {
  bool isAffine() const { return operation == Operation::Affine; }
  bool isConstant() const { return !usesX && !usesY; }

  Operation operation = Operation::Affine;
  std::array<NodeId, 3> operands{noNode, noNode, noNode};
  Affine affine{};
  bool usesX = false;
  bool usesY = false;
  bool usesUnknown = false;               ///< a Variable, which varies with x and y too
  Variable variable{};                    ///< of Operation::Unknown
  std::shared_ptr<const Lookup> table{};  ///< of Operation::Table
};

/// A graph of operations in which equal parts are shared and constant or affine parts are folded.
/// Operands come before their users, so no walk over it recurses. The last node is the result.
class Expression {
 public:
  const std::vector<Node>& nodes() const { return nodes_; }

  NodeId constant(const Quad& value) { return affine({value}); }
  NodeId affine(const Affine& form);
  NodeId unknown(const Variable& variable);
  NodeId apply(Operation operation, NodeId a, NodeId b = noNode, NodeId c = noNode,
               const std::shared_ptr<const Lookup>& table = {});

  /// Copies another expression into this one, and returns its result. `replace` gives the node for
  /// each of its variables.
  NodeId include(const Expression& other,
                 const std::function<NodeId(const Variable&)>& replace = {});

  /// The expression whose result is `root`, without the nodes that it does not need.
  Expression extract(NodeId root) const;

 private:
  NodeId fold(Operation operation, NodeId a, NodeId b, const Lookup* table);
  NodeId simplify(Operation operation, NodeId a, NodeId b, NodeId c);
  bool equals(NodeId id, int value) const;

  std::vector<Node> nodes_;
  std::map<std::tuple<Quad, Quad, Quad>, NodeId> knownForms_;
  std::map<std::tuple<Operation, std::array<NodeId, 3>, const Lookup*>, NodeId> knownOperations_;
};

/// Along an axis, a field gives its slope, and a slope a second derivative.
Expression differentiate(const Expression& expression, Axis axis);
Expression differentiate(const Expression& expression, const Variable& variable);

void evaluate(const Expression& expression, const Coordinates& xs, const Coordinates& ys,
              double* values);
void evaluate(const Expression& expression, const Sites& sites, double* values);
/// `valuesOf` gives those of a variable at the sites. If they have no normals, those are generic.
void evaluate(const Expression& expression, const Sites& sites,
              const std::function<const double*(const Variable&)>& valuesOf, double* values);

/// Where a formula in the fields varies with x and y: its largest parts that are free of them, and
/// the whole of it at some state. Nothing, if it has neither x nor y.
std::vector<Expression> patternsOf(const Expression& expression);

/// Whether a branch depends on a variable. Those are comparisons, abs, sign, floor, min, max and
/// tables.
bool branchesInUnknown(const Expression& expression);

bool hasBranches(const Expression& expression);
bool usesNormal(const Expression& expression);

/// A function that decides a branch, and the ascending levels at which that changes.
struct Branch {
  Expression decider;
  std::vector<double> levels;
  bool mayJump;  ///< or else it only kinks there
};
std::vector<Branch> branchesOf(const Expression& expression);

/// The points of (low, high) where a branch that depends on `axis` alone changes: the lines along
/// which the expression may jump or kink.
std::vector<double> branchPoints(const Expression& expression, Axis axis, double low, double high);

/// The same for all branches along a path, which is searched in so many steps.
std::vector<double> branchPoints(const Expression& expression,
                                 const std::function<Sites(const Coordinates&)>& path, double low,
                                 double high, int steps);

}  // namespace Stroma::detail
