#pragma once

#include <vector>

#include "detail/Stroma_Form.hpp"
#include "detail/Stroma_Gauge.hpp"

namespace Stroma::detail {

/// For each breakpoint of each axis, the error that the field x shows along that line of edges: its
/// jumps, its misfit to the boundary data, and its residual on the elements beside it and between a
/// wall or a needle and the first node.
///
/// These reveal a layer too thin for the elements, which comparing two degrees cannot. By the
/// maximum principle each counts as its size times the length over which it acts. `source` is f,
/// projected. Collective.
PerAxis<std::vector<double>> edgeDefects(const Form& form, const Loads& loads,
                                         const std::vector<double>& source, const Gauge& gauge,
                                         const std::vector<double>& x);

}  // namespace Stroma::detail
