#pragma once

#include "detail/Stroma_Case.hpp"

namespace Stroma::detail {

/// Those of the list Problem/Tables.
Formula::Tables tablesOf(const Entries& entries, const Comm& comm);

/// Gives the problem its Shape, if the deck has Curves or a Mesh File.
void readShape(const Entries& entries, const Comm& comm, Problem& problem);

/// Checks the conditions that the schema has stored by name, and moves a rectangle's to its sides.
void settleWalls(const Entries& entries, Case& result);

}  // namespace Stroma::detail
