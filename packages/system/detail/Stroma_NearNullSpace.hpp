#pragma once

#include <vector>

#include "detail/Stroma_Equations.hpp"
#include "detail/Stroma_Layout.hpp"

namespace Stroma::detail {

class TermTable;

/// A constant on some elements that the operator nearly annihilates, as in an insulated body with
/// hardly any reaction. The functional squares what little holds it, so round-off would set its
/// height, the level of u there. One element's mean is then pinned, and the level must come from
/// the balance of those elements; see Deflation.
struct ConstantMode {
  /// A connected part of the domain; or else an island, a conductor amid far poorer ones.
  bool isPart = true;
  int number = 0;  ///< among the parts or the islands
  bool isSingular =
      false;              ///< whether nothing holds it at all. Its level is then that of zero mean.
  bool isUniform = true;  ///< whether a constant on it alone leaves no residual worth solving for
  long long pinned = 0;   ///< a cell
  double stiffness = 0;   ///< ∫ν of the pinned island, over the square of the diameter
};

/// The constant modes of one field.
class NearNullSpace {
 public:
  NearNullSpace() = default;
  /// Collective. It refuses a singular problem, unless the level may be pinned and nothing flows.
  NearNullSpace(const Equations& equations, const TermTable& terms);

  const std::vector<ConstantMode>& all() const { return modes_; }
  bool holds(const ConstantMode& mode, long long cell) const {
    return islands_.empty() ||
           (mode.isPart ? partOf_[islands_[cell]] : islands_[cell]) == mode.number;
  }
  /// The smallest that holds a cell; null if none does.
  const ConstantMode* of(long long cell) const;

 private:
  void findIslands(const Coefficients& coefficients, const Cells& cells);

  std::vector<int> islands_;         ///< of each cell; empty if the domain is one
  std::vector<int> partOf_{0};       ///< each island
  std::vector<ConstantMode> modes_;  ///< the islands first
};

}  // namespace Stroma::detail
