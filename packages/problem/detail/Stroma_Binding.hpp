#pragma once

#include <vector>

#include "Stroma_Problem.hpp"
#include "detail/Stroma_Names.hpp"

/// A Problem's constants and unknowns are variables of its formulas, until they are bound to
/// numbers.
namespace Stroma::detail {

/// Where its unknowns start.
std::vector<double> startsOf(const Problem& problem);

/// With numbers for its constants, and in its terms for its unknowns too.
Problem bound(const Problem& problem, const std::vector<double>& unknowns);

/// Whether these constants or unknowns are in the operator, and not only in the data.
bool movesOperator(const Problem& problem, const Names& names);

/// Throws an InputError unless the quantities and the unknowns make sense.
void checkQuestions(const Problem& problem);

}  // namespace Stroma::detail
