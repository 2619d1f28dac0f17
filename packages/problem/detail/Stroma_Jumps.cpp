#include "detail/Stroma_Jumps.hpp"

#include <algorithm>

#include "Stroma_Formula.hpp"
#include "detail/Stroma_Algebra.hpp"

namespace Stroma::detail {

void Jumps::add(const Function& function) {
  for (const Formula& formula : function.formulas()) {
    for (const Branch& branch : branchesOf(formula.expression())) {
      if (branch.mayJump && variablesOf(branch.decider).empty()) branches_.push_back(branch);
    }
  }
}

bool Jumps::mayCross(const Rectangle& box) const {
  return std::any_of(branches_.begin(), branches_.end(), [&](const Branch& branch) {
    const auto last = static_cast<NodeId>(branch.decider.nodes().size()) - 1;
    const Bounds bounds = NodeInspector(branch.decider).boundsOn(box, last)[last];
    const auto next = std::upper_bound(branch.levels.begin(), branch.levels.end(), bounds.low);
    return next != branch.levels.end() && *next < bounds.high;
  });
}

}  // namespace Stroma::detail
