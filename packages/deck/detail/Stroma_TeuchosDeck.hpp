#pragma once

#include <Teuchos_ParameterList.hpp>

#include "Stroma_Options.hpp"
#include "detail/Stroma_Case.hpp"

/// Between entries and Teuchos's parameter lists.
namespace Stroma::detail {

/// The valid list itself, which has no ε, reads as the defaults with ε = 1 and a warning.
Case interpretList(const Teuchos::ParameterList& parameters, const Comm& comm);

/// The schema with its defaults and its descriptions.
Teuchos::ParameterList schemaAsList();

/// Fills the Belos and Ifpack2 lists, with the types that those packages ask for.
void readPassedOnLists(const Entries& entries, SolverOptions& options);

}  // namespace Stroma::detail
