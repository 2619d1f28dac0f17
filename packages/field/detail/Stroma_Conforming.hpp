#pragma once

#include <vector>

namespace Stroma::detail {

class Form;

/// Makes a field continuous. Each element takes half of the jump on each inner edge, blended
/// linearly to zero at the opposite edge. Collective.
void makeConforming(const Form& form, std::vector<double>& x);

}  // namespace Stroma::detail
