#pragma once

#include <map>
#include <vector>

#include "detail/Stroma_Form.hpp"

namespace Stroma::detail {

/// The rows of A for one field on an element: for each field on it and on each neighbour, by the
/// global index of its first mode, a matrix with a row for each of that one's modes.
using BlockRow = std::map<long long, Matrix>;

/// A for the modes of `space`, which is the form's layout or one of lower degrees. The
/// elements of one field follow those of another. Collective.
std::vector<BlockRow> blockRowsOf(const Form& form, const Layout& space);

}  // namespace Stroma::detail
