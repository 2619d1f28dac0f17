#pragma once

#include <vector>

#include "detail/Stroma_Form.hpp"

namespace Stroma::detail {

/// The mean error of the field x, weighted by a and by ε²α, if no side is Dirichlet; otherwise 0.
///
/// The solution then satisfies ∫a·u + ε²∮α·u = ∫f + ε²∮g. If a and α are small, nothing else holds
/// its level, and the minimiser of an unresolved problem lets it sink at every degree. Collective.
double imbalance(const Form& form, const ProjectedLoads& loads, const std::vector<double>& x);

}  // namespace Stroma::detail
