#pragma once

#include <Teuchos_ParameterList.hpp>

#include "Stroma_Options.hpp"
#include "detail/Stroma_Entries.hpp"

/// Between entries and Teuchos's parameter lists.
namespace Stroma::detail {

Entries entriesOf(const Teuchos::ParameterList& parameters);

/// The schema with its defaults and its descriptions.
Teuchos::ParameterList schemaAsList();

/// Fills the Belos and Ifpack2 lists, with the types that those packages ask for.
void readPassedOnLists(const Entries& entries, SolverOptions& options);

}  // namespace Stroma::detail
