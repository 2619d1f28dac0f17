#pragma once

#include <vector>

#include "detail/Stroma_Equations.hpp"
#include "detail/Stroma_Layout.hpp"

namespace Stroma::detail {

class TermTable;

/// A set of elements in which so little holds the level of u that round-off would set it, as the
/// functional squares that little. One element's mean is then pinned, and the level must come from
/// the pool's balance; see Level.
struct Pool {
  /// A connected part of the domain; or else an island, a conductor amid far poorer ones.
  bool isPart = true;
  int number = 0;  ///< among the parts or the islands
  bool isSingular =
      false;              ///< whether nothing holds it at all. Its level is then that of zero mean.
  bool isUniform = true;  ///< whether a constant on it alone leaves no residual worth solving for
  long long pinned = 0;   ///< a cell
  double stiffness = 0;   ///< ∫ν of the pinned island, over the square of the diameter
};

class Pools {
 public:
  Pools() = default;
  /// Collective. It refuses a singular problem, unless the level may be pinned and nothing flows.
  Pools(const Equations& equations, const TermTable& terms);

  const std::vector<Pool>& all() const { return pools_; }
  bool holds(const Pool& pool, long long cell) const {
    return islands_.empty() ||
           (pool.isPart ? partOf_[islands_[cell]] : islands_[cell]) == pool.number;
  }
  /// The smallest that holds a cell; null if none does.
  const Pool* of(long long cell) const;

 private:
  void findIslands(const Coefficients& coefficients, const Cells& cells);

  std::vector<int> islands_;    ///< of each cell; empty if the domain is one
  std::vector<int> partOf_{0};  ///< each island
  std::vector<Pool> pools_;     ///< the islands first
};

}  // namespace Stroma::detail
