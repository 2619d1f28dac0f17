#pragma once

#include <optional>
#include <vector>

namespace Stroma {

/// The Time list of a deck. With an end, the problem is unsteady.
struct TimeOptions {
  double start = 0;
  std::optional<double> end{};
  std::vector<double> outputs{};  ///< the times at which the tolerance must hold, besides the end
};

}  // namespace Stroma
