#pragma once

#include <vector>

#include "Stroma_Field.hpp"
#include "detail/Stroma_Inputs.hpp"

namespace Stroma::detail {

/// The points where Dirichlet data jump: corners, and branch points of formulas along a side.
std::vector<Point> dataJumps(const Coefficients& coefficients, const Loads& loads);

/// The points where the formula of a Robin coefficient jumps along its side.
std::vector<Point> robinJumps(const Coefficients& coefficients);

}  // namespace Stroma::detail
