#pragma once

#include <optional>
#include <string>
#include <vector>

#include "Stroma_Problem.hpp"
#include "detail/Stroma_Sides.hpp"
#include "detail/Stroma_Spikes.hpp"

namespace Stroma::detail {

/// A function from the user, with the parameter to blame when it gives a bad value.
class Input {
 public:
  enum class Range { Finite, NonNegative };

  Input() = default;
  Input(Function function, std::string parameter, Range range = Range::Finite);

  /// The values on a grid. Throws an InputError that names the first point out of range.
  std::vector<double> sample(const Grid& grid) const;

  /// The value, if it is constant and in range.
  std::optional<double> constant() const;

  /// Where its formulas may jump or kink along an axis.
  std::vector<double> branchPoints(Axis axis, const Rectangle& domain) const;

  /// The spikes of its formulas.
  std::vector<Spike> spikes(const Chart& chart) const;
  /// The largest finite value on a grid, less the least.
  double spread(const Grid& grid) const;

  const std::string& parameter() const { return parameter_; }

 private:
  Function function_;
  std::string parameter_;
  double least_ = 0;
};

/// The left-hand side of a valid Problem.
struct Coefficients {
  explicit Coefficients(const Problem& problem);

  bool isDirichlet(Side side) const { return kind[side] == BoundaryCondition::Kind::Dirichlet; }

  /// The width ε/√a of the widest layer along the line `normal` = `position`; a = 0 counts as 1.
  double layerWidth(Axis normal, Coordinate position) const;

  double epsilon;
  Rectangle domain;
  Input reaction;
  PerSide<BoundaryCondition::Kind> kind;
  PerSide<Input> robin;  ///< α, which is zero on all but Robin sides

  /// However coarse the mesh, data are sampled at this many points across the domain.
  int fewestSamples = 41;
  /// Whether a nearly singular operator gets a term that holds the level of u; see TermTable.
  bool pinsLevel = false;
};

/// The right-hand side of a Problem, with the defaults filled in.
struct Loads {
  explicit Loads(const Problem& problem, const Data& data = {});

  Input source;
  PerSide<Input> boundary;
  std::optional<Input> exact;  ///< u, if the source is derived from it
};

/// The points inside the domain, in ascending order, where a coefficient or load may jump or kink,
/// merged with those already known.
std::vector<double> branchPoints(const Coefficients& coefficients, const Loads& loads, Axis axis,
                                 std::vector<double> points = {});

/// An exact solution or one of its derivatives as an Input.
Input exactInput(const Function& function);

}  // namespace Stroma::detail
