#pragma once

#include "detail/Stroma_Equations.hpp"

#include <vector>

namespace Stroma::detail {

/// One field's equation as the planner sees it: the other fields, and u in a wall's nonlinear term,
/// have values that are typical but not special.
struct Sketch {
  Coefficients coefficients;
  Loads loads;
};

/// The Data are for the first field.
std::vector<Sketch> sketchesOf(const Equations& equations, const Data& data = {});

/// The same as those for one field, for all of them.
std::vector<int> kindsOfRegions(const std::vector<Sketch>& fields);
std::vector<double> branchPoints(const std::vector<Sketch>& fields, Axis axis,
                                 std::vector<double> points = {});

}  // namespace Stroma::detail
