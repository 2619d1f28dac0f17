#pragma once

#include "Stroma_Formula.hpp"
#include "detail/Stroma_Entries.hpp"
#include "detail/Stroma_Names.hpp"

namespace Stroma::detail {

/// The values of a deck's Constants, and of its Epsilon as "eps". Each may use the others.
Formula::Constants constantsOf(const Entries& entries);

/// The constants that a Branch or the Derivatives vary, which are put into `varied`, and those that
/// depend on them; each as a formula in the first. Throws an InputError if one is used where only a
/// number can stand.
std::map<std::string, Formula> varyingConstants(const Entries& entries,
                                                const Formula::Constants& constants,
                                                Formula::Constants& varied);

/// A formula in which those stay variables.
Formula withVarying(const std::string& text, Formula::Constants constants,
                    const std::map<std::string, Formula>& varying, Names variables,
                    const Formula::Tables& tables = {});

/// Whether the entry's text holds "eps", or a name that the deck or its study makes a Constant.
bool usesConstants(const Entries& deck, const Entry& entry);

}  // namespace Stroma::detail
