#pragma once

#include "Stroma_Formula.hpp"
#include "detail/Stroma_Entries.hpp"

namespace Stroma::detail {

/// The values of a deck's Constants, and of its Epsilon as "eps". Each may use the others.
Formula::Constants constantsOf(const Entries& entries);

/// Whether the entry's text holds "eps", or a name that the deck or its study makes a Constant.
bool usesConstants(const Entries& deck, const Entry& entry);

}  // namespace Stroma::detail
