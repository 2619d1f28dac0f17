#pragma once

#include <vector>

#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_WeightedNorm.hpp"

namespace Stroma::detail {

/// For each side of each element, the error that a field of x shows there: its jumps, its misfit to
/// the boundary data, and its residual on the element and between a wall or a needle and the first
/// node.
///
/// These reveal a layer too thin for the elements, which comparing two degrees cannot. By the
/// maximum principle each counts as its size times the length over which it acts. In time, the
/// source has acted for `age`. Collective.
std::vector<PerSide<double>> defectsOf(const Form& form, int field, const Loads& loads,
                                       const std::vector<Form::Audit>& audits,
                                       const WeightedNorm& norm, const std::vector<double>& x,
                                       double age);

}  // namespace Stroma::detail
