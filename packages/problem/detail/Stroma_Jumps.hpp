#pragma once

#include <vector>

#include "Stroma_Function.hpp"
#include "detail/Stroma_Bounds.hpp"

namespace Stroma::detail {

/// The curves along which some formulas jump and which stay where they are, such as the rim of a
/// round heater.
class Jumps {
 public:
  void add(const Function& function);

  bool areNone() const { return branches_.empty(); }
  bool mayCross(const Rectangle& box) const;

 private:
  std::vector<Branch> branches_;
};

}  // namespace Stroma::detail
