#pragma once

#include <map>
#include <vector>

#include "detail/Stroma_Form.hpp"

namespace Stroma::detail {

/// An element's rows of A: for itself and each neighbour, by the global index of its first mode, a
/// matrix with a row for each of that one's modes.
using BlockRow = std::map<long long, Matrix>;

/// A for the modes of `space`, which is the form's layout or one of lower degrees. Collective.
std::vector<BlockRow> blockRowsOf(const Form& form, const Layout& space);

}  // namespace Stroma::detail
