#pragma once

#include <string>
#include <vector>

#include "Stroma_Options.hpp"

namespace Stroma::detail {

/// The parameters of Belos's CG and GMRES, with values that show their types.
Teuchos::ParameterList validBelosParameters();

/// The options with Belos's tolerance and limit in place of ours, where its list gives them.
/// Throws an InputError for anything out of range or misspelt.
SolverOptions validated(SolverOptions options);

/// A warning for each Belos parameter that the method does not read.
std::vector<std::string> unreadBelosParameters(const Teuchos::ParameterList& parameters,
                                               bool isGmres);

}  // namespace Stroma::detail
