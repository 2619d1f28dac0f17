#pragma once

#include <vector>

#include "detail/Stroma_Form.hpp"

namespace Stroma::detail {

/// The error in u that comes of rounding the vertices of walls and borders to doubles, far from the
/// origin. `scale` is the largest |u|. Collective.
double placementError(const Form& form, int field, const std::vector<double>& x, double scale);

}  // namespace Stroma::detail
